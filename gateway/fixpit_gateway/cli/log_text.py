"""A log's text as it comes, however it was compressed or encoded."""

import bz2
import codecs
import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterator
from typing import Any

from fixpit_client.textfile import TextFileError, encoding_of

_READ_BYTES = 65_536
_MARK_BYTES = 6
_OPENERS: dict[bytes, Callable[[Any], Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ\0": lzma.open}
_UNREADABLE = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "it is a spreadsheet or an archive; pipe the log out of it, as with unzip -p",
    (b"\x28\xb5\x2f\xfd",): "it is compressed with zstd; pipe it through zstdcat",
    (b"\xd4\xc3\xb2\xa1", b"\x4d\x3c\xb2\xa1", b"\n\r\r\n"): "it is a packet capture; save the TCP stream as text",
}


class _Rewound(io.RawIOBase):
    """A pipe, with the bytes that were already taken from it put back."""

    def __init__(self, taken: bytes, stream: io.BufferedIOBase) -> None:
        self._taken, self._stream = io.BytesIO(taken), stream

    def read(self, size: int = -1, /) -> bytes:
        return self._taken.read(size) or self._stream.read1(size)


def text_of(stream: io.BufferedIOBase) -> Iterator[str]:
    """Waits for no more than has come. A byte that is not UTF-8 is kept, as a lone surrogate."""
    try:
        head = stream.read(_MARK_BYTES)
        rewound = _Rewound(head, stream)
        for mark, opener in _OPENERS.items():
            if head.startswith(mark):
                yield from text_of(opener(rewound))
                return
        for marks, advice in _UNREADABLE.items():
            if head.startswith(marks):
                raise TextFileError(advice)
        encoding = encoding_of(head)
        decoder = codecs.getincrementaldecoder(encoding)("surrogateescape" if encoding == "utf-8" else "replace")
        while data := rewound.read(_READ_BYTES):
            yield decoder.decode(data)
        yield decoder.decode(b"", True)
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        cause = getattr(error, "strerror", None) or f"the compressed data is cut short or damaged ({error})"
        raise TextFileError(cause) from None
