"""A connection's outgoing bytes, in order: live traffic waits behind a resend or a delay."""

from collections import deque
from typing import Final, Protocol

from gateway.fix.resend import Resend

_MOST_RESENDS_WAITING: Final = 1000


class Port(Protocol):
    """The connection itself."""

    address: str
    congested: bool  # the peer is not keeping up

    def write(self, data: bytes) -> None: ...

    def unsent_bytes(self) -> int: ...

    def close(self) -> None:
        """Close once what has been written has gone."""

    def abort(self) -> None: ...

    def wake(self) -> None:
        """Give the link another turn soon, after the other connections have had theirs."""


class Outflow:
    def __init__(self, port: Port) -> None:
        self.port = port
        self.waiting: deque[tuple[int, bytes | Resend]] = deque()  # each with the time before which it is held
        self._waiting_bytes = 0
        self._resends = 0
        self._closing = False

    def backlog_bytes(self) -> int:
        return self._waiting_bytes + self.port.unsent_bytes()

    def exceeds(self, max_bytes: int) -> bool:
        """A resend is written only as fast as it is read, so its bytes are not held against the peer."""
        if self._resends:
            return self._waiting_bytes > max_bytes or self._resends >= _MOST_RESENDS_WAITING
        return self.backlog_bytes() > max_bytes

    def push(self, item: bytes | Resend, not_before_ns: int) -> None:
        if isinstance(item, bytes) and not not_before_ns and not self.waiting:
            self.port.write(item)
            return
        self.waiting.append((not_before_ns, item))
        self._count(item, 1)
        self.port.wake()

    def release(self) -> None:
        """End every delay now."""
        self.waiting = deque((0, item) for _, item in self.waiting)
        self.port.wake()

    def pump(self, now_ns: int, stamp: str) -> None:
        """Write what may go. A resend goes a part at a time, and only as fast as the peer reads."""
        while self.waiting and self.waiting[0][0] <= now_ns:
            item = self.waiting[0][1]
            if isinstance(item, bytes):
                self.port.write(item)
            elif self.port.congested:
                return
            else:
                self.port.write(item.next_part(stamp))
                if not item.done:
                    self.port.wake()
                    return
            self.waiting.popleft()
            self._count(item, -1)
        if self._closing and not self.waiting:
            self.port.close()

    def close(self) -> None:
        self._closing = True
        if self.waiting:
            self.release()
        else:
            self.port.close()

    def abort(self) -> None:
        self.waiting.clear()
        self._waiting_bytes = self._resends = 0
        self.port.abort()

    def _count(self, item: bytes | Resend, sign: int) -> None:
        if isinstance(item, bytes):
            self._waiting_bytes += sign * len(item)
        else:
            self._resends += sign
