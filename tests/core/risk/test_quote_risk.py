"""A market maker's thresholds, its purge and its re-entry."""

import pytest

from fixpit_core.exchange import story
from fixpit_core.model.risk import FirmSettings, QuoteRisk
from fixpit_core.state.events import Purged
from fixpit_core.state.firm import Window
from support.pit import filled
from support.refusals import refusal

WIDE = "1.00x100 1.10x100"


def limit(pit, firm="MM1", window_ms=1000, **thresholds):
    pit.run(pit.exchange.set_risk, FirmSettings(firm, QuoteRisk(window_ms, **thresholds)))


def purges(pit):
    return [f"{event.firm} {event.root or 'all'} {event.cause}" for event in pit.seen(Purged)]


def hit(pit, quantity, series="A"):
    """The market maker buys if this is positive."""
    return pit.order("CUST", f"{'sell' if quantity > 0 else 'buy'} {abs(quantity)} IOC", series)


@pytest.mark.parametrize(
    ("threshold", "trades"),
    [
        ({"volume": 30}, [(10, "A"), (-10, "B"), (9, "PUT"), (-1, "A")]),
        ({"delta": 30}, [(20, "A"), (20, "PUT"), (-29, "PUT"), (-5, "B"), (5, "A"), (1, "B")]),
        ({"vega": 30}, [(20, "A"), (-20, "PUT"), (29, "PUT"), (1, "B")]),
        ({"percent": 100}, [(90, "A"), (-80, "B"), (-89, "PUT"), (1, "B")]),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_a_threshold_purges_as_it_is_reached_and_not_before(pit, threshold, trades):
    limit(pit, **threshold)
    for series in ("A", "B", "PUT", "NICKEL"):
        pit.quote("MM1", WIDE, series)
    for quantity, series in trades:
        assert purges(pit) == []
        hit(pit, quantity, series)
        pit.restart()
    assert purges(pit) == [f"MM1 XYZ {next(iter(threshold))}"]
    assert [pit.pbbo(series) for series in ("A", "B", "PUT", "NICKEL")] == ["- -", "- -", "- -", WIDE]


def test_shares_that_do_not_divide_still_add_up(pit):
    limit(pit, percent=100)
    pit.quote("MM1", "1.00x3 1.10x3")
    for _ in range(3):
        assert purges(pit) == []
        hit(pit, 1)
    assert purges(pit) == ["MM1 XYZ percent"]


@pytest.mark.parametrize(("ms", "expected"), [(999, ["MM1 XYZ volume"]), (1000, [])])
def test_a_fill_counts_until_it_is_as_old_as_the_window(pit, ms, expected):
    limit(pit, volume=10)
    pit.quote("MM1", WIDE)
    hit(pit, 9)
    pit.advance(ms)
    hit(pit, 1)
    assert purges(pit) == expected


def test_classes_are_counted_apart_and_orders_not_at_all(pit):
    limit(pit, volume=10)
    order = pit.order("MM1", "buy 50 @1.05")
    for series in ("A", "NICKEL"):
        pit.quote("MM1", WIDE, series)
        hit(pit, -9, series)
    hit(pit, 20)
    assert purges(pit) == []
    hit(pit, -1)
    assert (purges(pit), order.state) == (["MM1 XYZ volume"], "open")


def test_the_order_finishes_but_the_stop_that_it_elects_finds_no_quote(pit):
    limit(pit, volume=10)
    quote, other = pit.quote("MM1", WIDE), pit.quote("MM2", "0.90x100 1.20x100")
    stop = pit.order("CUST2", "buy 5 stop=1.10")
    assert filled(hit(pit, -40), quote, other, stop) == [40, 40, 5, 5]
    side = quote.reports[0].order
    assert "volume in XYZ came to 40 within 1000 ms" in story.tell(side)[-1].text


def test_one_elected_stop_purges_before_the_next(pit):
    limit(pit, volume=10)
    pit.quote("MM1", WIDE)
    stops = [pit.order("CUST2", "buy 9 stop=1.10") for _ in range(2)]
    hit(pit, -1)
    assert filled(*stops) == [9, 0]


def test_one_all_or_none_order_purges_before_the_next(pit):
    limit(pit, volume=10)
    pit.away("- 1.05x1")
    pit.quote("MM1", WIDE)
    wholes = [pit.order("CUST2", "buy 10 @1.10 AON") for _ in range(2)]
    pit.away("- -")
    assert (filled(*wholes), pit.pbbo()) == ([10, 0], "- -")


def test_a_quote_that_takes_counts_too(pit):
    limit(pit, volume=10)
    pit.order("CUST", "sell 10 @1.00")
    assert (pit.quote("MM1", WIDE).filled, pit.pbbo()) == (10, "- -")


def test_one_series_opening_purges_before_the_next_opens(pit):
    limit(pit, volume=10)
    pit.halt()
    quotes = [pit.quote("MM1", WIDE, series) for series in "AB"]
    for series in "AB":
        pit.order("CUST", "buy 10 @1.10", series)
    pit.open()
    assert filled(*quotes) == [10, 0]


def test_an_auctions_end_counts(pit):
    limit(pit, volume=500)
    pit.quote("MM2", "0.90x10 1.30x10")
    agency, _ = pit.cross("solicitation", "1.20", "CUST buy 500", "BD sell 500")
    pit.quote("MM1", "1.00x600 1.10x600")
    pit.advance(500)
    assert (agency.fills, purges(pit)) == ({"1.10": 500}, ["MM1 XYZ volume"])


def test_a_strategys_legs_are_counted_together(pit):
    limit(pit, "MM5", delta=1, volume=21)
    pit.quote_legs()
    pit.open_strategy()
    assert (pit.spread("FIRM", "buy 10 @0.70").filled, purges(pit)) == (10, [])
    assert (pit.spread("FIRM", "buy 10 @0.70").filled, purges(pit)) == (10, ["MM5 XYZ volume"])


def test_one_resting_spread_purges_before_one_at_the_next_price_legs(pit):
    limit(pit, "MM5", volume=10)
    pit.quote_legs()
    pit.open_strategy()
    spreads = [pit.spread("FIRM", f"buy 5 @{price}") for price in ("0.66", "0.65")]
    pit.quote("MM5", "1.00x50 1.15x50")
    assert (filled(*spreads), pit.cpbbo()) == ([5, 0], "- -")


def test_quotes_are_refused_until_the_firm_re_enters_and_the_count_then_starts_again(pit):
    limit(pit, volume=10)
    pit.quote("MM1", WIDE)
    hit(pit, 10)
    pit.end_day()
    pit.restart()
    assert refusal(pit.quote, "MM1", WIDE, "B") == "QUOTE_RISK"
    pit.quote("MM1", "- -")
    pit.quote("MM1", WIDE, "NICKEL")
    pit.run(pit.exchange.reenter, "MM1", "NKL")
    assert refusal(pit.exchange.quote, pit.owner("MM1"), "Q", pit.book(), 110, 1, 100, 1, True) == "CROSSED_QUOTE"
    assert refusal(pit.quote, "MM1", WIDE) == "QUOTE_RISK"
    pit.run(pit.exchange.reenter, "MM1", "XYZ")
    pit.quote("MM1", WIDE)
    hit(pit, 9)
    assert purges(pit) == ["MM1 XYZ volume"]


def test_after_so_many_purges_only_the_operator_lets_it_quote(pit):
    limit(pit, volume=10, triggers=2)
    for series in ("A", "NICKEL", "MINI"):
        pit.quote("MM1", WIDE, series)
    hit(pit, 10)
    pit.restart()
    hit(pit, 10, "NICKEL")
    assert (purges(pit), pit.pbbo("MINI")) == (["MM1 XYZ volume", "MM1 all triggers"], "- -")
    pit.restart()
    assert refusal(pit.exchange.reenter, "MM1", "") == "QUOTE_RISK"
    assert refusal(pit.exchange.quote, pit.owner("MM1"), "Q", pit.book("MINI"), 1, 1, 2, 1, True) == "QUOTE_RISK"
    assert pit.order("MM1", "buy 1 @1.00").state == "open"
    pit.run(pit.exchange.restore_firm, "MM1")
    pit.quote("MM1", WIDE)
    hit(pit, -10)
    assert purges(pit)[2:] == ["MM1 XYZ volume"]


def test_a_bust_gives_nothing_back_but_a_new_day_does(pit):
    limit(pit, window_ms=3_600_000, volume=10)
    pit.quote("MM1", WIDE)
    hit(pit, 9)
    pit.end_day()
    pit.quote("MM1", WIDE)
    hit(pit, 9)
    pit.run(pit.exchange.correct_trade, pit.exchange.ledger.last_trade_id, 0, None)
    assert purges(pit) == []
    hit(pit, 1)
    assert purges(pit) == ["MM1 XYZ volume"]


@pytest.mark.parametrize(("window_ms", "slots"), [(100, 100), (3_600_000, 50)])
def test_a_window_shares_slots_so_that_it_is_bounded(window_ms, slots):
    window = Window(1)
    for tick in range(6000):
        window.add(tick * 500_000, window_ms, [1])
    assert len(window.slots) == slots
    assert window.totals(5999 * 500_000, window_ms) == [min(6000, 2 * window_ms)]


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        ({"CUST": "1.10", "CUST2": "1.10"}, [10, 0]),
        ({"BD": "1.10", "CUST": "1.10"}, [0, 10]),
        ({"CUST": "1.10", "BD": "1.11"}, [0, 10]),
        ({"BD": "1.10", "FIRM": "1.10"}, [10, 10]),
    ],
)
def test_one_freed_order_purges_before_the_next_takes_its_turn(pit, orders, expected):
    limit(pit, volume=10)
    pit.away("- 1.05x1")
    pit.quote("MM1", WIDE)
    tickets = [pit.order(who, f"buy 10 @{price}") for who, price in orders.items()]
    pit.away("- -")
    assert (filled(*tickets), purges(pit)) == (expected, ["MM1 XYZ volume"])


