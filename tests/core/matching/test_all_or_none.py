"""All-or-none orders (Rule 1078, as the filings' footnotes give it)."""

import pytest

from support.pit import filled, states
from support.refusals import refusal


@pytest.mark.parametrize("who", ["FIRM", "BD", "JBO", "AWAYMM", "MM1"])
def test_only_customers_and_professionals_may_send_one(pit, who):
    assert states(pit.order("CUST", "buy 5 @1.00 AON"), pit.order("PRO", "buy 5 @1.00 AON")) == ["open"] * 2
    assert refusal(pit.order, who, "buy 5 @1.00 AON") == "AON_NOT_ALLOWED"


def test_it_is_in_neither_the_pbbo_nor_the_internal_pbbo(pit):
    pit.order("CUST", "buy 10 @1.10 AON")
    assert (pit.pbbo(), pit.internal_pbbo()) == ("- -", "- -")


@pytest.mark.parametrize("who", ["CUST2", "PRO"])
def test_it_ranks_by_time_among_customers_when_it_fits(pit, who):
    resting = [pit.quote("SPEC", "- 1.10x50"), pit.order("CUST", "sell 5 @1.10")]
    resting += [pit.order(who, "sell 10 @1.10 AON"), pit.order("CUST3", "sell 5 @1.10")]
    pit.order("BD", "buy 16 @1.10")
    assert filled(*resting) == [0, 5, 10, 1]


def test_it_is_passed_over_when_it_does_not_fit(pit):
    resting = [pit.order("CUST", text) for text in ("sell 5 @1.10", "sell 10 @1.10 AON", "sell 4 @1.10 AON")]
    resting.append(pit.order("FIRM", "sell 50 @1.11"))
    pit.order("BD", "buy 14 @1.11")
    assert filled(*resting) == [5, 0, 4, 5]


def test_one_that_is_passed_over_does_not_cost_the_specialist_a_small_order(pit):
    pit.order("CUST", "sell 10 @1.10 AON")
    quotes = [pit.quote("MM1", "- 1.10x90"), pit.quote("SPEC", "- 1.10x10")]
    pit.order("BD", "buy 5 @1.10")
    assert filled(*quotes) == [0, 5]


def test_an_arriving_order_that_fills_it_trades_at_its_price(pit):
    whole = pit.order("CUST", "buy 10 @1.10 AON")
    pit.order("BD", "sell 10 @1.05")
    assert whole.fills == {"1.10": 10}


def test_a_resting_one_gathers_contras_and_trades_at_their_prices(pit):
    whole = pit.order("CUST", "buy 10 @1.10 AON")
    pit.order("FIRM", "sell 6 @1.08")
    assert (whole.filled, pit.pbbo()) == (0, "- 1.08x6")
    pit.quote("MM1", "- 1.09x5")
    assert (whole.fills, pit.pbbo()) == ({"1.08": 6, "1.09": 4}, "- 1.09x1")


def test_two_of_them_trade_only_if_both_are_filled_whole(pit):
    buyer, seller = pit.order("CUST", "buy 10 @1.10 AON"), pit.order("CUST2", "sell 7 @1.10 AON")
    assert pit.trades() == []
    pit.order("BD", "sell 3 @1.10")
    assert states(buyer, seller) == ["filled"] * 2


def test_resting_ones_are_served_by_price_then_time(pit):
    resting = [pit.order("CUST", f"buy 10 @{price} AON") for price in ("1.10", "1.11", "1.11")]
    pit.order("BD", "sell 5 @1.05")
    pit.order("BD", "sell 5 @1.05")
    assert filled(*resting) == [0, 10, 0]


def test_it_never_routes_or_trades_through_and_is_looked_at_when_the_abbo_moves(pit):
    pit.away("- 1.10x50")
    pit.order("BD", "sell 10 @1.12")
    whole = pit.order("CUST", "buy 10 @1.15 AON FIND")
    pit.advance(1000)
    assert (whole.filled, pit.notices("EXPOSURE")) == (0, [])
    pit.away("- 1.12x50")
    assert (whole.fills, whole.venues) == ({"1.12": 10}, {"X": 10})


def test_one_priced_through_the_abbo_trades_at_the_abbo(pit):
    pit.away("- 1.10x50")
    whole = pit.order("CUST", "buy 10 @1.15 AON")
    pit.order("BD", "sell 10 @1.05")
    assert whole.fills == {"1.10": 10}


def test_a_market_one_that_cannot_be_filled_is_cancelled(pit):
    pit.order("BD", "sell 9 @1.10")
    assert (pit.order("CUST", "buy 10 AON").state, pit.trades()) == ("cancelled", [])


def test_it_can_be_cancelled_or_cut_to_a_size_that_trades(pit):
    pit.order("BD", "sell 6 @1.10")
    withdrawn, cut = pit.order("CUST", "buy 10 @1.10 AON"), pit.order("CUST", "buy 10 @1.10 AON")
    pit.cancel(withdrawn)
    pit.replace(cut, "buy 6 @1.10 AON")
    assert states(withdrawn, cut) == ["cancelled", "filled"]
