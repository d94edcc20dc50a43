"""OrderMassCancelRequest and OrderMassStatusRequest."""

import pytest

from support.counter import CALL_105, SERIES, STYLES, code, column, order, quote, spread

SCOPES = [
    (f"1|{SERIES}", ["BID", "OFFER", "STOP"]),
    ("2|311=XYZ|", ["BID", "OFFER", "STOP", "OTHER", "SPREAD"]),
    ("2|55=NKL|", ["NICKEL"]),
    ("7|", ["BID", "OFFER", "STOP", "OTHER", "NICKEL", "SPREAD"]),
    ("7|54=2|", ["OFFER", "SPREAD"]),
]


def fill_the_book(counter):
    user = counter.user
    user.send("D", order("BID"))
    user.send("D", order("OFFER", 2, price="2", more="18=G|"))
    user.send("D", f"11=STOP|{SERIES}54=1|38=1|40=3|99=9|")
    user.send("D", order("OTHER", series=f"55={CALL_105}|"))
    user.send("D", order("NICKEL", series="55=NKL301220C00100000|"))
    user.send("AB", spread("SPREAD", 2, price="5"))
    user.send("S", quote("Q", "0.10", "3.00"))
    counter["CLIENT2"].send("D", order("THEIRS", price="0.20"))
    return user


@pytest.mark.parametrize(("scope", "expected"), SCOPES)
def test_a_mass_cancel_reports_the_count_and_then_each_order(counter, scope, expected):
    summary, *cancels = fill_the_book(counter).send("q", f"11=Q|530={scope}")
    assert summary.has(f"35=r|11=Q|530={scope[0]}|531={scope[0]}|533={len(expected)}")
    assert column(cancels, 11, 150, 151) == [f"{name} 4 0" for name in expected]
    assert {code(cancel) for cancel in cancels} == {"MASS_CANCEL"}
    assert counter["CLIENT2"].read() == []
    assert counter.best()[1] == [(300, 10)], "quotes stay"


@pytest.mark.parametrize(("scope", "expected"), SCOPES)
def test_a_mass_status_numbers_its_reports(counter, scope, expected):
    answers = fill_the_book(counter).send("AF", f"584=Q|585={scope}")
    assert column(answers, 11) == expected
    assert all(answer.has(f"150=I|584=Q|911={len(expected)}") for answer in answers)
    assert column(answers, 912) == ["N"] * (len(expected) - 1) + ["Y"]


@pytest.mark.parametrize(("version", "dialect"), STYLES)
def test_standard_fix42_gets_the_reports_without_the_summary(open_counter, version, dialect):
    user, summary = open_counter(version, dialect).user, [] if (version, dialect) == STYLES[0] else ["r"]
    user.send("D", order("A"))
    assert column(user.send("q", "11=Q|530=7|"), 35) == [*summary, "8"]
    assert column(user.send("q", "11=R|530=2|"), 35) == (summary or ["j"])
    (nothing,) = user.send("AF", "584=S|585=7|")
    assert (nothing[39], code(nothing)) == ("8", "NO_OPEN_ORDERS")
