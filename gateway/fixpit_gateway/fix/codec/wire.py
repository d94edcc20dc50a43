"""Putting messages on the wire: checksums, frames and timestamps. Text is Latin-1, so a character is a byte."""

import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import Final
from zlib import adler32

from fixpit_gateway.fix.dialect.fields import SECRET_TAGS

SOH: Final = "\x01"
TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]
TRAILER_BYTES: Final = 7
_SECRET: Final = re.compile(f"({'|'.join(map(str, SECRET_TAGS))})=.*", re.DOTALL)
_MILLISECONDS: Final = [f".{ms:03d}" for ms in range(1000)]


def checksum(data: bytes) -> int:
    """Adler-32's low half is the byte sum modulo 65521, which 256 bytes, or 515 of ASCII, cannot reach."""
    size = len(data)
    if size <= 256 or (size <= 515 and data.isascii()):
        return adler32(data, 0) & 255
    total = 0
    for start in range(0, size, 256):
        total += adler32(data[start : start + 256], 0) & 255
    return total & 255


def frame(version: str, body: str) -> bytes:
    """`body` runs from MsgType to the separator before CheckSum."""
    data = f"8={version}\x019={len(body)}\x01{body}".encode("latin-1")
    return data + TRAILERS[checksum(data)]


def split_frames(blob: bytes) -> list[bytes]:
    """The messages in a run of sound frames."""
    frames = []
    start = 0
    while start < len(blob):
        length_at = blob.index(b"\x019=", start) + 3
        body_at = blob.index(b"\x01", length_at) + 1
        end = body_at + int(blob[length_at : body_at - 1]) + TRAILER_BYTES
        frames.append(blob[start:end])
        start = end
    return frames


def text_field(text: str) -> str:
    """Text(58), made safe whatever it quotes."""
    return f"58={text.replace(SOH, ' ').encode('latin-1', 'replace').decode('latin-1')}\x01"


def optional(tag: int, value: str) -> str:
    return f"{tag}={value}\x01" if value else ""


def quoted(value: str) -> str:
    """A client's value, short enough to repeat in a Text or a log. Wrong separators can put a password in it."""
    value = _SECRET.sub(r"\1=***", value[:48])
    return f"'{value}'" if len(value) <= 40 else f"'{value[:40]}...'"


class Stamps:
    """Formats times to the millisecond, doing the calendar's work only once a second."""

    def __init__(self) -> None:
        self._second = -1
        self._text = ""

    def text(self, time_ns: int) -> str:
        ms = time_ns // 1_000_000
        if ms // 1000 != self._second:
            self._second = ms // 1000
            self._text = datetime.fromtimestamp(self._second, UTC).strftime("%Y%m%d-%H:%M:%S")
        return self._text + _MILLISECONDS[ms % 1000]


def epoch_seconds(stamp: str) -> int | None:
    """The whole seconds of a UTCTimestamp, or None if it is not one."""
    return _whole_seconds(stamp[:17])


@lru_cache(maxsize=256)
def _whole_seconds(text: str) -> int | None:
    digits = text[:8] + text[9:11] + text[12:14] + text[15:]
    if len(digits) != 14 or not (digits.isascii() and digits.isdigit()):
        return None
    try:
        minute = datetime(int(text[:4]), int(text[4:6]), int(text[6:8]), int(text[9:11]), int(text[12:14]), tzinfo=UTC)
    except ValueError:
        return None
    return int(minute.timestamp()) + int(text[15:])
