"""Small records that snapshots hold as they are, so they may only grow.

This module is never compiled: mypyc drops the annotations that reading them back relies on.
"""

from typing import Literal, NamedTuple

TimerKind = Literal["route", "away-answer", "auction", "opening", "coop-delay", "day", "trade-range"]


class Timer(NamedTuple):
    due_ns: int
    number: int  # breaks ties
    kind: TimerKind
    subject: str


class Rejection(NamedTuple):
    order_id: int
    time_ns: int
    owner: str
    cl_ord_id: str
    text: str

    @property
    def code(self) -> str:
        return self.text.partition(":")[0]


class PendingCancel(NamedTuple):
    """A cancel that waits for routed quantity to come back."""

    cl_ord_id: str
    reason: str


class TradeRange(NamedTuple):
    """Of an order whose limit lies beyond its Acceptable Trade Range."""

    limit_cents: int  # its own
    number: int
    due_ns: int  # when its pause ends, if it is in one


class OpeningNotice(NamedTuple):
    side: int
    size: int
    cents: int
