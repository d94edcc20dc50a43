"""Rule 1081 for strategies. Footnote numbers are those of SR-Phlx-2014-66."""

import pytest

from fixpit_core.model.refusal import Refusal
from support.pit import filled, states


def refused(code):
    return pytest.raises(Refusal, match=f"^{code}: ")


@pytest.mark.parametrize(
    ("written", "price", "least"), [("A-2B", "0.00", 500), ("2A-3B", "0.50", 250), ("MINI-MINIB", "0.50", 5000)]
)
def test_footnote_19_every_option_leg_needs_the_least_size(quoted, written, price, least):
    with refused("CROSS_TOO_SMALL"):
        quoted.solicit(price, f"CUST buy {least - 1}", f"BD sell {least - 1}", written)
    assert states(*quoted.solicit(price, f"CUST buy {least}", f"BD sell {least}", written)) == ["open"] * 2


def test_footnote_19_the_stop_must_better_the_cpbbo_and_the_cbook(opened):
    for price in ("0.40", "0.70"):
        with refused("STOP_NOT_IMPROVED"):
            opened.solicit(price)
    opened.spread("FIRM", "buy 1 @0.50")
    opened.spread("MM1", "sell 1 @0.52")
    opened.spread("CUST", "sell 5 @0.51 AON")
    opened.advance(500)
    for price in ("0.50", "0.52"):
        with refused("STOP_NOT_IMPROVED"):
            opened.solicit(price)
    assert states(*opened.solicit("0.51")) == ["open"] * 2


def test_footnote_25_one_auction_in_a_strategy_but_its_legs_may_have_their_own(quoted):
    for who in ("FIRM", "CUST"):  # a COOP, then a COLA
        quoted.spread(who, "buy 1 @0.45")
        with refused("AUCTION_IN_PROGRESS"):
            quoted.solicit("0.60")
        quoted.advance(500)
    pairs = quoted.solicit("0.60") + quoted.cross("solicitation", "1.10", "CUST buy 500", "BD sell 500")
    with refused("AUCTION_IN_PROGRESS"):
        quoted.solicit("0.61")
    quoted.advance(500)
    assert states(*pairs) == ["filled"] * 4


def test_footnote_25_the_pair_opens_its_strategy_once_the_legs_are_open(new_pit):
    pit = new_pit(opening="manual", timers={"coop_delay_ms": 1000})
    pit.quote_legs()
    waiting = [pit.spread("FIRM", text) for text in ("buy 60", "buy 1 @0.41 OPG", "buy 1 @0.41")]
    with refused("NOT_OPEN"):
        pit.solicit("0.60")
    pit.open()
    agency, _ = pit.solicit("0.60")
    assert (filled(*waiting), states(*waiting)) == ([50, 0, 0], ["cancelled", "cancelled", "open"])
    pit.advance(2000)
    assert (agency.fills, pit.spread_notices("COOP")) == ({"0.60": 1000}, [])


def test_footnote_27_the_pair_is_announced_without_its_side_and_is_locked(quoted):
    agency, _ = quoted.solicit("-1.20", "CUST buy 500", "BD sell 500", "2B-2A")
    assert quoted.spread_notices("SOLICITATION") == ["? 1000 @0.60"]
    with refused("AUCTION_LOCKED"):
        quoted.cancel(agency)


def test_a_pairs_price_must_divide_as_its_ratios_do(quoted):
    with refused("BAD_INCREMENT"):
        quoted.solicit("1.21", written="2A-2B")


def test_two_customers_cross_a_strategy_inside_the_cpbbo_and_clear_of_all_or_none(opened):
    opened.spread("CUST", "sell 500 @0.62 AON")
    opened.advance(500)
    for price, code in (("0.40", "STOP_NOT_IMPROVED"), ("0.62", "CROSS_AON_PRIORITY")):
        with refused(code):
            opened.solicit(price, "CUST buy 500", "CUST sell 500")
    assert [side.fills for side in opened.solicit("0.61", "CUST buy 500", "CUST sell 500")] == [{"0.61": 500}] * 2
    assert opened.spread_notices("SOLICITATION") == []


def test_footnote_41_a_response_keeps_to_the_cpbbo_but_need_not_better_the_cbook(opened):
    opened.spread("MM2", "sell 1 @0.66")
    opened.solicit("0.65")
    for price in ("0.39", "0.71"):
        with refused("RESPONSE_OUTSIDE_MARKET"):
            opened.respond("MM1", f"sell 10 @{price}")
    with refused("SWEEP_NOT_ALLOWED"):
        opened.respond("MM1", "sell 10 @0.60 SWEEP")
    assert states(*(opened.respond("MM1", f"sell 10 @{price}") for price in ("0.40", "0.70"))) == ["open"] * 2


