"""Simulated away markets: what becomes of an order routed to one, and the error account of Rule 1091."""

from __future__ import annotations

from typing import Literal

from msgspec import Struct

from fixpit_core.model.calendar import NS_PER_MS
from fixpit_core.model.prices import dollars
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.settings import AwayMarket
from fixpit_core.state.events import Concluded
from fixpit_core.state.ledger import HISTORY_KEPT, Ledger
from fixpit_core.state.order import Order
from fixpit_core.state.series_book import AwayQuote, SeriesBook


class Route(Struct):
    """An order sent to an away market, always as an IOC ISO (Rule 1093(a)(iii)(B)(9) and (C)(10))."""

    id: int
    time_ns: int
    order_id: int
    symbol: str
    side: int
    market: str
    quantity: int
    cents: int
    fills: int  # what the market gives when it answers, settled when it was routed
    outcome: Literal["pending", "filled", "partial", "rejected", "unanswered"] = "pending"
    to_error_account: bool = False


class AwayMarkets:
    def __init__(self, markets: tuple[AwayMarket, ...]) -> None:
        self.markets = {market.id: market for market in markets}
        self.ranks = {market.id: rank for rank, market in enumerate(markets)}
        self.routes: dict[int, Route] = {}  # the latest, and all that are pending
        self.pending: dict[int, Route] = {}
        self.error_account: list[Route] = []
        self.last_route_id = 0

    def rank(self, market: str) -> int:
        if market not in self.ranks:
            known = ", ".join(self.markets) or "none; add an [[away_market]]"
            raise Refusal("UNKNOWN_MARKET", f"{market} is not an away market; configured: {known}")
        return self.ranks[market]

    def send(self, ledger: Ledger, book: SeriesBook, order: Order, quote: AwayQuote, most: int, rule: str) -> None:
        """Route up to `most` contracts. The quote shrinks at once, whatever the answer turns out to be."""
        quantity, market = min(most, quote.size), self.markets[quote.market]
        book.set_away(-order.side, quote.market, quote.rank, quote.cents, quote.size - quantity)
        ledger.reduce(order, quantity)
        ledger.note(order, rule, f"routed {quantity} to {market.id} at {dollars(quote.cents)} as an IOC ISO")

        self.last_route_id += 1
        fills = quantity * market.fill_percent // 100 if market.response == "fill" else 0
        route = Route(
            self.last_route_id,
            ledger.now_ns,
            order.id,
            book.symbol,
            order.side,
            market.id,
            quantity,
            quote.cents,
            fills,
        )
        self.routes[route.id] = self.pending[route.id] = route
        stale = self.routes.get(route.id - HISTORY_KEPT)
        if stale is not None and stale.outcome != "pending":
            del self.routes[stale.id]

        if fills == quantity and not market.delay_ms:
            self.answer(ledger, route)
        elif market.response != "none":
            ledger.timers.set(ledger.now_ns + market.delay_ms * NS_PER_MS, "away-answer", str(route.id))

    def answer(self, ledger: Ledger, route: Route) -> Order | None:
        """Apply an away market's answer. Return the order, unless it is no longer there."""
        del self.pending[route.id]
        route.outcome = "filled" if route.fills == route.quantity else "partial" if route.fills else "rejected"
        ledger.events.append(Concluded("route", route.market, route.outcome))
        order = ledger.order_index.orders.get(route.order_id)
        if order is None or not order.live:
            if route.fills:
                route.to_error_account = True
                self.error_account.append(route)
            return None
        if route.fills:
            ledger.note(order, "Rule 1093(a)(ii)", f"{route.market} filled {route.fills} at {dollars(route.cents)}")
            ledger.fill(order, route.fills, route.cents, "routed").market = route.market
        return order

    def wholly_away(self, ledger: Ledger) -> dict[str, list[Order]]:
        """By series, the live orders that are in no book because all that is left of them is routed."""
        found: dict[str, dict[Order, None]] = {}
        for route in self.pending.values():
            order = ledger.order_index.orders.get(route.order_id)
            if order is not None and order.live and not order.place:
                found.setdefault(route.symbol, {})[order] = None
        return {symbol: list(orders) for symbol, orders in found.items()}

    def write_off_unanswered(self, ledger: Ledger) -> list[Route]:
        """At the close, give up on the routes that will never be answered."""
        awaited = {timer.subject for timer in ledger.timers.heap if timer.kind == "away-answer"}
        lost = [route for route in self.pending.values() if str(route.id) not in awaited]
        for route in lost:
            del self.pending[route.id]
            route.outcome = "unanswered"
            ledger.events.append(Concluded("route", route.market, route.outcome))
        return lost
