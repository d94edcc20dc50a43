"""The Complex Order Opening Process (Rule 1080.07(d)). Footnote numbers are those of SR-Phlx-2015-49."""

import pytest

from fixpit_core.model.refusal import Refusal
from fixpit_core.state.events import Notice
from support.pit import filled, states


def coops(pit):
    return [notice for notice in pit.seen(Notice) if notice.kind == "COOP"]


def test_a_coop_starts_once_every_leg_has_been_open_for_the_delay(new_pit):
    pit = new_pit(opening="manual", timers={"coop_delay_ms": 1000})
    pit.spread("FIRM", "buy 10 @0.50")
    pit.run(pit.exchange.day.open_series, pit.book("A"))
    pit.advance(5000)
    pit.run(pit.exchange.day.open_series, pit.book("B"))
    pit.advance(999)
    assert coops(pit) == []
    pit.advance(1)
    assert len(coops(pit)) == 1


@pytest.mark.parametrize("flag", ["IOC", "DNA", "GTC"])
def test_footnotes_11_and_55_a_cancelled_order_still_brings_a_coop(new_pit, flag):
    pit = new_pit(opening="manual")
    order = pit.spread("CUST", f"sell 10 @0.50 {flag}")
    if flag == "GTC":
        pit.cancel(order)
    assert order.state == "cancelled"
    pit.open()
    assert [(notice.side, notice.quantity, notice.cents) for notice in coops(pit)] == [(1, 0, 0)]
    pit.advance(500)
    assert pit.strategy().state == "open"


def test_the_notice_gives_the_price_and_the_imbalance(new_pit):
    pit = new_pit(opening="manual")
    pit.quote_legs()
    pit.spread("FIRM", "buy 10 @0.60")
    pit.spread("BD", "sell 35 @0.50")
    pit.open()
    assert pit.spread_notices("COOP") == ["sell 25 @0.50"]


def test_strategies_open_side_by_side_and_their_orders_start_no_cola(quoted):
    orders = [quoted.spread("CUST", "buy 10 @0.50"), quoted.spread("CUST", "buy 10 @0.10", "A-2B")]
    orders += [quoted.spread("CUST", "buy 10 @0.55")]
    assert len(coops(quoted)) == 2
    quoted.advance(500)
    assert (states(*orders), quoted.spread_notices("COLA")) == (["open"] * 3, [])


def test_customers_by_time_then_market_makers_then_the_rest_pro_rata(quoted):
    quoted.spread("FIRM", "buy 70 @0.60")
    sizes = [("BD", 30), ("PRO", 10), ("MM1", 20), ("CUST", 20), ("CUST2", 10)]
    sellers = [quoted.spread(who, f"sell {size} @0.50") for who, size in sizes]
    quoted.advance(499)
    assert filled(*sellers) == [0] * 5
    quoted.advance(1)
    assert (filled(*sellers), states(*sellers[:2])) == ([15, 5, 20, 20, 10], ["open"] * 2)


def test_the_specialist_has_no_entitlement_in_a_coop(quoted):
    quoted.spread("FIRM", "buy 100 @0.50")
    sweeps = [quoted.respond(who, "sell 100 @0.50 SWEEP") for who in ("SPEC", "MM1")]
    quoted.advance(500)
    assert filled(*sweeps) == [50, 50]


@pytest.mark.parametrize(
    ("bids", "offers", "fills"),
    [
        (["30 @0.60"], ["60 @0.50"], {"0.50": 30}),
        (["10 @0.60"], ["10 @0.50"], {"0.55": 10}),
        (["10 @0.60"], ["10 @0.50", "10 @0.55"], {"0.52": 10}),
        (["20 @0.60", "10 @0.52"], ["5 @0.50", "15 @0.58"], {"0.59": 20}),
        (["10"], ["10 @0.50"], {"0.60": 10}),
        (["10"], ["10"], {"0.55": 10}),
    ],
)
def test_footnote_45_the_price_trades_the_most_and_leaves_nothing_through_it(quoted, bids, offers, fills):
    buyers = [quoted.spread("FIRM", f"buy {text}") for text in bids]
    for text in offers:
        quoted.spread("BD", f"sell {text}")
    quoted.advance(500)
    assert buyers[0].fills == fills


def test_equal_sizes_round_the_midpoint_up(quoted):
    buyer = quoted.spread("FIRM", "buy 10 @0.55")
    quoted.respond("MM1", "sell 10 @0.50")
    quoted.advance(500)
    assert buyer.fills == {"0.53" if quoted.flip > 0 else "0.52": 10}


