"""Waiting until what was written would survive a power loss."""

import errno
import os
import sys
from pathlib import Path

_UNSUPPORTED = (errno.ENOTSUP, errno.ENOTTY, errno.EINVAL)  # as on a network share


def sync(fd: int) -> None:
    """On macOS, fsync leaves the data in the drive's cache."""
    if sys.platform != "win32":
        import fcntl

        if hasattr(fcntl, "F_FULLFSYNC"):
            try:
                fcntl.fcntl(fd, fcntl.F_FULLFSYNC)
            except OSError as error:
                if error.errno not in _UNSUPPORTED:
                    raise
            else:
                return
    os.fsync(fd)


def sync_folder(folder: Path) -> None:
    if os.name == "posix":
        fd = os.open(folder, os.O_RDONLY)
        try:
            sync(fd)
        finally:
            os.close(fd)
