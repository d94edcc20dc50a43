"""Crosses, responses and complex orders, and their strategy and leg reports."""

import pytest

from fixpit_gateway.storage import commands
from support.counter import (
    BUY_WRITE,
    LEG_100,
    LEG_105,
    SIDES,
    SPREAD,
    STYLES,
    code,
    column,
    cross,
    order,
    quote,
    spread,
)

INVERTED_DOUBLE = f"555=2|{LEG_105}623=2|624=1|654=X|{LEG_100}623=2|624=2|654=Y|"


def reports(messages):
    return [message for message in messages if message.type == "8"]


def test_a_qcc_may_have_several_contras_each_with_its_own_terms(counter):
    sides = "552=3|54=2|11=O|38=1000|1=A|77=O|54=1|11=C1|38=600|204=1|1=B|77=C|54=1|11=C2|38=400|204=2|"
    replies = counter.user.send("s", cross("Q", sides=sides))
    assert column(replies[:3], 11, 150, 204, 1, 77) == ["O 0 0 A O", "C1 0 1 B C", "C2 0 2 - -"]
    assert column(replies[3:], 11, 32, 39, 9730) == ["O 600 1 41", "C1 600 2 41", "O 400 2 41", "C2 400 2 41"]


def test_a_blocked_qcc_is_accepted_and_then_cancelled(counter):
    counter["CLIENT2"].send("D", order("RESTING", price="1.05"))
    replies = counter.user.send("s", cross("Q"))
    assert column(replies, 11, 150) == ["AGENCY 0", "CONTRA 0", "AGENCY 4", "CONTRA 4"]
    assert code(replies[-1]) == "QCC_CUSTOMER_PRIORITY"


@pytest.mark.parametrize(("capacity", "liquidity"), [(1, "39"), (0, "42")])
def test_a_solicitation_with_no_response_crosses(counter, capacity, liquidity):
    replies = counter.user.send("s", cross("S", more="20001=1.07|", sides=SIDES.replace("204=1", f"204={capacity}")))
    counter.advance(500)
    replies = reports(replies + counter.user.read())
    assert column(replies, 11, 44, 31, 9730) == [
        "AGENCY 1.07 - -",
        "CONTRA 1.05 - -",
        f"AGENCY 1.07 1.05 {liquidity}",
        f"CONTRA 1.05 1.05 {liquidity}",
    ]


def test_a_response_trades_and_what_is_unexecuted_is_cancelled(counter):
    *_, notice = counter["CLIENT2"].send("s", cross("S"))
    for name, price in (("BEST", "1.03"), ("WORSE", "1.04")):
        counter.user.send("D", order(name, 2, 1000, price, f"9370={notice[131]}|"))
    counter.advance(500)
    assert column(counter.user.read(), 11, 39, 31, 9730) == ["BEST 2 1.03 40", "WORSE 4 - -"]


@pytest.mark.parametrize(("version", "dialect"), STYLES)
def test_a_complex_fill_is_followed_by_its_legs(open_counter, version, dialect):
    counter = open_counter(version, dialect)
    counter.open_spread()
    replies = counter.user.send("AB", spread("A", price="0.60", more="9202=N|").replace("54=1|", ""))
    assert column(replies, 442, 55, 202, 54, 32, 31) == [
        "3 XYZ - 1 0 0" if version == "FIX.4.2" else "3 XYZ - 1 - -",
        "3 XYZ - 1 10 0.60",
        "2 XYZ 100 1 10 1.10",
        "2 XYZ 105 2 10 0.50",
    ]
    assert all(report.has("11=A|38=10|14=10|151=0|6=0.60|39=2|30=X") for report in replies[1:])
    assert column(replies[1:], 150) == ["2" if version == "FIX.4.2" else "F"] * 3
    assert column(replies[2:], 654) == (["A", "B"] if dialect == "phlx" else ["-", "-"])
    assert len(set(column(replies, 17))) == 4


