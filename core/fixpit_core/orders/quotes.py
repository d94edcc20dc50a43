"""Market makers' quotes. Each side is an order that is never reported on, except for its fills."""

from typing import Final

from core import entry
from core.arrival import arrive
from core.ledger import Ledger
from core.order import Order, Owner
from core.prices import BUY, SELL, dollars
from core.refusal import Refusal
from core.series_book import SeriesBook
from core.terms import Terms

QUOTE_TERMS: Final = Terms(capacity="market-maker")


def enter(
    ledger: Ledger,
    book: SeriesBook,
    owner: Owner,
    quote_id: str,
    bid_cents: int,
    bid_size: int,
    ask_cents: int,
    ask_size: int,
) -> None:
    """Replace the firm's quote in a series. A side of size 0 is absent."""
    entry.check_assigned(book.option_class, owner.firm)
    entry.check_not_closed(book)
    _check_side(ledger, book, bid_cents, bid_size)
    _check_side(ledger, book, ask_cents, ask_size)
    if bid_size and ask_size and bid_cents >= ask_cents:
        raise Refusal("CROSSED_QUOTE", f"the bid {dollars(bid_cents)} must be below the offer {dollars(ask_cents)}")

    former = withdraw(ledger, book, owner.firm, "replaced by a new quote")
    sides: list[Order] = []
    if bid_size:
        sides.append(_side(former, owner, quote_id, book, BUY, bid_size, bid_cents))
    if ask_size:
        sides.append(_side(former, owner, quote_id, book, SELL, ask_size, ask_cents))
    book.quotes[owner.firm] = sides
    for order in sides:
        ledger.register(order)
        arrive(ledger, book, order)


def withdraw(ledger: Ledger, book: SeriesBook, firm: str, reason: str) -> list[Order]:
    """Return the sides that the quote had."""
    sides = book.quotes.pop(firm, None) or []
    for order in sides:
        if order.here:
            ledger.finish(order, "cancelled", reason)
    return sides


def _side(
    former: list[Order], owner: Owner, quote_id: str, book: SeriesBook, side: int, size: int, cents: int
) -> Order:
    """Most sides are replaced with nothing to tell and nothing left pointing to them, and so can be used again."""
    for order in former:
        if order.side == side and order.owner is owner and not order.filled and not order.story:
            order.cl_ord_id, order.status = quote_id, "new"
            order.quantity = order.here = size
            order.limit_cents = order.booked_cents = order.shown_cents = cents
            return order
    order = Order(owner, quote_id, book, side, size, cents, QUOTE_TERMS)
    order.role = "quote"
    return order


def _check_side(ledger: Ledger, book: SeriesBook, cents: int, size: int) -> None:
    if size:
        entry.check_quantity(ledger.settings, size)
        entry.check_price(ledger.settings, cents)
        entry.check_increment(book, cents)
