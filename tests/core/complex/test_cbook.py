"""The CBOOK and legging (Rule 1080.07(f))."""

import pytest

from fixpit_core.model.refusal import Refusal
from support.pit import filled, states


def test_an_order_takes_the_cbook_and_the_legs_best_price_first_and_then_rests(opened):
    opened.spread("MM1", "sell 10 @0.72")
    opened.spread("MM1", "sell 10 @0.65")
    order = opened.spread("FIRM", "buy 100 @0.75")
    assert (list(order.fills.items()), order.state) == ([("0.65", 10), ("0.70", 50), ("0.72", 10)], "open")


@pytest.mark.parametrize(
    ("size", "fills"),
    [(5, [5, 0, 0, 0, 0]), (15, [10, 5, 0, 0, 0]), (25, [10, 10, 5, 0, 0]), (45, [10, 10, 10, 10, 5])],
)
def test_at_one_price_customers_in_the_legs_come_first_and_the_rest_of_the_legs_last(pit, size, fills):
    offer, _ = pit.quote_legs()
    pit.open_strategy()
    dealer, maker, customer = (pit.spread(who, "sell 10 @0.70") for who in ("BD", "MM1", "CUST"))
    in_leg = pit.order("CUST2", "sell 10 @1.20")
    pit.spread("FIRM", f"buy {size} @0.70")
    assert filled(in_leg, customer, maker, dealer, offer) == fills


def test_a_resting_order_legs_as_soon_as_the_markets_allow(opened):
    order = opened.spread("FIRM", "buy 10 @0.65")
    offer = opened.order("BD", "sell 4 @1.14")
    assert (order.fills, order.legs, offer.filled) == ({"0.64": 4}, ["A 4 @1.14", "B 4 @0.50"], 4)


def test_resting_orders_share_the_legs_by_priority(opened):
    orders = [opened.spread(who, f"buy {size} @0.40") for who, size in (("BD", 30), ("FIRM", 10), ("CUST", 10))]
    opened.quote("MM5", "0.80x50 0.90x30")
    assert filled(*orders) == [15, 5, 10]


def test_all_legs_trade_in_ratio_or_none_does(pit):
    pit.open_strategy("A-2B")
    order = pit.spread("FIRM", "buy 10 @0.20", "A-2B")
    legs = [pit.order("BD", "sell 10 @1.20"), pit.order("BD", "buy 1 @0.51", "B")]
    assert filled(order, *legs) == [0, 0, 0]
    pit.order("BD", "buy 4 @0.50", "B")
    assert order.legs == ["A 1 @1.20", "B 1 @0.51", "B 1 @0.50", "A 1 @1.20", "B 2 @0.50"]
    assert order.fills == {"0.19": 1, "0.20": 1}


def test_a_written_unit_legs_only_at_one_net_price(opened):
    offer = opened.order("BD", "sell 3 @1.10")
    assert (opened.spread("FIRM", "buy 5 @1.20", "2A-2B").fills, offer.filled) == ({"1.20": 1}, 2)


def test_legging_earns_no_entitlement(opened):
    quotes = [opened.quote(who, "- 1.10x50") for who in ("SPEC", "MM1")]
    opened.spread("FIRM", "buy 20 @0.60")
    assert filled(*quotes) == [10, 10]


def test_no_leg_trades_through_its_abbo(opened):
    opened.away("1.00x10 1.19x10")
    order = opened.spread("FIRM", "buy 10 @0.70")
    assert order.filled == 0
    opened.away("1.00x10 1.20x10")
    assert order.fills == {"0.70": 10}


def test_a_resting_all_or_none_order_never_legs_but_takes_several_contras(opened):
    order = opened.spread("CUST", "buy 10 @0.70 AON")
    opened.advance(500)
    opened.spread("MM1", "sell 6 @0.60")
    assert order.filled == 0
    opened.spread("MM2", "sell 6 @0.62")
    assert order.fills == {"0.60": 6, "0.62": 4}


def test_a_professionals_all_or_none_order_ranks_with_customers(opened):
    orders = [opened.spread("MM1", "buy 10 @0.40"), opened.spread("PRO", "buy 10 @0.40 AON")]
    opened.spread("FIRM", "sell 10 @0.40")
    assert filled(*orders) == [0, 10]


def test_a_resting_price_beyond_the_cpbbo_trades_at_the_cpbbo(opened):
    opened.spread("CUST", "sell 10 @0.30 AON")
    opened.advance(500)
    assert opened.spread("FIRM", "buy 10 @0.50").fills == {"0.40": 10}


def test_crossed_orders_trade_once_the_legs_make_room(opened):
    customer = opened.order("CUST", "sell 10 @1.20")
    opened.spread("MM1", "sell 10 @0.70")
    order = opened.spread("CUST2", "buy 10 @0.70 AON")
    opened.advance(500)
    assert order.filled == 0
    opened.cancel(customer)
    assert order.fills == {"0.70": 10}


@pytest.mark.parametrize(
    ("who", "text", "code"),
    [
        ("MM2", "@0.60 SWEEP", "DOES_NOT_REST"),
        ("CUST", "@0.60 DNA", "DOES_NOT_REST"),
        ("FIRM", "@0.60 IOC", "IOC_REMAINDER"),
        ("FIRM", "", "NO_LIQUIDITY"),
    ],
)
def test_sweeps_do_not_auction_ioc_and_market_orders_trade_at_once_and_never_rest(pit, who, text, code):
    pit.open_strategy()
    pit.spread("MM1", "sell 4 @0.55")
    order = pit.spread(who, f"buy 10 {text}")
    assert (order.fills, order.code) == ({"0.55": 4}, code)


def test_leg_trades_elect_stops_and_complex_trades_do_not(opened):
    stop = opened.order("CUST", "buy 5 @1.20 stop=1.01")
    opened.spread("MM1", "sell 10 @0.69")
    assert filled(opened.spread("FIRM", "buy 10 @0.69"), stop) == [10, 0]
    assert filled(opened.spread("FIRM", "buy 10 @0.70"), stop) == [10, 5]


def test_a_replace_keeps_its_place_only_for_a_smaller_size(opened):
    first, second, third = (opened.spread(who, "buy 10 @0.40") for who in ("CUST", "CUST2", "CUST3"))
    opened.replace_spread(first, "buy 11 @0.40")
    opened.replace_spread(second, "buy 9 @0.40")
    with pytest.raises(Refusal, match=r"^REPLACE_MISMATCH"):
        opened.replace_spread(third, "buy 10 @0.10", "A-2B")
    opened.spread("FIRM", "sell 12 @0.40")
    assert (filled(first, second, third), states(second)) == ([0, 9, 3], ["filled"])


def test_an_order_too_small_for_a_whole_unit_thins_no_share_whatever_size_it_once_had(opened):
    """The largest is half of what can trade, so has one of the two pro rata. The other goes by time."""
    small = opened.spread("FIRM", "sell 12 @0.60")
    sellers = [opened.spread("FIRM2", f"sell {size} @1.80", "3A-3B") for size in (1, 1, 2)]
    for size in (8, 2):
        opened.replace_spread(small, f"sell {size} @0.60")
    opened.spread("FIRM", "buy 2 @1.80 IOC", "3A-3B")
    assert filled(small, *sellers) == [0, 1, 0, 1]
