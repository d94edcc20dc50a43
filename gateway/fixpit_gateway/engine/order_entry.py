"""Acting on a client's orders, crosses, cancels and status requests."""

from __future__ import annotations

from typing import TYPE_CHECKING

from core.events import Report
from core.order import Order
from core.refusal import Refusal
from gateway.fix.message import Message
from gateway.fix.wire import optional, text_field
from gateway.members import Member
from gateway.translate.codes import SIDES
from gateway.translate.instruments import series_named
from gateway.translate.numbers import average_text
from gateway.translate.orders import read_cross, read_order
from gateway.translate.refusals import echoed_instrument, mass_cancel_report
from gateway.translate.reports import execution_report

if TYPE_CHECKING:
    from gateway.desk import Desk


def is_repeat(member: Member, message: Message) -> bool:
    """Whether this is marked as perhaps sent before, and was."""
    if message.get(97) != "Y" and message.get(43) != "Y":
        return False
    return any(fields.get(11) in member.owner.ids for fields in [message, *message.entries(552)])


def enter(desk: Desk, member: Member, message: Message) -> None:
    desk.exchange.submit(read_order(desk.exchange, member.owner, message))


def cross(desk: Desk, member: Member, message: Message) -> None:
    kind, sides = read_cross(desk.exchange, member.owner, message)
    desk.exchange.cross(kind, sides)


def cancel(desk: Desk, member: Member, message: Message) -> None:
    desk.exchange.cancel(member.owner, message.get(41), message.get(11))


def replace(desk: Desk, member: Member, message: Message) -> None:
    desk.exchange.replace(message.get(41), read_order(desk.exchange, member.owner, message))


def mass_cancel(desk: Desk, member: Member, message: Message) -> None:
    scope = message.get(530)
    orders = [o for o in _open_orders(desk, member, message, scope) if o.role != "cross" and o.pending_cancel is None]
    if not member.style.stock_fix42:
        member.send("r", mass_cancel_report(desk, member, message, f"531={scope}\x01533={len(orders)}\x01", ""))
    desk.exchange.cancel_all(orders, f"MASS_CANCEL: cancelled by request {message.get(11)}")


def status(desk: Desk, member: Member, message: Message) -> None:
    found = desk.exchange.registry.find(member.owner, message.get(11))
    if isinstance(found, Order):
        body = execution_report(member.style, Report("status", found, 0), desk.stamp())
    elif found is None:
        text = f"UNKNOWN_ORDER: {member.name} has no order with ClOrdID {message.get(11)} today"
        body = _no_such_order(desk, member, message, text)
    else:
        leaves = found.quantity - found.filled if found.status in ("new", "partial") else 0
        progress = f"38={found.quantity}\x0114={found.filled}\x01151={leaves}\x01"
        progress += f"6={average_text(found.value_cents, found.filled)}\x01"
        body = _bare_status(desk, member, message, str(found.order_id), found.status) + progress
        if found.status == "rejected":
            body += _why_rejected(desk, found.order_id)
    member.send("8", body if member.style.stock_fix42 else body + optional(790, message.get(790)))


def mass_status(desk: Desk, member: Member, message: Message) -> None:
    orders, style = _open_orders(desk, member, message, str(int(message.get(585)))), member.style
    bodies = [execution_report(style, Report("status", order, 0), desk.stamp()) for order in orders]
    bodies = bodies or [_no_such_order(desk, member, message, "NO_OPEN_ORDERS: no open order matches the request")]
    for number, body in enumerate(bodies, 1):
        place = f"584={message.get(584)}\x01911={len(orders)}\x01912={'Y' if number == len(bodies) else 'N'}\x01"
        member.send("8", body if style.stock_fix42 else body + place)


def _open_orders(desk: Desk, member: Member, message: Message, scope: str) -> list[Order]:
    """The session's own, oldest first: in one series (1), in one class (2), or anywhere."""
    listings = desk.exchange.listings
    orders = [order for order in member.owner.live if order.role != "quote"]
    if scope == "1":
        symbol = listings.peek(series_named(listings, message.series_key()).symbol).symbol
        orders = [order for order in orders if order.book.symbol == symbol]
    elif scope == "2":
        if not (message.get(311) or message.get(55)):
            raise Refusal("UNKNOWN_CLASS", "name the class in UnderlyingSymbol(311)")
        option_class = listings.option_class(message.get(311) or message.get(55))
        orders = [order for order in orders if order.book.option_class is option_class]
    if message.get(54):
        orders = [order for order in orders if written_side(order) == SIDES.get(message.get(54))]
    return orders


def written_side(order: Order) -> int:
    return -order.side if order.spread is not None and order.spread.scale < 0 else order.side


def _why_rejected(desk: Desk, order_id: int) -> str:
    """The Text of the rejection, while it is remembered."""
    for rejection in reversed(desk.exchange.ledger.rejections):
        if rejection[0] == order_id:
            return text_field(rejection[4])
    return ""


def _no_such_order(desk: Desk, member: Member, message: Message, text: str) -> str:
    nothing = "103=5\x0138=0\x0114=0\x01151=0\x016=0\x01"
    return _bare_status(desk, member, message, "NONE", "rejected") + nothing + text_field(text)


def _bare_status(desk: Desk, member: Member, message: Message, order_id: str, order_status: str) -> str:
    style = member.style
    return (
        f"37={order_id}\x0111={message.get(11) or 'NONE'}\x0117=0\x01{style.states['status'][order_status]}"
        f"{echoed_instrument(desk.exchange.listings, style, message)}54={message.get(54) or '1'}\x01"
        f"60={desk.stamp()}\x01"
    )
