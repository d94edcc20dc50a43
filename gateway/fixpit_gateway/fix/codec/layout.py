"""What a sequence of tags means: where each field is, how the groups divide, and what is wrong with it.

A client sends few sequences, over and over, so each is worked out once.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Final

from fixpit_gateway.fix.codec.chosen import key_maker
from fixpit_gateway.fix.codec.wire import quoted
from fixpit_gateway.fix.dialect.fields import ANY_TEXT, DATA_AFTER_LENGTH, FIELDS, SECRET_TAGS, UNCHECKED, Field, label
from fixpit_gateway.fix.dialect.limits import Limit
from fixpit_gateway.fix.dialect.messages import (
    ADMIN_TYPES,
    ENVELOPE,
    HEADER,
    INBOUND,
    RARE_TAGS,
    RETURN_ROUTE,
    SERIES_TAGS,
    TERMS_TAGS,
    Block,
)

# SessionRejectReason(373)
INVALID_TAG: Final = 0
MISSING_TAG: Final = 1
TAG_NOT_ALLOWED: Final = 2
EMPTY_VALUE: Final = 4
BAD_VALUE: Final = 5
BAD_FORMAT: Final = 6
COMP_ID_PROBLEM: Final = 9
SENDING_TIME_PROBLEM: Final = 10
INVALID_MESSAGE_TYPE: Final = 11
REPEATED_TAG: Final = 13
TAG_OUT_OF_ORDER: Final = 14
GROUP_OUT_OF_ORDER: Final = 15
BAD_GROUP_COUNT: Final = 16

_QUICK_TAGS: Final = 136
_NO_ALLOCS: Final = 78
_ALLOC_ACCOUNT: Final = 79
_ABSENT: Final = -1  # a message's values end with an empty one, which stands for every absent field

KeyMaker = Callable[[list[str]], object]


class Flaw:
    """Why a message gets a session-level Reject."""

    def __init__(self, reason: int, tag: int | None, code: str, advice: str) -> None:
        self.reason = reason
        self.tag = tag
        self.code = code
        self.text = f"{code}: {advice}"


def missing(tag: int) -> Flaw:
    return Flaw(MISSING_TAG, tag, "MISSING_TAG", f"add {label(tag)}")


class Scope:
    """Where the fields of a message, or of one entry of a group, are among the message's values."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.positions: dict[int, int] = {}
        self.groups: dict[int, list[Scope]] = {}
        self.limits: list[tuple[int, Limit]] = []  # by position
        self.quick = b""  # where each low tag is, counted from `before`, or 0. Empty if the fields are far apart
        self.before = 0
        self._series: KeyMaker | None = None
        self._terms: KeyMaker | None = None

    def series(self) -> KeyMaker:
        if self._series is None:
            self._series = self._key_maker(SERIES_TAGS)
        return self._series

    def terms(self) -> KeyMaker:
        if self._terms is None:
            self._terms = self._key_maker(TERMS_TAGS)
        return self._terms

    def index(self) -> None:
        quick = bytearray(_QUICK_TAGS)
        for tag, position in self.positions.items():
            if tag < _QUICK_TAGS:
                if position - self.before > 255:
                    return
                quick[tag] = position - self.before
        self.quick = bytes(quick)

    def _key_maker(self, tags: tuple[int, ...]) -> KeyMaker:
        return key_maker(*[self.positions.get(tag, _ABSENT) for tag in tags])


