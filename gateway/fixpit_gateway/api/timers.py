"""What is waiting for the clock."""

from datetime import datetime
from typing import Annotated

from msgspec import Meta, Struct

from fixpit_core.exchange.exchange import Exchange
from fixpit_core.price_protections.trade_range import pause_ending
from fixpit_core.routing.route_timer import timed_order
from fixpit_core.state.records import Timer, TimerKind
from fixpit_gateway.api.context import Context
from fixpit_gateway.api.route_table import Page, Paging, page, route
from fixpit_gateway.api.values import moment


class TimerView(Struct):
    kind: TimerKind
    text: Annotated[str, Meta(description="What it is the timer of.")]
    ends: datetime
    left_ms: Annotated[int, Meta(description="How far the clock must move for it to end.")]


def _text(exchange: Exchange, timer: Timer) -> str:
    """Nothing, for a timer whose subject has moved on: the core leaves those in its heap."""
    ledger, subject = exchange.ledger, timer.subject
    match timer.kind:
        case "route" if order := timed_order(ledger, timer.due_ns, subject):
            return f"the Route Timer of order {order.id} ({order.cl_ord_id})"
        case "trade-range" if order := exchange.order_index.orders.get(int(subject)):
            if pause_ending(order, timer.due_ns) is not None:
                return f"the trade range pause of order {order.id} ({order.cl_ord_id})"
        case "away-answer":
            sent = exchange.markets.routes[int(subject)]
            return f"market {sent.market}'s delay in answering for order {sent.order_id}"
        case "auction" if (auction := ledger.auctions.get(subject)) and auction.book is not None:
            return f"the timer of {auction.kind} auction {auction.id} in {auction.symbol}"
        case "opening" if (book := exchange.listings.books.get(subject)) and book.opening_due_ns == timer.due_ns:
            return f"the opening's Route Timer in {subject}"
        case "coop-delay":
            root, symbol = subject.split()
            strategy = exchange.listings.classes[root].strategies.get(symbol)
            if strategy is not None and strategy.coop_due_ns == timer.due_ns:
                return f"the delay before the COOP of {symbol}"
        case "day" if exchange.day.due_ns == timer.due_ns:
            return "the schedule's wait for the opening" if exchange.day.phase == "pre-open" else "the day's schedule"
    return ""


@route("GET", "/timers")
def list_timers(context: Context, query: Paging) -> Page[TimerView]:
    """Every running timer, in the order that they were set."""
    exchange = context.exchange

    def view(timer: Timer) -> TimerView:
        left_ms = max(0, -((exchange.ledger.now_ns - timer.due_ns) // 1_000_000))
        return TimerView(timer.kind, _text(exchange, timer), moment(timer.due_ns), left_ms)

    timers = sorted((timer.number, timer) for timer in exchange.ledger.timers.heap)
    return page(query, (each for each in timers if _text(exchange, each[1])), view)
