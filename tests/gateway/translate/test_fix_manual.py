"""The manual's pages on FIX say what the venue does."""

import re
from pathlib import Path

import pytest

from fixpit_core.model.risk import FirmSettings, QuoteRisk
from fixpit_gateway.fix.dialect.manual import tag_tables
from fixpit_gateway.fix.dialect.messages import ADMIN_TYPES, MESSAGES
from fixpit_gateway.storage import commands
from support.counter import body

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs/reference/fix.md").read_text("utf-8")
EXAMPLES = re.findall(r"```fix\n(.*?)```", PAGE, re.DOTALL)
STAGE_DIRECTIONS = {
    "# MM1 has a volume threshold of 10": lambda counter: counter.execute(
        commands.SetRisk(FirmSettings("MM1", QuoteRisk(15_000, volume=10)))
    ),
    "# 500 ms pass": lambda counter: counter.advance(500),
    "# XYZ is halted": lambda counter: counter.execute(commands.Halt("XYZ")),
    "# MM1 quotes the 100 call 1.00 to 1.10, and the 105 call 0.50 to 0.60": lambda counter: counter.quote_legs(),
}


def play(counter, example):
    """The example's input, each line followed by what the venue says to the sessions that take part."""
    lines, speakers = [], {}
    for line in example.splitlines():
        name, sends, fields = line.partition("> 35=")
        if sends:
            peer = speakers[name] = counter[name]
            peer.connection.feed(peer.encode(*fields.split("|", 1)))
            peer.woken = True
            counter.settle()
        elif line.startswith("#"):
            STAGE_DIRECTIONS[line](counter)
        else:
            continue
        lines.append(line)
        lines += [f"{each}< {body(m)}" for each in sorted(speakers, key=name.__ne__) for m in speakers[each].read()]
    return lines


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_a_wire_example_is_what_the_venue_says(counter, example):
    assert example.splitlines() == play(counter, example)


def test_every_application_message_has_an_example():
    assert set(re.findall(r"[<>] 35=(\w+)", "".join(EXAMPLES))) >= MESSAGES.keys() - ADMIN_TYPES


def test_the_tag_tables_are_current():
    page = (ROOT / "docs/reference/fix-tags.md").read_text("utf-8")
    assert page == tag_tables(), "run: python -m fixpit_gateway.fix.dialect.manual > docs/reference/fix-tags.md"
