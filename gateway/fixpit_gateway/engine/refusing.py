"""Telling a client that its request was refused."""

from fixpit_core.model.refusal import Refusal
from fixpit_core.state.order import Order
from fixpit_gateway.engine.dispatcher import Dispatcher
from fixpit_gateway.engine.members import Member
from fixpit_gateway.fix.codec.message import Fields, Message
from fixpit_gateway.fix.session import rejects
from fixpit_gateway.market_data import prices, reference, states
from fixpit_gateway.translate.quotes import quote_rejection
from fixpit_gateway.translate.refusals import (
    cancel_reject,
    mass_cancel_report,
    order_rejection,
    repeat_rejection,
    reply_route,
)
from fixpit_gateway.translate.risk import kill_response


def refuse(dispatcher: Dispatcher, member: Member, message: Message, refusal: Refusal) -> None:
    code, form, exchange = message.type, member.format, dispatcher.exchange
    dispatcher.counters.count_refusal(refusal.code)
    if code in ("D", "AB"):
        _reject_order(dispatcher, member, message, message, refusal)
    elif code in ("s", "As") and message.entries(552):
        for side in message.entries(552):
            _reject_order(dispatcher, member, message, side, refusal)
    elif code in ("F", "G", "AC"):
        _reject_change(dispatcher, member, message, refusal)
    elif code in ("S", "i", "Z"):
        member.answer(message, "b", quote_rejection(form, message, refusal))
    elif code == "q" and not form.stock_fix42:
        report_id = exchange.ledger.next_exec_id()
        member.answer(message, "r", mass_cancel_report(form, message, report_id, refusal, dispatcher.stamp()))
    elif code == "UDA" and form.phlx:
        member.answer(message, "UDB", kill_response(message, member.owner.firm, refusal))
    elif code == "V":
        member.answer(message, "Y", prices.rejection(message, refusal))
    elif code == "x" and not form.stock_fix42:
        member.answer(message, "y", reference.list_rejection(member, message, refusal))
    elif code == "c":
        member.answer(message, "d", reference.rejection(member, message, refusal))
    elif code == "e" and not form.stock_fix42:  # whose SecurityStatus has no Text
        member.answer(message, "f", states.rejection(form, exchange.listings, message, refusal))
    else:
        rejects.business_reject(member, message, rejects.OTHER, str(refusal))


def _reject_change(dispatcher: Dispatcher, member: Member, message: Message, refusal: Refusal) -> None:
    order_index, named = dispatcher.exchange.order_index, message.get(41)
    found = order_index.find_meant(member.owner, named)
    if isinstance(found, Order):
        if order_index.find(member.owner, named) is None:  # matrix D.2.c
            refusal = Refusal("STALE_ID", f"{named} was refused, so the order's ClOrdID is still {found.cl_ord_id}")
            named = found.cl_ord_id
        order_index.add_refused(found, message.cl_ord_id)
    body = cancel_reject(member.format, message, named, found, refusal, dispatcher.stamp())
    member.send("9", reply_route(message, found) + member.with_pending_state(body, found))


def _reject_order(dispatcher: Dispatcher, member: Member, message: Message, order: Fields, refusal: Refusal) -> None:
    exchange, stamp = dispatcher.exchange, dispatcher.stamp()
    used = order.get(11) in member.owner.ids
    first = exchange.order_index.find_meant(member.owner, order.get(11)) if used else None
    rejection = exchange.reject(member.owner, order.get(11), str(refusal))
    exec_id = exchange.ledger.next_exec_id()
    for reader in dict.fromkeys([member, *dispatcher.members.copied_to(member.owner.firm)]):
        if first is None or first.status == "rejected":
            body = order_rejection(reader.format, exchange.listings, message, order, rejection, exec_id, stamp)
        else:
            body = repeat_rejection(reader.format, exchange.listings, message, order, first, rejection, exec_id, stamp)
            body = reader.with_pending_state(body, first)
        reader.send("8", message.return_route() + body if reader is member else body)
