"""Orders that become able to trade at one moment go by price and then by Rule 1089, not by age."""

import pytest

from support.pit import filled


@pytest.fixture
def held(pit):
    """An away offer of 2.10 keeps bids from the 12 offered here at 2.13."""
    pit.away("- 2.10x10")
    pit.quote("MM5", "- 2.13x12")
    return pit


@pytest.mark.parametrize(
    ("bids", "shares"),
    [
        (["FIRM 12 @2.16", "CUST 12 @2.16"], [0, 12]),
        (["CUST 12 @2.14", "BD 12 @2.16"], [0, 12]),
        (["CUST 12 @2.16", "CUST2 12 @2.16"], [12, 0]),
        (["CUST 12 @2.16 AON", "FIRM 12 @2.16"], [12, 0]),
        (["CUST 8 @2.16", "CUST2 8 @2.16 AON", "FIRM 12 @2.16"], [8, 0, 4]),
        (["FIRM 12 @2.17", "CUST 12 @2.16 AON"], [12, 0]),
        (["FIRM 12 @2.16", "MM1 12 @2.16"], [0, 12]),
        (["FIRM 8 @2.16", "BD 16 @2.16"], [4, 8]),
    ],
)
def test_when_the_away_offer_fades(held, bids, shares):
    tickets = [held.order(who, f"buy {text}") for who, text in (bid.split(" ", 1) for bid in bids)]
    held.away("- 2.30x10")
    assert filled(*tickets) == shares


def test_those_that_the_new_away_offer_books_at_one_price_rank_at_that_price(held):
    firm, customer = held.order("FIRM", "buy 12 @2.20"), held.order("CUST", "buy 12 @2.16")
    held.away("- 2.14x10")
    assert filled(firm, customer) == [0, 12]


def test_pro_rata_takers_share_each_price_that_they_reach(held):
    held.order("BD2", "sell 12 @2.14")
    first, second = held.order("FIRM", "buy 30 @2.16"), held.order("BD", "buy 30 @2.16")
    held.away("- -")
    assert first.fills == second.fills == {"2.13": 6, "2.14": 6}


def test_together_they_fill_an_all_or_none_offer_ahead_of_the_displayed_one(held):
    bids = [held.order(who, "buy 5 @2.16") for who in ("FIRM", "BD")]
    whole = held.order("CUST", "sell 10 @2.12 AON")
    held.away("- -")
    assert (whole.filled, filled(*bids), held.pbbo()) == (10, [5, 5], "- 2.13x12")


def test_a_route_that_clears_the_away_offer_frees_a_better_bid_too(held):
    customer, firm = held.order("CUST", "buy 12 @2.20"), held.order("FIRM", "buy 22 @2.13 FIND")
    held.advance(200)
    assert (customer.fills, firm.venues) == ({"2.13": 12}, {"C": 10})


def test_route_timers_that_end_together_go_by_booked_price(pit):
    low, high = pit.order("CUST", "buy 7 @2.05 SRCH"), pit.order("CUST2", "buy 7 @2.08 SRCH")
    pit.away("- 2.05x7")
    pit.advance(200)
    assert filled(low, high) == [0, 7]


def test_orders_freed_on_both_sides_do_not_trade_through_one_that_is_left(pit):
    pit.away("2.11x1 2.10x4")
    best = pit.order("MM1", "buy 4 @2.12")
    offer, left = pit.order("MM2", "sell 2 @2.09"), pit.order("BD", "buy 5 @2.10")
    pit.away("- 2.12x1")
    assert (offer.filled, filled(best, left), pit.trades()) == (2, [2, 0], ["2 @2.10"])


def test_a_freed_order_pays_an_all_or_none_offer_its_limit_though_more_of_it_is_left(held):
    bid, whole = held.order("FIRM", "buy 40 @2.16"), held.order("CUST", "sell 3 @2.13 AON")
    held.away("- -")
    assert (whole.fills, bid.fills) == ({"2.13": 3}, {"2.13": 15})


def test_route_timers_that_end_together_at_one_price_route_in_the_order_that_they_began(pit):
    pit.away("- 2.05x7")
    older, customer = pit.order("BD", "buy 7 @2.05 FIND"), pit.order("CUST", "buy 7 @2.05 FIND")
    pit.advance(200)
    assert filled(older, customer) == [7, 0]
