"""Rule 1081 in one series. Footnote numbers are those of SR-Phlx-2014-66."""

import pytest

from fixpit_core.model.refusal import Refusal
from support.pit import START_NS, filled, states

CLOSE_NS = START_NS + 6 * 3600 * 10**9


def solicit(pit, stop, agency="CUST buy 1000", solicited="BD sell 1000", **options):
    return pit.cross("solicitation", stop, agency, solicited, **options)


def respond(pit, who, text, series="A"):
    return pit.order(who, text, series, auction_id=pit.auction_id())


def refused(code):
    return pytest.raises(Refusal, match=f"^{code}: ")


@pytest.fixture
def market(pit):
    pit.away("0.95x10 1.05x10")
    return pit


# Eligibility


@pytest.mark.parametrize(("series", "least"), [("A", 500), ("MINI", 5000)])
def test_the_least_size_is_500_or_5000_minis(pit, series, least):
    with refused("CROSS_TOO_SMALL"):
        solicit(pit, "1.00", f"CUST buy {least - 1}", f"BD sell {least - 1}", series=series)
    assert states(*solicit(pit, "1.00", f"CUST buy {least}", f"BD sell {least}", series=series)) == ["open"] * 2


@pytest.mark.parametrize(
    ("sides", "code"),
    [
        (("CUST buy 500", "BD sell 600"), "CROSS_UNEQUAL"),
        (("CUST buy 1000", "BD sell 500", "BD sell 500"), "CROSS_UNEQUAL"),
        (("CUST buy 500", "BD buy 500"), "BAD_CROSS"),
        (("CUST buy 500 @0.99", "BD sell 500"), "CROSS_PRICES_APART"),
        (("CUST buy 500 stop=1.00", "BD sell 500"), "BAD_CROSS"),
    ],
)
def test_the_pair_must_be_matching_limit_orders(market, sides, code):
    with refused(code):
        market.cross("solicitation", "1.00", *sides)
    assert market.events == []


def test_footnote_16_crossed_limits_stop_at_the_solicited_price(pit):
    agency, solicited = solicit(pit, "1.90", "CUST buy 1000 @2.00")
    pit.advance(500)
    assert agency.fills == solicited.fills == {"1.90": 1000}


@pytest.mark.parametrize("terms", [{"time_in_force": "gtc"}, {"time_in_force": "ioc"}, {"all_or_none": True}])
def test_footnote_17_day_gtc_and_ioc_are_treated_alike(market, terms):
    agency, _ = solicit(market, "1.00", **terms)
    respond(market, "MM1", "sell 600 @0.98")
    respond(market, "MM2", "sell 600 @0.99")
    market.advance(500)
    assert agency.fills == {"0.98": 600, "0.99": 400}


@pytest.mark.parametrize("lasts", ["fok", "opening", "gtd"])
def test_other_times_in_force_are_rejected(market, lasts):
    with refused("BAD_TIME_IN_FORCE"):
        solicit(market, "1.00", time_in_force=lasts)


def test_the_pair_never_routes(market):
    agency, _ = solicit(market, "1.05", routing="FIND")
    market.advance(500)
    assert agency.venues == {"X": 1000}


@pytest.mark.parametrize(("outside", "at"), [("0.94", "0.95"), ("1.06", "1.05")])
def test_the_stop_must_be_at_or_inside_the_nbbo(market, outside, at):
    with refused("STOP_OUTSIDE_NBBO"):
        solicit(market, outside)
    assert states(*solicit(market, at)) == ["open"] * 2


@pytest.mark.parametrize(("resting", "clear"), [("buy 1 @1.00", "1.01"), ("sell 1 @1.00", "0.99")])
def test_the_stop_must_better_a_customer_on_either_side(market, resting, clear):
    market.order("CUST", resting)
    with refused("CUSTOMER_PRIORITY"):
        solicit(market, "1.00")
    assert states(*solicit(market, clear)) == ["open"] * 2


