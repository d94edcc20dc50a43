"""Putting the snapshot in place. A forked process writes it where that is possible, so trading does not wait."""

import errno
import gc
import os
import signal
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from fixpit_gateway.storage.disk import sync, sync_folder

CAN_FORK = sys.platform == "linux"
_NO_ERRNO = 255  # the writer exits with the errno that stopped it, or with this


def find(folder: Path) -> Path | None:
    # A writer that outlived a killed venue cannot publish a file that is gone.
    for unfinished in folder.glob("snapshot-*.tmp"):
        unfinished.unlink(missing_ok=True)
    path = folder / "snapshot"
    return path if path.exists() else None


class Writing:
    """One snapshot on its way to the disk."""

    def __init__(self, folder: Path, position: int, fsync: bool) -> None:
        self.lacked_memory = False
        self._path = folder / f"snapshot-{os.getpid()}-{position}.tmp"
        self._fsync = fsync
        self._fd = os.open(self._path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | getattr(os, "O_BINARY", 0), 0o666)
        self._pid = 0

    def here(self, write: Callable[[BinaryIO], None]) -> None:
        try:
            with os.fdopen(self._fd, "wb") as file:
                write(file)
                if self._fsync:
                    sync(self._fd)
            self._path.replace(self._path.with_name("snapshot"))
        finally:
            self._path.unlink(missing_ok=True)
        if self._fsync:
            sync_folder(self._path.parent)

    def in_background(self, write: Callable[[BinaryIO], None]) -> None:
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # the child takes no lock
                self._pid = os.fork()
            if not self._pid:
                self._as_child(write)
        finally:
            os.close(self._fd)

    def _as_child(self, write: Callable[[BinaryIO], None]) -> None:
        status = _NO_ERRNO
        try:
            # Holding the venue's sockets would keep them open after it had closed them, or died.
            signal.set_wakeup_fd(-1)
            os.closerange(0, self._fd)
            os.closerange(self._fd + 1, max(self._fd + 1, min(os.sysconf("SC_OPEN_MAX"), 2**20)))
            gc.disable()
            os.nice(10)
            with suppress(OSError):  # if memory runs out, the kernel should end the writer and not the venue
                Path("/proc/self/oom_score_adj").write_text("1000")
            self.here(write)
            status = 0
        except OSError as error:
            status = error.errno or _NO_ERRNO
        except MemoryError:
            status = errno.ENOMEM
        finally:
            os._exit(status)

    def outcome(self) -> str | None:
        """Why the background writer failed: "" if it did not, and None while it runs."""
        pid, status = os.waitpid(self._pid, os.WNOHANG)
        if not pid:
            return None
        code = os.waitstatus_to_exitcode(status)
        if not code:
            return ""
        self._path.unlink(missing_ok=True)
        self.lacked_memory = code in (errno.ENOMEM, -signal.SIGKILL)
        return os.strerror(code) if 0 < code < _NO_ERRNO else f"its writer ended with status {code}"

    def abandon(self) -> None:
        os.kill(self._pid, signal.SIGKILL)
        os.waitpid(self._pid, 0)
        self._path.unlink(missing_ok=True)
