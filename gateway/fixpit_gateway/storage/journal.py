"""The append-only journal. A record's position is its offset in all the segments laid end to end."""

import logging
import os
import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Final, NamedTuple, Protocol

from fixpit_gateway.storage.disk import sync, sync_folder
from fixpit_gateway.storage.framing import (
    HEADER_BYTES,
    StorageError,
    damaged,
    header,
    is_torn,
    payload_of,
    payload_size,
)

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
    with segment.path.open("rb") as file:
        offset, size = 0, os.fstat(file.fileno()).st_size
        while offset < size:
            payload = _read_record(file, size - offset)
            if payload is None:
                file.seek(offset)
                if may_be_torn and is_torn(memoryview(file.read(size - offset))):
                    return
                raise damaged(segment.path, offset)
            yield segment.start + offset, payload
            offset += HEADER_BYTES + len(payload)


def _read_record(file: BinaryIO, bytes_left: int) -> memoryview | None:
    head = file.read(HEADER_BYTES)
    size = payload_size(head)
    return None if size is None or HEADER_BYTES + size > bytes_left else payload_of(memoryview(head + file.read(size)))


def check_joined(segments: list[Segment]) -> None:
    """Each segment must end where the next starts."""
    for index in range(1, len(segments)):
        segment, following = segments[index - 1], segments[index]
        size = segment.path.stat().st_size
        end = segment.start + size
        if end > following.start:
            raise damaged(segment.path, following.start - segment.start)
        if end < following.start:
            _check_records(segment)
            day = str(segment.day) if segment.day == following.day else "N"
            raise _lacks(
                segment.path.parent,
                f"between {end} and {following.start}: {segment.path.name} is cut short at offset {size}, "
                f"or journal-{end:016d}-day{day}.log is missing",
            )


def _check_records(segment: Segment) -> None:
    for _ in records_in(segment, False):
        pass


def _lacks(folder: Path, what: str) -> StorageError:
    return StorageError(f"{folder} lacks the journal {what}; restore it from a copy, or use a new --data-dir")


class FileJournal:
    def __init__(self, folder: Path, fsync: bool) -> None:
        self.folder = folder
        self.fsync = fsync
        self.segments = segments_in(folder)
        self.end = 0
        self._fd = -1

    def recover(self, start: int, expected: list[str]) -> Iterator[tuple[int, memoryview]]:
        """Yield the records from `start` on, drop a torn last one, and make ready to append.

        `expected` names the segments that there were at `start`, if that is known.
        """
        self._check_present(expected)
        check_joined(self.segments)
        self._check_old([segment for segment in self.segments if segment.start < start])
        tail, self.end = [segment for segment in self.segments if segment.start >= start], start
        if not tail and not start:
            self.roll(0)
            return
        if not tail or tail[0].start != start:
            raise _lacks(self.folder, f"that follows its snapshot: journal-{start:016d}-dayN.log is missing")
        for segment in tail:
            for position, payload in records_in(segment, segment is tail[-1]):
                self.end = position + HEADER_BYTES + len(payload)
                yield position, payload
        last = tail[-1]
        self._fd = _open_to_append(last.path)
        if os.fstat(self._fd).st_size > self.end - last.start:
            _log.warning("dropped an unfinished last record of %s at offset %d", last.path, self.end - last.start)
            os.ftruncate(self._fd, self.end - last.start)

    def _check_present(self, expected: list[str]) -> None:
        """The oldest may have been deleted for their space. Names sort as positions do."""
        present = {segment.path.name for segment in self.segments}
        missing = [name for name in expected if name not in present]
        oldest = min(present) if present else ""
        for name in missing:
            if name > oldest or name == expected[-1]:
                raise _lacks(self.folder, f"segment {name}")
        for name in missing:
            _log.warning("%s is missing, so a resend of its messages is gap-filled", self.folder / name)

    def _check_old(self, segments: list[Segment]) -> None:
        """Only a resend needs these, so only the newest are read now; the rest are checked when they are used."""
        budget = _OLD_BYTES_CHECKED
        for segment in reversed(segments):
            if budget <= 0:
                return
            _check_records(segment)
            budget -= segment.path.stat().st_size

    def append(self, payload: bytes) -> int:
        position, data = self.end, header(payload) + payload
        try:
            written = os.write(self._fd, data)
            while written < len(data):
                written += os.write(self._fd, data[written:])
            if self.fsync:
                sync(self._fd)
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
                payload = _read_record(file, os.fstat(file.fileno()).st_size - offset)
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

    def to_keep(self, keep_days: int) -> list[Segment]:
        """The segments of today and of the `keep_days` before it."""
        return [segment for segment in self.segments if segment.day >= self.segments[-1].day - keep_days]

    def prune(self, before: int) -> None:
        while self.segments[0].start < before:
            self.segments[0].path.unlink(missing_ok=True)
            del self.segments[0]

    def close(self) -> None:
        if self._fd >= 0:
            os.close(self._fd)
            self._fd = -1


def _open_to_append(path: Path) -> int:
    return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND | getattr(os, "O_BINARY", 0), 0o666)
