"""What really crossed the wire since the reset."""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import islice
from typing import Annotated

from msgspec import Meta, Struct

from fixpit_gateway.api.context import Context
from fixpit_gateway.api.route_table import Body, route
from fixpit_gateway.api.values import bad_field, moment
from fixpit_gateway.fix.codec.wire import TRAILER_BYTES, TRAILERS, checksum, split_frames
from fixpit_gateway.fix.dialect.fields import FIELDS
from fixpit_gateway.fix.session.tap import Direction, Passage, Tap
from fixpit_gateway.storage.traffic import is_heartbeat


class WireMessage(Struct):
    time: datetime
    session: Annotated[str, Meta(description="A CompID, or the address of a connection that has not given one.")]
    direction: Annotated[Direction, Meta(description="`dropped` is what a fault kept back; an `event` is words.")]
    text: Annotated[str, Meta(description="The bytes as Latin-1, with passwords masked.")]
    garbled: Annotated[bool, Meta(description="A fault gave it a wrong CheckSum.")]


class WireQuery(Body):
    session: str | None = None
    limit: Annotated[int, Meta(ge=1, le=100_000, description="The most to return: the latest.")] = 200
    heartbeats: Annotated[bool, Meta(description="Include Heartbeats and TestRequests.")] = True


class Wire(Struct):
    items: list[WireMessage]


def _view(passage: Passage, raw: bytes) -> WireMessage:
    garbled = passage.direction == "out" and not raw.endswith(TRAILERS[checksum(raw[:-TRAILER_BYTES])])
    return WireMessage(moment(passage.wall_ns), passage.who, passage.direction, raw.decode("latin-1"), garbled)


def _pattern(tag: int, value: str) -> str:
    """Engines differ in the zeros that they write round a price or a quantity."""
    is_amount = tag in FIELDS and FIELDS[tag].kind in ("PRICE", "QTY") and 0 < len(value) <= 64
    number = re.fullmatch(r"(-?)0*([0-9]*)(?:\.([0-9]*?)0*)?", value) if is_amount else None
    if number is None:
        return re.escape(value)
    return f"{number[1]}0*{number[2]}" + (rf"\.{number[3]}0*" if number[3] else r"(\.0*)?")


class Search:
    """For a message from one client. Each look starts where the last one ended."""

    def __init__(self, tap: Tap, session: str, msg_type: str, fields: str) -> None:
        self._tap, self._session, self._seen = tap, session, 0
        self._needles: list[re.Pattern[bytes]] = []
        for field in [f"35={msg_type}", *filter(None, fields.split("\x01" if "\x01" in fields else "|"))]:
            tag, equals, value = field.strip(" ").partition("=")
            if not (equals and tag.isascii() and tag.isdigit()) or max(field) > "\xff":
                raise bad_field("fields", f"'{field[:40]}' is not Latin-1 text in the form tag=value")
            self._needles.append(re.compile(f"\x01{tag}={_pattern(int(tag[:18]), value)}\x01".encode("latin-1")))

    def claim(self) -> WireMessage | None:
        tap = self._tap
        unseen, self._seen = tap.since(self._seen), tap.count()
        for each in unseen:
            if each.direction == "in" and each.who == self._session:
                for place, raw in enumerate(split_frames(each.data)):
                    claimed, data = each.claimed or set(), b"\x01" + raw
                    if place not in claimed and all(needle.search(data) for needle in self._needles):
                        each.claimed = claimed | {place}
                        return _view(each, raw)
        return None


def _newest_first(tap: Tap, query: WireQuery) -> Iterator[WireMessage]:
    for each in reversed(tap.since(0)):
        if query.session in (None, each.who):
            for raw in [each.data] if each.direction == "event" else reversed(split_frames(each.data)):
                if query.heartbeats or each.direction == "event" or not is_heartbeat(raw):
                    yield _view(each, raw)


@route("GET", "/wire")
def get_wire(context: Context, query: WireQuery) -> Wire:
    """What really crossed the wire since the reset, with faults and resends, oldest first."""
    return Wire(list(islice(_newest_first(context.sequencer.context.tap, query), query.limit))[::-1])


@route("DELETE", "/wire")
def clear_wire(context: Context) -> Wire:
    """Forget that traffic, as a reset does, so that no wait returns any of it."""
    context.sequencer.context.tap.clear()
    return Wire([])
