"""When a recording's rows are played. They are journalled as commands, so recovery does not read the file."""

import logging
import time
from collections import Counter
from collections.abc import Generator, Iterator
from typing import Final

from fixpit_core.model.refusal import Refusal
from fixpit_gateway.bots.market import Bots
from fixpit_gateway.chains.keys import ChainError
from fixpit_gateway.chains.quotes import Quote, QuoteReader, Row
from fixpit_gateway.chains.source import Source
from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.config.setup import Replay
from fixpit_gateway.engine.sequencer import Sequencer
from fixpit_gateway.replay.sorting import SortedRows
from fixpit_gateway.storage import commands
from fixpit_gateway.storage.framing import StorageError

_ROWS_A_TURN: Final = 256  # as many as a connection's turn has messages
_PROGRESS_EVERY_S: Final = 5.0

_log: Final = logging.getLogger("fixpit")


class Player:
    """Whoever runs one of its iterators lets others have a turn at each step."""

    def __init__(self, sequencer: Sequencer, bots: Bots, replay: Replay) -> None:
        self._sequencer = sequencer
        self._bots = bots
        self._replay = replay
        self._reader = QuoteReader(replay.recording, sequencer.dispatcher.setup.settings)
        self._sorted: SortedRows | None = None
        self._rows: Generator[Row] | None = None
        self._next: Row | None = None
        self._has_lagged = self._is_cueing = False
        self.trouble = ""  # why it has stopped before the end

    def start(self) -> None:
        """Carry on from the stored position. Raises a ConfigError or a StorageError."""
        try:
            for _ in self.cue():
                pass
        except Refusal as refusal:
            raise StorageError(f"{self._sequencer.store.folder}: {refusal.advice}") from None
        if self.trouble:
            raise ConfigError(f"replay.file: {self.trouble}")

    def cue(self) -> Iterator[None]:
        """At a start or a reset: find the position, play what is already due, and set the clock going."""
        self._drop_rows()
        self._rows, self.trouble = self._read(), ""
        self._next = next(self._rows, None)
        self._is_cueing = True
        try:
            yield from self._play_to(self._sequencer.dispatcher.exchange.ledger.now_ns)
        finally:
            self._is_cueing = False
        self._sequencer.begin()  # so that the clock does not count the time that this took
        self._sequencer.commit()
        self._set_clock()

    def close(self) -> None:
        self._drop_rows()
        if self._sorted is not None:
            self._sorted.close()

    def next_row_ns(self) -> int | None:
        return None if self._next is None else self._next[0]

    def advance(self, to_ns: int) -> Iterator[None]:
        """Move the manual clock. At any one moment timers come first, then rows, and then the bots."""
        while True:
            stop_ns = min(to_ns, self._bots.next_tick_ns() or to_ns)
            yield from self._play_to(stop_ns)
            self._bots.advance(stop_ns)
            if stop_ns == to_ns:
                return
            yield

    def play_if_due(self) -> None:
        """One turn on the wall clock, which waits for the rows if they fall behind it."""
        clock = self._sequencer.replay_clock
        if clock is None or self._next is None or self._next[0] > clock.wanted_ns or self._is_cueing:
            return
        self._play(clock.wanted_ns)
        self._set_clock()
        if clock.lagged and not self._has_lagged:
            self._has_lagged = True
            _log.warning("the replay cannot keep up speed %g; market time waits for it", self._replay.speed)

    def _set_clock(self) -> None:
        clock = self._sequencer.replay_clock
        if clock is not None and self._next is not None:
            clock.run(self._replay.speed, self._next[0])
        elif clock is not None:
            clock.run_on(self._sequencer.dispatcher.exchange.ledger.now_ns)

    def _play_to(self, to_ns: int) -> Iterator[None]:
        due_s = time.monotonic() + _PROGRESS_EVERY_S
        while self._next is not None and self._next[0] <= to_ns:
            self._play(to_ns)
            if time.monotonic() >= due_s:
                due_s, played = time.monotonic() + _PROGRESS_EVERY_S, self._sequencer.dispatcher.replayed.rows
                _log.info("playing %s: row %d of %d", self._replay.name, played, self._replay.recording.chain.rows)
            yield

    def _play(self, to_ns: int) -> None:
        assert self._rows is not None
        self._sequencer.check_working()
        row, rows, count, line, time_ns = self._next, self._rows, 0, 0, 0
        quotes: list[Quote] = []
        treatments: list[str] = []
        while row is not None and row[0] <= to_ns and count < _ROWS_A_TURN:
            time_ns, line, own_quotes, own_treatments = row
            quotes += own_quotes
            treatments += own_treatments
            count += 1
            row = next(rows, None)
        try:
            self._replay.recording.check_unchanged()  # after the reading, so that nothing of a new file is played
        except ChainError as error:
            self._stop(error)
            return
        self._next = row
        self._sequencer.execute(commands.Replay(count, line, time_ns, quotes, dict(Counter(treatments))))
        if row is None and not self.trouble:
            _log.info("the replay of %s has ended", self._replay.name)

    def _read(self) -> Generator[Row]:
        recording, position = self._replay.recording, self._sequencer.dispatcher.replayed
        try:
            recording.check_unchanged()
            with recording.path.open("rb") as file:
                source = Source(file, self._replay.name)
                if recording.out_of_order and self._sorted is None:
                    self._sorted = SortedRows(self._reader.rows(source, 0, "sorting"), self._sequencer.store.folder)
                if self._sorted is None:
                    yield from self._reader.rows(source, position.line)
                else:
                    yield from self._sorted.rows(position.rows)
        except (ChainError, OSError) as error:
            self._stop(error)

    def _stop(self, error: Exception) -> None:
        self._next, self.trouble = None, f"{self._replay.name}: {error}"
        _log.error("the replay has stopped: %s; put the file back, and reset or restart", self.trouble)

    def _drop_rows(self) -> None:
        if self._rows is not None:
            self._rows.close()
        self._rows = self._next = None
