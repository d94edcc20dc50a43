"""The native codec gives what the Python does. test_codec.py holds the scanner to the other ways of parsing."""

import sys
from itertools import product
from types import BuiltinFunctionType

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fixpit_gateway.about import BUILD
from fixpit_gateway.fix.codec import chosen, plain
from fixpit_gateway.fix.codec.parser import Layouts, Parser
from fixpit_gateway.fix.dialect.fields import FIELDS
from support.rig import frame

pytestmark = pytest.mark.skipif(BUILD != "compiled", reason="the plain build has no native codec")
seeded = settings(derandomize=True, deadline=None, database=None)
latin = st.text(st.characters(max_codepoint=255))
HEADER = "49=A|56=B|34=2|52=20300603-14:00:00|"


def scanner_taught(*bodies):
    layouts = Layouts(False)
    for body in bodies:
        assert Parser(layouts, 10_000).parse(frame(body)).flaw is None
    return layouts.scanner


@seeded
@given(st.lists(st.tuples(st.text("0123456789=\x01z|~"), st.text() | st.integers() | st.booleans())))
def test_fill_is_format(parts):
    template, values = "".join(text + "{}" for text, _ in parts), [value for _, value in parts]
    assert isinstance(chosen.filler(template), BuiltinFunctionType)
    assert chosen.filler(template)(*values) == plain.filler(template)(*values) == template.format(*values)


@pytest.mark.parametrize("size", range(2040, 2052))
def test_fill_at_the_end_of_its_buffer(size):
    assert chosen.filler("a{}b{}")("x" * size, 12) == f"a{'x' * size}b12"


@seeded
@given(st.lists(latin, min_size=5, max_size=5), st.integers(0, 2**63 - 1))
def test_seal(texts, number):
    assert chosen.seal(*texts, number) == plain.seal(*texts, number)


def test_seal_refuses_what_is_not_latin_1():
    with pytest.raises(UnicodeEncodeError):
        chosen.seal("FIX.4.4", "8", "", "", "58=\u20ac\x01", 1)


@seeded
@given(st.text() | st.text("0123456789", max_size=20))
def test_sequence_number(text):
    assert chosen.sequence_number(text) == plain.sequence_number(text)


def test_a_timestamp_is_taken_only_if_the_dialects_pattern_takes_it():
    scanner, sound = scanner_taught(f"35=0|{HEADER}"), "20301231-23:59:60.123456789012"
    stamps = [sound[:size] for size in range(1, 31)] + [sound + "3"]
    stamps += [sound[:at] + each + sound[at + 1 :] for at, each in product(range(30), "/0123456789:-. ")]
    stamps += [f"2030{pair:02d}01-00:00:00" for pair in range(14)] + [
        f"203001{pair:02d}-00:00:00" for pair in range(33)
    ]
    for stamp in stamps:
        scanned = scanner.scan(frame(f"35=0|49=A|56=B|34=2|52={stamp}|"))
        assert (scanned is not None) == FIELDS[52].accepts(stamp), stamp


def test_values_that_pack_alike_are_told_apart():
    scanner = scanner_taught(f"35=1|{HEADER}112=a|")
    for value in ["a", "\x00a", "12345678x", "x23456781", "a1234567a", "b1234567b"] * 2:
        assert scanner.scan(frame(f"35=1|{HEADER}112={value}|"))[1][-3] == value


def test_a_value_that_is_sound_in_one_field_is_checked_in_another():
    scanner = scanner_taught(f"35=2|{HEADER}7=1|16=0|")
    assert scanner.scan(frame(f"35=2|{HEADER}7=1|16=0|")) is not None
    assert scanner.scan(frame(f"35=2|{HEADER}7=A|16=0|")) is None


@pytest.mark.parametrize("extra", [54, 55, 56, 57, 58, 5000])
def test_messages_longer_than_the_scanners_own_room(extra):
    body = f"35=0|{HEADER}" + "5001=x|" * extra
    assert scanner_taught(body).scan(frame(body))[1][7:-2] == ["x"] * extra


def test_nothing_is_leaked():
    scanner, key_of = scanner_taught(f"35=2|{HEADER}7=1|16=0|"), chosen.key_maker(3, -1)
    fill = chosen.filler("{}{}")

    def work(count):
        for number in range(count):
            raw = frame(f"35=2|{HEADER}7={number % 7}|16=0|")
            key_of(scanner.scan(chosen.sound_frame(raw + raw, 0, 1000))[1])
            scanner.scan(frame(f"35=2|{HEADER}7=x{number}|16=0|"))
            scanner.learn(raw, None, ())
            chosen.seal("FIX.4.4", "8", "", "", fill(number, "\xe9" * (number % 2)), number)

    work(1000)
    before = sys.getallocatedblocks()
    work(5000)
    assert sys.getallocatedblocks() - before < 1000
