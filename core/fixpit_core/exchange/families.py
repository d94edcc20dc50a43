"""Which rule family takes an order, and the follow-up that ends every transaction."""

from __future__ import annotations

from collections import deque
from datetime import date

from core import auction as auctions
from core import entry, opening, routing, stops
from core.arrival import arrive, resume
from core.away import AwayMarkets, Route
from core.book import Book
from core.complex import orders as complex_orders
from core.complex.solicitation import ComplexSolicitation
from core.complex.strategy import StrategyBook
from core.halt import cancel_if_not_held
from core.ledger import Ledger
from core.matching import review_all_or_none
from core.order import Order
from core.prices import is_market
from core.refusal import Refusal
from core.series_book import SeriesBook
from core.solicitation import SeriesSolicitation, Solicitation


def solicitation_in(ledger: Ledger, book: Book) -> Solicitation:
    if isinstance(book, SeriesBook):
        return SeriesSolicitation(ledger, book)
    assert isinstance(book, StrategyBook)
    return ComplexSolicitation(ledger, book)


def check(ledger: Ledger, order: Order, today: date, elected: bool = False) -> None:
    """Refuse an order, or the new terms of one, that breaks a rule."""
    book = order.book
    entry.check_not_closed(book)
    if isinstance(book, SeriesBook):
        entry.check_single(ledger.settings, order)
        if order.stop_cents and not elected:
            stops.check_not_electable(book, order)
    elif isinstance(book, StrategyBook):
        complex_orders.check(ledger.settings, book, order)
    entry.check_terms(order, today)
    if order.terms.auction_id:
        auction = auctions.answered_by(order)
        if auction.kind == "SOLICITATION":
            if order.terms.sweep:
                raise Refusal("SWEEP_NOT_ALLOWED", "a sweep answers a COOP or a COLA; send a plain response")
            solicitation_in(ledger, book).check_response(auction, order)
        order.role = "response"


def check_cross_side(ledger: Ledger, order: Order) -> None:
    """A cross has its own rules on increments, capacities and contingencies, so few of an order's checks apply."""
    book = order.book
    entry.check_not_closed(book)
    if is_market(order.limit_cents) or order.stop_cents:
        raise Refusal("BAD_CROSS", "a cross must be made of limit orders")
    if isinstance(book, StrategyBook):
        complex_orders.check(ledger.settings, book, order)
        if order.spread is not None and (order.spread.limit_cents or 0) % order.lot:
            raise Refusal("BAD_INCREMENT", f"the net price must divide by {order.lot}, as the ratios do")
    else:
        entry.check_quantity(ledger.settings, order.quantity)
        entry.check_price(ledger.settings, order.limit_cents)


def place(ledger: Ledger, order: Order, elected: bool = False) -> None:
    """Send an accepted order where it belongs."""
    book = order.book
    if order.terms.sweep and isinstance(book, StrategyBook):
        complex_orders.replace_sweep(ledger, book, order)
        if not order.live:
            return
    if order.role == "response" and book.auction is not None:
        auctions.hold_response(ledger, book.auction, order)
    elif isinstance(book, SeriesBook):
        if order.stop_cents and not elected:
            stops.hold(ledger, book, order)
        else:
            arrive(ledger, book, order)
    elif isinstance(book, StrategyBook):
        complex_orders.arrive(ledger, book, order)


def settle(ledger: Ledger, book: Book, firm: str = "") -> None:
    """Follow up a change in a book, caused by `firm` if by anyone, until nothing more follows from it."""
    ledger.touched[book] = None
    if isinstance(book, SeriesBook):
        if book.opening_wait or book.auction or book.stop_count or book.strategies or _has_all_or_none(book):
            _settle_series(ledger, book, firm)
    elif isinstance(book, StrategyBook) and book.symbol in book.option_class.strategies:
        complex_orders.review(ledger, book, firm)
    while ledger.unsettled:
        leg = next(iter(ledger.unsettled))
        del ledger.unsettled[leg]
        ledger.touched[leg] = None
        _settle_series(ledger, leg, firm)


def _has_all_or_none(book: SeriesBook) -> bool:
    return bool(book.bids.all_or_none or book.offers.all_or_none)


def _settle_series(ledger: Ledger, book: SeriesBook, firm: str) -> None:
    if book.opening_wait:
        opening.review(ledger, book)
    elected: deque[Order] = deque()
    while book.state == "open":
        if _has_all_or_none(book) and review_all_or_none(ledger, book):
            continue
        if book.auction is not None and SeriesSolicitation(ledger, book).end_early_if_crossed(book.auction, firm):
            continue
        if book.stop_count:
            elected.extend(stops.elect(ledger, book))
        if not elected:
            break
        order = elected.popleft()
        ledger.stamp(order)
        arrive(ledger, book, order)
    for strategy in book.strategies:
        ledger.touched[strategy] = None
        complex_orders.review(ledger, strategy, firm)


def conclude_auction(ledger: Ledger, book: Book) -> None:
    """End a book's auction as its timer would."""
    if isinstance(book, StrategyBook):
        complex_orders.conclude_auction(ledger, book)
    elif book.auction is not None:
        solicitation_in(ledger, book).conclude(book.auction, "timer")
    settle(ledger, book)


def away_answered(ledger: Ledger, markets: AwayMarkets, route: Route) -> None:
    order = markets.answer(ledger, route)
    if order is not None and order.live:
        take_back(ledger, order, route.quantity - route.fills, route.market)


def take_back(ledger: Ledger, order: Order, quantity: int, market: str) -> None:
    """Deal with what an away market has returned, and with a cancel that was waiting for it."""
    book = order.book
    assert isinstance(book, SeriesBook)
    if quantity:
        routing.take_back(ledger, order, quantity, market)
    if order.pending_cancel is not None:
        if not order.routed:
            cl_ord_id, reason = order.pending_cancel
            ledger.finish(order, "cancelled", reason, cl_ord_id)
    elif quantity:
        if not order.place:
            resume(ledger, book, order)
        if book.state == "open":
            routing.away_changed(ledger, book)
        elif book.state == "halted":
            cancel_if_not_held(ledger, order)
    settle(ledger, book)
