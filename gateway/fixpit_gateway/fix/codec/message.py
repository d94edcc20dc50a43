"""A parsed message. FIX has no empty values, so an absent field reads as ""."""

from __future__ import annotations

from collections.abc import Sequence

from fixpit_gateway.fix.codec.layout import Flaw, Layout, Scope
from fixpit_gateway.fix.codec.wire import frame, optional
from fixpit_gateway.fix.dialect.fields import DATA_AFTER_LENGTH, SECRET_TAGS
from fixpit_gateway.fix.dialect.messages import RETURN_ROUTE, SERIES_TAGS, TERMS_TAGS


class Fields:
    """The fields of a message, or of one entry of a group."""

    __slots__ = ("scope", "values")

    def __init__(self, scope: Scope, values: list[str]) -> None:
        self.scope = scope
        self.values = values

    def get(self, tag: int) -> str:
        scope = self.scope
        if tag < len(scope.quick):
            offset = scope.quick[tag]
            return self.values[scope.before + offset] if offset else ""
        position = scope.positions.get(tag)
        return "" if position is None else self.values[position]

    def entries(self, count_tag: int) -> list[Fields]:
        return [Fields(scope, self.values) for scope in self.scope.groups.get(count_tag, [])]

    def series_key(self) -> tuple[str, ...]:
        """The values of the dialect's SERIES_TAGS."""
        return tuple([self.get(tag) for tag in SERIES_TAGS])

    def series_token(self) -> object:
        """Equal where `series_key` is, and quicker to make and to look up."""
        return self.scope.series()(self.values)

    def terms_key(self) -> tuple[str, ...]:
        """The values of the dialect's TERMS_TAGS."""
        return tuple([self.get(tag) for tag in TERMS_TAGS])

    def terms_token(self) -> object:
        return self.scope.terms()(self.values)


class Message(Fields):
    __slots__ = ("cl_ord_id", "flaw", "layout", "marked_resent", "plain", "raw", "type", "without_secrets")

    def __init__(self, layout: Layout, values: list[str], raw: bytes, flaw: Flaw | None) -> None:
        self.scope = layout.root
        self.values = values
        self.layout = layout
        self.type = layout.code
        self.raw = raw
        self.without_secrets = _masked(layout.tags, values) if layout.has_secret else raw  # to be stored or shown
        self.flaw = flaw
        self.plain = layout.plain  # known to hold no rare instruction, and nothing that the venue lacks
        self.cl_ord_id = values[layout.cl_ord_id_at]
        self.marked_resent = layout.may_be_resent and _says_resent(layout.root, values)

    def return_route(self) -> str:
        """The header fields that take an answer back the way this came. They go just before its body."""
        if not self.layout.has_route:
            return ""
        return "".join([optional(back, self.get(tag)) for tag, back in RETURN_ROUTE.items()])


def _says_resent(scope: Scope, values: list[str]) -> bool:
    """By PossDupFlag or PossResend."""
    fields = Fields(scope, values)
    return fields.get(43) == "Y" or fields.get(97) == "Y"


def _masked(tags: list[int], values: Sequence[str]) -> bytes:
    body = ""
    for tag, value in zip(tags[2:-1], values[2:], strict=False):
        shown = "***" if tag in SECRET_TAGS else "3" if DATA_AFTER_LENGTH.get(tag) in SECRET_TAGS else value
        body += f"{tag}={shown}\x01"
    return frame(values[0], body)
