"""Acting on a client's orders, crosses, cancels and status requests."""

from __future__ import annotations

from fixpit_core.model.refusal import Refusal
from fixpit_core.state.order import Order
from fixpit_core.state.order_index import Outcome
from fixpit_gateway.engine import strict
from fixpit_gateway.engine.dispatcher import Dispatcher
from fixpit_gateway.engine.members import Member
from fixpit_gateway.fix.codec.chosen import sequence_number
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.translate import nasdaq_orders
from fixpit_gateway.translate.instruments import Name, series_named, underlying_named
from fixpit_gateway.translate.orders import read_cross, read_order, side_of
from fixpit_gateway.translate.refusals import mass_cancel_report, reply_route
from fixpit_gateway.translate.status import (
    no_such_order,
    outcome_report,
    place_in_mass_status,
    status_report,
    status_request_id,
)


def is_repeat(member: Member, message: Message) -> bool:
    """Whether this is marked as perhaps sent before, and was. The nasdaq dialect needs no mark."""
    if not message.marked_resent and not member.nasdaq:
        return False
    return any(fields.get(11) in member.owner.ids for fields in [message, *message.entries(552)])


def order_in(dispatcher: Dispatcher, member: Member, message: Message) -> Order:
    """The order that a new order or a replace asks for, in the session's dialect."""
    exchange = dispatcher.exchange
    if not member.nasdaq:
        return read_order(exchange, member.owner, message)
    nasdaq_orders.check(message)
    former = exchange.order_index.find(member.owner, message.get(41))
    order = read_order(exchange, member.owner, message)
    nasdaq_orders.add_terms(order, message, message, former.terms if isinstance(former, Order) else None)
    return order


def enter(dispatcher: Dispatcher, member: Member, message: Message) -> None:
    dispatcher.exchange.submit(order_in(dispatcher, member, message))


def cross(dispatcher: Dispatcher, member: Member, message: Message) -> None:
    if member.nasdaq:
        nasdaq_orders.check(message)
    kind, sides = read_cross(dispatcher.exchange, member.owner, message)
    if member.nasdaq:
        for order, entry in zip(sides, message.entries(552), strict=True):
            nasdaq_orders.add_terms(order, message, entry)
    dispatcher.exchange.cross(kind, sides)


def cancel(dispatcher: Dispatcher, member: Member, message: Message) -> None:
    if member.settings.strict:
        _check_strictly(dispatcher, member, message)
    if member.nasdaq:
        nasdaq_orders.check(message)
    dispatcher.exchange.cancel(member.owner, message.get(41), message.cl_ord_id)


def replace(dispatcher: Dispatcher, member: Member, message: Message) -> None:
    if member.settings.strict:
        _check_strictly(dispatcher, member, message)
    dispatcher.exchange.replace(message.get(41), order_in(dispatcher, member, message))


def _check_strictly(dispatcher: Dispatcher, member: Member, message: Message) -> None:
    order = dispatcher.exchange.order_index.find(member.owner, message.get(41))
    if isinstance(order, Order) and order.live:
        strict.check_latest_id(order, message)
        if message.type == "F":  # a replace is held to its order's series and side in every session
            strict.check_same_order(dispatcher.exchange.listings, order, message)


def mass_cancel(dispatcher: Dispatcher, member: Member, message: Message) -> None:
    scope = message.get(530)
    orders = [
        o for o in _open_orders(dispatcher, member, message, scope) if o.role != "cross" and o.pending_cancel is None
    ]
    if not member.format.stock_fix42:
        report_id = dispatcher.exchange.ledger.next_exec_id()
        member.answer(
            message, "r", mass_cancel_report(member.format, message, report_id, len(orders), dispatcher.stamp())
        )
    dispatcher.exchange.cancel_all(orders, f"MASS_CANCEL: cancelled by request {message.cl_ord_id}")


def status(dispatcher: Dispatcher, member: Member, message: Message) -> None:
    exchange, form, stamp = dispatcher.exchange, member.format, dispatcher.stamp()
    found = _asked_after(dispatcher, member, message)
    if isinstance(found, Order):
        if member.settings.strict:
            strict.check_same_order(exchange.listings, found, message)
        body = member.with_pending_state(status_report(form, found, stamp), found)
    elif found is None:
        ids = [f"{name} {message.get(tag)}" for tag, name in ((11, "ClOrdID"), (37, "OrderID")) if message.get(tag)]
        text = f"UNKNOWN_ORDER: {member.name} has no order with {' and '.join(ids)} today"
        body = no_such_order(form, exchange.listings, message, text, stamp)
    else:
        rejection = exchange.ledger.rejection(found.order_id) if found.status == "rejected" else None
        body = outcome_report(form, exchange.listings, message, found, rejection, stamp)
    member.send("8", reply_route(message, found) + body + status_request_id(form, message))


def _asked_after(dispatcher: Dispatcher, member: Member, message: Message) -> Order | Outcome | None:
    """An OrderID that the venue cannot have given, such as NONE, is a client's way to say that it has none."""
    index, order_id = dispatcher.exchange.order_index, max(0, sequence_number(message.get(37)))
    if not message.cl_ord_id:
        return index.find_by_id(member.owner, order_id)
    found = index.find(member.owner, message.cl_ord_id)
    if found is not None and order_id and order_id != (found.id if isinstance(found, Order) else found.order_id):
        return None
    return found


def mass_status(dispatcher: Dispatcher, member: Member, message: Message) -> None:
    orders = _open_orders(dispatcher, member, message, str(int(message.get(585))))
    form, stamp = member.format, dispatcher.stamp()
    bodies = [reply_route(message, o) + member.with_pending_state(status_report(form, o, stamp), o) for o in orders]
    if not bodies:
        text = "NO_OPEN_ORDERS: no open order matches the request"
        bodies.append(message.return_route() + no_such_order(form, dispatcher.exchange.listings, message, text, stamp))
    for number, body in enumerate(bodies, 1):
        member.send("8", body + place_in_mass_status(form, message, len(orders), number == len(bodies)))


def _open_orders(dispatcher: Dispatcher, member: Member, message: Message, scope: str) -> list[Order]:
    """The session's own, oldest first: in one series (1), in one class (2), or anywhere."""
    listings = dispatcher.exchange.listings
    orders = [order for order in member.owner.live if order.role != "quote"]
    if scope == "1":
        symbol = listings.peek(series_named(listings, message.series_key()).symbol).symbol
        orders = [order for order in orders if order.book.symbol == symbol]
    elif scope == "2":
        name = Name(message.series_key())
        name.check_kind("CS", "MLEG")
        if not (underlying_named(message) or name.root):
            raise Refusal("UNKNOWN_CLASS", "name the class in UnderlyingSymbol(311)")
        option_class = listings.option_class(underlying_named(message) or name.root)
        orders = [order for order in orders if order.book.option_class is option_class]
    if message.get(54):
        side = side_of(message.get(54))
        orders = [order for order in orders if order.written_side == side]
    if message.get(1):
        orders = [order for order in orders if order.terms.account == message.get(1)]
    return orders
