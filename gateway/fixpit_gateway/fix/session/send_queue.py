"""A connection's outgoing bytes, in order: live traffic waits behind a resend or a delay."""

from collections import deque
from typing import Final, Protocol

from fixpit_gateway.fix.session.resend import Resend
from fixpit_gateway.fix.session.tap import Tap

_MOST_RESENDS_WAITING: Final = 1000


class Transport(Protocol):
    """The socket, or what stands for it."""

    address: str
    congested: bool  # the peer is not keeping up

    def write(self, data: bytes) -> None: ...

    def unsent_bytes(self) -> int: ...

    def close(self) -> None:
        """Close once what has been written has gone."""

    def abort(self) -> None: ...

    def wake(self) -> None:
        """Give the connection another turn soon, after the other connections have had theirs."""


class SendQueue:
    def __init__(self, transport: Transport, tap: Tap) -> None:
        self.transport = transport
        self.who = transport.address  # its CompID, once it has given one
        self._tap = tap
        self.waiting: deque[tuple[int, bytes | Resend]] = deque()  # each with the time before which it is held
        self._waiting_bytes = 0
        self._resends = 0
        self._closing = False

    def backlog_bytes(self) -> int:
        return self._waiting_bytes + self.transport.unsent_bytes()

    def exceeds(self, max_bytes: int) -> bool:
        """A resend is written only as fast as it is read, so its bytes are not held against the peer."""
        if self._resends:
            return self._waiting_bytes > max_bytes or self._resends >= _MOST_RESENDS_WAITING
        return self.backlog_bytes() > max_bytes

    def push(self, item: bytes | Resend, not_before_ns: int) -> None:
        if isinstance(item, bytes) and not not_before_ns and not self.waiting:
            self._write(item)
            return
        self.waiting.append((not_before_ns, item))
        self._count(item, 1)
        self.transport.wake()

    def release(self) -> None:
        """End every delay now."""
        self.waiting = deque((0, item) for _, item in self.waiting)
        self.transport.wake()

    def pump(self, now_ns: int, stamp: str) -> None:
        """Write what may go. A resend goes a part at a time, and only as fast as the peer reads."""
        while self.waiting and self.waiting[0][0] <= now_ns:
            item = self.waiting[0][1]
            if isinstance(item, bytes):
                self._write(item)
            elif self.transport.congested:
                return
            else:
                self._write(item.next_part(stamp))
                if not item.done:
                    self.transport.wake()
                    return
            self.waiting.popleft()
            self._count(item, -1)
        if self._closing and not self.waiting:
            self.transport.close()

    def close(self) -> None:
        self._closing = True
        if self.waiting:
            self.release()
        else:
            self.transport.close()

    def abort(self) -> None:
        self.waiting.clear()
        self._waiting_bytes = self._resends = 0
        self.transport.abort()

    def _write(self, data: bytes) -> None:
        self._tap.add(self.who, "out", data)
        self.transport.write(data)

    def _count(self, item: bytes | Resend, sign: int) -> None:
        if isinstance(item, bytes):
            self._waiting_bytes += sign * len(item)
        else:
            self._resends += sign
