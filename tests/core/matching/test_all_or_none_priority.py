"""Where all-or-none orders meet displayed interest, and each other (Rule 1089(a))."""

import pytest

from support.pit import filled, states


def test_a_better_displayed_bid_trades_before_the_arrival_that_could_fill_it_alone(pit):
    whole, shown = pit.order("CUST", "sell 12 @2.00 AON"), pit.order("BD", "buy 4 @2.06")
    arrival = pit.order("FIRM", "buy 12 @2.00")
    assert (whole.fills, filled(shown, arrival)) == ({"2.06": 4, "2.00": 8}, [4, 8])


def test_the_price_moves_to_displayed_interest_that_the_arrival_outbids(pit):
    whole, shown = pit.order("CUST", "sell 12 @2.00 AON"), pit.order("CUST2", "buy 4 @2.06")
    pit.order("FIRM", "buy 12 @2.10")
    assert (whole.fills, shown.filled) == ({"2.06": 12}, 0)


def test_an_arriving_customer_goes_ahead_of_a_displayed_firm_at_its_price(pit):
    whole, shown = pit.order("CUST", "sell 12 @2.00 AON"), pit.order("FIRM", "buy 4 @2.06")
    pit.order("CUST2", "buy 12 @2.06")
    assert (whole.fills, shown.filled) == ({"2.06": 12}, 0)


def test_two_all_or_none_orders_do_not_trade_through_a_displayed_bid(pit):
    first, shown = pit.order("CUST", "sell 12 @2.00 AON"), pit.order("BD", "buy 4 @2.06")
    second = pit.order("CUST2", "buy 12 @2.03 AON")
    assert filled(first, shown, second) == [0, 0, 0]
    pit.cancel(shown)
    assert first.fills == {"2.00": 12}


def test_an_all_or_none_order_that_outbids_the_displayed_bid_trades_at_that_bid(pit):
    first, _ = pit.order("CUST", "sell 12 @2.00 AON"), pit.order("BD", "buy 4 @2.06")
    pit.order("CUST2", "buy 12 @2.08 AON")
    assert first.fills == {"2.06": 12}


def test_it_does_not_pass_an_older_displayed_customer_at_its_own_price(pit):
    first, _ = pit.order("CUST", "sell 12 @2.00 AON"), pit.order("CUST2", "buy 4 @2.06")
    assert filled(first, pit.order("CUST3", "buy 12 @2.06 AON")) == [0, 0]


def test_an_arrival_and_the_book_together_fill_it_ahead_of_a_worse_price(pit):
    whole, _ = pit.order("CUST", "buy 9 @2.05 AON"), pit.order("MM1", "sell 3 @2.05")
    worse, arrival = pit.order("FIRM", "buy 10 @2.00"), pit.order("BD", "sell 6 @2.00 IOC")
    assert (whole.fills, filled(arrival, worse)) == ({"2.00": 6, "2.05": 3}, [6, 0])


@pytest.mark.parametrize("who", ["FIRM", "MM1"])
def test_a_fill_or_kill_order_can_be_what_a_larger_one_lacks(pit, who):
    pit.quote("SPEC", "- 2.05x16")
    whole = pit.order("CUST", "buy 18 @2.05 AON")
    assert states(pit.order(who, "sell 2 @2.05 FOK"), whole) == ["filled", "filled"]


def test_a_smaller_one_that_would_spoil_the_fill_is_passed_over(pit):
    small, large = pit.order("CUST", "buy 3 @2.05 AON"), pit.order("CUST2", "buy 8 @2.05 AON")
    assert filled(pit.order("FIRM", "sell 8 @2.05 FOK"), small, large) == [8, 0, 8]


def test_several_fill_one_when_their_sizes_add_up(pit):
    bids = [pit.order("CUST", f"buy {size} @2.05 AON") for size in (4, 4, 5, 2)]
    assert filled(pit.order("CUST2", "sell 11 @2.05 AON"), *bids) == [11, 4, 0, 5, 2]


def test_in_a_solicitation_its_price_moves_to_a_displayed_quote(pit):
    pit.quote("MM1", "2.02x5 2.20x5")
    agency, _ = pit.cross("solicitation", "2.10", "CUST buy 500", "BD sell 500")
    pit.order("CUST2", "sell 500 @2.00 AON")
    pit.advance(500)
    assert agency.fills == {"2.02": 500}


def test_no_freed_contra_pays_more_than_displayed_interest_asks(pit):
    pit.away("- 1.09x3")
    whole, shown = pit.order("CUST", "sell 10 @1.10 AON"), pit.order("SPEC", "sell 4 @1.10")
    pit.order("FIRM", "buy 6 @1.12")
    pit.order("BD", "buy 5 @1.11")
    pit.away("- 1.13x1")
    assert (whole.fills, shown.filled) == ({"1.10": 10}, 1)


def test_freed_along_with_displayed_interest_it_still_takes_the_resting_price(pit):
    pit.away("1.11x5 -")
    whole = pit.order("CUST", "sell 2 @1.08 AON")
    pit.order("BD", "sell 4 @1.08")
    pit.order("FIRM", "buy 6 @1.10")
    pit.away("- -")
    assert whole.fills == {"1.10": 2}


def test_its_price_moves_to_a_freed_order_that_is_left_once_the_bids_have_gone(pit):
    """While the firm is bidding 1.99 the price cannot be lower, but the same order then takes that bid."""
    firm, whole = pit.order("FIRM", "buy 5 @1.99"), pit.order("CUST", "buy 4 @1.99 AON")
    pit.away("2.00x10 2.04x10")
    first, left = pit.order("FIRM2", "sell 9 @1.97"), pit.order("BD", "sell 5 @1.98")
    pit.away("1.90x10 2.04x10")
    assert (whole.fills, firm.fills, first.filled, left.filled) == ({"1.98": 4}, {"1.99": 5}, 9, 0)
