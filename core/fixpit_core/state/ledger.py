"""The one place where an order's state changes and an event is recorded. Every rule family works through it."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING, Final

from core.allocation import Step
from core.book import Book
from core.calendar import NS_PER_MS
from core.events import Event, Liquidity, Mechanism, Notice, NoticeKind, Report, ReportKind, Trade
from core.order import Note, Order
from core.prices import BUY
from core.registry import Registry
from core.series_book import SeriesBook
from core.settings import Settings
from core.timers import Timers

if TYPE_CHECKING:
    from core.auction import Auction

HISTORY_KEPT: Final = 10_000  # trades, routes, auctions and rejections
_NOTES_KEPT: Final = 200

NO_STEPS: Final[list[Step]] = []

# What each side of a trade is reported as: (the order that takes, its contra).
_LIQUIDITY: Final[dict[str, tuple[Liquidity, Liquidity]]] = {
    "book": ("taker", "maker"),
    "opening": ("maker", "maker"),
    "solicitation": ("solicitation", "response"),
    "customer-cross": ("customer-cross", "customer-cross"),
    "qcc": ("qcc", "qcc"),
    "floor-qcc": ("qcc", "qcc"),
    "complex": ("taker", "maker"),
}


def liquidity_of(mechanism: Mechanism, contra: Order) -> tuple[Liquidity, Liquidity]:
    taker, maker = _LIQUIDITY[mechanism]
    if contra.role == "response":
        return taker, "response"
    if mechanism == "solicitation":
        return taker, "solicitation" if contra.role == "cross" else "maker"
    return taker, maker


class Ledger:
    def __init__(self, settings: Settings, now_ns: int) -> None:
        self.settings = settings
        self.now_ns = now_ns
        self.events: list[Event] = []
        self.timers = Timers()
        self.registry = Registry(settings.finished_orders_kept)
        self.last_order_id = 0
        self.last_exec_id = 0
        self.last_trade_id = 0
        self.last_notice_id = 0
        self.last_priority = 0
        self.close_ns: int | None = None  # today's scheduled close
        self.trades: deque[Trade] = deque(maxlen=HISTORY_KEPT)
        self.auctions: dict[str, Auction] = {}  # running and lately ended, in order of start
        self.conduct: dict[str, dict[str, int]] = {}  # by firm: the counts for Rule 1081(iii) and (iv)
        self.rejections: deque[tuple[int, int, str, str, str]] = deque(maxlen=HISTORY_KEPT)
        self.touched: dict[Book, None] = {}  # for market data; whoever reads it empties it
        self.unsettled: dict[SeriesBook, None] = {}  # changed by another book's trade, and yet to be looked at

    def near_close(self) -> bool:
        """Whether it is too late in the day to start an auction."""
        cutoff_ns = self.settings.timers.closing_cutoff_ms * NS_PER_MS
        return self.close_ns is not None and self.now_ns >= self.close_ns - cutoff_ns

    def register(self, order: Order) -> None:
        self.last_order_id += 1
        order.id = self.last_order_id
        self.stamp(order)
        self.registry.add(order)

    def stamp(self, order: Order) -> None:
        """Give an order the present time, behind everything that is already here."""
        self.last_priority += 1
        order.priority = self.last_priority
        order.entered_ns = self.now_ns

    def accept(self, order: Order) -> None:
        self.register(order)
        order.story.append((self.now_ns, "accepted", order.quantity, order.limit_cents))
        self.report("new", order)

    def next_exec_id(self) -> int:
        self.last_exec_id += 1
        return self.last_exec_id

    def report(self, kind: ReportKind, order: Order) -> Report:
        report = Report(kind, order, self.next_exec_id())
        self.events.append(report)
        return report

    def note(self, order: Order, rule: str, text: str) -> None:
        """Record why something was done with an order, for `fixpit explain`."""
        self.record(order, (self.now_ns, "note", rule, text))

    def record(self, order: Order, note: Note) -> None:
        story = order.story
        story.append(note)
        if len(story) > _NOTES_KEPT:
            story[_NOTES_KEPT // 4 : _NOTES_KEPT // 2] = [(self.now_ns, "omitted")]

    def reduce(self, order: Order, quantity: int) -> None:
        """Take contracts off what an order has here. It keeps its place while it has any."""
        order.here -= quantity
        level = order.level
        if level is not None:
            level.size -= quantity
        if not order.here and order.place:
            order.book.withdraw(order)

    def fill(self, order: Order, quantity: int, cents: int, liquidity: Liquidity) -> Report:
        """Report an execution of contracts that have already been taken off `order.here`."""
        order.filled += quantity
        order.value_cents += quantity * cents
        if order.filled == order.quantity:
            order.status = "filled"
            self.registry.retire(order)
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
        self.record(order, (self.now_ns, "traded", quantity, cents, contra_id, liquidity, steps))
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
        takes, makes = liquidity_of(mechanism, contra)
        first = self.execute(order, contra.id, quantity, cents, takes, steps)
        second = self.execute(contra, order.id, quantity, cents, makes, steps)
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

    def cancel(self, order: Order, reason: str, cl_ord_id: str = "") -> None:
        """Cancel what is left. Routed quantity cannot be recalled, so the report waits until it is back."""
        if not order.routed:
            self.finish(order, "cancelled", reason, cl_ord_id)
        elif order.pending_cancel is None:
            order.book.withdraw(order)
            order.route_due_ns = 0
            order.pending_cancel = (cl_ord_id, reason)
            self.note(order, "Rule 1093(a)(i)", f"withdrawn; the cancel waits for {order.routed} routed contracts")

    def finish(self, order: Order, kind: ReportKind, reason: str, cl_ord_id: str = "") -> None:
        """End a live order now, as "cancelled" or "expired". A quote ends without a report."""
        order.book.withdraw(order)
        order.status = "expired" if kind == "expired" else "cancelled"
        order.here = order.route_due_ns = 0
        order.pending_cancel = None
        if order.role != "quote":
            former_id = order.cl_ord_id
            if cl_ord_id:
                self.registry.rename(order, cl_ord_id)
            report = self.report(kind, order)
            report.text = reason
            if cl_ord_id:
                report.orig_cl_ord_id = former_id
        if order.role != "quote" or order.filled:
            order.story.append((self.now_ns, "ended", order.status, reason))
        self.registry.retire(order)

    def announce(self, kind: NoticeKind, book: Book, side: int, quantity: int, cents: int) -> str:
        self.last_notice_id += 1
        notice_id = str(self.last_notice_id)
        self.events.append(Notice(kind, notice_id, book, side, quantity, cents))
        return notice_id

    def expose(self, order: Order) -> None:
        """Rule 1093(a): tell participants the price and size of an order that is booked better than it shows."""
        if order.role != "quote" and order.place == "book" and order.booked_cents != order.shown_cents:
            self.announce("EXPOSURE", order.book, order.side, order.here, order.booked_cents)

    def count_conduct(self, firm: str, what: str) -> None:
        counts = self.conduct.setdefault(firm, {})
        counts[what] = counts.get(what, 0) + 1
