"""Watching a client under test: waiting for it, filling its orders, holding its requests, and judging it."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from itertools import count
from typing import Annotated, TypeVar

from msgspec import Meta, Struct

from fixpit_core.model.refusal import Refusal
from fixpit_core.state.order import Order
from fixpit_gateway.api.context import Context
from fixpit_gateway.api.orders import OrderStory, order_story
from fixpit_gateway.api.route_table import Body, route
from fixpit_gateway.api.sessions import SessionView, expected_member, get_session
from fixpit_gateway.api.values import Price, Size, bad_field, moment, naming, net_cents
from fixpit_gateway.api.wire import Search, WireMessage
from fixpit_gateway.engine.members import Member
from fixpit_gateway.fix.dialect.messages import ADMIN_TYPES, INBOUND
from fixpit_gateway.storage import commands
from fixpit_gateway.telemetry.findings import FINDINGS

Found = TypeVar("Found")

_HOLDABLE = sorted(set(INBOUND) - set(ADMIN_TYPES) - {"j"})
_FAIR_WAIT_S = 0.1  # a shorter one is no evidence against the client
_syncs = count(1)


class Wait(Body):
    timeout: Annotated[float, Meta(ge=0, le=3600, description="Seconds of real time, and then 408.")] = 5


class Expectation(Wait, kw_only=True):
    msg_type: Annotated[str, Meta(min_length=1, max_length=8, examples=["D"])]
    fields: Annotated[str, Meta(description="What it must hold, between bars or SOHs.", examples=["54=1|38=10"])] = ""


class FillBody(Body):
    cl_ord_id: str
    quantity: Size
    price: Annotated[Price | None, Meta(description="By default, the order's limit.")] = None


class HoldBody(Body):
    msg_types: Annotated[list[str], Meta(min_length=1, examples=[["F", "G"]])]


class FindingView(Struct):
    session: str
    code: str
    time: datetime
    text: Annotated[str, Meta(description="What happened.")]
    why: str
    remedy: str
    message: Annotated[str, Meta(description="The FIX message concerned, as Latin-1; empty for garbled bytes.")]


class Findings(Struct):
    items: list[FindingView]


class Positions(Struct):
    positions: Annotated[dict[str, int], Meta(description="Net contracts by OSI symbol. A flat one is left out.")]


async def _until(context: Context, timeout: float, find: Callable[[], Found | None]) -> Found | None:
    """Look now, and again after each turn in which something crossed the wire."""
    sequencer, stirred = context.sequencer, asyncio.Event()
    listeners = sequencer.context.tap.listeners
    listeners.append(stirred.set)
    try:
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                while True:
                    with context.turn():
                        found = find()
                    if found is not None:
                        return found
                    stirred.clear()
                    await stirred.wait()
        return None
    finally:
        listeners.remove(stirred.set)


def _known(context: Context, session: str) -> Member | None:
    """Looking at a CompID that is yet to come takes none of the places for unknown sessions."""
    members = context.sequencer.dispatcher.members
    if session not in members.by_name:
        members.check_expected(session)
    return members.by_name.get(session)


def _logged_on(context: Context, session: str) -> Member | None:
    member = _known(context, session)
    return None if member is None or member.responder is None or member.responder.leaving else member


@route("POST", "/sessions/{session}/wait-logon")
async def wait_logon(context: Context, session: str, body: Wait) -> SessionView:
    """Wait until the session is logged on."""
    if await _until(context, body.timeout, lambda: _logged_on(context, session)) is None:
        raise Refusal("TIMED_OUT", f"{session} did not log on within {body.timeout:g} s")
    return get_session(context, session)


@route("POST", "/sessions/{session}/expect")
async def expect_message(context: Context, session: str, body: Expectation) -> WireMessage:
    """Wait for the oldest such message from the client, since the reset, that has not been returned before."""
    _known(context, session)
    search = Search(context.sequencer.context.tap, session, body.msg_type, body.fields)
    found = await _until(context, body.timeout, search.claim)
    if found is None:
        wanted = f"35={body.msg_type} {body.fields}".replace("\x01", "|").strip(" |")
        raise Refusal("TIMED_OUT", f"{session} sent no new {wanted} within {body.timeout:g} s")
    return found


@route("POST", "/sessions/{session}/sync")
async def sync_session(context: Context, session: str, body: Wait) -> SessionView:
    """Wait until the client has answered a TestRequest, and so has read all that came before it."""
    test_id = ""

    def answered() -> Member | None:
        nonlocal test_id
        member = _logged_on(context, session)
        if member is None:
            return None
        duties = member.duties
        if test_id in duties.answered:
            return None if duties.resending(member.next_in) else member
        if test_id not in duties.tests:  # or a resend has passed over it, or its connection has gone
            test_id = f"SYNC{next(_syncs)}"
            member.test(test_id)
        return None

    if await _until(context, body.timeout, answered) is not None:
        return get_session(context, session)
    member = _logged_on(context, session)
    if member is None:
        raise Refusal("TIMED_OUT", f"{session} is not logged on, so answered no TestRequest within {body.timeout:g} s")
    with context.turn():
        member.review_duties(body.timeout >= _FAIR_WAIT_S)
    owed = "ResendRequest" if member.duties.resending(member.next_in) else "TestRequest"
    raise Refusal("TIMED_OUT", f"{session} did not answer a {owed} within {body.timeout:g} s")


@route("POST", "/sessions/{session}/fill")
def fill_order(context: Context, session: str, body: FillBody) -> OrderStory:
    """Fill one of the session's orders against the house, whatever else is in the book."""
    member, exchange = _known(context, session), context.exchange
    order = None if member is None else exchange.order_index.find(member.owner, body.cl_ord_id)
    if order is None:
        raise Refusal("UNKNOWN_ORDER", f"{session} has no order with ClOrdID {body.cl_ord_id[:64]} today")
    if not isinstance(order, Order):
        raise Refusal("TOO_LATE", f"{body.cl_ord_id[:64]} was rejected, or has long been finished or replaced")
    cents = None if body.price is None else net_cents(exchange.settings, "price", body.price)
    with naming(BAD_PRICE="price", BAD_QUANTITY="quantity"):
        context.sequencer.execute(commands.HouseFill(order.id, body.quantity, cents))
    return order_story(order)


