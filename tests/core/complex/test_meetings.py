"""Rule 1080.07 where it meets ratios, lots, all-or-none orders, the legs and the close. A-B is 0.40 to 0.70."""

from datetime import UTC, datetime

import pytest

from fixpit_core.exchange.story import tell
from fixpit_core.model.prices import dollars
from fixpit_core.state.events import Report
from support.pit import filled, states


def test_a_price_with_no_penny_legs_moves_to_the_nearest_that_suits_both(quoted):
    quoted.open_strategy("2A-3B")
    quoted.spread("FIRM", "buy 4 @0.89", "2A-3B")
    assert quoted.spread("MM1", "sell 4 @0.75 IOC", "2A-3B").fills == {"0.88": 4}


def test_there_is_no_trade_if_no_such_price_suits_both(quoted):
    quoted.open_strategy("2A-3B")
    quoted.spread("FIRM", "buy 4 @0.89", "2A-3B")
    assert quoted.spread("MM1", "sell 4 @0.89 IOC", "2A-3B").filled == 0


def test_a_cola_looks_for_that_price_too(quoted):
    quoted.open_strategy("2A-3B")
    order = quoted.spread("CUST", "sell 4 @0.75", "2A-3B")
    quoted.respond("MM1", "buy 4 @0.89", "2A-3B")
    quoted.advance(500)
    assert order.fills == {"0.88": 4}


def test_a_sweep_that_comes_during_a_cola_is_hidden_and_answers_it(opened):
    order = opened.spread("CUST", "buy 6 @0.55")
    sweep = opened.spread("MM1", "sell 9 @0.55 SWEEP")
    assert opened.strategy().side(opened.side("sell")).displayed(1) == []
    opened.advance(500)
    assert (order.filled, sweep.state) == (6, "cancelled")


def test_a_do_not_auction_response_does_not_join_a_coop(quoted):
    order = quoted.spread("FIRM", "buy 6 @0.55")
    assert quoted.respond("BD", "sell 6 @0.55 DNA").code == "NOT_OPEN"
    quoted.advance(500)
    assert order.filled == 0


@pytest.mark.parametrize(
    ("orders", "notice"),
    [
        (["CUST buy 8 @0.52 AON", "FIRM sell 8 @0.52"], "0 @0.52"),
        (["CUST buy 8 @0.52 AON", "FIRM sell 11 @0.52"], "sell 3 @0.52"),
        (["CUST sell 20 @0.52 AON", "FIRM buy 8 @0.52", "BD sell 3 @0.52"], "buy 5 @0.52"),
        (["CUST sell 8 @0.35", "BD sell 3 @0.40", "BD sell 9 @0.41"], "sell 11 @0.40"),
    ],
)
def test_the_coops_notice_counts_what_will_trade(pit, orders, notice):
    pit.halt()
    pit.quote_legs()
    for order in orders:
        pit.spread(*order.split(" ", 1))
    pit.open()
    assert pit.spread_notices("COOP")[0].endswith(notice)


def test_a_one_lot_that_a_doubled_order_cannot_use_does_not_stop_the_coop(quoted):
    doubled = quoted.spread("BD", "sell 1 @1.10", "2A-2B")
    maker, customer = quoted.respond("MM1", "buy 2 @0.55"), quoted.respond("CUST", "buy 1 @0.55")
    quoted.advance(500)
    assert (doubled.fills, filled(maker, customer)) == ({"1.10": 1}, [2, 0])


def test_the_coop_leaves_no_bid_through_its_price_behind_an_all_or_none_order(quoted):
    quoted.spread("CUST", "buy 6 @0.64 AON")
    quoted.spread("CUST2", "buy 6 @0.64")
    seller = quoted.spread("BD", "sell 6 @0.50")
    quoted.advance(500)
    assert seller.fills == {"0.64": 6}


def test_a_small_all_or_none_order_does_not_keep_two_others_from_the_coop(quoted):
    small, _ = quoted.spread("CUST", "buy 3 @0.60 AON"), quoted.spread("CUST2", "buy 8 @0.60 AON")
    seller = quoted.spread("CUST3", "sell 8 @0.50 AON")
    quoted.advance(500)
    assert (seller.fills, small.filled) == ({"0.55": 8}, 0)


def test_a_response_trades_once_legging_has_cleared_the_customer_in_its_way(pit):
    pit.quote_legs("1.00x50 1.30x50")
    leg = pit.order("CUST", "sell 2 @1.20")
    bid, response = pit.spread("FIRM", "buy 9 @0.70"), pit.respond("MM1", "sell 9 @0.70")
    pit.advance(500)
    assert filled(leg, response, bid) == [2, 7, 9]


