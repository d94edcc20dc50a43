"""Stock-option orders: Rule 1081(ii)(E)(7) and (J), and Regulation SHO, which has no mirror image."""

import pytest

from fixpit_core.model.refusal import Refusal
from support.pit import filled, states
from support.spreads import SpreadPit

HEDGED = "A-100STOCK"
COVERED = "100STOCK-A"


@pytest.fixture
def restricted():
    """The stock has no price above its bid, so no short sale can be made."""
    pit = SpreadPit()
    pit.quote_legs()
    pit.stock("10.00", "10.00", restricted=True)
    return pit


def test_the_stock_fills_within_its_quote(quoted):
    quoted.stock("10.00", "10.10")
    agency, _ = quoted.solicit("-8.95", written=HEDGED)
    quoted.advance(500)
    assert agency.legs == ["A 1000 @1.10", "STOCK 100000 @10.05"]


def test_with_minis_the_stock_counts_by_tens():
    pit = SpreadPit()
    pit.run(pit.exchange.set_underlying, "XYZ7", 1000, 1000, False)
    pit.quote("MM5", "1.00x10 1.20x10", "MINI")
    assert pit.cpbbo("MINI-10STOCK") == "-9.00 -8.80"


def test_a_stock_option_agency_order_neither_legs_nor_trades_through_the_legs(quoted):
    quoted.stock("10.00", "10.00")
    pair = quoted.solicit("-8.85", written=HEDGED)
    response, offer = quoted.respond("MM1", "sell 1000 @-8.86", HEDGED), quoted.order("BD", "sell 1000 @1.10")
    quoted.advance(500)
    assert (states(*pair), filled(response, offer)) == (["cancelled"] * 2, [0, 0])


def test_a_firm_without_the_agreement_sends_no_stock_leg(new_pit):
    pit = new_pit(no_stock_agreement=("FIRM",))
    with pytest.raises(Refusal, match=r"^NO_STOCK_AGREEMENT"):
        pit.solicit("-8.90", written=HEDGED)
    with pytest.raises(Refusal, match=r"^NO_STOCK_AGREEMENT"):
        pit.spread("FIRM", "buy 1 @-8.90", HEDGED)
    assert states(pit.spread("FIRM", "buy 1 @0.50"), pit.spread("BD", "buy 1 @-8.90", HEDGED)) == ["open"] * 2


@pytest.mark.parametrize(("mark", "code"), [("", ""), ("EXEMPT", ""), ("SHORT", "SHORT_SALE_RESTRICTED")])
@pytest.mark.parametrize("ending", ["timer", "halt"])
def test_a_short_sale_at_the_bid_cancels_the_pair_unless_it_is_exempt(restricted, mark, code, ending):
    pairs = restricted.solicit("-8.90", f"CUST buy 500 {mark}", "BD sell 500", HEDGED)
    pairs += restricted.solicit("9.45", "CUST buy 500", f"BD sell 500 {mark}", "100STOCK-B")
    if ending == "halt":
        restricted.halt()
    restricted.advance(500)
    assert [(side.filled, side.code) for side in pairs] == [(0 if code else 500, code)] * 4


@pytest.mark.parametrize(("ask", "test_applies"), [("10.01", True), ("10.00", False)])
def test_a_short_sale_trades_above_the_bid_or_when_the_test_is_off(restricted, ask, test_applies):
    restricted.stock("10.00", ask, test_applies)
    agency, _ = restricted.solicit("-8.90", "CUST buy 1000 SHORT", written=HEDGED)
    restricted.advance(500)
    assert agency.leg_prices["STOCK"] == ask


@pytest.mark.parametrize(
    ("ask", "long_size", "fills"),
    [("10.05", 999, {"8.95": 1000}), ("10.05", 1000, {"8.90": 400, "8.92": 600}), ("10.00", 1000, {"8.92": 1000})],
)
def test_short_responses_do_not_count_but_trade_if_they_can(restricted, ask, long_size, fills):
    restricted.stock("10.00", ask, restricted=True)
    agency, _ = restricted.solicit("8.95", written=COVERED)
    restricted.respond("MM1", "sell 400 @8.90 SHORT", COVERED)
    restricted.respond("MM2", f"sell {long_size} @8.92", COVERED)
    restricted.advance(500)
    assert agency.fills == fills


@pytest.mark.parametrize("opens_first", [False, True])
def test_a_short_order_that_cannot_trade_is_cancelled_and_the_next_takes_its_place(restricted, opens_first):
    if opens_first:
        restricted.open_strategy(COVERED)
    sellers = [restricted.spread("MM1", f"sell 10 @8.90 {mark}", COVERED) for mark in ("SHORT", "EXEMPT")]
    restricted.spread("FIRM", "buy 10 @8.90", COVERED)
    restricted.advance(500)
    assert (sellers[0].code, filled(*sellers)) == ("SHORT_SALE_RESTRICTED", [0, 10])


def test_a_short_order_that_is_not_reached_stays(restricted):
    restricted.open_strategy(COVERED)
    restricted.spread("MM1", "sell 10 @8.90", COVERED)
    short = restricted.spread("MM2", "sell 10 @8.91 SHORT", COVERED)
    assert (restricted.spread("FIRM", "buy 10 @8.95 FOK", COVERED).filled, short.state) == (10, "open")


def test_crossed_orders_trade_when_the_stock_moves_to_them(quoted):
    quoted.stock("11.00", "11.00")
    orders = [quoted.spread("FIRM", "buy 10 @-8.90", HEDGED), quoted.spread("MM1", "sell 10 @-8.90", HEDGED)]
    quoted.advance(500)
    assert filled(*orders) == [0, 0]
    quoted.stock("10.00", "10.00")
    assert filled(*orders) == [10, 10]


def test_a_short_sale_that_is_cancelled_as_it_would_fill_an_all_or_none_order_leaves_that_alone():
    pit = SpreadPit()
    pit.order("CUST", "sell 200 @1.09")
    pit.stock("9.98", "10.01", restricted=True)
    pit.spread("BD", "sell 300", "2A-200STOCK")
    first = pit.spread("FIRM2", "buy 200 @-8.88 SHORT", HEDGED)
    whole = pit.spread("CUST2", "sell 400 @-17.81 AON", "2A-200STOCK")
    pit.spread("MM1", "buy 500 @-8.92 SHORT", HEDGED)
    last = pit.spread("BD", "buy 600 @-17.79 SHORT", "2A-200STOCK")
    pit.advance(500)
    assert ([first.code, last.code], whole.state, whole.filled) == (["SHORT_SALE_RESTRICTED"] * 2, "open", 0)
