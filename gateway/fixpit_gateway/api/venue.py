"""The venue as a whole: its clock, its day, and starting again."""

import asyncio
from collections.abc import Iterator
from datetime import date, datetime
from typing import Annotated

from msgspec import Meta, Struct

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.settings import Opening
from fixpit_core.snapshot.save import state_hash
from fixpit_core.state.book import State
from fixpit_gateway.about import BUILD, VERSION
from fixpit_gateway.api.context import Context
from fixpit_gateway.api.replay import ReplayView, replay_view
from fixpit_gateway.api.route_table import Body, route
from fixpit_gateway.api.values import bad_field, moment
from fixpit_gateway.fix.session.faults import Faults
from fixpit_gateway.storage import commands

_LAST_YEAR = 2098


class VenueView(Struct):
    comp_id: str
    version: str
    build: str
    fix_address: str
    tls: bool
    clock: str
    now: datetime
    trading_day: date
    phase: State
    opening: Opening
    bots: bool
    list_on_demand: bool
    replay: ReplayView | None


class Step(Body):
    ms: Annotated[int, Meta(ge=0, le=366 * 86_400_000)]


class StateHash(Struct):
    sha256: str


@route("GET", "/venue")
def get_venue(context: Context) -> VenueView:
    """What this venue is, and its market time."""
    setup, exchange = context.config.setup, context.exchange
    return VenueView(
        comp_id=setup.comp_id,
        version=VERSION,
        build=BUILD,
        fix_address=context.fix_address,
        tls=context.config.tls is not None,
        clock=setup.clock,
        now=moment(exchange.ledger.now_ns),
        trading_day=exchange.listings.today,
        phase=exchange.day.phase,
        opening=setup.settings.opening,
        bots=context.config.bots.enabled,
        list_on_demand=setup.settings.list_on_demand,
        replay=replay_view(context),
    )


@route("GET", "/state-hash")
def get_state_hash(context: Context) -> StateHash:
    """A digest of the whole exchange, to compare two runs or one before and after a restart."""
    return StateHash(state_hash(context.sequencer.dispatcher.exchange))


@route("POST", "/clock/advance")
async def advance_clock(context: Context, body: Step) -> VenueView:
    """Move the manual clock on, firing each timer that falls due."""
    if not context.sequencer.manual:
        raise Refusal("WALL_CLOCK", 'this venue follows the wall clock; set clock = "manual" to move it by hand')
    async with context.clock_in_use:
        to_ns = _end_of(context, body)
        if context.player is None:
            with context.turn():
                context.bots.advance(to_ns)
        else:
            await _in_turns(context, context.player.advance(to_ns), give_way=True)
        return get_venue(context)


def _end_of(context: Context, body: Step) -> int:
    to_ns = context.exchange.ledger.now_ns + body.ms * 1_000_000
    if moment(to_ns).year > _LAST_YEAR:
        raise bad_field("ms", f"the clock cannot go beyond {_LAST_YEAR}")
    if body.ms > context.bots.longest_advance_ms:
        most = context.bots.longest_advance_ms
        raise bad_field("ms", f"the bots play every tick, so advance by at most {most} a call, or raise bots.tick_ms")
    return to_ns


async def _in_turns(context: Context, steps: Iterator[None], give_way: bool) -> None:
    """The sessions are served between the steps."""
    while True:
        with context.turn():
            if next(steps, True):
                return
        await asyncio.sleep(0)
        if give_way and context.resets_waiting:
            raise Refusal("INTERRUPTED", "the venue was reset before the clock got there")


@route("POST", "/day/end")
def end_day(context: Context) -> VenueView:
    """Expire day orders and quotes, and start the next trading day."""
    context.sequencer.execute(commands.EndDay())
    context.bots.refresh()
    return get_venue(context)


@route("POST", "/reset")
async def reset(context: Context) -> VenueView:
    """Put the market and the manual clock back as at first start, and clear all faults. Sessions stay logged on."""
    context.resets_waiting += 1
    try:
        await context.clock_in_use.acquire()
    finally:
        context.resets_waiting -= 1
    try:
        with context.turn():
            _start_again(context)
        if context.player is not None:
            await _in_turns(context, context.player.cue(), give_way=False)
        with context.turn():
            context.bots.prime()
            context.chores.sweep()
    finally:
        context.clock_in_use.release()
    return get_venue(context)


def _start_again(context: Context) -> None:
    context.sequencer.execute(commands.Reset())
    for member in context.sequencer.dispatcher.members.by_name.values():
        member.faults = Faults()
        if member.responder is not None and member.responder.send_queue.waiting:
            member.responder.send_queue.release()
    context.sequencer.context.tap.clear()
