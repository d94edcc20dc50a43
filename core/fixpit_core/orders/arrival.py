"""What happens to a single-series order or quote side as it comes to the book."""

from fixpit_core.matching.continuous import match, match_together
from fixpit_core.model.prices import capped, reaches
from fixpit_core.price_protections import trade_range
from fixpit_core.routing import route_timer
from fixpit_core.routing.repricing import OPENING_ONLY, locks_away, post
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order
from fixpit_core.state.series_book import SeriesBook


def arrive(ledger: Ledger, book: SeriesBook, order: Order) -> None:
    if book.state != "open":
        queue(ledger, book, order)
        return
    if order.at_opening:
        ledger.cancel(order, "ALREADY_OPEN: an at-the-opening order must arrive before the series opens")
        return
    if order.routable:
        route_timer.decide_on_receipt(ledger, book, order)
    if ledger.protections is not None:
        trade_range.confine(ledger, book, order)
    match(ledger, book, order, True)
    if not order.available:
        return
    if order.immediate:
        _cancel_unfilled(ledger, book, order)
        return
    if order.routable:
        route_timer.start_timer(ledger, book, order)
    post(ledger, book, order)


def queue(ledger: Ledger, book: SeriesBook, order: Order) -> None:
    """Hold an order at its limit until the opening."""
    if order.immediate:
        ledger.cancel(order, f"NOT_OPEN: {book.symbol} is {book.state}, so an immediate order cannot trade")
        return
    order.leave_range()
    book.side(order.side).add(order, order.limit_cents, order.limit_cents)
    if order.role != "quote":
        ledger.note(order, "Rule 1017", f"queued for the opening: the series is {book.state}")


def resume(ledger: Ledger, book: SeriesBook, order: Order) -> None:
    """Bring back an unbooked order that is not arriving anew, so starts no Route Timer and earns no entitlement."""
    if book.state != "open":
        queue(ledger, book, order)
        return
    if order.at_opening:
        ledger.cancel(order, OPENING_ONLY)
        return
    match(ledger, book, order)
    if order.available:
        post(ledger, book, order)


def end_pauses(ledger: Ledger, book: SeriesBook, orders: list[Order], due_ns: int) -> None:
    """Let the orders that have rested at one edge of a trade range trade, route or rest within the next."""
    freed: list[Order] = []
    for order in orders:
        held = trade_range.pause_ending(order, due_ns)
        if held is not None and trade_range.end_pause(ledger, book, order, held):
            freed.append(order)
    if len(freed) == 1:
        match(ledger, book, freed[0])
    elif freed:
        match_together(ledger, book, freed, True)
    for order in freed:
        if order.may_trade:
            if order.routable and not order.route_due_ns:
                route_timer.start_timer(ledger, book, order)
            post(ledger, book, order)


def _cancel_unfilled(ledger: Ledger, book: SeriesBook, order: Order) -> None:
    """The trade range is to blame only if the order's own limit would have traded more."""
    best = book.side(-order.side).best()
    if order.trade_range is not None and best is not None:
        away_cents = None if order.iso else book.side(-order.side).away_cents
        if reaches(order.side, capped(order.side, order.own_limit_cents, away_cents), best.cents):
            trade_range.cancel_immediate(ledger, order)
            return
    ledger.cancel(order, _unfilled_reason(book, order))


def _unfilled_reason(book: SeriesBook, order: Order) -> str:
    if order.all_or_none:
        return f"NOT_FILLED: all {order.available} could not trade at once; lower the size or drop the contingency"
    if locks_away(book, order) and not order.iso:
        return "IOC_REMAINDER: the rest is marketable only at an away market, and an IOC order does not route"
    return "IOC_REMAINDER: no more could trade at once within the limit"
