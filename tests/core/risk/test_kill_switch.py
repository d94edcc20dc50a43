"""The kill switch, and the order rate limits that trip it."""

import pytest

from fixpit_core.exchange import story
from fixpit_core.model.risk import FirmSettings, OrderRisk
from fixpit_core.model.settings import AwayMarket
from fixpit_core.state.events import Switched
from support.pit import filled, states
from support.refusals import refusal


def limit(pit, firm="CUST", **limits):
    pit.run(pit.exchange.set_risk, FirmSettings(firm, order_risk=OrderRisk(1000, **limits)))


def kill(pit, firm="CUST"):
    pit.run(pit.exchange.kill, firm, "operator", "a test")


def switches(pit):
    pit.advance(0)
    return [event.cause or "reset" for event in pit.seen(Switched)]


def test_everything_of_the_firms_goes_and_nothing_of_anothers(pit):
    pit.quote_legs()
    pit.open_strategy()
    pit.away("0.90x10 1.10x10", series="C")
    orders = [pit.order("CUST", text) for text in ("buy 5 @1.01", "buy 5 @1.02 AON GTC", "buy 5 stop=1.50")]
    orders += [pit.order("CUST", "buy 5 @1.10 FIND", "C"), pit.spread("CUST", "buy 5 @0.50")]
    orders += [pit.respond("CUST", "sell 5 @0.50"), pit.order("FLOOR", "buy 5 @1.01", on_behalf_of="CUST")]
    other = pit.order("FLOOR", "buy 5 @1.01")
    kill(pit)
    pit.advance(1000)
    assert {(order.state, order.code, order.filled) for order in orders} == {("cancelled", "KILL_SWITCH", 0)}
    assert "KILL_SWITCH: ask the operator" in story.tell(orders[0].order)[-1].text
    assert (other.state, pit.pbbo("B")) == ("open", "0.50x50 0.60x50")


def test_nothing_is_taken_until_the_firm_is_restored(pit):
    pit.quote("MM1", "1.00x10 1.10x10")
    kill(pit, "MM1")
    kill(pit, "MM1")
    assert pit.pbbo() == "- -"
    pit.end_day()
    pit.restart()
    assert {
        refusal(pit.order, "MM1", "buy 1 @1.00"),
        refusal(pit.order, "FLOOR", "buy 1 @1.00", on_behalf_of="MM1"),
        refusal(pit.spread, "MM1", "buy 1 @0.10"),
        refusal(pit.quote, "MM1", "1.00x10 -"),
        refusal(pit.cross, "qcc", "1.05", "CUST buy 1000", "BD sell 1000", by="MM1"),
        refusal(pit.exchange.reenter, "MM1", ""),
    } == {"KILL_SWITCH"}
    pit.run(pit.exchange.restore_firm, "MM1")
    assert pit.order("MM1", "buy 1 @1.00").state == "open"
    assert (switches(pit), pit.exchange.ledger.firms) == (["operator", "reset"], {})


def test_what_is_away_may_fill_and_the_rest_is_cancelled_on_its_return(pit):
    pit.run(pit.exchange.set_away_behaviour, AwayMarket("C", delay_ms=100, fill_percent=50))
    pit.away("1.00x10 1.10x10")
    order = pit.order("CUST", "buy 15 @1.10 FIND")
    pit.advance(200)
    kill(pit)
    assert (order.state, pit.pbbo()) == ("open", "- -")
    pit.advance(100)
    assert (order.state, order.code, order.venues) == ("cancelled", "KILL_SWITCH", {"C": 5})


def test_a_running_cross_runs_to_its_end(pit):
    pit.quote("MM1", "1.00x10 1.10x10")
    sides = pit.cross("solicitation", "1.05", "CUST buy 500", "BD sell 500")
    kill(pit, "FIRM")
    pit.advance(500)
    assert filled(*sides) == [500, 500]


