"""Rule 1093 in open trading: DNR, FIND and SRCH orders, the Route Timer and exposure."""

import pytest

from support.pit import Pit, filled, states
from support.refusals import refusal

either_strategy = pytest.mark.parametrize("strategy", ["FIND", "SRCH"])


def test_the_filings_example(pit):
    pit.away("4.30x100 4.40x20")
    pit.quote("MM1", "4.10x10 4.60x10")
    pit.order("CUST", "sell 50 @4.40 FIND")
    assert pit.pbbo() == "4.10x10 4.40x50"
    find = pit.order("FIRM", "buy 100 @4.40 FIND")
    assert (find.venues, pit.notices("EXPOSURE"), pit.pbbo()) == ({"X": 50}, ["buy 50 @4.40"], "4.39x50 4.60x10")
    pit.advance(199)
    assert find.filled == 50
    pit.advance(1)
    assert (find.fills, find.venues, pit.pbbo()) == ({"4.40": 70}, {"X": 50, "C": 20}, "4.40x30 4.60x10")


# Rule 1093(a)


@pytest.mark.parametrize("contingency", ["IOC", "FOK", "ISO"])
@either_strategy
def test_an_immediate_order_is_cancelled_rather_than_routed(pit, strategy, contingency):
    pit.away("- 1.10x10")
    order = pit.order("CUST", f"buy 5 @1.10 {strategy} {contingency}")
    assert order.state == "cancelled"
    pit.advance(200)
    assert (order.filled, pit.notices("EXPOSURE")) == (0, [])


def test_only_an_iso_trades_through_the_abbo(pit):
    pit.away("- 1.10x10")
    pit.quote("MM1", "- 1.15x10")
    orders = [pit.order("CUST", text) for text in ("buy 5 @1.15 IOC", "buy 5", "buy 15 @1.15 ISO")]
    assert (filled(*orders), states(*orders)) == ([0, 0, 10], ["cancelled"] * 3)


def test_the_route_timer_is_as_long_as_configured(new_pit):
    pit = new_pit(timers={"route_ms": 1000})
    pit.away("- 1.10x10")
    find = pit.order("CUST", "buy 5 @1.10 FIND")
    pit.advance(999)
    assert find.filled == 0
    pit.advance(1)
    assert find.venues == {"C": 5}


def test_an_order_is_exposed_again_whenever_its_size_changes(pit):
    pit.away("- 1.10x10")
    order = pit.order("CUST", "buy 10 @1.15")
    pit.replace(order, "buy 8 @1.15")
    pit.order("BD", "sell 3 @1.10")
    pit.replace(order, "buy 12 @1.15")
    pit.order("BD", "sell 9 @1.10")
    assert pit.notices("EXPOSURE") == ["buy 10 @1.10", "buy 8 @1.10", "buy 5 @1.10", "buy 9 @1.10"]


@pytest.mark.parametrize("away", ["1.10", "1.08"], ids=["locked", "crossed"])
@pytest.mark.parametrize("strategy", ["DNR", "FIND", "SRCH"])
def test_an_order_joins_a_locked_or_crossed_pbbo_unexposed(pit, strategy, away):
    pit.order("FIRM", "buy 5 @1.10")
    pit.away(f"- {away}x10")
    order = pit.order("CUST", f"buy 7 @1.12 {strategy}")
    assert (pit.pbbo(), pit.internal_pbbo(), pit.notices("EXPOSURE")) == ("1.10x12 -", "1.10x12 -", [])
    pit.advance(200)
    assert order.fills == ({} if strategy == "DNR" else {away: 7})


def test_an_order_short_of_a_crossed_pbbo_is_repriced_as_usual(pit):
    pit.order("FIRM", "buy 5 @1.10")
    pit.away("- 1.05x10")
    pit.order("CUST", "buy 7 @1.08")
    assert pit.notices("EXPOSURE") == ["buy 7 @1.05"]


@either_strategy
def test_the_book_is_checked_at_each_price_before_routing_to_it(pit, strategy):
    pit.away("- 1.10x5")
    pit.away("- 1.12x50", "I")
    pit.order("CUST2", "sell 10 @1.11 AON")
    order = pit.order("CUST", f"buy 20 @1.12 {strategy}")
    pit.advance(200)
    assert (order.fills, order.venues) == ({"1.10": 5, "1.11": 10, "1.12": 5}, {"C": 5, "X": 10, "I": 5})


# (a)(iii)(A)


