"""Checksummed records, as both the journal and the snapshot hold them."""

import struct
from pathlib import Path
from typing import Final
from zlib import crc32

# The length has a checksum of its own, so that damage to it is not taken for a record cut short.
_LENGTH: Final = struct.Struct("<I")
_HEADER: Final = struct.Struct("<III")
HEADER_BYTES: Final = _HEADER.size


class StorageError(Exception):
    """A data directory that cannot be used. Its text names the file and the cause."""


def damaged(path: Path, offset: int) -> StorageError:
    return StorageError(f"{path} is damaged at offset {offset}; restore it from a copy, or use a new --data-dir")


def header(payload: bytes) -> bytes:
    return header_for(len(payload), crc32(payload))


def header_for(size: int, checksum: int) -> bytes:
    return _HEADER.pack(size, crc32(_LENGTH.pack(size)), checksum)


def payload_size(head: bytes | memoryview) -> int | None:
    """None if the header is cut short or damaged."""
    if len(head) < HEADER_BYTES:
        return None
    size, size_check, _ = _HEADER.unpack_from(head)
    return int(size) if crc32(head[: _LENGTH.size]) == size_check else None


def payload_of(data: memoryview) -> memoryview | None:
    """The payload of the record that `data` starts with, or None if that is cut short or damaged."""
    size = payload_size(data)
    if size is None:
        return None
    payload = data[HEADER_BYTES : HEADER_BYTES + size]
    return payload if len(payload) == size and crc32(payload) == _HEADER.unpack_from(data)[2] else None


def is_torn(data: memoryview) -> bool:
    """Whether a bad record is only a last write that did not finish. A power loss may leave zeros after one."""
    size = payload_size(data)
    return not any(data[HEADER_BYTES + (size or 0) :])