def test_footnote_43_the_cbook_through_the_stop_ends_it_early(quoted):
    agency, _ = quoted.solicit("0.60")
    quoted.spread("CUST", "buy 5 @0.65 AON")
    quoted.spread("BD", "buy 1 @0.60")
    assert agency.state == "open"
    quoted.spread("BD2", "buy 1 @0.61")
    assert (agency.fills, quoted.exchange.ledger.conduct) == ({"0.60": 1000}, {"BD2": {"early_endings": 1}})


def test_an_early_ending_that_a_quote_cancel_sets_off_is_counted_against_its_firm(quoted):
    """With the bid gone the all-or-none orders trade, and the stop that they elect makes A-B 0.47 bid."""
    quoted.quote("MM1", "0.57x4 -", "B")
    for who, text in (("CUST", "sell 12 @0.52 AON"), ("CUST2", "buy 12 @0.54 AON"), ("BD", "sell 1 @0.53 stop=0.55")):
        quoted.order(who, text, "B")
    agency, _ = quoted.solicit("0.45")
    quoted.run(quoted.exchange.cancel_quotes, "MM1", [quoted.book("B")])
    assert (agency.filled, quoted.exchange.ledger.conduct) == (1000, {"MM1": {"early_endings": 1}})


@pytest.mark.parametrize(("bidder", "fills"), [("BD", {"0.50": 1000}), ("CUST", {})])
def test_footnote_43_the_cpbbo_through_the_stop_ends_it_early(quoted, bidder, fills):
    agency, _ = quoted.solicit("0.50")
    quoted.order(bidder, "buy 1 @1.11")
    assert (agency.fills, agency.state) == (fills, "filled" if fills else "cancelled")


def test_footnote_76_a_halt_in_one_leg_crosses_the_pair(quoted):
    agency, solicited = quoted.solicit("0.65")
    response = quoted.respond("MM1", "sell 1000 @0.55")
    quoted.order("CUST", "sell 1 @1.10")
    quoted.run(quoted.exchange.day.halt_series, [quoted.book("B")])
    assert (agency.fills, solicited.fills, response.state) == ({"0.65": 1000}, {"0.65": 1000}, "cancelled")


def test_footnote_46_an_unrelated_order_trades_outside_and_its_remainder_takes_part(quoted):
    agency, _ = quoted.solicit("0.65")
    unrelated = quoted.spread("CUST", "sell 1200 @0.40")
    assert (filled(unrelated, agency), quoted.spread_notices("COLA")) == ([50, 0], [])
    quoted.advance(500)
    assert (agency.fills, unrelated.filled) == ({"0.40": 1000}, 1050)


def test_footnote_51_sufficient_improving_interest(pit):
    pit.quote_legs("1.00x200 1.20x200", "0.50x200 0.60x200")
    agency, solicited = pit.solicit("0.65")
    texts = (("MM1", "sell 100 @0.55"), ("MM1", "sell 100 @0.60"), ("BD", "sell 400 @0.60"))
    interest = [pit.respond(*text) for text in texts]
    interest += [pit.spread("CUST", "sell 300 @0.60"), pit.respond("MM2", "sell 200 @0.60")]
    interest += [pit.quote("MM5", "1.00x200 1.10x200")]
    pit.advance(500)
    assert (agency.fills, filled(*interest)) == ({"0.55": 100, "0.60": 900}, [100, 100, 300, 300, 200, 0])
    assert states(solicited, interest[2]) == ["cancelled"] * 2


def test_footnote_54_insufficient_improving_interest(quoted):
    agency, solicited = quoted.solicit("0.65")
    texts = (("MM1", "sell 100 @0.55"), ("MM1", "sell 100 @0.60"), ("BD", "sell 300 @0.60"), ("MM2", "sell 200 @0.60"))
    responses = [quoted.respond(*text) for text in texts]
    quoted.advance(500)
    assert (agency.fills, solicited.fills, states(*responses)) == ({"0.65": 1000}, {"0.65": 1000}, ["cancelled"] * 4)


@pytest.mark.parametrize(
    ("second", "all_or_none", "fills"),
    [
        (None, "sell 150 @1.99 AON", {"2.00": 1000}),
        (None, "sell 1000 @1.97 AON", {"2.00": 1000}),
        ("sell 100 @1.99", "sell 100 @1.98 AON", {"1.98": 1000}),
    ],
)
def test_examples_all_or_none_does_not_count_but_may_trade(pit, second, all_or_none, fills):
    pit.quote_legs("3.00x10 3.10x10", "1.00x10 1.10x10")
    agency, _ = pit.solicit("2.00")
    pit.respond("MM1", "sell 900 @1.98")
    if second:
        pit.respond("MM2", second)
    pit.spread("CUST", all_or_none)
    pit.advance(500)
    assert agency.fills == fills


