"""The native scanner, a layout's pattern and the quick split must each read a message as `read_fields` does.

The first byte picks a sound message, whose layout the short cuts have learnt, and the rest is a body.
"""

from functools import cache

from fixpit_gateway.fix.codec.framing import GarbledError
from fixpit_gateway.fix.codec.parser import Layouts, Parser, read_fields
from support.fuzz.messages import MESSAGES
from support.rig import frame

_MAX_ENTRIES = 2
_BODIES = [
    each.format(new="b", old="a", next=9).replace("|", "|49=A|56=B|34=2|52=20300603-14:00:00|", 1) + "|"
    for each in MESSAGES
]
_LAYOUTS = {strict: Layouts(strict, scanning=False) for strict in (False, True)}
SEEDS = [bytes([2 * index]) + body.encode() for index, body in enumerate(_BODIES)]


@cache
def _taught(strict):
    """A parser that scans where the native codec is built, and has seen every sound message."""
    parser = Parser(Layouts(strict), _MAX_ENTRIES)
    for body in _BODIES:
        parser.parse(frame(body))
    return parser


@cache
def _matching(index, strict):
    parser = Parser(Layouts(strict, scanning=False), _MAX_ENTRIES)
    for _ in range(32):
        parser.parse(frame(_BODIES[index]))
    return parser


def run(data):
    index, strict = divmod(int.from_bytes(data[:1]) % (2 * len(_BODIES)), 2)
    raw = frame(data[1:].decode("latin-1").removesuffix("|") + "|")
    expected = _in_full(raw, _LAYOUTS[bool(strict)])
    for parser in (_taught(bool(strict)), _matching(index, bool(strict))):
        assert _parsed(parser, raw) == expected
    return {"garbled" if expected is None else "flawed" if expected[2] else "sound"}


def _in_full(raw, layouts):
    try:
        tags, values = read_fields(raw.decode("latin-1"))
    except GarbledError:
        return None
    if tags[2] != 35:
        return None
    values.append("")
    return tags, values, _text(layouts.learn(values[2], tags).check(values, _MAX_ENTRIES))


def _parsed(parser, raw):
    try:
        message = parser.parse(raw)
    except GarbledError:
        return None
    return message.layout.tags, message.values, _text(message.flaw)


def _text(flaw):
    return flaw and flaw.text