def test_dnr_trades_up_to_the_abbo_then_is_booked_there_and_shown_behind_it(pit):
    pit.away("- 1.10x10")
    for price in ("1.09", "1.10", "1.11"):
        pit.order("BD", f"sell 2 @{price}")
    dnr = pit.order("CUST", "buy 10 @1.15 DNR")
    pit.advance(1000)
    assert (dnr.fills, dnr.venues) == ({"1.09": 2, "1.10": 2}, {"X": 4})
    assert (pit.pbbo(), pit.internal_pbbo()) == ("1.09x6 1.11x2", "1.10x6 1.11x2")
    assert pit.notices("EXPOSURE") == ["buy 6 @1.10"]


@pytest.mark.parametrize(
    ("away", "order", "pbbo"),
    [
        ("- 3.00x1", "buy 1 @3.50", "2.95x1 -"),
        ("- 3.10x1", "buy 1 @3.50", "3.00x1 -"),
        ("2.95x1 -", "sell 1 @2.50", "- 3.00x1"),
        ("3.00x1 -", "sell 1 @2.50", "- 3.10x1"),
        ("- 1.17x1", "buy 1 @1.20", "1.15x1 -"),
        ("- 0.05x1", "buy 1 @0.05", "- -"),
    ],
)
def test_dnr_is_shown_at_the_nearest_valid_price(away, order, pbbo):
    pit = Pit()
    pit.away(away, series="NICKEL")
    assert (pit.order("CUST", order, "NICKEL").state, pit.pbbo("NICKEL")) == ("open", pbbo)


@pytest.mark.parametrize(
    ("away", "price"), [("1.10", "1.10"), ("1.09", "1.09"), ("1.05", "1.10")], ids=["unmoved", "locked", "crossed"]
)
@pytest.mark.parametrize("strategy", ["DNR", "FIND", "SRCH"])
def test_a_repriced_order_trades_at_the_abbo_unless_that_crosses_its_display(pit, strategy, away, price):
    pit.away("- 1.10x10")
    order = pit.order("CUST", f"buy 10 @1.15 {strategy}")
    pit.away(f"- {away}x10")
    assert (pit.pbbo(), pit.notices("EXPOSURE")) == ("1.09x10 -", ["buy 10 @1.10"])
    pit.order("FIRM", "sell 10 @1.02")
    assert order.fills == {price: 10}


def test_dnr_follows_a_fading_abbo_to_its_limit_and_stays_there(pit):
    pit.away("- 1.10x10")
    dnr = pit.order("CUST", "buy 10 @1.15 DNR")
    for ask, shown in (("1.12", "1.11"), ("1.15", "1.14"), ("1.20", "1.15"), ("1.13", "1.15")):
        pit.away(f"- {ask}x10")
        assert pit.pbbo() == f"{shown}x10 -"
    assert pit.notices("EXPOSURE") == ["buy 10 @1.10", "buy 10 @1.12", "buy 10 @1.15"]
    pit.order("BD", "sell 10 @1.13 ISO")
    assert dnr.fills == {"1.15": 10}


def test_dnr_trades_here_once_the_abbo_is_out_of_the_way(pit):
    pit.away("- 1.10x10")
    pit.quote("MM1", "- 1.12x4")
    dnr = pit.order("CUST", "buy 10 @1.15 DNR")
    pit.away("- 1.13x10")
    assert (dnr.fills, pit.pbbo()) == ({"1.12": 4}, "1.12x6 -")


def test_a_repriced_order_keeps_its_time(pit):
    pit.away("- 1.10x10")
    first, second = pit.order("CUST", "buy 5 @1.15"), pit.order("CUST2", "buy 5 @1.09")
    pit.away("- 1.09x10")
    pit.order("BD", "sell 5 @1.09")
    assert filled(first, second) == [5, 0]


# (a)(iii)(B), and the paragraphs of (C) that say the same


@either_strategy
def test_orders_route_as_their_own_timers_end(pit, strategy):
    pit.away("- 1.10x15")
    first = pit.order("FIRM", "buy 10 @1.10 FIND")
    pit.advance(50)
    second = pit.order("CUST", f"buy 10 @1.15 {strategy}")
    pit.advance(150)
    assert filled(first, second) == [10, 0]
    pit.advance(50)
    assert filled(first, second) == [10, 5]


def test_a_replace_that_loses_its_place_routes_last(pit):
    pit.away("- 1.10x15")
    first, second = pit.order("CUST", "buy 10 @1.10 FIND"), pit.order("CUST2", "buy 10 @1.10 FIND")
    pit.replace(first, "buy 10 @1.11 FIND")
    pit.advance(200)
    assert filled(first, second) == [5, 10]


