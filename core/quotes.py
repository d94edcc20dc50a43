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

    withdraw(ledger, book, owner.firm, "replaced by a new quote")
    sides: list[Order] = []
    if bid_size:
        sides.append(Order(owner, quote_id, book, BUY, bid_size, bid_cents, QUOTE_TERMS))
    if ask_size:
        sides.append(Order(owner, quote_id, book, SELL, ask_size, ask_cents, QUOTE_TERMS))
    book.quotes[owner.firm] = sides
    for order in sides:
        order.role = "quote"
        ledger.register(order)
        arrive(ledger, book, order)


def withdraw(ledger: Ledger, book: SeriesBook, firm: str, reason: str) -> None:
    sides = book.quotes.pop(firm, None)
    if sides is not None:
        for order in sides:
            if order.here:
                ledger.finish(order, "cancelled", reason)


def _check_side(ledger: Ledger, book: SeriesBook, cents: int, size: int) -> None:
    if size:
        entry.check_quantity(ledger.settings, size)
        entry.check_price(ledger.settings, cents)
        entry.check_increment(book, cents)
