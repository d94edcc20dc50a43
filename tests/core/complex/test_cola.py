"""The Complex Order Live Auction (Rule 1080.07(e)). Footnote numbers are those of SR-Phlx-2015-49."""

import pytest

from support.pit import START_NS, filled, states


@pytest.mark.parametrize("who", ["CUST", "PRO", "BD"])
@pytest.mark.parametrize(("text", "price"), [("@0.41", "0.41"), ("@0.90 IOC", "0.90"), ("", "market")])
def test_liquidity_seekers_who_improve_the_cpbbo_start_a_cola(opened, who, text, price):
    order = opened.spread(who, f"buy 10 {text}")
    opened.advance(499)
    assert (opened.spread_notices("COLA"), order.filled, order.state) == ([f"buy 10 @{price}"], 0, "open")


def test_other_orders_start_none(opened):
    for who in ("FIRM", "JBO", "MM1", "AWAYMM"):
        opened.spread(who, "buy 1 @0.50")
    opened.spread("CUST", "buy 1 @0.40")
    opened.spread("CUST", "buy 1 @0.50 DNA")
    assert opened.spread_notices("COLA") == []


def test_any_limit_improves_an_absent_cpbbo(pit):
    pit.open_strategy()
    pit.spread("CUST", "buy 1 @-5.00")
    assert pit.spread_notices("COLA") == ["buy 1 @-5.00"]


def test_near_the_close_an_order_trades_what_it_can_and_rests(new_pit):
    pit = new_pit(opening="schedule", start_ns=START_NS + (6 * 3600 * 1000 - 3500) * 10**6)
    pit.quote_legs()
    pit.open_strategy()
    pit.spread("MM1", "sell 4 @0.55")
    order = pit.spread("CUST", "buy 10 @0.60")
    assert (order.fills, order.state, pit.spread_notices("COLA")) == ({"0.55": 4}, "open", [])


def test_responses_the_cbook_and_the_legs_trade_best_price_first(opened):
    opened.spread("MM2", "sell 10 @0.62")
    order = opened.spread("CUST", "buy 40 @0.70")
    opened.respond("BD", "sell 10 @0.65")
    opened.respond("MM1", "sell 10 @0.60 SWEEP")
    opened.advance(500)
    assert list(order.fills.items()) == [("0.60", 10), ("0.62", 10), ("0.65", 10), ("0.70", 10)]


@pytest.mark.parametrize(
    ("sizes", "shares"),
    [([100, 100], [60, 40]), ([100] * 3, [40, 30, 30]), ([100] * 6, [30, *[14] * 5]), ([300, 100], [75, 25])],
)
def test_the_specialists_sweep_gets_the_greater_of_its_entitlement_and_pro_rata(opened, sizes, shares):
    opened.spread("CUST", "buy 100 @0.60")
    makers = zip(("SPEC", "MM1", "MM2", "MM3", "MM4", "MM5"), sizes, strict=False)
    sweeps = [opened.respond(who, f"sell {size} @0.55 SWEEP") for who, size in makers]
    opened.advance(500)
    assert filled(*sweeps) == shares


def test_the_entitlement_is_of_what_customers_leave_and_at_each_price(opened):
    resting = opened.spread("MM1", "sell 100 @0.56")
    opened.spread("CUST", "buy 100 @0.60")
    interest = [opened.respond("MM2", "sell 30 @0.55 SWEEP"), opened.respond("SPEC", "sell 100 @0.56 SWEEP")]
    interest += [opened.respond("CUST2", "sell 20 @0.56"), opened.respond("BD", "sell 100 @0.56")]
    opened.advance(500)
    assert filled(resting, *interest) == [20, 30, 30, 20, 0]


def test_a_small_order_earns_the_specialist_nothing_extra(opened):
    opened.spread("CUST", "buy 5 @0.60")
    sweeps = [opened.respond("SPEC", "sell 20 @0.55 SWEEP"), opened.respond("MM1", "sell 30 @0.55 SWEEP")]
    opened.advance(500)
    assert filled(*sweeps) == [2, 3]


def test_the_specialists_plain_response_earns_no_entitlement(opened):
    opened.spread("CUST", "buy 100 @0.60")
    interest = [opened.respond("SPEC", "sell 100 @0.55"), opened.respond("MM1", "sell 100 @0.55 SWEEP")]
    opened.advance(500)
    assert filled(*interest) == [50, 50]