@pytest.mark.parametrize(
    ("side", "price", "legs"),
    [(1, "-0.80", ["Y 2 6 1.00", "X 1 6 0.60"]), (2, "-1.20", ["Y 1 6 1.10", "X 2 6 0.50"])],
)
def test_a_strategy_is_reported_as_it_was_written(counter, side, price, legs):
    counter.open_spread()
    _, fill, *leg_fills = counter.user.send("AB", spread("A", side, 3, price, "9202=N|", INVERTED_DOUBLE))
    assert fill.has(f"54={side}|44={price}|38=3|32=3|31={price}|6={price}")
    assert column(leg_fills, 654, 54, 32, 31) == legs


def test_a_complex_order_is_replaced_asked_after_and_cancelled(counter):
    counter.open_spread()
    user = counter.user
    replies = user.send("AB", spread("A", 1, 3, "-1.00", "204=1|", INVERTED_DOUBLE))
    replies += user.send("AC", "41=A|" + spread("B", 1, 5, "-0.99", "204=1|", INVERTED_DOUBLE))
    replies += user.send("H", "11=B|") + user.send("F", "11=C|41=B|")
    assert column(replies, 150, 442, 54, 44, 38, 151) == [
        "0 3 1 -1.00 3 3",
        "5 3 1 -0.99 5 5",
        "I 3 1 -0.99 5 5",
        "4 3 1 -0.99 5 0",
    ]


@pytest.mark.parametrize(("mark", "stock_side"), [("", "2"), ("20003=5|", "5"), ("20003=6|", "6")])
def test_selling_the_legs_may_mark_the_stock_sale(counter, mark, stock_side):
    counter.quote_legs()
    counter.execute(commands.SetUnderlying("XYZ", 9998, 10002, False))
    counter.user.send("AB", spread("A", 2, 2, "98.95", mark, BUY_WRITE))
    counter["CLIENT2"].send("AB", spread("B", 1, 2, "98.95", legs=BUY_WRITE))
    counter.advance(500)
    _, option, stock = counter.user.read()
    assert (option.has("167=OPT|54=1|32=2"), stock.has(f"55=XYZ|167=CS|54={stock_side}|32=200")) == (True, True)
    assert round(float(stock[31]) - float(option[31]), 2) == 98.95


@pytest.mark.parametrize("groups", [SIDES + SPREAD, SPREAD + SIDES])
def test_a_multileg_cross_reports_the_legs_of_both_sides(counter, groups):
    counter.quote_legs()
    counter.user.send("As", cross("S", "0.50", sides=groups, series=""))
    counter.advance(500)
    assert column(counter.user.read(), 11, 442, 54, 32) == [
        *("AGENCY 3 1 1000", "AGENCY 2 1 1000", "AGENCY 2 2 1000"),
        *("CONTRA 3 2 1000", "CONTRA 2 2 1000", "CONTRA 2 1 1000"),
    ]


def test_a_sweep_answers_a_cola_or_takes_the_cbook_and_never_rests(counter):
    counter.open_spread()
    _, notice = counter["CLIENT2"].send("AB", spread("COLA", price="0.55"))
    counter.user.send("AB", spread("S1", 2, 6, "0.55", f"204=5|20002=Y|9370={notice[131]}|"))
    counter.advance(500)
    replies = counter.user.read() + counter.user.send("AB", spread("S2", 2, 6, "0.55", "204=5|20002=Y|"))
    whole = [reply for reply in replies if reply.get(442) == "3"]
    assert column(whole, 11, 39, 32) == ["S1 2 6", "S2 0 -", "S2 1 4", "S2 4 -"]


def test_a_quote_that_a_spread_legs_into_gets_a_plain_fill(counter):
    counter.open_spread()
    counter.user.send("S", quote("Q", "1.01", "1.09"))
    counter["CLIENT2"].send("AB", spread("A", price=None, more="9202=N|"))
    assert column(counter.user.read(), 11, 442, 54, 32, 31) == ["Q - 2 10 1.09"]
