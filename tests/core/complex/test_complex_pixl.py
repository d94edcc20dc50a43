"""Rule 1087 in a strategy. A-B is 0.40 bid and 0.70 offered, and a customer buys 100."""

import pytest

from fixpit_core.model.refusal import Refusal
from support.pit import filled, states
from support.spreads import SpreadPit


def refused(code):
    return pytest.raises(Refusal, match=f"^{code}: ")


def test_the_stop_is_a_penny_inside_the_cpbbo_and_the_cbook(opened):
    for price in ("0.40", "0.70"):
        with refused("STOP_NOT_IMPROVED"):
            opened.complex_pixl(price)
    opened.spread("FIRM", "buy 1 @0.50")
    opened.spread("MM1", "sell 1 @0.52")
    for price in ("0.50", "0.52"):
        with refused("STOP_NOT_IMPROVED"):
            opened.complex_pixl(price)
    agency, initiating = opened.complex_pixl("0.51", "CUST buy 1", "FIRM sell 1")
    opened.advance(100)
    assert agency.fills == initiating.fills == {"0.51": 1}


def test_a_stop_that_no_leg_prices_add_up_to_is_refused(pit):
    with refused("NO_LEG_PRICES"):
        pit.complex_pixl("39.99" if pit.flip < 0 else "0.01", written="A+B")


def test_footnote_25_one_auction_in_a_strategy_but_its_legs_may_have_their_own(quoted):
    for who in ("FIRM", "CUST"):  # a COOP, then a COLA
        quoted.spread(who, "buy 1 @0.45")
        with refused("AUCTION_IN_PROGRESS"):
            quoted.complex_pixl("0.60")
        quoted.advance(500)
    pairs = quoted.complex_pixl("0.60") + quoted.pixl("1.10")
    with refused("AUCTION_IN_PROGRESS"):
        quoted.solicit("0.60")
    colas = quoted.notices("COLA")
    quoted.spread("CUST", "buy 1 @0.50")
    assert quoted.notices("COLA") == colas
    quoted.advance(100)
    assert states(*pairs) == ["filled"] * 4


def test_two_customers_cross_at_once(quoted):
    agency, contra = quoted.complex_pixl("0.60", "CUST buy 3", "CUST sell 3")
    assert agency.fills == contra.fills == {"0.60": 3}


def test_footnote_46_what_rounding_leaves_goes_by_time(quoted):
    _, initiating = quoted.complex_pixl("0.60", "CUST buy 5", "FIRM sell 5")
    makers = [quoted.respond(who, "sell 5 @0.60") for who in ("MM2", "MM1")]
    quoted.advance(100)
    assert filled(initiating, *makers) == [2, 2, 1]


@pytest.mark.parametrize(
    ("written", "stop", "limit", "beyond"), [("A-B", "0.60", "0.58", "0.57"), ("2A-2B", "1.20", "1.16", "1.14")]
)
def test_auto_match_keeps_to_its_limit_as_written(quoted, written, stop, limit, beyond):
    agency, initiating = quoted.complex_pixl(stop, written=written, match=limit)
    for price in (limit, beyond):
        quoted.respond("MM1", f"sell 10 @{price}", written)
    quoted.advance(100)
    assert (agency.fills, initiating.fills) == ({beyond: 10, limit: 20, stop: 70}, {limit: 10, stop: 70})


def test_an_inverted_strategy_auto_matches_alike(quoted):
    _, initiating = quoted.complex_pixl("-0.50", written="B-A", match="-0.52")
    for price in ("-0.52", "-0.53"):
        quoted.respond("MM1", f"sell 10 @{price}", "B-A")
    quoted.advance(100)
    assert initiating.fills == {"-0.52": 10, "-0.50": 70}


@pytest.mark.parametrize(("match", "initiator"), [(None, {"0.60": 80}), ("any", {"0.55": 20, "0.60": 60})])
def test_better_leg_markets_trade_first_and_are_matched(quoted, match, initiator):
    agency, initiating = quoted.complex_pixl("0.60", match=match)
    in_leg = quoted.order("BD", "sell 20 @1.05")
    quoted.advance(100)
    assert (agency.filled, in_leg.filled, initiating.fills) == (100, 20, initiator)


def test_footnote_50_at_one_price_the_legs_come_last_and_their_customers_first(quoted):
    _, initiating = quoted.complex_pixl("0.60")
    response = quoted.respond("MM1", "sell 30 @0.60")
    in_legs = [quoted.order(who, f"sell {size} @1.10") for who, size in (("CUST", 20), ("BD", 30))]
    quoted.advance(100)
    assert filled(initiating, response, *in_legs) == [40, 30, 20, 10]


def test_it_fills_even_when_the_legs_have_gone_through_the_stop(quoted):
    agency, initiating = quoted.complex_pixl("0.60")
    response = quoted.respond("MM1", "sell 30 @0.60")
    quoted.quote("MM2", "- 0.51x5", "B")
    quoted.order("CUST", "buy 5 @1.15")
    assert (agency.fills, filled(initiating, response)) == ({"0.60": 100}, [70, 30])


