"""The FIX log, read back from the journal."""

from collections.abc import Iterator
from datetime import datetime
from typing import Annotated, Literal

from msgspec import Meta, Struct

from gateway.api.context import Context
from gateway.api.routing import Page, Paging, page, route
from gateway.api.values import moment
from gateway.fix.dialect import MESSAGES
from gateway.fix.fields import FIELDS
from gateway.storage.traffic import Traffic, traffic_in

_BYTES_A_CALL = 2**21  # so that a search never holds up trading for long
_BATCHES_A_CALL = 500


class MessageView(Struct):
    id: int
    time: datetime
    session: str
    direction: Literal["in", "out"]
    text: Annotated[str, Meta(description="The bytes as Latin-1, with passwords masked.")]


class MessageQuery(Paging):
    session: str | None = None
    contains: Annotated[str, Meta(description="Text to look for; `|` stands for the separator.")] = ""
    since: Annotated[int, Meta(description="Stop at the message with this id.")] = -1
    heartbeats: bool = True


class FieldView(Struct):
    name: str
    values: dict[str, str]


class Dictionary(Struct):
    messages: dict[str, str]
    fields: dict[int, FieldView]


@route("GET", "/messages")
def list_messages(context: Context, query: MessageQuery) -> Page[MessageView]:
    """Recent FIX messages, newest first. A page may be short, or empty, and still have a `next`."""
    store, needle = context.venue.store, query.contains.replace("|", "\x01").encode("latin-1", "replace")
    stopped_at: list[int] = []

    def newest_first() -> Iterator[tuple[int, Traffic]]:
        # A batch takes more bytes than it has messages, so its position plus an index is a rising id.
        end, spent, batches = store.files.end, 0, 0
        for position in reversed(store.recent):
            size, end = end - position, position
            if query.after is not None and position >= query.after:
                continue
            if spent > _BYTES_A_CALL or batches == _BATCHES_A_CALL:
                stopped_at.append(position + size)
                return
            batch = store.batch_at(position) if position + size > query.since else None
            if batch is None:
                return
            spent, batches = spent + size, batches + 1
            for index, each in reversed(list(enumerate(traffic_in(batch)))):
                number = position + index
                wanted = query.session in (None, each.session) and needle in each.raw and number > query.since
                if wanted and (query.heartbeats or not each.is_heartbeat) and number < (query.after or 2**62):
                    yield number, each

    def view(pair: tuple[int, Traffic]) -> MessageView:
        number, each = pair
        return MessageView(number, moment(each.wall_ns), each.session, each.direction, each.raw.decode("latin-1"))

    found = page(Paging(limit=query.limit), ((pair[0], pair) for pair in newest_first()), view)
    return Page(found.items, stopped_at[0] if found.next is None and stopped_at else found.next)


@route("GET", "/dictionary")
def get_dictionary(context: Context) -> Dictionary:
    """The names of the dialect's messages, tags and values."""
    fields = {tag: FieldView(field.name, field.values) for tag, field in FIELDS.items()}
    return Dictionary({code: message.name for code, message in MESSAGES.items()}, fields)
