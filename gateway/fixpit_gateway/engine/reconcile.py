"""What was sent is the truth: if today's rules replay the journal differently, orders follow their stored reports."""

import logging
import re
from array import array
from collections.abc import Iterator
from decimal import Decimal
from typing import Final

from fixpit_core.model.refusal import Refusal
from fixpit_core.snapshot.follow import Told, discard, follow, instructions_of, replace_trades
from fixpit_core.state.order import Order, Owner, Status
from fixpit_core.state.series_book import SeriesBook
from fixpit_gateway.engine.dispatcher import Dispatcher
from fixpit_gateway.engine.early_messages import as_journalled
from fixpit_gateway.engine.order_entry import order_in
from fixpit_gateway.engine.order_tables import IdSet, SavedOrders
from fixpit_gateway.engine.told_trades import ToldTrades
from fixpit_gateway.fix.codec.parser import Parser
from fixpit_gateway.fix.dialect.nasdaq import DONE_FOR_DAY
from fixpit_gateway.storage import commands
from fixpit_gateway.storage.records import Batch
from fixpit_gateway.storage.store import Store
from fixpit_gateway.translate.codes import STATUS_CODES
from fixpit_gateway.translate.numbers import average_text

# OrderID, ClOrdID, OrdStatus, OrderQty, CumQty and AvgPx of each report that the exchange numbered. Answers to status
# requests have ExecID 0, and those that only some sessions get, such as pending states, have a letter in theirs.
_REPORT: Final = re.compile(
    rb"\x0137=([0-9]+)\x0111=([^\x01]+)\x01(?:[14][19]=[^\x01]+\x01)?17=[1-9][0-9]*\x01(?:20=.\x01)?"
    rb"(?!150=8\x0139=[^8])"  # not the refusal of a repeat, whose ClOrdID may be one that the order has left behind
    rb"150=.\x0139=(.)(?:\x01[^\x01]+)+?\x0138=([^\x01]+)\x0114=([0-9]+)\x01151=[0-9]+\x016=([^\x01]+)"
)
_STATUSES: Final = {code.encode(): status for status, code in STATUS_CODES.items()}
_STATUSES[DONE_FOR_DAY.encode()] = "expired"

_log: Final = logging.getLogger("fixpit")


