"""SecurityStatus and TradingSessionStatus."""

import pytest

from fixpit_gateway.storage import commands
from support.counter import CALL_105, SERIES, STYLES, code, column
from support.rig import CALL


def watch(counter):
    asked = [("SERIES", SERIES), ("UNUSED", f"55={CALL_105}|"), ("CLASS", "55=XYZ|")]
    return [counter.user.send("e", f"324={name}|263=1|{what}")[0] for name, what in asked]


def test_halts_and_openings_reach_those_who_watch_what_changed(counter):
    assert column(watch(counter), 326, 325) == ["17 N"] * 3
    for command, told in [
        (commands.Halt("NKL"), []),
        (commands.Halt(CALL), ["SERIES 2 Y"]),
        (commands.Halt("XYZ"), ["UNUSED 2 Y", "CLASS 2 Y"]),
        (commands.Open("XYZ"), ["SERIES 17 Y", "UNUSED 17 Y", "CLASS 17 Y"]),
        (commands.Halt(CALL), ["SERIES 2 Y"]),
        (commands.Reset(), ["SERIES 17 Y"]),
    ]:
        counter.execute(command)
        assert column(counter.user.read(), 324, 326, 325) == told
    assert counter["CLIENT2"].read() == []


@pytest.mark.parametrize(("version", "dialect"), STYLES)
def test_a_day_s_end_shows_each_state_on_the_way_to_the_next(open_counter, version, dialect):
    counter = open_counter(version, dialect)
    assert column(counter.user.send("g", "335=DAY|263=1|"), 35, 335, 340, 325) == ["h DAY 2 N"]
    counter.user.send("e", f"324=S|263=1|{SERIES}")
    counter.execute(commands.EndDay())
    heard = counter.user.read()
    assert [m[340] for m in heard if m.type == "h"] == ["3", "4", "2"]
    states = ["18", "17"] if (version, dialect) == STYLES[0] else ["18", "21", "17"]
    assert [m[326] for m in heard if m.type == "f"] == states


def test_a_series_that_expires_stays_closed(counter):
    counter.execute(commands.ListSeries(["XYZ300603C00100000"]))
    counter.user.send("e", "324=S|263=1|55=XYZ300603C00100000|")
    counter.execute(commands.EndDay())
    assert column(counter.user.read(), 326) == ["18"]


def test_the_schedule_is_announced(open_counter):
    counter = open_counter(venue='opening = "schedule"')
    counter.user.send("g", "335=DAY|263=1|")
    counter.user.send("e", "324=S|263=1|55=XYZ|")
    counter.advance(24 * 3600 * 1000)
    assert column([m for m in counter.user.read() if m.type == "f"], 326, 60) == [
        "18 20300603-20:00:00.000",
        "21 20300604-04:00:00.000",
        "17 20300604-13:30:00.000",
    ]


@pytest.mark.parametrize("requests", [["0"], ["1", "2"]])
def test_a_snapshot_or_an_ended_subscription_hears_no_more(counter, requests):
    for kind in requests:
        counter.user.send("e", f"324=S|263={kind}|{SERIES}")
        counter.user.send("g", f"335=D|263={kind}|")
    counter.execute(commands.EndDay())
    assert counter.user.read() == []


@pytest.mark.parametrize(("style", "answer"), [(STYLES[0], "35=j|379=S"), (STYLES[2], "35=f|324=S|326=20")])
def test_an_unknown_security_is_refused_with_a_text(open_counter, style, answer):
    (refusal,) = open_counter(*style).user.send("e", "324=S|263=1|55=NONE|")
    assert refusal.has(answer)
    assert code(refusal) == "UNKNOWN_CLASS"


def test_watches_are_limited_but_snapshots_are_not(open_counter):
    user = open_counter(limits="max_subscriptions = 1").user
    answers = [user.send("e", f"324={name}|263={kind}|{SERIES}")[0] for name, kind in ("A1", "B1", "C0")]
    assert column(answers, 326) == ["17", "20", "17"]
