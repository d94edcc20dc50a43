"""Repeated ClOrdIDs, and what a strict session must get right about an order."""

import pytest

from fixpit_core.model.settings import AwayMarket
from fixpit_gateway.storage import commands
from support.counter import CALL_105, SERIES, code, column, order, spread
from support.storage import hash_of, restart, resume


@pytest.fixture
def strict(open_counter):
    counter = open_counter(session="strict = true\nnotices = false")
    counter.user.send("D", order("X"))
    counter.user.send("G", "41=X|" + order("Y", quantity=8))
    counter.user.send("AB", spread("S", side=2))
    return counter


@pytest.mark.parametrize(
    ("kind", "fields", "expected"),
    [
        ("F", "11=Z|41=X|", "STALE_ID"),
        ("G", "41=X|" + order("Z"), "STALE_ID"),
        ("F", "11=Z|41=Y|54=2|", "ORDER_MISMATCH"),
        ("F", f"11=Z|41=Y|55={CALL_105}|", "ORDER_MISMATCH"),
        ("F", "11=Z|41=Y|55=NKL|", "ORDER_MISMATCH"),
        ("F", "11=Z|41=Y|55=XYZ|541=20301220|201=0|202=100|", "ORDER_MISMATCH"),
        ("F", "11=Z|41=S|54=1|", "ORDER_MISMATCH"),
        ("F", "11=Z|41=S|55=NKL|", "ORDER_MISMATCH"),
        ("G", "41=Y|" + order("Z", side=2), "REPLACE_MISMATCH"),
    ],
)
def test_a_strict_session_is_refused_with_the_order_s_status(strict, kind, fields, expected):
    before = strict.interest()
    (reject,) = strict.user.send(kind, fields)
    assert (column([reject], 35, 11, 39, 102), code(reject)) == (["9 Z 0 2"], expected)
    assert strict.interest() == before


@pytest.mark.parametrize("fields", ["41=Y|", f"41=Y|{SERIES}54=1|", "41=Y|55=XYZ|", "41=S|55=XYZ|54=2|"])
def test_a_strict_session_cancels_what_it_names_rightly(strict, fields):
    assert column(strict.user.send("F", f"11=Z|{fields}"), 150) == ["4"]


def test_a_strict_status_request_must_have_the_order_s_side(strict):
    (reject,) = strict.user.send("H", "11=Y|54=2|")
    assert (reject.type, reject[379], code(reject)) == ("j", "Y", "ORDER_MISMATCH")


def test_any_other_session_is_taken_at_its_meaning(counter):
    counter.user.send("D", order("X"))
    counter.user.send("G", "41=X|" + order("Y"))
    assert column(counter.user.send("F", f"11=Z|41=X|55={CALL_105}|54=2|"), 150, 41) == ["4 Y"]


def test_a_repeat_has_the_state_of_an_order_that_is_all_but_forgotten(open_counter):
    counter = open_counter(limits="finished_orders_kept = 100")
    for number in range(104):
        counter.user.send("D", order(number or "A", 1 + number % 2))
    assert column(counter.user.send("D", order("A", quantity=3)), 37, 150, 103, 39, 38, 14) == ["1 8 6 2 10 10"]


def test_recovery_reads_a_fill_that_came_while_a_cancel_was_pending(open_counter, caplog):
    counter = open_counter(session="pending_states = true\nnotices = false")
    for market, delay_ms in (("C", 100), ("I", 900)):
        counter.execute(commands.SetAwayBehaviour(AwayMarket(market, delay_ms=delay_ms)))
        counter.away(0, 100, 3, market)
    counter.user.send("D", order("X", more="847=FIND|"))
    counter.advance(200)
    counter.user.send("F", "11=Y|41=X|")
    counter.advance(100)
    assert column(counter.user.read(), 150, 39, 14) == ["F 6 3"]
    before = hash_of(counter)
    restart(counter)
    assert (hash_of(counter), caplog.text) == (before, "")


@pytest.mark.parametrize("clean", [False, True])
def test_recovery_reads_these_reports_as_they_were_meant(open_counter, caplog, clean):
    counter = open_counter("FIX.4.2")
    for name in "AX":
        counter.user.send("D", order(name))
        counter.user.send("G", f"41={name}|" + order(f"{name}2", quantity=8))
    assert column(counter.user.send("D", order("X")), 37, 11, 150, 39) == ["2 X 8 0"]
    counter.user.send("G", "41=X2|" + order("REFUSED", side=2))
    before = hash_of(counter)
    restart(counter, clean)
    assert (hash_of(counter), caplog.text) == (before, "")
    assert column(resume(counter, counter.user).send("F", "11=Z|41=REFUSED|"), 37, 41, 39) == ["2 X2 0"]