def test_an_all_or_none_cola_order_is_whole_with_an_entitlement_and_a_doubled_response(opened):
    order = opened.spread("CUST", "buy 12 @0.55 AON")
    opened.respond("SPEC", "sell 7 @0.55 SWEEP")
    opened.respond("MM1", "sell 15 @1.10", "2A-2B")
    opened.advance(500)
    assert order.fills == {"0.55": 12}


def test_a_cola_order_that_a_replace_has_given_a_new_time_no_longer_goes_first(opened):
    first, customer = opened.spread("BD", "buy 1 @0.42"), opened.spread("CUST", "buy 8 @0.55")
    opened.replace_spread(first, "buy 8 @0.55")
    opened.respond("MM1", "sell 8 @0.55")
    opened.advance(500)
    assert filled(first, customer) == [0, 8]


def test_an_all_or_none_order_in_a_cola_does_not_set_the_best_price(opened):
    opened.spread("CUST", "sell 90 @0.45 AON")
    opened.advance(500)
    order = opened.spread("CUST2", "buy 8 @0.62")
    opened.spread("CUST3", "sell 8 @0.42")
    opened.advance(500)
    assert order.fills == {"0.52": 8}


def test_an_all_or_none_bid_takes_the_better_displayed_offer_first(opened):
    whole = opened.spread("CUST", "buy 8 @0.60 AON")
    opened.advance(500)
    shown, arrival = opened.spread("MM1", "sell 3 @0.50"), opened.spread("FIRM", "sell 8 @0.55")
    assert (whole.filled, filled(shown, arrival)) == (8, [3, 5])


def test_orders_share_the_legs_pro_rata_though_a_hidden_order_faces_them(opened):
    opened.spread("CUST", "sell 90 @0.60 AON")
    opened.advance(500)
    makers = [opened.spread(who, "buy 8 @0.60") for who in ("MM1", "MM2")]
    opened.quote("MM4", "- 1.10x8")
    assert filled(*makers) == [4, 4]


def test_strategies_that_share_a_leg_take_it_by_how_far_they_reach(opened):
    opened.quote("MM5", "0.50x50 0.60x50", "C")
    opened.open_strategy("A-C")
    nearer, further = opened.spread("FIRM", "buy 8 @0.60"), opened.spread("FIRM", "buy 8 @0.64", "A-C")
    opened.quote("MM4", "- 1.10x8")
    assert filled(nearer, further) == [0, 8]


def test_a_doubled_order_legs_past_a_single_contract_at_the_best_price(opened):
    opened.order("BD", "sell 1 @1.19")
    assert opened.spread("FIRM", "buy 3 @1.39", "2A-2B").fills == {"1.39": 1}


def test_a_resting_doubled_order_does_too(opened):
    order = opened.spread("FIRM", "buy 3 @1.39", "2A-2B")
    opened.order("BD", "sell 1 @1.19")
    assert order.fills == {"1.39": 1}


@pytest.mark.parametrize("terms", ["", "IOC"])
def test_a_strategys_first_order_trades_at_once_near_the_close(new_pit, terms):
    pit = new_pit(opening="schedule", start_ns=int(datetime(2030, 6, 3, 19, 59, 58, tzinfo=UTC).timestamp()) * 10**9)
    pit.quote_legs()
    order = pit.spread("CUST", f"buy 6 @0.70 {terms}")
    assert (order.fills, pit.spread_notices("COOP"), states(order)) == ({"0.70": 6}, [], ["filled"])


def test_a_strategy_legs_against_a_stop_that_its_own_legging_elected(opened):
    opened.away("- 0.51x10", series="B")
    order = opened.spread("FIRM", "buy 5 @0.69")
    stop = opened.order("FIRM2", "buy 5 @0.51 stop=0.51", "B")
    opened.order("BD", "buy 2 @0.51", "B")
    assert filled(order, stop) == [5, 3]


def test_an_order_that_legs_comes_back_for_a_price_that_then_has_leg_prices(opened):
    """At first 0.65 is the cPBBO, with a customer in B. It is inside once the last of A's 1.15 has gone."""
    opened.order("CUST", "buy 20 @0.50", "B")
    opened.order("MM1", "sell 1 @1.15", "A")
    opened.order("MM2", "sell 9 @1.16", "A")
    opened.spread("FIRM", "sell 5 @1.30", "2A-2B")
    assert opened.spread("FIRM2", "buy 3 @1.32", "2A-2B").fills == {"1.31": 1, "1.30": 2}


