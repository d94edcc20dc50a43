"""Claiming a data directory: its lock and its format version."""

import os
import re
import sys
from pathlib import Path

from fixpit_gateway.storage.disk import sync, sync_folder
from fixpit_gateway.storage.framing import StorageError
from fixpit_gateway.storage.journal import segments_in
from fixpit_gateway.storage.records import FORMAT_VERSION


def claim(folder: Path, fsync: bool) -> int:
    """Make the directory if need be, and lock it. Return the descriptor that holds the lock."""
    folder.mkdir(parents=True, exist_ok=True)
    fd = os.open(folder / "lock", os.O_RDWR | os.O_CREAT, 0o666)
    try:
        _lock(fd, folder)
        if not (folder / "snapshot").exists() and not any(s.path.stat().st_size for s in segments_in(folder)):
            _write_format(folder, fsync)
        check_format(folder)
    except BaseException:
        os.close(fd)
        raise
    return fd


def _write_format(folder: Path, fsync: bool) -> None:
    """Also over what a first start left unfinished, but over nothing else."""
    marker, text = folder / "format", b"fixpit data format %d\n" % FORMAT_VERSION
    if marker.exists() and not text.startswith(marker.read_bytes().rstrip(b"\0")):
        return
    with marker.open("wb") as file:
        file.write(text)
        file.flush()
        if fsync:
            sync(file.fileno())
            sync_folder(folder.resolve().parent)


def check_format(folder: Path) -> None:
    marker = folder / "format"
    if not marker.exists():
        raise StorageError(f"{folder} is not a fixpit data directory: it has no file named format")
    match = re.fullmatch(rb"fixpit data format ([0-9]{1,9})\s*", marker.read_bytes())
    if match is None:
        raise StorageError(f"{marker} is damaged: it should read 'fixpit data format {FORMAT_VERSION}'")
    if int(match[1]) != FORMAT_VERSION:
        raise StorageError(f"{marker} says format {int(match[1])}; this fixpit reads {FORMAT_VERSION}, so upgrade it")


def _lock(fd: int, folder: Path) -> None:
    # Unlike flock, these locks do not pass to the process that is forked to write a snapshot.
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(fd, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise StorageError(f"{folder} is locked by another fixpit; stop that one, or use another --data-dir") from None
