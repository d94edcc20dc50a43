"""A real QuickFIX initiator recovers from each fault that the API can cause, and hears of everything exactly once."""

import pytest

from support.counter import SERIES, STYLES, column, order
from support.rig import CALL

NAMES = [f"{dialect}-{version}" for version, dialect in STYLES]


@pytest.fixture(params=NAMES)
def session(bench, request):
    return bench.sessions[request.param]


def rest_a_bid_each(bench):
    sessions = [bench.sessions[name] for name in NAMES]
    for each in sessions:
        each.ask("D", order("A"), "11=A|39=0")
    return sessions


def reports(session):
    session.sync()
    return column(session.received("35=8"), 11, 39, 43)


def sent(session, fields):
    return [message for event, message in session.history if event == "out" and message.has(fields)]


def test_a_fill_is_not_lost_with_the_connection(bench):
    sessions = rest_a_bid_each(bench)
    for each in sessions:
        bench.api.set_faults(each.name, drop=1)  # so that the fill is missed, however soon QuickFIX is back
    bench.api.enter_order("OTHER", "sell", 60, CALL, "1.00")
    for each in sessions:
        bench.api.disconnect_session(each.name)
    for each in sessions:
        each.expect("logout")
        each.expect("logon")
        each.expect("in", "11=A|39=2")
        assert reports(each) == ["A 0 -", "A 2 Y"]


def test_it_logs_on_again_after_a_logout(bench):
    sessions = rest_a_bid_each(bench)
    for each in sessions:
        bench.api.log_out_session(each.name)
    bench.api.enter_order("OTHER", "sell", 60, CALL, "1.00")
    for each in sessions:
        assert each.expect("in", "35=5")[58].startswith("OPERATOR_LOGOUT")
        each.expect("logon")
        each.sync()
        assert column(each.received("35=8"), 11, 39) == ["A 0", "A 2"]


@pytest.mark.parametrize("fault", ["drop", "garble"])
def test_a_spoilt_fill_is_not_lost_to_the_logout_that_follows_it(bench, fault):
    sessions = rest_a_bid_each(bench)
    for each in sessions:
        bench.api.set_faults(each.name, **{fault: 1})
    bench.api.enter_order("OTHER", "sell", 60, CALL, "1.00")
    for each in sessions:
        bench.api.log_out_session(each.name)
    for each in sessions:
        each.expect("logout")
        each.expect("logon")
        assert reports(each) == ["A 0 -", "A 2 Y"]


def test_it_gives_up_on_a_silent_venue_and_comes_back(bench):
    session = bench.sessions["IMPATIENT"]
    session.ask("D", order("SILENCE"), "11=SILENCE|39=0")
    bench.api.set_faults(session.name, stop_heartbeats=True)
    session.expect("out", "35=1")
    session.expect("logout")
    session.expect("logon")
    session.ask("F", "11=HEARD|41=SILENCE|", "11=HEARD|39=4")


def test_delayed_reports_come_in_order(bench, session):
    bench.api.set_faults(session.name, delay_ms=50)
    session.send("D", order("A"))
    session.ask("F", "11=B|41=A|", "11=B")
    bench.api.set_faults(session.name)
    assert reports(session) == ["A 0 -", "B 4 -"]


@pytest.mark.parametrize("fault", ["drop", "garble"])
def test_a_spoilt_report_is_asked_for_again(bench, session, fault):
    bench.api.set_faults(session.name, **{fault: 1})
    session.send("D", order("A"))
    session.ask("D", order("B"), "11=B")
    assert reports(session) == ["A 0 Y", "B 0 -"]
    assert len(sent(session, "35=2")) == 1


def test_a_duplicate_is_ignored(bench, session):
    bench.api.set_faults(session.name, duplicate=1)
    session.ask("D", order("A"), "11=A")
    assert reports(session) == ["A 0 -"]
    assert bench.api.get_session(session.name)["faults"]["duplicate"] == 0


def test_a_jump_in_the_venue_s_numbers_is_gap_filled(bench, session):
    bench.api.set_sequence_numbers(session.name, next_out=bench.api.get_session(session.name)["next_out"] + 100)
    session.ask("D", order("A"), "11=A")
    assert reports(session) == ["A 0 -"]
    assert session.received("35=4|123=Y")


def test_orders_that_the_venue_asks_for_again_are_not_entered_twice(bench, session):
    before = bench.api.get_session(session.name)["next_in"]
    session.ask("D", order("A"), "11=A")
    bench.api.set_sequence_numbers(session.name, next_in=before)
    session.ask("D", order("B"), "11=B")
    assert reports(session) == ["A 0 -", "B 0 -"]
    assert sent(session, "11=A|43=Y")


def test_a_rejected_order_can_be_sent_anew(bench, session):
    bench.api.set_faults(session.name, reject_orders=1)
    assert session.ask("D", order("A"), "11=A|39=8")[58].startswith("INJECTED_FAULT")
    session.ask("D", order("B"), "11=B|39=0")


def test_a_trade_is_corrected_and_busted(bench, session):
    bench.api.enter_order("OTHER", "sell", 10, CALL, "1.00")
    fill = session.ask("D", order("A"), "11=A|39=2")
    (trade,) = bench.api.list_trades()
    bench.api.correct_trade(trade["id"], price="0.99")
    corrected = session.expect("in", f"19={fill[17]}|31=0.99|6=0.99")
    bench.api.bust_trade(trade["id"])
    session.expect("in", f"19={corrected[17]}|14=0")


def test_it_carries_on_after_the_venue_is_killed(bench):
    sessions = rest_a_bid_each(bench)
    for each in sessions:
        bench.api.set_faults(each.name, drop=1)
    bench.api.enter_order("OTHER", "sell", 55, CALL, "1.00")
    bench.venue.restart(kill=True)
    for each in sessions:
        each.expect("logon")
        each.expect("in", "11=A|43=Y|31=1.00")
    sessions[-1].ask("F", f"11=B|41=A|{SERIES}", "11=B|39=4|14=5")
    assert [reports(each) for each in sessions] == [["A 0 -", "A 2 Y"]] * 5 + [["A 0 -", "A 1 Y", "B 4 -"]]
    bench.sessions["IMPATIENT"].expect("logon")