def test_footnote_18_contingent_orders_and_professionals_do_not_bar_the_stop(market):
    market.order("CUST", "buy 10 @1.02 AON")
    market.order("CUST", "sell 10 @0.98 stop=0.90")
    market.order("PRO", "buy 1 @1.00")
    agency, _ = solicit(market, "1.00")
    market.advance(500)
    assert agency.fills == {"1.00": 1000}


def test_stops_and_responses_are_in_pennies_whatever_the_increment(pit):
    agency, _ = solicit(pit, "1.03", series="NICKEL")
    respond(pit, "MM1", "sell 1000 @1.02", "NICKEL")
    pit.advance(500)
    assert agency.fills == {"1.02": 1000}


def test_no_solicitation_before_the_opening_or_in_a_halt(new_pit):
    pit = new_pit(opening="manual")
    with refused("NOT_OPEN"):
        solicit(pit, "1.00")
    pit.open()
    pit.halt()
    with refused("HALTED"):
        solicit(pit, "1.00")


def test_no_solicitation_near_the_close(new_pit):
    pit = new_pit(opening="schedule", start_ns=CLOSE_NS - 3001 * 10**6)
    assert states(*solicit(pit, "1.00")) == ["open"] * 2
    pit.advance(1)
    with refused("TOO_NEAR_CLOSE"):
        solicit(pit, "1.00", series="B")


def test_one_auction_at_a_time_in_a_series(pit):
    solicit(pit, "1.00")
    with refused("AUCTION_IN_PROGRESS"):
        solicit(pit, "1.01")
    solicit(pit, "1.02", series="B")
    pit.advance(500)
    solicit(pit, "1.03")
    assert pit.notices("SOLICITATION") == ["? 1000 @1.00", "? 1000 @1.02", "? 1000 @1.03"]


def test_an_assigned_market_maker_may_not_be_solicited(pit):
    with refused("SOLICITED_MARKET_MAKER"):
        solicit(pit, "1.00", solicited="MM1 sell 1000")
    assert states(*solicit(pit, "1.00", "MM1 buy 1000", "AWAYMM sell 1000")) == ["open"] * 2


def test_the_pair_may_not_be_changed(pit):
    for ticket in solicit(pit, "1.00"):
        with refused("AUCTION_LOCKED"):
            pit.cancel(ticket)
        with refused("AUCTION_LOCKED"):
            pit.replace(ticket, "buy 900 @1.00")


# Two public customers


def cross_customers(pit, price, **options):
    return solicit(pit, price, "CUST buy 500", "CUST sell 500", **options)


def test_two_customers_cross_without_an_auction(market):
    market.quote("MM1", "1.00x10 1.04x10")
    assert [side.fills for side in cross_customers(market, "1.00")] == [{"1.00": 500}] * 2
    assert market.notices("SOLICITATION") == []


def test_a_professional_makes_it_an_auction(market):
    assert filled(*solicit(market, "1.00", solicited="PRO sell 1000")) == [0, 0]
    assert market.notices("SOLICITATION") == ["? 1000 @1.00"]


def test_a_customer_cross_keeps_to_the_increment_the_nbbo_and_resting_customers(market):
    with refused("BAD_INCREMENT"):
        cross_customers(market, "1.11", series="NICKEL")
    with refused("STOP_OUTSIDE_NBBO"):
        cross_customers(market, "1.06")
    with refused("CROSS_TOO_SMALL"):
        solicit(market, "1.00", "CUST buy 499", "CUST sell 499")
    market.order("CUST", "sell 1 @1.00")
    with refused("CUSTOMER_PRIORITY"):
        cross_customers(market, "1.00")


def test_a_customer_cross_defers_to_an_all_or_none_order_that_could_trade(market):
    market.order("CUST", "sell 501 @0.98 AON")
    market.order("CUST", "sell 500 @1.01 AON")
    assert filled(*cross_customers(market, "1.00")) == [500, 500]
    with refused("CROSS_AON_PRIORITY"):
        cross_customers(market, "1.01")


