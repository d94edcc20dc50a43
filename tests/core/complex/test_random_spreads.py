"""Seeded random trading in strategies and their legs, checked against what must always hold."""

import random
from contextlib import suppress

import pytest

from core.events import Report
from core.prices import SIDES, dollars, is_market, reaches
from core.refusal import Refusal
from support.spreads import SpreadPit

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


def check_fill(report):
    order, book = report.order, report.order.book
    assert reaches(order.side, order.limit_cents, report.last_cents)
    assert report.last_quantity % order.lot == 0
    value = 0
    for leg in book.legs:
        executions = [(quantity, cents) for _, symbol, quantity, cents in report.legs if symbol == leg.symbol]
        assert sum(quantity for quantity, _ in executions) == report.last_quantity * leg.ratio
        assert all(cents > 0 for _, cents in executions)
        value += leg.side * (100 if leg.book else 1) * sum(quantity * cents for quantity, cents in executions)
    assert value == 100 * report.last_quantity * report.last_cents


def check_book(book):
    for side in SIDES:
        for level in book.side(side).levels.values():
            assert level.size == sum(order.here for order in level.orders()) > 0
    if book.state == "open" and (book.auction is None or book.auction.kind == "SOLICITATION"):
        for order in book.orders():
            assert not any((is_market(order.limit_cents), order.immediate, order.terms.do_not_auction))


@pytest.mark.parametrize("seed", range(8))
def test_legs_add_up_limits_hold_and_all_or_none_is_whole(seed):
    pit, rng, fills = SpreadPit(), random.Random(seed), 0
    for _ in range(600):
        pit.events = []
        with suppress(Refusal):
            act(pit, rng)
        for report in pit.seen(Report):
            order = report.order
            if report.kind == "fill" and order.spread is not None:
                fills += 1
                check_fill(report)
                assert order.filled == order.quantity or not (order.all_or_none or order.role == "cross")
        for book in pit.exchange.listings.classes["XYZ"].strategies.values():
            check_book(book)
    assert fills > 20
