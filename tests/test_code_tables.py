"""The manual's tables hold every code that the venue can give, and no other."""

import ast
import re

from support.project import ROOT

PAGE = (ROOT / "docs/reference/codes.md").read_text("utf-8")
LISTED = [code for cell in re.findall(r"(?m)^\|[^|]+", PAGE) for code in cell.split("`")[1::2]]
# A code opens a Text, or is given to a Refusal or a Flaw, or is a whole string in capitals with an underscore.
GIVEN = re.compile(r'"([A-Z][A-Z0-9_]{3,}): |Refusal\(\s*"([A-Z0-9_]+)"|Flaw\([^"]+"([A-Z0-9_]+)"')
BARE = re.compile(r"(?!FIXPIT_)[A-Z]+(_[A-Z0-9]+)+")
SYSTEM_NAMES = {"F_FULLFSYNC", "KUBERNETES_SERVICE_HOST", "O_BINARY", "SC_OPEN_MAX", "SSL_CERT_FILE"}


def codes_in(source):
    texts = [node.value for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant)]
    bare = {text for text in texts if isinstance(text, str) and BARE.fullmatch(text)}
    return {"".join(found) for found in GIVEN.findall(source)} | bare - SYSTEM_NAMES


def test_the_tables_have_each_code_of_the_source_once():
    paths = [path for folder in ("core", "gateway") for path in (ROOT / folder).rglob("*.py")]
    assert sorted(LISTED) == sorted({code for path in paths for code in codes_in(path.read_text("utf-8"))})


def test_each_way_of_giving_a_code_is_found():
    source = 'Refusal("HALTED", why); cancel(f"EXPIRED: {day}"); code, advice = "NO_SUCH_ROUTE", ""; env("FIXPIT_URL")'
    assert codes_in(source) == {"HALTED", "EXPIRED", "NO_SUCH_ROUTE"}
