"""Market makers' quotes. Each side is an order that is never reported on, except for its fills."""

from typing import Final

from fixpit_core.model.prices import BUY, SELL, dollars
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.terms import Terms
from fixpit_core.orders import checks
from fixpit_core.orders.arrival import arrive
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order, Owner
from fixpit_core.state.series_book import SeriesBook

QUOTE_TERMS: Final = Terms(capacity="market-maker")
_NO_SIDES: Final[list[Order]] = []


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
    checks.check_assigned(book.option_class, owner.firm)
    checks.check_not_closed(book)
    _check_side(ledger, book, bid_cents, bid_size)
    _check_side(ledger, book, ask_cents, ask_size)
    if bid_size and ask_size and bid_cents >= ask_cents:
        raise Refusal("CROSSED_QUOTE", f"the bid {dollars(bid_cents)} must be below the offer {dollars(ask_cents)}")

    former = book.quotes.get(owner.firm, _NO_SIDES)
    for order in former:
        if order.available and _can_be_renewed(order, owner) and (bid_size if order.side == BUY else ask_size):
            book.withdraw(order)
        elif order.available:
            ledger.finish(order, "cancelled", "replaced by a new quote")
    bid = _side(former, owner, quote_id, book, BUY, bid_size, bid_cents) if bid_size else None
    ask = _side(former, owner, quote_id, book, SELL, ask_size, ask_cents) if ask_size else None
    sides = former
    if len(former) != 2 or former[0] is not bid or former[1] is not ask:
        sides = book.quotes[owner.firm] = [each for each in (bid, ask) if each is not None]
    for order in sides:
        ledger.register(order)
        arrive(ledger, book, order)


def withdraw(ledger: Ledger, book: SeriesBook, firm: str, reason: str) -> None:
    for order in book.quotes.pop(firm, _NO_SIDES):
        if order.available:
            ledger.finish(order, "cancelled", reason)


def _can_be_renewed(order: Order, owner: Owner) -> bool:
    """Most sides are replaced with nothing to tell and nothing left pointing to them, and so can be used again."""
    return order.owner is owner and not order.filled and not order.story


def _side(
    former: list[Order], owner: Owner, quote_id: str, book: SeriesBook, side: int, size: int, cents: int
) -> Order:
    for order in former:
        if order.side == side and order.available:
            order.cl_ord_id, order.reply_to = quote_id, owner.reply_to
            order.quantity = order.available = size
            order.limit_cents = order.booked_cents = order.shown_cents = cents
            return order
    order = Order(owner, quote_id, book, side, size, cents, QUOTE_TERMS)
    order.role = "quote"
    return order


def _check_side(ledger: Ledger, book: SeriesBook, cents: int, size: int) -> None:
    if size:
        checks.check_quantity(ledger, size)
        checks.check_price(ledger, cents)
        checks.check_increment(book, cents)