@pytest.mark.parametrize("text", ["buy 30 @0.80", "buy 30"])
def test_a_larger_side_beyond_the_cpbbo_opens_at_the_cpbbo_and_then_legs(pit, text):
    offer, _ = pit.quote_legs()
    buyer, seller = pit.spread("FIRM", text), pit.spread("BD", "sell 10 @0.50")
    pit.advance(500)
    assert (buyer.fills, seller.fills, offer.filled) == ({"0.70": 30}, {"0.70": 10}, 20)


def test_footnote_110_it_does_not_open_at_a_cpbbo_with_a_customer(quoted):
    customer = quoted.order("CUST", "sell 10 @1.20")
    buyer = quoted.spread("FIRM", "buy 15 @0.70")
    quoted.spread("BD", "sell 10 @0.50")
    quoted.advance(500)
    assert (buyer.fills, customer.filled) == ({"0.69": 10, "0.70": 5}, 5)


@pytest.mark.parametrize(("size", "fills"), [(20, [20, 10]), (30, [30, 0]), (40, [0, 30])])
def test_footnote_40_all_or_none_trades_unless_it_lessens_the_volume(quoted, size, fills):
    quoted.spread("FIRM", "buy 30 @0.50")
    sellers = [quoted.spread("CUST", f"sell {size} @0.50 AON"), quoted.spread("BD", "sell 30 @0.50")]
    quoted.advance(500)
    assert filled(*sellers) == fills


def test_all_or_none_and_stock_option_orders_rest_rather_than_leg(quoted):
    quoted.stock("10.00", "10.10")
    orders = [quoted.spread("CUST", "buy 10 @0.70 AON"), quoted.spread("CUST", "buy 10 @-8.80", "A-100STOCK")]
    quoted.advance(500)
    assert (filled(*orders), states(*orders)) == ([0, 0], ["open"] * 2)


def test_ioc_joins_a_running_coop_and_do_not_auction_does_not(quoted):
    quoted.spread("FIRM", "buy 10 @0.50")
    orders = [quoted.spread("CUST", "sell 5 @0.50 DNA"), quoted.spread("BD", "sell 15 @0.50 IOC")]
    assert states(*orders) == ["cancelled", "open"]
    quoted.advance(500)
    assert (filled(*orders), states(*orders)) == ([0, 10], ["cancelled"] * 2)


def test_responses_are_unseen_and_expire_while_unmarked_orders_show_and_rest(quoted):
    quoted.spread("FIRM", "buy 10 @0.45")
    interest = [quoted.respond("BD", "sell 5 @0.60"), quoted.respond("MM1", "buy 5 @0.46 SWEEP")]
    interest += [quoted.spread("BD", "sell 7 @0.65")]
    assert [order.available for order in quoted.strategy().orders()] == [10, 7]
    quoted.advance(500)
    assert states(*interest) == ["cancelled", "cancelled", "open"]


def test_footnote_27_a_sweep_replaces_the_one_at_its_price_and_size_zero_removes_it(quoted):
    quoted.spread("FIRM", "buy 100 @0.60")
    texts = ("50 @0.50", "20 @0.50", "30 @0.51", "40 @0.52", "0 @0.52")
    sweeps = [quoted.respond("MM1", f"sell {text} SWEEP") for text in texts]
    sweeps += [quoted.respond("MM2", "sell 10 @0.50 SWEEP")]
    quoted.advance(500)
    assert filled(*sweeps) == [0, 20, 30, 0, 0, 10]


@pytest.mark.parametrize("who", ["CUST", "FIRM", "AWAYMM"])
def test_footnote_28_only_market_makers_sweep(quoted, who):
    quoted.spread("FIRM", "buy 10 @0.50")
    for send in (quoted.respond, quoted.spread):
        with pytest.raises(Refusal, match=r"^SWEEP_NOT_ALLOWED"):
            send(who, "sell 10 @0.50 SWEEP")


def test_at_the_opening_orders_do_not_outlive_the_coop(quoted):
    early = quoted.spread("FIRM", "buy 10 @0.50 OPG")
    quoted.advance(500)
    assert [early.code, quoted.spread("FIRM", "buy 10 @0.50 OPG").code] == ["OPENING_ONLY", "ALREADY_OPEN"]
