"""The venue's times, made from a wall clock that may be set and a machine that may sleep."""

import logging
from typing import Final

_NS_PER_S: Final = 1_000_000_000
_TIMER_IS_NEAR_NS: Final = 60 * _NS_PER_S
_NO_ROW_NS: Final = 2**62

_log: Final = logging.getLogger("fixpit")


class MarketClock:
    """The wall clock, but it never goes back or stands still: when it is ahead, it runs slow until they meet."""

    def __init__(self, now_ns: int, monotonic_ns: int) -> None:
        self._now_ns = now_ns
        self._monotonic_ns = monotonic_ns
        self._lead_ns = 0

    def peek(self, wall_ns: int, monotonic_ns: int, timer_ns: int | None) -> int:
        """It gives up half of the time that passes, or a hundredth if the next timer is near."""
        passed_ns = max(0, monotonic_ns - self._monotonic_ns)
        near = timer_ns is not None and timer_ns - self._now_ns <= _TIMER_IS_NEAR_NS
        return max(wall_ns, self._now_ns + passed_ns - passed_ns // (100 if near else 2))

    def read(self, wall_ns: int, monotonic_ns: int, timer_ns: int | None) -> int:
        self._now_ns, self._monotonic_ns = self.peek(wall_ns, monotonic_ns, timer_ns), monotonic_ns
        lead_ns = self._now_ns - wall_ns
        if lead_ns > self._lead_ns + _NS_PER_S:
            _log.warning(
                "the machine's clock was set back; market time is %d s ahead of it, and runs slow until they meet",
                (lead_ns + _NS_PER_S // 2) // _NS_PER_S,
            )
        self._lead_ns = lead_ns
        return self._now_ns

    def real_ns(self, market_ns: int) -> int:
        """The least that so much market time can take."""
        return market_ns


class AwakeClock:
    """Monotonic time, less the spells in which the venue did not run: a peer is not to blame for those.

    Some systems' monotonic clocks count a sleep and some do not, and all count the time that a process is stopped.
    """

    def __init__(self) -> None:
        self._longest_gap_ns = 0
        self._monotonic_ns = 0
        self._asleep_ns = 0

    def watch(self, monotonic_ns: int, longest_gap_ns: int) -> None:
        """From now on, a longer gap between two readings is a sleep. With 0, none is."""
        self._monotonic_ns, self._longest_gap_ns = monotonic_ns, longest_gap_ns

    def read(self, monotonic_ns: int) -> int:
        gap_ns, self._monotonic_ns = monotonic_ns - self._monotonic_ns, monotonic_ns
        if 0 < self._longest_gap_ns < gap_ns:
            self._asleep_ns += gap_ns
        return monotonic_ns - self._asleep_ns


class ReplayClock(MarketClock):
    """A recording's time, at a multiple of real time. It never passes a row that is still to be played."""

    def __init__(self, now_ns: int, monotonic_ns: int) -> None:
        super().__init__(now_ns, monotonic_ns)
        self.wanted_ns = now_ns  # where it would be if the rows kept up
        self.lagged = False
        self._speed = 0.0
        self._row_ns = now_ns

    def stop_at(self, now_ns: int) -> None:
        self.wanted_ns, self._speed, self._row_ns = now_ns, 0.0, now_ns

    def run(self, speed: float, row_ns: int) -> None:
        self._speed, self._row_ns = speed, row_ns

    def run_on(self, now_ns: int) -> None:
        """With no rows left, at the pace of real time."""
        self.wanted_ns, self._speed, self._row_ns = now_ns, 1.0, _NO_ROW_NS

    def peek(self, wall_ns: int, monotonic_ns: int, timer_ns: int | None) -> int:
        return min(self._unhindered_ns(monotonic_ns), self._row_ns)

    def read(self, wall_ns: int, monotonic_ns: int, timer_ns: int | None) -> int:
        """It makes up at most a second of lost time."""
        wanted_ns, most_ns = self._unhindered_ns(monotonic_ns), self._row_ns + int(_NS_PER_S * self._speed)
        self.lagged = self.lagged or wanted_ns > most_ns
        self.wanted_ns, self._monotonic_ns = min(wanted_ns, most_ns), monotonic_ns
        return min(self.wanted_ns, self._row_ns)

    def real_ns(self, market_ns: int) -> int:
        return int(market_ns / self._speed) if self._speed else _NS_PER_S

    def _unhindered_ns(self, monotonic_ns: int) -> int:
        return self.wanted_ns + int(max(0, monotonic_ns - self._monotonic_ns) * self._speed)
