"""Stop orders: elected by a trade here, or by the PBBO on their own side (Rule 1088, Commentary .01)."""

from fixpit_core.model.prices import BUY, SIDES, capped, dollars, reaches
from fixpit_core.model.refusal import Refusal
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order, by_priority
from fixpit_core.state.series_book import SeriesBook


def check_not_electable(book: SeriesBook, order: Order) -> None:
    cents = book.side(order.side).displayed_cents()
    if book.state == "open" and cents is not None and reaches(order.side, cents, order.stop_cents):
        raise Refusal(
            "STOP_ELECTABLE",
            f"the PBBO at {dollars(cents)} already elects a stop at {dollars(order.stop_cents)}; move the stop price",
        )


def hold(ledger: Ledger, book: SeriesBook, order: Order) -> None:
    if not book.stop_count:  # a kill switch can take the last stop between a trade and its election
        book.forget_traded_range()
    book.add_stop(order)
    ledger.note(order, "Rule 1088.01", f"held undisplayed until a trade or quote reaches {dollars(order.stop_cents)}")


def elect(ledger: Ledger, book: SeriesBook) -> list[Order]:
    """Take out the stops that the last transaction elected, oldest first."""
    elected: list[Order] = []
    for side in SIDES:
        traded_cents = book.high_cents if side == BUY else book.low_cents
        cents = capped(-side, traded_cents, book.side(side).displayed_cents())
        stops = book.stops[side]
        while stops and reaches(side, cents, stops[0].stop_cents):
            order = stops[0]
            book.withdraw(order)
            cause = "a trade" if cents == traded_cents else "the PBBO"
            ledger.note(order, "Rule 1088.01", f"elected by {cause} at {dollars(cents)}")
            elected.append(order)
    book.forget_traded_range()
    return sorted(elected, key=by_priority)
