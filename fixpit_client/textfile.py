"""Reading text as editors and spreadsheets save it. Internal."""

import codecs
import re
from pathlib import Path

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class TextFileError(Exception):
    """Its text gives the cause, but not the file."""


def read_text(path: Path, ascii_is_enough: bool = False) -> str:
    try:
        return decode_text(path.read_bytes(), ascii_is_enough)
    except OSError as error:
        raise TextFileError(f"it cannot be read: {error.strerror}") from None


def encoding_of(data: bytes) -> str:
    """Judged by the first four bytes."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:  # UTF-16 with no byte-order mark
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return encoding


def decode_text(data: bytes, ascii_is_enough: bool = False) -> str:
    """With `ascii_is_enough`, an unknown code page is no error, as nothing that matters is written in it."""
    encoding = encoding_of(data)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise TextFileError("it is a spreadsheet or an archive, not text; save it as plain text or CSV")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if not (ascii_is_enough and encoding == "utf-8"):
            line = data.count(b"\n", 0, error.start) + 1
            raise TextFileError(f"line {line} is not {encoding.upper()} text; save the file as UTF-8") from None
        text = data.decode("latin-1")
    return re.sub("\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
