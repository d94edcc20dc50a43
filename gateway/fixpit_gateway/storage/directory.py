"""Claiming a data directory: its lock and its format version."""

import os
import re
import sys
from pathlib import Path

from gateway.storage.framing import StorageError
from gateway.storage.journal import segments_in
from gateway.storage.records import FORMAT_VERSION


def claim(folder: Path) -> int:
    """Make the directory if need be, and lock it. Return the descriptor that holds the lock."""
    folder.mkdir(parents=True, exist_ok=True)
    fd = os.open(folder / "lock", os.O_RDWR | os.O_CREAT, 0o666)
    try:
        _lock(fd, folder)
        if not (folder / "snapshot").exists() and not any(s.path.stat().st_size for s in segments_in(folder)):
            marker = folder / "format"
            if not marker.exists() or not marker.stat().st_size:
                marker.write_text(f"fixpit data format {FORMAT_VERSION}\n")
        check_format(folder)
    except BaseException:
        os.close(fd)
        raise
    return fd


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
