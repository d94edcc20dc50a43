"""The fields of one message in a log. A log does not say how it changed the bytes, so BodyLength and CheckSum judge."""

import html
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from fixpit_gateway.cli.names import data_tags
from fixpit_gateway.fix.dialect.fields import SECRET_TAGS

Pairs = list[tuple[str, str]]

_TAG = re.compile("([0-9]{1,18})=")
_CHECKSUM = re.compile("(?:(?!8=FI)[0-9]){0,12}")
_LATIN_1 = {0xDC00 + byte: byte for byte in range(128, 256)}
_ESCAPE = re.compile(r"\\(?:x([0-9a-fA-F]{2})|u([0-9a-fA-F]{4})|(.))")
_FREE_TEXT = {"58", *map(str, SECRET_TAGS)}
_MOST_JOINED = 4


class Reading(NamedTuple):
    pairs: Pairs
    end: int
    starved: bool = False  # a data field runs past the text

    @property
    def whole(self) -> bool:
        return bool(self.pairs) and self.pairs[-1][0] == "10"


def legible(value: str) -> str:
    """What is not UTF-8 is taken for Latin-1."""
    return value if value.isascii() else value.translate(_LATIN_1)


_ENCODINGS: tuple[Callable[[str], bytes], ...] = (
    lambda text: text.encode("utf-8", "surrogateescape"),
    lambda text: legible(text).encode("latin-1", "replace"),
    lambda text: legible(text).encode("utf-8"),
)


@lru_cache(64)
def _field_end(separator: str) -> re.Pattern[str]:
    """A separator counts only before a tag, as a comma or a space may also be part of a Text."""
    return re.compile(rf"{re.escape(separator)}(?=[0-9]{{1,18}}=)|(?:{re.escape(separator)})?[ \t\"']{{0,20}}\Z")


def read_fields(text: str, start: int, separator: str, limit: Callable[[int], int]) -> Reading:
    """As far as a CheckSum. `limit` says how far a field that starts at some place may run."""
    pairs: Pairs = []
    stop, data_tag, data_length, starved = limit(start), "", 0, False
    while tag := _TAG.match(text, start, stop):
        start = tag.end()
        if tag[1] == "10":
            digits = _CHECKSUM.findall(text, start, start + 16)[0]
            digits = digits[:3] if text.startswith(separator, start + 3) else digits
            return Reading([*pairs, ("10", digits)], start + len(digits), starved)
        data_end = _data_end(text, start, separator, data_length) if tag[1] == data_tag else None
        if data_end is not None:
            stop = max(stop, limit(data_end))
        elif tag[1] == data_tag:
            starved = starved or start + (data_length + 1) * len(separator) > len(text)
        end = _field_end(separator).search(text, data_end or start, stop)
        assert end is not None  # the end of the text always matches
        value = text[start : end.start()]
        pairs.append((tag[1], value if data_end is None else value.replace(separator, "\x01")))
        if tag[1] in data_tags() and re.fullmatch("[0-9]{1,7}", value):
            data_tag, data_length = data_tags()[tag[1]], int(value)
        start = end.end()
    return Reading(pairs, start, starved)


def _data_end(text: str, start: int, separator: str, length: int) -> int | None:
    """A data field may hold separators, or a whole message, so it is read by its length in bytes."""
    pieces = text[start : start + (length + 1) * len(separator)].split(separator)[:-1]
    for encode in _ENCODINGS:
        size, end = -1, start - len(separator)
        for piece in pieces:
            size, end = size + 1 + len(encode(piece)), end + len(separator) + len(piece)
            if size == length:
                return end
    return None


def problems(pairs: Pairs) -> list[str]:
    if len(pairs) < 3 or pairs[-1][0] != "10":
        return ["it has no CheckSum(10), so it is cut short"]
    fields = [f"{tag}={value}\x01" for tag, value in pairs[:-1]]
    head, body = "".join(fields[:2]), "".join(fields[2:])
    encodings = _ENCODINGS[:1] if body.isascii() else _ENCODINGS
    return min((_problems(pairs, encode(head), encode(body)) for encode in encodings), key=len)


def _problems(pairs: Pairs, head: bytes, body: bytes) -> list[str]:
    found, total = [], sum(head + body) % 256
    if pairs[1][0] != "9":
        found.append("BodyLength(9) must be the second field")
    elif pairs[1][1].lstrip("0") != str(len(body)).lstrip("0"):
        stated = re.split("[^0-9-]", pairs[1][1])[0] or "not a number"  # with mixed separators, a password may follow
        found.append(f"BodyLength(9) is {stated}, but the body has {len(body)} bytes")
    if pairs[-1][1] != f"{total:03d}":
        found.append(f"CheckSum(10) is {pairs[-1][1]}, but the bytes add up to {total:03d}")
    return found


def _unescape(value: str) -> str:
    def character(escape: re.Match[str]) -> str:
        if escape[3]:
            return {"n": "\n", "r": "\r", "t": "\t"}.get(escape[3], escape[3])
        code = int(escape[1] or escape[2], 16)
        return "\ufffd" if 0xD800 <= code <= 0xDFFF else chr(code)

    return _ESCAPE.sub(character, value)


_RESTORERS: tuple[Callable[[str], str], ...] = (
    lambda value: value.replace("\r\n", "\n"),
    lambda value: re.sub("\r?\n", "\r\n", value),
    _unescape,
    html.unescape,
    unquote,
    lambda value: value.replace('""', '"'),
)


def _originals(pairs: Pairs, separator: str) -> Iterator[Pairs]:
    for restore in _RESTORERS:
        if (restored := [(tag, restore(value)) for tag, value in pairs]) != pairs:
            yield restored
    # A Text or a password may hold what looks like further fields.
    for at in [at for at, (tag, _) in enumerate(pairs) if tag in _FREE_TEXT][:_MOST_JOINED]:
        tag, value = pairs[at]
        for last in range(at + 1, min(at + 1 + _MOST_JOINED, len(pairs) - 1)):
            value += separator + "=".join(pairs[last])
            yield [*pairs[:at], (tag, value), *pairs[last + 1 :]]


def sound_form(reading: Reading, separator: str) -> Pairs | None:
    """The fields as they were sent, if some way of undoing the log's changes makes them add up."""
    if not reading.whole:
        return None
    if not problems(reading.pairs):
        return reading.pairs
    return next((pairs for pairs in _originals(reading.pairs, separator) if not problems(pairs)), None)