def test_one_customers_resting_spread_purges_before_the_next_legs(pit):
    limit(pit, "MM5", volume=10)
    pit.quote_legs()
    pit.open_strategy()
    spreads = []
    for who in ("CUST", "CUST2"):
        spreads.append(pit.spread(who, "buy 5 @0.65"))
        pit.advance(500)
    pit.quote("MM5", "1.00x50 1.15x50")
    assert (filled(*spreads), pit.cpbbo()) == ([5, 0], "- -")


def test_a_resting_spread_finishes_legging_before_the_purge(pit):
    limit(pit, "MM5", volume=5)
    pit.quote_legs()
    pit.open_strategy()
    pit.away("- 1.10x1")
    for price in ("1.14", "1.15"):
        pit.order("BD", f"sell 5 @{price}")
    spread = pit.spread("FIRM", "buy 10 @0.65")
    pit.away("- -")
    assert (spread.fills, purges(pit)) == ({"0.64": 5, "0.65": 5}, ["MM5 XYZ volume"])


def test_a_quote_asks_to_re_enter_only_if_it_says_so(pit):
    limit(pit, volume=10)
    pit.quote("MM1", WIDE)
    hit(pit, 10)
    assert refusal(pit.exchange.quote, pit.owner("MM1"), "Q", pit.book(), 100, 1, 110, 1) == "QUOTE_RISK"
