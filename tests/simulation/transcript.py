"""All that the auditor is given. The wall clock moves between steps, so a SendingTime names the step that caused it."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Ticket(NamedTuple):
    """An order, or a side of a quote or of a cross, as it was asked for. Prices are in cents."""

    symbol: str
    side: int
    quantity: int
    limit: int | None
    legs: tuple = ()
    capacity: int = 0
    lasts: str = "0"
    routing: str = "DNR"
    all_or_none: bool = False
    iso: bool = False
    stop: int = 0
    role: str = "order"  # or quote, response, solicitation, pixl, initiating, qcc
    auction: str = ""
    more: str = ""  # fields that the auditor has no use for


@dataclass
class Transcript:
    received: list = field(default_factory=list)  # (session, message), as the clients read them
    tickets: dict = field(default_factory=dict)  # by ClOrdID, which no two sessions share; quotes by (id, series, side)
    entered: list = field(default_factory=list)  # the ClOrdIDs that are owed a New or a Rejected
    commands: list = field(default_factory=list)  # (SendingTime, an API command that was carried out)
    logged: list = field(default_factory=list)  # the venue's log, from warnings up
    recoveries: list = field(default_factory=list)  # (state hash before, state hash after)
    ranged: bool = False  # whether the venue has a trade range
    watched: int = 0  # commands and timers after which the invariants were checked
