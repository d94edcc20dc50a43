"""Who trades first, and at what price, when the legs or the stock decide it. A-B is 0.40 to 0.70."""

import pytest

from support.pit import filled


def test_the_cola_order_takes_the_legs_ahead_of_a_better_bid_that_came_later(opened):
    """Rule 1080.07(e)(vi)-(viii)."""
    first, later = opened.spread("CUST", "buy 50 @0.70"), opened.spread("CUST2", "buy 50 @0.75")
    opened.advance(500)
    assert filled(first, later) == [50, 0]


def test_an_offer_beyond_the_cpbbo_trades_in_a_cola_before_worse_leg_prices(pit):
    pit.quote("MM5", "1.00x50 1.20x5", "A")
    pit.quote("MM4", "- 1.28x50", "A")
    pit.quote("MM5", "0.50x50 0.60x50", "B")
    pit.open_strategy()
    order = pit.spread("CUST", "buy 15 @0.80")
    pit.spread("FIRM", "sell 10 @0.75")
    pit.advance(500)
    assert order.fills == {"0.70": 5, "0.75": 10}


def test_market_makers_that_leg_share_the_odd_lot_by_the_wheel(opened):
    older, newer = opened.spread("MM2", "buy 5 @0.60"), opened.spread("MM1", "buy 5 @0.60")
    opened.order("BD", "sell 3 @1.10", "A")
    assert filled(older, newer) == [1, 2]


def test_the_leg_that_is_bettered_is_the_one_with_the_customer(opened):
    """Rule 1080.07(c)(iii) allows either; this way no leg trades at a customer's price."""
    opened.order("CUST", "sell 5 @0.60", "B")
    opened.spread("FIRM", "buy 5 @0.41")
    assert opened.spread("MM1", "sell 5 @0.41").leg_prices == {"A": "1.00", "B": "0.59"}


def test_when_the_stock_lets_crossed_orders_trade_the_older_sets_the_price(pit):
    pit.quote("MM5", "6.00x50 6.20x50")
    pit.stock("4.00", "4.02")
    pit.open_strategy("A-100STOCK")
    older = pit.spread("FIRM", "buy 5 @1.15", "A-100STOCK")
    assert pit.spread("MM1", "sell 5 @1.05", "A-100STOCK").filled == 0
    pit.stock("5.00", "5.02")
    assert older.fills == {"1.15": 5}


def test_at_one_price_a_contra_with_a_penny_that_suits_trades_though_another_has_none(pit):
    """The legs allow nothing under 0.995 a unit, which is a whole penny only to those who wrote two units."""
    pit.quote("MM5", "6.00x50 6.20x50")
    pit.stock("10.00", "10.01")
    pit.open_strategy("A-50STOCK")
    single, double = pit.spread("FIRM", "sell 4 @0.99", "A-50STOCK"), pit.spread("FIRM", "sell 2 @1.98", "2A-100STOCK")
    assert pit.spread("MM1", "buy 2 @1.99 IOC", "2A-100STOCK").fills == {"1.99": 2}
    assert filled(single, double) == [0, 2]


@pytest.mark.parametrize("ms", [0, 500])
def test_a_strategy_reopens_though_its_legs_look_as_they_did_the_day_before(pit, ms):
    """With `ms` at 0 the legs even open at the same moment, as they do under a manual clock."""
    pit.order("BD", "buy 5 @1.00 GTC", "A")
    pit.order("BD", "buy 5 @0.50 GTC", "B")
    pit.spread("FIRM", "buy 5 @0.55 GTC")
    pit.advance(ms)
    pit.end_day()
    pit.advance(ms)
    pit.end_day()
    pit.advance(500)
    assert pit.strategy().state == "open"
