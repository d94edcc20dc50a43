"""Jobs of size n, one for each loop in the core. None should cost more than in proportion to n."""

from collections.abc import Callable
from random import Random

from bench.market import Market, osi, vertical
from fixpit_core.exchange.story import tell
from fixpit_core.model.prices import BUY, SELL, SIDES
from fixpit_core.model.terms import Leg, Routing

Job = Callable[[Market, int], None]
JOBS: dict[str, Job] = {}


def job(function: Job) -> Job:
    JOBS[function.__name__.replace("_", " ").replace("all or none", "all-or-none")] = function
    return function


@job
def random_flow_with_all_or_none_orders(market: Market, n: int) -> None:
    chance = Random(1)
    for _ in range(4 * n):
        whole = chance.random() < 0.05
        size = chance.choice((100, 200, 500)) if whole else chance.randint(1, 20)
        market.order(chance.choice(SIDES), size, chance.randint(95, 105), all_or_none=whole)


@job
def small_orders_past_all_or_none_orders_too_large_to_fill(market: Market, n: int) -> None:
    for number in range(n):
        market.order(SELL, 100_000 + number, 100 + number % 5, all_or_none=True)
    for _ in range(n):
        market.order(BUY, 1, 105)


@job
def facing_all_or_none_orders_of_two_sizes(market: Market, n: int) -> None:
    for _ in range(n):
        market.order(BUY, 7, 105, all_or_none=True)
        market.order(SELL, 10, 95, all_or_none=True)


@job
def facing_all_or_none_orders_of_every_size_and_price(market: Market, n: int) -> None:
    for number in range(n):
        market.order(BUY, 100_000 + 2 * number, 10_000 + number, all_or_none=True)
        market.order(SELL, 100_001 + 2 * number, 10_000 - number, all_or_none=True)


@job
def orders_repriced_behind_an_away_offer_whose_size_changes(market: Market, n: int) -> None:
    for number in range(n):
        market.away_offer(110, 1 + number)
        market.order(BUY, 1, 150)


@job
def a_crowd_freed_by_an_away_offer(market: Market, n: int) -> None:
    market.away_offer(110)
    for number in range(n):
        market.order(SELL, 1, 112 + number % 3, capacity="firm")
        market.order(BUY, 2, 150, capacity="firm" if number % 2 else "customer")
    market.away_offer(160)


@job
def small_trades_against_a_pro_rata_crowd(market: Market, n: int) -> None:
    market.order(BUY, 10**6, 100, capacity="firm")
    for _ in range(n):
        market.order(BUY, 100, 100, capacity="broker-dealer")
    for _ in range(n):
        market.order(SELL, 3, 100)


@job
def small_trades_against_a_crowd_of_market_makers(market: Market, n: int) -> None:
    market.quote(100, 200, size=10**5)
    for number in range(n):
        market.order(BUY, 100, 100, f"MM{1 + number % 2}", capacity="market-maker")
    for _ in range(n):
        market.order(SELL, 7, 100, directed_to="MM1")