class Layout:
    def __init__(self, code: str, tags: list[int], strict: bool) -> None:
        message_type = INBOUND.get(code)
        self.code = code
        self.tags = tags
        self.administrative = code in ADMIN_TYPES
        self.for_application = message_type is not None and not self.administrative and code != "j"
        self.root = Scope(ENVELOPE if message_type is None else message_type.whole)
        self.flaw: Flaw | None = None
        self.checks: list[tuple[int, Field]] = []
        self.numbers = [UNCHECKED.number] * len(tags)  # the same checks, by position
        self.counts: list[tuple[int, int]] = []  # (position of a group's count, entries found)
        self.has_secret = not SECRET_TAGS.isdisjoint(tags)
        self.has_route = not RETURN_ROUTE.keys().isdisjoint(tags)
        self.has_data = not DATA_AFTER_LENGTH.keys().isdisjoint(tags)  # so it can only be read field by field
        self._limits = {} if message_type is None else message_type.limits
        self.plain = RARE_TAGS.isdisjoint(tags) and self._limits.keys().isdisjoint(tags)
        self.uses = 0
        self.match: Callable[[str], re.Match[str] | None] | None = None
        self._strict = strict and message_type is not None
        self._position = 0
        self._read_fields(self.root, [])
        # Every message is asked for these, so their positions are at hand.
        positions = self.root.positions
        self.number_at, self.sent_at = positions.get(34, _ABSENT), positions.get(52, _ABSENT)
        self.sender_at, self.target_at = positions.get(49, _ABSENT), positions.get(56, _ABSENT)
        self.cl_ord_id_at = positions.get(11, _ABSENT)
        self.may_be_resent = 43 in positions or 97 in positions
        if self._strict:
            self._check_header_comes_first()

    def check(self, values: Sequence[str], max_entries: int) -> Flaw | None:
        """The first thing that is wrong with a message of this layout."""
        if values.index("") < len(self.tags):
            tag = self.tags[values.index("")]
            return Flaw(EMPTY_VALUE, tag, "EMPTY_VALUE", f"give {label(tag)} a value, or leave it out")
        if self.flaw is not None:
            return self.flaw
        for position, field in self.checks:
            value = values[position]
            if value not in field.valid and not field.accepts(value) and not field.is_standard(value):
                advice = f"{field.label} is {quoted(value)}; it must be {field.expected}"
                if field.values or field.kind == "ID":
                    return Flaw(BAD_VALUE, field.tag, "BAD_VALUE", advice)
                return Flaw(BAD_FORMAT, field.tag, "BAD_FORMAT", advice)
        return self.check_counts(values, max_entries)

    def check_counts(self, values: Sequence[str], max_entries: int) -> Flaw | None:
        for position, found in self.counts:
            tag, count = self.tags[position], int(values[position])
            if count > max_entries:
                return Flaw(BAD_VALUE, tag, "GROUP_TOO_LARGE", f"{label(tag)} is {count}; the limit is {max_entries}")
            if count != found:
                advice = f"{label(tag)} is {count}, but {found} entries follow it"
                return Flaw(BAD_GROUP_COUNT, tag, "BAD_GROUP_COUNT", advice)
        return None

    def compile(self) -> None:
        """Make one pattern that splits and checks a sound message of this layout in a single pass."""
        patterns = [ANY_TEXT] * len(self.tags)
        patterns[2] = re.escape(self.code)
        for position, field in self.checks:
            patterns[position] = field.pattern
        for position, found in self.counts:
            patterns[position] = str(found)
        fields = [f"{tag}=({pattern})\x01" for tag, pattern in zip(self.tags, patterns, strict=True)]
        self.match = re.compile("".join(fields) + "()").fullmatch

    def _read_fields(self, scope: Scope, outer: list[Block]) -> None:
        """Take fields until one belongs to the next entry of this group, or to something that encloses it."""
        block, in_allocs, scope.before = scope.block, False, self._position - 1
        while self._position < len(self.tags):
            tag = self.tags[self._position]
            if tag not in block.tags and any(tag in enclosing.tags for enclosing in outer):
                break
            if outer and tag in block.openers and tag in scope.positions:
                break
            if tag in self._limits:
                scope.limits.append((self._position, self._limits[tag]))
            self._position += 1
            if tag not in block.tags:
                in_allocs = in_allocs or tag == _NO_ALLOCS
                if self._strict:
                    self._note(Flaw(TAG_NOT_ALLOWED, tag, "TAG_NOT_ALLOWED", f"remove {label(tag)} from this message"))
            elif not (in_allocs and tag == _ALLOC_ACCOUNT):
                in_allocs = False
                self._take(scope, tag, outer)
        scope.index()
        for tag in block.required:
            if tag not in scope.positions:
                self._note(missing(tag))
        for tag, stand_in in block.stand_ins.items():
            if tag not in scope.positions and stand_in not in scope.positions:
                self._note(missing(tag))

    def _take(self, scope: Scope, tag: int, outer: list[Block]) -> None:
        position = self._position - 1
        if tag in scope.positions:
            self._note(Flaw(REPEATED_TAG, tag, "REPEATED_TAG", f"{label(tag)} appears more than once"))
            return
        scope.positions[tag] = position
        if FIELDS[tag].pattern != ANY_TEXT:
            self.checks.append((position, FIELDS[tag]))
            self.numbers[position] = FIELDS[tag].number
        group = scope.block.groups.get(tag)
        if group is not None:
            entries = scope.groups[tag] = self._read_entries(tag, group, [*outer, scope.block])
            self.counts.append((position, len(entries)))

    def _read_entries(self, count_tag: int, group: Block, outer: list[Block]) -> list[Scope]:
        entries: list[Scope] = []
        while self.tags[self._position] in group.tags:
            tag = self.tags[self._position]
            if tag not in group.openers:
                advice = f"each entry of {label(count_tag)} must open with {label(group.openers[0])}, not {label(tag)}"
                self._note(Flaw(GROUP_OUT_OF_ORDER, count_tag, "GROUP_OUT_OF_ORDER", advice))
            entries.append(Scope(group))
            self._read_fields(entries[-1], outer)
        return entries

    def _check_header_comes_first(self) -> None:
        in_body = False
        for tag in self.tags:
            if tag not in HEADER.tags:
                in_body = True
            elif in_body:
                self._note(Flaw(TAG_OUT_OF_ORDER, tag, "TAG_OUT_OF_ORDER", f"move {label(tag)} into the header"))

    def _note(self, flaw: Flaw) -> None:
        if self.flaw is None:
            self.flaw = flaw
