"""The asyncio FIX client."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Self, TypeVar

from fixpit_client.message import Fields, Message
from fixpit_client.message_types import type_advice
from fixpit_client.order import Order, Status
from fixpit_client.session import PROBE_S, SessionError, WaitError, seconds
from fixpit_client.trader import Trader

Found = TypeVar("Found")


class AsyncClient(Trader):
    """A FIX session that reads in the background. Sending is a plain call; await `sync`, `wait` or `expect`."""

    _writer: asyncio.StreamWriter | None = None
    _reading: asyncio.Task[None] | None = None
    _arrival: asyncio.Event | None = None

    async def logon(self, reset: bool | None = None) -> Self:
        """Connect and log on. The first time it resets the numbers; later it goes on, and recovers what it missed."""
        self.disconnect()
        try:
            async with asyncio.timeout(self.timeout):
                reader, self._writer = await asyncio.open_connection(self.host, self.port, ssl=self._tls)
        except OSError as error:
            raise SessionError(f"cannot connect to {self.host}:{self.port}: {error}") from None
        self._reading = asyncio.create_task(self._read(reader))
        self._post_logon(reset)
        await self._until(lambda: self.logged_on or not self._connected, "the answer to its Logon")
        if not self.logged_on:
            raise self._logon_failed()
        await self.sync()
        return self

    async def logout(self) -> None:
        """Log out, if logged on, and close the connection."""
        with suppress(WaitError):
            if self.logged_on:
                self._post_logout()
                await self._until(lambda: not self._connected, "the answer to its Logout")
        self.disconnect()

    def disconnect(self) -> None:
        """Drop the connection with no Logout."""
        if self._writer is not None and self._reading is not None:
            with suppress(RuntimeError):  # its event loop has been closed
                self._writer.close()
                self._reading.cancel()
        self._writer, self._connected, self.logged_on = None, False, False
        self._announce()

    async def sync(self, timeout: float | None = None) -> None:
        """Wait for everything that has been caused so far, by a TestRequest and its answer."""
        await self._until(self._post_sync(), "the answer to a TestRequest", timeout)

    async def wait(
        self, order: Order, status: Status | None = None, *, filled: int = 0, timeout: float | None = None
    ) -> Order:
        """Wait until an order has this status, or any, and at least `filled` contracts. Raises WaitError."""
        await self._until(*self._reached(order, status, filled), timeout, probe=True)
        return order

    async def expect(self, msg_type: str, fields: Fields = "", *, timeout: float | None = None) -> Message:
        """The oldest message of this type with these fields that has not been returned before. Raises WaitError."""
        return await self._until(
            self._claim(msg_type, fields),
            f"35={msg_type} {fields}".strip() + type_advice(msg_type),
            timeout,
            probe=True,
        )

    async def __aenter__(self) -> Self:
        if not self.logged_on:
            await self.logon()
        self._blocks += 1
        return self

    async def __aexit__(self, *_: object) -> None:
        self._blocks -= 1
        if not self._blocks:
            await self.logout()

    def _write(self, data: bytes) -> None:
        if self._writer is not None:
            self._writer.write(data)

    async def _read(self, reader: asyncio.StreamReader) -> None:
        with suppress(OSError):
            while self._connected and (data := await reader.read(1 << 16)):
                self._feed(data)
                self._announce()
        self.disconnect()

    def _announce(self) -> None:
        if self._arrival is not None:
            self._arrival.set()
            self._arrival = None

    async def _until(
        self, find: Callable[[], Found | None], what: str, timeout: float | None = None, probe: bool = False
    ) -> Found:
        with suppress(TimeoutError):
            async with asyncio.timeout(self.timeout if timeout is None else seconds(timeout)):
                while not (found := find()) and self._connected:
                    self._arrival = self._arrival or asyncio.Event()
                    try:
                        async with asyncio.timeout(PROBE_S if probe else None):
                            await self._arrival.wait()
                    except TimeoutError:
                        self._probe()
                if found:
                    return found
        raise self._not_seen(what, probe)
