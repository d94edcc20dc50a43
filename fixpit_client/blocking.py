"""The blocking FIX client."""

import socket
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self, TypeVar

from fixpit_client.message import Fields, Message
from fixpit_client.message_types import type_advice
from fixpit_client.order import Order, Status
from fixpit_client.session import PROBE_S, SessionError, WaitError, seconds
from fixpit_client.trader import Trader

Found = TypeVar("Found")


class Client(Trader):
    """A FIX session with no thread of its own. Each call returns once all that it caused here has arrived.

    It asks for no heartbeats, so it may sit idle, or at a breakpoint, for as long as you like.
    """

    auto_sync = True
    """Set it to False to send without waiting, and call `sync`, `wait` or `expect` yourself."""

    _socket: socket.socket | None = None
    _sync_all: Callable[["Client"], None] | None = None

    def logon(self, reset: bool | None = None) -> Self:
        """Connect and log on. The first time it resets the numbers; later it goes on, and recovers what it missed."""
        self.disconnect()
        try:
            self._socket = socket.create_connection((self.host, self.port), self.timeout)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if self._tls is not None:
                self._socket = self._tls.wrap_socket(self._socket, server_hostname=self.host)
        except OSError as error:
            self.disconnect()
            raise SessionError(f"cannot connect to {self.host}:{self.port}: {error}") from None
        self._post_logon(reset)
        self._until(lambda: self.logged_on or not self._connected, "the answer to its Logon")
        if not self.logged_on:
            raise self._logon_failed()
        if self.auto_sync:
            self.sync()
        return self

    def logout(self) -> None:
        """Log out, if logged on, and close the connection."""
        with suppress(OSError, WaitError):
            if self.logged_on:
                self._post_logout()
                self._until(lambda: not self._connected, "the answer to its Logout")
        self.disconnect()

    def disconnect(self) -> None:
        """Drop the connection with no Logout."""
        if self._socket is not None:
            self._socket.close()
        self._socket, self._connected, self.logged_on = None, False, False

    def sync(self, timeout: float | None = None) -> None:
        """Read everything that has been caused so far, by a TestRequest and its answer."""
        self._until(self._post_sync(), "the answer to a TestRequest", timeout)

    def wait(
        self, order: Order, status: Status | None = None, *, filled: int = 0, timeout: float | None = None
    ) -> Order:
        """Wait until an order has this status, or any, and at least `filled` contracts. Raises WaitError."""
        self._until(*self._reached(order, status, filled), timeout, probe=True)
        return order

    def expect(self, msg_type: str, fields: Fields = "", *, timeout: float | None = None) -> Message:
        """The oldest message of this type with these fields that has not been returned before. Raises WaitError."""
        return self._until(
            self._claim(msg_type, fields),
            f"35={msg_type} {fields}".strip() + type_advice(msg_type),
            timeout,
            probe=True,
        )

    def __enter__(self) -> Self:
        if not self.logged_on:
            self.logon()
        self._blocks += 1
        return self

    def __exit__(self, *_: object) -> None:
        self._blocks -= 1
        if not self._blocks:
            self.logout()

    def _sent(self) -> None:
        if self._sync_all is not None:
            self._sync_all(self)
        elif self.auto_sync:
            self.sync()

    def _write(self, data: bytes) -> None:
        if self._socket is not None:
            with suppress(ConnectionError):  # the next read finds out, and has the venue's last words
                self._socket.settimeout(self.timeout)
                self._socket.sendall(data)

    def _until(
        self, find: Callable[[], Found | None], what: str, timeout: float | None = None, probe: bool = False
    ) -> Found:
        deadline = time.monotonic() + (self.timeout if timeout is None else seconds(timeout))
        late = False
        while not (found := find()):
            if self._socket is None or late:
                raise self._not_seen(what, probe)
            try:
                self._socket.settimeout(min(max(deadline - time.monotonic(), 0.001), PROBE_S))
                data = self._socket.recv(1 << 16)
            except TimeoutError:
                late = time.monotonic() > deadline
                if probe and not late:
                    self._probe()
                continue
            except OSError:
                data = b""
            self._feed(data)
            if not (data and self._connected):
                self.disconnect()
            late = time.monotonic() > deadline
        return found