def test_during_its_timer_an_order_can_be_cut_or_cancelled(pit):
    pit.away("- 1.10x50")
    cut, withdrawn = pit.order("CUST", "buy 10 @1.10 FIND"), pit.order("CUST", "buy 10 @1.10 FIND")
    pit.advance(150)
    pit.replace(cut, "buy 6 @1.10 FIND")
    pit.cancel(withdrawn)
    pit.advance(50)
    assert filled(cut, withdrawn) == [6, 0]


def test_find_that_is_not_marketable_on_receipt_never_routes(pit):
    pit.away("- 1.20x10")
    find = pit.order("CUST", "buy 10 @1.10 FIND")
    pit.away("- 1.08x10")
    pit.advance(1000)
    assert (find.filled, pit.pbbo()) == (0, "1.10x10 -")


def test_find_that_meets_a_better_price_here_becomes_dnr(pit):
    pit.away("- 1.12x10")
    for price in ("1.10", "1.12", "1.13"):
        pit.order("BD", f"sell 2 @{price}")
    find = pit.order("CUST", "buy 10 @1.15 FIND")
    pit.advance(1000)
    assert (find.fills, find.venues) == ({"1.10": 2, "1.12": 2}, {"X": 4})
    assert (pit.pbbo(), pit.internal_pbbo()) == ("1.11x6 1.13x2", "1.12x6 1.13x2")


@either_strategy
def test_at_an_equal_abbo_an_order_trades_here_and_routes_the_rest(pit, strategy):
    pit.away("- 1.10x10")
    pit.order("BD", "sell 4 @1.10")
    order = pit.order("CUST", f"buy 20 @1.15 {strategy}")
    assert (order.venues, pit.pbbo(), pit.notices("EXPOSURE")) == ({"X": 4}, "1.09x16 -", ["buy 16 @1.10"])
    pit.advance(200)
    assert (order.venues, pit.pbbo()) == ({"X": 4, "C": 10}, "1.15x6 -")


@either_strategy
def test_interest_during_the_timer_trades_at_the_abbo_and_does_not_end_it(pit, strategy):
    pit.away("- 1.10x50")
    order = pit.order("CUST", f"buy 30 @1.15 {strategy}")
    pit.advance(100)
    pit.order("FIRM", "sell 10 @1.05")
    pit.order("FIRM", "sell 10 @1.11")
    pit.advance(99)
    assert order.venues == {"X": 10}
    pit.advance(1)
    assert (order.fills, order.venues) == ({"1.10": 30}, {"X": 10, "C": 20})


@either_strategy
def test_a_worse_abbo_reprices_and_exposes_without_restarting_the_timer(pit, strategy):
    pit.away("- 1.10x50")
    order = pit.order("CUST", f"buy 10 @1.15 {strategy}")
    pit.advance(150)
    pit.away("- 1.12x50")
    assert pit.notices("EXPOSURE") == ["buy 10 @1.10", "buy 10 @1.12"]
    pit.advance(50)
    assert order.fills == {"1.12": 10}


@either_strategy
def test_an_order_posts_at_its_limit_when_the_abbo_leaves(pit, strategy):
    pit.away("- 1.10x10")
    order = pit.order("CUST", f"buy 10 @1.12 {strategy}")
    pit.away("- 1.20x10")
    assert pit.pbbo() == "1.12x10 -"
    pit.advance(200)
    assert order.filled == 0


@either_strategy
def test_an_order_routes_to_every_better_market_and_then_trades_here(pit, strategy):
    pit.away("- 1.10x10")
    pit.away("- 1.11x5", "I")
    pit.away("- 1.12x50", "N")
    pit.quote("MM1", "- 1.12x50")
    order = pit.order("CUST", f"buy 30 @1.12 {strategy}")
    assert (order.filled, pit.pbbo()) == (0, "1.09x30 1.12x50")
    pit.advance(200)
    assert (order.fills, order.venues) == ({"1.10": 10, "1.11": 5, "1.12": 15}, {"C": 10, "I": 5, "X": 15})


@pytest.mark.parametrize(("strategy", "at_once"), [("FIND", 25), ("SRCH", 15)])
def test_markets_that_match_the_pbbo_get_find_at_once_and_srch_a_timer_later(pit, strategy, at_once):
    pit.away("- 1.10x10")
    pit.away("- 1.12x10", "I")
    pit.quote("MM1", "- 1.12x5")
    order = pit.order("CUST", f"buy 30 @1.12 {strategy}")
    pit.advance(200)
    assert order.filled == at_once
    pit.advance(200)
    assert (order.venues, pit.pbbo()) == ({"C": 10, "X": 5, "I": 10}, "1.12x5 -")


