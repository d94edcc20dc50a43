"""The standard's other ways to name a series, a leg, a side and an order."""

import pytest

from support.counter import CALL_105, LEG_100, LEG_105, SIDES, SPREAD, body, code, column, cross, order, spread
from support.rig import CALL

TERMS = "541=20301220|202=100|"


@pytest.mark.parametrize(
    "series",
    [
        f"55=XYZ|461=OCASPS|{TERMS}",
        f"55=XYZ|461=OXXXXX|201=1|231=100.0|{TERMS}",
        f"48={CALL}|22=8|",
        "55=[N/A]|48=XYZ   301220C00100000|",
        f"55=XYZ|48={CALL}|22=8|",
        f"55={CALL}|48=US0000000001|22=4|",
        "55=XYZ|201=1|202=100|200=203012|",
        "55=XYZ|201=1|202=100|200=203012w3|",
    ],
)
def test_each_form_names_the_same_series(counter, series):
    (report,) = counter.user.send("D", order("A", series=series))
    assert report.has("150=0|55=XYZ|541=20301220|201=1|202=100")
    assert counter.user.send("V", f"262=R|263=0|146=2|{series}{series}")[1].has("35=W|202=100|270=1.00")


@pytest.mark.parametrize(
    ("series", "expected"),
    [
        (f"55=XYZ|461=OPXXXX|201=1|{TERMS}", "SERIES_MISMATCH"),
        (f"55={CALL}|461=OPXXXX|", "SERIES_MISMATCH"),
        (f"55={CALL}|48={CALL_105}|22=8|", "SERIES_MISMATCH"),
        (f"55=NKL|48={CALL}|", "SERIES_MISMATCH"),
        (f"55={CALL}|231=10|", "SERIES_MISMATCH"),
        (f"55={CALL}|200=203012w2|", "SERIES_MISMATCH"),
        (f"55={CALL}|461=FXXXXX|", "UNKNOWN_SERIES"),
        ("48=US0000000001|22=4|", "UNKNOWN_SERIES"),
        ("55=XYZ|201=1|202=100|200=203012w1|", "UNKNOWN_SERIES"),
    ],
)
def test_names_that_disagree_or_fit_nothing_are_refused(counter, series, expected):
    assert code(counter.user.send("D", order("A", series=series))[0]) == expected


def test_a_month_with_two_expiries_names_neither(open_counter):
    more = '[[class]]\nsymbol = "TWO"\nexpiries = [2030-12-13, 2030-12-20]\nstrikes = [100]'
    user, series = open_counter(session=more).user, "55=TWO|201=1|202=100|200=203012"
    assert "20301213 and 20301220" in user.send("D", order("A", series=f"{series}|"))[0][58]
    assert user.send("D", order("B", series=f"{series}w2|"))[0][541] == "20301213"


@pytest.mark.parametrize(
    "leg",
    [
        "600=XYZ|609=OPT|610=20301220|612=100|1358=1|623=1|",
        "600=XYZ|608=OC|610=203012|612=100|614=100|623=1|687=10|",
        f"602={CALL}|603=8|600=[N/A]|687=10|",
    ],
)
def test_each_form_names_the_same_leg(open_counter, leg):
    usual, other = (open_counter().user.send("AB", spread("A", legs=legs)) for legs in (SPREAD, with_leg(leg)))
    assert list(map(body, other)) == list(map(body, usual))


def with_leg(leg):
    return f"555=2|{leg}624=1|{LEG_105}623=1|624=2|"


@pytest.mark.parametrize(
    ("legs", "expected"),
    [
        (with_leg(f"{LEG_100}1358=0|623=1|"), "SERIES_MISMATCH"),
        (with_leg(f"{LEG_100}602={CALL_105}|623=1|"), "SERIES_MISMATCH"),
        (with_leg(f"{LEG_100}609=CS|623=1|"), "BAD_LEG"),
        (with_leg(f"{LEG_100}623=1|687=7|"), "BAD_LEG"),
        (f"55=NKL|{SPREAD}", "SERIES_MISMATCH"),
        (f"167=FUT|{SPREAD}", "BAD_LEG"),
    ],
)
def test_a_leg_at_odds_with_itself_or_its_order_is_refused(counter, legs, expected):
    assert code(counter.user.send("AB", spread("A", legs=legs))[0]) == expected


def test_as_defined_trades_with_opposite_and_both_need_legs(counter):
    counter.open_spread()
    counter["CLIENT1"].send("AB", spread("A", "B"))
    counter.advance(500)
    reports = counter.user.send("AB", spread("B", "C"))
    counter.advance(500)
    assert "2 10 0.50" in column(reports + counter.user.read(), 54, 32, 31)
    assert code(counter.user.send("D", order("C", "B"))[0]) == "BAD_SIDE"


def test_a_new_order_cross_may_have_legs(counter):
    counter.open_spread()
    reports = counter.user.send("s", cross("S", "0.50", sides=SIDES + SPREAD, series="55=XYZ|"))
    assert column(reports[:2], 150, 442) == ["0 3", "0 3"]


def test_status_by_order_id_finds_only_the_sessions_own(counter):
    first, second = (counter.user.send("D", order(name))[0][37] for name in "AB")
    rejected = counter.user.send("D", order("C", price="0.001"))[0][37]
    asked = [f"37={first}|", f"11=B|37={second}|", "11=A|37=NONE|", f"11=A|37={second}|", f"37={rejected}|"]
    answers = [counter.user.send("H", fields)[0] for fields in asked]
    assert column(answers, 37, 39) == [f"{first} 0", f"{second} 0", f"{first} 0", "NONE 8", f"{rejected} 8"]
    assert code(counter["CLIENT1"].send("H", f"37={first}|")[0]) == "UNKNOWN_ORDER"
    assert counter.user.send("H", "790=R|")[0].has("35=3|371=11")
