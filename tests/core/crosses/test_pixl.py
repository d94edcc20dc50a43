"""Rule 1087 in one series. Unless a test says otherwise, a customer buys 100, stopped by a firm."""

import pytest

from fixpit_core.exchange.story import tell
from fixpit_core.model.refusal import Refusal
from support.pit import START_NS, filled, states

CLOSE_NS = START_NS + 6 * 3600 * 10**9


def respond(pit, *responses):
    """Each is like `MM1 50 @1.05`, and sells."""
    return [
        pit.order(who, f"sell {text}", auction_id=pit.auction_id())
        for who, text in (r.split(" ", 1) for r in responses)
    ]


def refused(code):
    return pytest.raises(Refusal, match=f"^{code}: ")


def sized(size):
    return f"CUST buy {size}", f"FIRM sell {size}"


@pytest.fixture
def market(pit):
    pit.away("1.00x10 1.10x10")
    return pit


# Entry


def test_any_size_is_auctioned_for_pixl_ms_with_its_side_shown(market):
    agency, initiating = market.pixl("1.05", *sized(1))
    assert market.notices("PIXL") == ["buy 1 @1.05"]
    market.advance(99)
    assert states(agency, initiating) == ["open", "open"]
    market.advance(1)
    assert agency.fills == initiating.fills == {"1.05": 1}
    assert market.exchange.ledger.auctions[market.auction_id()].outcome == "crossed"


@pytest.mark.parametrize(("outside", "edge"), [("0.99", "1.00"), ("1.11", "1.10")])
def test_the_stop_is_at_or_inside_the_nbbo(market, outside, edge):
    with refused("STOP_OUTSIDE_NBBO"):
        market.pixl(outside)
    assert market.events == []
    assert states(*market.pixl(edge)) == ["open", "open"]


def test_the_stop_is_at_or_inside_the_internal_pbbo(market):
    market.order("BD", "sell 10 @0.95")  # booked at the away bid, and shown at 1.01
    with refused("STOP_OUTSIDE_PBBO"):
        market.pixl("1.01")
    assert states(*market.pixl("1.00")) == ["open", "open"]


@pytest.mark.parametrize(("who", "code"), [("CUST", "CUSTOMER_PRIORITY"), ("BD", "STOP_NOT_IMPROVED")])
def test_the_stop_betters_any_order_on_the_agency_side(market, who, code):
    market.order(who, "buy 1 @1.04")
    with refused(code):
        market.pixl("1.04")
    assert states(*market.pixl("1.05")) == ["open", "open"]


def test_only_a_customer_may_be_stopped_at_a_quote_on_its_own_side(market):
    market.quote("MM1", "1.04x10 -")
    with refused("STOP_NOT_IMPROVED"):
        market.pixl("1.04", "PRO buy 100")
    assert states(*market.pixl("1.04")) == ["open", "open"]
    market.advance(100)
    assert states(*market.pixl("1.05", "PRO buy 100")) == ["open", "open"]


@pytest.mark.parametrize(
    ("away", "size", "stop", "accepted"),
    [
        ("1.04x10 1.05x10", 49, "1.05", False),
        ("1.04x10 1.05x10", 49, "1.04", True),
        ("1.04x10 1.05x10", 50, "1.05", True),
        ("1.03x10 1.05x10", 49, "1.05", True),
        ("- 1.05x10", 49, "1.05", True),
    ],
)
def test_a_small_order_in_a_penny_wide_market_must_be_improved(pit, away, size, stop, accepted):
    pit.away(away)
    if accepted:
        assert states(*pit.pixl(stop, *sized(size))) == ["open", "open"]
    else:
        with refused("STOP_NOT_IMPROVED"):
            pit.pixl(stop, *sized(size))


def test_footnote_18_contingent_orders_do_not_count_against_the_stop(market):
    market.order("CUST", "buy 500 @1.06 AON")
    market.order("CUST", "buy 5 @1.07 stop=1.09")
    assert states(*market.pixl("1.05")) == ["open", "open"]


@pytest.mark.parametrize(
    ("sides", "claims", "code"),
    [
        (("CUST buy 100", "FIRM sell 99"), {}, "CROSS_UNEQUAL"),
        (("CUST buy 100 @1.04", "FIRM sell 100"), {}, "CROSS_PRICES_APART"),
        (("CUST buy 100 FOK", "FIRM sell 100"), {}, "BAD_TIME_IN_FORCE"),
        ((), {"match": "1.06"}, "BAD_AUTO_MATCH"),
        ((), {"share": 51}, "BAD_SHARE"),
        ((), {"share": -1}, "BAD_SHARE"),
    ],
)
def test_a_malformed_pair_is_refused(market, sides, claims, code):
    with refused(code):
        market.pixl("1.05", *sides, **claims)
    assert market.events == []


