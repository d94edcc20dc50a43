"""From one framed message to its fields, checked against the dialect.

A sound message of a familiar layout takes a short cut: the native scanner where that was built, and otherwise the
layout's own pattern. Any other is split and checked in full.
"""

import re
from collections.abc import Callable
from typing import Any, Final

from fixpit_gateway.fix.codec.chosen import new_scanner
from fixpit_gateway.fix.codec.framing import GarbledError
from fixpit_gateway.fix.codec.layout import Layout
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.fix.codec.wire import TRAILER_BYTES, quoted
from fixpit_gateway.fix.dialect.fields import DATA_AFTER_LENGTH, label

_TAG: Final = re.compile("(-?[0-9]{1,9})=").match
_PLAIN_TAGS: Final = re.compile("8\x019\x0135\x01(?:[1-9][0-9]{0,8}\x01)+[^\x01]*").fullmatch
_NOT_SEPARATORS: Final = bytes(byte for byte in range(256) if byte not in b"=\x01")
_TAGS_REMEMBERED: Final = 200_000  # in all the layouts together
_USES_BEFORE_COMPILING: Final = 32
_MOST_TAGS_COMPILED: Final = 64
_FAVOURITES: Final = 6


class Layouts:
    """The layouts seen so far, shared by the connections that are equally strict."""

    def __init__(self, strict: bool, scanning: bool = True) -> None:
        self.strict = strict
        self.known: dict[str, Layout] = {}
        self.scanner: Any = new_scanner() if scanning else None  # knows those that have had a sound message
        self._size = 0

    def learn(self, code: str, tags: list[int], key: str = "") -> Layout:
        key = key or "\x01".join([*map(str, tags), code])
        layout = self.known.get(key)
        if layout is None:
            layout = Layout(code, tags, self.strict)
            if not layout.has_data:
                size = len(tags) + len(code)
                self._size += size
                if self._size > _TAGS_REMEMBERED:
                    self.known.clear()
                    if self.scanner is not None:
                        self.scanner.forget()
                    self._size = size
                self.known[key] = layout
        return layout


class Parser:
    def __init__(self, layouts: Layouts, max_entries: int) -> None:
        self._scan: Callable[[bytes], tuple[Layout, list[str]] | None] | None = None
        if layouts.scanner is not None:
            self._scan = layouts.scanner.scan
        self._layouts = layouts
        self._max_entries = max_entries
        self._favourites: list[Layout] = []

    def parse(self, raw: bytes) -> Message:
        """Raises GarbledError. Anything less serious is left in the message's `flaw`."""
        scan = self._scan
        if scan is not None and (scanned := scan(raw)) is not None:
            layout, values = scanned
            flaw = layout.check_counts(values, self._max_entries) if layout.counts else None
            return Message(layout, values, raw, flaw)
        text = raw.decode("latin-1")
        for layout in self._favourites:
            if layout.match is not None and (found := layout.match(text)) is not None:
                return Message(layout, [*found.groups()], raw, None)
        layout, values = self._split(raw, text)
        message = Message(layout, values, raw, layout.check(values, self._max_entries))
        message.plain = False  # a value that the venue lacks never passes a short cut
        if message.flaw is None and not layout.has_data:
            self._remember(layout, raw)
        return message

    def _split(self, raw: bytes, text: str) -> tuple[Layout, list[str]]:
        separators = raw.translate(None, _NOT_SEPARATORS)
        if len(separators) >= 8 and separators == b"=\x01" * (len(separators) // 2):
            parts = text.replace("=", "\x01").split("\x01")
            parts[-1] = parts[5]
            key = "\x01".join(parts[::2])
            layout = self._layouts.known.get(key)
            if layout is None and _PLAIN_TAGS(key):
                layout = self._layouts.learn(parts[5], list(map(int, parts[:-1:2])), key)
            if layout is not None and not layout.has_data:
                values = parts[1::2]
                values.append("")
                return layout, values
        tags, values = read_fields(text)
        if len(tags) < 4 or tags[2] != 35:
            raise GarbledError("MsgType(35) must be the third field", True)
        values.append("")
        return self._layouts.learn(values[2], tags), values

    def _remember(self, layout: Layout, raw: bytes) -> None:
        layout.uses += 1
        if self._scan is not None:
            if layout.uses == 1:
                self._layouts.scanner.learn(raw, layout, tuple(layout.numbers))
        elif layout.uses >= _USES_BEFORE_COMPILING and len(layout.tags) <= _MOST_TAGS_COMPILED:
            if layout.match is None:
                layout.compile()
            if layout not in self._favourites:
                self._favourites = [layout, *self._favourites[: _FAVOURITES - 1]]


def read_fields(text: str) -> tuple[list[int], list[str]]:
    """The tags and values of a framed message, one by one. A data field is read by its length."""
    tags: list[int] = []
    values: list[str] = []
    lengths: dict[int, int] = {}
    start = 0
    while start < len(text):
        found = _TAG(text, start)
        if found is None:
            before = label(tags[-1]) if tags else "the start"
            raise GarbledError(f"the field after {before} is not in the form tag=value", True)
        tag, start = int(found[1]), found.end()
        end = text.index("\x01", start)
        if tag in lengths:
            end = start + lengths.pop(tag)
            if end >= len(text) - TRAILER_BYTES or text[end] != "\x01":
                raise GarbledError(f"{label(tag)} does not end where the length before it says", True)
        value = text[start:end]
        if tag in DATA_AFTER_LENGTH:
            if re.fullmatch("[0-9]{1,9}", value) is None:
                raise GarbledError(f"{label(tag)} is {quoted(value)}, which is not a number of bytes", True)
            lengths[DATA_AFTER_LENGTH[tag]] = int(value)
        tags.append(tag)
        values.append(value)
        start = end + 1
    return tags, values
