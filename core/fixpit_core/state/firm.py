"""What the risk protections remember of a firm: its rolling windows, and what it is barred from."""

from collections import deque
from collections.abc import Sequence
from typing import Final

from fixpit_core.model.calendar import NS_PER_MS
from fixpit_core.model.risk import FirmSettings

_MOST_SLOTS: Final = 60_000


class Window:
    """Running totals. What happens in one millisecond, or in one 60,000th of a longer window, shares a slot."""

    def __init__(self, width: int, slots: Sequence[list[int]] = ()) -> None:
        self.slots = deque(list(slot) for slot in slots)  # each a time in milliseconds, and then the amounts
        self._totals = [sum(slot[column + 1] for slot in slots) for column in range(width)]

    def add(self, now_ns: int, window_ms: int, amounts: Sequence[int]) -> None:
        now_ms, slots = now_ns // NS_PER_MS, self.slots
        self._totals = totals = self.totals(now_ns, window_ms)
        while slots and slots[0][0] <= now_ms - window_ms:
            slots.popleft()
        if not slots or (now_ms - slots[-1][0]) * _MOST_SLOTS >= window_ms:
            slots.append([now_ms] + [0] * len(totals))
        for column, amount in enumerate(amounts):
            slots[-1][column + 1] += amount
            totals[column] += amount

    def totals(self, now_ns: int, window_ms: int) -> list[int]:
        """Of what is less than `window_ms` old. Looking changes nothing."""
        totals, expired_ms = list(self._totals), now_ns // NS_PER_MS - window_ms
        for slot in self.slots:
            if slot[0] > expired_ms:
                break
            totals = [total - amount for total, amount in zip(totals, slot[1:], strict=True)]
        return totals


class Firm:
    """Each bar is held as its cause, in words."""

    def __init__(self, settings: FirmSettings) -> None:
        self.name = settings.name
        self.settings = settings
        self.killed = ""
        self.suspended = ""  # from quoting in every class
        self.purged: dict[str, str] = {}  # by class, until it re-enters
        self.purges = 0
        self.quoting: dict[str, Window] = {}  # by class
        self.ordering = Window(2)  # orders entered, and contracts traded

    def start_counting(self) -> None:
        self.purges, self.quoting, self.ordering = 0, {}, Window(2)

    def may_quote(self, root: str) -> bool:
        return not (self.killed or self.suspended or root in self.purged)
