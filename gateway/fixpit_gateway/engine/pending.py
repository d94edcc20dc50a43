"""Pending Cancel and Pending Replace, for the sessions that ask for them."""

from fixpit_core.state.events import Report
from fixpit_core.state.order import Order
from fixpit_gateway.engine.dispatcher import Dispatcher
from fixpit_gateway.engine.members import Member
from fixpit_gateway.engine.order_entry import is_repeat
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.translate.codes import PENDING_STATES
from fixpit_gateway.translate.refusals import reply_route
from fixpit_gateway.translate.reports import execution_report
from fixpit_gateway.translate.rewriting import body_of, fields_of


def pending_reports(
    dispatcher: Dispatcher, member: Member, message: Message, mark: str = ""
) -> list[tuple[Member, str]]:
    """Each with its reader. They show the order as it stands, so make them before acting on the request."""
    state, exchange = PENDING_STATES.get(message.type), dispatcher.exchange
    order = exchange.order_index.find(member.owner, message.get(41)) if state else None
    if state is None or not isinstance(order, Order) or dispatcher.context.muted:
        return []
    # The exchange gives it no ExecID, so that its own are the same whatever the sessions ask for.
    changes = {
        "11": message.cl_ord_id,
        "17": f"{order.id}P{exchange.ledger.last_exec_id}{mark}",
        "150": state,
        "39": state,
    }
    report = Report("new", order, 0)
    report.orig_cl_ord_id = order.cl_ord_id
    routes, stamp = {member: reply_route(message, order)}, dispatcher.stamp()
    return [
        (reader, routes.get(reader, "") + body_of(fields_of(execution_report(reader.format, report, stamp)) | changes))
        for reader in [member, *dispatcher.members.copied_to(member.owner.firm)]
        if reader.pending_states
    ]


def announce_pending(dispatcher: Dispatcher, member: Member, message: Message) -> bool:
    """Tell of a request that is being held. Return whether it is a cancel or a replace of a live order."""
    order = dispatcher.exchange.order_index.find(member.owner, message.get(41))
    if (
        message.type not in PENDING_STATES
        or not isinstance(order, Order)
        or not order.live
        or is_repeat(member, message)
    ):
        return False
    for reader, body in pending_reports(dispatcher, member, message, f"H{message.get(34)}"):
        reader.send("8", body)
    return True
