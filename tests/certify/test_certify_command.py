"""`fixpit certify`, with programs and a person as its driver."""

import os
import select
import shlex
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from fixpit_client.certify.program import Program
from fixpit_client.certify.step import CannotRunError
from support.candidate.manager import Manager
from support.project import ROOT
from support.quickfix_engine import EXAMPLE, stock_folder
from support.shell import run

PYTHON = shlex.quote(sys.executable)


def driver(*traits):
    return f"cd {shlex.quote(str(ROOT / 'tests'))} && {PYTHON} -m support.candidate.manager {shlex.join(traits)}"


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
def test_the_quickfix_example_is_certified(version):
    stock_folder()
    result = run("certify", "--driver", f"{PYTHON} {shlex.quote(str(EXAMPLE / 'driver.py'))}", "--fix-version", version)
    assert result.exit_code == 0, result.output
    assert "Certified: 47 passed, 0 failed, 8 skipped" in result.output


def test_a_failure_is_explained_on_the_terminal_and_in_both_reports(tmp_path):
    junit, html = tmp_path / "new" / "junit.xml", tmp_path / "report.html"
    client = driver("replaces as a day order", "markup in its ids", "only the four requests")
    result = run("certify", "--driver", client, "--suite", "replace-chain,expiry,qcc", "--junit", junit, "--html", html)
    assert result.exit_code == 1
    assert "FAIL  orders/replace-chain" in result.output
    assert 'Happened: there, time_in_force is "day", not gtc' in result.output
    assert "client -> OrderCancelReplaceRequest" in result.output
    assert set(ElementTree.parse(junit).getroot().attrib) == {"name", "tests", "failures", "errors", "time"}
    cases = {case.get("name"): [each.tag for each in case] for case in ElementTree.parse(junit).iter("testcase")}
    assert cases == {"replace-chain": ["failure", "system-out"], "expiry": [], "qcc": ["skipped"]}
    page = html.read_text("utf-8")
    assert page.count("<svg") == 1
    assert "11=&lt;b&gt;&amp;" in page
    assert "<b>" not in page


def test_a_driver_that_dies_stops_the_run_and_the_reports_are_still_written(tmp_path):
    result = run("certify", "--driver", "echo no licence >&2; exit 3", "--junit", tmp_path / "junit.xml")
    assert result.exit_code == 2
    assert "ended with exit status 3" in result.output
    assert "no licence" in result.output
    assert ElementTree.parse(tmp_path / "junit.xml").getroot().get("errors") == "1"


def test_a_client_that_never_connects_is_told_where_it_should_have():
    result = run("certify", "--driver", "cat", "--patience", "0.1")
    assert result.exit_code == 2
    assert "as CLIENT1 to PHLX within 0.7 s: it never connected" in result.output


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--suite session,order", "'order' is not one of session, orders, races, options, protections"),
        ("--dialect nasdaq --fix-version FIX.4.4", "the nasdaq dialect is FIX.4.2 only"),
    ],
)
def test_flags_that_cannot_be_followed_are_refused(flags, words):
    result = run("certify", *flags.split())
    assert result.exit_code == 2
    assert words in result.output


@pytest.fixture
def lifeline(tmp_path):
    """A named pipe, which reads as ended only when every process that holds it has gone."""
    os.mkfifo(tmp_path / "lifeline")
    return tmp_path / "lifeline"


def has_ended(held):
    return select.select([held], [], [], 30)[0] == [held] and held.read() == ""


@pytest.mark.parametrize(
    ("script", "timeout", "words"),
    [
        ("sleep 600", 0.1, "did not answer"),
        ("read line; echo Connecting...; sleep 600", 60, "'Connecting...', which is not a JSON object"),
        ("read line; echo '[]'; sleep 600", 60, "not a JSON object"),
        ("read line; printf '{}\\n{}\\n{}\\n'; sleep 600", 0.5, "without being asked|did not answer"),
        ("read line; kill -9 $$", 60, "killed by signal 9"),
    ],
)
def test_a_failing_driver_is_named_and_leaves_no_process(lifeline, script, timeout, words):
    program = Program(f"trap '' TERM; exec 3> {shlex.quote(str(lifeline))}; sleep 600 & {script}", timeout)
    program.start({})
    with lifeline.open() as held:
        with pytest.raises(CannotRunError, match=words):
            [program.ask({"do": "state", "ref": "1"}) for _ in range(4)]
        program.stop()
        assert has_ended(held)


def test_stopping_the_command_stops_the_driver(lifeline):
    script = f"exec 3> {shlex.quote(str(lifeline))}; sleep 600 & cat"
    command = [sys.executable, "-P", "-m", "fixpit_gateway", "certify", "--driver", script]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as child, lifeline.open() as held:
        child.send_signal(signal.SIGTERM)
        assert has_ended(held)
        assert "stopped by SIGTERM" in child.stderr.read()
    assert child.returncode == 2


def test_killing_the_command_ends_the_driver_too(lifeline, tmp_path):
    script = f"trap '' TERM HUP; exec 3> {shlex.quote(str(lifeline))}; sleep 600 & sleep 600"
    command = [sys.executable, "-P", "-m", "fixpit_gateway", "certify", "--driver", script]
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": str(tmp_path)}) as child, lifeline.open() as held:
        child.kill()
        assert has_ended(held)


def test_a_person_is_prompted_for_each_deed_and_each_belief(monkeypatch):
    screen, prompts = Manager(), []
    order = {"do": "order", "ref": "1", "series": "XYZ301220C00100000", "side": "sell", "quantity": 10, "price": "1.00"}

    def person(prompt):
        prompts.append(prompt.strip())
        if prompt.startswith("Connect"):
            where = {"FIXPIT_FIX": prompt.split()[4], "FIXPIT_FIX_VERSION": "FIX.4.4"}
            screen.start(where | {"FIXPIT_SENDER": "CLIENT1", "FIXPIT_TARGET": "PHLX"})
        elif "Enter order 1" in prompt:
            screen.ask(order)
        return {3: "n", 4: "still open", 5: "s"}.get(len(prompts), "")

    monkeypatch.setattr("builtins.input", person)
    result = run("certify", "--suite", "full-fill,expiry")
    screen.stop()
    assert prompts[1].startswith("Enter order 1: sell 10 XYZ301220C00100000 at 1.00, day.")
    assert "order 1 as: status filled, quantity 10, price 1.00, filled 10, leaves 0, average price 1.02?" in prompts[2]
    assert result.exit_code == 1
    assert "still open" in result.output
    assert "SKIP  orders/expiry: skipped by hand" in result.output


def test_with_no_driver_and_no_person_it_cannot_be_run():
    result = run("certify", stdin="")
    assert result.exit_code == 2
    assert "There is no --driver" in result.output
