"""Where a replay of recorded quotes has got to."""

from datetime import datetime
from typing import Annotated, Literal

from msgspec import Meta, Struct

from fixpit_core.model.refusal import Refusal
from fixpit_gateway.api.context import Context
from fixpit_gateway.api.route_table import route
from fixpit_gateway.api.values import moment
from fixpit_gateway.chains.quotes import TREATMENTS


class ReplayView(Struct):
    file: str
    away_market: str
    state: Literal["playing", "ended", "stopped"]
    error: str | None
    speed: Annotated[float | None, Meta(description="Null on the manual clock.")]
    rows: int
    rows_played: int
    first_time: datetime | None
    last_time: datetime | None
    played_time: Annotated[datetime | None, Meta(description="Of the latest row that was played.")]
    next_time: datetime | None
    treated: dict[str, int]


def replay_view(context: Context) -> ReplayView | None:
    replay, setup, player = context.config.replay, context.config.setup.replay, context.player
    if replay is None or setup is None or player is None:
        return None
    position, recording = context.sequencer.dispatcher.replayed, replay.recording
    return ReplayView(
        file=replay.name,
        away_market=setup.market,
        state="stopped" if player.trouble else "playing" if position.rows < setup.rows else "ended",
        error=player.trouble or None,
        speed=None if context.sequencer.manual else replay.speed,
        rows=setup.rows,
        rows_played=position.rows,
        first_time=_moment(recording.first_ns),
        last_time=_moment(recording.last_ns),
        played_time=_moment(position.time_ns),
        next_time=_moment(player.next_row_ns()),
        treated={name: position.treated.get(name, 0) for name in TREATMENTS},
    )


def _moment(time_ns: int | None) -> datetime | None:
    return moment(time_ns) if time_ns else None


@route("GET", "/replay")
def get_replay(context: Context) -> ReplayView:
    """The position in the recorded quotes, and how many have had each treatment."""
    view = replay_view(context)
    if view is None:
        raise Refusal("NO_REPLAY", "this venue replays nothing; name a file under [replay] in its configuration")
    return view
