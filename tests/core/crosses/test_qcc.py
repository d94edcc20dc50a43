"""Rules 1088 and 1064(e). The numbered examples are those of SR-Phlx-2019-07."""

from functools import partial

import pytest

from fixpit_core.state.events import Trade
from support.pit import states
from support.refusals import refusal


@pytest.fixture(params=["FIRM", "FLOOR"], ids=["electronic", "floor"])
def qcc(request, pit):
    """Crosses in a 1.00 by 1.20 market. Gives `filled`, or the code that both sides were cancelled with."""
    for series in ("A", "MINI", "NICKEL"):
        pit.quote("MM1", "1.00x10 1.20x10", series)

    def cross(price, size=1000, series="A"):
        sides = pit.cross("qcc", price, f"FIRM buy {size}", f"BD sell {size}", series=series, by=request.param)
        assert [side.reports[0].kind for side in sides] == ["new", "new"]
        (outcome,) = {side.code or side.state for side in sides}
        return outcome

    return cross


def test_example_1(pit, qcc):
    whole = pit.order("CUST", "sell 5 @1.18 AON")
    assert (qcc("1.19"), whole.state, pit.pbbo()) == ("QCC_CUSTOMER_AON", "open", "1.00x10 1.20x10")


def test_example_2(pit, qcc):
    pit.order("CUST", "sell 5000 @1.18 AON")
    assert (qcc("1.19"), pit.trades()) == ("filled", ["1000 @1.19"])


def test_example_3(pit, qcc):
    pit.order("CUST", "sell 5000 @1.18 AON")
    pit.order("CUST", "sell 1 @1.19")
    assert (qcc("1.19"), pit.pbbo()) == ("QCC_CUSTOMER_PRIORITY", "1.00x10 1.19x1")


def test_example_4(pit, qcc):
    pit.order("CUST", "sell 5 @1.18 AON")
    pit.order("CUST", "sell 1 @1.19")
    assert (qcc("1.19"), pit.trades()) == ("QCC_CUSTOMER_AON", [])


def test_example_5(pit, qcc):
    pit.order("CUST", "sell 10 @1.19 stop=1.18")
    assert (qcc("1.18"), pit.pbbo()) == ("filled", "1.00x10 1.19x10")


@pytest.mark.parametrize("side", ["buy", "sell"])
def test_a_customer_at_the_price_blocks_on_either_side(pit, qcc, side):
    pit.order("CUST", f"{side} 1 @1.10")
    assert qcc("1.10") == "QCC_CUSTOMER_PRIORITY"


@pytest.mark.parametrize(
    ("who", "order"),
    [
        ("PRO", "buy 1 @1.10"),
        ("FIRM", "buy 1 @1.10"),
        ("PRO", "buy 5 @1.12 AON"),
        ("CUST", "buy 1001 @1.10 AON"),
        ("CUST", "buy 5 @1.09 AON"),
        ("CUST", "buy 5 @1.10 stop=1.15"),
    ],
)
def test_interest_that_neither_blocks_nor_trades(pit, qcc, who, order):
    resting = pit.order(who, order)
    assert (qcc("1.10"), resting.filled) == ("filled", 0)


@pytest.mark.parametrize("order", ["buy 1000 @1.10 AON", "sell 1000 @1.10 AON", "buy 1 @1.15 AON"])
def test_a_customer_all_or_none_order_that_it_could_fill_blocks(pit, qcc, order):
    pit.order("CUST", order)
    assert qcc("1.10") == "QCC_CUSTOMER_AON"


def test_an_elected_customer_stop_blocks(pit, qcc):
    pit.order("CUST", "sell 10 @1.10 stop=1.10")
    assert [qcc("1.10"), qcc("1.10")] == ["filled", "QCC_CUSTOMER_PRIORITY"]


def test_the_price_must_be_at_or_within_the_nbbo(pit, qcc):
    pit.away("1.05x10 1.25x10")
    outside = "QCC_OUTSIDE_NBBO"
    assert [qcc(price) for price in ("1.04", "1.05", "1.20", "1.21")] == [outside, "filled", "filled", outside]


@pytest.mark.parametrize(("who", "at_booked"), [("BD", "filled"), ("CUST", "QCC_CUSTOMER_PRIORITY")])
def test_a_repriced_order_is_protected_at_its_booked_price(pit, qcc, who, at_booked):
    pit.away("- 1.10x10")
    pit.order(who, "buy 1 @1.15")
    assert [qcc("1.09"), qcc("1.10")] == ["QCC_OUTSIDE_PBBO", at_booked]


def test_the_least_size_is_1000_or_10000_minis(qcc):
    assert refusal(qcc, "1.10", 999) == refusal(qcc, "1.10", 9999, "MINI") == "CROSS_TOO_SMALL"
    assert qcc("1.10", 10_000, "MINI") == "filled"


def test_the_price_must_be_on_the_increment(qcc):
    assert refusal(qcc, "1.12", series="NICKEL") == "BAD_INCREMENT"


def test_it_is_refused_in_a_halt(pit, qcc):
    pit.halt()
    assert refusal(qcc, "1.10") == "HALTED"


def test_several_contras_must_add_up_to_one_originating_order(pit):
    cross = partial(pit.cross, "qcc", "1.10")
    assert states(*cross("FIRM sell 1000", "MM9 buy 400", "CUST buy 600")) == ["filled"] * 3
    assert refusal(cross, "FIRM sell 1000", "BD buy 400", "BD buy 500") == "CROSS_UNEQUAL"
    assert refusal(cross, "FIRM sell 500", "FIRM sell 500", "BD buy 1000") == "BAD_CROSS"
    assert pit.trades() == ["400 @1.10", "600 @1.10"]


def test_it_never_trades_beyond_the_originating_orders_limit(pit):
    assert refusal(pit.cross, "qcc", "1.10", "FIRM buy 1000 @1.09", "BD sell 1000") == "BAD_CROSS"


def test_it_trades_unexposed_and_a_floor_brokers_is_recorded_as_a_floor_trade(pit):
    for sender in ("FIRM", "FLOOR"):
        pit.cross("qcc", "1.10", "FIRM buy 1000", "BD sell 1000", by=sender)
    assert [trade.mechanism for trade in pit.seen(Trade)] == ["qcc", "floor-qcc"]
    assert pit.notices("EXPOSURE") == pit.notices("SOLICITATION") == []
