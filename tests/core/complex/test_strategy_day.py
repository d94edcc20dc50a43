"""Strategies through halts, the end of the day and restarts."""

import pytest

from fixpit_core.model.settings import AwayMarket
from fixpit_core.snapshot.restore import restore
from fixpit_core.snapshot.save import save
from fixpit_core.state.events import Notice
from support.pit import filled, states


def test_a_strategy_reopens_by_a_coop_after_a_halt(opened):
    opened.halt()
    orders = [opened.spread("CUST", "buy 10 @0.60"), opened.spread("BD", "sell 10 @0.50")]
    opened.advance(500)
    assert (filled(*orders), opened.spread("FIRM", "buy 1 @0.60 IOC").code) == ([0, 0], "NOT_OPEN")
    opened.open()
    opened.advance(500)
    assert [order.fills for order in orders] == [{"0.55": 10}] * 2


def test_a_strategy_that_had_opened_gets_a_coop_even_with_no_orders(opened):
    opened.halt()
    opened.open()
    assert len(opened.spread_notices("COOP")) == 2


@pytest.mark.parametrize("auction", ["COOP", "COLA"])
def test_a_halt_in_one_leg_ends_an_auction_without_a_trade(quoted, auction):
    if auction == "COLA":
        quoted.open_strategy()
    interest = [quoted.spread("CUST", "buy 10 @0.60"), quoted.respond("MM1", "sell 10 @0.55")]
    interest += [quoted.spread("BD", "sell 10 @0.55 IOC")]
    quoted.run(quoted.exchange.day.halt_series, [quoted.book("B")])
    quoted.advance(500)
    assert (filled(*interest), states(*interest)) == ([0] * 3, ["open", "cancelled", "cancelled"])


def test_the_day_ends_auctions_expires_day_orders_and_reopens_gtc_by_a_coop(opened):
    day, gtc = opened.spread("FIRM", "buy 5 @0.45"), opened.spread("FIRM", "buy 5 @0.45 GTC")
    auctioned = opened.spread("CUST", "buy 10 @0.60")
    opened.respond("MM1", "sell 10 @0.55")
    opened.end_day()
    assert (states(day, gtc, auctioned), len(opened.spread_notices("COOP"))) == (["expired", "open", "filled"], 2)
    opened.respond("MM1", "sell 5 @0.45")
    opened.advance(500)
    assert gtc.fills == {"0.45": 5}


def test_an_empty_strategy_is_forgotten_overnight(opened):
    opened.end_day()
    assert (opened.exchange.listings.classes["XYZ"].strategies, opened.book("A").strategies) == ({}, {})


def test_the_cbook_survives_a_restart(opened):
    orders = [opened.spread("CUST", "buy 10 @0.40 AON"), opened.spread("CUST2", "sell 5 @-0.80", "2B-2A")]
    opened.restart(*orders)
    opened.spread("FIRM", "sell 14 @0.40")
    assert filled(*orders) == [10, 2]
    opened.quote("MM5", "0.80x50 0.90x50")
    assert orders[1].fills == {"-0.80": 5}


def test_the_opening_delay_and_a_coop_survive_a_restart(new_pit):
    pit = new_pit(timers={"coop_delay_ms": 1000})
    order = pit.spread("FIRM", "buy 10 @0.60")
    pit.restart(order)
    pit.advance(1000)
    pit.respond("MM1", "sell 10 @0.50 SWEEP")
    pit.restart(order)
    pit.advance(500)
    assert order.fills == {"0.55": 10}


def test_a_cola_survives_a_restart(opened):
    opened.spread("MM2", "sell 5 @0.62")
    order = opened.spread("CUST", "buy 15 @0.65")
    opened.respond("MM1", "sell 5 @0.60")
    opened.spread("CUST2", "sell 5 @0.50")
    opened.advance(300)
    opened.restart(order)
    opened.advance(200)
    assert order.fills == {"0.55": 5, "0.60": 5, "0.62": 5}


def test_solicitations_survive_a_restart(quoted):
    spread, _ = quoted.solicit("0.65")
    quoted.respond("MM1", "sell 1000 @0.60")
    single, _ = quoted.cross("solicitation", "1.10", "CUST buy 500", "BD sell 500")
    quoted.order("MM1", "sell 500 @1.09", auction_id=quoted.auction_id())
    quoted.restart(spread, single)
    quoted.advance(500)
    assert (spread.fills, single.fills) == ({"0.60": 1000}, {"1.09": 500})


def test_a_cola_whose_order_is_cancelled_and_forgotten_is_saved_as_it_is_restored(opened):
    order = opened.spread("CUST", "buy 15 @0.65")
    order_id, order_index = order.order.id, opened.exchange.order_index
    opened.cancel(order)
    order_index.kept = len(order_index.finished)
    for _ in range(order_index.kept):
        opened.order("BD", "buy 1 @0.01 IOC", "C")
    assert order_id not in order_index.orders
    saved = save(opened.exchange)
    assert saved.auctions[-1].outcome == ""
    assert save(restore(saved, opened.exchange.settings)) == saved


def test_a_strategy_reopens_the_next_day_though_nothing_in_its_legs_has_changed(pit):
    pit.spread("CUST", "buy 1 @0.10 GTC")
    pit.order("CUST", "buy 1 @0.10 GTC", "A")
    pit.order("CUST", "buy 1 @0.10 GTC", "B")
    pit.end_day()
    pit.advance(500)
    assert pit.strategy().state == "open"


def test_a_route_written_off_at_the_close_does_not_make_a_strategy_trade(opened):
    """The two orders cross outside the cPBBO, so the quotes' going would give them leg prices."""
    opened.run(opened.exchange.set_away_behaviour, AwayMarket("C", response="none"))
    opened.away("1.02x10 1.10x10")
    opened.order("CUST", "buy 10 @1.10 FIND")
    opened.advance(200)
    crossed = [opened.spread("FIRM", "buy 5 @0.30"), opened.spread("PRO", "sell 5 @0.20 AON")]
    opened.advance(500)
    opened.end_day()
    assert (filled(*crossed), states(*crossed)) == ([0, 0], ["expired", "expired"])


@pytest.mark.parametrize("restarts", [False, True])
def test_coops_start_in_the_order_of_their_timers_whatever_else_ends_then(new_pit, restarts):
    pit = new_pit(timers={"coop_delay_ms": 200})
    pit.halt()
    pit.open()
    pit.away("0.10x10 0.50x10", series="C")
    pit.order("CUST", "buy 1 @0.50 FIND", "C")
    for written in ("A-B", "A-C"):
        pit.spread("FIRM", "buy 1 @0.01", written)
    if restarts:
        pit.restart()
    pit.advance(200)
    running = pit.exchange.ledger.auctions.values()
    assert [auction.symbol[-6:] for auction in running] == ["105000", "110000"]


@pytest.mark.parametrize("restart", [False, True])
def test_strategies_whose_legs_open_together_keep_their_order_over_a_restart(pit, restart):
    """A is open already. Its strategies have seen it as it is, which a restored exchange does not know."""
    pit.run(pit.exchange.day.halt_series, [pit.book("B"), pit.book("C")])
    strategies = ["A-C", "A-2B", "B-C"]
    for written in strategies:
        pit.spread("CUST", "buy 1 @0.01", written)
    pit.order("CUST", "buy 1 @0.10", "A")
    if restart:
        pit.restart()
    pit.open()
    pit.advance(500)
    assert [notice.book for notice in pit.seen(Notice)] == [pit.strategy(written) for written in strategies]
