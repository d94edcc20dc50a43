"""The snapshot's one record, written and read a part at a time."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO, NamedTuple, cast
from zlib import crc32

from msgspec import DecodeError, Raw, defstruct, msgpack, structs

from fixpit_core.exchange.exchange import Exchange
from fixpit_core.snapshot.parts import Parts, decode_exchange, encode_but, encode_exchange
from fixpit_gateway.config.setup import Setup
from fixpit_gateway.storage.framing import HEADER_BYTES, StorageError, damaged, header_for, payload_of
from fixpit_gateway.storage.records import MemberRecord, Replayed, Snapshot

# A Snapshot whose exchange is still encoded.
_Envelope = defstruct("Snapshot", [("exchange", Raw)], bases=(Snapshot,))


class State(NamedTuple):
    """What a snapshot is made from."""

    setup: Setup
    members: list[MemberRecord]
    exchange: Exchange
    replayed: Replayed


class Stored(NamedTuple):
    """What a snapshot says. The file must stay open until the exchange has been restored."""

    position: int
    setup: Setup
    members: list[MemberRecord]
    exchange: Parts
    segments: list[str]
    replayed: Replayed


def write(file: BinaryIO, state: State, position: int, segments: list[str]) -> None:
    envelope = _Envelope(position, state.setup, state.members, Raw(), segments, state.replayed)
    start = encode_but(envelope, "exchange") + msgpack.encode("exchange")
    parts: Iterator[bytes] = chain([start], encode_exchange(state.exchange))
    size = checksum = 0
    file.seek(HEADER_BYTES)
    for part in parts:
        file.write(part)
        size, checksum = size + len(part), crc32(part, checksum)
    file.seek(0)
    file.write(header_for(size, checksum))
    file.flush()


def read(file: BinaryIO, path: Path) -> Stored:
    def read_part(offset: int, size: int) -> bytes:
        file.seek(offset)
        return file.read(size)

    data = read_part(0, -1)
    payload = payload_of(memoryview(data))
    if payload is None:
        raise damaged(path, 0)
    try:
        fields = structs.asdict(msgpack.decode(payload, type=_Envelope))
        fields["exchange"] = decode_exchange(fields["exchange"], lambda raw: data.find(cast(bytes, raw)), read_part)
    except DecodeError as error:
        raise unreadable(path, error) from None
    return Stored(**fields)


def unreadable(path: Path, error: DecodeError) -> StorageError:
    return StorageError(f"{path} cannot be read by this fixpit: {error}")
