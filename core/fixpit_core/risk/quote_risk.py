"""A market maker's thresholds: counting what its quotes trade in a class, and purging them (Rule 1095)."""

from typing import Final, NamedTuple

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.risk import QuoteRisk
from fixpit_core.orders import quotes
from fixpit_core.state.events import Purged
from fixpit_core.state.firm import Firm, Window
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order
from fixpit_core.state.series_book import SeriesBook

RULE: Final = "Rule 1095"
WIDTH: Final = 5  # of a class's window: volume, the calls' shares, the puts' shares, delta and vega
_PERCENT: Final = 10**10  # shares are whole numbers this fine
_SLACK: Final = 10**4  # so that three thirds make 100%


class Usage(NamedTuple):
    """The names are those of the thresholds."""

    volume: int
    percent: int
    delta: int
    vega: int


def usage(window: Window, now_ns: int, limits: QuoteRisk) -> Usage:
    volume, calls, puts, delta, vega = window.totals(now_ns, limits.window_ms)
    return Usage(volume, (abs(calls) + abs(puts) + _SLACK) // _PERCENT, abs(delta), abs(vega))


def count(ledger: Ledger, firm: Firm, limits: QuoteRisk, side: Order, quantity: int) -> None:
    book = side.book
    assert isinstance(book, SeriesBook)
    window = firm.quoting.get(book.series.root)
    if window is None:
        window = firm.quoting[book.series.root] = Window(WIDTH)
    bought, share = side.side * quantity, side.side * (100 * _PERCENT * quantity // side.quantity)
    amounts = (
        (quantity, share, 0, bought, bought) if book.series.right == "C" else (quantity, 0, share, -bought, bought)
    )
    window.add(ledger.now_ns, limits.window_ms, amounts)


def purge_if_reached(ledger: Ledger, firm: Firm, limits: QuoteRisk, side: Order) -> None:
    """`side` is the last of the firm's quotes to have traded in its class."""
    option_class = side.book.option_class
    root = option_class.symbol
    used = usage(firm.quoting[root], ledger.now_ns, limits)._asdict()
    reached = [name for name, amount in used.items() if 0 < (getattr(limits, name) or 0) <= amount]
    if not reached:
        return
    del firm.quoting[root]
    firm.purges += 1
    cause, threshold = reached[0], getattr(limits, reached[0])
    why = f"{cause} in {root} came to {used[cause]} within {limits.window_ms} ms, and the threshold is {threshold}"
    if limits.triggers and firm.purges >= limits.triggers:
        firm.suspended = f"{why}; that is purge {firm.purges}, and triggers is {limits.triggers}"
        cause, root, books = "triggers", "", quoted_books(ledger, firm.name)
    else:
        firm.purged[root] = why
        books = [book for book in option_class.books.values() if firm.name in book.quotes]
    text = str(_refusal(firm, root))
    ledger.note(side, RULE, text)
    purge(ledger, books, Purged(firm.name, root, cause, text))


def purge(ledger: Ledger, books: list[SeriesBook], event: Purged) -> None:
    for book in sorted(books, key=lambda each: each.symbol):
        quotes.withdraw(ledger, book, event.firm, event.text)
        ledger.unsettled[book] = None
    ledger.events.append(event)


def quoted_books(ledger: Ledger, name: str) -> list[SeriesBook]:
    owners = [owner for owner in ledger.order_index.owners.values() if owner.firm == name]
    books = {order.book: None for owner in owners for order in owner.live_orders() if order.role == "quote"}
    return [book for book in books if isinstance(book, SeriesBook)]


def check_may_quote(firm: Firm, root: str, reentering: bool) -> None:
    if firm.suspended or (root in firm.purged and not reentering):
        raise _refusal(firm, root)


def _refusal(firm: Firm, root: str) -> Refusal:
    if firm.suspended:
        advice = f"ask the operator to restore {firm.name}, whose quotes in every class were purged"
        return Refusal("QUOTE_RISK", f"{advice}: {firm.suspended}")
    advice = f"re-enter, with Reentry(20010)=Y on a quote. {firm.name}'s quotes in {root} were purged"
    return Refusal("QUOTE_RISK", f"{advice}: {firm.purged[root]}")