@job
def one_trade_against_a_crowd_and_its_story(market: Market, n: int) -> None:
    for number in range(n):
        market.order(BUY, 3, 100, f"MM{1 + number % 2}", capacity="market-maker")
    assert tell(market.order(SELL, n + n // 2, 100))


def _route_together(market: Market, n: int, routing: Routing, away_size: int, away: str) -> None:
    market.away_offer(110, away_size, away)
    market.away_offer(111, market="SLOW" if away == "C" else "C")
    for _ in range(n):
        market.order(BUY, 2, 120, routing=routing)
    market.advance(2000)


@job
def find_timers_that_end_together(market: Market, n: int) -> None:
    _route_together(market, n, "FIND", n, "C")


@job
def srch_timers_that_end_together_at_a_slow_market(market: Market, n: int) -> None:
    _route_together(market, n, "SRCH", n, "SLOW")


@job
def stops_that_wait_and_then_cascade(market: Market, n: int) -> None:
    for number in range(n):
        market.order(SELL, 1, 101 + number)
        market.order(BUY, 1, 102 + number, stop_cents=101 + number)
    market.order(BUY, 1, 101)


@job
def responses_to_one_solicitation(market: Market, n: int) -> None:
    auction_id = market.cross("solicitation", max(500, n), 105)
    for number in range(n):
        market.order(SELL, 3, 100 + number % 4, f"F{number}", capacity="firm", auction_id=auction_id)
    market.advance(500)


@job
def responses_to_one_pixl(market: Market, n: int) -> None:
    auction_id = market.cross("pixl", 4 * n, 105)
    for number in range(n):
        market.order(SELL, 3, 102 + number % 4, f"F{number}", capacity="firm", auction_id=auction_id)
    market.advance(100)


@job
def small_pixls_stopped_at_a_crowded_offer(market: Market, n: int) -> None:
    for number in range(n):
        market.order(SELL, 1000, 105, f"F{number}", capacity="firm")
    for _ in range(n):
        market.cross("pixl", 5, 105)
        market.advance(100)


@job
def crosses_beside_a_large_book(market: Market, n: int) -> None:
    market.away_offer(110)
    for number in range(n):
        market.order(BUY, 1, 150, capacity="firm")
        market.order(SELL, 100_000 + number, 110, all_or_none=True)
    for _ in range(n):
        market.cross("qcc", 1000, 110)
        market.cross("solicitation", 500, 110)
        market.advance(500)


@job
def an_opening_of_orders_at_many_prices(market: Market, n: int) -> None:
    market.exchange.day.halt_class(market.option_class)
    for number in range(n):
        market.order(BUY, 3 + number % 7, 100 + number, all_or_none=number % 20 == 0)
        market.order(SELL, 4 + number % 5, 100 + number, capacity="firm")
    market.exchange.day.open_class(market.option_class)


@job
def orders_that_arrive_during_the_openings_timer(market: Market, n: int) -> None:
    market.exchange.day.halt_class(market.option_class)
    market.away_offer(110)
    market.order(BUY, 1, 120, routing="FIND")
    market.exchange.day.open_class(market.option_class)
    for _ in range(n):
        market.order(BUY, 1, 120, routing="FIND")
        market.order(SELL, 1, 130)
    market.advance(200)


def _strategies(market: Market, n: int, time_in_force: str) -> None:
    market.quote(100, 120)
    for strike in range(2, 2 + n):
        market.order(BUY, 1, 10, legs=vertical(strike), time_in_force=time_in_force)
    market.advance(500)


@job
def orders_far_from_the_top_of_a_leg_of_many_strategies(market: Market, n: int) -> None:
    _strategies(market, n, "day")
    for _ in range(n):
        market.order(BUY, 1, 20)


@job
def quotes_in_a_leg_of_many_emptied_strategies(market: Market, n: int) -> None:
    _strategies(market, n, "ioc")
    for number in range(n):
        market.quote(100 + number % 2, 120)


@job
def stock_quotes_beside_many_emptied_strategies(market: Market, n: int) -> None:
    for shares in range(100, 100 + n):
        market.order(BUY, 1, 10, legs=(Leg(osi(1), BUY, 1), Leg("XYZ", SELL, shares, True)), time_in_force="ioc")
    market.advance(500)
    for number in range(n):
        market.exchange.set_underlying("XYZ", 1000 + number % 2, 1002, False)


@job
def small_trades_and_leg_quotes_against_a_cbook_crowd(market: Market, n: int) -> None:
    market.open_vertical()
    for _ in range(n):
        market.order(BUY, 100, 55, legs=vertical(), capacity="firm")
    for number in range(n):
        market.order(SELL, 1, 55, legs=vertical(), capacity="firm")
        market.quote(100, 105 + number % 2, size=1)


@job
def colas_beside_a_cbook_crowd(market: Market, n: int) -> None:
    market.open_vertical()
    for _ in range(n):
        market.order(SELL, 100, 55, legs=vertical(), capacity="firm")
    for _ in range(n):
        market.order(BUY, 1, 55, legs=vertical())
        market.advance(500)


@job
def crossed_complex_orders_that_have_no_leg_prices(market: Market, n: int) -> None:
    market.open_vertical(vertical(2, 2, 3))
    for _ in range(n):
        for side in SIDES:
            market.order(side, 1, 89, legs=vertical(2, 2, 3), capacity="firm")


@job
def single_units_that_face_doubled_ones(market: Market, n: int) -> None:
    market.open_vertical()
    for _ in range(n):
        market.order(BUY, 1, 55, legs=vertical(), capacity="firm")
        market.order(SELL, 1, 110, legs=vertical(2, 2, 2), capacity="firm")


@job
def a_freed_crowd_that_meets_all_or_none_orders_behind_a_doubled_one(market: Market, n: int) -> None:
    market.open_vertical()
    market.away_offer(102)  # so that nothing legs
    market.quote(100, 105)
    market.order(SELL, 1, 120, legs=vertical(2, 2, 2))
    for _ in range(n):
        market.order(SELL, 1, 60, legs=vertical(), all_or_none=True)
    buyers = [market.order(BUY, 1, 60, legs=vertical(), capacity="firm") for _ in range(n)]
    assert not buyers[0].filled
    market.quote(100, 120)
    assert buyers[-1].filled


@job
def orders_and_sweeps_in_one_coop(market: Market, n: int) -> None:
    market.quote(100, 120)
    market.quote(50, 60, 2)
    for number in range(n):
        market.order(BUY, 3, 50 + number % 9, legs=vertical(), capacity="firm")
        auction_id = str(market.exchange.ledger.last_notice_id)
        market.order(
            SELL, 2, 50 + number, "MM1", 0, vertical(), capacity="market-maker", sweep=True, auction_id=auction_id
        )
    market.advance(500)