def test_a_market_maker_may_initiate_but_not_be_solicited(market):
    with refused("SOLICITED_MARKET_MAKER"):
        market.pixl("1.05", initiating="MM sell 100")
    assert states(*market.pixl("1.05", initiating="MM sell 100", by="MM1")) == ["open", "open"]


def test_footnote_24_one_auction_at_a_time_of_either_kind(market):
    def solicit():
        return market.cross("solicitation", "1.05", *sized(500))

    for first in (solicit, lambda: market.pixl("1.05")):
        pair = first()
        for second in (solicit, lambda: market.pixl("1.05")):
            with refused("AUCTION_IN_PROGRESS"):
                second()
        market.advance(500)
        assert states(*pair) == ["filled", "filled"]


def test_footnote_33_two_customers_cross_at_once_but_not_ahead_of_one(market):
    market.order("CUST", "sell 1 @1.06")
    with refused("CUSTOMER_PRIORITY"):
        market.pixl("1.06", "CUST buy 5", "CUST sell 5")
    agency, contra = market.pixl("1.05", "CUST buy 5", "CUST sell 5")
    assert agency.fills == contra.fills == {"1.05": 5}
    assert (agency.reports[-1].liquidity, market.notices("PIXL")) == ("customer-cross", [])


def test_none_starts_in_a_halt_or_near_the_close(new_pit):
    pit = new_pit(opening="schedule", start_ns=CLOSE_NS - 3001 * 10**6)
    pit.halt()
    with refused("HALTED"):
        pit.pixl("1.05")
    pit.open()
    assert states(*pit.pixl("1.05")) == ["open", "open"]
    pit.advance(1)
    with refused("TOO_NEAR_CLOSE"):
        pit.pixl("1.05", series="B")


# Allocation


@pytest.mark.parametrize(
    ("responses", "initiator", "others"),
    [
        (["MM1 100 @1.05"], 50, [50]),
        (["MM1 100 @1.05", "MM2 50 @1.05"], 40, [40, 20]),
        (["MM1 10 @1.05", "MM2 10 @1.05"], 80, [10, 10]),
        (["BD 100 @1.05", "MM1 45 @1.05"], 40, [15, 45]),
        (["PRO 60 @1.05", "BD 30 @1.05"], 40, [40, 20]),
        (["MM1 100 @1.05", "MM2 100 @1.05", "CUST 30 @1.05"], 28, [21, 21, 30]),
        (["MM1 100 @1.05", "CUST 31 @1.05"], 34, [35, 31]),
        (["CUST1 70 @1.05", "CUST2 70 @1.05"], 0, [70, 30]),
        (["BD 30 @1.03", "CUST 100 @1.05", "MM1 30 @1.04"], 0, [30, 40, 30]),
        (["MM1 100 @1.04"], 0, [100]),
        (["MM1 100 @1.06"], 100, [0]),
    ],
)
def test_a_single_stop_price(market, responses, initiator, others):
    agency, initiating = market.pixl("1.05")
    tickets = respond(market, *responses)
    market.advance(100)
    assert filled(agency, initiating, *tickets) == [100, initiator, *others]
    assert "open" not in states(initiating, *tickets)


def test_one_firms_quote_and_response_are_one_participant(market):
    quote = market.quote("MM1", "- 1.05x50")
    _, initiating = market.pixl("1.05")
    (response,) = respond(market, "MM1 50 @1.05")
    market.advance(100)
    assert filled(initiating, quote, response) == [50, 25, 25]


@pytest.mark.parametrize(
    ("match", "responses", "initiator", "others"),
    [
        ("any", ["MM1 10 @1.02", "CUST 5 @1.03", "BD 5 @1.03"], {"1.02": 10, "1.03": 10, "1.05": 60}, [10, 5, 5]),
        ("1.03", ["MM1 10 @1.02", "MM2 10 @1.03"], {"1.03": 10, "1.05": 70}, [10, 10]),
        ("1.05", ["MM1 10 @1.04"], {"1.05": 90}, [10]),
        ("any", ["MM1 49 @1.03"], {"1.03": 49, "1.05": 2}, [49]),
        ("any", ["MM1 25 @1.03", "MM2 25 @1.03", "MM3 50 @1.04"], {"1.03": 50}, [25, 25, 0]),
        ("any", ["MM1 20 @1.02", "MM2 60 @1.03", "MM3 60 @1.03"], {"1.02": 20, "1.03": 24}, [20, 18, 18]),
        ("any", ["MM1 100 @1.03"], {"1.03": 50}, [50]),
        ("any", ["CUST 100 @1.03"], {}, [100]),
    ],
)
def test_auto_match(market, match, responses, initiator, others):
    agency, initiating = market.pixl("1.05", match=match)
    tickets = respond(market, *responses)
    market.advance(100)
    assert (agency.filled, initiating.fills, filled(*tickets)) == (100, initiator, others)


