"""The append-only journal. A record's position is its offset in all the segments laid end to end."""

import logging
import os
import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Final, NamedTuple, Protocol

from gateway.storage.framing import HEADER_BYTES, StorageError, damaged, header, is_torn, payload_of, payload_size

_NAME: Final = re.compile(r"journal-([0-9]{16})-day([0-9]+)\.log")
_OLD_BYTES_CHECKED: Final = 2**27

_log: Final = logging.getLogger("fixpit")


class Journal(Protocol):
    """What sequencing and resending need of a log, so that a replicated one could stand in."""

    def append(self, payload: bytes) -> int:
        """Return the record's position. Raises OSError."""

    def read(self, position: int) -> memoryview | None:
        """None if it is no longer kept. Raises StorageError."""


class Segment(NamedTuple):
    start: int
    day: int  # counts the trading days that this directory has seen
    path: Path


def segments_in(folder: Path) -> list[Segment]:
    matches = [(_NAME.fullmatch(path.name), path) for path in folder.iterdir()]
    return sorted(Segment(int(match[1]), int(match[2]), path) for match, path in matches if match)


def records_in(segment: Segment, may_be_torn: bool) -> Iterator[tuple[int, memoryview]]:
    """Each record with its position."""
    data, offset = memoryview(segment.path.read_bytes()), 0
    while offset < len(data):
        payload = payload_of(data[offset:])
        if payload is None:
            if may_be_torn and is_torn(data[offset:]):
                return
            raise damaged(segment.path, offset)
        yield segment.start + offset, payload
        offset += HEADER_BYTES + len(payload)


class FileJournal:
    def __init__(self, folder: Path, fsync: bool) -> None:
        self.folder = folder
        self.fsync = fsync
        self.segments = segments_in(folder)
        self.end = 0
        self._fd = -1

    def recover(self, start: int) -> Iterator[tuple[int, memoryview]]:
        """Yield the records from `start` on, drop a torn last one, and make ready to append."""
        self._check_old([segment for segment in self.segments if segment.start < start])
        tail, self.end = [segment for segment in self.segments if segment.start >= start], start
        for segment in tail:
            if segment.start != self.end:
                raise StorageError(f"{self.folder} lacks the journal between {self.end} and {segment.path.name}")
            for position, payload in records_in(segment, segment is tail[-1]):
                self.end = position + HEADER_BYTES + len(payload)
                yield position, payload
        if not tail:
            if start:
                raise StorageError(f"{self.folder} lacks the journal from position {start}, which follows its snapshot")
            self.roll(0)
            return
        last = tail[-1]
        self._fd = _open_to_append(last.path)
        if os.fstat(self._fd).st_size > self.end - last.start:
            _log.warning("dropped an unfinished last record of %s at offset %d", last.path, self.end - last.start)
            os.ftruncate(self._fd, self.end - last.start)

    def _check_old(self, segments: list[Segment]) -> None:
        """Only a resend needs these, so only the newest are read now; the rest are checked when they are used."""
        budget = _OLD_BYTES_CHECKED
        for segment in reversed(segments):
            budget -= segment.path.stat().st_size
            if budget < 0:
                return
            for _ in records_in(segment, True):
                pass

    def append(self, payload: bytes) -> int:
        position, data = self.end, header(payload) + payload
        try:
            written = os.write(self._fd, data)
            while written < len(data):
                written += os.write(self._fd, data[written:])
            if self.fsync:
                os.fsync(self._fd)
        except OSError:
            with suppress(OSError):
                os.ftruncate(self._fd, position - self.segments[-1].start)
            raise
        self.end = position + len(data)
        return position

    def read(self, position: int) -> memoryview | None:
        index = bisect_right([segment.start for segment in self.segments], position) - 1
        if index < 0:
            return None
        path, offset = self.segments[index].path, position - self.segments[index].start
        try:
            with path.open("rb") as file:
                file.seek(offset)
                head = file.read(HEADER_BYTES)
                payload = payload_of(memoryview(head + file.read(payload_size(head) or 0)))
        except OSError as error:
            raise StorageError(f"{path} cannot be read: {error.strerror}") from None
        if payload is None:
            raise damaged(path, offset)
        return payload

    def roll(self, days_ended: int) -> None:
        """Start a segment at the present end."""
        last = self.segments[-1] if self.segments else None
        if last is not None and last.start == self.end:
            return
        day = 1 if last is None else last.day + days_ended
        segment = Segment(self.end, day, self.folder / f"journal-{self.end:016d}-day{day}.log")
        fd = _open_to_append(segment.path)
        self.close()
        self._fd = fd
        self.segments.append(segment)
        if self.fsync:
            sync_folder(self.folder)

    def prune(self, keep_days: int, needed_from: int) -> None:
        """Delete the segments from before today and the `keep_days` before it, unless recovery needs them."""
        oldest_day = self.segments[-1].day - keep_days
        while self.segments[0].day < oldest_day and self.segments[0].start < needed_from:
            self.segments.pop(0).path.unlink(missing_ok=True)

    def close(self) -> None:
        if self._fd >= 0:
            os.close(self._fd)
            self._fd = -1


def _open_to_append(path: Path) -> int:
    return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND | getattr(os, "O_BINARY", 0), 0o666)


def sync_folder(folder: Path) -> None:
    if os.name == "posix":
        fd = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(fd)
        finally:
            os.close(fd)