def test_an_all_or_none_order_does_not_skip_the_best_contra_for_want_of_leg_prices(pit):
    """With the stock at one price, 4 calls against 100 shares trade only every 0.04."""
    pit.stock("9.98", "9.98")
    pit.open_strategy("4A-100STOCK")
    best = pit.spread("BD", "sell 2 @-5.61", "4A-100STOCK")
    worse = pit.spread("FIRM", "sell 3 @-5.59", "4A-100STOCK")
    whole = pit.spread("CUST", "buy 2 @-5.58 AON", "4A-100STOCK")
    pit.advance(500)
    assert (whole.fills, filled(best, worse)) == ({"-5.58": 2}, [2, 0])


def test_an_all_or_none_order_does_not_skip_a_sweep_on_the_cola_orders_side(opened):
    opened.spread("PRO", "buy 1 @0.50")
    whole = opened.spread("CUST", "sell 5 @0.50 AON")
    sweep, worse = opened.spread("MM1", "buy 3 @0.55 SWEEP"), opened.spread("FIRM", "buy 5 @0.54")
    opened.advance(500)
    assert filled(whole, sweep, worse) == [5, 3, 2]


def test_an_all_or_none_order_does_not_skip_a_market_order_where_the_legs_have_no_market(pit):
    pit.open_strategy()
    whole, response = pit.spread("CUST", "sell 3 @0.60 AON"), pit.respond("MM1", "buy 5 @0.61")
    market = pit.spread("BD", "buy 2")
    pit.advance(500)
    assert filled(whole, market, response) == [3, 2, 1]


def test_a_market_order_keeps_its_turn_when_there_is_no_cpbbo_to_price_it(pit):
    pit.order("BD", "sell 5 @0.49", "B")
    market, limit = pit.spread("MM1", "sell 6"), pit.spread("CUST", "sell 4 @0.08")
    pit.respond("BD", "buy 4 @0.12")
    pit.advance(500)
    assert filled(market, limit) == [4, 0]


def test_a_market_makers_fill_or_kill_order_in_a_cola_ranks_behind_a_customer(opened):
    opened.spread("CUST", "buy 4 @0.60")
    maker, customer = opened.spread("MM1", "sell 4 @0.55 FOK"), opened.spread("CUST2", "sell 4 @0.55")
    opened.advance(500)
    assert filled(maker, customer) == [0, 4]


def test_an_order_whose_lots_suit_no_better_offer_does_not_pull_others_past_it(opened):
    """The COLA's order cannot use a single unit, so fills the all-or-none order by itself. The firm can."""
    firm = opened.spread("FIRM", "buy 4 @0.60")
    doubled = opened.spread("CUST2", "buy 3 @1.18", "2A-2B")
    response, whole = opened.respond("FIRM2", "sell 1 @0.57"), opened.spread("CUST", "sell 4 @0.59 AON")
    opened.advance(500)
    assert filled(response, whole, firm, doubled) == [1, 4, 1, 2]


def test_an_all_or_none_order_leaves_no_better_offer_behind_to_make_up_whole_units(opened):
    """It could buy 1, 5 and 4, but only by paying 0.52 while 1 is still offered at 0.51."""
    best, middle = opened.spread("FIRM", "sell 1 @0.50"), opened.spread("FIRM2", "sell 6 @0.51")
    doubled = opened.spread("MM1", "sell 3 @1.04", "2A-2B")
    assert opened.spread("FIRM3", "buy 10 @0.52 FOK").filled == 0
    assert opened.spread("FIRM3", "buy 11 @0.52 FOK").fills == {"0.50": 1, "0.51": 6, "0.52": 4}
    assert filled(best, middle, doubled) == [1, 6, 2]


def test_an_all_or_none_order_is_made_up_in_larger_units_at_its_last_price(opened):
    best, single = opened.spread("FIRM", "sell 1 @0.50"), opened.spread("CUST", "sell 1 @0.52")
    opened.advance(500)
    doubled = opened.spread("MM1", "sell 3 @1.04", "2A-2B")
    assert opened.spread("FIRM3", "buy 5 @0.52 FOK").fills == {"0.50": 1, "0.52": 4}
    assert filled(best, single, doubled) == [1, 0, 2]


def test_two_all_or_none_orders_do_not_use_a_third_multiple_to_trade_through_an_offer(opened):
    offer = opened.spread("CUST2", "sell 2 @1.85 AON", "3A-3B")
    opened.advance(500)
    opened.spread("FIRM", "sell 10 @1.23", "2A-2B")
    better = opened.spread("FIRM2", "sell 1 @1.77", "3A-3B")
    bid = opened.spread("CUST", "buy 2 @2.37 AON", "3A-3B")
    opened.advance(500)
    assert filled(bid, offer, better) == [0, 0, 0]


