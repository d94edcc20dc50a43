"""What a data directory of format 1 holds.

These may only grow: add a field last and with a default, and never reorder, rename or retype one.
"""

from msgspec import Struct

from core.snapshot.records import ExchangeRecord
from gateway.commands import Command, Tagged
from gateway.config.setup import Setup

FORMAT_VERSION = 1


class Seen(Tagged):
    """A message that came in but could not have changed the exchange."""

    session: str
    raw: bytes


Input = tuple[str, bytes] | Seen | Command  # a pair is a session's name and the FIX message that it sent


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


class Batch(Struct, array_like=True, gc=False):
    time_ns: int  # market time as it began; 0 on the manual clock, which only commands move
    wall_ns: int
    inputs: list[Input]
    sessions: list[SessionEntry]
    last_order_id: int
    last_exec_id: int


class MemberRecord(Struct):
    name: str
    version: str
    next_in: int
    next_out: int
    orders_to_reject: int
    marks: list[tuple[int, int]]
    latest: tuple[int, int]
    unmarked: int


class Snapshot(Struct):
    position: int  # where in the journal to go on from
    setup: Setup
    members: list[MemberRecord]
    exchange: ExchangeRecord
