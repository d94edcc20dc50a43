import pytest

from fixpit_core.exchange.story import tell
from fixpit_core.model.settings import AwayMarket, PriceProtections
from support.pit import Pit, filled


@pytest.fixture
def pit(protected):
    pit = protected(trade_range_cents=20)
    for price in ("1.00", "1.20", "1.21", "1.41"):
        pit.order("BD", f"sell 1 @{price}")
    return pit


@pytest.mark.parametrize("limit", ["@5.00", ""], ids=["limit", "market"])
def test_an_order_walks_a_range_a_second_and_is_cancelled_after_five(pit, limit):
    pit.order("BD", "sell 1 @2.01")
    order = pit.order("CUST", f"buy 9 {limit}")
    assert (order.fills, pit.pbbo()) == ({"1.00": 1, "1.20": 1}, "1.20x7 1.21x1")
    pit.advance(999)
    assert order.filled == 2
    pit.advance(1)
    assert pit.pbbo() == "1.40x6 1.41x1"
    pit.advance(3999)
    assert pit.pbbo() == "2.00x5 2.01x1"
    pit.advance(1)
    assert (order.filled, order.state, order.code) == (4, "cancelled", "TRADE_RANGE")
    assert sum(chapter.text.startswith("TRADE_RANGE: rests") for chapter in tell(order.order)) == 5


def test_an_order_stays_at_its_limit_once_a_range_reaches_it(pit):
    order = pit.order("CUST", "buy 9 @1.40")
    pit.advance(10_000)
    assert (order.state, pit.pbbo()) == ("open", "1.40x6 1.41x1")


def test_a_paused_order_trades_at_the_edge_of_its_range(pit):
    order = pit.order("CUST", "buy 3 @5.00")
    assert pit.order("BD", "sell 1 @1.10").fills == {"1.20": 1}
    pit.advance(1000)
    assert order.fills == {"1.00": 1, "1.20": 2}


def test_the_next_range_starts_from_a_better_price_on_the_orders_own_side(pit):
    order = pit.order("CUST", "buy 9 @5.00")
    pit.order("BD", "buy 2 @1.30")
    pit.advance(1000)
    assert (order.fills["1.41"], pit.pbbo()) == (1, "1.50x6 -")


@pytest.mark.parametrize(
    ("text", "count", "code"),
    [
        ("4 @1.21 IOC", 2, "TRADE_RANGE"),
        ("4 @1.21 ISO", 2, "TRADE_RANGE"),
        ("4 @1.20 IOC", 2, "IOC_REMAINDER"),
        ("4 @5.00 AON", 4, ""),
        ("4 @5.00 FOK", 4, ""),
    ],
)
def test_an_immediate_order_gets_one_range_and_all_or_none_is_exempt(pit, text, count, code):
    order = pit.order("CUST", f"buy {text}")
    assert (order.filled, order.code) == (count, code)


def test_a_quote_is_held_like_an_order_and_its_firm_is_told_of_the_cancel(pit):
    quote = pit.quote("MM1", "5.00x9 6.00x9")
    assert quote.filled == 2
    pit.advance(5000)
    assert (quote.filled, quote.code, pit.pbbo()) == (4, "TRADE_RANGE", "- 6.00x9")


def test_an_elected_stop_gets_a_range(pit):
    stop = pit.order("CUST", "buy 9 stop=1.00")
    pit.order("BD", "buy 1 @1.00")
    assert (stop.filled, pit.pbbo()) == (2, "1.40x7 1.41x1")


def test_a_smaller_size_keeps_the_pause_and_a_new_price_starts_again(pit):
    order = pit.order("CUST", "buy 9 @5.00")
    pit.advance(500)
    pit.replace(order, "buy 8 @5.00")
    assert pit.pbbo() == "1.20x6 1.21x1"
    pit.replace(order, "buy 8 @4.00")
    pit.advance(999)
    assert (order.filled, pit.pbbo()) == (4, "1.41x4 -")
    pit.advance(1)
    assert pit.pbbo() == "1.61x4 -"


def test_an_order_routes_only_within_each_range(protected):
    pit = protected(trade_range_cents=20)
    for market, price in zip("CIN", ("1.00", "1.20", "1.21"), strict=True):
        pit.away(f"- {price}x1", market)
    order = pit.order("CUST", "buy 3 FIND")
    pit.advance(1399)
    assert order.venues == {"C": 1, "I": 1}
    pit.advance(1)
    assert order.state == "filled"


