"""The FIX log, read back from the journal."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from itertools import product
from typing import Annotated, Literal

from msgspec import Meta, Struct

from fixpit_gateway.api.context import Context
from fixpit_gateway.api.route_table import Paging, route
from fixpit_gateway.api.values import moment
from fixpit_gateway.fix.dialect.fields import FIELDS
from fixpit_gateway.fix.dialect.messages import MESSAGES
from fixpit_gateway.storage.store import Store
from fixpit_gateway.storage.traffic import Traffic, traffic_in

_BYTES_A_CALL = 2**19  # so that a search never holds up trading for long
_BATCHES_A_CALL = 200


class MessageView(Struct):
    id: int
    time: datetime
    session: str
    direction: Literal["in", "out"]
    text: Annotated[str, Meta(description="The bytes as Latin-1, with passwords masked.")]


class MessageQuery(Paging):
    session: str | None = None
    contains: Annotated[str, Meta(description="Text to look for, in its case; `|` stands for the separator.")] = ""
    since: Annotated[int, Meta(description="Stop at the message with this id.")] = -1
    heartbeats: bool = True


class MessagePage(Struct):
    items: list[MessageView]
    next: Annotated[int | None, Meta(description="Pass this as `after` for the next page; null on the last.")]
    latest: Annotated[int, Meta(description="Pass this as `since` to get only what comes after this call.")]


class FieldView(Struct):
    name: str
    values: dict[str, str]


class Dictionary(Struct):
    messages: dict[str, str]
    fields: dict[int, FieldView]


def _batches(store: Store, query: MessageQuery) -> Iterator[tuple[int, list[Traffic]]]:
    """Newest first, by position. A batch has more bytes than messages, so its position plus an index is a rising id."""
    if query.since >= store.files.end - 1:
        return
    for position in reversed(store.recent):
        if query.after is None or position < query.after:
            batch = store.batch_at(position)
            if batch is None:
                return
            yield position, traffic_in(batch)
        if position <= query.since:
            return


def _needles(text: str) -> set[bytes]:
    """FIX does not say how text is encoded, so look for it in both of the usual ways."""
    needles = set()
    for spelling, encoding in product((text, text.replace("|", "\x01")), ("utf-8", "latin-1")):
        with suppress(UnicodeEncodeError):
            needles.add(spelling.encode(encoding))
    return needles


@route("GET", "/messages")
def list_messages(context: Context, query: MessageQuery) -> MessagePage:
    """Recent FIX messages, newest first. A page may be short, or empty, and still have a `next`."""
    store, needles = context.sequencer.store, _needles(query.contains)
    latest = store.files.end - 1
    items: list[MessageView] = []
    spent = 0
    for count, (position, traffic) in enumerate(_batches(store, query), 1):
        for number, each in reversed(list(enumerate(traffic, position))):
            spent += len(each.raw)
            if number <= query.since or (query.after is not None and number >= query.after):
                continue
            wanted = query.session in (None, each.session) and any(needle in each.raw for needle in needles)
            if wanted and (query.heartbeats or not each.is_heartbeat):
                if len(items) == query.limit:
                    return MessagePage(items, items[-1].id, latest)
                text = each.raw.decode("latin-1")
                items.append(MessageView(number, moment(each.wall_ns), each.session, each.direction, text))
        if position > query.since and (spent > _BYTES_A_CALL or count == _BATCHES_A_CALL):
            return MessagePage(items, position, latest)
    return MessagePage(items, None, latest)


@route("GET", "/dictionary")
def get_dictionary(context: Context) -> Dictionary:
    """The names of the dialect's messages, tags and values."""
    fields = {tag: FieldView(field.name, field.values) for tag, field in FIELDS.items()}
    return Dictionary({code: message.name for code, message in MESSAGES.items()}, fields)
