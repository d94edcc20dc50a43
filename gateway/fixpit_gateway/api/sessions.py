"""FIX sessions, and breaking them on purpose."""

from typing import Annotated

from msgspec import Meta, Struct

from fixpit_core.model.refusal import Refusal
from fixpit_gateway.api.context import Context
from fixpit_gateway.api.route_table import Body, Page, Paging, page, route
from fixpit_gateway.api.values import Size
from fixpit_gateway.engine.members import Member
from fixpit_gateway.fix.codec.wire import split_frames
from fixpit_gateway.fix.session.responder import Responder
from fixpit_gateway.storage import commands

SequenceNumber = Annotated[int, Meta(ge=1, le=2**31 - 2)]


class FaultsBody(Body):
    drop: Annotated[Size, Meta(description="Application messages to leave undelivered.")] = 0
    garble: Annotated[Size, Meta(description="Application messages to deliver with a wrong CheckSum.")] = 0
    duplicate: Annotated[Size, Meta(description="Application messages to deliver again, as PossDup.")] = 0
    delay_ms: Annotated[int, Meta(ge=0, le=3_600_000, description="Wall-clock delay on all that is sent.")] = 0
    stop_heartbeats: Annotated[bool, Meta(description="Send none, even when tested, until it reconnects.")] = False
    reject_orders: Annotated[Size, Meta(description="Orders or crosses to reject as INJECTED_FAULT.")] = 0


class SessionView(Struct):
    comp_id: str
    firm: str
    configured: bool
    dialect: str
    drop_copy: bool
    floor_broker: bool
    logged_on: bool
    version: str | None
    address: str | None
    next_in: int
    next_out: int
    open_orders: int
    backlog_bytes: int
    faults: FaultsBody
    held_types: list[str]
    held: Annotated[int, Meta(description="How many of its messages are being held.")]
    findings: int


class Numbers(Body):
    next_in: Annotated[SequenceNumber, Meta(description="What the venue expects next.")] | None = None
    next_out: Annotated[SequenceNumber, Meta(description="What the venue sends next.")] | None = None


def _view(member: Member) -> SessionView:
    responder, faults = member.responder, member.faults
    return SessionView(
        comp_id=member.name,
        firm=member.owner.firm,
        configured=member.configured,
        dialect=member.settings.dialect,
        drop_copy=member.settings.drop_copy,
        floor_broker=member.settings.floor_broker,
        logged_on=responder is not None,
        version=member.version or None,
        address=None if responder is None else responder.address,
        next_in=member.next_in,
        next_out=member.next_out,
        open_orders=len(member.owner.live),
        backlog_bytes=0 if responder is None else responder.send_queue.backlog_bytes(),
        faults=FaultsBody(
            drop=faults.drop,
            garble=faults.garble,
            duplicate=faults.duplicate,
            delay_ms=faults.delay_ms,
            stop_heartbeats=faults.silent,
            reject_orders=member.orders_to_reject,
        ),
        held_types=sorted(member.held_types),
        held=len(member.held),
        findings=len(member.findings),
    )


def _member(context: Context, name: str) -> Member:
    member = context.sequencer.dispatcher.members.by_name.get(name)
    if member is None:
        raise Refusal("UNKNOWN_SESSION", f"{name[:64]} is not configured, and has never logged on")
    return member


def expected_member(context: Context, name: str) -> Member:
    """A session can be set up before its first Logon."""
    members = context.sequencer.dispatcher.members
    if name not in members.by_name:
        members.check_expected(name)
    return members.named(name)


def _responder(member: Member) -> Responder:
    if member.responder is None:
        raise Refusal("NOT_LOGGED_ON", f"{member.name} is not connected")
    return member.responder


@route("GET", "/sessions")
def list_sessions(context: Context, query: Paging) -> Page[SessionView]:
    """The configured sessions, and any others that have logged on."""
    return page(query, enumerate(context.sequencer.dispatcher.members.by_name.values()), _view)


@route("GET", "/sessions/{session}")
def get_session(context: Context, session: str) -> SessionView:
    """A session's connection, sequence numbers and faults."""
    return _view(_member(context, session))


@route("DELETE", "/sessions/{session}/orders")
def cancel_session_orders(context: Context, session: str) -> SessionView:
    """Cancel all of a session's orders and quotes, as the operator may under Rule 1091."""
    context.sequencer.execute(commands.CancelSession(_member(context, session).name))
    return get_session(context, session)


@route("POST", "/sessions/{session}/disconnect")
def disconnect_session(context: Context, session: str) -> SessionView:
    """Cut the connection, with no Logout."""
    member = _member(context, session)
    responder = _responder(member)
    for _, delayed in responder.send_queue.waiting:
        if isinstance(delayed, bytes) and delayed:
            member.duties.undelivered(split_frames(delayed))
    responder.send_queue.waiting.clear()
    responder.close("cut through the API")
    return get_session(context, session)


@route("POST", "/sessions/{session}/logout")
def log_out_session(context: Context, session: str) -> SessionView:
    """Send a Logout, and close once it is answered or a second has passed."""
    _responder(_member(context, session)).log_out("OPERATOR_LOGOUT: logged out through the API; log on again")
    return get_session(context, session)


@route("PUT", "/sessions/{session}/sequence")
def set_sequence_numbers(context: Context, session: str, body: Numbers) -> SessionView:
    """Set either sequence number. Lowering `next_out` forgets what could have been resent."""
    member = _member(context, session)
    context.sequencer.commit()
    if member.responder is not None and body.next_out and body.next_out > member.next_out:
        member.duties.miss(member.next_out, body.next_out - 1)
    member.renumber(body.next_in or member.next_in, body.next_out or member.next_out)
    if member.responder is not None:
        member.responder.forget_gap()
    return _view(member)


@route("PUT", "/sessions/{session}/faults")
def set_faults(context: Context, session: str, body: FaultsBody) -> SessionView:
    """Replace the session's faults. An empty body clears them, and delivers what a delay is holding."""
    member = expected_member(context, session)
    if body.reject_orders != member.orders_to_reject:
        context.sequencer.execute(commands.RejectNext(member.name, body.reject_orders))
    faults = member.faults
    faults.drop, faults.garble, faults.duplicate = body.drop, body.garble, body.duplicate
    faults.delay_ms, faults.silent = body.delay_ms, body.stop_heartbeats
    if member.responder is not None and not body.delay_ms:
        member.responder.send_queue.release()
        member.responder.tick()
    return _view(member)