@pytest.mark.parametrize(
    ("share", "response", "initiator"), [(0, 100, 0), (0, 70, 30), (25, 100, 25), (49, 100, 49), (50, 100, 50)]
)
def test_the_initiator_may_lower_or_surrender_its_share(market, share, response, initiator):
    agency, initiating = market.pixl("1.05", share=share)
    respond(market, f"MM1 {response} @1.05")
    market.advance(100)
    assert filled(agency, initiating) == [100, initiator]


@pytest.mark.parametrize(
    ("size", "claims", "first", "initiator"),
    [
        (2, {}, [], {"1.05": 1}),
        (2, {"share": 0}, [], {}),
        (2, {}, ["CUST 2 @1.05"], {}),
        (4, {"match": "any"}, ["BD 1 @1.04"], {"1.04": 1}),
    ],
)
def test_footnote_46_an_initiator_that_has_had_nothing_gets_one(market, size, claims, first, initiator):
    _, initiating = market.pixl("1.05", *sized(size), **claims)
    respond(market, *first, "MM1 2 @1.05", "MM2 2 @1.05")
    market.advance(100)
    assert initiating.fills == initiator


def test_footnote_46_odd_lots_go_round_the_wheel_and_then_by_time(market):
    market.pixl("1.05", *sized(5))
    makers = respond(market, "MM2 5 @1.05", "MM1 5 @1.05")
    market.advance(100)
    market.pixl("1.05", *sized(5))
    others = respond(market, "BD2 5 @1.05", "BD1 5 @1.05")
    market.advance(100)
    assert filled(*makers, *others) == [1, 2, 2, 1]


def test_footnote_41_the_specialist_has_no_entitlement(market):
    quotes = [market.quote(who, "- 1.05x10") for who in ("SPEC", "MM1")]
    _, initiating = market.pixl("1.05", *sized(4), share=0)
    market.advance(100)
    assert filled(initiating, *quotes) == [0, 2, 2]


def test_footnote_19_a_professionals_all_or_none_order_ranks_with_broker_dealers(market):
    whole = [market.order(who, "sell 20 @1.05 AON") for who in ("PRO", "CUST")]
    _, initiating = market.pixl("1.05")
    (response,) = respond(market, "MM1 100 @1.05")
    market.advance(100)
    assert filled(initiating, response, *whole) == [32, 48, 0, 20]


def test_an_all_or_none_order_that_cannot_fit_is_no_participant(market):
    _, initiating = market.pixl("1.05", "CUST buy 100 AON", "FIRM sell 100 AON")
    whole = market.order("PRO", "sell 90 @1.05 AON")
    respond(market, "CUST 20 @1.05", "MM1 100 @1.05")
    market.advance(100)
    assert filled(initiating, whole) == [40, 0]


def test_footnote_47_an_unrelated_order_ends_nothing_and_joins_the_allocation(market):
    agency, _ = market.pixl("1.05")
    unrelated = market.order("BD", "sell 300 @1.03")
    assert agency.state == "open"
    market.advance(100)
    assert (agency.fills, unrelated.state) == ({"1.03": 100}, "open")


def test_footnote_56_a_response_that_the_market_has_crossed_trades_at_its_limit(market):
    agency, _ = market.pixl("1.05")
    respond(market, "MM1 100 @1.01")
    market.away("1.03x10 1.10x10")
    market.advance(100)
    assert agency.fills == {"1.01": 100}


@pytest.mark.parametrize(
    ("who", "bid", "fills"),
    [
        ("BD", "1.02", {"1.03": 60, "1.05": 40}),
        ("BD", "1.04", {"1.04": 60, "1.05": 40}),
        ("CUST", "1.04", {"1.05": 100}),
    ],
)
def test_footnote_57_prices_move_ahead_of_an_order_on_the_agency_side(market, who, bid, fills):
    agency, initiating = market.pixl("1.05")
    respond(market, "MM1 60 @1.02")
    market.order(who, f"buy 1 @{bid}")
    market.advance(100)
    assert (agency.fills, initiating.filled) == (fills, 40 if len(fills) == 2 else 50)


def test_the_story_gives_the_initiators_arithmetic(market):
    _, initiating = market.pixl("1.05", match="any")
    respond(market, "MM1 10 @1.04", "MM2 10 @1.05")
    market.advance(100)
    lines = [line for chapter in tell(initiating.order) for line in chapter.allocation if line.rule == "Rule 1087"]
    assert [(line.kind, line.contracts) for line in lines] == [
        ("auto-match", 10),
        ("initiator", 40),
        ("initiator-rest", 30),
    ]
    assert "50% of the 80" in lines[1].text
    assert initiating.code == "AUCTION_ENDED"


