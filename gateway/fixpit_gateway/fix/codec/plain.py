"""In Python, what the native codec does in C."""

import re
from collections.abc import Callable
from operator import itemgetter

from fixpit_gateway.fix.codec.wire import TRAILERS, checksum

_HEAD = re.compile(rb"8=FIX[A-Z0-9.]{1,12}+\x019=([0-9]{1,18}+)\x01").match


def filler(template: str) -> Callable[..., str]:
    """A function that puts its arguments in place of each `{}`. As an f-string it is three times as quick as format."""
    first, *texts = template.split("{}")
    names = [f"value{number}" for number in range(len(texts))]
    pieces = [f"f'{{{name}}}' {text!r}" for name, text in zip(names, texts, strict=True)]
    function: Callable[..., str] = eval(f"lambda {', '.join(names)}: {first!r} {' '.join(pieces)}", {})
    return function


def key_maker(*positions: int) -> Callable[[list[str]], object]:
    """A function of a message's values, whose results are equal where the values at these positions are."""
    return itemgetter(*positions)


def sound_frame(buffer: bytes, start: int, max_bytes: int) -> bytes | None:
    """The message at `start`, if it is all there, within the limit, and right in its length and checksum."""
    head = _HEAD(buffer, start)
    if head is None or (length := int(head[1])) > max_bytes or (end := head.end() + length) >= len(buffer):
        return None
    data = buffer[start:end]
    trailer = TRAILERS[checksum(data)]
    return data + trailer if data[-1] == 1 and buffer.startswith(trailer, end) else None


def sequence_number(text: str) -> int:
    """-1 if it is not one."""
    return int(text) if text.isdigit() and text.isascii() and len(text) <= 18 else -1


def seal(version: str, code: str, comp_ids: str, stamp: str, body: str, number: int) -> bytes:
    """A whole message. `comp_ids` runs from after the MsgType to before the MsgSeqNum's value."""
    text = f"35={code}{comp_ids}{number}\x0152={stamp}\x01{body}"
    data = f"8={version}\x019={len(text)}\x01{text}".encode("latin-1")
    return data + TRAILERS[checksum(data)]