def test_contracts_that_return_after_the_pause_start_another(protected):
    pit = protected(trade_range_cents=20)
    pit.run(pit.exchange.set_away_behaviour, AwayMarket("C", 2000, response="reject"))
    pit.away("- 1.00x1")
    pit.order("CUST", "buy 2 @5.00 FIND")
    pit.advance(200)
    pit.order("BD", "sell 1 @1.20")
    pit.advance(2999)
    assert pit.pbbo() == "1.20x1 -"
    pit.advance(1)
    assert pit.pbbo() == "1.40x1 -"


def test_an_order_that_an_away_quote_frees_keeps_to_the_range_that_it_came_with(pit):
    pit.away("- 0.90x1")
    order = pit.order("CUST", "buy 9 @5.00")
    assert pit.order("CUST", "buy 1").code == "NO_LIQUIDITY"
    pit.advance(10_000)
    pit.away("- -")
    assert (order.fills, pit.pbbo()) == ({"1.00": 1}, "1.10x8 1.20x1")


def test_an_order_that_joins_a_locked_pbbo_at_its_edge_pauses_there(protected):
    pit = protected(trade_range_cents=20)
    pit.order("BD", "buy 1 @1.20")
    pit.away("- 1.00x1")
    pit.order("CUST", "buy 2 @5.00")
    pit.away("- -")
    pit.advance(1000)
    assert pit.pbbo() == "1.40x2 -"


def test_a_halt_gives_an_order_its_own_limit_for_the_opening(pit):
    order = pit.order("CUST", "buy 4 @5.00")
    pit.halt()
    pit.advance(10_000)
    pit.open()
    assert order.state == "filled"


def test_pauses_that_end_together_go_by_price(pit):
    first, second = pit.order("CUST", "buy 3 @5.00"), pit.order("CUST2", "buy 3 @5.00")
    pit.order("BD", "sell 1 @1.42")
    pit.advance(1000)
    assert filled(first, second) == [2, 3]


def test_a_pause_survives_a_snapshot(pit):
    order = pit.order("CUST", "buy 9")
    pit.advance(2500)
    pit.restart(order)
    pit.advance(2499)
    assert pit.pbbo() == "2.00x5 -"
    pit.advance(1)
    assert order.code == "TRADE_RANGE"


@pytest.mark.parametrize(
    ("amount", "side", "market", "after"),
    [
        (14, "buy", "- 1.00x1", "1.10x1 -"),
        (14, "sell", "1.00x1 -", "- 0.90x1"),
        (1, "buy", "- 3.00x1", "3.10x1 -"),
        (1, "sell", "3.00x1 -", "- 2.95x1"),
        (20, "sell", "0.20x1 -", "- -"),
    ],
)
def test_an_edge_is_a_valid_price(amount, side, market, after):
    pit = Pit(protections=PriceProtections(trade_range_cents=amount))
    pit.quote("MM1", market, "NICKEL")
    pit.order("CUST", f"{side} 2", "NICKEL")
    assert pit.pbbo("NICKEL") == after


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        ({"BD": "5.00", "CUST": "5.00"}, [0, 10]),
        ({"BD": "5.00", "MM1": "5.00"}, [0, 10]),
        ({"BD": "5.00", "FIRM": "5.00"}, [5, 5]),
        ({"CUST": "1.35", "BD": "5.00"}, [0, 10]),
    ],
)
def test_pauses_that_end_together_at_one_edge_go_by_price_and_then_rule_1089(protected, orders, expected):
    pit = protected(trade_range_cents=20)
    pit.away("- 1.00x1")
    pit.quote("MM2", "- 1.30x10")
    tickets = [pit.order(who, f"buy 10 @{price}") for who, price in orders.items()]
    pit.away("- -")
    pit.advance(1000)
    assert filled(*tickets) == expected


def test_orders_that_paused_together_get_the_same_next_range(protected):
    pit = protected(trade_range_cents=20)
    pit.away("- 1.00x1")
    for who in ("BD", "CUST"):
        pit.order(who, "buy 10 @5.00")
    pit.away("- -")
    pit.advance(1000)
    assert pit.pbbo() == "1.40x20 -"
