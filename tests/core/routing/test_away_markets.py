"""Simulated away markets, returned orders (Rule 1093(a)(i)) and the error account (Rule 1091)."""

import pytest

from fixpit_core.model.settings import AwayMarket
from support.pit import filled, states
from support.refusals import refusal


def routed(pit, order, showing, **behaviour):
    """An order whose Route Timer has just ended, with market C offering `showing` at 1.10."""
    pit.exchange.set_away_behaviour(AwayMarket("C", **behaviour))
    pit.away(f"- 1.10x{showing}")
    ticket = pit.order("CUST", order)
    pit.advance(200)
    return ticket


def routes(pit):
    return [(route.market, route.quantity, route.outcome) for route in pit.exchange.markets.routes.values()]


def test_routes_go_by_price_then_size_then_configuration(pit):
    for market, quote in (("N", "1.10x5"), ("I", "1.10x5"), ("C", "1.11x50")):
        pit.away(f"- {quote}", market)
    pit.order("CUST", "buy 12 @1.11 FIND")
    pit.advance(200)
    pit.away("- 1.11x60", "N")
    pit.order("CUST", "buy 1 @1.11 FIND")
    pit.advance(200)
    assert routes(pit) == [("I", 5, "filled"), ("N", 5, "filled"), ("C", 2, "filled"), ("N", 1, "filled")]


def test_an_away_fill_is_the_orders_but_is_no_trade_here(pit):
    order = routed(pit, "buy 4 @1.15 FIND", 10)
    assert (order.fills, order.reports[-1].liquidity, pit.trades()) == ({"1.10": 4}, "routed", [])
    assert [quote.size for quote in pit.book().away_quotes(pit.side("sell"))] == [6]


def test_an_unknown_market_is_refused(pit):
    assert refusal(pit.away, "- 1.10x1", "Z") == "UNKNOWN_MARKET"


def test_the_book_trades_on_while_an_order_is_away(pit):
    order, other = routed(pit, "buy 10 @1.10 FIND", 10, delay_ms=50), pit.order("FIRM", "buy 5 @1.10")
    pit.order("BD", "sell 5 @1.10")
    pit.advance(49)
    assert filled(order, other) == [0, 5]
    pit.advance(1)
    assert order.venues == {"C": 10}


@pytest.mark.parametrize(("showing", "expected"), [(10, [0, 10]), (6, [10, 0])], ids=["all routed", "part stayed"])
def test_returned_contracts_keep_their_time_only_if_part_of_the_order_stayed(pit, showing, expected):
    order = routed(pit, "buy 10 @1.10 FIND", showing, delay_ms=50, response="reject")
    later = pit.order("CUST2", "buy 10 @1.10")
    pit.advance(50)
    pit.order("BD", "sell 10 @1.10")
    assert filled(order, later) == expected


def test_returned_contracts_join_a_remainder_that_the_abbo_has_since_crossed(pit):
    routed(pit, "buy 10 @1.10 FIND", 6, delay_ms=50, response="reject")
    pit.away("- 1.08x10", "I")
    pit.advance(50)
    assert pit.pbbo() == "1.10x10 -"


def test_what_a_market_does_not_fill_comes_back_and_may_trade_here(pit):
    order = routed(pit, "buy 10 @1.15 FIND", 10, delay_ms=50, fill_percent=30)
    pit.order("BD", "sell 2 @1.12")
    pit.advance(50)
    assert (order.fills, pit.pbbo(), routes(pit)) == ({"1.10": 3, "1.12": 2}, "1.15x5 -", [("C", 10, "partial")])


@pytest.mark.parametrize(("strategy", "venues"), [("FIND", {}), ("SRCH", {"I": 10})])
def test_only_srch_routes_again_after_it_is_returned(pit, strategy, venues):
    order = routed(pit, f"buy 10 @1.15 {strategy}", 10, delay_ms=50, response="reject")
    pit.away("- 1.12x10", "I")
    pit.advance(1000)
    assert order.venues == venues


def test_a_returned_market_order_is_cancelled(pit):
    order = routed(pit, "buy 10 FIND", 6, delay_ms=50, fill_percent=50)
    assert (order.state, pit.pbbo()) == ("open", "- -")
    pit.advance(50)
    assert (order.filled, order.code) == (3, "NO_LIQUIDITY")


def test_routed_quantity_cannot_be_cancelled_or_replaced(pit):
    order = routed(pit, "buy 10 @1.10 FIND", 10, delay_ms=50, response="reject")
    assert refusal(pit.cancel, order) == refusal(pit.replace, order, "buy 5 @1.10 FIND") == "ROUTED_AWAY"
    pit.advance(50)
    pit.cancel(order)
    assert order.state == "cancelled"


def test_a_cancel_withdraws_what_is_here_and_is_reported_when_the_rest_is_back(pit):
    order = routed(pit, "buy 10 @1.10 FIND", 6, delay_ms=50, fill_percent=50)
    pit.cancel(order)
    assert (order.state, pit.pbbo()) == ("open", "- -")
    assert refusal(pit.cancel, order) == "CANCEL_PENDING"
    pit.advance(50)
    last = order.reports[-1]
    assert (order.filled, last.kind, [last.orig_cl_ord_id, last.cl_ord_id]) == (3, "cancelled", order.ids)


def test_a_waiting_cancel_is_answered_at_the_close(pit):
    order = routed(pit, "buy 10 @1.10 FIND", 6, delay_ms=50)
    pit.cancel(order)
    pit.end_day()
    assert (order.state, order.reports[-1].cl_ord_id) == ("cancelled", order.ids[1])


def test_a_route_that_is_never_answered_is_written_off_at_the_close(pit):
    order = routed(pit, "buy 10 @1.10 FIND GTC", 10, response="none")
    pit.advance(60_000)
    assert (pit.pbbo(), routes(pit)) == ("- -", [("C", 10, "pending")])
    pit.end_day()
    assert (order.state, pit.pbbo(), routes(pit)) == ("open", "1.10x10 -", [("C", 10, "unanswered")])


def test_the_operator_can_cancel_any_order(pit):
    orders = [pit.order("CUST", text) for text in ("buy 1 @1.00", "buy 5 @1.05 AON", "buy 1 stop=1.20")]
    pit.run(pit.exchange.operator_cancel, list(pit.owner("CUST").live))
    assert ([order.code for order in orders], pit.pbbo()) == (["OPERATOR_CANCEL"] * 3, "- -")


def test_a_fill_for_an_order_that_has_gone_goes_to_the_error_account(pit):
    order = routed(pit, "buy 10 @1.10 FIND", 10, delay_ms=50, fill_percent=70)
    pit.run(pit.exchange.operator_cancel, [order.order])
    pit.advance(50)
    assert (states(order), order.filled, pit.pbbo()) == (["cancelled"], 0, "- -")
    assert [(route.fills, pit.price(route.cents)) for route in pit.exchange.markets.error_account] == [(7, "1.10")]


def test_an_answer_that_is_due_at_the_very_close_is_not_written_off(new_pit):
    pit = new_pit(opening="schedule")
    ledger = pit.exchange.ledger
    pit.advance((ledger.close_ns - ledger.now_ns) // 10**6 - 250)
    order = routed(pit, "buy 10 @1.10 FIND", 10, delay_ms=50)
    pit.advance(50)
    assert (order.state, routes(pit), pit.exchange.day.phase) == ("filled", [("C", 10, "filled")], "closed")