# The auction and its responses


def test_the_request_for_response_hides_the_side_and_the_auction_lasts_500_ms(market):
    agency, _ = solicit(market, "1.00")
    assert market.notices("SOLICITATION") == ["? 1000 @1.00"]
    market.advance(499)
    assert agency.filled == 0
    market.advance(1)
    assert agency.filled == 1000


def test_responses_are_unseen_and_out_of_reach(market):
    solicit(market, "1.00")
    response = respond(market, "MM1", "sell 100 @0.98")
    assert market.pbbo() == "- -"
    assert filled(market.order("BD", "buy 10 @0.99 IOC"), response) == [0, 0]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("sell 1001 @0.99", "RESPONSE_TOO_LARGE"),
        ("sell 10 @0.99 AON", "BAD_RESPONSE"),
        ("sell 10 @0.99 FOK", "BAD_RESPONSE"),
        ("sell 10", "BAD_RESPONSE"),
        ("sell 10 @0.94", "RESPONSE_OUTSIDE_MARKET"),
        ("sell 10 @1.06", "RESPONSE_OUTSIDE_MARKET"),
    ],
)
def test_ineligible_responses_are_rejected(market, text, code):
    solicit(market, "1.00")
    with refused(code):
        respond(market, "CUST", text)


def test_a_response_must_name_the_auction_running_in_its_series(market):
    solicit(market, "1.00")
    with refused("UNKNOWN_AUCTION"):
        respond(market, "MM1", "sell 10 @0.99", "B")
    market.advance(500)
    with refused("UNKNOWN_AUCTION"):
        respond(market, "MM1", "sell 10 @0.99")


def test_a_member_may_respond_at_several_prices_and_on_both_sides(market):
    agency, _ = solicit(market, "1.00")
    responses = [respond(market, "MM1", text) for text in ("sell 400 @0.97", "sell 700 @0.98", "buy 500 @1.02")]
    market.advance(500)
    assert (agency.fills, filled(*responses)) == ({"0.97": 400, "0.98": 600}, [400, 600, 0])
    assert states(*responses) == ["filled", "cancelled", "cancelled"]


def test_responses_may_be_modified_and_cancelled(market):
    agency, _ = solicit(market, "1.00")
    market.cancel(respond(market, "MM1", "sell 1000 @0.96"))
    response = respond(market, "MM2", "sell 10 @0.99")
    with refused("RESPONSE_TOO_LARGE"):
        market.replace(response, "sell 1001 @0.98", auction_id=market.auction_id())
    market.replace(response, "sell 1000 @0.98", auction_id=market.auction_id())
    market.advance(500)
    assert agency.fills == response.fills == {"0.98": 1000}


def test_the_initiating_firm_may_not_respond(market):
    solicit(market, "1.00")
    with refused("OWN_AUCTION"):
        respond(market, "FIRM", "sell 10 @0.99")
    assert market.exchange.ledger.conduct == {"FIRM": {"own_responses": 1}}


# Endings


def test_the_pbbo_strictly_through_the_stop_ends_it_early(market):
    agency, solicited = solicit(market, "1.00")
    market.order("BD", "buy 1 @1.00")
    market.away("1.02x10 1.05x10")
    assert agency.state == "open"
    market.quote("MM1", "1.01x5 1.04x5")
    assert agency.fills == solicited.fills == {"1.00": 1000}
    assert market.exchange.ledger.conduct == {"MM1": {"early_endings": 1}}


@pytest.mark.parametrize(("bidder", "fills"), [("BD", {"0.99": 1000}), ("CUST", {})])
def test_an_early_ending_allocates_as_the_timer_would(market, bidder, fills):
    agency, solicited = solicit(market, "1.00")
    respond(market, "MM1", "sell 1000 @0.97")
    market.order(bidder, "buy 1 @1.01")
    assert (agency.fills, solicited.state) == (fills, "cancelled")