def test_find_routes_once_and_is_then_repriced_like_dnr(pit):
    pit.away("- 1.10x10")
    pit.away("- 1.13x10", "I")
    pit.quote("MM1", "- 1.12x5")
    find = pit.order("CUST", "buy 30 @1.15 FIND")
    pit.advance(1000)
    assert (find.venues, pit.pbbo(), pit.internal_pbbo()) == ({"C": 10, "X": 5}, "1.12x15 -", "1.13x15 -")


@either_strategy
def test_a_market_order_rests_only_for_its_timer(pit, strategy):
    pit.away("- 1.10x4")
    order = pit.order("CUST", f"buy 10 {strategy}")
    assert pit.pbbo() == "1.09x10 -"
    pit.advance(200)
    assert (order.venues, order.code, pit.pbbo()) == ({"C": 4}, "NO_LIQUIDITY", "- -")


# (a)(iii)(C)


@pytest.mark.parametrize("who", ["PRO", "FIRM", "BD", "MM1"])
def test_srch_is_for_public_customers(pit, who):
    assert refusal(pit.order, who, "buy 1 @1.00 SRCH") == "SRCH_NOT_ALLOWED"


def test_srch_that_meets_a_better_price_here_still_routes_the_rest(pit):
    pit.away("- 1.12x10")
    for price in ("1.10", "1.12"):
        pit.order("BD", f"sell 2 @{price}")
    srch = pit.order("CUST", "buy 10 @1.15 SRCH")
    assert srch.fills == {"1.10": 2, "1.12": 2}
    pit.advance(200)
    assert srch.venues == {"X": 4, "C": 6}


def test_resting_srch_routes_when_the_timer_then_running_ends(pit):
    srch = pit.order("CUST", "buy 10 @1.10 SRCH")
    pit.advance(1150)
    pit.away("- 1.08x4")
    pit.advance(49)
    assert (srch.filled, pit.pbbo(), pit.notices("EXPOSURE")) == (0, "1.10x10 -", [])
    pit.advance(1)
    assert (srch.fills, pit.pbbo()) == ({"1.08": 4}, "1.10x6 -")
    pit.away("- 1.10x4")
    pit.advance(199)
    assert srch.filled == 4
    pit.advance(1)
    assert srch.venues == {"C": 8}


def test_resting_srch_trades_at_its_own_price_while_it_is_crossed(pit):
    srch = pit.order("CUST", "buy 10 @1.10 SRCH")
    pit.away("- 1.08x10")
    pit.order("BD", "sell 4 @1.08")
    assert srch.fills == {"1.10": 4}


def test_resting_srch_stays_if_the_lock_has_gone_when_its_timer_ends(pit):
    srch = pit.order("CUST", "buy 10 @1.10 SRCH")
    pit.away("- 1.10x10")
    pit.advance(100)
    pit.away("- 1.11x10")
    pit.advance(1000)
    assert (srch.filled, pit.pbbo()) == (0, "1.10x10 -")


def test_resting_srch_sets_no_timer_until_it_is_locked(pit):
    timers = pit.exchange.ledger.timers
    pit.order("CUST", "buy 10 @1.10 SRCH")
    pit.advance(1000)
    assert [kind for _, _, kind, _ in timers.heap] == ["day"]


def test_the_part_of_an_order_that_does_not_route_keeps_its_place(pit):
    srch, later = pit.order("CUST", "buy 10 @1.10 SRCH"), pit.order("CUST2", "buy 10 @1.10")
    pit.away("- 1.10x4")
    pit.advance(200)
    pit.order("BD", "sell 6 @1.10")
    assert (srch.venues, later.filled) == ({"C": 4, "X": 6}, 0)


def test_orders_freed_on_both_sides_meet_before_a_worse_price(pit):
    pit.away("2.01x5 1.98x5")
    buyer = pit.order("FIRM", "buy 10 @2.02")
    worse = pit.order("FIRM", "sell 10 @2.02")
    customer = pit.order("CUST", "sell 10 @1.99")
    pit.away("1.90x5 2.10x5")
    assert filled(buyer, customer, worse) == [10, 10, 0]


def test_a_freed_order_does_not_jump_a_better_one_on_its_own_side(pit):
    pit.away("1.90x5 1.98x5")
    buyer = pit.order("FIRM", "buy 10 @2.02")
    customer = pit.order("CUST", "sell 10 @2.00")
    pit.away("2.03x5 1.98x5")
    later = pit.order("FIRM", "sell 10 @2.01")
    pit.away("1.90x5 2.10x5")
    assert filled(buyer, customer, later) == [10, 10, 0]
