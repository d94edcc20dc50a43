"""A FIX message as a client sees it."""

from collections.abc import Iterable, Mapping
from typing import Any

import simplefix

Pairs = list[tuple[int, str]]
Fields = str | Mapping[int, object] | Iterable[tuple[int, object]]


class Message:
    """`message[44]` is the first value of a tag, as text. `pairs` has every field, in order."""

    def __init__(self, pairs: Pairs) -> None:
        self.pairs = pairs
        self._first = dict(reversed(pairs))

    @classmethod
    def parse(cls, raw: bytes) -> "Message":
        """From one whole frame."""
        parser = simplefix.FixParser()
        parser.append_buffer(raw)
        return cls([(int(tag), value.decode("latin-1")) for tag, value in parser.get_message().pairs])

    @property
    def type(self) -> str:
        """MsgType(35)."""
        return self[35]

    def __getitem__(self, tag: int) -> str:
        if _number(tag) not in self._first:
            raise KeyError(f"no tag {tag} in {self}")
        return self._first[_number(tag)]

    def __contains__(self, tag: int) -> bool:
        return _number(tag) in self._first

    def get(self, tag: int, default: str = "") -> str:
        """The first value of a tag, or `default`."""
        return self._first.get(_number(tag), default)

    def all(self, tag: int) -> list[str]:
        """Every value of a tag, as in a repeating group."""
        number = _number(tag)
        return [value for each, value in self.pairs if each == number]

    def has(self, fields: Fields) -> bool:
        """Whether it holds all of these, such as `"150=F|32=10"`."""
        return all(pair in self.pairs for pair in to_pairs(fields))

    def __repr__(self) -> str:
        return "".join(f"{tag}={value}|" for tag, value in self.pairs)


def _number(tag: int) -> int:
    try:
        return int(tag)
    except (TypeError, ValueError):
        raise TypeError(f"a tag is a number, as in message[44]; not {tag!r}") from None


def to_pairs(fields: Fields) -> Pairs:
    """Text is `tag=value|tag=value`, with bars or SOH. A value of None leaves its tag out."""
    if not isinstance(fields, str):
        items: Iterable[tuple[Any, Any]] = fields.items() if isinstance(fields, Mapping) else fields
        try:
            return [(int(tag), str(value)) for tag, value in items if value is not None]
        except (TypeError, ValueError):
            forms = "'55=XYZ|54=1', {55: 'XYZ', 54: 1} or [(55, 'XYZ'), (54, 1)]"
            raise TypeError(f"fields are by tag number, as in {forms}; not {fields!r}") from None
    pairs = []
    for field in filter(None, fields.split("\x01" if "\x01" in fields else "|")):
        tag, equals, value = field.partition("=")
        if not (equals and tag.strip().isascii() and tag.strip().isdigit()):
            raise ValueError(f"'{field}' is not in the form tag=value")
        pairs.append((int(tag), value))
    return pairs
