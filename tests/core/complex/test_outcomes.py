"""The words in which a strategy's refusals and endings are given."""

import pytest

from fixpit_core.complex.strategy import legs_of
from fixpit_core.state.events import Concluded, Trade
from support.refusals import refusal


@pytest.mark.parametrize(("price", "outcome"), [("0.55", "traded"), ("0.56", "no-trade")])
def test_a_coop_says_whether_it_traded(quoted, price, outcome):
    quoted.spread("FIRM", "buy 5 @0.55")
    quoted.spread("MM1", f"sell 5 @{price}")
    quoted.advance(500)
    assert [ending.outcome for ending in quoted.seen(Concluded)] == [outcome]


def test_a_sweep_of_size_zero_says_that_it_only_removed_the_earlier_one(opened):
    opened.spread("CUST", "buy 5 @0.55")
    sweeps = [opened.respond("MM1", f"sell {size} @0.55 SWEEP") for size in (5, 0)]
    assert [sweep.code for sweep in sweeps] == ["SWEEP_REPLACED", "SWEEP_REMOVED"]


def test_one_leg_of_a_complex_trade_cannot_be_busted(opened):
    opened.spread("FIRM", "buy 5 @0.55")
    opened.spread("MM1", "sell 5 @0.55")
    assert refusal(opened.exchange.correct_trade, opened.seen(Trade)[0].id, 0, None) == "COMPLEX_TRADE"


def test_a_symbol_that_spells_no_legs_is_no_strategy():
    assert refusal(legs_of, "B1-XYZ301220C00100000_X") == "UNKNOWN_STRATEGY"