@pytest.mark.parametrize(("size", "fills"), [(999, {}), (1000, {"0.60": 50, "0.62": 950})])
def test_footnote_50_the_legs_do_not_count_but_trade_at_their_better_price(quoted, size, fills):
    agency, _ = quoted.solicit("0.65")
    quoted.respond("MM1", f"sell {size} @0.62")
    quoted.order("BD", "sell 50 @1.10")
    quoted.advance(500)
    assert agency.fills == fills


def test_a_pair_written_in_larger_units_legs_too(quoted):
    agency, _ = quoted.solicit("1.30", "CUST buy 500", "BD sell 500", "2A-2B")
    quoted.respond("MM1", "sell 1000 @0.62")
    quoted.order("BD", "sell 20 @1.10")
    quoted.advance(500)
    assert agency.fills == {"1.20": 10, "1.24": 490}


def test_footnote_50_complex_interest_precedes_a_customer_in_the_legs_and_stays_in_the_pbbo(pit):
    pit.quote_legs("1.00x50 1.20x50", "0.50x50 0.52x50")
    agency, _ = pit.solicit("0.65")
    pit.respond("BD", "sell 1000 @0.60")
    customer = pit.order("CUST", "sell 10 @1.10")
    pit.advance(500)
    assert (agency.legs, customer.filled) == (["A 1000 @1.10", "B 1000 @0.50"], 0)


def test_improving_interest_without_leg_prices_leaves_the_stop_trade(pit):
    pit.quote_legs("1.00x50 1.01x50", "0.50x50 0.51x50")
    _, solicited = pit.solicit("0.49", written="2A-3B")
    pit.respond("MM1", "sell 1000 @0.48", "2A-3B")
    pit.advance(500)
    assert solicited.legs == ["A 2000 @1.01", "B 3000 @0.51"]


def test_improving_interest_without_leg_prices_takes_the_nearest_that_betters_the_stop(pit):
    pit.quote_legs("1.00x50 1.01x50", "0.50x50 0.51x50")
    agency, _ = pit.solicit("0.50", written="2A-3B")
    pit.respond("MM1", "sell 1000 @0.48", "2A-3B")
    pit.advance(500)
    assert (agency.fills, agency.legs) == ({"0.49": 1000}, ["A 2000 @1.01", "B 3000 @0.51"])


def test_a_stop_price_without_leg_prices_cancels_the_pair(pit):
    pit.quote_legs("1.00x50 1.01x50", "0.50x50 0.51x50")
    pair = pit.solicit("0.48", written="2A-3B")
    pit.advance(500)
    assert [side.code for side in pair] == ["NO_LEG_PRICES"] * 2


@pytest.mark.parametrize(
    ("kind", "who", "text", "outcome"),
    [
        ("spread", "CUST", "sell 1 @0.65", "cancelled"),
        ("spread", "CUST", "buy 1 @0.65", "cancelled"),
        ("spread", "CUST", "sell 1000 @0.65 AON", "filled"),
        ("spread", "BD", "sell 1 @0.64", "filled"),
        ("order", "CUST", "sell 1 @1.15", "cancelled"),
        ("order", "CUST", "sell 1 @1.16", "filled"),
        ("order", "BD", "sell 1 @1.15", "filled"),
        ("order", "BD", "sell 1 @1.14", "cancelled"),
    ],
)
def test_footnote_52_the_stop_trade_yields_to_customers_and_to_a_better_cpbbo(quoted, kind, who, text, outcome):
    pair = quoted.solicit("0.65")
    getattr(quoted, kind)(who, text)
    quoted.advance(500)
    assert states(*pair) == [outcome] * 2


def test_footnote_56_a_response_that_the_cpbbo_has_crossed_trades_at_its_limit(quoted):
    agency, _ = quoted.solicit("0.65")
    quoted.respond("MM1", "sell 1000 @0.45")
    quoted.order("BD", "buy 1 @1.10")
    quoted.advance(500)
    assert agency.fills == {"0.45": 1000}


def test_a_resting_order_that_crosses_the_cpbbo_trades_at_the_cpbbo(quoted):
    agency, _ = quoted.solicit("0.65")
    quoted.respond("MM1", "sell 1000 @0.60")
    quoted.spread("CUST", "sell 100 @0.30 AON")
    quoted.advance(500)
    assert agency.fills == {"0.40": 100, "0.60": 900}


@pytest.mark.parametrize(
    ("who", "text", "fills"),
    [
        ("CUST", "@0.60", {"0.61": 1000}),
        ("BD", "@0.64", {"0.64": 1000}),
        ("CUST", "@0.64", {}),
        ("CUST", "@0.64 AON", {"0.60": 1000}),
    ],
)
def test_footnote_57_a_complex_order_resting_on_the_agency_side(quoted, who, text, fills):
    agency, solicited = quoted.solicit("0.65")
    quoted.spread(who, f"buy 10 {text}")
    quoted.respond("MM1", "sell 1000 @0.60")
    quoted.advance(500)
    assert (agency.fills, solicited.state) == (fills, "cancelled")
