"""Seeded random trading in strategies and their legs, under the market's invariants."""

import random
from contextlib import suppress

import pytest
from invariants.watched_pit import WatchedPit

from fixpit_core.model.prices import dollars
from fixpit_core.model.refusal import Refusal
from fixpit_core.state.events import Report

MIDDLES = {"A": 110, "B": 55, "C": 30}
STRATEGIES = {"A-B": 55, "B-A": -55, "2A-2B": 110, "A-2B": 0, "A-2B+C": 30, "A-100STOCK": -890}
FIRMS = ("CUST", "CUST2", "PRO", "BD", "FIRM2", "MM1", "SPEC")
FLAGS = ("", "", "", "", "AON", "IOC", "FOK", "DNA", "SWEEP", "GTC", "SHORT")


def act(pit, rng):
    who, side, roll = rng.choice(FIRMS), rng.choice(("buy", "sell")), rng.random()
    series, written = rng.choice(list(MIDDLES)), rng.choice(list(STRATEGIES))
    net = dollars(STRATEGIES[written] + rng.randint(-8, 8))
    price, size = MIDDLES[series] + rng.randint(-6, 6), rng.choice((1, 3, 10, 250, 500))
    text = f"{side} {size} {'' if rng.random() < 0.05 else '@' + net} {rng.choice(FLAGS)}"
    if roll < 0.25:
        pit.spread(who, text, written)
    elif roll < 0.55:
        auction = pit.strategy(written).auction
        pit.spread(who, text, written, auction_id=auction.id if auction else "")
    elif roll < 0.65:
        pit.solicit(net, f"CUST {side} 500", f"BD {'sell' if side == 'buy' else 'buy'} 500", written)
    elif roll < 0.72:
        pit.order(who, f"{side} {min(size, 10)} @{dollars(price)}", series)
    elif roll < 0.82:
        pit.quote("MM5", f"{dollars(price - 8)}x21 {dollars(price + 8)}x21", series)
    elif roll < 0.84:
        pit.away(f"{dollars(price - 8)}x10 {dollars(price + 8)}x10", series=series)
    elif roll < 0.86:
        pit.stock("10.00", rng.choice(("10.00", "10.03")), rng.random() < 0.5)
    elif roll < 0.93:
        pit.run(pit.exchange.cancel_all, list(pit.owner(who).live), "TEST: cancelled")
    elif roll < 0.99:
        pit.advance(rng.choice((100, 500)))
    else:
        rng.choice((pit.halt, pit.end_day, pit.restart))()
        pit.open()


@pytest.mark.parametrize("seed", range(8))
def test_legs_add_up_limits_hold_and_all_or_none_is_whole(seed):
    pit, rng = WatchedPit(), random.Random(seed)
    for _ in range(600):
        with suppress(Refusal):
            act(pit, rng)
    assert sum(report.legs is not None for report in pit.seen(Report)) > 20
