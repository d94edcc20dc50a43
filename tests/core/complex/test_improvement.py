"""A complex solicitation's improving interest, where it meets the legs and lots. A-B is 0.40 to 0.70."""

import pytest

from support.pit import filled, states
from support.refusals import refusal


def test_a_customer_in_the_legs_on_the_agencys_side_keeps_spread_priority(quoted):
    customer = quoted.order("CUST2", "buy 5 @1.00")
    agency, _ = quoted.solicit("0.60")
    quoted.respond("MM1", "sell 1000 @0.40")
    quoted.advance(500)
    assert (agency.fills, customer.filled) == ({"0.41": 1000}, 0)


def test_it_does_against_a_response_that_the_cpbbo_has_crossed(quoted):
    agency, _ = quoted.solicit("0.65")
    quoted.respond("MM1", "sell 1000 @0.45")
    quoted.order("CUST2", "buy 5 @1.12")
    quoted.advance(500)
    assert agency.fills == {"0.53": 1000}


def test_interest_that_is_moved_to_a_price_ranks_behind_the_customers_there(quoted):
    quoted.order("CUST2", "buy 5 @1.00")
    quoted.solicit("0.60")
    maker, customer = quoted.respond("MM1", "sell 1000 @0.40"), quoted.respond("CUST3", "sell 70 @0.41")
    quoted.advance(500)
    assert filled(maker, customer) == [930, 70]


def test_an_early_ending_does_not_cross_with_a_customer_behind_the_best_price_of_a_leg(quoted):
    quoted.order("CUST2", "buy 5 @1.08")
    pair = quoted.solicit("0.50")
    quoted.quote("MM4", "1.12x5 -")
    assert (states(*pair), pair[0].code) == (["cancelled", "cancelled"], "CUSTOMER_PRIORITY")


def test_the_legs_trade_ahead_of_a_doubled_response(quoted):
    agency, _ = quoted.solicit("0.65")
    quoted.respond("MM1", "sell 500 @1.20", "2A-2B")
    quoted.quote("MM4", "- 1.06x30")
    quoted.advance(500)
    assert agency.fills == {"0.56": 30, "0.60": 970}


@pytest.mark.parametrize("spoiler", ["respond", "spread"])
def test_one_more_unit_does_not_make_a_doubled_response_insufficient(quoted, spoiler):
    agency, _ = quoted.solicit("0.65")
    quoted.respond("MM1", "sell 500 @1.20", "2A-2B")
    getattr(quoted, spoiler)("CUST2", "sell 1 @0.60" + " AON" * (spoiler == "spread"))
    quoted.advance(500)
    assert agency.fills == {"0.60": 1000}


def test_only_the_stop_need_divide_as_the_ratios_do(quoted):
    agency, _ = quoted.solicit("1.20", agency="CUST buy 1000 @1.21", written="2A-2B")
    quoted.advance(500)
    assert agency.fills == {"1.20": 1000}


def test_customers_do_not_cross_ahead_of_a_market_order_that_waits_for_the_coop(new_pit):
    pit = new_pit(timers={"coop_delay_ms": 1000})
    pit.quote_legs()
    pit.spread("CUST2", "buy 5")
    assert refusal(pit.solicit, "0.55", "CUST buy 500", "CUST sell 500") == "STOP_NOT_IMPROVED"


def test_an_all_or_none_order_does_not_trade_through_the_bid_that_ends_a_solicitation(opened):
    opened.solicit("0.60")
    opened.respond("MM1", "sell 1000 @0.55")
    whole = opened.spread("CUST2", "sell 100 @0.55 AON")
    opened.spread("BD", "buy 4 @0.65")
    assert whole.fills == {}
