"""What happens to a single-series order or quote side as it comes to the book."""

from typing import Final

from core import routing
from core.ledger import Ledger
from core.matching import match
from core.order import Order
from core.repricing import locks_away, post
from core.series_book import SeriesBook

OPENING_ONLY: Final = "OPENING_ONLY: an at-the-opening order does not rest after the opening"


def arrive(ledger: Ledger, book: SeriesBook, order: Order) -> None:
    if book.state != "open":
        queue(ledger, book, order)
        return
    if order.terms.time_in_force == "opening":
        ledger.cancel(order, "ALREADY_OPEN: an at-the-opening order must arrive before the series opens")
        return
    if order.routable:
        routing.decide_on_receipt(ledger, book, order)
    match(ledger, book, order, True)
    if not order.here:
        return
    if order.immediate:
        ledger.cancel(order, _unfilled_reason(book, order))
        return
    if order.routable:
        routing.start_timer(ledger, book, order)
    post(ledger, book, order)


def queue(ledger: Ledger, book: SeriesBook, order: Order) -> None:
    """Hold an order at its limit until the opening."""
    if order.immediate:
        ledger.cancel(order, f"NOT_OPEN: {book.symbol} is {book.state}, so an immediate order cannot trade")
        return
    book.side(order.side).add(order, order.limit_cents, order.limit_cents)
    if order.role != "quote":
        ledger.note(order, "Rule 1017", f"queued for the opening: the series is {book.state}")


def resume(ledger: Ledger, book: SeriesBook, order: Order) -> None:
    """Bring back an unbooked order that is not arriving anew, so starts no Route Timer and earns no entitlement."""
    if book.state != "open":
        queue(ledger, book, order)
        return
    if order.terms.time_in_force == "opening":
        ledger.cancel(order, OPENING_ONLY)
        return
    match(ledger, book, order)
    if order.here:
        post(ledger, book, order)


def _unfilled_reason(book: SeriesBook, order: Order) -> str:
    if order.all_or_none:
        return f"NOT_FILLED: all {order.here} could not trade at once; lower the size or drop the contingency"
    if locks_away(book, order) and not order.terms.iso:
        return "IOC_REMAINDER: the rest is marketable only at an away market, and an IOC order does not route"
    return "IOC_REMAINDER: no more could trade at once within the limit"
