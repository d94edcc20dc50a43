"""Seeded runs that mix all the single-series rules, under the market's invariants."""

import os
from contextlib import suppress
from random import Random

import msgspec
import pytest
from invariants.watched_pit import WatchedPit

from fixpit_core.exchange.story import tell
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.settings import AwayMarket
from fixpit_core.snapshot.records import ExchangeRecord
from fixpit_core.snapshot.restore import restore
from fixpit_core.snapshot.save import save
from fixpit_core.state.events import Trade
from support.pit import Pit

SEEDS = range(2000 if os.environ.get("FIXPIT_LONG") else 25)
MARKETS = (AwayMarket("C"), AwayMarket("I", delay_ms=120, fill_percent=50), AwayMarket("N", 300, response="reject"))


def price(random):
    return f"1.{random.randint(10, 17)}"


def two_sides(random):
    bid = random.randint(8, 15)
    return " ".join(
        random.choice(["-", *[f"1.{cents:02d}x{random.randint(1, 12)}"] * 3])
        for cents in (bid, bid + random.randint(1, 6))
    )


def order_text(random, side):
    words = [side, str(random.randint(1, 15)), random.choice(["DNR", "FIND", "SRCH"])]
    words.append(random.choice(["", "", "GTC", "GTC", "IOC", "FOK", "OPG", "ISO", "AON", "AON GTC"]))
    words += [f"@{price(random)}"] * (random.random() < 0.9) + [f"stop={price(random)}"] * (random.random() < 0.1)
    return " ".join(words)


def act(pit, random, tickets):
    roll = random.randrange(100)
    if roll < 40 or not tickets:
        side, who = random.choice(["buy", "sell"]), random.choice(["CUST", "CUST", "CUST", "PRO", "FIRM", "MM1"])
        tickets.append((pit.order(who, order_text(random, side)), side))
    elif roll < 50:
        pit.quote(random.choice(["SPEC", "MM1", "MM2"]), two_sides(random))
    elif roll < 67:
        pit.away(two_sides(random), random.choice("CIN"))
    elif roll < 80:
        pit.advance(random.choice([50, 100, 200]))
    elif roll < 85:
        pit.cancel(random.choice(tickets[-8:])[0])
    elif roll < 92:
        ticket, side = random.choice(tickets[-8:])
        if ticket.order is not None:
            pit.replace(ticket, order_text(random, side))
    elif roll < 94:
        pit.halt()
    elif roll < 99:
        pit.open()
    else:
        pit.end_day()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_book_stays_sound(seed):
    pit, random, tickets = WatchedPit(away_markets=MARKETS), Random(seed), []
    for _ in range(200):
        with suppress(Refusal):
            act(pit, random, tickets)
    stories = [tell(pit.exchange.order(trade.buy_order_id)) for trade in pit.seen(Trade)]
    assert stories
    assert all(stories)


@pytest.mark.parametrize("seed", SEEDS[::5])
def test_restoring_a_snapshot_along_the_way_changes_nothing(seed):
    def final_state(restores):
        pit, random, tickets = Pit(away_markets=MARKETS), Random(seed), []
        pit.book()
        for step in range(200):
            with suppress(Refusal):
                act(pit, random, tickets)
            if restores and step % 7 == 0:
                record = msgspec.msgpack.decode(msgspec.msgpack.encode(save(pit.exchange)), type=ExchangeRecord)
                pit.exchange = restore(record, pit.exchange.settings)
                for ticket, _ in tickets:
                    ticket.owner = pit.owner(ticket.owner.name)
        return msgspec.json.encode(save(pit.exchange))

    assert final_state(True) == final_state(False)
