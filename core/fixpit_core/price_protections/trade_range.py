"""The Acceptable Trade Range (Rule 1099(a)).

The edge of an order's range stands in for its limit, so matching, routing and repricing keep to it without knowing.
"""

from typing import Final

from fixpit_core.model.calendar import NS_PER_MS
from fixpit_core.model.prices import BUY, capped, dollars, through
from fixpit_core.price_protections import actions
from fixpit_core.state.events import Protected
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order, by_priority
from fixpit_core.state.records import Timer, TradeRange
from fixpit_core.state.series_book import SeriesBook

_RULE: Final = "Rule 1099(a)"
_PAUSE_MS: Final = 1000
_MOST_RANGES: Final = 5


def confine(ledger: Ledger, book: SeriesBook, order: Order) -> None:
    """Give an unbooked order its first range."""
    cents = book.national_cents(-order.side)
    if cents is not None and not order.all_or_none:  # Rule 1078
        _set_range(ledger, book, order, cents, 1)


def pause(ledger: Ledger, order: Order, held: TradeRange) -> None:
    """The order has come to rest at the edge of its range."""
    if held.due_ns:
        return
    due_ns = ledger.now_ns + _PAUSE_MS * NS_PER_MS
    order.trade_range = TradeRange(held.limit_cents, held.number, due_ns)
    ledger.timers.set(due_ns, "trade-range", str(order.id))
    ledger.events.append(Protected("TRADE_RANGE", "paused"))
    ledger.note(
        order,
        _RULE,
        f"TRADE_RANGE: rests for {_PAUSE_MS} ms at {dollars(order.limit_cents)}, the edge of range {held.number} of "
        f"{_MOST_RANGES}; a limit within the range does not pause",
    )


def ending_together(ledger: Ledger, timers: list[Timer]) -> dict[int, list[Order]]:
    """The orders whose pauses these timers end, those at one edge together, by the number of their first timer."""
    firsts: dict[tuple[str, int, int], int] = {}
    groups: dict[int, dict[Order, None]] = {}
    for timer in timers:
        order = ledger.order_index.orders.get(int(timer.subject)) if timer.kind == "trade-range" else None
        if order is not None and pause_ending(order, timer.due_ns) is not None:
            first = firsts.setdefault((order.book.symbol, order.side, order.limit_cents), timer.number)
            groups.setdefault(first, {})[order] = None
    return {first: sorted(orders, key=by_priority) for first, orders in groups.items()}


def pause_ending(order: Order, due_ns: int) -> TradeRange | None:
    held = order.trade_range
    return held if order.live and held is not None and held.due_ns == due_ns else None


def end_pause(ledger: Ledger, book: SeriesBook, order: Order, held: TradeRange) -> bool:
    """Return whether the order has left the book, to come back with a wider range."""
    order.trade_range = TradeRange(held.limit_cents, held.number, 0)
    if not order.place:  # all of it is routed, and what returns pauses anew
        return False
    if held.number == _MOST_RANGES:
        text = f"still unfilled at {dollars(order.limit_cents)} after {_MOST_RANGES} ranges"
        actions.cancel(ledger, order, f"TRADE_RANGE: {text}; enter it again, with a limit nearer the market")
        return False
    edge_cents = order.limit_cents
    book.withdraw(order)
    order.leave_range()
    _set_range(ledger, book, order, capped(-order.side, edge_cents, book.national_cents(order.side)), held.number + 1)
    return True


def cancel_immediate(ledger: Ledger, order: Order) -> None:
    text = f"an immediate order trades no further than {dollars(order.limit_cents)}, and cannot wait for the next range"
    actions.cancel(ledger, order, f"TRADE_RANGE: {text}; send the rest again")


def _set_range(ledger: Ledger, book: SeriesBook, order: Order, from_cents: int, number: int) -> None:
    amount_cents = None if ledger.protections is None else ledger.protections.trade_range_cents
    if amount_cents is None:
        return
    side, increments = order.side, book.option_class.increments
    cents = from_cents + side * amount_cents
    cents = increments.round_down(cents) if side == BUY else increments.round_up(cents)
    cents = capped(-side, cents, increments.behind(-side, from_cents))  # or a small amount would get nowhere
    if through(side, order.limit_cents, cents) and 0 < cents <= ledger.settings.max_price_cents:
        order.trade_range = TradeRange(order.limit_cents, number, 0)
        order.limit_cents = cents
        ledger.note(order, _RULE, f"trade range {number} runs from {dollars(from_cents)} to {dollars(cents)}")
