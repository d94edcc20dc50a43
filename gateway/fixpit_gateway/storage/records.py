"""What a data directory of format 1 holds.

These may only grow: add a field last and with a default, and never reorder, rename or retype one.
"""

from typing import NamedTuple

from msgspec import Struct, field

from fixpit_core.snapshot.records import ExchangeRecord
from fixpit_gateway.config.setup import Setup
from fixpit_gateway.storage.commands import Command, Tagged

FORMAT_VERSION = 1


class Seen(Tagged):
    """A message that came in but could not have changed the exchange."""

    session: str
    raw: bytes


Input = tuple[str, bytes] | Seen | Command  # a pair is a session's name and the FIX message that it sent


class Finding(NamedTuple):
    code: str
    wall_ns: int
    text: str
    raw: bytes


class SessionEntry(Struct, array_like=True, gc=False):
    """A session's numbers after a batch, and what the batch sent it."""

    name: str
    version: str
    next_in: int
    next_out: int
    renumbered: bool
    previous_position: int  # of the last batch that sent it anything, or -1
    count: int
    sent: bytes
    whole: bytes = b""  # the ExecutionReports among them as they were before `omit_tags`, if it took anything out
    findings: tuple[Finding, ...] = ()  # those that the batch made

    @property
    def reports(self) -> bytes:
        """What recovery reads."""
        return self.whole or self.sent


class Batch(Struct, array_like=True, gc=False):
    time_ns: int  # market time as it began; 0 on the manual clock, which only commands move
    wall_ns: int
    inputs: list[Input]
    sessions: list[SessionEntry]
    last_order_id: int
    last_exec_id: int
    every_field_read: bool = False  # not by release 1541903; see engine/early_messages.py


class MemberRecord(Struct):
    name: str
    version: str
    next_in: int
    next_out: int
    orders_to_reject: int
    marks: list[tuple[int, int]]
    latest: tuple[int, int]
    unmarked: int
    findings: list[Finding] = []
    held_types: list[str] = []
    held: list[tuple[bytes, bool]] = []  # each with whether it has had its pending state


class Replayed(Struct):
    """How far a replay has got since the first start or the last reset."""

    rows: int = 0
    line: int = 0
    time_ns: int = 0
    treated: dict[str, int] = {}
    latest: dict[str, tuple[int, int]] = {}  # the bid and the ask of each series and stock, whatever has traded since


class Snapshot(Struct):
    position: int  # where in the journal to go on from
    setup: Setup
    members: list[MemberRecord]
    exchange: ExchangeRecord
    segments: list[str] = []  # the names of those that were being kept, the one at `position` last
    replayed: Replayed = field(default_factory=Replayed)
