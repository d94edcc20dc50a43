"""Answering a ResendRequest from the messages that were stored."""

from collections.abc import Iterator

from fixpit_gateway.fix.codec.wire import TRAILER_BYTES, frame
from fixpit_gateway.fix.dialect.messages import ADMIN_TYPES, PERISHABLE_TYPES


class Sent:
    """A message that the venue wrote, so whose header is known to run 8, 9, 35, 49, 56, 34, 52."""

    def __init__(self, raw: bytes) -> None:
        fields = raw[:-TRAILER_BYTES].decode("latin-1").split("\x01", 7)
        self.version = fields[0][2:]
        self.code = fields[2][3:]
        self.number = int(fields[5][3:])
        self._head = "\x01".join(fields[2:6])
        self._stamp = fields[6][3:]
        self._body = fields[7]

    def again(self, version: str, stamp: str) -> bytes:
        # A wall clock that was set back must not put SendingTime before OrigSendingTime.
        times = f"52={max(stamp, self._stamp)}\x01122={self._stamp}\x01"
        return frame(version, f"{self._head}\x0143=Y\x01{times}{self._body}")


class Resend:
    def __init__(self, stored: Iterator[list[bytes]], version: str, comp_ids: str, first: int, last: int) -> None:
        self.done = False
        self._stored = stored
        self._version = version
        self._comp_ids = comp_ids
        self._next = first
        self._last = last

    def next_part(self, stamp: str) -> bytes:
        """Runs of messages that are not sent again, or are no longer kept, become one gap fill each."""
        raws = next(self._stored, None)
        if raws is None:
            self.done = True
            return self._fill_up_to(self._last + 1, stamp)
        parts: list[bytes] = []
        for raw in raws:
            sent = Sent(raw)
            lasting = sent.code == "3" or not (sent.code in ADMIN_TYPES or sent.code in PERISHABLE_TYPES)
            if lasting and self._next <= sent.number <= self._last:
                parts.append(self._fill_up_to(sent.number, stamp))
                parts.append(sent.again(self._version, stamp))
                self._next = sent.number + 1
        return b"".join(parts)

    def _fill_up_to(self, number: int, stamp: str) -> bytes:
        if number <= self._next:
            return b""
        header = f"35=4\x01{self._comp_ids}34={self._next}\x0143=Y\x0152={stamp}\x01122={stamp}\x01"
        return frame(self._version, f"{header}123=Y\x0136={number}\x01")