def test_an_oversized_response_counts_in_full_and_trades_on_afterwards(opened):
    order = opened.spread("CUST", "buy 10 @0.60")
    later = opened.spread("CUST2", "buy 20 @0.65")
    response = opened.respond("MM1", "sell 50 @0.55")
    opened.advance(500)
    assert (order.fills, later.fills, response.state) == ({"0.55": 10}, {"0.55": 20}, "cancelled")
    assert len(opened.spread_notices("COLA")) == 1


def test_footnote_72_other_interest_trades_though_the_order_is_not_filled(pit):
    pit.quote_legs("3.00x50 3.20x50", "1.00x50 1.10x50")
    pit.open_strategy()
    order = pit.spread("CUST", "buy 20 @2.00")
    texts = (("MM1", "buy 10 @2.10"), ("MM2", "sell 10 @2.10"), ("MM3", "sell 10 @2.00"))
    others = [pit.respond(who, text) for who, text in texts]
    pit.advance(500)
    assert (order.fills, order.state) == ({"2.00": 10}, "open")
    assert [other.fills for other in others] == [{"2.10": 10}, {"2.10": 10}, {"2.00": 10}]


def arrival_fills(pit, who, text):
    order = pit.spread("CUST", "buy 10 @0.65")
    pit.respond("MM1", "sell 5 @0.61")
    arrival = pit.spread(who, f"sell 5 {text}")
    pit.advance(500)
    assert order.filled == 10
    return arrival.fills


@pytest.mark.parametrize("who", ["CUST2", "PRO", "BD"])
@pytest.mark.parametrize(("text", "price"), [("@0.61", "0.61"), ("@0.54", "0.57"), ("@0.30", "0.50"), ("", "0.50")])
def test_footnote_90_a_customers_arrival_gets_a_midpoint(opened, who, text, price):
    assert arrival_fills(opened, who, text) == {price: 5}


@pytest.mark.parametrize("who", ["MM2", "FIRM", "JBO", "AWAYMM"])
@pytest.mark.parametrize(("text", "price"), [("@0.61", "0.61"), ("@0.54", "0.54"), ("@0.30", "0.41"), ("", "0.41")])
def test_footnote_82_a_non_customers_arrival_gets_its_limit_or_a_penny_inside(opened, who, text, price):
    assert arrival_fills(opened, who, text) == {price: 5}


@pytest.mark.parametrize(("limit", "price"), [("0.66", "0.58"), ("1.00", "0.70")])
def test_with_no_response_the_orders_limit_is_the_best_price(opened, limit, price):
    opened.spread("CUST", f"buy 10 @{limit}")
    arrival = opened.spread("CUST2", "sell 10 @0.50")
    opened.advance(500)
    assert arrival.fills == {price: 10}


def test_arrivals_rank_by_limit_then_customers_market_makers_and_the_rest(opened):
    opened.spread("CUST", "buy 50 @0.60")
    texts = [("BD", "30 @0.52"), ("FIRM", "10 @0.52"), ("MM1", "10 @0.52"), ("CUST2", "10 @0.52"), ("BD2", "10 @0.50")]
    arrivals = [opened.spread(who, f"sell {text}") for who, text in texts]
    opened.advance(500)
    assert filled(*arrivals) == [15, 5, 10, 10, 10]


def test_orders_wait_for_the_end_and_then_only_those_that_may_rest_do(opened):
    order = opened.spread("CUST", "buy 10 @0.50")
    others = [opened.spread("FIRM", f"sell 5 @0.60 {flag}") for flag in ("GTC", "IOC", "DNA")]
    others += [opened.respond("MM1", "sell 5 @0.60"), opened.respond("MM2", "sell 5 @0.60 SWEEP")]
    others += [opened.spread("FIRM", "sell 5 @0.40")]
    assert (states(*others), others[-1].filled) == (["open"] * 6, 0)
    opened.advance(500)
    assert states(order, *others) == ["open", "open", *["cancelled"] * 4, "filled"]


@pytest.mark.parametrize(("size", "fills", "state"), [(9, {}, "open"), (10, {"0.65": 10}, "filled")])
def test_an_all_or_none_order_trades_whole_or_rests_and_never_legs(opened, size, fills, state):
    order = opened.spread("CUST", "buy 10 @0.70 AON")
    opened.respond("MM1", f"sell {size} @0.65")
    opened.advance(500)
    assert (order.fills, order.state) == (fills, state)


def test_the_auction_runs_on_when_its_order_is_cancelled(opened):
    opened.cancel(opened.spread("CUST", "buy 10 @0.60"))
    others = opened.respond("MM1", "sell 10 @0.50"), opened.spread("FIRM", "buy 10 @0.54")
    opened.advance(500)
    assert [other.fills for other in others] == [{"0.52": 10}] * 2
