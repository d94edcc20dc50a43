"""The latest bytes that really crossed the wire. The journal has what was meant; this has the faults and resends."""

from collections.abc import Callable
from typing import Final, Literal

Direction = Literal["in", "out", "dropped", "event"]

MOST_PASSAGES: Final = 20_000
_MOST_BYTES: Final = 2**22


class Passage:
    """Whole messages that came, went or were dropped together, or the words for what happened to a connection."""

    __slots__ = ("claimed", "data", "direction", "wall_ns", "who")

    def __init__(self, wall_ns: int, who: str, direction: Direction, data: bytes) -> None:
        self.wall_ns = wall_ns
        self.who = who
        self.direction = direction
        self.data = data
        self.claimed: set[int] | None = None  # the places of the messages that a wait has returned


_GONE: Final = Passage(0, "", "event", b"")


class Tap:
    def __init__(self) -> None:
        self.listeners: list[Callable[[], None]] = []
        self._count = 0  # of all the passages that there have been
        self._wall_ns = 0
        self._ring = [_GONE] * MOST_PASSAGES  # a passage's place is its number, modulo the size
        self._oldest = 0
        self._bytes = 0
        self._speaker = ""
        self._heard: list[bytes] = []  # from the speaker, and yet to be made a passage

    def set_time(self, wall_ns: int) -> None:
        self._gather()
        self._wall_ns = wall_ns

    def hear(self, who: str, raw: bytes) -> None:
        """Messages that come together are kept as one passage, so that each one's own memory is soon used again."""
        if who != self._speaker:
            self._gather()
            self._speaker = who
        self._heard.append(raw)
        if self.listeners:
            self._tell_listeners()

    def add(self, who: str, direction: Direction, data: bytes) -> None:
        self._gather()
        self._keep(Passage(self._wall_ns, who, direction, data))
        if self.listeners:
            self._tell_listeners()

    def count(self) -> int:
        self._gather()
        return self._count

    def since(self, count: int) -> list[Passage]:
        """Those that are still kept of the ones that followed the first `count`, oldest first."""
        end = self.count()
        return [self._ring[number % MOST_PASSAGES] for number in range(max(count, self._oldest), end)]

    def clear(self) -> None:
        while self._oldest < self.count():
            self._drop_oldest()

    def _tell_listeners(self) -> None:
        for listener in self.listeners:
            listener()

    def _gather(self) -> None:
        if self._heard:
            self._keep(Passage(self._wall_ns, self._speaker, "in", b"".join(self._heard)))
            self._heard = []

    def _keep(self, passage: Passage) -> None:
        if self._count - self._oldest == MOST_PASSAGES:
            self._drop_oldest()
        self._ring[self._count % MOST_PASSAGES] = passage
        self._count += 1
        self._bytes += len(passage.data)
        while self._bytes > _MOST_BYTES:
            self._drop_oldest()

    def _drop_oldest(self) -> None:
        place = self._oldest % MOST_PASSAGES
        self._bytes -= len(self._ring[place].data)
        self._ring[place] = _GONE
        self._oldest += 1
