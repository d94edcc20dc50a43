"""Properties of everything that the venue says in a day's business."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from fixpit_gateway.fix.dialect.dictionary import dictionary
from fixpit_gateway.fix.dialect.messages import MESSAGES
from support.counter import STYLES, body, code
from support.dictionaries import Dictionary
from support.tour import tour

REPLAY = """
import sys
from support.counter import Counter, body
from support.tour import tour
counter = Counter(sys.argv[1])
counter.now_ns += 10**12
print(*map(body, tour(counter)), sep="\\n")
"""


@pytest.mark.parametrize(("version", "dialect"), STYLES)
def test_all_that_is_said_keeps_the_general_promises(open_counter, version, dialect):
    heard = tour(open_counter(version, dialect))
    ours = Dictionary(dictionary(version.replace("FIXT.1.1", "FIX.4.4")))
    lacking = set("Rry") if (version, dialect) == STYLES[0] else set()
    lacking |= {"B"} if dialect == "phlx" else {"UDB", "UDC"}
    assert {m.type for m in heard} == {c for c, m in MESSAGES.items() if m.sender == "venue"} - lacking | set("3j")
    reports = [message for message in heard if message.type == "8"]
    for message in heard if dialect == "phlx" else []:
        ours.check(message)
    for report in reports:
        assert all(tag in report for tag in (37, 11, 17, 150, 39, 55, 54, 38, 14, 151, 6, 60)), report
        assert (20 in report) == (version == "FIX.4.2")
        assert report[39] in "015" or report[151] == "0"
        if report[150] in "8C" or (report[150] == "4" and 41 not in report and report[17] != "0"):
            assert code(report)
    ids = [report[17] for report in reports if report[17] != "0"]
    assert len(ids) == len(set(ids))


def test_the_same_input_gives_the_same_messages_in_another_process_at_another_time(counter, tmp_path):
    environment = os.environ | {"PYTHONHASHSEED": "7", "PYTHONPATH": str(Path(__file__).parents[2])}
    command = [sys.executable, "-P", "-c", REPLAY, tmp_path]
    again = subprocess.run(command, env=environment, capture_output=True, text=True, check=True, timeout=120)
    assert again.stdout.splitlines() == [body(message) for message in tour(counter)]
