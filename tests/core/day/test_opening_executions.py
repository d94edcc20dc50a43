"""What trades as a series opens, where all-or-none orders or a Route Timer are in the way."""

from fixpit_core.state.events import Trade
from support.pit import filled


def test_the_volume_shrinks_to_what_all_or_none_orders_can_make_up(pit):
    pit.halt()
    bids = [pit.order("CUST", "buy 10 @1.10 AON") for _ in range(2)]
    offer = pit.order("FIRM", "sell 15 @1.10")
    pit.open()
    assert filled(*bids, offer) == [10, 0, 10]
    assert [trade.mechanism for trade in pit.seen(Trade)] == ["opening"]


def test_an_offer_during_the_route_timer_trades_at_once_at_the_waiting_orders_price(pit):
    """Rule 1093(a)(iii)(B)(2)."""
    pit.halt()
    pit.away("1.00x10 1.10x10")
    waiting = pit.order("CUST", "buy 10 @1.15 FIND")
    pit.open()
    assert pit.order("FIRM", "sell 4 @0.95").fills == {"1.10": 4}
    pit.advance(200)
    assert waiting.venues == {"X": 4, "C": 6}


def test_an_at_the_opening_order_waits_out_its_route_timer_and_is_then_cancelled(pit):
    pit.halt()
    pit.away("1.00x10 1.10x15")
    waiting = pit.order("CUST", "buy 20 @1.10 FIND OPG")
    pit.open()
    pit.order("FIRM", "sell 1 @1.10")
    pit.advance(200)
    assert (waiting.venues, waiting.state) == ({"X": 1, "C": 15}, "cancelled")


def test_a_market_order_during_the_route_timer_trades_though_no_away_market_faces_it(pit):
    pit.halt()
    pit.away("1.00x10 -")
    limit, waiting = pit.order("PRO", "buy 1 @1.04"), pit.order("CUST", "sell 4 @1.00 SRCH")
    pit.open()
    market = pit.order("CUST2", "buy 1")
    assert (market.fills, limit.fills, waiting.filled) == ({"1.00": 1}, {"1.04": 1}, 2)
