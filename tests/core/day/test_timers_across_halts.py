"""Route Timers where they meet halts, openings and fills (Rule 1093(a)(iii)(B) and (C))."""

import pytest

from fixpit_core.model.settings import AwayMarket
from support.pit import filled, states
from support.refusals import refusal


def behave(pit, **changes):
    pit.run(pit.exchange.set_away_behaviour, AwayMarket("C", **changes))


def test_the_timer_of_a_filled_order_wakes_nobody_in_a_halt(pit):
    pit.away("- 2.10x10")
    pit.order("CUST", "buy 2 @2.10 FIND")
    pit.order("BD", "sell 2 @2.10")
    pit.halt()
    waiting = pit.order("CUST2", "buy 6 @2.10 SRCH"), pit.order("BD", "sell 6 @2.02")
    pit.advance(1000)
    assert filled(*waiting) == [0, 0]


def test_nor_does_that_of_an_order_which_is_wholly_away(pit):
    behave(pit, delay_ms=900)
    pit.away("- 2.10x6")
    pit.order("CUST", "buy 12 @2.10 SRCH")
    pit.advance(200)
    pit.away("- 2.10x6", "I")
    pit.order("BD", "sell 6 @2.10")
    pit.halt()
    waiting = pit.order("CUST2", "buy 6 @2.10 SRCH")
    pit.advance(500)
    assert waiting.filled == 0


def test_a_halt_cancels_a_firms_find_order_that_is_wholly_away(pit):
    behave(pit, delay_ms=400, response="reject")
    pit.away("- 2.10x6")
    firm = pit.order("FIRM", "buy 6 @2.10 FIND")
    pit.advance(200)
    pit.halt()
    pit.open()
    pit.advance(400)
    assert (firm.state, firm.code) == ("cancelled", "HALTED")


def test_a_halt_cancels_a_firms_unelected_find_stop_but_not_a_customers(pit):
    stops = [pit.order(who, "buy 6 @2.15 stop=2.10 FIND") for who in ("FIRM", "CUST")]
    pit.halt()
    assert states(*stops) == ["cancelled", "open"]


def test_a_find_order_that_is_dnr_for_the_day_is_cancelled_through_the_opening_price(pit):
    order = pit.order("CUST", "buy 15 @2.15 FIND")
    pit.halt()
    pit.away("- 2.10x50")
    pit.quote("MM1", "- 2.07x6")
    pit.open()
    assert (order.fills, order.code) == ({"2.10": 6}, "THROUGH_OPENING_PRICE")


def test_so_are_contracts_that_were_routed_at_the_opening_and_come_back(pit):
    behave(pit, response="reject")
    pit.halt()
    pit.away("- 2.10x6")
    pit.quote("MM1", "- 2.12x6")
    order = pit.order("CUST", "buy 12 @2.16 FIND")
    pit.open()
    pit.advance(200)
    assert (order.filled, order.code) == (6, "THROUGH_OPENING_PRICE")


@pytest.mark.parametrize("routing", ["FIND", "SRCH"])
def test_an_order_that_becomes_executable_during_the_openings_timer_trades_at_once(pit, routing):
    pit.halt()
    pit.away("- 2.10x50")
    pit.quote("MM1", "- 2.12x6")
    order = pit.order("CUST", f"buy 15 @2.16 {routing}")
    pit.open()
    pit.advance(80)
    pit.away("- 2.14x50")
    assert (order.fills, pit.book().state) == ({"2.12": 6}, "open")
    pit.advance(119)
    assert order.filled == 6
    pit.advance(1)
    assert (order.fills, order.venues) == ({"2.12": 6, "2.14": 9}, {"X": 6, "C": 9})


def test_what_an_all_or_none_order_takes_at_the_opening_covers_no_find_order(pit):
    pit.halt()
    pit.away("- 2.10x50")
    pit.order("BD", "sell 6 @2.05")
    whole, find = pit.order("CUST", "buy 6 @2.15 AON"), pit.order("CUST2", "buy 6 @2.15 FIND")
    pit.open()
    pit.advance(200)
    assert (whole.venues, find.venues) == ({"X": 6}, {"C": 6})


def test_a_professional_routes_what_its_pro_rata_share_leaves(pit):
    pit.halt()
    pit.away("- 2.10x50")
    pit.order("BD", "sell 8 @2.05")
    find, _ = pit.order("PRO", "buy 8 @2.15 FIND"), pit.order("FIRM", "buy 8 @2.15")
    pit.open()
    pit.advance(200)
    assert find.state == "filled"


def test_a_customer_that_the_opening_fills_does_not_route(pit):
    pit.halt()
    pit.away("- 2.10x50")
    pit.order("BD", "sell 6 @2.10")
    pit.order("FIRM", "buy 6 @2.10")
    find = pit.order("CUST", "buy 6 @2.10 FIND")
    pit.open()
    assert (find.venues, pit.notices("OPENING")) == ({"X": 6}, [])


def test_the_opening_price_leaves_no_bid_through_it_behind_an_all_or_none_order(pit):
    pit.halt()
    _, behind = pit.order("CUST", "buy 6 @2.12 AON"), pit.order("CUST2", "buy 6 @2.12 FIND")
    seller = pit.order("BD", "sell 6 @2.00")
    pit.open()
    assert (seller.fills, behind.state) == ({"2.12": 6}, "open")


def test_a_locked_abbo_does_not_hold_up_the_opening(pit):
    pit.halt()
    pit.away("2.10x5 -")
    pit.away("- 2.10x5", "I")
    pit.open()
    assert pit.book().state == "open"


def test_a_srch_market_order_waits_for_its_next_timer_while_it_is_marketable_away(pit):
    pit.away("- 2.05x4")
    pit.away("- 2.06x4", "I")
    pit.quote("MM1", "- 2.06x4")
    order = pit.order("CUST", "buy 14 SRCH")
    pit.advance(200)
    assert (order.venues, order.state) == ({"C": 4, "X": 4}, "open")
    pit.advance(200)
    assert (order.venues, order.code) == ({"C": 4, "X": 4, "I": 4}, "NO_LIQUIDITY")


def test_so_do_its_contracts_that_come_back(pit):
    behave(pit, response="reject")
    pit.away("- 2.10x4")
    pit.away("- 2.11x4", "I")
    order = pit.order("CUST", "buy 4 SRCH")
    pit.advance(400)
    assert order.venues == {"I": 4}


def test_contracts_that_return_to_a_repriced_order_are_exposed(pit):
    behave(pit, delay_ms=100, response="reject")
    pit.away("- 2.10x4")
    pit.away("- 2.13x4", "I")
    pit.quote("MM1", "- 2.12x2")
    pit.order("CUST", "buy 12 @2.15 FIND")
    pit.advance(300)
    assert pit.notices("EXPOSURE") == ["buy 12 @2.10", "buy 6 @2.13", "buy 10 @2.13"]


def test_a_stop_cannot_be_an_intermarket_sweep(pit):
    assert refusal(pit.order, "CUST", "buy 5 @2.20 stop=2.05 ISO") == "ISO_NOT_ALLOWED"
