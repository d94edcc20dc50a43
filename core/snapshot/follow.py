"""Bringing orders into line with what their owners were told, when recovery has worked out something else."""

from typing import NamedTuple

from core import handling
from core.arrival import resume
from core.exchange import Exchange
from core.order import Order, Status
from core.series_book import SeriesBook


class Told(NamedTuple):
    order_id: int
    cl_ord_id: str
    status: Status
    quantity: int
    filled: int
    value_cents: int


def follow(exchange: Exchange, differences: list[tuple[Order, Told]]) -> None:
    """An order whose id is 0 is not yet known to the exchange. All leave their books before any returns."""
    ledger = exchange.ledger
    returning: list[tuple[Order, bool]] = []
    for order, told in differences:
        unelected = order.place == "stop" or (order.stop_cents != 0 and not order.id and not told.filled)
        _restate(exchange, order, told)
        if order.here:
            returning.append((order, unelected))
    for order, unelected in returning:
        book = order.book
        if order.role == "cross" or order.role == "response" or order.immediate:
            ledger.cancel(order, "RECOVERY: it cannot rest, and recovery could not resume its auction or its trade")
        elif unelected or not isinstance(book, SeriesBook):
            handling.place(ledger, order)
        else:
            resume(ledger, book, order)
    for order, _ in differences:
        handling.settle(ledger, order.book)


def _restate(exchange: Exchange, order: Order, told: Told) -> None:
    ledger, registry, routed = exchange.ledger, exchange.registry, order.routed
    order.book.withdraw(order)
    if not order.id:
        order.id = told.order_id
        ledger.stamp(order)
    elif not order.live:
        registry.finished.remove(order)
    order.cl_ord_id, order.status, order.quantity = told.cl_ord_id, told.status, told.quantity
    order.filled, order.value_cents, order.pending_cancel = told.filled, told.value_cents, None
    order.here = max(0, told.quantity - told.filled - routed) if order.live else 0
    registry.add(order)
    ledger.note(order, "", "restated in recovery to agree with the reports that had been sent")
    if not order.live:
        order.route_due_ns = 0
        registry.retire(order)
