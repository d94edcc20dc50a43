"""The codec against simplefix, in both directions, and the parser's three paths against each other."""

import os
from itertools import pairwise

import pytest
import simplefix
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fixpit_gateway.fix.codec import wire
from fixpit_gateway.fix.codec.framing import Framer, GarbledError
from fixpit_gateway.fix.codec.parser import Layouts, Parser
from fixpit_gateway.fix.dialect.fields import DATA_AFTER_LENGTH, FIELDS
from fixpit_gateway.fix.dialect.messages import INBOUND
from support.rig import frame

seeded = settings(
    max_examples=3000 if os.environ.get("FIXPIT_LONG") else 80,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

# Tags that one codec or the other gives a meaning to; simplefix knows more data fields than the dialect.
FRAMING_TAGS = {8, 9, 10, 35, *DATA_AFTER_LENGTH, *DATA_AFTER_LENGTH.values()}
FRAMING_TAGS |= {tag for pair in simplefix.data.RAW_DATA for tag in pair}

texts = st.binary(min_size=1, max_size=30).map(lambda value: value.replace(b"\x01", b"="))
blobs = st.lists(st.sampled_from([b"\x01", b"10=000\x01", b"8=FIX.4.4\x019=5\x01"]) | texts, min_size=1, max_size=4)
plain_fields = st.tuples(st.integers(1, 30_000).filter(lambda tag: tag not in FRAMING_TAGS), texts).map(lambda f: [f])
data_fields = st.tuples(st.sampled_from([90, 93, 95, 212, 354]), blobs.map(b"".join)).map(
    lambda pair: [(pair[0], b"%d" % len(pair[1])), (DATA_AFTER_LENGTH[pair[0]], pair[1])]
)
messages = st.builds(
    lambda version, code, fields: [(8, version), (35, code), *(pair for field in fields for pair in field)],
    st.sampled_from([b"FIX.4.2", b"FIX.4.4", b"FIXT.1.1"]),
    st.sampled_from([code.encode() for code in INBOUND]),
    st.lists(plain_fields | data_fields, max_size=10),
)


def by_simplefix(pairs):
    message = simplefix.FixMessage()
    for tag, value in pairs:
        message.append_pair(tag, value)
    return message.encode()


@seeded
@given(st.lists(messages, min_size=1, max_size=3), st.lists(st.integers(0, 600), max_size=8))
def test_we_read_what_simplefix_writes(sent, cuts):
    stream, framer, parser, read = b"".join(map(by_simplefix, sent)), Framer(2**20), Parser(Layouts(False), 100), []
    for start, end in pairwise([0, *sorted(cuts), None]):
        framer.feed(stream[start:end])
        while raw := next_frame(framer):
            message = parser.parse(raw)
            pairs = zip(message.layout.tags, message.values, strict=False)
            read.append([(tag, value.encode("latin-1")) for tag, value in pairs if tag not in (9, 10)])
    assert read == sent


def next_frame(framer):
    try:
        return framer.next_frame()
    except GarbledError as error:
        if "waiting for more" not in str(error):  # a read that ends at a data field's "10=000" earns only a doubt
            raise
        return framer.next_frame()


@seeded
@given(messages)
def test_simplefix_reads_what_we_write_and_would_write_the_same(pairs):
    body = "".join(f"{tag}={value.decode('latin-1')}\x01" for tag, value in pairs[1:])
    raw = wire.frame(pairs[0][1].decode(), body)
    parser = simplefix.FixParser()
    parser.append_buffer(raw)
    assert [(int(tag), value) for tag, value in parser.get_message().pairs if tag not in (b"9", b"10")] == pairs
    assert raw == by_simplefix(pairs)
    assert wire.split_frames(raw * 2) == [raw, raw]


@pytest.mark.parametrize("byte", [b"\x7f", b"\x80", b"\xff"])
def test_the_checksum_is_the_byte_sum_at_every_size(byte):
    for size in [*range(1100), 70_000]:
        assert wire.checksum(byte * size) == sum(byte * size) % 256


SOUND = {"MONTHYEAR": "203012", "LOCALMKTDATE": "20301220", "UTCTIMESTAMP": "20300603-14:00:00", "BOOLEAN": "Y"}
ODD = ["", "0", "1", "2", "01", "002", "-1", "1.", ".", "1.5", "+1", "1\n", "\xb2", "a=b", "=", "Y", "G f", "G ", "31"]
ODD += ["32", "D", "x" * 128, "x" * 129, "9" * 19, "20301220", "20301320", "20300603-14:00:00.123", "1|5001=x", "1|x"]


@st.composite
def sound_fields(draw, block):
    fields = []
    for tag, required in block.tags.items():
        if tag in FRAMING_TAGS or not (required or tag == block.openers[0] or draw(st.integers(0, 2)) == 2):
            continue
        if tag in block.groups:
            entries = draw(st.lists(sound_fields(block.groups[tag]), min_size=1, max_size=2))
            fields += [(tag, str(len(entries))), *(field for entry in entries for field in entry)]
        else:
            fields.append((tag, next(iter(FIELDS[tag].values), SOUND.get(FIELDS[tag].kind, "1"))))
    return fields


def reading(parser, raw):
    try:
        message = parser.parse(raw)
    except GarbledError as error:
        return str(error)
    flaw = message.flaw and (message.flaw.reason, message.flaw.tag, message.flaw.text)
    return message.type, message.layout.tags, message.values, flaw, shape(message.scope)


def shape(scope):
    return scope.positions, {tag: [shape(entry) for entry in entries] for tag, entries in scope.groups.items()}


@seeded
@given(st.data(), st.sampled_from(sorted(INBOUND)), st.booleans())
def test_every_path_of_the_parser_reads_a_message_alike(data, code, strict):
    def encoded(fields):
        return frame("".join(f"{tag}={value}|" for tag, value in fields))

    fields = [(35, code), *data.draw(sound_fields(INBOUND[code].whole))]
    sound, known = encoded(fields), Layouts(strict, scanning=False)
    scanned = Layouts(strict)
    compiled, scanning = Parser(Layouts(strict, scanning=False), 2), Parser(scanned, 2)
    Parser(known, 2).parse(sound)
    scanning.parse(sound)
    for _ in range(40):
        message = compiled.parse(sound)
    if message.flaw is None and len(fields) <= 60:
        assert message.layout.match(sound.decode("latin-1"))
        assert scanned.scanner is None or scanned.scanner.scan(sound)[1] == message.values
    changes = st.tuples(
        st.integers(0, len(fields) - 1), st.sampled_from(ODD) | texts.map(lambda v: v.decode("latin-1"))
    )
    for at, value in [(0, code), *data.draw(st.lists(changes, min_size=10, max_size=10))]:
        raw = encoded([*fields[:at], (fields[at][0], value), *fields[at + 1 :]])
        field_by_field = reading(Parser(Layouts(strict), 2), raw)
        assert reading(Parser(known, 2), raw) == field_by_field
        assert reading(scanning, raw) == field_by_field
        assert reading(compiled, raw) == field_by_field


def test_long_message_types_cannot_fill_the_memory_of_layouts():
    layouts = Layouts(False)
    for number in range(20):
        Parser(layouts, 2).parse(frame(f"35={number}{'x' * 100_000}|"))
    assert sum(map(len, layouts.known)) < 300_000
