"""What an away market's answer does to the order that was routed to it."""

from typing import cast

from fixpit_core.exchange.families import settle
from fixpit_core.orders.arrival import resume
from fixpit_core.routing import route_timer
from fixpit_core.routing.away_markets import AwayMarkets, Route
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order
from fixpit_core.state.series_book import SeriesBook


def away_answered(ledger: Ledger, markets: AwayMarkets, route: Route) -> None:
    order = markets.answer(ledger, route)
    if order is not None and order.live:
        take_back(ledger, order, route.quantity - route.fills, route.market)


def take_back(ledger: Ledger, order: Order, quantity: int, market: str) -> None:
    """Deal with what an away market has returned, and with a cancel that was waiting for it."""
    book = cast(SeriesBook, order.book)  # a complex order never routes
    if quantity:
        route_timer.take_back(ledger, order, quantity, market)
    if order.pending_cancel is not None:
        if not order.routed:
            ledger.finish_cancel(order)
    elif quantity:
        if not order.place:
            resume(ledger, book, order)
        if book.state == "open":
            route_timer.away_changed(ledger, book)
    settle(ledger, book)
