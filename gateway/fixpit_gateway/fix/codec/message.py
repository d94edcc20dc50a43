"""A parsed message. FIX has no empty values, so an absent field reads as ""."""

from __future__ import annotations

from collections.abc import Sequence

from gateway.fix.fields import DATA_AFTER_LENGTH, SECRET_TAGS
from gateway.fix.layout import Flaw, Layout, Scope
from gateway.fix.wire import frame


class Fields:
    """The fields of a message, or of one entry of a group."""

    __slots__ = ("scope", "values")

    def __init__(self, scope: Scope, values: tuple[str, ...]) -> None:
        self.scope = scope
        self.values = values

    def get(self, tag: int) -> str:
        quick = self.scope.quick
        if tag < len(quick):
            return self.values[quick[tag] - 1]
        position = self.scope.positions.get(tag)
        return "" if position is None else self.values[position]

    def entries(self, count_tag: int) -> list[Fields]:
        return [Fields(scope, self.values) for scope in self.scope.groups.get(count_tag, [])]

    def series_key(self) -> tuple[str, ...]:
        """The values of the dialect's SERIES_TAGS."""
        return self.scope.series()(self.values)

    def terms_key(self) -> tuple[str, ...]:
        """The values of the dialect's TERMS_TAGS."""
        return self.scope.terms()(self.values)


class Message(Fields):
    __slots__ = ("flaw", "layout", "raw", "type")

    def __init__(self, layout: Layout, values: tuple[str, ...], raw: bytes, flaw: Flaw | None) -> None:
        self.scope = layout.root
        self.values = values
        self.layout = layout
        self.type = layout.code
        self.raw = raw
        self.flaw = flaw

    def without_secrets(self) -> bytes:
        """The message as it may be stored or shown."""
        return _masked(self.layout.tags, self.values) if self.layout.has_secret else self.raw


def _masked(tags: list[int], values: Sequence[str]) -> bytes:
    body = ""
    for tag, value in zip(tags[2:-1], values[2:], strict=False):
        shown = "***" if tag in SECRET_TAGS else "3" if DATA_AFTER_LENGTH.get(tag) in SECRET_TAGS else value
        body += f"{tag}={shown}\x01"
    return frame(values[0], body)
