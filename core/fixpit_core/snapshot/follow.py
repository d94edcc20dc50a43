"""Bringing orders into line with what their owners were told, when recovery has worked out something else."""

from typing import NamedTuple

from core import handling
from core.arrival import resume
from core.exchange import Exchange
from core.order import Order, Status
from core.series_book import SeriesBook
from core.terms import Spread, Terms


class Instructions(NamedTuple):
    """What a replace can change, besides the quantity."""

    limit_cents: int
    stop_cents: int
    terms: Terms
    spread: Spread | None


def instructions_of(order: Order) -> Instructions:
    return Instructions(order.limit_cents, order.stop_cents, order.terms, order.spread)


class Told(NamedTuple):
    order_id: int
    cl_ord_id: str
    status: Status
    quantity: int
    filled: int
    value_cents: int
    instructions: Instructions | None = None


def as_it_stands(order: Order) -> Told:
    progress = (order.quantity, order.filled, order.value_cents)
    return Told(order.id, order.cl_ord_id, order.status, *progress, instructions_of(order))


def discard(exchange: Exchange, order_ids: range) -> None:
    """Take orders away as if they had never come, so that their ids are free."""
    registry = exchange.registry
    orders = [registry.orders[order_id] for order_id in order_ids if order_id in registry.orders]
    exchange.operator_cancel(orders)
    for order in orders:
        if registry.orders.pop(order.id, None) is not None:
            registry.finished.remove(order)
        for cl_ord_id in (order.cl_ord_id, *order.former_ids):
            if order.owner.ids.get(cl_ord_id) is order:
                del order.owner.ids[cl_ord_id]


def follow(exchange: Exchange, differences: list[tuple[Order, Told]]) -> None:
    """An order whose id is 0 is not yet known to the exchange. All leave their books before any returns."""
    ledger = exchange.ledger
    returning: list[tuple[Order, bool]] = []
    for order, told in differences:
        unelected = order.place == "stop" or (order.stop_cents != 0 and not order.id and not told.filled)
        _restate(exchange, order, told)
        if order.here:
            returning.append((order, unelected))
    if differences:
        exchange.registry.orders = dict(sorted(exchange.registry.orders.items()))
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
    if order.owner.ids.get(order.cl_ord_id) is order and order.cl_ord_id != told.cl_ord_id:
        order.former_ids = (*order.former_ids, order.cl_ord_id)
    if told.instructions is not None and told.instructions != instructions_of(order):
        order.limit_cents, order.stop_cents, terms, order.spread = told.instructions
        order.adopt(terms)
    order.cl_ord_id, order.status, order.quantity = told.cl_ord_id, told.status, told.quantity
    order.filled, order.value_cents, order.pending_cancel = told.filled, told.value_cents, None
    order.here = max(0, told.quantity - told.filled - routed) if order.live else 0
    registry.add(order)
    ledger.note(order, "", "restated in recovery to agree with the reports that had been sent")
    if not order.live:
        order.route_due_ns = 0
        registry.retire(order)
