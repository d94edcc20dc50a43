"""Leaving tags out of what a session is sent, for an engine whose dictionary lacks them."""

from collections.abc import Iterator
from typing import Final

from fixpit_gateway.fix.dialect.messages import MESSAGES, Block

_SESSION_TAGS: Final = (7, 8, 9, 10, 16, 34, 35, 36, 43, 45, 49, 52, 56, 98, 108, 112, 122, 123, 141, 789, 1137)
_TEXT: Final = 58  # is all that a line of a News has, so the lines go with it
_CFI_CODES: Final = {"201=0": "461=OPXXXX", "201=1": "461=OCXXXX"}


def _group_marks(block: Block) -> Iterator[int]:
    for count_tag, group in block.groups.items():
        yield from (count_tag, group.openers[0], *_group_marks(group))


# The tags that cannot be left out, and why.
INDISPENSABLE: Final = {
    tag: "counts or opens the entries of a repeating group"
    for message in MESSAGES.values()
    if message.sender == "venue"
    for tag in _group_marks(message.body)
    if tag != _TEXT
} | dict.fromkeys(_SESSION_TAGS, "the session layer needs")


class Omissions:
    def __init__(self, tags: tuple[int, ...], has_cfi_code: bool) -> None:
        self._tags = frozenset(map(str, tags))
        self._names_right = has_cfi_code and 201 in tags and 461 not in tags

    def apply(self, body: str) -> str:
        fields = (body.replace("\x0133=1\x01", "\x0133=0\x01") if str(_TEXT) in self._tags else body).split("\x01")
        if self._names_right:
            _add_cfi_codes(fields)
        return "\x01".join([field for field in fields if field.partition("=")[0] not in self._tags])


def _add_cfi_codes(fields: list[str]) -> None:
    """Each goes straight after its Symbol, which is its place in the stock dictionaries' groups."""
    symbol_at = 0
    places: list[tuple[int, str]] = []
    for index, field in enumerate(fields):
        if field.startswith("55="):
            symbol_at = index
        elif field in _CFI_CODES:
            places.append((symbol_at, _CFI_CODES[field]))
    for index, code in places:
        fields[index] += "\x01" + code
