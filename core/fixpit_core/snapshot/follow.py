"""Bringing orders into line with what their owners were told, when recovery has worked out something else."""

from typing import NamedTuple

from fixpit_core.exchange.exchange import Exchange
from fixpit_core.exchange.families import rules_for, settle
from fixpit_core.model.calendar import MIDNIGHT, date_at, moment_ns
from fixpit_core.model.terms import Spread, Terms
from fixpit_core.state.events import Trade
from fixpit_core.state.order import Order, Status


class Instructions(NamedTuple):
    """What a replace can change, besides the quantity."""

    limit_cents: int
    stop_cents: int
    terms: Terms
    spread: Spread | None


def instructions_of(order: Order) -> Instructions:
    return Instructions(order.own_limit_cents, order.stop_cents, order.terms, order.spread)


class Told(NamedTuple):
    order_id: int
    cl_ord_id: str
    status: Status
    quantity: int
    filled: int
    value_cents: int
    instructions: Instructions | None = None


def discard(exchange: Exchange, order_ids: range) -> None:
    """Take orders away as if they had never come, so that their ids are free."""
    order_index = exchange.order_index
    orders = [order_index.orders[order_id] for order_id in order_ids if order_id in order_index.orders]
    exchange.operator_cancel(orders)
    for order in orders:
        order.move_position(-order.filled)
        if order_index.orders.pop(order.id, None) is not None:
            order_index.finished.remove(order)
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
        if order.available:
            returning.append((order, unelected))
    if differences:
        exchange.order_index.orders = dict(sorted(exchange.order_index.orders.items()))
    for order, unelected in returning:
        rules = rules_for(ledger, order.book)
        auction = order.book.auction
        if auction is not None and auction.id == order.terms.auction_id:
            order.role = "response"
            rules.place(order)
        elif order.role == "cross" or order.role == "response" or order.terms.auction_id or order.immediate:
            ledger.cancel(order, "RECOVERY: it cannot rest, and recovery could not resume its auction or its trade")
        elif unelected:
            rules.place(order)
        else:
            rules.resume(order)
    for order, _ in differences:
        settle(ledger, order.book)


def _restate(exchange: Exchange, order: Order, told: Told) -> None:
    ledger, order_index, routed = exchange.ledger, exchange.order_index, order.routed
    order.book.withdraw(order)
    if not order.id:
        order.id = told.order_id
        ledger.stamp(order)
    elif not order.live:
        order_index.finished.remove(order)
    if order.owner.ids.get(order.cl_ord_id) is order and order.cl_ord_id != told.cl_ord_id:
        order.former_ids = (*order.former_ids, order.cl_ord_id)
    if told.instructions is not None and told.instructions != instructions_of(order):
        order.leave_range()
        order.limit_cents, order.stop_cents, terms, order.spread = told.instructions
        order.adopt(terms)
    order.cl_ord_id, order.status, order.quantity = told.cl_ord_id, told.status, told.quantity
    order.move_position(told.filled - order.filled)
    order.filled, order.value_cents, order.pending_cancel = told.filled, told.value_cents, None
    order.available = max(0, told.quantity - told.filled - routed) if order.live else 0
    order_index.add(order)
    ledger.note(order, "", "restated in recovery to agree with the reports that had been sent")
    if not order.live:
        order.route_due_ns = 0
        order_index.retire(order)


def replace_trades(exchange: Exchange, after_id: int, trades: list[Trade]) -> None:
    """Put these, in order, in the place of every trade since `after_id`."""
    ledger, books = exchange.ledger, exchange.listings.books
    today_ns = moment_ns(min(exchange.listings.today, date_at(ledger.now_ns)), MIDNIGHT)
    changes: list[tuple[Trade, int]] = []
    while ledger.trades and ledger.trades[-1].id > after_id:
        changes.append((ledger.trades.pop(), -1))
    for trade in trades:
        after_id = trade.id = after_id + 1
        ledger.trades.append(trade)
        changes.append((trade, 1))
    ledger.last_trade_id = max(ledger.last_trade_id, after_id)
    last_cents = {trade.symbol: trade.cents for trade in ledger.trades if trade.quantity}
    for trade, sign in changes:
        book = books.get(trade.symbol)
        if book is not None:
            book.last_cents = last_cents.get(book.symbol)
            book.volume = max(0, book.volume + sign * trade.quantity * (trade.time_ns >= today_ns))
