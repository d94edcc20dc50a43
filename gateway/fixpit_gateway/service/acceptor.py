"""The FIX acceptor: an asyncio socket under each connection."""

from __future__ import annotations

import asyncio
import os
from contextlib import suppress
from typing import cast

from fixpit_gateway.engine.sequencer import Sequencer
from fixpit_gateway.fix.session.connection import Connection
from fixpit_gateway.fix.session.heartbeats import NEVER_NS
from fixpit_gateway.service.pacer import Pacer

_LINGER_S = 5  # for a peer to read our last bytes; closing under its unread input would reset them away
_LONGEST_SLEEP_S = 3600


class Acceptor:
    def __init__(self, sequencer: Sequencer, pacer: Pacer) -> None:
        self.sequencer = sequencer
        self.pacer = pacer
        self.sockets: dict[SocketTransport, None] = {}
        self.strangers: dict[SocketTransport, None] = {}  # yet to log on, oldest first
        self._stopping = False

    def admit(self, transport: SocketTransport) -> None:
        """The oldest stranger makes room, so that idle sockets cannot lock a real client out."""
        self.sockets[transport] = self.strangers[transport] = None
        limit = self.sequencer.context.limits.max_pending_connections
        if self._stopping:  # accepted a moment before the port closed
            transport.abort()
        elif len(self.strangers) > limit:
            oldest = next(iter(self.strangers))
            del self.strangers[oldest]
            oldest.connection.lost(
                f"TOO_MANY_CONNECTIONS: over {limit} were waiting to log on, and this was the oldest"
            )
            oldest.abort()

    async def log_everyone_out(self, text: str) -> None:
        self._stopping = True
        self.sequencer.begin()
        for each in list(self.sockets):
            each.connection.log_out(text)
        self.sequencer.commit()
        while any(not each.connection.closed for each in self.sockets):
            await asyncio.sleep(0.005)
        await asyncio.sleep(0)
        for each in list(self.sockets):
            each.abort()
        await asyncio.sleep(0)


class SocketTransport(asyncio.Protocol):
    connection: Connection

    def __init__(self, acceptor: Acceptor) -> None:
        self.address = ""
        self.congested = False
        self._acceptor = acceptor
        self._sequencer = acceptor.sequencer
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.TimerHandle | None = None
        self._timer_ns = NEVER_NS
        self._woken = False
        self._paused = False
        self._writable = True
        self._heard = False
        self._peer_done = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._socket = cast(asyncio.Transport, transport)
        host, port, *_ = transport.get_extra_info("peername") or ("unknown", 0)
        self.address = f"{host}:{port}"
        # uvloop holds a write until the turn is over, so plain TCP is written to directly when nothing is waiting.
        plain = os.name == "posix" and transport.get_extra_info("sslcontext") is None
        self._fd: int = transport.get_extra_info("socket").fileno() if plain else -1
        self._sequencer.begin()
        self.connection = Connection(self._sequencer, self)
        self._acceptor.admit(self)
        self._finish_turn()

    def data_received(self, data: bytes) -> None:
        self._heard = True
        self.connection.feed(data)
        if not self._paused:
            self._sequencer.begin()
            self._work()

    def eof_received(self) -> bool:
        """A peer that has only stopped sending, as netcat does, still gets the rest of a resend."""
        if not (self._heard and self._writable and self._socket.can_write_eof()):
            return False
        self._peer_done = True
        self._sequencer.begin()
        self.connection.close("the connection was closed")
        self._finish_turn()
        return True

    def connection_lost(self, error: Exception | None) -> None:
        self._writable = False
        self._acceptor.sockets.pop(self, None)
        self._acceptor.strangers.pop(self, None)
        if self._timer is not None:
            self._timer.cancel()
        self._sequencer.begin()
        if self._heard:  # a port probe is not worth a line in the log
            self.connection.lost(f"the connection was lost: {error}" if error else "the connection was closed")
        self.connection.closed = True
        self.connection.send_queue.abort()
        self._acceptor.pacer.expect_cycles()
        del self.connection  # the two refer to each other, and may be frozen out of the collector's sight
        self._sequencer.commit()
        self._acceptor.pacer.poke()

    def pause_writing(self) -> None:
        self.congested = True

    def resume_writing(self) -> None:
        self.congested = False
        self.wake()

    # The send queue's Transport

    def write(self, data: bytes) -> None:
        transport = self._socket
        if not self._writable or transport.is_closing():
            return
        if self._fd >= 0 and not transport.get_write_buffer_size():
            try:
                data = data[os.write(self._fd, data) :]
            except OSError:  # the transport waits for room, or meets the same error and reports it
                transport.write(data)
                return
        if data:
            transport.write(data)

    def unsent_bytes(self) -> int:
        return self._socket.get_write_buffer_size()

    def close(self) -> None:
        if self._writable and not self._socket.is_closing():
            self._writable = False
            self._loop.call_later(_LINGER_S, self.abort)
            if self._peer_done or not self._socket.can_write_eof():  # TLS has no half-close
                self._socket.close()
            else:
                with suppress(OSError):
                    self._socket.write_eof()

    def abort(self) -> None:
        self._writable = False
        if self in self._acceptor.sockets:
            self._socket.abort()

    def wake(self) -> None:
        if not self._woken:
            self._woken = True
            self._loop.call_soon(self._take_turn)

    def _take_turn(self) -> None:
        self._woken = False
        if self in self._acceptor.sockets:
            self._sequencer.begin()
            self.connection.tick()
            self._work()

    def _work(self) -> None:
        """With more than a turn's work waiting, stop reading until it is done, and let the others go first."""
        more = self.connection.work()
        if more:
            self.wake()
        if more != self._paused and not self._socket.is_closing():
            self._paused = more
            (self._socket.pause_reading if more else self._socket.resume_reading)()
        self._finish_turn()

    def _finish_turn(self) -> None:
        self._sequencer.commit()
        self._acceptor.pacer.poke()
        if self._acceptor.strangers and self.connection.protocol is not None:
            self._acceptor.strangers.pop(self, None)
        due_ns = self.connection.due_ns()
        if due_ns < self._timer_ns:
            if self._timer is not None:
                self._timer.cancel()
            delay_s = min((due_ns - self._sequencer.context.monotonic_ns) / 1e9 + 0.001, _LONGEST_SLEEP_S)
            self._timer, self._timer_ns = self._loop.call_later(delay_s, self._timer_fired), due_ns

    def _timer_fired(self) -> None:
        self._timer, self._timer_ns = None, NEVER_NS
        self.wake()
