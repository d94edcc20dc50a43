"""Stopping trading in a series: a halt (Rule 1047), or the close."""

from core import opening, quotes
from core.book import State
from core.events import StateChanged
from core.ledger import Ledger
from core.order import Order, by_priority
from core.series_book import SeriesBook


def suspend(ledger: Ledger, book: SeriesBook, state: State) -> None:
    """Cancel the quotes, stop the Route Timers, and hold the orders at their limits for the next opening."""
    opening.abandon(book)
    book.forget_traded_range()  # or a trade as the halt began would elect stops that are entered after it
    if book.state != state:
        book.state = state
        ledger.events.append(StateChanged(book.option_class.symbol, book.symbol, state))
    for firm in sorted(book.quotes):
        quotes.withdraw(ledger, book, firm, f"the series is {state} (Rule 1047)")
    for order in sorted([*book.bids.repriced, *book.offers.repriced], key=by_priority):
        book.withdraw(order)
        book.side(order.side).add(order, order.limit_cents, order.limit_cents)
        ledger.note(order, "Rule 1093(a)(iii)(B)(6)", f"held at its limit while the series is {state}")
    for order in book.orders():
        order.route_due_ns = 0


def halt(ledger: Ledger, book: SeriesBook) -> None:
    was_open = book.state == "open"
    suspend(ledger, book, "halted")
    if was_open:
        for order in book.orders():
            if order.place != "stop":
                cancel_if_not_held(ledger, order)


def cancel_if_not_held(ledger: Ledger, order: Order) -> None:
    """Rule 1093(a)(iii)(B)(6) and (8)."""
    if order.terms.routing == "FIND" and order.terms.capacity not in ("customer", "professional"):
        ledger.cancel(order, "HALTED: only customers' and professionals' FIND orders are held through a halt")
