"""Stop and stop-limit orders (Rule 1088, Commentary .01)."""

from support.pit import filled, states
from support.refusals import refusal


def trade_at(pit, price):
    pit.order("FIRM", f"sell 1 @{price}")
    pit.order("BD", f"buy 1 @{price}")


def test_an_unelected_stop_is_hidden_and_does_not_trade(pit):
    stop = pit.order("CUST", "buy 5 @1.20 stop=1.15")
    pit.order("BD", "sell 5 @1.10")
    assert (stop.filled, pit.pbbo(), pit.internal_pbbo()) == (0, "- 1.10x5", "- 1.10x5")


def test_a_trade_at_or_through_the_stop_price_elects_it(pit):
    pit.order("CUST", "buy 5 @1.01 stop=1.10")
    pit.order("CUST", "buy 7 @1.02 stop=1.11")
    trade_at(pit, "1.09")
    assert pit.pbbo() == "- -"
    trade_at(pit, "1.10")
    assert pit.pbbo() == "1.01x5 -"
    trade_at(pit, "1.15")
    assert pit.pbbo() == "1.02x7 -"


def test_the_pbbo_on_its_own_side_elects_it(pit):
    stop = pit.order("CUST", "buy 5 stop=1.10")
    pit.quote("MM1", "1.09x10 1.20x10")
    assert stop.filled == 0
    pit.quote("MM1", "1.10x10 1.20x10")
    assert stop.fills == {"1.20": 5}


def test_away_markets_and_hidden_prices_elect_nothing(pit):
    stop = pit.order("CUST", "buy 5 stop=1.10")
    pit.away("1.10x10 1.12x10")
    pit.order("BD", "buy 10 @1.12 FIND IOC")
    pit.order("CUST", "buy 10 @1.11 AON")
    pit.away("1.00x10 1.10x10")
    routed = pit.order("BD", "buy 10 @1.15 FIND")
    pit.advance(200)
    assert (routed.venues, stop.state) == ({"C": 10}, "open")


def test_a_stop_that_the_pbbo_already_elects_is_refused(pit):
    pit.order("FIRM", "buy 1 @1.10")
    assert refusal(pit.order, "CUST", "buy 1 @1.20 stop=1.10") == "STOP_ELECTABLE"


def test_an_earlier_trade_does_not_elect_a_new_stop(pit):
    pit.order("CUST", "buy 1 stop=1.50")
    trade_at(pit, "1.20")
    assert pit.order("CUST", "buy 1 stop=1.10").state == "open"


def test_the_trade_that_a_halt_forces_elects_no_later_stop(pit):
    pit.quote("MM1", "1.00x10 1.20x10")
    pit.order("CUST", "buy 1 stop=1.50")
    pit.cross("solicitation", "1.10", "CUST buy 500", "FIRM sell 500")
    pit.halt()
    stop = pit.order("CUST", "buy 1 stop=1.05")
    pit.open()
    assert (pit.trades(), stop.state) == (["500 @1.10"], "open")


def test_election_waits_for_the_end_of_the_transaction(pit):
    pit.order("FIRM", "sell 5 @1.10")
    pit.order("FIRM", "sell 5 @1.11")
    pit.order("FIRM", "sell 5 @1.12")
    stop = pit.order("CUST", "buy 5 stop=1.10")
    buyer = pit.order("BD", "buy 10 @1.12")
    assert (buyer.fills, stop.fills) == ({"1.10": 5, "1.11": 5}, {"1.12": 5})


def test_stops_elected_together_enter_in_time_order(pit):
    first, second = pit.order("FIRM", "buy 5 stop=1.10"), pit.order("CUST", "buy 5 stop=1.05")
    pit.order("BD", "sell 6 @1.20")
    trade_at(pit, "1.10")
    assert (filled(first, second), second.code) == ([5, 1], "NO_LIQUIDITY")


def test_a_cascade_runs_to_its_end(pit):
    prices = [f"{cents / 100:.2f}" for cents in range(100, 1400)]
    for price in prices:
        pit.order("FIRM", f"sell 1 @{price}")
    for price in reversed(prices[:-1]):
        pit.order("CUST", f"buy 1 stop={price}")
    pit.order("BD", "buy 1 @1.00")
    assert pit.trades() == [f"1 @{price}" for price in prices]


def test_an_elected_stop_takes_its_time_from_its_election(pit):
    stop, plain = pit.order("CUST", "buy 5 @1.00 stop=1.10"), pit.order("CUST2", "buy 5 @1.00")
    trade_at(pit, "1.10")
    pit.order("BD", "sell 5 @1.00")
    assert filled(stop, plain) == [0, 5]


def test_an_unelected_stop_can_be_cancelled_and_replaced(pit):
    withdrawn, moved = pit.order("CUST", "buy 5 stop=1.10"), pit.order("CUST", "buy 5 stop=1.10")
    pit.order("BD", "sell 10 @1.20")
    pit.cancel(withdrawn)
    pit.replace(moved, "buy 3 stop=1.12")
    trade_at(pit, "1.10")
    assert (withdrawn.state, filled(withdrawn, moved)) == ("cancelled", [0, 0])
    trade_at(pit, "1.12")
    assert moved.fills == {"1.20": 3}


def test_an_elected_stop_stays_elected_when_it_is_replaced(pit):
    stop = pit.order("CUST", "buy 5 @1.10 stop=1.10")
    trade_at(pit, "1.10")
    pit.replace(stop, "buy 5 @1.11 stop=1.10")
    assert pit.pbbo() == "1.11x5 -"


def test_an_elected_stop_keeps_its_other_instructions(pit):
    pit.away("- 1.15x3")
    routed, immediate = pit.order("CUST", "buy 3 @1.15 stop=1.10 FIND"), pit.order("CUST", "buy 3 @1.00 stop=1.10 IOC")
    assert states(routed, immediate) == ["open"] * 2
    trade_at(pit, "1.10")
    pit.advance(200)
    assert (routed.venues, immediate.state) == ({"C": 3}, "cancelled")
