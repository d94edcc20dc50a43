"""The client's side of a FIX session, without I/O: numbering, gap recovery, and what has arrived."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from ssl import SSLContext
from typing import cast

import simplefix

from fixpit_client.message import Fields, Message, Pairs, to_pairs
from fixpit_client.message_types import type_code
from fixpit_client.spelling import one_of, spelt
from fixpit_client.vocabulary import CAPACITIES, Capacity

_HEAD = re.compile(rb"8=FIX[A-Z0-9.]+\x019=([0-9]+)\x01")
_HEADER_TAGS = {43, 97, 122, 115, 116, 128, 129, 50, 57, 142, 143, 144, 145}
_ADMIN_TYPES = {"0", "1", "2", "3", "4", "5", "A"}
_SHOWN = 30
PROBE_S = 0.5  # a lost message shows only when a later one arrives, so a wait asks for one this often


class SessionError(ConnectionError):
    """The session is not logged on, or could not log on. Its text has the venue's reason, if one was given."""


class WaitError(AssertionError):
    """What was waited for did not come. Its text shows what did."""


class Session:
    """What the blocking and the asyncio clients share."""

    def __init__(
        self,
        comp_id: str,
        host: str = "127.0.0.1",
        port: int = 9878,
        *,
        target: str = "PHLX",
        version: str | None = None,
        password: str | None = None,
        timeout: float = 5.0,
        tls: SSLContext | None = None,
        dialect: str = "phlx",
        capacity: Capacity | None = None,
    ) -> None:
        check_comp_id(comp_id)
        if not isinstance(host, str) or not str(port).isdigit():
            raise TypeError(
                f"the CompID is followed by a host and a port, as in '127.0.0.1', 9878; not {host!r}, {port!r}"
            )
        if tls is not None and not isinstance(tls, SSLContext):
            raise TypeError(f"tls is an ssl.SSLContext, such as ssl.create_default_context() gives; not {tls!r}")
        dialect = one_of("dialect", ("phlx", "standard", "nasdaq"), dialect)
        version = spelt(("FIX.4.2", "FIX.4.4", "FIXT.1.1"), str(version)) or version
        self.capacity = None if capacity is None else cast(Capacity, one_of("capacity", CAPACITIES, capacity))
        self.comp_id = comp_id
        self.host = host
        self.port = port
        self.target = target
        self.version = version or ("FIX.4.2" if dialect == "nasdaq" else "FIX.4.4")
        self.dialect = dialect
        self.timeout = seconds(timeout)
        self.next_out = 1
        self.next_in = 1
        self.logged_on = False
        self.received: list[Message] = []  # in sequence and each once, but for the answers to `sync`
        self._password = password
        self._tls = tls
        self._connected = False
        self._leaving = False
        self._blocks = 0  # the `with` blocks that it is in
        self._buffer = bytearray()
        self._ahead: dict[int, Message] = {}
        self._asked_through = 0
        self._unconfirmed: dict[int, tuple[str, Pairs]] = {}  # by MsgSeqNum: sent since the last `sync` was answered
        self._sync_numbers: dict[int, int] = {}
        self._syncs = 0
        self._answered = 0
        self._claimed: set[int] = set()  # the places in `received` that `expect` has returned
        self._goodbye = ""
        self._new_day = False  # the venue has started the numbers again, and may have reports waiting

    def _write(self, data: bytes) -> None:
        raise NotImplementedError

    def _on_message(self, message: Message) -> None:
        raise NotImplementedError

    def _on_synced(self, through: int) -> None:
        """The venue has answered all that was sent up to this MsgSeqNum."""

    def _why_waiting(self) -> str:
        return ""

    def _post(self, code: str, fields: Fields = (), number: int | None = None) -> int:
        if not self._connected:
            raise self._gone()
        message, pairs = simplefix.FixMessage(), to_pairs(fields)
        header: Pairs = [(8, self.version), (35, code), (49, self.comp_id), (56, self.target)]
        stamp = timestamp()
        header += [(34, str(number or self.next_out)), (52, stamp)]
        for tag, value in header + sorted(pairs, key=lambda pair: pair[0] not in _HEADER_TAGS):
            message.append_pair(tag, _encode(tag, value))
        if number is None and code not in _ADMIN_TYPES:
            self._unconfirmed[self.next_out] = (code, [(122, stamp), *(p for p in pairs if p[0] not in (43, 122))])
        self.next_out += number is None
        self._write(message.encode())
        return number or self.next_out - 1

    def _post_logon(self, reset: bool | None) -> None:
        self._connected, self._leaving, self._goodbye = True, False, ""
        self._buffer, self._ahead, self._asked_through = bytearray(), {}, 0
        self._answered, self._sync_numbers = self._syncs, {}
        fields: dict[int, object] = {98: 0, 108: 0}
        if self.next_in == 1 and not self._new_day if reset is None else reset:
            self.next_in = self.next_out = 1
            self._unconfirmed.clear()
            fields[141] = "Y"
        if self._password is not None:
            secret = self._password.encode().decode("latin-1")
            fields |= {95: len(secret), 96: secret} if self.version == "FIX.4.2" else {554: secret}
        self._post("A", fields | {1137: 9 if self.version == "FIXT.1.1" else None})

    def _post_sync(self) -> Callable[[], bool]:
        self._syncs += 1
        token = self._syncs
        self._sync_numbers[token] = self._post("1", {112: f"sync-{token}"})
        return lambda: self._answered >= token

    def _probe(self) -> None:
        if self.logged_on and self._answered == self._syncs:
            self._post_sync()

    def _resend(self, first: int) -> None:
        """Send again what the venue may not have acted on, and gap-fill the rest."""
        for number in [*(each for each in self._unconfirmed if each >= first), self.next_out]:
            if first < number:
                self._post("4", {43: "Y", 122: timestamp(), 123: "Y", 36: number}, first)
            if number in self._unconfirmed:
                code, pairs = self._unconfirmed[number]
                self._post(code, [(43, "Y"), *pairs], number)
            first = number + 1
        if self._answered < self._syncs:  # the TestRequest was among what was passed over
            self._post("1", {112: f"sync-{self._syncs}"})

    def _post_logout(self) -> None:
        self._leaving = True
        self._post("5")

    def _feed(self, data: bytes) -> None:
        """simplefix checks neither BodyLength nor CheckSum, so frames are cut and checked here."""
        self._buffer += data
        while (head := _HEAD.search(self._buffer)) and len(self._buffer) >= (end := head.end() + int(head[1])) + 7:
            raw = bytes(self._buffer[head.start() : end + 7])
            del self._buffer[: end + 7]
            if raw[-7:] == b"10=%03d\x01" % (sum(raw[:-7]) % 256):
                self._sequence(Message.parse(raw))

    def _sequence(self, message: Message) -> None:
        number = int(message[34])
        if message.type == "5":
            self._on_logout(message)
            return
        if number < self.next_in:
            if message.get(43) != "Y":
                self._goodbye = f"the venue sent MsgSeqNum {number}, but {self.next_in} was expected"
                self._connected = False
            return
        self.logged_on = self.logged_on or message.type == "A"
        if message.type == "2":
            self._resend(int(message[7]))
        self._ahead[number] = message
        while self._ahead and min(self._ahead) <= self.next_in:
            self._accept(self._ahead.pop(min(self._ahead)))
        if self._ahead and self._asked_through < self.next_in:
            self._asked_through = max(self._ahead)
            self._post("2", {7: self.next_in, 16: 0})

    def _accept(self, message: Message) -> None:
        self.next_in = max(self.next_in, int(message[36]) if message.type == "4" else int(message[34]) + 1)
        if message.type == "0" and re.fullmatch("sync-[0-9]+", message.get(112)):
            self._answered = max(self._answered, int(message[112][5:]))
            through = self._sync_numbers.pop(self._answered, 0)
            self._unconfirmed = {number: sent for number, sent in self._unconfirmed.items() if number > through}
            self._on_synced(through)
            return
        if message.type == "1":
            self._post("0", {112: message[112]})
        self.received.append(message)
        self._on_message(message)

    def _on_logout(self, message: Message) -> None:
        self.received.append(message)
        self._goodbye = message.get(58)
        if self.logged_on:
            self.next_in += int(message[34]) == self.next_in
            if not self._leaving:
                self._post("5")
        self.logged_on = False
        if self._goodbye.startswith("NEW_TRADING_DAY"):
            self.next_in, self.next_out, self._new_day = 1, 1, True
            self._unconfirmed.clear()

    def _claim(self, code: str, fields: Fields) -> Callable[[], Message | None]:
        """A function that returns the oldest matching message which has not been returned before."""
        code, wanted, start = type_code(code), to_pairs(fields), 0

        def find() -> Message | None:
            nonlocal start
            for index in range(start, len(self.received)):
                message = self.received[index]
                if index not in self._claimed and message.type == code and message.has(wanted):
                    self._claimed.add(index)
                    return message
            start = len(self.received)
            return None

        return find

    def _gone(self) -> SessionError:
        return SessionError(f"{self.comp_id} is not logged on: {self._goodbye or 'the connection is closed'}")

    def _logon_failed(self) -> SessionError:
        cause = self._goodbye or "the venue closed the connection; is the CompID already logged on, or is TLS needed?"
        return SessionError(f"{self.comp_id} could not log on: {cause}")

    def _not_seen(self, what: str, for_market: bool) -> WaitError:
        why = "timed out" if self._connected else f"was disconnected ({self._goodbye or 'with no Logout'})"
        shown = "".join(f"\n  {message}" for message in self.received[-_SHOWN:]) or " nothing"
        count = f"The last {_SHOWN} of {len(self.received)} messages" if len(self.received) > _SHOWN else "What arrived"
        advice = self._why_waiting() if for_market and self._connected else ""
        return WaitError(f"{self.comp_id} {why} while waiting for {what}.{advice} {count}:{shown}")


def check_comp_id(comp_id: object) -> None:
    if not isinstance(comp_id, str):
        raise TypeError(f"comp_id is a SenderCompID, such as 'CLIENT1'; not {comp_id!r}")


def seconds(timeout: float) -> float:
    if not isinstance(timeout, int | float | None):
        raise TypeError(f"timeout is a number of seconds, not {timeout!r}")
    return timeout


def _encode(tag: int, value: str) -> bytes:
    try:
        return value.encode("latin-1")
    except UnicodeEncodeError as error:
        raise ValueError(f"tag {tag} holds {value[error.start]!r}, but a FIX value is Latin-1 text") from None


def timestamp() -> str:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]
