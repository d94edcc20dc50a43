import pytest

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.series import parse_osi
from fixpit_core.model.settings import PriceProtections
from support.refusals import refusal
from support.spreads import SpreadPit

CODE = "STRATEGY_PRICE_PROTECTION"
LATER, ODD = "XYZ310117C00100000", "XYZ301220C00112500"


@pytest.fixture
def pit():
    pit = SpreadPit(protections=PriceProtections(strategy_price_cents=10))
    pit.exchange.list_series([parse_osi(LATER), parse_osi(ODD)])
    return pit


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize(
    ("written", "edge", "beyond"),
    [
        ("A-B", "5.10", "5.11"),
        ("A-B", "-0.10", "-0.11"),
        ("B-A", "-5.10", "-5.11"),
        ("B-A", "0.10", "0.11"),
        ("3A-3B", "15.30", "15.31"),
        (f"C-{ODD}", "2.60", "2.61"),
        ("PUTC-PUT", "10.10", "10.11"),
        ("PUTC-PUT", "-0.10", "-0.11"),
        ("A-2B+C", "5.10", "5.11"),
        ("PUT-2PUTB+PUTC", "-0.10", "-0.11"),
        ("A-B+PUTB-PUT", "5.10", "5.11"),
        ("A-B+PUTB-PUT", "-0.10", "-0.11"),
        (f"{LATER}-A", "-0.10", "-0.11"),
    ],
)
def test_a_spread_may_be_the_allowance_beyond_its_worth(pit, side, written, edge, beyond):
    with pytest.raises(Refusal, match=f"{CODE}: {beyond} is .*, {edge};"):
        pit.spread("CUST", f"{side} 1 @{beyond}", written)
    assert pit.spread("CUST", f"{side} 1 @{edge}", written).state == "open"


@pytest.mark.parametrize(
    "written", ["A-2B", "A+B", "A-PUTB", f"{LATER}-B", f"A-2B+{ODD}", "A-B+PUTC-PUT", "A-B+PUT-PUTB", "A-B-100STOCK"]
)
def test_other_strategies_have_no_bounds(pit, written):
    assert [pit.spread("CUST", f"buy 1 @{price}", written).state for price in ("-99", "99")] == ["open"] * 2


def test_a_time_spread_has_no_ceiling(pit):
    assert pit.spread("CUST", "buy 1 @99.00", f"{LATER}-A").state == "open"


def test_a_replace_a_cross_and_a_response_are_checked(pit):
    assert refusal(pit.replace_spread, pit.spread("CUST", "buy 1 @1.00"), "buy 1 @5.11") == CODE
    assert refusal(pit.solicit, "5.11") == refusal(pit.respond, "MM1", "sell 1 @-0.11") == CODE


@pytest.mark.parametrize("who", ["FIRM", "CUST"], ids=["at-once", "after-a-cola"])
@pytest.mark.parametrize(
    ("side", "a", "b", "next_a", "edge"),
    [("buy", "- 6.10x1", "1.00x9 -", "- 6.11x1", "5.10"), ("sell", "0.90x1 -", "- 1.00x9", "0.89x1 -", "-0.10")],
)
def test_a_market_order_legs_only_as_far_as_the_allowance(pit, who, side, a, b, next_a, edge):
    pit.open_strategy()
    pit.quote_legs(a, b)
    pit.quote("MM1", next_a)
    order = pit.spread(who, f"{side} 2")
    pit.advance(500)
    assert (order.fills, order.code) == ({edge: 1}, CODE)
