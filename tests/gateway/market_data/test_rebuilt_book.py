"""Whatever happens, a book rebuilt from the increments equals a fresh snapshot, and hidden interest is in neither."""

import os
import tempfile
from collections import Counter as Sizes
from decimal import Decimal

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fixpit_core.model.settings import AwayMarket
from fixpit_gateway.storage import commands
from support.counter import CALL_105, SERIES, SIDES, SPREAD, Counter, cross, order, quote, spread
from support.rig import CALL

STRATEGY = f"B1-{CALL}_S1-{CALL_105}"
VIEWS = {
    "DEPTH": (0, SERIES),
    "TOP": (1, SERIES),
    "TWO": (2, SERIES),
    "NBBO": (1, f"{SERIES}207=NBBO|"),
    "LEG": (0, f"55={CALL_105}|"),
    "CBOOK": (0, f"55=XYZ|{SPREAD}"),
}
OPERATIONS = [
    *(command(symbol) for command in (commands.Halt, commands.Open) for symbol in ("XYZ", CALL)),
    commands.EndDay(),
    commands.Reset(),
    commands.CancelSession("CLIENT2"),
    commands.SetAwayBehaviour(AwayMarket("C", delay_ms=150, fill_percent=50)),
]
# Hidden interest alone comes in this size, which all the rest together never reach.
HIDDEN = 100_000

sides, sizes, cents = st.sampled_from((1, 2)), st.integers(1, 20), st.integers(100, 106)
symbols = st.sampled_from((CALL, CALL, CALL_105))
terms = st.sampled_from(("", "204=1|", "59=1|", "59=3|", "847=FIND|", "847=SRCH|59=1|", "847=FIND|204=2|", "18=G|"))
orders = st.tuples(st.just("order"), symbols, sides, sizes, cents | st.just(0), terms)
steps = st.one_of(
    orders,
    st.tuples(st.just("order"), st.just(CALL), sides, sizes, cents, terms),
    st.tuples(st.just("hidden"), sides, cents, st.sampled_from(("all-or-none", "stop", "spread"))),
    st.tuples(st.just("quote"), symbols, cents, st.integers(0, 20)),
    st.tuples(st.just("away"), symbols, cents, st.integers(0, 20), st.sampled_from("CI")),
    st.tuples(st.just("spread"), sides, sizes, st.integers(-3, 3), st.sampled_from(("", "204=1|", "59=1|"))),
    st.tuples(st.just("amend"), st.integers(0, 30), st.integers(0, 20), cents),
    st.tuples(st.just("solicit"), cents, st.booleans()),
    st.tuples(st.just("advance"), st.sampled_from((100, 200, 500))),
    st.tuples(st.just("operate"), st.sampled_from(OPERATIONS)),
)


def dollars(amount):
    return str(Decimal(amount) / 100)


class Market:
    def __init__(self, counter):
        self.counter, self.trader, self.number = counter, counter["CLIENT2"], 0

    def name(self):
        self.number += 1
        return f"N{self.number}"

    def order(self, symbol, side, size, price, more):
        self.trader.send("D", order(self.name(), side, size, price and dollars(price), more, f"55={symbol}|"))

    def hidden(self, side, price, kind):
        """No stop is within reach, and an all-or-none order leaves no remainder, so none of this can come to show."""
        size = HIDDEN + self.number * 1000 + 1
        if kind == "stop":
            stop = f"40=4|44={dollars(price)}|99={'9' if side == 1 else '0.01'}|"
            self.trader.send("D", f"11={self.name()}|{SERIES}54={side}|38={size}|59=1|{stop}")
        elif kind == "spread":
            self.trader.send("AB", spread(self.name(), side, size, dollars(price - 103), "18=G|59=1|"))
        else:
            self.order(CALL, side, size, price, "18=G|59=1|")

    def quote(self, symbol, bid, size):
        self.counter["MM1"].send("S", quote("Q", dollars(bid - 1), dollars(bid + 2), size, series=f"55={symbol}|"))

    def away(self, symbol, bid, size, market):
        self.counter.away(bid - 1, bid + 1, size, market, symbol)

    def spread(self, side, size, price, more):
        self.trader.send("AB", spread(self.name(), side, size, dollars(price), more))

    def amend(self, which, size, price):
        live = list(self.counter.sequencer.dispatcher.members.by_name["CLIENT2"].owner.live)
        if live:
            old = live[which % len(live)]
            fields = order(self.name(), 1 if old.side > 0 else 2, size, dollars(price), series=f"55={old.book.symbol}|")
            self.trader.send("G" if size and old.spread is None else "F", f"41={old.cl_ord_id}|{fields}")

    def solicit(self, price, strategy):
        both = SIDES.replace("11=", f"11={self.name()}").replace("38=1000", f"38={HIDDEN}")
        if strategy:
            self.trader.send("As", cross("S", dollars(price - 103), sides=both + SPREAD, series=""))
        else:
            self.trader.send("s", cross("S", dollars(price), sides=both))
        answer = f"9370={self.counter.exchange.ledger.last_notice_id}|"
        self.counter["MM2"].send("D", order(self.name(), 2, HIDDEN, dollars(price), answer))

    def advance(self, ms):
        self.counter.advance(ms)

    def operate(self, command):
        self.counter.execute(command)


def ask(peer, kind):
    books = {}
    for name, (depth, what) in VIEWS.items():
        (snapshot,) = [m for m in peer.send("V", f"262={name}|263={kind}|264={depth}|146=1|{what}") if m.type == "W"]
        levels = zip(snapshot.all(269), snapshot.all(270), strict=True)
        books[name] = dict(zip(levels, map(int, snapshot.all(271)), strict=True))
    return books


def follow(books, update):
    book = books[update[262]]
    for action, side, price, size in zip(*map(update.all, (279, 269, 270, 271)), strict=True):
        assert ((side, price) in book) == (action != "0"), update
        assert int(size) < HIDDEN, update
        if action == "2":
            del book[side, price]
        else:
            book[side, price] = int(size)


def shown_orders(exchange, symbol):
    """The same book once more, from the orders one by one."""
    shown = Sizes()
    for each in exchange.order_index.orders.values():
        if each.book.symbol == symbol and each.place == "book" and abs(each.shown_cents) < 10**6:
            shown["0" if each.side > 0 else "1", f"{each.shown_cents / 100:.2f}"] += each.available
    return dict(shown)


@settings(
    max_examples=500 if os.environ.get("FIXPIT_LONG") else 25,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.lists(steps, min_size=25, max_size=40), st.sampled_from(("immediate", "immediate", "manual")))
def test_a_rebuilt_book_equals_a_fresh_snapshot(script, opening):
    with tempfile.TemporaryDirectory() as folder:
        counter = Counter(folder, venue=f'opening = "{opening}"', session="notices = false")
        try:
            market, books = Market(counter), ask(counter.user, 1)
            for step, *arguments in script:
                getattr(market, step)(*arguments)
                for update in counter.user.read():
                    follow(books, update)
                assert books == ask(counter["CLIENT1"], 0)
                assert books["DEPTH"] == shown_orders(counter.exchange, CALL)
                assert books["CBOOK"] == shown_orders(counter.exchange, STRATEGY)
        finally:
            counter.crash()
