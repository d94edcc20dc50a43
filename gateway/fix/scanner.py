"""Reading a sound message of a known layout a byte at a time. This beats a pattern only where it is compiled."""

from __future__ import annotations

from types import BuiltinFunctionType
from typing import TYPE_CHECKING, Final

from gateway.fix.fields import Field
from gateway.fix.layout import Layout

if TYPE_CHECKING:
    from mypy_extensions import i64

_SOH: Final = 1
_ZERO: Final = 48
_NINE: Final = 57
_EQUALS: Final = 61
_SHAPE_MASK: Final = 2**52 - 1
_PACKED_BYTES: Final = 6
_PACKED_MASK: Final = 2**48 - 1
_SLOTS: Final = 8191

# Short values that were sound, each under a key that packs its bytes, length and field. A hit costs no new string,
# no check and, as the string keeps its hash, little in the look-ups that follow.
_keys: Final = [0] * _SLOTS
_texts: Final = [""] * _SLOTS


def shape_of(raw: bytes) -> int:
    """A hash of a message's tags and its MsgType."""
    shape: i64 = 0
    fields: i64 = 0
    index: i64 = 0
    size: i64 = len(raw)
    while index < size:
        byte: i64 = raw[index]
        index += 1
        shape = (shape * 131 + byte) & _SHAPE_MASK
        if byte == _EQUALS:
            fields += 1
            while fields != 3 and index < size and byte != _SOH:
                byte = raw[index]
                index += 1
    return shape


def scan(layout: Layout, raw: bytes, text: str) -> list[str] | None:
    """The values of a framed message, or None if it is not of this layout or one of them is unsound."""
    values: list[str] = []
    spelling = layout.spelling
    index: i64 = 0
    spelt: i64 = 0
    size: i64 = len(raw)
    for field in layout.fields:
        byte: i64 = 0
        while byte != _EQUALS:
            if index == size:
                return None
            byte = raw[index]
            expected: i64 = spelling[spelt]
            if byte != expected:
                return None
            index += 1
            spelt += 1
        start: i64 = index
        key: i64 = 0
        byte = raw[index]
        while byte != _SOH:  # a frame ends with one
            key = (key << 8 | byte) & _PACKED_MASK
            index += 1
            byte = raw[index]
        length: i64 = index - start
        if length == 0:
            return None
        number: i64 = field.number
        key = (key << 3 | length & 7) << 10 | number
        slot: i64 = key % _SLOTS
        kept = field.repeats and length <= _PACKED_BYTES
        known: i64 = 0
        if kept:
            known = _keys[slot]
        if kept and known == key:
            value = _texts[slot]
        else:
            value = text[start:index]
            if not (length <= field.most_bytes or _is_sound(field, value, raw, start)):
                return None
            if kept:
                _keys[slot], _texts[slot] = key, value
        values.append(value)
        index += 1
    values.append("")
    return values if index == size and values[2] == layout.code else None


def _is_sound(field: Field, value: str, raw: bytes, start: i64) -> bool:
    index: i64 = start
    byte: i64 = raw[index]
    while byte >= _ZERO and byte <= _NINE:
        index += 1
        byte = raw[index]
    return (byte == _SOH and len(value) <= field.most_digits) or value in field.valid or field.accepts(value)


IS_COMPILED: Final = isinstance(globals()["scan"], BuiltinFunctionType)
