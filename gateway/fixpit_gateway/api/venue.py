"""The venue as a whole: its clock, its day, and starting again."""

from datetime import date, datetime
from typing import Annotated

from msgspec import Meta, Struct

from core.book import State
from core.refusal import Refusal
from core.settings import Opening
from gateway import commands
from gateway.about import BUILD, VERSION
from gateway.api.context import Context
from gateway.api.routing import Body, route
from gateway.api.values import bad_field, moment
from gateway.fix.faults import Faults
from gateway.storage.snapshots import state_hash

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
    )


@route("GET", "/state-hash")
def get_state_hash(context: Context) -> StateHash:
    """A digest of the whole exchange, to compare two runs or one before and after a restart."""
    return StateHash(state_hash(context.venue.desk))


@route("POST", "/clock/advance")
def advance_clock(context: Context, body: Step) -> VenueView:
    """Move the manual clock on, firing each timer that falls due."""
    if not context.venue.manual:
        raise Refusal("WALL_CLOCK", 'this venue follows the wall clock; set clock = "manual" to move it by hand')
    to_ns = context.exchange.ledger.now_ns + body.ms * 1_000_000
    if moment(to_ns).year > _LAST_YEAR:
        raise bad_field("ms", f"the clock cannot go beyond {_LAST_YEAR}")
    if body.ms > context.bots.longest_advance_ms:
        most = context.bots.longest_advance_ms
        raise bad_field("ms", f"the bots play every tick, so advance by at most {most} a call, or raise bots.tick_ms")
    context.bots.advance(to_ns)
    return get_venue(context)


@route("POST", "/day/end")
def end_day(context: Context) -> VenueView:
    """Expire day orders and quotes, and start the next trading day."""
    context.venue.execute(commands.EndDay())
    context.bots.refresh()
    return get_venue(context)


@route("POST", "/reset")
def reset(context: Context) -> VenueView:
    """Put the market and the manual clock back as at first start, and clear all faults. Sessions stay logged on."""
    context.venue.execute(commands.Reset())
    for member in context.venue.desk.members.by_name.values():
        member.faults = Faults()
        if member.link is not None and member.link.outflow.waiting:
            member.link.outflow.release()
    context.bots.prime()
    context.collector.sweep()
    return get_venue(context)