@pytest.mark.parametrize(("ms", "trips"), [(999, True), (1000, False)])
def test_the_order_beyond_the_limit_is_refused_and_trips_the_switch(pit, ms, trips):
    limit(pit, orders=2)
    first = pit.order("CUST", "buy 1 @1.00")
    pit.advance(ms)
    pit.replace(first, "buy 2 @1.00")
    assert refusal(pit.order, "CUST", "buy 0 @1.00") == "BAD_QUANTITY"
    pit.order("CUST", "buy 1 @1.00")
    pit.restart(first)
    if trips:
        assert refusal(pit.order, "CUST", "buy 1 @1.00") == "KILL_SWITCH"
    else:
        pit.order("CUST", "buy 1 @1.00")
    assert (switches(pit), first.order.status) == ((["orders"], "cancelled") if trips else ([], "new"))


def test_each_side_of_a_cross_is_an_order(pit):
    limit(pit, "FIRM", orders=3)
    pit.cross("qcc", "1.05", "CUST buy 1000", "BD sell 1000")
    assert refusal(pit.cross, "qcc", "1.05", "CUST buy 1000", "BD sell 1000") == "KILL_SWITCH"


def test_contracts_beyond_the_limit_trip_it_once_the_order_has_traded(pit):
    limit(pit, contracts=10)
    pit.quote("MM1", "1.00x100 1.10x15")
    pit.order("CUST", "buy 10 @1.10")
    assert switches(pit) == []
    order = pit.order("CUST", "buy 20 @1.10")
    assert (order.filled, order.code, switches(pit)) == (5, "KILL_SWITCH", ["contracts"])


def test_an_away_fill_counts(pit):
    limit(pit, contracts=9)
    pit.run(pit.exchange.set_away_behaviour, AwayMarket("C", delay_ms=100))
    pit.away("1.00x10 1.10x10")
    orders = [pit.order("CUST", "buy 10 @1.10 FIND"), pit.order("CUST", "buy 1 @0.50")]
    pit.advance(300)
    assert states(*orders) == ["filled", "cancelled"]


@pytest.mark.parametrize(("contracts", "expected"), [(20, []), (19, ["contracts"])])
def test_a_spread_counts_each_leg(pit, contracts, expected):
    pit.quote_legs()
    pit.open_strategy()
    limit(pit, "FIRM", contracts=contracts)
    assert (pit.spread("FIRM", "buy 5 @1.40", "2A-2B").filled, switches(pit)) == (5, expected)


def test_the_trade_that_trips_it_elects_no_stop_that_is_entered_afterwards(pit):
    limit(pit, contracts=5)
    pit.quote("MM1", "1.00x100 1.10x100")
    only = pit.order("CUST", "buy 1 stop=2.00")
    pit.order("CUST", "buy 6 @1.10")
    stop = pit.order("CUST2", "buy 1 stop=1.05")
    assert (only.code, filled(stop)) == ("KILL_SWITCH", [0])


def test_a_stop_that_was_elected_with_the_one_that_trips_it_does_not_trade(pit):
    limit(pit, contracts=5)
    pit.quote("MM1", "1.00x100 1.10x100")
    stops = [pit.order("CUST", "buy 6 stop=1.10") for _ in range(2)]
    pit.order("BD", "buy 1 @1.10")
    assert (filled(*stops), stops[1].code) == ([6, 0], "KILL_SWITCH")


def test_one_that_a_halts_cross_trips_starts_no_coop_in_series_that_are_halting(pit):
    pit.order("MM1", "buy 1 @0.50")
    pit.open_strategy("B-C")
    resting = pit.spread("FIRM", "buy 1 @0.10", "B-C")
    limit(pit, "FIRM", contracts=100)
    pit.cross("solicitation", "1.10", "CUST buy 500", "BD sell 500", series="B")
    before = pit.notices("COOP")
    pit.halt()
    assert (states(resting), pit.notices("COOP")) == (["cancelled"], before)