@route("POST", "/sessions/{session}/hold")
def hold_messages(context: Context, session: str, body: HoldBody) -> SessionView:
    """From now on, keep the client's messages of these types waiting, as well as those already held."""
    for code in body.msg_types:
        if code not in _HOLDABLE:
            raise bad_field("msg_types", f"'{code[:8]}' cannot be held; choose from {', '.join(_HOLDABLE)}")
    context.sequencer.execute(commands.Hold(expected_member(context, session).name, body.msg_types))
    return get_session(context, session)


@route("POST", "/sessions/{session}/release")
def release_messages(context: Context, session: str) -> SessionView:
    """End the hold, and act on what was held, in order."""
    context.sequencer.execute(commands.Release(expected_member(context, session).name))
    return get_session(context, session)


def _findings(members: list[Member]) -> Findings:
    items: list[FindingView] = []
    for member in members:
        member.review_duties(False)
        items += [
            FindingView(member.name, code, moment(wall_ns), text, *FINDINGS[code], raw.decode("latin-1"))
            for code, wall_ns, text, raw in member.findings
        ]
    return Findings(sorted(items, key=lambda finding: finding.time))


@route("GET", "/sessions/{session}/findings")
def get_findings(context: Context, session: str) -> Findings:
    """What the client has done wrong since the reset, oldest first."""
    member = _known(context, session)
    return _findings([] if member is None else [member])


@route("GET", "/findings")
def get_all_findings(context: Context) -> Findings:
    """Every session's findings."""
    return _findings(list(context.sequencer.dispatcher.members.by_name.values()))


@route("GET", "/sessions/{session}/positions")
def get_positions(context: Context, session: str) -> Positions:
    """The session's net contracts since the reset, legs included, after busts and corrections."""
    member = _known(context, session)
    return Positions({} if member is None else dict(sorted(member.owner.positions.items())))
