"""An open data directory: journalling batches, finding what was sent, and deciding when to snapshot and prune."""

from __future__ import annotations

import errno
import logging
import os
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Final

import msgspec

from fixpit_core.model.refusal import Refusal
from fixpit_gateway.config.setup import StorageSettings
from fixpit_gateway.fix.codec.wire import split_frames
from fixpit_gateway.storage import snapshot_file, snapshots
from fixpit_gateway.storage.commands import Command
from fixpit_gateway.storage.directory import claim
from fixpit_gateway.storage.framing import StorageError
from fixpit_gateway.storage.journal import FileJournal, Journal
from fixpit_gateway.storage.records import Batch, Seen, SessionEntry
from fixpit_gateway.storage.sent_index import SentIndex

_MESSAGES_A_PART: Final = 256
_RECENT_BATCHES: Final = 10_000

_log: Final = logging.getLogger("fixpit")
_encode: Final = msgspec.msgpack.Encoder().encode
_decoder: Final = msgspec.msgpack.Decoder(Batch)
_command_decoder: Final = msgspec.msgpack.Decoder(Command)


def check_storable(command: Command) -> None:
    """Even a refused command is journalled, and one that could not be read back would spoil the directory."""
    try:
        _command_decoder.decode(_encode(command))
    except (msgspec.DecodeError, OverflowError, UnicodeError) as error:
        raise Refusal("BAD_VALUE", f"a value is malformed or out of range: {error}") from None


def decode_batch(payload: memoryview, position: int) -> Batch:
    try:
        return _decoder.decode(payload)
    except msgspec.DecodeError as error:
        raise StorageError(f"the journal's record at position {position} cannot be read: {error}") from None


class SnapshotSource:
    """The state that a data directory keeps."""

    days_ended: int

    def work(self) -> int:
        """A count of the orders, quote sides, reports and replayed rows so far."""
        raise NotImplementedError

    def state(self) -> snapshot_file.State:
        raise NotImplementedError

    def forget_before(self, position: int) -> None:
        """The journal before this position has been deleted."""
        raise NotImplementedError


