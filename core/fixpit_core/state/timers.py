"""Timers as data. None is ever removed: its handler checks that it still means something."""

from heapq import heappop, heappush

from fixpit_core.state.records import Timer, TimerKind


class Timers:
    __slots__ = ("count", "heap")

    def __init__(self) -> None:
        self.heap: list[Timer] = []
        self.count = 0

    def set(self, due_ns: int, kind: TimerKind, subject: str) -> None:
        self.count += 1
        heappush(self.heap, Timer(due_ns, self.count, kind, subject))

    def next_due_ns(self) -> int | None:
        return self.heap[0].due_ns if self.heap else None

    def pop_next_due(self, now_ns: int) -> list[Timer]:
        """The earliest timers, if they are due."""
        due: list[Timer] = []
        while self.heap and self.heap[0].due_ns <= (due[0].due_ns if due else now_ns):
            due.append(heappop(self.heap))
        return due