class Reconciler:
    def __init__(self, dispatcher: Dispatcher, store: Store) -> None:
        self._dispatcher = dispatcher
        self._store = store
        self._positions = array("q")
        self._reported_ids = IdSet()
        self._last_order_id = dispatcher.exchange.ledger.last_order_id
        self._last_trade_id = dispatcher.exchange.ledger.last_trade_id
        self._discarded = False
        self._reports_differ = False
        self._since_reset = 0  # an index into the positions
        self._first_new_id = self._last_order_id + 1
        # An order that the journal does not report on must stay as the snapshot has it.
        orders, sessions = dispatcher.exchange.order_index.orders, dispatcher.members.by_name
        self._saved = SavedOrders(order for order in orders.values() if order.live and order.owner.name in sessions)

    def note(self, batch: Batch, position: int) -> None:
        """Call this once the batch has been replayed."""
        ledger = self._dispatcher.exchange.ledger
        if ledger.last_order_id != batch.last_order_id:
            _log.warning(
                "today's rules number the orders at journal position %d differently; its quotes are dropped, "
                "and its orders follow their stored reports",
                position,
            )
            discard(self._dispatcher.exchange, range(self._last_order_id + 1, ledger.last_order_id + 1))
            self._dispatcher.settle()
            self._discarded = True
        ledger.last_order_id = self._last_order_id = batch.last_order_id
        self._reports_differ = self._reports_differ or ledger.last_exec_id != batch.last_exec_id
        ledger.last_exec_id = max(ledger.last_exec_id, batch.last_exec_id)
        self._positions.append(position)
        if batch.inputs and isinstance(batch.inputs[-1], commands.Reset):
            self._since_reset, self._last_trade_id = len(self._positions), ledger.last_trade_id

    def follow_reports(self, parser: Parser) -> bool:
        """Return whether anything differed."""
        differences = sorted(self._reported(parser), key=lambda pair: pair[1].order_id)
        differences += self._unreported()
        for order, told in differences:
            _log.warning(
                "today's rules replay %s's order %s differently; it follows its stored reports: %s, %d filled",
                *(order.owner.name, told.cl_ord_id, told.status, told.filled // order.lot),
            )
        differed = self._discarded or self._reports_differ or bool(differences)
        if differed:
            self._follow_trades()
        follow(self._dispatcher.exchange, differences)
        return differed

    def _follow_trades(self) -> None:
        exchange, sessions, told = self._dispatcher.exchange, self._dispatcher.members.by_name, ToldTrades()
        for position in self._positions[self._since_reset :]:
            batch = self._store.batch_at(position)
            for entry in [] if batch is None else batch.sessions:
                if not sessions[entry.name].settings.drop_copy:
                    told.read(entry.reports)

        def was_reported(order_id: int) -> bool:
            order = exchange.order_index.orders.get(order_id)
            return order is None or order.owner.name in sessions

        replayed = [trade for trade in exchange.ledger.trades if trade.id > self._last_trade_id]
        replace_trades(exchange, self._last_trade_id, told.trades(replayed, was_reported))

    def _latest_reports(self) -> Iterator[tuple[Owner, tuple[bytes, ...]]]:
        """Each order's last report. Reading the journal again, backwards, saves keeping them all."""
        members = self._dispatcher.members
        for position in reversed(self._positions[self._since_reset :]):
            batch = self._store.batch_at(position)
            for entry in [] if batch is None else batch.sessions:
                member = members.named(entry.name)
                for report in [] if member.settings.drop_copy else reversed(_REPORT.findall(entry.reports)):
                    if self._reported_ids.add(int(report[0])):
                        yield member.owner, report

    def _reported(self, parser: Parser) -> Iterator[tuple[Order, Told]]:
        orders = self._dispatcher.exchange.order_index.orders
        for owner, report in self._latest_reports():
            order, status = orders.get(int(report[0])), _status(report)
            if order is not None and order.owner is not owner:
                continue
            if order is None and status in ("new", "partial"):
                order = self._as_entered(parser, owner, report[1])
            told = None if order is None else _told(order, report)
            if order is not None and told is not None:
                yield order, told if told.cl_ord_id == order.cl_ord_id else self._as_replaced(parser, order, told)

    def _as_replaced(self, parser: Parser, order: Order, told: Told) -> Told:
        """A replace was accepted then and is refused now, or the other way round."""
        wanted = self._as_entered(parser, order.owner, told.cl_ord_id.encode("latin-1"))
        if wanted is not None:
            return told._replace(instructions=instructions_of(wanted))
        return told._replace(instructions=(self._saved.get(order.id) or told).instructions)

    def _unreported(self) -> Iterator[tuple[Order, Told]]:
        """Sessions' orders and quotes that today's rules have traded or ended, though nobody was told so."""
        sessions = self._dispatcher.members.by_name
        for order in self._dispatcher.exchange.order_index.orders.values():
            if order.owner.name not in sessions or order.id in self._reported_ids or self._saved.unchanged(order):
                continue
            told = self._saved.get(order.id)
            if told is None and order.role == "quote" and order.id >= self._first_new_id:
                told = Told(order.id, order.cl_ord_id, "new", order.quantity, 0, 0)
            if told is None:
                continue
            if told[:5] != (order.id, order.cl_ord_id, order.status, order.quantity, order.filled) and _stands(order):
                yield order, told

    def _as_entered(self, parser: Parser, owner: Owner, cl_ord_id: bytes) -> Order | None:
        """The order as its message in the journal's tail has it. A quote has no such message, and is left."""
        for position in reversed(self._positions):
            batch = self._store.batch_at(position)
            if batch is None:
                continue
            for item in batch.inputs:
                if isinstance(item, tuple) and item[0] == owner.name and b"\x0111=%b\x01" % cl_ord_id in item[1]:
                    message = as_journalled(parser, batch, item[1])
                    owner.reply_to = message.return_route()
                    try:
                        if message.type in ("D", "G", "AB", "AC"):
                            return order_in(self._dispatcher, self._dispatcher.members.named(owner.name), message)
                    except Refusal as refusal:
                        _log.error("%s's order %s cannot be recovered: %s", owner.name, message.cl_ord_id, refusal)
                        return None
        return None


def _stands(order: Order) -> bool:
    """False for a quote that has since been replaced or withdrawn, which ends it without a report."""
    book = order.book
    if order.role != "quote" or not isinstance(book, SeriesBook):
        return True
    return order.status != "cancelled" and order in book.quotes.get(order.firm, ())


def _status(report: tuple[bytes, ...]) -> Status:
    """Replaced and Pending Cancel, which the core lacks, are said of an open order."""
    return _STATUSES.get(report[2]) or ("partial" if int(report[4]) else "new")


def _told(order: Order, report: tuple[bytes, ...]) -> Told | None:
    """What the report says, in the core's terms, or None if the order agrees with it."""
    order_id, cl_ord_id, _, quantity, filled, average = report
    status, lot, name = _status(report), order.lot, cl_ord_id.decode("latin-1")
    if not _stands(order):
        return None
    sign = -1 if order.spread is not None and order.spread.scale < 0 else 1
    total = order.quantity if status == "rejected" else int(quantity) * lot
    same = order.id and (order.status, order.quantity, order.filled) == (status, total, int(filled) * lot)
    if same and order.cl_ord_id == name and average_text(sign * order.value_cents, int(filled)) == average.decode():
        return None
    value_cents = sign * round(Decimal(average.decode()) * 100 * int(filled))
    return Told(int(order_id), name, status, total, int(filled) * lot, value_cents)
