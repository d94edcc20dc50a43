"""An open data directory: journalling batches, finding what was sent, and deciding when to snapshot and prune."""

from __future__ import annotations

import logging
import os
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Final

import msgspec

from core.refusal import Refusal
from gateway.commands import Command
from gateway.config.setup import StorageSettings
from gateway.desk import Desk
from gateway.fix.wire import split_frames
from gateway.storage import snapshots
from gateway.storage.directory import claim
from gateway.storage.framing import StorageError
from gateway.storage.journal import FileJournal, Journal
from gateway.storage.records import Batch, Seen, SessionEntry
from gateway.storage.sent_index import SentIndex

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


class Store:
    def __init__(self, folder: Path, settings: StorageSettings, fsync: bool) -> None:
        self.folder = folder
        self.settings = settings
        self._lock_fd = claim(folder)
        self.files = FileJournal(folder, fsync)
        self.journal: Journal = self.files
        self.recent: deque[int] = deque(maxlen=_RECENT_BATCHES)  # positions, for the message log
        self.snapshots_written = 0
        self.commands = 0
        self._work_at_snapshot = 0
        self._days_ended = 0
        self._snapshot_due = False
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
        return None if batch is None else next(entry for entry in batch.sessions if entry.name == name)

    def maintain(self, desk: Desk, commands: int) -> None:
        """Call this when the journal has everything."""
        self.commands += commands
        try:
            if desk.days_ended != self._days_ended:
                days, self._days_ended, self._snapshot_due = desk.days_ended - self._days_ended, desk.days_ended, True
                self.files.roll(days)
            due = self._snapshot_due or self.work(desk) - self._work_at_snapshot >= self.settings.snapshot_every
            if due and not self.is_writing(desk):
                self.snapshot(desk, snapshots.CAN_FORK)
        except OSError as error:
            self._not_written(error.strerror or str(error))

    def work(self, desk: Desk) -> int:
        """A measure of what recovery would have to do again: commands, orders and quote sides, and reports."""
        ledger = desk.exchange.ledger
        return self.commands + ledger.last_order_id + ledger.last_exec_id

    def count_from(self, work: int) -> None:
        self._work_at_snapshot = work

    def snapshot(self, desk: Desk, in_background: bool) -> None:
        if self._writing is not None:
            self._writing.abandon()
            self._writing = None
        position = self.files.end
        self._work_at_snapshot, self._snapshot_due = self.work(desk), False
        self.files.roll(0)
        writing = snapshots.Writing(self.folder, position, self.files.fsync)
        if in_background:
            writing.in_background(lambda: snapshots.take(desk, position))
            self._writing = writing
        else:
            writing.here(lambda: snapshots.take(desk, position))
            self._written(desk, position)

    def is_writing(self, desk: Desk) -> bool:
        """Whether a snapshot is still being written. Sees to one that has finished."""
        writing = self._writing
        failure = None if writing is None else writing.outcome()
        if writing is not None and failure is not None:
            self._writing = None
            if failure:
                self._not_written(failure)
            else:
                self._written(desk, writing.position)
        return self._writing is not None

    def _not_written(self, cause: str) -> None:
        _log.error("no snapshot could be written in %s, so a restart will take longer: %s", self.folder, cause)

    def _written(self, desk: Desk, position: int) -> None:
        self.snapshots_written += 1
        with suppress(OSError):
            self.files.prune(self.settings.keep_days, position)
        for member in desk.members.by_name.values():
            member.sent_index.forget_before(self.files.segments[0].start)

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
