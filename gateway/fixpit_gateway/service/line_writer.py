"""Writing lines without ever waiting for their reader."""

import os
import select
import stat
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import TextIO

_MOST_WAITING_BYTES = 2**20
_FLUSH_WAIT_S = 1.0


class LineWriter:
    """A file is written at once. A pipe or a terminal can fill, so a thread writes to it, from a bounded queue.

    `loss_notice` words the line that stands in the place of those that did not fit.
    """

    def __init__(self, stream: TextIO | None, loss_notice: Callable[[int], str]) -> None:
        # Not through the stream: a thread that was stuck holding its lock would spoil the interpreter's exit.
        self._fd = os.open(os.devnull, os.O_WRONLY) if stream is None else stream.fileno()
        self._encoding = "utf-8" if stream is None else stream.encoding
        self._loss_notice = loss_notice
        self._waiting: deque[bytes] = deque()
        self._waiting_bytes = 0
        self._lost = 0
        self._changed = threading.Condition()
        self._is_file = stat.S_ISREG(os.fstat(self._fd).st_mode)
        if not self._is_file:
            threading.Thread(target=self._drain, name="log", daemon=True).start()

    def write(self, line: str) -> None:
        if self._is_file:
            self._put_out(self._encode(line))
            return
        with self._changed:
            if self._lost or self._waiting_bytes > _MOST_WAITING_BYTES:
                self._lost += 1
            else:
                self._queue(line)

    def flush(self) -> None:
        """Give the reader a moment to catch up."""
        with self._changed:
            self._changed.wait_for(lambda: not self._waiting, _FLUSH_WAIT_S)

    def _encode(self, line: str) -> bytes:
        return f"{line}\n".encode(self._encoding, "backslashreplace")

    def _queue(self, line: str) -> None:
        self._waiting.append(self._encode(line))
        self._waiting_bytes += len(self._waiting[-1])
        self._changed.notify_all()

    def _drain(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting)
                count, data = len(self._waiting), b"".join(self._waiting)
            self._put_out(data)
            with self._changed:
                for _ in range(count):
                    self._waiting.popleft()
                self._waiting_bytes -= len(data)
                if self._lost:
                    self._queue(self._loss_notice(self._lost))
                    self._lost = 0
                self._changed.notify_all()

    def _put_out(self, data: bytes) -> None:
        with suppress(OSError):  # a full disk, or a reader that has gone: there is nowhere left to say so
            while data:
                try:
                    data = data[os.write(self._fd, data) :]
                except BlockingIOError:  # whoever shares the pipe has made it non-blocking
                    select.select([], [self._fd], [])
