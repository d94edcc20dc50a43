"""Locks on files, which the system lifts however their holder ends."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO


def _take(file: IO[bytes]) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


@contextmanager
def locked(path: Path, on_waiting: Callable[[], None]) -> Iterator[None]:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab") as file:
        while not _take(file):
            on_waiting()
            time.sleep(0.1)
        yield


def is_locked(path: Path) -> bool:
    with path.open("ab") as file:
        return not _take(file)


def sharing_code(path: Path) -> str:
    """A line of Python that marks a file as in use until its process ends."""
    opened = f"os.open({str(path)!a}, os.O_RDONLY)"
    return (
        f"import os; {opened}" if sys.platform == "win32" else f"import fcntl, os; fcntl.flock({opened}, fcntl.LOCK_SH)"
    )


def remove_unless_shared(path: Path) -> bool:
    try:
        if sys.platform != "win32" and is_locked(path):
            return False
        path.unlink(missing_ok=True)  # which Windows refuses while the file is open
    except PermissionError:
        return False
    return True