def test_a_halt_crosses_the_pair_whatever_has_arrived(market):
    agency, solicited = solicit(market, "1.00")
    response, customer = respond(market, "MM1", "sell 1000 @0.97"), market.order("CUST", "sell 10 @0.98")
    market.halt()
    assert agency.fills == solicited.fills == {"1.00": 1000}
    assert states(response, customer) == ["cancelled", "open"]
    with refused("HALTED"):
        respond(market, "MM1", "sell 10 @0.97")


def test_the_end_of_the_day_concludes_it(market):
    agency, _ = solicit(market, "1.00")
    respond(market, "MM1", "sell 1000 @0.97")
    market.end_day()
    assert agency.fills == {"0.97": 1000}


def test_an_unrelated_order_trades_outside_and_its_remainder_takes_part(market):
    bid = market.order("BD", "buy 200 @0.97")
    agency, _ = solicit(market, "1.00")
    unrelated = market.order("BD2", "sell 1500 @0.97")
    assert filled(bid, agency) == [200, 0]
    market.advance(500)
    assert (agency.fills, unrelated.filled, market.pbbo()) == ({"0.97": 1000}, 1200, "- 0.97x300")


def test_an_unrelated_order_still_routes(market):
    agency, _ = solicit(market, "1.00")
    unrelated = market.order("CUST", "sell 10 @0.95 FIND")
    market.advance(200)
    assert (unrelated.venues, agency.state) == ({"C": 10}, "open")


# Allocation


def test_example_sufficient_improving_interest(new_pit):
    pit = new_pit(wheel=["MM2"])
    pit.away("0.95x10 1.03x10")
    agency, solicited = solicit(pit, "1.00")
    interest = [respond(pit, "MM1", "sell 800 @0.97"), respond(pit, "BD", "sell 100 @0.99")]
    interest += [pit.order("CUST", "sell 100 @0.99")]
    interest += [pit.quote("MM2", "0.95x100 0.99x100"), pit.quote("MM3", "0.95x50 0.99x50")]
    pit.advance(500)
    assert (agency.fills, filled(*interest)) == ({"0.97": 800, "0.99": 200}, [800, 0, 100, 67, 33])
    assert states(solicited, interest[1]) == ["cancelled"] * 2


def test_example_insufficient_improving_interest(pit):
    pit.away("0.97x10 1.03x10")
    agency, solicited = solicit(pit, "1.00")
    responses = [respond(pit, "MM1", "sell 100 @0.97"), respond(pit, "MM2", "sell 100 @0.99")]
    pit.advance(500)
    assert agency.fills == solicited.fills == {"1.00": 1000}
    assert states(*responses) == ["cancelled"] * 2


@pytest.mark.parametrize(
    ("at_199", "all_or_none", "fills", "left"),
    [(150, 300, {"1.97": 700, "1.98": 300}, "filled"), (300, 500, {"1.97": 700, "1.99": 300}, "open")],
)
def test_examples_all_or_none_counts_when_it_fits(pit, at_199, all_or_none, fills, left):
    pit.quote("MM3", "1.90x10 2.10x10")
    agency, _ = solicit(pit, "2.00")
    respond(pit, "MM1", "sell 700 @1.97")
    respond(pit, "MM2", f"sell {at_199} @1.99")
    order = pit.order("CUST", f"sell {all_or_none} @1.98 AON")
    pit.advance(500)
    assert (agency.fills, order.state) == (fills, left)


def test_customers_rank_by_time_across_orders_and_responses(market):
    solicit(market, "1.00")
    interest = [respond(market, "CUST", "sell 400 @0.99"), market.order("CUST2", "sell 400 @0.99")]
    interest += [respond(market, "CUST3", "sell 400 @0.99")]
    market.advance(500)
    assert filled(*interest) == [400, 400, 200]


