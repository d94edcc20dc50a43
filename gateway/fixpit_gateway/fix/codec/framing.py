"""Cutting a stream of bytes into messages, with a bounded buffer."""

import re
from typing import Final

from fixpit_gateway.fix.codec.chosen import sound_frame
from fixpit_gateway.fix.codec.wire import TRAILER_BYTES, TRAILERS, checksum, quoted

_HEAD: Final = re.compile(rb"8=FIX[A-Z0-9.]{1,12}\x019=([0-9]{1,20})\x01").match
_HEAD_SO_FAR: Final = re.compile(rb"(?:8(?:=(?:F(?:I(?:X[A-Z0-9.]{0,12}(?:\x01(?:9(?:=[0-9]{0,20})?)?)?)?)?)?)?)?")
_START: Final = b"8=FIX"
_LAST_FIELD: Final = re.compile(rb"[^0-9]10=[0-9]{1,3}[^0-9]\Z").search
_LIKENESSES: Final = (
    (r"\x16(\x03|\Z)|\x80[\s\S]\x01\x03", "a TLS handshake; set [tls] to accept TLS, or connect without it"),
    (r"PROXY |\r\n\r\n\x00\r\nQUIT", "a PROXY protocol header; turn that off in the load balancer"),
    (r"[A-Z]+ (/|\* |https?:)|CONNECT ", "HTTP; the API and the console are on the HTTP port"),
    ("SSH-", "SSH; this is the FIX port"),
    (r"\xff\xfe|\xfe\xff|\x00?8\x00=", "UTF-16; FIX has one byte to a character"),
    (r"\xef\xbb\xbf", "a byte-order mark; nothing may come before BeginString(8)"),
)


class GarbledError(Exception):
    """Bytes that FIX says to ignore. Unless it is `certain`, more bytes may yet make a message of them."""

    def __init__(self, reason: str, certain: bool) -> None:
        super().__init__(reason)
        self.certain = certain


class TooLargeError(Exception):
    pass


class Framer:
    def __init__(self, max_bytes: int) -> None:
        self.max_bytes = max_bytes
        self._buffer = b""
        self._start = 0
        self._skipping = False  # the rest of a garbled message is still to come, and must not be quoted in the log
        self._doubted = False  # the unfinished message has been reported

    def feed(self, data: bytes) -> None:
        self._buffer = self._buffer[self._start :] + data if self._start < len(self._buffer) else data
        self._start = 0
        if self._skipping:
            self._find_start(0)

    def unfinished_bytes(self) -> int:
        return len(self._buffer) - self._start

    def next_frame(self) -> bytes | None:
        """The next whole message, or None until more comes. After a GarbledError it goes on from the next message."""
        if self._start == len(self._buffer):
            return None
        frame = sound_frame(self._buffer, self._start, self.max_bytes)
        if frame is None:
            return self._look_closer()
        self._start, self._doubted = self._start + len(frame), False
        return frame

    def _look_closer(self) -> bytes | None:
        buffer, start = self._buffer, self._start
        head = _HEAD(buffer, start)
        if head is None:
            if _HEAD_SO_FAR.fullmatch(buffer, start):
                return None
            raise self._skip(_why_no_head(buffer[start : start + 48]))
        length = int(head[1])
        if length > self.max_bytes:
            raise TooLargeError(f"BodyLength(9) is {length}; the limit is {self.max_bytes} bytes")
        body_end: int = head.end() + length
        end = body_end + TRAILER_BYTES
        if end > len(buffer):
            self._doubt(head.end(), length)
            return None
        self._doubted = False
        total = checksum(buffer[start:body_end]) if buffer[body_end + 2] == 61 else 0  # "="
        frame = buffer[start:end]
        if buffer[body_end - 1] != 1 or not frame.endswith(TRAILERS[total]):
            raise self._bad_trailer(head.end(), body_end, total)
        self._start = end
        return frame

    def _doubt(self, body_start: int, length: int) -> None:
        """Say so, once, if what has come looks whole. It is still waited for, as a data field can look like that."""
        last = _LAST_FIELD(self._buffer, max(body_start, len(self._buffer) - 8))
        if last is not None and not self._doubted:
            self._doubted, actual = True, last.start() + 1 - body_start
            if actual == length:
                raise GarbledError("CheckSum(10) must have three digits", False)
            raise GarbledError(f"BodyLength(9) is {length}, but the body has {actual} bytes; waiting for more", False)

    def _bad_trailer(self, body_start: int, body_end: int, total: int) -> GarbledError:
        buffer = self._buffer
        if buffer[body_end - 1 : body_end + 3] == b"\x0110=":
            sent = buffer[body_end + 3 : body_end + TRAILER_BYTES].partition(b"\x01")[0].decode("latin-1")
            self._start = body_end
            return self._skip(f"CheckSum(10) is {quoted(sent)}, but the bytes before it add up to {total:03d}")
        found = buffer.find(b"\x0110=", body_start - 1, body_end + 4096)
        actual = f"the body has {found + 1 - body_start} bytes" if found >= 0 else "no CheckSum(10) follows there"
        return self._skip(f"BodyLength(9) is {body_end - body_start}, but {actual}")

    def _skip(self, reason: str) -> GarbledError:
        self._find_start(self._start + 1)
        return GarbledError(reason, True)

    def _find_start(self, first: int) -> None:
        buffer = self._buffer
        start = buffer.find(_START, first)
        self._skipping = start < 0 and _LAST_FIELD(buffer, max(0, len(buffer) - 8)) is None
        if start < 0:  # keep what may be the first bytes of the next message
            start = max(first, len(buffer) - len(_START))
            while not _START.startswith(buffer[start:]):
                start += 1
        self._start = start


def _why_no_head(data: bytes) -> str:
    text = data.decode("latin-1")
    separator = re.match(r"8=FIX[A-Z0-9.]+(\||\^A|\\x01|\\001|;|,| )", text)
    if separator:
        return f"fields are separated by {quoted(separator[1])}; FIX needs the byte 0x01 (SOH)"
    length = re.match("8=FIX[A-Z0-9.]+\x019=([^\x01]*)", text)
    if length:
        return f"BodyLength(9) is {quoted(length[1])}, which is not a number of bytes"
    for opening, likeness in _LIKENESSES:
        if re.match(opening, text):
            return f"this looks like {likeness}"
    return f"a message starts with BeginString(8) and BodyLength(9), not {quoted(text.replace(chr(1), '|'))}"
