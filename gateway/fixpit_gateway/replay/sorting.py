"""Putting a recording's rows in order of time, on disk, so that memory does not grow with it."""

import heapq
from collections.abc import Iterator
from itertools import islice
from operator import itemgetter
from pathlib import Path
from tempfile import TemporaryFile
from typing import Final

from msgspec import msgpack

from fixpit_gateway.chains.quotes import Row

_ROWS_A_RUN = 50_000
_ROWS_A_BLOCK: Final = 50

_decode: Final = msgpack.Decoder(list[Row]).decode


class SortedRows:
    """Sorted runs in a temporary file, merged as they are read. Rows of one time keep the file's order."""

    def __init__(self, rows: Iterator[Row], folder: Path) -> None:
        self._file = TemporaryFile(dir=folder)  # noqa: SIM115 - until `close`
        self._runs: list[tuple[int, int]] = []  # where each starts and ends
        while run := sorted(islice(rows, _ROWS_A_RUN), key=itemgetter(0)):
            start = self._file.tell()
            for first in range(0, len(run), _ROWS_A_BLOCK):
                block = msgpack.encode(run[first : first + _ROWS_A_BLOCK])
                self._file.write(len(block).to_bytes(4) + block)
            self._runs.append((start, self._file.tell()))
            del run

    def rows(self, skip: int) -> Iterator[Row]:
        return islice(heapq.merge(*(self._run(*run) for run in self._runs), key=itemgetter(0)), skip, None)

    def close(self) -> None:
        self._file.close()

    def _run(self, position: int, end: int) -> Iterator[Row]:
        while position < end:
            self._file.seek(position)
            size = int.from_bytes(self._file.read(4))
            position += 4 + size
            yield from _decode(self._file.read(size))
