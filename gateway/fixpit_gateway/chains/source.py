"""A file's lines, unpacked and decoded as they are read."""

import bz2
import codecs
import csv
import gzip
import io
import logging
import lzma
import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, Final, cast

from fixpit_client.textfile import encoding_of
from fixpit_gateway.chains.keys import ChainError

_SPREADSHEET_ERRORS: Final = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!")  # not comments
_DAMAGE: Final = (OSError, EOFError, UnicodeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_NOT_TEXT: Final = "it is a spreadsheet or an archive, not text; save it as plain text or CSV"
_OTHER_FORMATS: Final = {
    b"\xd0\xcf\x11\xe0": _NOT_TEXT,
    b"7z\xbc\xaf": "it is a 7-Zip archive; unpack it",
    b"\x28\xb5\x2f\xfd": "it is packed with Zstandard; unpack it with zstd -d",
    b"PAR1": "it is a Parquet file; save it as CSV",
    b"DBN\x01": "it is a DBN file; save it as CSV",
    b"DBN\x02": "it is a DBN file; save it as CSV",
    b"DBN\x03": "it is a DBN file; save it as CSV",
}
_PROGRESS_EVERY_S = 2.0
_LINES_A_PART: Final = 2000

_log: Final = logging.getLogger("fixpit")


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    """Nothing that matters is outside ASCII, so any code page will do for what is not UTF-8."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error("fixpit-latin-1", _as_latin_1)


class Source:
    """One pass over it at a time. It does not close the file."""

    def __init__(self, file: IO[bytes], name: str = "", most_bytes: int | None = None) -> None:
        self._file = file
        self._name = name
        self._most_bytes = most_bytes
        self._size = file.seek(0, io.SEEK_END)

    def lines(self, skip: int = 0, doing: str = "") -> Iterator[str]:
        """Comments come as blank lines. With `doing`, a long pass logs its progress."""
        number, due_s = 0, time.monotonic() + _PROGRESS_EVERY_S
        try:
            with self._text() as text:
                while part := list(islice(text, _LINES_A_PART)):
                    if not number:
                        part[0] = part[0].lstrip("\ufeff")
                    if number + len(part) > skip:
                        yield from [
                            _kept(line) if "#" in line or "`" in line else line
                            for line in part[max(0, skip - number) :]
                        ]
                    number += len(part)
                    if (doing or number < skip) and time.monotonic() >= due_s:
                        due_s, percent = time.monotonic() + _PROGRESS_EVERY_S, 100 * self._file.tell() // self._size
                        _log.info("%s %s: %d%%, %s lines", doing or "seeking in", self._name, percent, f"{number:,}")
        except _DAMAGE as error:
            where = f" after line {number}" if number else ""
            raise ChainError(f"it is damaged or cut short{where}: {error}") from None

    def rows(self, delimiter: str, skip: int, doing: str = "") -> Iterator[tuple[int, list[str]]]:
        """Each row after line `skip`, with the line that it starts on."""
        reader, line = csv.reader(self.lines(skip, doing), delimiter=delimiter, skipinitialspace=True), skip + 1
        try:
            for cells in reader:
                yield line, cells
                line = skip + reader.line_num + 1
        except csv.Error as error:
            raise ChainError(f"line {line}: {error}; is a quotation mark left open?") from None

    @contextmanager
    def _text(self) -> Iterator[IO[str]]:
        data = self._unpacked()
        if self._most_bytes is not None and len(data.read(self._most_bytes + 1)) > self._most_bytes:
            raise ChainError(f"it unpacks to over {self._most_bytes:,} bytes; name it in [listings] instead")
        self._most_bytes = None
        data.seek(0)
        start = data.read(4)
        data.seek(0)
        if start in _OTHER_FORMATS:
            raise ChainError(_OTHER_FORMATS[start])
        encoding = encoding_of(start)
        text = io.TextIOWrapper(data, encoding, "fixpit-latin-1" if encoding == "utf-8" else "strict")
        try:
            yield text
        finally:
            if not self._file.closed:
                text.detach()

    def _unpacked(self) -> IO[bytes]:
        file = self._file
        file.seek(0)
        start = file.read(10)
        file.seek(0)
        if start.startswith(b"\x1f\x8b"):
            return cast(IO[bytes], gzip.GzipFile(fileobj=file, mode="rb"))
        if start.startswith(b"BZh") and start[4:] == b"1AY&SY":
            return bz2.BZ2File(file)
        if start.startswith(b"\xfd7zXZ"):
            return lzma.LZMAFile(file)
        return _only_member(file) if start.startswith(b"PK\x03\x04") else file


def _only_member(file: IO[bytes]) -> IO[bytes]:
    try:
        archive = zipfile.ZipFile(file)
        names = [name for name in archive.namelist() if not (name.endswith("/") or name.startswith("__MACOSX"))]
        if len(names) == 1:
            return archive.open(names[0])
    except (zipfile.BadZipFile, RuntimeError, ValueError):  # the second, if it needs a password
        pass
    raise ChainError(_NOT_TEXT)


def _kept(line: str) -> str:
    start = line.lstrip()
    return "\n" if start.startswith(("#", "```")) and not start.startswith(_SPREADSHEET_ERRORS) else line


def tidy(cell: str) -> str:
    """Without the spaces round it, or the `="…"` that keeps a spreadsheet from changing it."""
    cell = cell.strip().strip("\x1a\u200b\ufeff")
    return cell[2:-1] if cell[:2] == '="' and cell.endswith('"') else cell