def test_an_odd_unit_at_a_better_price_does_not_cost_an_all_or_none_order_its_turn(opened):
    opened.spread("FIRM", "buy 2 @0.62")
    opened.spread("CUST2", "buy 4 @1.84", "3A-3B")
    opened.respond("MM1", "sell 4 @0.55")
    worse, whole = opened.spread("FIRM2", "sell 9 @0.60 IOC"), opened.spread("CUST", "sell 6 @0.57 AON")
    opened.advance(500)
    assert filled(whole, worse) == [6, 4]


def test_offers_that_cannot_use_a_better_bids_odd_unit_fill_an_all_or_none_order_in_their_turn(quoted):
    """In the COOP, 1 unit of the best bid is left, which no offer written for 2 can use."""
    whole, worst = quoted.spread("CUST", "buy 4 @0.56 AON"), quoted.spread("FIRM2", "sell 6 @1.12", "2A-2B")
    middle, best = quoted.respond("BD", "sell 1 @1.10", "2A-2B"), quoted.respond("FIRM2", "sell 2 @1.08", "2A-2B")
    quoted.spread("FIRM", "buy 4 @1.08", "2A-2B")
    quoted.respond("CUST2", "buy 3 @0.58")
    quoted.spread("MM1", "sell 4 @0.57 IOC")
    quoted.advance(500)
    assert filled(whole, best, middle, worst) == [4, 2, 1, 1]


@pytest.mark.parametrize("price", ["0.40", "0.41"])
def test_an_arrival_priced_a_penny_inside_the_cpbbo_does_not_pass_a_customers_response(opened, price):
    order, response = opened.spread("BD", "buy 10 @0.60"), opened.respond("CUST", f"sell 10 @{price}")
    arrival = opened.spread("FIRM2", "sell 10")
    opened.advance(500)
    assert (order.fills, response.filled, arrival.fills) == ({price: 10}, 10, {"0.40": 10})


def test_a_fill_or_kill_order_that_waited_for_a_cola_keeps_its_price_priority(opened):
    """0.70 has no leg prices until the worse bid has legged with the customer."""
    opened.order("CUST", "sell 2 @1.20")
    opened.spread("BD", "buy 1 @0.45")
    whole, worse = opened.spread("FIRM", "buy 6 @0.75 FOK"), opened.spread("FIRM2", "buy 8 @0.70")
    response = opened.respond("MM1", "sell 6 @0.70")
    opened.advance(500)
    assert filled(whole, response, worse) == [6, 6, 8]


def test_each_order_takes_its_own_turn_at_a_leg_that_strategies_share(quoted):
    """With A offered at 1.15 they reach 3, 0 and 2 cents through the legs."""
    quoted.open_strategy()
    quoted.open_strategy("A-2B")
    first, last = quoted.spread("FIRM", "buy 1 @0.68"), quoted.spread("FIRM2", "buy 10 @0.65")
    second = quoted.spread("FIRM3", "buy 10 @0.17", "A-2B")
    quoted.order("MM1", "sell 10 @1.15")
    assert filled(first, second, last) == [1, 9, 0]


def test_a_customers_arrival_keeps_its_rank_against_a_response_that_is_as_far_through_the_cpbbo(opened):
    order, response = opened.spread("BD", "buy 10 @0.60"), opened.respond("MM1", "sell 10 @0.36")
    arrival = opened.spread("CUST", "sell 10 @0.36")
    opened.advance(500)
    assert (order.fills, arrival.fills, response.fills) == ({"0.40": 10}, {"0.40": 10}, {"0.40": 10})
    assert [each.reports[-1].mechanism for each in (order, arrival, response)] == ["complex", "complex", "legging"]


def test_two_market_orders_with_no_cpbbo_trade_at_the_best_limit_in_sight(pit):
    pit.open_strategy()
    buyer, seller = pit.spread("BD", "buy 5"), pit.spread("FIRM", "sell 5")
    behind = pit.spread("FIRM2", "sell 5 @0.60")
    pit.advance(500)
    assert (buyer.fills, seller.fills, behind.fills) == ({"0.60": 5}, {"0.60": 5}, {})


def test_an_arrival_beyond_the_far_side_of_the_cpbbo_is_never_priced_through_its_limit(opened):
    opened.spread("BD", "buy 5 @0.80")
    arrival = opened.spread("CUST", "sell 5 @0.72")
    opened.advance(500)
    price = dollars(arrival.order.limit_cents)
    assert any(f"is priced at {price} " in each.text for each in tell(arrival.order))


