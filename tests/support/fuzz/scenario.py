"""A scenario file gives scenarios that have steps, or mistakes that each have a cause and a line of the file."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

from fixpit_client.scenario.reader import read_file
from support.project import ROOT

_LINES = re.findall(
    r"^\| `([^`]+)`", (ROOT / "docs/reference/scenarios.md").read_text(), re.MULTILINE
)  # one of each kind
_START = "series B = XYZ 105 call\nscenario s\nCUST buy 1 @1 as NAME\n"
SEEDS = [
    (_START + line.replace("TOP", "1.00x10 -").replace("TERMS", "GTC").replace("\\", "")).encode() for line in _LINES
]


def run(data):
    with TemporaryDirectory(prefix="fixpit-fuzz-") as folder:
        path = Path(folder, "fuzzed.scenario")
        path.write_bytes(data)
        scenarios, mistakes = read_file(path)
    assert bool(scenarios) != bool(mistakes)
    assert all(scenario.steps for scenario in scenarios)
    assert all(each.cause and each.line <= data.count(b"\n") + data.count(b"\r") + 1 for each in mistakes)
    return {"read" if scenarios else "refused"}
