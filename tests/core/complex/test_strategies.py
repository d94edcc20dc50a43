"""Rule 1080.07(a) and (b): what a strategy is, and who may send what."""

import pytest

from fixpit_core.complex.strategy import find_strategy, legs_of
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.terms import Leg
from support.pit import SERIES, states
from support.spreads import NAMES, SpreadPit, legs


@pytest.mark.parametrize(("written", "scale"), [("A-B", 1), ("-B+A", 1), ("B-A", -1), ("3A-3B", 3), ("2B-2A", -2)])
def test_however_written_it_is_one_strategy(opened, written, scale):
    assert find_strategy(opened.exchange.listings, legs(written)) == (opened.strategy("A-B"), scale)


def test_the_canonical_form_is_calls_puts_stock_with_the_first_leg_bought():
    book = SpreadPit().strategy("200STOCK+2PUT+4B-2A")
    assert [(NAMES[leg.symbol], leg.side * leg.ratio) for leg in legs_of(book.symbol)] == [
        ("A", 1),
        ("B", -2),
        ("PUT", -1),
        ("STOCK", -100),
    ]


@pytest.mark.parametrize(
    "written", ["A-3B", "3A-B", "2A-3B", "A+B+C-PUT-PUTB-PUTC", "8A-100STOCK", "4A+4B-100STOCK", "8MINI-10STOCK"]
)
def test_conforming_ratios_are_accepted(written):
    assert SpreadPit().spread("FIRM", "buy 1 @0.00", written).state == "open"


@pytest.mark.parametrize(
    ("written", "refusal"),
    [
        ("A-4B", "NONCONFORMING_RATIO: leg 2"),
        ("10A-3B+5C", "NONCONFORMING_RATIO: leg 1"),
        ("9A-100STOCK", "NONCONFORMING_RATIO: leg 2"),
        ("5A+4B-100STOCK", "NONCONFORMING_RATIO: leg 3"),
        ("9MINI-10STOCK", "NONCONFORMING_RATIO: leg 2"),
        ("A", "BAD_LEG_COUNT"),
        ("A+B+C-PUT-PUTB-PUTC+100STOCK", "BAD_LEG_COUNT"),
        ("A-0B", "BAD_LEG: leg 2"),
        ("A-A", "DUPLICATE_LEG: leg 2"),
        ("A+100STOCK-100STOCK", "DUPLICATE_LEG: leg 3"),
        ("A-NICKEL", "MIXED_CLASSES: leg 2"),
        ("A-MINI", "MIXED_CLASSES: leg 2"),
        ("NICKEL-100STOCK", "MIXED_CLASSES: leg 2"),
        ("A-XYZ301220C00999000", "UNKNOWN_SERIES: leg 2"),
    ],
)
def test_a_bad_strategy_is_refused_with_its_leg_and_cause(written, refusal):
    pit = SpreadPit()
    with pytest.raises(Refusal, match=f"^{refusal}"):
        pit.spread("FIRM", "buy 1 @0.00", written)
    assert (pit.events, pit.exchange.listings.classes["XYZ"].strategies) == ([], {})


def test_only_stock_is_marked_short():
    with pytest.raises(Refusal, match=r"^BAD_LEG: leg 2"):
        find_strategy(SpreadPit().exchange.listings, (Leg(SERIES["A"], 1, 1), Leg(SERIES["B"], -1, 1, mark="short")))


def test_the_cpbbo_comes_from_the_legs_pbbo_alone(opened):
    opened.away("1.05x10 1.15x10")
    opened.order("CUST", "buy 500 @1.10 AON")
    opened.spread("FIRM", "buy 1 @0.50")
    assert [opened.cpbbo(written) for written in ("A-B", "A-2B", "A-C")] == ["0.40 0.70", "-0.20 0.20", "- -"]


def test_the_cpbbo_takes_the_stock_at_its_national_quote(quoted):
    quoted.stock("10.00", "10.10")
    assert [quoted.cpbbo("A-100STOCK"), quoted.cpbbo("A+50STOCK")] == ["-9.10 -8.80", "6.00 6.25"]


@pytest.mark.parametrize("price", ["0.07", "0.00", "-0.07"])
def test_net_prices_are_debit_even_or_credit(quoted, price):
    quoted.open_strategy("A-2B")
    quoted.spread("MM1", f"sell 5 @{price}", "A-2B")
    assert quoted.spread("FIRM", f"buy 5 @{price}", "A-2B").fills == {price: 5}


def test_net_and_leg_prices_are_in_pennies_in_a_nickel_class(pit):
    pit.quote("MM5", "1.00x10 1.10x10", "NICKEL")
    pit.quote("MM5", "0.50x10 0.60x10", "NICKELB")
    buyer = pit.spread("FIRM", "buy 5 @0.52", "NICKEL-NICKELB")
    pit.spread("MM1", "sell 5 @0.52", "NICKEL-NICKELB")
    pit.advance(500)
    assert buyer.fills == {"0.52": 5}


def test_an_inverted_order_trades_in_its_own_terms(opened):
    resting, incoming = opened.spread("FIRM", "buy 10 @0.55"), opened.spread("MM1", "buy 10 @-0.50", "B-A")
    assert (resting.fills, incoming.fills) == ({"0.55": 10}, {"-0.55": 10})
    assert resting.legs == incoming.legs


def test_an_order_trades_in_whole_units_as_written(opened):
    resting = opened.spread("MM1", "sell 7 @0.55")
    assert (opened.spread("FIRM", "buy 10 @1.11", "2A-2B").fills, resting.filled) == ({"1.10": 3}, 6)


def test_footnote_101_all_or_none_is_not_for_broker_dealers(opened):
    with pytest.raises(Refusal, match=r"^AON_NOT_ALLOWED"):
        opened.spread("BD", "buy 10 @0.40 AON")
    assert states(*(opened.spread(who, "buy 10 @0.40 AON") for who in ("CUST", "PRO"))) == ["open"] * 2


def test_a_complex_order_is_neither_a_stop_nor_an_iso(opened):
    with pytest.raises(Refusal, match=r"^ISO_NOT_ALLOWED"):
        opened.spread("BD", "buy 10 @0.40 ISO")
    order = opened.build_spread("BD", "buy 10 @0.40")
    order.stop_cents = 45
    with pytest.raises(Refusal, match=r"^STOP_NOT_ALLOWED"):
        opened.exchange.submit(order)


@pytest.mark.parametrize("capacity", ["market-maker", "away-market-maker", "firm", "joint-back-office"])
def test_a_floor_broker_sends_ioc_for_market_makers_and_firms(opened, capacity):
    assert opened.spread("FLOOR", "buy 5 @0.70 IOC", capacity=capacity, on_behalf_of="MM1").fills == {"0.70": 5}


@pytest.mark.parametrize("capacity", ["customer", "professional", "broker-dealer"])
def test_a_floor_broker_sends_no_ioc_for_anyone_else(opened, capacity):
    with pytest.raises(Refusal, match=r"^FLOOR_IOC_NOT_ALLOWED"):
        opened.spread("FLOOR", "buy 5 @0.40 IOC", capacity=capacity)
    assert opened.spread("FLOOR", "buy 5 @0.40", capacity=capacity).state == "open"
