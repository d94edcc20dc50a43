"""Leg prices and spread priority (Rule 1080.07(c)(iii); footnotes 108-111 of SR-Phlx-2015-49)."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fixpit_core.complex.leg_markets import LegMarkets
from fixpit_core.complex.leg_prices import LegPricer
from fixpit_core.model.prices import dollars
from support.pit import filled
from support.spreads import NAMES, SpreadPit


def meet(pit, price, written="A-B"):
    """Two all-or-none orders, which cannot leg, at one price. Returns the buyer."""
    pit.spread("CUST", f"sell 5 @{price} AON", written)
    buyer = pit.spread("CUST2", f"buy 5 @{price} AON", written)
    pit.advance(500)
    return buyer


def test_a_spread_has_priority_over_non_customers_at_the_cpbbo(quoted):
    quoted.order("PRO", "sell 10 @1.20")
    assert meet(quoted, "0.70").legs == ["A 5 @1.20", "B 5 @0.50"]


@pytest.mark.parametrize("price", ["0.39", "0.71"])
def test_no_leg_trades_outside_its_pbbo(quoted, price):
    assert meet(quoted, price).fills == {}


@pytest.mark.parametrize(("price", "fills"), [("0.90", {}), ("0.89", {"0.89": 5})])
def test_example_one_customer_in_four_legs_calls_for_a_better_price(quoted, price, fills):
    quoted.quote("MM5", "0.30x50 0.40x50", "C")
    quoted.quote("MM5", "0.20x50 0.30x50", "PUT")
    quoted.order("CUST3", "buy 1 @0.20", "PUT")
    assert quoted.cpbbo("A-B+C-PUT") == "0.40 0.90"
    assert meet(quoted, price, "A-B+C-PUT").fills == fills


def test_any_option_leg_may_be_the_one_that_betters_its_market(pit):
    pit.quote("MM5", "0.50x50 0.60x50", "B")
    customers = pit.order("CUST3", "buy 1 @1.19"), pit.order("CUST3", "sell 1 @1.20")
    assert (meet(pit, "0.65").fills, filled(*customers)) == ({"0.65": 5}, [0, 0])


def test_a_legs_hidden_price_bounds_it(quoted):
    quoted.away("1.15x10 1.30x10")
    quoted.order("BD", "sell 10 @1.10")
    assert (quoted.pbbo(), quoted.internal_pbbo()) == ("1.00x50 1.16x10", "1.00x50 1.15x10")
    assert meet(quoted, "0.66").fills == {}


def test_a_net_price_that_no_penny_legs_make_does_not_trade(pit):
    pit.quote_legs("1.00x50 1.01x50", "0.50x50 0.51x50")
    assert pit.cpbbo("2A-3B") == "0.47 0.52"
    assert meet(pit, "0.48", "2A-3B").fills == {}


@pytest.mark.parametrize(("price", "fills"), [("0.02", {"0.02": 5}), ("0.01", {})])
def test_an_empty_market_bounds_nothing_but_no_leg_is_below_a_penny(price, fills):
    assert meet(SpreadPit(), price, "A+B").fills == fills


@pytest.mark.parametrize(("offerer", "fills"), [("BD", {"-8.80": 5}), ("CUST3", {})])
def test_stock_and_one_option_yield_only_to_a_customer(quoted, offerer, fills):
    quoted.stock("10.00", "10.10")
    quoted.order(offerer, "sell 1 @1.20")
    assert meet(quoted, "-8.80", "A-100STOCK").fills == fills


def test_a_better_stock_price_does_not_pass_a_customer_in_the_option(pit):
    pit.stock("10.00", "10.10")
    pit.order("CUST3", "buy 1 @1.19")
    pit.order("CUST3", "sell 1 @1.20")
    assert meet(pit, "-8.85", "A-100STOCK").fills == {}


@pytest.mark.parametrize(("price", "fills"), [("-9.30", {}), ("-9.35", {"-9.35": 5})])
def test_stock_and_two_options_pass_a_customer_if_one_option_improves(pit, price, fills):
    pit.stock("10.00", "10.00")
    pit.quote("MM5", "0.50x50 0.60x50", "B")
    pit.order("CUST3", "buy 1 @1.19")
    pit.order("CUST3", "sell 1 @1.20")
    assert meet(pit, price, "A-B-100STOCK").fills == fills


def test_prices_far_from_the_middle_of_a_wide_market_are_found():
    pit = SpreadPit()
    pit.quote_legs("1.00x5 3.00x5", "0.50x5 0.51x5")
    pit.stock("10.00", "10.01")
    book = pit.strategy("A-B-10000STOCK")
    pricer = LegPricer(LegMarkets(book))
    assert [net for net in range(-100_051, -99_749) if pricer.prices(net * book.ticks_per_cent) is None] == []


# (signed ratio, bid, width, whether a customer is on the bid, and on the offer)
_OPTION = st.tuples(
    st.sampled_from([3, 4, 5, 7, 9, -3, -4, -6, -8, -9]),
    st.integers(1, 300),
    st.integers(1, 5),
    st.booleans(),
    st.booleans(),
)
_STOCK = st.tuples(st.sampled_from([450, -500, 537, -1000, 5000]), st.integers(900, 1000), st.integers(0, 6))


def _allowed(markets, prices):
    """Spread priority, from its wording: on a side of the cPBBO with a customer, an option leg betters its market."""
    for side in (1, -1):
        tops = [
            (bid, on_bid) if side * ratio > 0 else (bid + width, on_offer)
            for ratio, bid, width, on_bid, on_offer in markets
        ]
        at_every_top = all(cents == top for cents, (top, _) in zip(prices, tops, strict=False))
        if at_every_top and any(customer for _, customer in tops):
            return False
    return True


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.lists(_OPTION, min_size=1, max_size=4), st.none() | _STOCK)
def test_leg_prices_are_found_whenever_some_exist(options, stock):
    pit, stock = SpreadPit(), stock or (None if len(options) > 1 else (-500, 1000, 3))
    written = ""
    for name, (ratio, bid, width, on_bid, on_offer) in zip(("A", "B", "C", "PUT"), options, strict=False):
        pit.order("CUST" if on_bid else "BD", f"buy 1 @{dollars(bid)}", name)
        pit.order("CUST" if on_offer else "BD", f"sell 1 @{dollars(bid + width)}", name)
        written += f"{ratio:+}{name}"
    if stock:
        pit.stock(dollars(stock[1]), dollars(stock[1] + stock[2]))
        written += f"{stock[0]:+}STOCK"
    book = pit.strategy(written)
    weights = [leg.side * leg.ratio * (1 if NAMES[leg.symbol] == "STOCK" else 100) for leg in book.legs]

    solutions = {}
    for prices in itertools.product(*(range(m[1], m[1] + m[2] + 1) for m in [*options, *([stock] if stock else [])])):
        total = sum(weight * cents for weight, cents in zip(weights, prices, strict=True))
        if total % 100 == 0 and _allowed(options, prices):
            solutions.setdefault(total // 100, []).append(list(prices))
    ticks, pricer = book.ticks_per_cent, LegPricer(LegMarkets(book))
    for net in range(book.cpbbo_cents(1, ticks) // ticks - 2, book.cpbbo_cents(-1, ticks) // ticks + 3):
        found = pricer.prices(net * ticks)
        if stock and net not in solutions:
            assert (found is not None) == _fine_stock_makes(net, weights, options, stock)
        elif not (stock and found[-1] % 100):
            assert (found and [price // 100 for price in found]) in solutions.get(net, [None])
        if found:
            assert _allowed(options, [price // 100 for price in found])
            assert abs(sum(w * p for w, p in zip(weights, found, strict=True)) - 10_000 * net) <= abs(weights[-1]) / 2


def _fine_stock_makes(net, weights, options, stock):
    for prices in itertools.product(*(range(m[1], m[1] + m[2] + 1) for m in options)):
        rest = 100 * net - sum(weight * cents for weight, cents in zip(weights, prices, strict=False))
        if _allowed(options, prices) and stock[1] <= rest / weights[-1] <= stock[1] + stock[2]:
            return True
    return False
