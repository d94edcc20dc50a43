"""The one place where an order's state changes and an event is recorded. Every rule family works through it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any, Final

from fixpit_core.model.calendar import NS_PER_MS
from fixpit_core.model.prices import BUY
from fixpit_core.model.settings import Settings
from fixpit_core.state.auction import Auction
from fixpit_core.state.book import Book
from fixpit_core.state.events import Event, Liquidity, Mechanism, Notice, NoticeKind, Report, ReportKind, Trade
from fixpit_core.state.firm import Firm
from fixpit_core.state.notes import Accepted, Decided, Ended, Note, Omitted, Step, Traded
from fixpit_core.state.order import Order
from fixpit_core.state.order_index import OrderIndex
from fixpit_core.state.records import PendingCancel, Rejection
from fixpit_core.state.series_book import SeriesBook
from fixpit_core.state.timers import Timers

HISTORY_KEPT: Final = 10_000  # trades, routes, auctions and rejections
_NOTES_KEPT: Final = 200

NO_STEPS: Final[list[Step]] = []

# What each side of a trade is reported as: (the order that takes, its contra).
_LIQUIDITY: Final[dict[str, tuple[Liquidity, Liquidity]]] = {
    "book": ("taker", "maker"),
    "opening": ("maker", "maker"),
    "solicitation": ("solicitation", "response"),
    "pixl": ("pixl", "pixl-response"),
    "customer-cross": ("customer-cross", "customer-cross"),
    "qcc": ("qcc", "qcc"),
    "floor-qcc": ("qcc", "qcc"),
    "complex": ("taker", "maker"),
    "house": ("taker", "maker"),
}


def liquidity_of(mechanism: Mechanism, contra: Order) -> tuple[Liquidity, Liquidity]:
    taker, maker = _LIQUIDITY[mechanism]
    if contra.role == "response":
        return taker, maker if mechanism == "pixl" else "response"
    if mechanism == "solicitation" or mechanism == "pixl":
        return taker, taker if contra.role == "cross" else "maker"
    return taker, maker


class Ledger:
    def __init__(self, settings: Settings, now_ns: int, review_risk: Callable[[Ledger], None]) -> None:
        self.settings = settings
        # Every order needs these, and compiled code reads them much faster from here.
        self.protections = settings.protections
        self.max_quantity = settings.max_quantity
        self.max_price_cents = settings.max_price_cents
        self.now_ns = self._shared_ns = now_ns
        self._shared_now: Any = now_ns
        self.events: list[Event] = []
        self.timers = Timers()
        self.order_index = OrderIndex(settings.finished_orders_kept)
        self.last_order_id = 0
        self.last_exec_id = 0
        self.last_trade_id = 0
        self.last_notice_id = 0
        self.last_priority = 0
        self.close_ns: int | None = None  # today's scheduled close
        self.trades: deque[Trade] = deque(maxlen=HISTORY_KEPT)
        self.auctions: dict[str, Auction] = {}  # running and lately ended, in order of start
        self.conduct: dict[str, dict[str, int]] = {}  # by firm: the counts for Rule 1081(iii) and (iv)
        self.rejections: deque[Rejection] = deque(maxlen=HISTORY_KEPT)
        self.touched: dict[Book, None] = {}  # for market data; whoever reads it empties it
        self.unsettled: dict[Book, None] = {}  # changed from elsewhere or together, and yet to be looked at
        self.firms: dict[str, Firm] = {each.name: Firm(each) for each in settings.firms}  # with a risk limit or a bar
        self.executions: list[tuple[Order, int]] = []  # yet to be counted against those limits
        self.review_risk = review_risk  # counts them, for the matching that lies below the risk protections

    def near_close(self) -> bool:
        """Whether it is too late in the day to start an auction."""
        cutoff_ns = self.settings.timers.closing_cutoff_ms * NS_PER_MS
        return self.close_ns is not None and self.now_ns >= self.close_ns - cutoff_ns

    def shared_now(self) -> Any:
        """`now_ns` as one object. Compiled code would make another for each resting order's notes."""
        if self._shared_ns != self.now_ns:
            self._shared_ns = self._shared_now = self.now_ns
        return self._shared_now

    def register(self, order: Order) -> None:
        """Give an id and a time to a new order, or to a quote's side that takes the place of its former self."""
        self.last_order_id += 1
        self.stamp(order)
        if order.id:
            self.order_index.renumber(order, self.last_order_id)
        else:
            order.id = self.last_order_id
            self.order_index.add(order)

    def stamp(self, order: Order) -> None:
        """Give an order the present time, behind everything that is already here."""
        self.last_priority += 1
        order.priority = self.last_priority
        order.entered_ns = self.now_ns

    def accept(self, order: Order) -> None:
        self.register(order)
        order.story.append(Accepted(self.shared_now(), order.quantity, order.per_lot(order.limit_cents)))
        self.report("new", order)

    def next_exec_id(self) -> int:
        self.last_exec_id += 1
        return self.last_exec_id

    def report(self, kind: ReportKind, order: Order) -> Report:
        self.last_exec_id += 1
        report = Report(kind, order, self.last_exec_id)
        self.events.append(report)
        return report

    def note(self, order: Order, rule: str, text: str) -> None:
        """Record why something was done with an order, for `fixpit explain`."""
        self.record(order, Decided(self.now_ns, rule, text))

    def record(self, order: Order, note: Note) -> None:
        story = order.story
        story.append(note)
        if len(story) > _NOTES_KEPT:
            story[_NOTES_KEPT // 4 : _NOTES_KEPT // 2] = [Omitted(self.now_ns)]

    def reduce(self, order: Order, quantity: int) -> None:
        """Take contracts off what an order has here. It keeps its place while it has any."""
        if quantity == order.available:
            order.book.withdraw(order)
            order.available = order.route_due_ns = 0
        elif order.place == "book" or order.place == "hidden":
            order.book.side(order.side).reduce(order, quantity)
        else:
            order.available -= quantity

    def fill(self, order: Order, quantity: int, cents: int, liquidity: Liquidity) -> Report:
        """Report contracts that have already been taken off `order.available`. `cents` is for one lot."""
        order.filled += quantity
        order.move_position(quantity)
        if self.firms:
            self.executions.append((order, quantity))
        order.value_cents += quantity // order.lot * cents
        if order.filled == order.quantity:
            order.status = "filled"
            self.order_index.retire(order)
        else:
            order.status = "partial"
        report = self.report("fill", order)
        report.last_quantity, report.last_cents, report.liquidity = quantity, cents, liquidity
        return report

    def execute(
        self, order: Order, contra_id: int, quantity: int, cents: int, liquidity: Liquidity, steps: list[Step]
    ) -> Report:
        """One side of a trade here."""
        self.reduce(order, quantity)
        return self._report_side(order, contra_id, quantity, cents, liquidity, steps)

    def _report_side(
        self, order: Order, contra_id: int, quantity: int, cents: int, liquidity: Liquidity, steps: list[Step]
    ) -> Report:
        self.record(order, Traded(self.now_ns, quantity, cents, contra_id, liquidity, steps))
        report = self.fill(order, quantity, cents, liquidity)
        if order.booked_cents != order.shown_cents:
            self.expose(order)
        return report

    def trade(
        self,
        book: SeriesBook,
        order: Order,
        contra: Order,
        quantity: int,
        cents: int,
        mechanism: Mechanism,
        steps: list[Step],
    ) -> None:
        self.reduce(order, quantity)
        self.reduce(contra, quantity)
        self.report_trade(book, order, contra, quantity, cents, mechanism, steps)

    def report_trade(
        self,
        book: SeriesBook,
        order: Order,
        contra: Order,
        quantity: int,
        cents: int,
        mechanism: Mechanism,
        steps: list[Step],
    ) -> None:
        """For contracts that have already been taken off both orders."""
        takes, makes = liquidity_of(mechanism, contra)
        first = self._report_side(order, contra.id, quantity, cents, takes, steps)
        second = self._report_side(contra, order.id, quantity, cents, makes, steps)
        first.mechanism = second.mechanism = mechanism
        buy, sell = (first, second) if order.side == BUY else (second, first)
        trade = self.print_trade(book, quantity, cents, mechanism)
        trade.buy_order_id, trade.buy_exec_id = buy.order.id, buy.exec_id
        trade.sell_order_id, trade.sell_exec_id = sell.order.id, sell.exec_id

    def print_trade(
        self, book: SeriesBook, quantity: int, cents: int, mechanism: Mechanism, elects: bool = True
    ) -> Trade:
        self.last_trade_id += 1
        trade = Trade(self.last_trade_id, self.now_ns, book.symbol, quantity, cents, mechanism)
        self.trades.append(trade)
        self.events.append(trade)
        book.last_cents = cents
        book.volume += quantity
        if elects and book.stop_count:
            book.high_cents, book.low_cents = max(book.high_cents, cents), min(book.low_cents, cents)
        return trade

    def cancel(self, order: Order, reason: str, cl_ord_id: str = "", told: bool = False) -> None:
        """Cancel what is left. Routed quantity cannot be recalled, so the report waits until it is back."""
        if not order.routed:
            self.finish(order, "cancelled", reason, cl_ord_id, told)
        elif order.pending_cancel is None:
            order.book.withdraw(order)
            order.route_due_ns = 0
            order.pending_cancel = PendingCancel(cl_ord_id, reason)
            self.note(order, "Rule 1093(a)(i)", f"withdrawn; the cancel waits for {order.routed} routed contracts")

    def finish_cancel(self, order: Order) -> None:
        """Answer the cancel that was waiting for routed quantity."""
        assert order.pending_cancel is not None
        self.finish(order, "cancelled", order.pending_cancel.reason, order.pending_cancel.cl_ord_id)

    def finish(self, order: Order, kind: ReportKind, reason: str, cl_ord_id: str = "", told: bool = False) -> None:
        """End a live order now, as "cancelled" or "expired". A quote ends without a report, unless it is `told`."""
        order.book.withdraw(order)
        order.status = "expired" if kind == "expired" else "cancelled"
        order.available = order.route_due_ns = 0
        order.pending_cancel = None
        told = told or order.role != "quote"
        if told:
            former_id = order.cl_ord_id
            if cl_ord_id:
                self.order_index.rename(order, cl_ord_id)
            report = self.report(kind, order)
            report.text = reason
            if cl_ord_id:
                report.orig_cl_ord_id = former_id
        if told or order.filled:
            order.story.append(Ended(self.now_ns, order.status, reason))
        self.order_index.retire(order)

    def announce(self, kind: NoticeKind, book: Book, side: int, quantity: int, cents: int) -> str:
        self.last_notice_id += 1
        notice_id = str(self.last_notice_id)
        self.events.append(Notice(kind, notice_id, book, side, quantity, cents))
        return notice_id

    def expose(self, order: Order) -> None:
        """Rule 1093(a): tell participants the price and size of an order that is booked better than it shows."""
        if order.role != "quote" and order.place == "book" and order.booked_cents != order.shown_cents:
            self.announce("EXPOSURE", order.book, order.side, order.available, order.booked_cents)

    def rejection(self, order_id: int) -> Rejection | None:
        """While it is remembered."""
        return next((each for each in reversed(self.rejections) if each.order_id == order_id), None)

    def count_conduct(self, firm: str, what: str) -> None:
        counts = self.conduct.setdefault(firm, {})
        counts[what] = counts.get(what, 0) + 1
