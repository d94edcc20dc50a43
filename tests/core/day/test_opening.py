"""The opening process, and Rule 1093(a)(iii)(B)(1), (B)(2) and (C)(1)."""

import pytest

from fixpit_core.model.settings import AwayMarket
from support.pit import Pit, filled, states
from support.refusals import refusal

either_strategy = pytest.mark.parametrize("strategy", ["FIND", "SRCH"])


@pytest.fixture
def pit(new_pit):
    return new_pit(opening="manual")


def test_before_the_opening_interest_queues_and_immediate_orders_are_cancelled(pit):
    pit.away("- 1.10x10")
    pit.quote("MM1", "- 1.00x10")
    orders = [pit.order("CUST", f"buy 5 {text}") for text in ("@1.20 FIND", "", "@1.20 IOC", "@1.20 FOK", "@1.20 ISO")]
    pit.advance(1000)
    assert states(*orders) == ["open", "open", "cancelled", "cancelled", "cancelled"]
    assert (filled(*orders), pit.notices("EXPOSURE")) == ([0] * 5, [])
    assert refusal(pit.cross, "qcc", "1.10", "FIRM buy 1000", "BD sell 1000") == "NOT_OPEN"


def test_with_nothing_marketable_a_series_opens_on_its_quote(pit):
    pit.quote("SPEC", "1.00x10 1.10x10")
    pit.open()
    assert (pit.book().state, pit.book("B").state, pit.pbbo(), pit.trades()) == ("open", "open", "1.00x10 1.10x10", [])


def test_the_opening_price_trades_the_most(pit):
    pit.quote("SPEC", "0.90x10 1.30x10")
    buys = [pit.order("FIRM", "buy 10 @1.20"), pit.order("CUST", "buy 10 @1.10")]
    sells = [pit.order("CUST", "sell 5 @1.00"), pit.order("BD", "sell 10 @1.10")]
    pit.open()
    assert [order.fills for order in buys + sells] == [{"1.10": 10}, {"1.10": 5}, {"1.10": 5}, {"1.10": 10}]


@pytest.mark.parametrize(
    ("orders", "price"),
    [
        (["buy 10 @1.20", "sell 10 @1.00"], "1.10"),
        (["buy 15 @1.20", "sell 10 @1.00"], "1.20"),
        (["buy 10 @1.20", "buy 5 @1.10", "sell 10 @1.00"], "1.15"),
        (["buy 10", "sell 10 @1.00"], "1.00"),
        (["buy 10", "sell 10", "buy 5 @1.00", "sell 5 @1.20"], "1.10"),
    ],
)
def test_the_opening_price_is_the_midpoint_of_those_that_leave_nothing_priced_through(pit, orders, price):
    for order in orders:
        pit.order("BD", order)
    pit.open()
    assert pit.trades() == [f"10 @{price}"]


@pytest.mark.parametrize(("series", "bid", "price"), [("A", "1.05", "1.03"), ("NICKEL", "1.15", "1.10")])
def test_the_midpoint_is_rounded_up_to_an_increment(series, bid, price):
    pit = Pit(opening="manual")
    pit.order("BD", f"buy 10 @{bid}", series)
    pit.order("BD", "sell 10 @1.00", series)
    pit.open(pit.book(series).option_class.symbol)
    assert pit.trades() == [f"10 @{price}"]


@pytest.mark.parametrize(("size", "price", "pbbo"), [(10, "1.03", "- -"), (15, "1.06", "1.05x5 -")])
def test_the_opening_price_lies_within_the_abbo(pit, size, price, pbbo):
    pit.away("0.90x10 1.06x10")
    pit.order("BD", f"buy {size} @1.20")
    pit.order("BD", "sell 10 @1.00")
    pit.open()
    assert (pit.trades(), pit.pbbo()) == ([f"10 @{price}"], pbbo)


def test_interest_that_crosses_only_outside_the_abbo_is_repriced_and_exposed(pit):
    pit.away("1.00x10 1.10x10")
    pit.order("BD", "sell 10 @1.15")
    pit.order("CUST", "buy 10 @1.20")
    pit.open()
    assert (pit.trades(), pit.pbbo(), pit.notices("EXPOSURE")) == ([], "1.09x10 1.15x10", ["buy 10 @1.10"])


def test_a_series_waits_while_the_abbo_is_crossed(pit):
    pit.away("1.12x10 1.20x10")
    pit.away("1.00x10 1.10x10", "I")
    pit.order("BD", "buy 10 @1.15")
    pit.order("BD", "sell 10 @1.15")
    pit.open()
    pit.advance(1000)
    assert (pit.book().state, pit.book("B").state, pit.trades()) == ("pre-open", "open", [])
    pit.away("1.00x10 1.20x10", "I")
    assert (pit.book().state, pit.trades()) == ("open", ["10 @1.15"])


@pytest.mark.parametrize(("size", "expected"), [(22, [2, 8, 6, 6, 0]), (5, [2, 0, 2, 1, 0])])
def test_the_specialist_has_its_percentage_but_no_small_order_or_drot_entitlement(pit, size, expected):
    resting = [pit.order("CUST", "sell 2 @1.10"), pit.quote("SPEC", "- 1.10x10")]
    resting += [pit.quote("MM1", "- 1.10x45"), pit.quote("MM2", "- 1.10x45"), pit.order("FIRM", "sell 50 @1.10")]
    pit.book().option_class.wheel.turn({"SPEC"})
    pit.order("BD", f"buy {size} @1.10", directed_to="MM2")
    pit.open()
    assert filled(*resting) == expected


