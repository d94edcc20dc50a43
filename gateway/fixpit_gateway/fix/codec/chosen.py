"""The native codec's functions where that was built, and otherwise those of plain.py."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, Final

from fixpit_gateway.fix.codec import plain
from fixpit_gateway.fix.dialect.fields import FIELDS, UNCHECKED


def _native(name: str) -> Any:
    try:
        return import_module(f"fixpit_gateway.fix.codec.{name}")
    except ModuleNotFoundError:
        return None


_reader: Final = _native("native_reader")
_writer: Final = _native("native_writer")
_CHECKS: Final[tuple[object, ...]] = tuple(  # by a field's number
    [
        (field.most_bytes, field.most_digits, field.kind == "UTCTIMESTAMP", field.repeats, field.accepts)
        for field in [UNCHECKED, *FIELDS.values()]
    ]
)

IS_NATIVE: Final[bool] = _reader is not None
seal: Final[Callable[[str, str, str, str, str, int], bytes]] = (_writer or plain).seal
key_maker: Final[Callable[..., Callable[[list[str]], object]]] = (_reader or plain).key_maker
sequence_number: Final[Callable[[str], int]] = (_reader or plain).sequence_number
sound_frame: Final[Callable[[bytes, int, int], bytes | None]] = (_reader or plain).sound_frame


def filler(template: str) -> Callable[..., str]:
    fill: Callable[..., str] = plain.filler(template)
    if _writer is not None:
        fill = _writer.filler(template, fill)
    return fill


def new_scanner() -> Any:
    """None in the plain build, where each layout's own pattern does its work."""
    return _reader.Scanner(_CHECKS) if IS_NATIVE else None
