"""Every release must open the directory that the first one wrote. Its XYZ is in the snapshot, its ABC in the tail."""

import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from fixpit_gateway.cli.main import fixpit
from fixpit_gateway.storage import commands
from support.rig import START_NS, Rig
from support.storage import batches, fills, order, restart, status

KEPT = Path(__file__).with_name("format-1")
both_halves = pytest.mark.parametrize("root", ["XYZ", "ABC"])


@pytest.fixture
def rig(tmp_path):
    shutil.copytree(KEPT / "data", tmp_path / "data")
    rig = Rig(tmp_path, (KEPT / "venue.toml").read_text())
    yield rig
    rig.crash()


def log_on(rig, name="CLIENT1", version="FIX.4.4"):
    return rig.log_on(name, version, "108=0|554=secret|", rig.sequencer.dispatcher.members.named(name).next_in)


def test_its_journal_holds_every_kind_of_record():
    inputs = [item for batch in batches(KEPT / "data") for item in batch.inputs]
    assert {type(item).__name__ for item in inputs} == {
        *("tuple", "Seen", "Enter", "Replace", "Cross", "Quote", "CancelOrder", "CancelSession", "CorrectTrade"),
        *("SetAway", "SetAwayBehaviour", "SetUnderlying", "Halt", "Open", "ListClass", "ListSeries", "Advance"),
        *("EndDay", "Reset", "RejectNext", "FreeIds", "CancelOnDisconnect"),
    }
    result = CliRunner().invoke(fixpit, ["journal", "--data-dir", str(KEPT / "data"), "--order", "XYZ-FIRST"])
    assert len(result.output.splitlines()) == 6


@both_halves
@pytest.mark.parametrize("saved_again", [False, True])
def test_its_orders_are_as_they_were_left(rig, root, saved_again):
    if saved_again:
        restart(rig, clean=True)
    client = log_on(rig)
    expected = {"GTC": ("1", 4, 5), "FIRST": ("1", 4, 5), "REJECTED": ("8", 0, 0), "AON": ("0", 0, 500)}
    expected |= {"STOP": ("0", 0, 3), "ROUTED": ("0", 0, 10), "HELD": ("0", 0, 1), "CBOOK": ("0", 0, 4)}
    assert {name: status(client, f"{root}-{name}") for name in expected} == expected
    assert client.send("H", f"11={root}-GTC|")[0].has("6=1.01|44=1.02|59=1")
    assert status(log_on(rig, "CLIENT2", "FIX.4.2"), f"{root}-FILLED") == ("2", 4, 0)


@both_halves
def test_its_books_and_listings_trade_on(rig, root):
    client, call = log_on(rig), f"{root}301220C00100000"
    bought = fills(client.send("D", order("BUY", "buy", 21, "1.20", series=call)))
    assert bought == [("BUY", 20, "1.10"), ("BUY", 1, "1.15")]
    assert status(client, f"{root}-STOP") == ("0", 0, 3)
    assert fills(client.send("D", order("SELL", "sell", 3, "1.10", series=call)))[-1] == (f"{root}-STOP", 3, "1.10")
    for series in (f"{root}7301220P00100000", f"{root}301220C00200000"):
        assert client.send("D", order(series, "buy", 1, "1.00", series=series))[0][39] == "0"
    assert client.send("D", order("IOC", "sell", 1, "2.00", "59=3|", f"{root}301220P00105000"))[1][58][:8] == "NOT_OPEN"
    assert client.send("D", order(f"{root}-FIRST", "buy", 1, "0.10"))[0][58].startswith("DUPLICATE_ID")


@both_halves
def test_its_auctions_routes_and_timers_run_to_their_ends(rig, root):
    client = log_on(rig)
    rig.execute(commands.Advance(START_NS + 60 * 10**9))
    client.read()
    outcomes = {
        "AGENCY": "39=2|6=1.98",
        "SOLICITED": "39=4|14=0",
        "WRITER": "39=2|6=-98.95",
        "COLA": "39=2|6=0.58",
        "ROUTED": "39=1|14=5",
        "CANCEL": "39=4|14=2",
        "OPENING": "39=2|6=3.00",
        "TIMED": "39=2|6=0.45",
    }
    for name, outcome in outcomes.items():
        (report,) = client.send("H", f"11={root}-{name}|")
        assert report.has(outcome), report


def test_its_sessions_go_on_and_their_messages_are_resent(rig):
    client = rig.log_on("CLIENT2", "FIX.4.2", next_out=4)
    assert [(reply.type, reply[34]) for reply in client.logon_replies] == [("A", "8")]
    resent = [(message[11], message[39]) for message in client.send("2", "7=1|16=0|") if message.type == "8"]
    assert resent == [(f"{root}-FILLED", code) for root in ("XYZ", "ABC") for code in "022"]
    assert log_on(rig, "FLOOR", "FIX.4.2").send("D", order("A", "buy", 1, "0.10"))[0][58].startswith("INJECTED_FAULT")
