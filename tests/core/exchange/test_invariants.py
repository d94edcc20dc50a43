"""What must hold after every command, on seeded runs that mix all the single-series rules."""

import os
from contextlib import suppress
from random import Random

import msgspec
import pytest

from core.events import Report, Trade
from core.prices import SIDES, is_market
from core.refusal import Refusal
from core.settings import AwayMarket
from core.snapshot.records import ExchangeRecord
from core.snapshot.restore import restore
from core.snapshot.save import save
from core.story import tell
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


def check_orders(pit):
    for order in pit.exchange.registry.orders.values():
        assert order.filled <= order.quantity
        if order.live:
            pending = [r for r in pit.exchange.markets.routes.values() if r.outcome == "pending"]
            assert order.routed == sum(route.quantity for route in pending if route.order_id == order.id)
            assert bool(order.place) == (order.here > 0 and order.pending_cancel is None)
            assert order.place in ("", "stop") or not order.immediate
    for report in pit.seen(Report):
        if report.kind == "fill":
            order = report.order
            assert order.side * report.last_cents <= order.side * order.limit_cents
            assert not order.all_or_none or order.status == "filled"
            assert order.terms.routing != "DNR" or not report.market


def check_open_book(book):
    bid, offer = book.bids.best(), book.offers.best()
    assert bid is None or offer is None or bid.cents < offer.cents
    for side in SIDES:
        own, away_cents = book.side(side), book.side(-side).away_cents
        assert all(level.size == sum(order.here for order in level.orders()) for level in own.levels.values())
        for order in own.orders():
            locked = away_cents is not None and side * order.limit_cents >= side * away_cents
            assert order.terms.time_in_force != "opening"
            assert order.route_due_ns or not is_market(order.limit_cents)
            assert order.route_due_ns or not (locked and order.routable and order.terms.routing == "SRCH")
            assert locked or order.booked_cents == order.shown_cents == order.limit_cents
        shown_cents = own.displayed_cents()
        assert shown_cents is None or all(side * shown_cents < side * stop.stop_cents for stop in book.stops[side])


def check_no_trade_through(pit):
    """Only the order that takes is held to the ABBO: a resting order that an away market crosses keeps its price."""
    book, orders = pit.book(), pit.exchange.registry.orders
    for report in pit.seen(Report):
        order = report.order
        away_cents = book.side(-order.side).away_cents
        if report.liquidity == "taker" and not order.terms.iso and away_cents is not None:
            assert order.side * report.last_cents <= order.side * away_cents
    assert all(tell(orders[trade.buy_order_id]) for trade in pit.seen(Trade))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_book_stays_sound(seed):
    pit, random, tickets = Pit(away_markets=MARKETS), Random(seed), []
    for _ in range(200):
        with suppress(Refusal):
            act(pit, random, tickets)
        check_orders(pit)
        check_no_trade_through(pit)
        if pit.book().state == "open":
            check_open_book(pit.book())
        pit.events.clear()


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
