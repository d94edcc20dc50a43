"""The manual's pages on FIX say what the venue does."""

import re
from pathlib import Path

import pytest

from gateway import commands
from gateway.fix.dialect import ADMIN_TYPES, MESSAGES
from gateway.fix.manual import tag_tables
from support.counter import body

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "fix.md").read_text("utf-8")
EXAMPLES = re.findall(r"```fix\n(.*?)```", PAGE, re.DOTALL)
LISTED = {
    code for row in re.findall(r"^\|[^|]+", PAGE.partition("\n## Codes")[2], re.M) for code in row.split("`")[1::2]
}
STAGE_DIRECTIONS = {
    "# 500 ms pass": lambda counter: counter.advance(500),
    "# XYZ is halted": lambda counter: counter.execute(commands.Halt("XYZ")),
    "# MM1 quotes the 100 call 1.00 to 1.10, and the 105 call 0.50 to 0.60": lambda counter: counter.quote_legs(),
}
# A code opens a Text, or is given to a Refusal or a Flaw.
CODE = re.compile(r'"([A-Z][A-Z0-9_]{3,}): |Refusal\(\s*"([A-Z0-9_]+)"|Flaw\([^"]+"([A-Z0-9_]+)"')


def play(counter, example):
    """The example's input, each line followed by what the venue says to the sessions that take part."""
    lines, speakers = [], {}
    for line in example.splitlines():
        name, sends, fields = line.partition("> 35=")
        if sends:
            peer = speakers[name] = counter[name]
            peer.link.feed(peer.encode(*fields.split("|", 1)))
            peer.woken = True
            counter.settle()
        elif line.startswith("#"):
            STAGE_DIRECTIONS[line](counter)
        else:
            continue
        lines.append(line)
        lines += [f"{each}< {body(m)}" for each in sorted(speakers, key=name.__ne__) for m in speakers[each].read()]
    return lines


def codes_in(*patterns):
    paths = [path for pattern in patterns for path in ROOT.glob(pattern)]
    return {"".join(found) for path in paths for found in CODE.findall(path.read_text("utf-8"))}


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_a_wire_example_is_what_the_venue_says(counter, example):
    assert example.splitlines() == play(counter, example)


def test_every_application_message_has_an_example():
    assert set(re.findall(r"[<>] 35=(\w+)", "".join(EXAMPLES))) >= MESSAGES.keys() - ADMIN_TYPES


def test_the_tag_tables_are_current():
    page = (ROOT / "docs" / "fix-tags.md").read_text("utf-8")
    assert page == tag_tables(), "run: python -m gateway.fix.manual > docs/fix-tags.md"


def test_the_page_lists_the_codes_of_application_messages_and_no_others():
    ours = codes_in("core/**/*.py", "gateway/translate/*.py", "gateway/market_data/*.py", "gateway/fix/layout.py")
    assert ours - LISTED == set()
    assert LISTED - codes_in("core/**/*.py", "gateway/**/*.py") == set()


def test_every_other_code_is_somewhere_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    assert codes_in("gateway/**/*.py") - set(re.findall(r"[A-Z][A-Z0-9_]+", manual)) == set()