def test_an_order_in_larger_units_draws_no_one_past_an_older_customers_odd_unit(opened):
    older, whole = opened.spread("CUST", "buy 1 @0.55"), opened.spread("CUST2", "buy 6 @0.55 AON")
    opened.advance(500)
    opened.spread("BD", "sell 2 @1.10", "2A-2B")
    opened.spread("FIRM", "sell 2 @0.55")
    opened.advance(500)
    assert filled(older, whole) == [1, 0]


@pytest.fixture
def narrow(pit):
    """A-B is offered at 0.55, out of legging's reach. Nothing above it trades until `widen` is called."""
    pit.quote_legs("1.00x50 1.05x50")
    pit.open_strategy()
    pit.away("0.90x10 1.02x10")
    return pit


def widen(pit):
    pit.quote("MM5", "1.00x50 1.20x50", "A")


def test_an_older_customer_in_larger_units_does_not_cost_an_all_or_none_order_its_turn(narrow):
    older, whole = narrow.spread("CUST", "sell 1 @1.22", "2A-2B"), narrow.spread("CUST2", "sell 1 @0.61 AON")
    worse, buyer = narrow.spread("FIRM", "sell 5 @0.62"), narrow.spread("FIRM2", "buy 1 @0.63")
    assert buyer.filled == 0
    widen(narrow)
    assert (buyer.fills, filled(older, whole, worse)) == ({"0.61": 1}, [0, 1, 0])


def test_an_all_or_none_order_is_not_held_up_by_an_older_one_of_its_size_in_larger_units(narrow):
    larger, whole = narrow.spread("PRO", "sell 1 @1.20 AON", "2A-2B"), narrow.spread("CUST", "sell 2 @0.60 AON")
    bids = [narrow.spread(who, "buy 1 @0.60") for who in ("FIRM", "FIRM2")]
    assert filled(larger, whole, *bids) == [0, 0, 0, 0]
    widen(narrow)
    assert filled(larger, whole, *bids) == [0, 2, 1, 1]


def test_a_fill_or_kill_order_draws_no_one_past_a_customer_at_its_price(opened):
    """The COLA's order cannot use the customer's one unit, but the other bid can."""
    order, other = opened.spread("BD", "buy 10 @1.24", "2A-2B"), opened.spread("MM1", "buy 4 @0.65")
    whole, customer = opened.spread("FIRM", "sell 10 @0.60 FOK"), opened.spread("CUST", "sell 1 @0.60")
    opened.advance(500)
    assert filled(order, whole, other, customer) == [5, 10, 1, 1]


def test_an_all_or_none_order_does_not_reach_past_an_offer_that_an_older_bid_is_owed(opened):
    worse = opened.spread("FIRM", "sell 1 @1.24", "2A-2B")
    opened.spread("CUST", "sell 1 @0.60")
    older, whole = opened.spread("CUST", "buy 2 @1.89", "3A-3B"), opened.spread("CUST2", "buy 3 @0.63 AON")
    better = opened.spread("CUST", "sell 3 @1.10", "2A-2B")
    opened.advance(500)
    fills = [each.order for each in opened.seen(Report) if each.kind == "fill" and each.order.spread]
    assert fills.index(better.order) < fills.index(worse.order)
    assert filled(older, better, whole, worse) == [2, 3, 3, 1]


def test_offers_that_share_a_price_meet_an_all_or_none_bid_though_the_first_of_them_cannot(narrow):
    """The first offer's units do not suit the older customer, and the all-or-none bid must wait for that one."""
    older, whole = narrow.spread("CUST", "buy 1 @0.60"), narrow.spread("CUST2", "buy 3 @0.60 AON")
    firm = narrow.spread("FIRM", "buy 5 @0.60")
    narrow.spread("FIRM2", "sell 1 @1.20", "2A-2B")
    narrow.spread("FIRM3", "sell 4 @0.60")
    narrow.advance(500)
    widen(narrow)
    assert filled(older, whole, firm) == [1, 3, 2]


@pytest.mark.parametrize("freed", [False, True], ids=["arriving", "freed"])
def test_a_customer_in_larger_units_does_not_hide_the_next_from_an_all_or_none_orders_turn(narrow, freed):
    larger, older = narrow.spread("CUST", "sell 1 @1.22", "2A-2B"), narrow.spread("CUST2", "sell 1 @0.61")
    whole = narrow.spread("CUST3", "sell 1 @0.61 AON")
    if not freed:
        widen(narrow)
    narrow.spread("FIRM", "buy 1 @0.63")
    widen(narrow)
    assert filled(larger, older, whole) == [0, 1, 0]
