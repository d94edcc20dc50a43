"""Stock-option orders trade in the pennies of the order as it was written, and meet the short-sale test."""

import pytest

from support.pit import filled
from support.spreads import SpreadPit


@pytest.fixture
def stocked(pit):
    pit.quote_legs()
    pit.stock("10.01", "10.02")
    return pit


@pytest.fixture
def restricted():
    """Regulation SHO has no mirror image. A-100STOCK is -9.01 to -8.80, and lawful to sell short up to -8.81."""
    pit = SpreadPit()
    pit.quote_legs()
    pit.stock("10.00", "10.01", restricted=True)
    return pit


def meet(pit, written, price):
    pit.open_strategy(written)
    pit.spread("FIRM", f"buy 3 @{price}", written)
    return pit.spread("MM1", f"sell 3 @{price}", written)


def test_four_calls_against_a_hundred_shares_trade_at_any_penny(stocked):
    order = meet(stocked, "4A-100STOCK", "-5.61")
    assert (order.fills, order.legs) == ({"-5.61": 3}, ["A 12 @1.10", "STOCK 300 @10.01"])


def test_they_do_in_a_coop_and_in_a_solicitation(stocked):
    buyer = stocked.spread("FIRM", "buy 3 @-5.61", "4A-100STOCK")
    stocked.spread("MM1", "sell 3 @-5.61", "4A-100STOCK")
    stocked.advance(500)
    agency, _ = stocked.solicit("-5.57", written="4A-100STOCK")
    stocked.restart(agency)
    stocked.advance(500)
    assert (buyer.fills, agency.fills) == ({"-5.61": 3}, {"-5.57": 1000})


def test_the_stock_is_priced_more_finely_where_pennies_cannot_make_the_net(pit):
    pit.quote_legs()
    pit.stock("10.02", "10.03")
    order = meet(pit, "A-47STOCK", "-3.61")
    assert (order.fills, order.legs) == ({"-3.61": 3}, ["A 3 @1.10", "STOCK 141 @10.0213"])


def test_orders_written_at_different_scales_meet_at_a_penny_to_both(stocked):
    stocked.open_strategy("4A-100STOCK")
    stocked.stock("10.00", "10.08")
    resting = stocked.spread("FIRM", "buy 1 @-5.61", "4A-100STOCK")
    arrival = stocked.spread("MM1", "sell 4 @-1.45", "A-25STOCK")
    assert (resting.fills, arrival.fills) == ({"-5.64": 1}, {"-1.41": 4})


def test_orders_that_a_move_in_the_stock_frees_go_by_rule_1089(stocked):
    written = "A-100STOCK"
    stocked.open_strategy(written)
    seller = stocked.spread("MM1", "sell 8 @-8.50", written)
    firms = [stocked.spread(who, "buy 10 @-8.50", written) for who in ("FIRM", "JBO")]
    customer = stocked.spread("CUST", "buy 2 @-8.50", written)
    stocked.advance(500)
    stocked.stock("9.60", "9.61")
    assert filled(seller, *firms, customer) == [8, 3, 3, 2]


def test_the_coop_takes_a_price_at_which_a_short_sale_is_lawful(restricted):
    short = restricted.spread("FIRM", "buy 9 @-8.80 SHORT", "A-100STOCK")
    restricted.spread("MM1", "sell 4 @-8.88", "A-100STOCK")
    restricted.advance(500)
    assert short.fills == {"-8.81": 4}


@pytest.mark.parametrize("in_the_coop", [True, False])
def test_a_short_sale_that_would_not_have_traded_is_not_cancelled(restricted, in_the_coop):
    customer = restricted.spread("CUST", "buy 4 @-8.80", "A-100STOCK")
    short = restricted.spread("FIRM", "buy 4 @-8.80 SHORT", "A-100STOCK")
    restricted.advance(0 if in_the_coop else 500)
    restricted.spread("MM1", "sell 4 @-8.80", "A-100STOCK")
    restricted.advance(500)
    assert (customer.filled, short.state) == (4, "open")
