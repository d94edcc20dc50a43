"""The conformance tables may name only tests that exist."""

import re
from pathlib import Path

import pytest

TESTS = Path(__file__).parent
TABLES = sorted((TESTS.parent / "docs/rules").glob("conformance*.md"))


def missing(text):
    """The tests that `text` names and no file defines. A name may have folders before it, or parameters after."""
    return [
        f"{file}::{name}"
        for file, name in re.findall(r"([\w/]+\.py)::(\w+)", text)
        if not any(
            re.search(rf"^(async )?def {name}\(", path.read_text(encoding="utf-8"), re.MULTILINE)
            for path in TESTS.rglob(file.removeprefix("tests/"))
        )
    ]


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.name)
def test_every_named_test_exists(table):
    text = table.read_text(encoding="utf-8")
    assert ".py::test_" in text
    assert missing(text) == []


def test_the_check_finds_the_tables_and_notices_a_wrong_name():
    assert "conformance.md" in [table.name for table in TABLES]
    wrong = ["test_book.py::test_nothing", "test_nowhere.py::test_every_named_test_exists"]
    assert missing(" ".join([*wrong, "test_conformance_table.py::test_every_named_test_exists"])) == wrong
