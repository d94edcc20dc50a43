"""Calling on the venue when a timer or the bots fall due on the wall clock, and doing its chores."""

import asyncio
import time

from gateway.bots.market import Bots
from gateway.fix.pulse import NEVER_NS
from gateway.service.garbage import Collector
from gateway.venue import Venue

_CHORES_EVERY_S = 0.25  # also bounds how late a timer is after the machine has slept, or its clock has been set


class Pacer:
    def __init__(self, venue: Venue, bots: Bots, collector: Collector) -> None:
        self.collector = collector
        self._venue = venue
        self._bots = bots
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.TimerHandle | None = None
        self._timer_ns = NEVER_NS
        self._chores = self._schedule_chores()
        self._stopped = False

    def poke(self) -> None:
        """Call this after any work, which may have set an earlier timer."""
        self.collector.keep_up(self._venue.store.work(self._venue.desk))
        due_ns = self._venue.next_timer_ns()
        if due_ns is not None and due_ns < self._timer_ns and not self._stopped:
            self._arm(min(due_ns, self._bots.next_tick_ns() or due_ns))

    def stop(self) -> None:
        self._stopped = True
        self._chores.cancel()
        if self._timer is not None:
            self._timer.cancel()

    def _arm(self, due_ns: int) -> None:
        if self._timer is not None:
            self._timer.cancel()
        # The loop's timers count whole milliseconds; rounding up saves waking early to find nothing due.
        delay_s = min((due_ns - time.time_ns()) / 1e9 + 0.0005, _CHORES_EVERY_S)
        self._timer, self._timer_ns = self._loop.call_later(delay_s, self._fire), due_ns

    def _fire(self) -> None:
        self._timer, self._timer_ns = None, NEVER_NS
        try:
            self._venue.begin()
            self._venue.commit()
            self._bots.play_if_due()
        finally:
            self.poke()

    def _schedule_chores(self) -> asyncio.TimerHandle:
        return self._loop.call_later(_CHORES_EVERY_S, self._do_chores, time.monotonic() + _CHORES_EVERY_S)

    def _do_chores(self, due_s: float) -> None:
        self._chores = self._schedule_chores()
        desk = self._venue.desk
        desk.tally.loop_lag.observe(max(0, int((time.monotonic() - due_s) * 1e9)))
        self._venue.store.is_writing(desk)
