"""A message that release 1541903 journalled is replayed as that release read it.

It passed over fields that are now honoured or refused, and what it accepted must be accepted again.
"""

from typing import Final

from fixpit_core.model.series import is_osi
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.fix.codec.parser import Parser
from fixpit_gateway.fix.codec.wire import frame
from fixpit_gateway.fix.dialect.messages import HEADER
from fixpit_gateway.storage.records import Batch

_SERIES: Final = "55 167 200 205 541 201 202"
_TERMS: Final = "11 41 54 38 40 44 59 432 18 204 77 1 9370"
_LEGS: Final = "555 600 608 611 612 623 624 654 20003"
_CROSS: Final = "548 9373 38 40 44 18 59 20001 552 54 11 1 77 204"
_QUOTE: Final = f"117 301 {_SERIES} 132 133 134 135"
_READ: Final = {
    code: frozenset([*HEADER.tags, *map(int, tags.split())]) - {8, 9}
    for codes, tags in (
        ("D G", f"{_TERMS} {_SERIES} 99 847 78 79 21 60 58"),  # any of the last three ends NoAllocs(78)
        ("AB AC", f"{_TERMS} {_LEGS} 9202 20002"),
        ("F", "11 41"),
        ("q", f"11 530 {_SERIES} 311 54"),
        ("s", f"{_CROSS} {_SERIES}"),
        ("As", f"{_CROSS} {_LEGS}"),
        ("S", _QUOTE),
        ("i", f"{_QUOTE} 296 302 311 295 299"),
        ("Z", f"117 298 301 {_SERIES} 311 295"),
    )
    for code in codes.split()
}


def as_journalled(parser: Parser, batch: Batch, raw: bytes) -> Message:
    message = parser.parse(raw)
    if batch.every_field_read or message.type not in _READ:
        return message
    read = _READ[message.type]
    if message.get(59) != "6":
        read -= {432}
    if message.type == "Z" or message.get(530) == "2":
        read -= {167}
    if {205, 541}.isdisjoint(message.layout.tags) and len(message.get(200)) == 6 and not is_osi(message.get(55)):
        read -= {200}  # a month alone named no series
    pairs = zip(message.layout.tags, message.values, strict=False)
    return parser.parse(frame(message.values[0], "".join(f"{tag}={value}\x01" for tag, value in pairs if tag in read)))