def test_an_all_or_none_order_opens_if_it_can_be_filled(pit):
    large, small = pit.order("CUST", "buy 11 @1.10 AON"), pit.order("CUST", "buy 10 @1.10 AON")
    pit.order("BD", "sell 10 @1.10")
    pit.open()
    assert states(large, small) == ["open", "filled"]


def test_market_and_at_the_opening_orders_do_not_outlast_it(pit):
    pit.order("BD", "sell 10 @1.10")
    market, opening_only = pit.order("CUST", "buy 15"), pit.order("CUST", "buy 5 @1.00 OPG")
    pit.open()
    late = pit.order("CUST", "buy 5 @1.00 OPG")
    assert (market.filled, pit.pbbo()) == (10, "- -")
    assert [order.code for order in (market, opening_only, late)] == ["NO_LIQUIDITY", "OPENING_ONLY", "ALREADY_OPEN"]


def test_an_at_the_opening_order_that_an_away_market_returns_is_cancelled(pit):
    pit.exchange.set_away_behaviour(AwayMarket("C", delay_ms=50, response="reject"))
    pit.away("- 1.10x10")
    order = pit.order("CUST", "buy 10 @1.10 OPG FIND")
    pit.open()
    pit.advance(250)
    assert (order.code, pit.pbbo()) == ("OPENING_ONLY", "- -")


def test_the_opening_trade_elects_stops(pit):
    stop = pit.order("CUST", "buy 5 stop=1.10")
    for order in ("buy 10 @1.10", "sell 10 @1.10", "sell 5 @1.20"):
        pit.order("BD", order)
    pit.open()
    assert stop.fills == {"1.20": 5}


@pytest.mark.parametrize(("who", "strategy"), [("CUST", "FIND"), ("PRO", "FIND"), ("CUST", "SRCH")])
def test_a_better_away_market_brings_a_notice_a_timer_and_then_routing(pit, who, strategy):
    pit.away("1.00x10 1.10x10")
    pit.quote("SPEC", "1.00x10 1.15x10")
    order = pit.order(who, f"buy 15 @1.20 {strategy}")
    pit.open()
    pit.advance(199)
    assert (pit.notices("OPENING"), pit.book().state, order.filled) == (["buy 15 @1.10"], "pre-open", 0)
    pit.advance(1)
    assert (order.fills, order.venues, pit.book().state) == ({"1.10": 10, "1.15": 5}, {"C": 10, "X": 5}, "open")


def test_other_find_orders_do_not_route_at_the_opening_or_after_it(pit):
    pit.away("1.00x10 1.10x10")
    order = pit.order("FIRM", "buy 10 @1.20 FIND")
    pit.open()
    pit.advance(1000)
    assert (order.filled, pit.pbbo(), pit.notices("OPENING")) == (0, "1.09x10 -", [])


@pytest.mark.parametrize(("strategy", "state"), [("FIND", "cancelled"), ("DNR", "open")])
def test_a_routable_order_left_priced_through_the_opening_price_is_cancelled(pit, strategy, state):
    pit.away("1.00x10 1.10x10")
    pit.order("BD", "sell 4 @1.10")
    through, at = pit.order("FIRM", f"buy 10 @1.20 {strategy}"), pit.order("FIRM", f"buy 10 @1.10 {strategy}")
    pit.open()
    assert (through.fills, states(through, at)) == ({"1.10": 4}, [state, "open"])


@either_strategy
def test_interest_that_can_fill_the_order_here_ends_the_wait(pit, strategy):
    pit.away("1.00x10 1.10x10")
    order = pit.order("CUST", f"buy 10 @1.20 {strategy}")
    pit.open()
    pit.order("BD", "sell 10 @1.10")
    assert (order.fills, order.venues) == ({"1.10": 10}, {"X": 10})


@pytest.mark.parametrize(("offer", "fills", "pbbo"), [("1.15", {"1.15": 10}, "- -"), ("1.25", {}, "1.20x10 1.25x10")])
@either_strategy
def test_when_the_abbo_leaves_the_order_trades_here_or_posts_at_once(pit, strategy, offer, fills, pbbo):
    pit.away("1.00x10 1.10x10")
    pit.order("BD", f"sell 10 @{offer}")
    order = pit.order("CUST", f"buy 10 @{'1.15' if fills else '1.20'} {strategy}")
    pit.open()
    pit.away("1.00x10 1.30x10")
    assert (order.fills, pit.pbbo()) == (fills, pbbo)


@either_strategy
def test_a_worse_abbo_is_announced_without_restarting_the_timer(pit, strategy):
    pit.away("1.00x10 1.10x10")
    order = pit.order("CUST", f"buy 10 @1.20 {strategy}")
    pit.open()
    pit.advance(150)
    pit.away("1.00x10 1.12x10")
    pit.advance(50)
    assert (pit.notices("OPENING"), order.fills) == (["buy 10 @1.10", "buy 10 @1.12"], {"1.12": 10})


@pytest.mark.parametrize(("strategy", "routed"), [("FIND", 0), ("SRCH", 10)])
def test_after_the_opening_only_srch_goes_on_routing(pit, strategy, routed):
    order = pit.order("CUST", f"buy 10 @1.10 {strategy}")
    pit.open()
    pit.away("1.00x10 1.10x10")
    pit.advance(200)
    assert order.filled == routed


def test_an_opening_during_the_route_timer_trades_no_order_beyond_its_limit(pit):
    pit.halt()
    pit.away("1.11x5 1.13x2")
    pit.order("CUST", "sell 5 @1.11 FIND")
    low = pit.order("CUST", "buy 2 @1.09")
    pit.open()
    pit.order("CUST2", "sell 6 @1.07 SRCH")
    high = pit.order("CUST", "buy 1 @1.14 FIND")
    assert (low.fills, high.fills) == ({}, {"1.11": 1})
