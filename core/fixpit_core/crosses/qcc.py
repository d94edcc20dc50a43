"""Qualified Contingent Crosses: electronic (Rule 1088) and from the floor (Rule 1064(e))."""

from typing import Final

from fixpit_core.model.prices import SIDES, dollars, reaches, through
from fixpit_core.model.refusal import Refusal
from fixpit_core.orders import checks
from fixpit_core.state.ledger import NO_STEPS, Ledger
from fixpit_core.state.order import CUSTOMER, Order
from fixpit_core.state.series_book import SeriesBook

_LEAST_CONTRACTS: Final = 1000


def cross(ledger: Ledger, book: SeriesBook, originating: Order, contras: list[Order], cents: int) -> None:
    _check(book, originating, contras, cents)
    floor = originating.owner.floor_broker
    rule = "Rule 1064(e)" if floor else "Rule 1088(a)(1)"
    sides = [originating, *contras]
    for order in sides:
        ledger.accept(order)
    obstacle = _obstacle(book, originating.quantity, cents)
    if obstacle:
        for order in sides:
            ledger.cancel(order, f"{obstacle} ({rule})")
        return
    for order in sides:
        ledger.note(order, rule, "crossed on entry: within the NBBO and internal PBBO, with no customer in the way")
    for contra in contras:
        ledger.trade(book, originating, contra, contra.quantity, cents, "floor-qcc" if floor else "qcc", NO_STEPS)


def _check(book: SeriesBook, originating: Order, contras: list[Order], cents: int) -> None:
    checks.check_open(book, "cross")
    checks.check_increment(book, cents)
    if not reaches(originating.side, originating.limit_cents, cents):
        raise Refusal("BAD_CROSS", f"{dollars(cents)} is beyond the originating order's limit; give a QCC one price")
    least = book.option_class.contracts(_LEAST_CONTRACTS)
    if originating.quantity < least:
        raise Refusal("CROSS_TOO_SMALL", f"a QCC's originating order must be for at least {least} contracts")
    total = sum(contra.quantity for contra in contras)
    if total != originating.quantity:
        raise Refusal("CROSS_UNEQUAL", f"the contra sides total {total}; they must total {originating.quantity}")


def _obstacle(book: SeriesBook, quantity: int, cents: int) -> str:
    for side in SIDES:
        own = book.side(side)
        best, national_cents = own.best(), book.national_cents(side)
        if national_cents is not None and through(side, national_cents, cents):
            return f"QCC_OUTSIDE_NBBO: {dollars(cents)} is outside the NBBO at {dollars(national_cents)}"
        if best is not None and through(side, best.cents, cents):
            return f"QCC_OUTSIDE_PBBO: {dollars(cents)} is outside the internal PBBO at {dollars(best.cents)}"
        if any(order.tier == CUSTOMER for order in own.hidden.fitting(cents, quantity)):
            return f"QCC_CUSTOMER_AON: a public customer all-or-none order could trade at {dollars(cents)}"
        # A customer booked through the price has been met above, so only the best level is left to look at.
        if best is not None and best.cents == cents and best.customers:
            return f"QCC_CUSTOMER_PRIORITY: a public customer order rests at {dollars(cents)}; choose another price"
    return ""
