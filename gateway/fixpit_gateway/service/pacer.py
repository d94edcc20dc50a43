"""Calling on the venue when a timer, recorded quotes or the bots fall due on the wall clock, and doing its chores."""

import asyncio
import time

from fixpit_gateway.bots.market import Bots
from fixpit_gateway.engine.sequencer import Sequencer
from fixpit_gateway.fix.session.heartbeats import NEVER_NS
from fixpit_gateway.replay.player import Player
from fixpit_gateway.service.garbage import Collector

_CHORES_EVERY_S = 0.25  # also bounds how late a timer is after the machine has slept, or its clock has been set
_LONGEST_GAP_NS = 1_000_000_000  # with no chores for longer, the venue was not running


class Pacer:
    def __init__(self, sequencer: Sequencer, bots: Bots, player: Player | None, collector: Collector) -> None:
        self._player = player
        self._collector = collector
        self._sequencer = sequencer
        self._bots = bots
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.TimerHandle | None = None
        self._timer_ns = NEVER_NS
        self._chores = self._schedule_chores()
        self._stopped = False
        sequencer.watch_for_sleep(_LONGEST_GAP_NS)

    def poke(self) -> None:
        """Call this after any work, which may have set an earlier timer."""
        self._collector.keep_up(self._sequencer.store.work(self._sequencer.dispatcher))
        due_ns = self._sequencer.next_timer_ns()
        if due_ns is not None and not self._stopped:
            due_ns = min(due_ns, self._bots.next_tick_ns() or due_ns)
            if self._player is not None:
                due_ns = min(due_ns, self._player.next_row_ns() or due_ns)
            if due_ns < self._timer_ns:
                self._arm(due_ns)

    def expect_cycles(self) -> None:
        self._collector.cycles_made = True

    def sweep(self) -> None:
        self._collector.sweep()

    def stop(self) -> None:
        self._stopped = True
        self._chores.cancel()
        self._sequencer.watch_for_sleep(0)
        if self._timer is not None:
            self._timer.cancel()

    def _arm(self, due_ns: int) -> None:
        if self._timer is not None:
            self._timer.cancel()
        # The loop's timers count whole milliseconds; rounding up saves waking early to find nothing due.
        delay_s = min(self._sequencer.wait_ns(due_ns) / 1e9 + 0.0005, _CHORES_EVERY_S)
        self._timer, self._timer_ns = self._loop.call_later(delay_s, self._fire), due_ns

    def _fire(self) -> None:
        self._timer, self._timer_ns = None, NEVER_NS
        try:
            self._sequencer.begin()
            self._sequencer.commit()
            if self._player is not None and not self._sequencer.failure:
                self._player.play_if_due()
            self._bots.play_if_due()
        finally:
            self.poke()

    def _schedule_chores(self) -> asyncio.TimerHandle:
        return self._loop.call_later(_CHORES_EVERY_S, self._do_chores, time.monotonic() + _CHORES_EVERY_S)

    def _do_chores(self, due_s: float) -> None:
        self._chores = self._schedule_chores()
        dispatcher = self._sequencer.dispatcher
        dispatcher.counters.loop_lag.observe(max(0, int((time.monotonic() - due_s) * 1e9)))
        self._sequencer.begin()
        self._sequencer.commit()
        self._sequencer.store.is_writing(dispatcher)
        self.poke()
