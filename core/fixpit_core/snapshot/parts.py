"""An ExchangeRecord as MessagePack, written and read in parts, so that its orders are never all in memory twice."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple, TypeVar

from msgspec import Raw, Struct, msgpack

from fixpit_core.exchange.exchange import Exchange
from fixpit_core.snapshot.records import ExchangeRecord, OrderRecord, OwnerRecord
from fixpit_core.snapshot.save import OrderTables, outline, owner_outline, owners_with_history, stored_id
from fixpit_core.state.order import Order, Owner

_ITEMS_A_PART = 256
_LONG_FIELDS = ("orders", "owners")

_T = TypeVar("_T")
_encode = msgpack.Encoder().encode


class Parts(NamedTuple):
    """The orders and owners can be gone through once."""

    outline: ExchangeRecord
    orders: Iterator[OrderRecord]
    owners: Iterator[OwnerRecord]


def encode_exchange(exchange: Exchange) -> Iterator[bytes]:
    tables, orders = OrderTables(), exchange.order_index.orders
    yield _map_head(len(ExchangeRecord.__struct_fields__)) + _encode("orders") + _array_head(len(orders))
    for part in _in_parts(orders.values()):
        yield b"".join([_encode(tables.record(order)) for order in part])
    owners = owners_with_history(exchange, tables)
    yield _encode("owners") + _array_head(len(owners))
    for owner in owners:
        yield encode_but(owner_outline(owner), "ids", "earlier_ids")
        yield from _encode_ids(owner)
    yield _fields_but(outline(exchange, tables), _LONG_FIELDS)


def encode_but(record: Struct, *left_out: str) -> bytes:
    """The start of a record. The caller goes on with the name and value of each field left out."""
    return _map_head(len(record.__struct_fields__)) + _fields_but(record, left_out)


def decode_exchange(encoded: Raw, locate: Callable[[Raw], int], read: Callable[[int, int], bytes]) -> Parts:
    """Keeps nothing of `encoded`: `read` fetches a part again, by its size and an offset such as `locate` gives."""
    fields = msgpack.decode(encoded, type=dict[str, Raw])
    short = _encode({name: [] if name in _LONG_FIELDS else value for name, value in fields.items()})
    record = msgpack.decode(short, type=ExchangeRecord)
    orders = _spans(fields["orders"], locate(fields["orders"]), _ITEMS_A_PART)
    owners = _spans(fields["owners"], locate(fields["owners"]), 1)
    return Parts(record, _decode(orders, read, list[OrderRecord]), _decode(owners, read, list[OwnerRecord]))


def _spans(array: Raw, offset: int, most: int) -> list[tuple[int, int, int]]:
    """The count, offset and size of each run of items."""
    items, spans = msgpack.decode(array, type=list[Raw]), []
    offset += len(array) - sum(map(len, items))
    for first in range(0, len(items), most):
        sizes = [len(item) for item in items[first : first + most]]
        spans.append((len(sizes), offset, sum(sizes)))
        offset += sum(sizes)
    return spans


def _decode(spans: list[tuple[int, int, int]], read: Callable[[int, int], bytes], kind: type[list[_T]]) -> Iterator[_T]:
    decoder = msgpack.Decoder(kind)
    for count, offset, size in spans:
        yield from decoder.decode(_array_head(count) + read(offset, size))


def _encode_ids(owner: Owner) -> Iterator[bytes]:
    yield from _encode_table("ids", len(owner.ids), owner.ids.items())
    yield from _encode_table("earlier_ids", len(owner.earlier_ids), owner.earlier_ids.items())


def _encode_table(name: str, count: int, entries: Iterable[tuple[str, Order | str]]) -> Iterator[bytes]:
    yield _encode(name) + _map_head(count)
    for part in _in_parts(entries):
        yield b"".join([_encode(cl_ord_id) + _encode(stored_id(found)) for cl_ord_id, found in part])


def _fields_but(record: Struct, left_out: tuple[str, ...]) -> bytes:
    names = [name for name in record.__struct_fields__ if name not in left_out]
    return b"".join(_encode(name) + _encode(getattr(record, name)) for name in names)


def _in_parts(items: Iterable[_T]) -> Iterator[list[_T]]:
    rest = iter(items)
    while part := list(islice(rest, _ITEMS_A_PART)):
        yield part


def _array_head(count: int) -> bytes:
    return b"\xdd" + count.to_bytes(4)


def _map_head(count: int) -> bytes:
    return b"\xdf" + count.to_bytes(4)
