"""Noting a client's mistakes with ClOrdIDs and in naming its orders, whether or not the request is then refused."""

from __future__ import annotations

from typing import Final

from fixpit_core.exchange.exchange import Exchange
from fixpit_core.model.refusal import Refusal
from fixpit_core.state.notes import Ended
from fixpit_core.state.order import Order
from fixpit_core.state.order_index import OrderIndex
from fixpit_gateway.common.cache import remember
from fixpit_gateway.engine import strict
from fixpit_gateway.engine.members import Member
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.translate.codes import SIDES

_ANY: Final = ""
_REMEMBERED: Final = 20_000
_agreeing: Final[dict[object, str]] = {}  # a series' token, and the book that it was last right for


def note_mistakes(exchange: Exchange, member: Member, message: Message) -> None:
    code = message.type
    if code == "D" or code == "AB":
        _check_unused(member, message, message.cl_ord_id)
    elif code == "F" or code == "G" or code == "AC":
        _check_unused(member, message, message.cl_ord_id)
        _check_amendment(exchange, member, message)
    elif code == "s" or code == "As":
        for side in message.entries(552):
            _check_unused(member, message, side.get(11))


def _check_unused(member: Member, message: Message, cl_ord_id: str) -> None:
    owner = member.owner
    used = cl_ord_id in owner.ids or cl_ord_id in owner.refused_ids
    if used and not message.marked_resent:
        member.note_finding("DUPLICATE_CL_ORD_ID", f"it used ClOrdID {cl_ord_id} again", message.without_secrets)


def _check_amendment(exchange: Exchange, member: Member, message: Message) -> None:
    named, order_id = message.get(41), message.get(37)
    order = exchange.order_index.find_meant(member.owner, named)
    if not isinstance(order, Order):
        return
    if named != order.cl_ord_id and _was_replaced(exchange.order_index, order, named):
        what = f"it named order {order.id} as {named}, which a replace had retired; it is now {order.cl_ord_id}"
        member.note_finding("STALE_ORIG_CL_ORD_ID", what, message.without_secrets)
    try:
        _check_same_order(exchange, order, message)
    except Refusal as refusal:
        member.note_finding("AMEND_MISMATCH", refusal.advice, message.without_secrets)
    else:
        if order_id and order_id not in (str(order.id), "NONE", "0"):
            what = f"OrderID(37) is {order_id}, but {order.cl_ord_id} is order {order.id}"
            member.note_finding("AMEND_MISMATCH", what, message.without_secrets)


def _check_same_order(exchange: Exchange, order: Order, message: Message) -> None:
    token, side = message.series_token(), message.get(54)
    book = order.book
    symbol = _agreeing.get(token)
    if symbol is None or (symbol != book.symbol and symbol != _ANY) or (side and SIDES.get(side) != order.written_side):
        strict.check_same_order(exchange.listings, order, message)
        remember(_agreeing, token, book.symbol if any(message.series_key()) else _ANY, _REMEMBERED)


def _was_replaced(index: OrderIndex, order: Order, named: str) -> bool:
    if named not in order.former_ids:  # a refused or waiting request's, unless it is too old to lead to the order
        found = index.find(order.owner, named)
        return found is not None and found is not order
    cancelled_on_request = any(isinstance(note, Ended) and not note.reason for note in order.story)
    return named != order.former_ids[-1] or not cancelled_on_request