# While it runs


def test_footnote_42_responses_are_checked_as_a_solicitations(market):
    market.pixl("1.05")
    respond(market, "MM1 10 @1.04")
    for response, code in {
        "FIRM 10 @1.04": "OWN_AUCTION",
        "MM2 101 @1.04": "RESPONSE_TOO_LARGE",
        "MM2 10 @0.99": "RESPONSE_OUTSIDE_MARKET",
        "MM1 10 @1.04": "DUPLICATE_RESPONSE",
        "CUST 10 @1.04 AON": "BAD_RESPONSE",
    }.items():
        with refused(code):
            respond(market, response)
    assert market.exchange.ledger.conduct == {"FIRM": {"own_responses": 1}}


def test_neither_side_can_be_cancelled_and_only_the_stop_can_be_improved(market):
    market.order("BD", "buy 1 @1.02")
    agency, initiating = market.pixl("1.05")
    for ticket in (agency, initiating):
        with refused("AUCTION_LOCKED"):
            market.cancel(ticket)
    with refused("AUCTION_LOCKED"):
        market.replace(agency, "buy 100 @1.06")
    for text in ("sell 100 @1.06", "sell 100 @1.05", "sell 99 @1.04"):
        with refused("AUCTION_LOCKED"):
            market.replace(initiating, text)
    with refused("STOP_NOT_IMPROVED"):
        market.replace(initiating, "sell 100 @1.02")

    left_behind, level = respond(market, "MM1 100 @1.04", "MM2 100 @1.03")
    market.advance(99)
    market.replace(initiating, "sell 100 @1.03")
    assert market.notices("PIXL") == ["buy 100 @1.05", "buy 100 @1.03"]
    market.advance(1)
    assert (agency.fills, filled(initiating, level, left_behind)) == ({"1.03": 100}, [50, 50, 0])


def test_it_ends_early_once_its_own_side_is_through_the_stop(market):
    agency, initiating = market.pixl("1.05")
    (response,) = respond(market, "MM1 30 @1.05")
    market.order("CUST1", "buy 1 @1.05")
    assert agency.state == "open"
    market.order("CUST2", "buy 1 @1.06")
    assert (agency.fills, filled(initiating, response)) == ({"1.05": 100}, [70, 30])
    assert market.exchange.ledger.conduct == {"CUST2": {"early_endings": 1}}


def test_footnote_45_a_halt_fills_it_against_the_initiator_alone(market):
    agency, initiating = market.pixl("1.05", match="any", share=0)
    (response,) = respond(market, "CUST 100 @1.02")
    market.halt()
    assert agency.fills == initiating.fills == {"1.05": 100}
    assert response.code == "AUCTION_ENDED"


def test_the_close_ends_it_as_its_timer_would(market):
    agency, _ = market.pixl("1.05")
    respond(market, "MM1 30 @1.02")
    market.end_day()
    assert agency.fills == {"1.02": 30, "1.05": 70}


def test_the_operator_can_call_it_off(market):
    agency, initiating = market.pixl("1.05")
    market.run(market.exchange.operator_cancel, [initiating.order])
    assert (agency.code, initiating.code, market.book().auction) == ("OPERATOR_CANCEL", "OPERATOR_CANCEL", None)


def test_a_refusal_says_what_to_change_and_by_which_rule(new_pit):
    pit = new_pit(opening="schedule", start_ns=CLOSE_NS - 3001 * 10**6)
    with pytest.raises(Refusal, match="may not be solicited; it can respond instead"):
        pit.pixl("1.05", initiating="MM sell 100")
    orders = [pit.build("FIRM", "buy 500 @1.00", capacity="customer"), pit.build("FIRM", "sell 500 @1.05")]
    with pytest.raises(Refusal, match="the agency order's limit must match or cross the stop price"):
        pit.initiate(orders, pit.cents)
    pit.advance(1)
    with pytest.raises(Refusal, match=r"this near the close \(Rule 1081\(i\)\(F\)\)$"):
        pit.cross("solicitation", "1.05", "CUST buy 500", "BD sell 500")


def test_an_auction_that_runs_its_time_is_not_said_to_end_early(pit):
    agency, _ = pit.pixl("1.05")
    pit.advance(100)
    texts = [chapter.text for chapter in tell(agency.order)]
    assert (len(texts), texts[-1].endswith("(pixl)"), agency.reports[-1].mechanism) == (3, True, "pixl")