def test_a_halt_in_a_leg_fills_it_against_the_initiator(quoted):
    agency, initiating = quoted.complex_pixl("0.60")
    quoted.respond("MM1", "sell 100 @0.55")
    quoted.run(quoted.exchange.day.halt_series, [quoted.book("B")])
    assert agency.fills == initiating.fills == {"0.60": 100}


def test_an_improved_stop_and_the_initiators_claims_survive_a_restart(quoted):
    agency, initiating = quoted.complex_pixl("0.60", match="0.55", share=10)
    responses = [quoted.respond("MM1", f"sell {text}") for text in ("5 @0.54", "10 @0.55", "100 @0.58")]
    with refused("STOP_NOT_IMPROVED"):
        quoted.replace_spread(initiating, "sell 100 @0.40")
    quoted.replace_spread(initiating, "sell 100 @0.58")
    quoted.restart()
    quoted.advance(100)
    restored = [quoted.exchange.order(ticket.reports[0].order.id) for ticket in (agency, initiating, *responses)]
    assert [order.filled for order in restored] == [100, 17, 5, 10, 68]


def test_footnote_55_a_stock_option_order_trades_only_with_its_like(quoted):
    quoted.stock("10.00", "10.10")
    agency, initiating = quoted.complex_pixl("8.95", written="100STOCK-A", match="any")
    quoted.respond("MM1", "sell 20 @8.93", "100STOCK-A")
    in_leg = quoted.order("BD", "buy 50 @1.16")
    quoted.advance(100)
    assert (agency.filled, in_leg.filled, initiating.fills) == (100, 0, {"8.93": 20, "8.95": 60})


def test_footnote_61_the_short_sale_test_is_all_that_can_cancel_it():
    pit = SpreadPit()  # Regulation SHO is not symmetric
    pit.quote_legs()
    pit.stock("10.00", "10.10")
    pair = pit.complex_pixl("8.95", initiating="FIRM sell 100 SHORT", written="100STOCK-A")
    pit.stock("10.00", "10.00", restricted=True)
    pit.advance(100)
    assert (states(*pair), pair[0].code) == (["cancelled"] * 2, "SHORT_SALE_RESTRICTED")


@pytest.mark.parametrize("kind", ["complex_pixl", "solicit"])
def test_the_operator_calls_off_both_sides_in_a_new_strategy(quoted, kind):
    agency, contra = getattr(quoted, kind)("0.60")
    quoted.run(quoted.exchange.operator_cancel, [contra.order])
    assert (states(agency, contra), quoted.strategy().auction) == (["cancelled"] * 2, None)


def test_an_all_or_none_order_does_not_trade_through_the_cbook(opened):
    opened.complex_pixl("0.60")
    whole = opened.spread("CUST2", "sell 50 @0.55 AON")
    opened.spread("BD", "buy 4 @0.60")
    opened.advance(100)
    assert whole.fills == {"0.60": 50}


def test_an_all_or_none_order_does_not_trade_through_the_cpbbo_that_ends_the_auction(opened):
    agency, _ = opened.complex_pixl("0.60")
    whole = opened.spread("CUST2", "sell 50 @0.55 AON")
    opened.order("MM1", "buy 50 @1.15")
    opened.order("MM1", "sell 50 @0.52", "B")
    assert (agency.fills, whole.fills) == ({"0.60": 100}, {})


def test_a_leg_too_thin_for_one_unit_is_cleared_so_that_a_response_can_trade(quoted):
    agency, _ = quoted.complex_pixl("0.15", written="A-2B")
    quoted.respond("MM1", "sell 100 @0.12", "A-2B")
    customer = quoted.order("CUST2", "buy 1 @0.55", "B")
    quoted.advance(100)
    assert (agency.fills, customer.fills) == ({"0.15": 1, "0.12": 99}, {"0.55": 1})


def test_the_initiator_does_not_match_the_legs_at_the_limit_of_a_customer_on_the_agencys_side(quoted):
    agency, initiating = quoted.complex_pixl("0.60", match="any")
    customer = quoted.spread("CUST2", "buy 1 @1.77", "3A-3B")
    quoted.order("MM1", "sell 2 @1.09")
    quoted.advance(100)
    assert (agency.fills, initiating.fills, customer.filled) == ({"0.59": 2, "0.60": 98}, {"0.60": 98}, 0)


def test_an_early_ending_takes_a_resting_offer_at_its_price_and_frees_what_that_blocked(opened):
    """An away bid keeps the offer from legging, and the offer keeps the two all-or-none orders apart."""
    opened.away("1.18x10 -")
    opened.complex_pixl("0.60")
    offer = opened.spread("FIRM2", "sell 4 @0.55")
    wholes = [opened.spread("CUST2", "sell 200 @0.65 AON"), opened.spread("CUST3", "buy 200 @0.66 AON")]
    opened.order("MM1", "buy 50 @1.15")
    assert filled(offer, *wholes) == [0, 0, 0]
    opened.order("MM1", "sell 50 @0.52", "B")
    assert (offer.fills, filled(*wholes)) == ({"0.55": 4}, [200, 200])
