"""What was sent is the truth: if today's rules replay the journal differently, orders follow their stored reports."""

import logging
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Final

from core.order import Order, Owner
from core.refusal import Refusal
from core.series_book import SeriesBook
from core.snapshot.follow import Told, as_it_stands, discard, follow, instructions_of
from gateway import commands
from gateway.desk import Desk
from gateway.fix.parser import Parser
from gateway.storage.records import Batch
from gateway.storage.store import Store
from gateway.translate.codes import STATUS_CODES
from gateway.translate.numbers import average_text
from gateway.translate.orders import read_order

# OrderID, ClOrdID, OrdStatus, OrderQty, CumQty and AvgPx of each report but those that answer a status request.
_REPORT: Final = re.compile(
    rb"\x0137=([0-9]+)\x0111=([^\x01]+)\x01(?:[14][19]=[^\x01]+\x01)?17=[1-9][0-9]*\x01(?:20=.\x01)?150=.\x0139=(.)"
    rb"(?:\x01[^\x01]+)+?\x0138=([^\x01]+)\x0114=([0-9]+)\x01151=[0-9]+\x016=([^\x01]+)"
)
_STATUSES: Final = {code.encode(): status for status, code in STATUS_CODES.items()}

_log: Final = logging.getLogger("fixpit")


class Reconciler:
    def __init__(self, desk: Desk, store: Store) -> None:
        self._desk = desk
        self._store = store
        self._latest: dict[str, dict[bytes, tuple[bytes, ...]]] = {}  # by session, then by OrderID
        self._positions: list[int] = []
        self._last_order_id = desk.exchange.ledger.last_order_id
        self._discarded = False
        self._first_new_id = self._last_order_id + 1
        # An order that the journal does not report on must stay as the snapshot has it.
        self._saved = {
            order.id: as_it_stands(order) for member in desk.members.by_name.values() for order in member.owner.live
        }

    def note(self, batch: Batch, position: int) -> None:
        """Call this once the batch has been replayed."""
        ledger, members = self._desk.exchange.ledger, self._desk.members
        if ledger.last_order_id != batch.last_order_id:
            _log.warning(
                "today's rules number the orders at journal position %d differently; its quotes are dropped, "
                "and its orders follow their stored reports",
                position,
            )
            discard(self._desk.exchange, range(self._last_order_id + 1, ledger.last_order_id + 1))
            self._desk.settle()
            self._discarded = True
        ledger.last_order_id = self._last_order_id = batch.last_order_id
        ledger.last_exec_id = max(ledger.last_exec_id, batch.last_exec_id)
        self._positions.append(position)
        for entry in batch.sessions:
            if entry.count and not members.named(entry.name).settings.drop_copy:
                self._latest.setdefault(entry.name, {}).update({told[0]: told for told in _REPORT.findall(entry.sent)})
        if batch.inputs and isinstance(batch.inputs[-1], commands.Reset):
            self._latest.clear()

    def follow_reports(self, parser: Parser) -> bool:
        """Return whether anything differed."""
        if not self._positions:
            return False
        differences = [*self._reported(parser), *self._unreported()]
        for order, told in differences:
            _log.warning(
                "today's rules replay %s's order %s differently; it follows its stored reports: %s, %d filled",
                *(order.owner.name, told.cl_ord_id, told.status, told.filled // order.lot),
            )
        follow(self._desk.exchange, differences)
        return self._discarded or bool(differences)

    def _reported(self, parser: Parser) -> Iterator[tuple[Order, Told]]:
        orders = self._desk.exchange.registry.orders
        for name, reports in self._latest.items():
            owner = self._desk.members.named(name).owner
            for order_id, report in reports.items():
                order, status = orders.get(int(order_id)), _STATUSES[report[2]]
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
        return told._replace(instructions=self._saved.get(order.id, told).instructions)

    def _unreported(self) -> Iterator[tuple[Order, Told]]:
        """Sessions' orders and quotes that today's rules have traded or ended, though nobody was told so."""
        sessions = self._desk.members.by_name
        for order in self._desk.exchange.registry.orders.values():
            told = self._saved.get(order.id)
            if told is None and order.role == "quote" and order.id >= self._first_new_id:
                told = Told(order.id, order.cl_ord_id, "new", order.quantity, 0, 0)
            name = order.owner.name
            if told is None or name not in sessions or b"%d" % order.id in self._latest.get(name, ()):
                continue
            if told[:5] != (order.id, order.cl_ord_id, order.status, order.quantity, order.filled) and _stands(order):
                yield order, told

    def _as_entered(self, parser: Parser, owner: Owner, cl_ord_id: bytes) -> Order | None:
        """The order as its message in the journal's tail has it. A quote has no such message, and is left."""
        for position in reversed(self._positions):
            batch = self._store.batch_at(position)
            for item in [] if batch is None else batch.inputs:
                if isinstance(item, tuple) and item[0] == owner.name and b"\x0111=%b\x01" % cl_ord_id in item[1]:
                    message = parser.parse(item[1])
                    try:
                        if message.type in ("D", "G", "AB", "AC"):
                            return read_order(self._desk.exchange, owner, message)
                    except Refusal as refusal:
                        _log.error("%s's order %s cannot be recovered: %s", owner.name, message.get(11), refusal)
                        return None
        return None


def _stands(order: Order) -> bool:
    """False for a quote that has since been replaced or withdrawn, which ends it without a report."""
    book = order.book
    if order.role != "quote" or not isinstance(book, SeriesBook):
        return True
    return order.status != "cancelled" and order in book.quotes.get(order.firm, ())


def _told(order: Order, report: tuple[bytes, ...]) -> Told | None:
    """What the report says, in the core's terms, or None if the order agrees with it."""
    order_id, cl_ord_id, code, quantity, filled, average = report
    status, lot, name = _STATUSES[code], order.lot, cl_ord_id.decode("latin-1")
    if not _stands(order):
        return None
    sign = -1 if order.spread is not None and order.spread.scale < 0 else 1
    total = order.quantity if status == "rejected" else int(quantity) * lot
    same = order.id and (order.status, order.quantity, order.filled) == (status, total, int(filled) * lot)
    if same and order.cl_ord_id == name and average_text(sign * order.value_cents, int(filled)) == average.decode():
        return None
    value_cents = sign * round(Decimal(average.decode()) * 100 * int(filled))
    return Told(int(order_id), name, status, total, int(filled) * lot, value_cents)
