"""Timers as data. None is ever removed: its handler checks that it still means something."""

from heapq import heappop, heappush
from typing import Literal

TimerKind = Literal["route", "away-answer", "auction", "opening", "coop-delay", "day"]
Timer = tuple[int, int, TimerKind, str]  # (due_ns, tie-break, kind, what it is about)


class Timers:
    __slots__ = ("count", "heap")

    def __init__(self) -> None:
        self.heap: list[Timer] = []
        self.count = 0

    def set(self, due_ns: int, kind: TimerKind, subject: str) -> None:
        self.count += 1
        heappush(self.heap, (due_ns, self.count, kind, subject))

    def next_due_ns(self) -> int | None:
        return self.heap[0][0] if self.heap else None

    def pop_due(self, now_ns: int) -> Timer | None:
        return heappop(self.heap) if self.heap and self.heap[0][0] <= now_ns else None
