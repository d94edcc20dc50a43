"""How the price and risk protections meet a PIXL. A customer buys 100, stopped by a firm at 1.05."""

import pytest

from fixpit_core.model.risk import FirmSettings, OrderRisk, QuoteRisk
from support.pit import states
from support.refusals import refusal


@pytest.fixture
def pit(protected):
    pit = protected(anti_internalization=True, trade_range_cents=1)
    pit.away("1.00x10 1.10x10")
    return pit


def test_a_market_maker_may_meet_itself_in_the_auction(pit):
    agency, _ = pit.pixl("1.05", "MM buy 100", by="MM1")
    pit.quote("MM1", "- 1.04x30")
    pit.advance(100)
    assert agency.fills == {"1.04": 30, "1.05": 70}


def test_a_quote_that_the_auction_trades_is_counted_and_purged_after_it(pit):
    pit.run(pit.exchange.set_risk, FirmSettings("MM1", QuoteRisk(1000, volume=30)))
    pit.quote("MM1", "0.50x5 0.60x5", "B")
    agency, _ = pit.pixl("1.05")
    pit.quote("MM1", "- 1.04x30")
    pit.advance(100)
    assert (agency.filled, pit.pbbo("B")) == (100, "- -")


def test_a_kill_takes_a_response_but_the_pair_runs_to_its_end_and_cannot_be_improved(pit):
    agency, initiating = pit.pixl("1.05")
    response = pit.order("MM1", "sell 50 @1.03", auction_id=pit.auction_id())
    for firm in ("MM1", "FIRM"):
        pit.run(pit.exchange.kill, firm, "operator", "a test")
    assert refusal(pit.replace, initiating, "sell 100 @1.04") == "KILL_SWITCH"
    pit.advance(100)
    assert (agency.fills, response.filled) == ({"1.05": 100}, 0)
    assert refusal(pit.pixl, "1.05") == "KILL_SWITCH"


@pytest.mark.parametrize(("contracts", "state"), [(200, "open"), (199, "cancelled")])
def test_both_sides_count_towards_a_rate_limit(pit, contracts, state):
    pit.run(pit.exchange.set_risk, FirmSettings("FIRM", order_risk=OrderRisk(1000, contracts=contracts)))
    resting = pit.order("FIRM", "buy 1 @0.50", "B")
    pit.pixl("1.05")
    pit.advance(100)
    assert states(resting) == [state]


def test_the_trade_range_does_not_confine_the_agency_order(pit):
    agency, _ = pit.pixl("1.05")
    pit.order("BD", "sell 10 @1.01")
    pit.advance(100)
    assert agency.fills == {"1.01": 10, "1.05": 90}