def test_the_specialist_has_no_entitlement_and_none_gets_more_than_its_size(market):
    solicit(market, "1.00")
    interest = [market.quote("SPEC", "- 0.99x600"), respond(market, "MM1", "sell 1000 @0.99")]
    interest += [respond(market, "MM2", "sell 200 @0.98")]
    market.advance(500)
    assert filled(*interest) == [300, 500, 200]


def test_professionals_rank_with_broker_dealers(market):
    solicit(market, "1.00")
    interest = [market.order("PRO", "sell 100 @0.99 AON"), respond(market, "PRO2", "sell 600 @0.99")]
    interest += [respond(market, "BD", "sell 200 @0.99"), respond(market, "MM1", "sell 600 @0.99")]
    market.advance(500)
    assert filled(*interest) == [0, 300, 100, 600]


def test_interest_at_the_stop_price_does_not_count(market):
    _, solicited = solicit(market, "1.00")
    interest = [respond(market, "CUST", "sell 1000 @1.00"), market.order("BD", "sell 1000 @1.00")]
    market.advance(500)
    assert filled(solicited, *interest) == [1000, 0, 0]


@pytest.mark.parametrize(
    ("who", "text", "outcome", "code"),
    [
        ("CUST", "sell 500 @1.00", "cancelled", "CUSTOMER_PRIORITY"),
        ("CUST", "buy 1 @1.00", "cancelled", "CUSTOMER_PRIORITY"),
        ("BD", "sell 1 @0.99", "cancelled", "BETTER_PRICE_ON_BOOK"),
        ("CUST", "sell 1000 @1.00 AON", "filled", ""),
    ],
)
def test_the_stop_trade_yields_to_customers_and_to_a_better_pbbo(market, who, text, outcome, code):
    pair = solicit(market, "1.00")
    others = respond(market, "MM1", "sell 500 @0.99"), market.order(who, text)
    market.advance(500)
    assert (states(*pair), pair[0].code, filled(*others)) == ([outcome] * 2, code, [0, 0])


def test_a_response_that_the_nbbo_has_crossed_trades_at_its_limit(market):
    agency, _ = solicit(market, "1.00")
    respond(market, "MM1", "sell 1000 @0.96")
    market.away("0.99x10 1.05x10")
    market.quote("MM2", "0.98x10 1.05x10")
    market.advance(500)
    assert agency.fills == {"0.96": 1000}


@pytest.mark.parametrize(
    ("bidder", "price", "fills"), [(None, "1.03", {"1.04": 1000}), ("BD", "1.04", {"1.04": 1000}), ("CUST", "1.04", {})]
)
def test_examples_an_order_resting_on_the_agency_side(pit, bidder, price, fills):
    pit.away("1.00x10 1.10x10")
    pit.order("BD", "buy 10 @1.03")
    agency, solicited = solicit(pit, "1.05")
    if bidder:
        pit.order(bidder, "buy 10 @1.04")
    respond(pit, "MM1", f"sell 1000 @{price}")
    pit.advance(500)
    assert (agency.fills, solicited.state) == (fills, "cancelled")


def test_an_all_or_none_order_on_the_agency_side_moves_no_price(market):
    agency, _ = solicit(market, "1.00")
    market.order("CUST", "buy 10 @0.98 AON")
    respond(market, "MM1", "sell 1000 @0.97")
    market.advance(500)
    assert agency.fills == {"0.97": 1000}


def test_a_quote_on_the_agency_side_moves_no_price(market):
    agency, _ = solicit(market, "1.00")
    market.quote("MM2", "0.97x10 1.05x10")
    respond(market, "MM1", "sell 1000 @0.97")
    market.advance(500)
    assert agency.fills == {"0.97": 1000}


def test_the_auctions_trade_elects_stops(market):
    stop = market.order("CUST", "buy 5 @1.02 stop=1.00")
    market.order("BD", "sell 5 @1.02")
    solicit(market, "1.00")
    market.advance(500)
    assert stop.fills == {"1.02": 5}
