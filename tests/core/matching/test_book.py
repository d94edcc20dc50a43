"""Order types, the checks on entry, and price priority."""

from datetime import date

import pytest

from fixpit_core.state.events import Report
from support.pit import Pit, filled, states
from support.refusals import refusal


def test_an_order_takes_the_best_prices_first_at_the_resting_price(pit):
    far, near = pit.order("BD", "sell 10 @1.12"), pit.order("BD", "sell 10 @1.10")
    buyer = pit.order("CUST", "buy 15 @1.20")
    assert buyer.fills == {"1.10": 10, "1.12": 5}
    assert (filled(near, far), states(buyer, near, far)) == ([10, 5], ["filled", "filled", "open"])
    assert pit.pbbo() == "- 1.12x5"


def test_a_better_price_outranks_a_customer(pit):
    customer, firm = pit.order("CUST", "sell 10 @1.11"), pit.order("FIRM", "sell 10 @1.10")
    pit.order("BD", "buy 10 @1.11")
    assert filled(customer, firm) == [0, 10]


def test_each_contra_gets_its_own_pair_of_reports(pit):
    pit.order("CUST", "sell 4 @1.10")
    pit.order("CUST2", "sell 6 @1.10")
    pit.events.clear()
    pit.order("BD", "buy 10 @1.10")
    assert [(r.order.firm, r.kind, r.last_quantity, r.status, r.liquidity) for r in pit.seen(Report)] == [
        ("BD", "new", 0, "new", ""),
        ("BD", "fill", 4, "partial", "taker"),
        ("CUST", "fill", 4, "filled", "maker"),
        ("BD", "fill", 6, "filled", "taker"),
        ("CUST2", "fill", 6, "filled", "maker"),
    ]


@pytest.mark.parametrize(
    ("order", "code"),
    [("buy 10 @1.10 IOC", "IOC_REMAINDER"), ("buy 10 @1.10 ISO", "IOC_REMAINDER"), ("buy 10", "NO_LIQUIDITY")],
)
def test_remainders_that_do_not_rest(pit, order, code):
    pit.order("CUST", "sell 4 @1.10")
    buyer = pit.order("FIRM", order)
    assert (buyer.filled, buyer.state, buyer.code, pit.pbbo()) == (4, "cancelled", code, "- -")


def test_fill_or_kill_is_open_to_anyone_and_may_span_prices(pit):
    pit.order("CUST", "sell 4 @1.10")
    pit.order("BD", "sell 4 @1.11")
    killed, done = pit.order("FIRM", "buy 9 @1.11 FOK"), pit.order("FIRM", "buy 8 @1.11 FOK")
    assert (killed.fills, killed.code, done.fills) == ({}, "NOT_FILLED", {"1.10": 4, "1.11": 4})


def test_fill_or_kill_does_not_count_what_lies_beyond_the_abbo(pit):
    pit.away("- 1.10x10")
    pit.order("BD", "sell 4 @1.10")
    pit.order("BD", "sell 4 @1.11")
    assert (pit.order("FIRM", "buy 8 @1.11 FOK").state, pit.trades()) == ("cancelled", [])


def test_a_firm_may_trade_with_itself(pit):
    pit.order("FIRM", "sell 5 @1.10")
    assert pit.order("FIRM", "buy 5 @1.10").fills == {"1.10": 5}


def test_market_maker_orders_need_an_assignment(pit):
    assert refusal(pit.order, "MM9", "buy 1 @1.00") == "NOT_ASSIGNED"
    assert refusal(pit.order, "FLOOR", "buy 1 @1.00", capacity="market-maker", on_behalf_of="MM9") == "NOT_ASSIGNED"
    assert pit.order("FLOOR", "buy 1 @1.00", capacity="market-maker", on_behalf_of="MM1").state == "open"
    assert refusal(pit.order, "FIRM", "buy 1 @1.00", capacity="market-maker", on_behalf_of="MM1") == "NOT_ASSIGNED"


@pytest.mark.parametrize("side", ["buy", "sell"])
def test_the_increment_widens_at_three_dollars(side):
    pit = Pit()
    assert states(*(pit.order("CUST", f"{side} 1 @{price}", "NICKEL") for price in ("2.95", "3.10"))) == ["open"] * 2
    for price in ("2.97", "3.05"):
        assert refusal(pit.order, "CUST", f"{side} 1 @{price}", "NICKEL") == "BAD_INCREMENT"


@pytest.mark.parametrize(
    ("order", "terms", "code"),
    [
        ("buy 0 @1.00", {}, "BAD_QUANTITY"),
        ("buy 1000001 @1.00", {}, "BAD_QUANTITY"),
        ("buy 1 @0.00", {}, "BAD_PRICE"),
        ("sell 1 @-1.00", {}, "BAD_PRICE"),
        ("buy 1 ISO", {}, "ISO_NEEDS_LIMIT"),
        ("buy 1 stop=1.00 OPG", {}, "BAD_TIME_IN_FORCE"),
        ("buy 1 @1.00 GTD", {}, "BAD_EXPIRE_DATE"),
        ("buy 1 @1.00 GTD", {"expire_date": date(2030, 6, 2)}, "BAD_EXPIRE_DATE"),
    ],
)
def test_a_refused_order_changes_nothing(order, terms, code):
    pit = Pit()
    assert refusal(pit.order, "CUST", order, **terms) == code
    assert (pit.exchange.take_events(), pit.exchange.order_index.orders) == ([], {})


def test_a_repeated_clordid_is_refused_and_leaves_the_first_order_alone(pit):
    first = pit.order("CUST", "buy 1 @1.00")
    repeat, elsewhere = pit.build("CUST", "buy 2 @1.01"), pit.build("CUST2", "buy 3 @1.00")
    repeat.cl_ord_id = elsewhere.cl_ord_id = first.ids[0]
    assert refusal(pit.run, pit.exchange.submit, repeat) == "DUPLICATE_ID"
    pit.exchange.reject(first.owner, first.ids[0], "DUPLICATE_ID")
    pit.run(pit.exchange.submit, elsewhere)
    assert pit.pbbo() == "1.00x4 -"
    pit.cancel(first)
    assert pit.pbbo() == "1.00x3 -"


def test_a_rejected_order_uses_up_its_clordid(pit):
    order = pit.build("CUST", "buy 1 @1.00")
    pit.exchange.reject(order.owner, order.cl_ord_id, "BAD_PRICE")
    assert refusal(pit.run, pit.exchange.submit, order) == "DUPLICATE_ID"


def test_a_session_has_a_limit_on_open_orders(new_pit):
    pit = new_pit(max_open_orders=1)
    first = pit.order("CUST", "buy 1 @1.00")
    assert refusal(pit.order, "CUST", "buy 1 @1.00") == "TOO_MANY_ORDERS"
    pit.cancel(first)
    assert pit.order("CUST", "buy 1 @1.00").state == "open"
