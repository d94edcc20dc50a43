"""The checks that every order passes before it is accepted."""

from datetime import date

from fixpit_core.model.prices import dollars, is_market
from fixpit_core.model.refusal import Refusal
from fixpit_core.state.book import Book
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.option_class import OptionClass
from fixpit_core.state.order import ROT, Order


def check_quantity(ledger: Ledger, quantity: int) -> None:
    if not 0 < quantity <= ledger.max_quantity:
        raise Refusal("BAD_QUANTITY", f"{quantity} is not a quantity from 1 to {ledger.max_quantity}")


def check_price(ledger: Ledger, cents: int) -> None:
    if not 0 < cents <= ledger.max_price_cents:
        raise Refusal("BAD_PRICE", f"{dollars(cents)} is not a price from 0.01 to {dollars(ledger.max_price_cents)}")


def check_increment(book: Book, cents: int) -> None:
    step = book.option_class.increments.step(cents)
    if cents % step:
        root = book.option_class.symbol
        raise Refusal("BAD_INCREMENT", f"{dollars(cents)} is not a multiple of {dollars(step)} in {root}")


def check_not_closed(book: Book) -> None:
    if book.option_class.state == "closed":
        raise Refusal("MARKET_CLOSED", "the trading day is over; send it once the next day's pre-open has begun")


def check_open(book: Book, what: str) -> None:
    """Rule 1047 in a halt; Rule 1081(i)(E) before the opening."""
    if book.state != "open":
        code = "HALTED" if book.state == "halted" else "NOT_OPEN"
        raise Refusal(code, f"{book.symbol} is {book.state}; send the {what} once it is open")


def check_assigned(option_class: OptionClass, firm: str) -> None:
    if firm not in option_class.rots:
        root = option_class.symbol
        raise Refusal("NOT_ASSIGNED", f"{firm} is not a market maker in {root}; add it to the class's market_makers")


def check_terms(order: Order, today: date) -> None:
    terms = order.terms
    if order.tier == ROT:
        check_assigned(order.book.option_class, order.firm)
    if order.all_or_none and terms.all_or_none and terms.capacity not in ("customer", "professional"):
        raise Refusal("AON_NOT_ALLOWED", "all-or-none is for customers and professionals (Rule 1078); use fill-or-kill")
    if terms.time_in_force == "gtd":
        if terms.expire_date is None:
            raise Refusal("BAD_EXPIRE_DATE", "a good-till-date order needs an ExpireDate")
        if terms.expire_date < today:
            raise Refusal("BAD_EXPIRE_DATE", f"{terms.expire_date} is before the trading day, {today}")


def check_single(ledger: Ledger, order: Order) -> None:
    """The size, prices and instructions of a single-series order or response."""
    terms = order.terms
    check_quantity(ledger, order.quantity)
    if not is_market(order.limit_cents):
        check_price(ledger, order.limit_cents)
        if not terms.auction_id:  # responses are in pennies (Rule 1081(ii)(A))
            check_increment(order.book, order.limit_cents)
    elif terms.iso:
        raise Refusal("ISO_NEEDS_LIMIT", "an intermarket sweep order must be a limit order (Rule 1083(h))")
    if order.stop_cents:
        check_price(ledger, order.stop_cents)
        check_increment(order.book, order.stop_cents)
        if terms.iso:
            raise Refusal("ISO_NOT_ALLOWED", "an intermarket sweep order trades at once, so cannot be a stop")
        if order.at_opening:
            raise Refusal("BAD_TIME_IN_FORCE", "a stop order cannot be at-the-opening; use day, GTC or GTD")
    if terms.routing == "SRCH" and terms.capacity != "customer":
        raise Refusal("SRCH_NOT_ALLOWED", "SRCH is for public customers (Rule 1093(a)(iii)(C)); use FIND or DNR")
