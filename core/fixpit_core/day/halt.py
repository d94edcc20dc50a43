"""Stopping trading in a series: a halt (Rule 1047), or the close."""

from fixpit_core.day import opening
from fixpit_core.orders import quotes
from fixpit_core.routing.route_timer import stop_timer
from fixpit_core.state.book import State
from fixpit_core.state.events import StateChanged
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order, by_priority
from fixpit_core.state.series_book import SeriesBook


def suspend(ledger: Ledger, book: SeriesBook, state: State) -> None:
    """Cancel the quotes, stop the Route Timers, and hold the orders at their limits for the next opening."""
    opening.abandon(book)
    book.forget_traded_range()  # or a trade as the halt began would elect stops that are entered after it
    if book.state != state:
        book.state = state
        ledger.events.append(StateChanged(book.option_class.symbol, book.symbol, state))
    for firm in sorted(book.quotes):
        quotes.withdraw(ledger, book, firm, f"the series is {state} (Rule 1047)")
    moved = {*book.bids.repriced_orders(), *book.offers.repriced_orders()}
    moved.update(order for order in book.orders() if order.trade_range is not None)
    for order in sorted(moved, key=by_priority):
        book.withdraw(order)
        order.leave_range()
        book.side(order.side).add(order, order.limit_cents, order.limit_cents)
        ledger.note(order, "Rule 1093(a)(iii)(B)(6)", f"held at its limit while the series is {state}")
    for order in book.orders():
        stop_timer(order)


def halt(ledger: Ledger, book: SeriesBook, wholly_away: list[Order]) -> None:
    was_open = book.state == "open"
    suspend(ledger, book, "halted")
    for order in book.orders() + wholly_away if was_open else []:  # Rule 1093(a)(iii)(B)(6) and (8)
        if order.terms.routing == "FIND" and order.terms.capacity not in ("customer", "professional"):
            ledger.cancel(order, "HALTED: only customers' and professionals' FIND orders are held through a halt")