class Store:
    def __init__(self, folder: Path, settings: StorageSettings, fsync: bool) -> None:
        self.folder = folder
        self.settings = settings
        self._lock_fd = claim(folder, fsync)
        self.files = FileJournal(folder, fsync)
        self.journal: Journal = self.files
        self.recent: deque[int] = deque(maxlen=_RECENT_BATCHES)  # positions, for the message log
        self.snapshots_written = 0
        self.commands = 0
        self._work_at_snapshot = 0
        self._days_ended = 0
        self._snapshot_due = False
        self._forks = snapshots.CAN_FORK
        self._kept_from = 0  # the first position that the latest snapshot expects to find
        self._writing: snapshots.Writing | None = None

    def append(self, batch: Batch) -> int:
        position = self.journal.append(_encode(batch))
        self.remember(batch, position)
        return position

    def remember(self, batch: Batch, position: int) -> None:
        """Only batches with FIX messages, or bots would push those out of the message log."""
        if batch.sessions or any(isinstance(item, (tuple, Seen)) for item in batch.inputs):
            self.recent.append(position)

    def batch_at(self, position: int) -> Batch | None:
        payload = self.journal.read(position)
        return None if payload is None else decode_batch(payload, position)

    def sent(self, name: str, index: SentIndex, first: int, last: int) -> Iterator[list[bytes]]:
        marks = [mark for mark in [*index.marks, (index.latest_number, index.latest_position)] if mark[0] >= first]
        return self._walk(name, marks, first, last)

    def _walk(self, name: str, marks: list[tuple[int, int]], first: int, last: int) -> Iterator[list[bytes]]:
        """Back from each mark to the first number wanted, and then forward."""
        for number, position in marks:
            entries: list[SessionEntry] = []
            while first <= last and first <= number:
                entry = self._entry_at(name, position)
                if entry is None or entry.next_out <= first:
                    break
                if entry.next_out - entry.count <= last:
                    entries.append(entry)
                if entry.next_out - entry.count <= first:
                    break
                position = entry.previous_position
                yield []
            for found in reversed(entries):
                frames = split_frames(found.sent)
                for start in range(0, len(frames), _MESSAGES_A_PART):
                    yield frames[start : start + _MESSAGES_A_PART]
            first = number + 1

    def _entry_at(self, name: str, position: int) -> SessionEntry | None:
        try:
            batch = None if position < 0 else self.batch_at(position)
        except StorageError as error:
            _log.error("messages for %s are lost, and are gap-filled: %s", name, error)
            return None
        # A session whose numbers start again in mid-batch has an entry for the old ones first.
        return None if batch is None else next(entry for entry in reversed(batch.sessions) if entry.name == name)

    def maintain(self, source: SnapshotSource, commands: int, may_pause: bool) -> None:
        """Call this when the journal has everything. Starting a snapshot stops the venue for a moment."""
        self.commands += commands
        try:
            if source.days_ended != self._days_ended:
                days, self._days_ended, self._snapshot_due = (
                    source.days_ended - self._days_ended,
                    source.days_ended,
                    True,
                )
                self.files.roll(days)
            due = self._snapshot_due or self.work(source) - self._work_at_snapshot >= self.settings.snapshot_every
            if due and may_pause and not self.is_writing(source):
                self.snapshot(source, self._forks)
        except OSError as error:
            self._forks = self._forks and error.errno != errno.ENOMEM
            self._not_written(error.strerror or str(error))
        except MemoryError:
            self._not_written("memory ran out")

    def work(self, source: SnapshotSource) -> int:
        """A measure of what recovery would have to do again: commands, orders and quote sides, and reports."""
        return self.commands + source.work()

    def count_from(self, work: int) -> None:
        self._work_at_snapshot = work

    def snapshot(self, source: SnapshotSource, in_background: bool) -> None:
        if self._writing is not None:
            self._writing.abandon()
            self._writing = None
        position = self.files.end
        self._work_at_snapshot, self._snapshot_due = self.work(source), False
        self.files.roll(0)
        kept = self.files.to_keep(self.settings.keep_days)
        self._kept_from = kept[0].start

        def write(file: BinaryIO) -> None:
            snapshot_file.write(file, source.state(), position, [segment.path.name for segment in kept])

        writing = snapshots.Writing(self.folder, position, self.files.fsync)
        if in_background:
            writing.in_background(write)
            self._writing = writing
        else:
            writing.here(write)
            self._written(source)

    def is_writing(self, source: SnapshotSource) -> bool:
        """Whether a snapshot is still being written. Sees to one that has finished."""
        writing = self._writing
        failure = None if writing is None else writing.outcome()
        if writing is not None and failure is not None:
            self._writing = None
            if failure:
                self._forks = not writing.lacked_memory
                self._not_written(failure)
            else:
                self._written(source)
        return self._writing is not None

    def _not_written(self, cause: str) -> None:
        _log.error("no snapshot could be written in %s, so a restart will take longer: %s", self.folder, cause)

    def _written(self, source: SnapshotSource) -> None:
        self.snapshots_written += 1
        with suppress(OSError):
            self.files.prune(self._kept_from)
        source.forget_before(self.files.segments[0].start)

    @property
    def failure_mark(self) -> Path:
        """Present if the last run sent Logouts that it could not journal. An empty file needs no space."""
        return self.folder / "write-failed"

    def mark_failed(self) -> None:
        with suppress(OSError):
            self.failure_mark.touch()

    def close(self) -> None:
        if self._writing is not None:
            self._writing.abandon()
            self._writing = None
        self.files.close()
        if self._lock_fd >= 0:
            os.close(self._lock_fd)
            self._lock_fd = -1
