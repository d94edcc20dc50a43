"""Trading halts (Rule 1047), and what Rule 1093 says of them."""

import pytest

from fixpit_core.model.settings import AwayMarket
from fixpit_core.state.events import Report
from support.pit import filled, states
from support.refusals import refusal


def test_a_halt_cancels_quotes_and_keeps_orders(pit):
    pit.quote("MM1", "1.05x10 1.10x10")
    orders = [pit.order("FIRM", "buy 5 @1.00"), pit.order("MM1", "sell 5 @1.20"), pit.order("CUST", "buy 5 @1.01 AON")]
    orders.append(pit.order("FIRM", "buy 5 stop=1.30"))
    pit.halt()
    assert (pit.book().state, states(*orders), pit.pbbo()) == ("halted", ["open"] * 4, "1.00x5 1.20x5")


def test_new_orders_and_quotes_wait_for_the_reopening(pit):
    pit.halt()
    quote, order = pit.quote("MM1", "1.00x10 1.10x10"), pit.order("FIRM", "buy 10 @1.10 FIND")
    immediate = pit.order("FIRM", "buy 10 @1.10 IOC")
    assert (pit.trades(), immediate.state) == ([], "cancelled")
    pit.open()
    assert filled(quote, order) == [10, 10]


def test_crosses_and_responses_are_refused(pit):
    pit.halt()
    assert refusal(pit.cross, "qcc", "1.10", "FIRM buy 1000", "BD sell 1000") == "HALTED"
    assert refusal(pit.cross, "solicitation", "1.10", "CUST buy 500", "BD sell 500") == "HALTED"
    assert refusal(pit.order, "BD", "sell 500 @1.10", auction_id="1") == "HALTED"


def test_orders_can_be_cancelled_and_replaced_in_a_halt(pit):
    withdrawn, moved = pit.order("CUST", "buy 5 @1.00"), pit.order("CUST", "sell 5 @1.20")
    pit.halt()
    pit.cancel(withdrawn)
    pit.replace(moved, "sell 4 @1.15")
    assert pit.pbbo() == "- 1.15x4"


def test_only_customers_and_professionals_find_orders_survive(pit):
    pit.away("- 1.10x1")
    orders = [pit.order(who, "buy 10 @1.10 FIND") for who in ("MM1", "CUST", "BD", "PRO", "FIRM")]
    pit.advance(200)
    pit.halt()
    assert states(*orders) == ["cancelled", "open", "cancelled", "open", "cancelled"]
    cancels = [report.order.firm for report in pit.seen(Report) if report.kind == "cancelled"]
    assert cancels == ["MM1", "BD", "FIRM"]


def test_a_firms_find_order_that_comes_back_in_a_halt_is_cancelled(pit):
    pit.exchange.set_away_behaviour(AwayMarket("C", delay_ms=50, fill_percent=40))
    pit.away("- 1.10x10")
    order = pit.order("FIRM", "buy 10 @1.10 FIND")
    pit.advance(200)
    pit.halt()
    pit.advance(50)
    assert (order.filled, order.code) == (4, "HALTED")


@pytest.mark.parametrize("strategy", ["FIND", "SRCH"])
def test_a_halt_stops_a_route_timer_and_holds_the_order_at_its_limit(pit, strategy):
    pit.away("- 1.10x10")
    order = pit.order("CUST", f"buy 10 @1.15 {strategy}")
    pit.halt()
    pit.advance(1000)
    assert (order.filled, pit.internal_pbbo()) == (0, "1.15x10 -")
    pit.open()
    pit.advance(200)
    assert order.venues == {"C": 10}


def test_find_routes_at_a_reopening_unless_it_is_being_treated_as_dnr(pit):
    pit.away("- 1.10x4")
    as_dnr, has_routed = pit.order("CUST", "buy 10 @1.09 FIND"), pit.order("CUST", "buy 10 @1.10 FIND")
    pit.advance(200)
    pit.halt()
    pit.away("- 1.08x50")
    pit.open()
    pit.advance(1000)
    assert (as_dnr.filled, as_dnr.state, has_routed.fills) == (0, "open", {"1.10": 4, "1.08": 6})


def test_a_halt_abandons_an_opening_that_is_under_way(new_pit):
    pit = new_pit(opening="manual")
    pit.away("- 1.10x10")
    order = pit.order("CUST", "buy 10 @1.10 FIND")
    pit.open()
    pit.halt()
    pit.advance(1000)
    assert (pit.book().state, order.filled) == ("halted", 0)


def test_a_halt_covers_one_class_or_one_series(pit):
    pit.run(pit.exchange.day.halt_series, [pit.book("A")])
    assert [pit.book(series).state for series in ("A", "B")] == ["halted", "open"]
    pit.halt()
    assert [pit.book(series).state for series in ("A", "B", "C", "NICKEL")] == ["halted"] * 3 + ["open"]
    pit.run(pit.exchange.day.open_series, pit.book("B"))
    assert [pit.book(series).state for series in ("A", "B")] == ["halted", "open"]
