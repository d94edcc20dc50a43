"""The exchange's core behind a small vocabulary, so that a test reads like a filing's example.

A mirrored pit turns every buy into a sell and reflects every price, going in and coming out. A test is so written
once and run on both sides of the market.
"""

import itertools
from collections import Counter
from datetime import UTC, datetime
from decimal import Decimal

from msgspec.structs import replace

from fixpit_core.exchange.exchange import Exchange
from fixpit_core.model.prices import BUY, MARKET_CENTS, SELL, dollars
from fixpit_core.model.settings import AwayMarket, ClassSettings, Settings, TimerSettings
from fixpit_core.model.terms import Terms
from fixpit_core.state.events import Notice, Report, Trade
from fixpit_core.state.order import Order

START_NS = int(datetime(2030, 6, 3, 14, tzinfo=UTC).timestamp()) * 10**9
MAKERS = ("SPEC", "MM1", "MM2", "MM3", "MM4", "MM5")
SERIES = {
    "A": "XYZ301220C00100000",
    "B": "XYZ301220C00105000",
    "C": "XYZ301220C00110000",
    "NICKEL": "NKL301220C00100000",
    "MINI": "XYZ7301220C00100000",
}
SIDE = {"buy": BUY, "sell": SELL}
# By a firm's name without its digits: CUST2 is a public customer.
CAPACITY = {
    "CUST": "customer",
    "PRO": "professional",
    "FIRM": "firm",
    "FLOOR": "firm",
    "BD": "broker-dealer",
    "JBO": "joint-back-office",
    "AWAYMM": "away-market-maker",
    "SPEC": "market-maker",
    "MM": "market-maker",
}
FLAGS = {
    "AON": {"all_or_none": True},
    "ISO": {"iso": True},
    "DNA": {"do_not_auction": True},
    "SWEEP": {"sweep": True},
    "OPG": {"time_in_force": "opening"},
    **{word: {"time_in_force": word.lower()} for word in ("GTC", "GTD", "IOC", "FOK")},
    **{word: {"routing": word} for word in ("DNR", "FIND", "SRCH")},
}


def cents_of(price):
    return int(Decimal(price) * 100)


def settings(wheel=MAKERS, timers=None, **changes):
    def option_class(symbol, increments):
        strikes = (100_000, 105_000, 110_000)
        return ClassSettings(
            symbol, ("2030-12-20",), strikes, (), increments, symbol == "XYZ7", "SPEC", MAKERS[1:], tuple(wheel)
        )

    classes = (option_class("XYZ", "all-penny"), option_class("NKL", "standard"), option_class("XYZ7", "all-penny"))
    usual = {"holidays": True, "classes": classes, "away_markets": (AwayMarket("C"), AwayMarket("I"), AwayMarket("N"))}
    return Settings(timers=TimerSettings(**{"coop_delay_ms": 0, **(timers or {})}), **{**usual, **changes})


class Ticket:
    """An order or a quote, as its owner's reports show it."""

    def __init__(self, pit, owner, cl_ord_id):
        self.pit, self.owner, self.ids = pit, owner, [cl_ord_id]

    @property
    def order(self):
        return self.pit.exchange.order_index.find(self.owner, self.ids[-1])

    @property
    def reports(self):
        return [r for r in self.pit.seen(Report) if r.order.owner is self.owner and r.cl_ord_id in self.ids]

    @property
    def fills(self):
        """Contracts by price."""
        fills = Counter()
        for report in self.reports:
            if report.kind == "fill":
                fills[self.pit.price(report.last_cents)] += report.last_quantity
        return dict(fills)

    @property
    def filled(self):
        return sum(self.fills.values())

    @property
    def venues(self):
        """Contracts by market; X is this one."""
        venues = Counter()
        for report in self.reports:
            if report.kind == "fill":
                venues[report.market or "X"] += report.last_quantity
        return dict(venues)

    @property
    def state(self):
        status = self.reports[-1].status
        return "open" if status in ("new", "partial") else status

    @property
    def code(self):
        """The code that the last report's text starts with."""
        return self.reports[-1].text.partition(":")[0]


def filled(*tickets):
    return [ticket.filled for ticket in tickets]


def states(*tickets):
    return [ticket.state for ticket in tickets]


class Pit:
    """Prices are reflected as `span - price`, so every price in a test must be below the span."""

    def __init__(self, mirrored=False, span="20.00", start_ns=START_NS, **options):
        self.flip, self.span_cents = -1 if mirrored else 1, cents_of(span)
        self.exchange = Exchange(settings(**options), start_ns)
        self.events = []
        self._ids = (f"ID{n}" for n in itertools.count(1))

    def cents(self, price):
        return cents_of(price) if self.flip > 0 else self.span_cents - cents_of(price)

    def price(self, cents):
        return dollars(cents if self.flip > 0 else self.span_cents - cents)

    def side(self, word):
        return SIDE[word] * self.flip

    def book(self, series="A"):
        return self.exchange.listings.book(SERIES.get(series, series))

    def owner(self, who):
        return self.exchange.order_index.owner(who, who, who.startswith("FLOOR"))

    def seen(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def run(self, command, *arguments):
        result = command(*arguments)
        self.exchange.advance(self.exchange.ledger.now_ns)
        self.events += self.exchange.take_events()
        return result

    def next_id(self):
        return next(self._ids)

    def terms(self, who, flags=(), **terms):
        chosen = {"capacity": CAPACITY[who.rstrip("0123456789")]}
        for flag in flags:
            chosen |= FLAGS[flag]
        return Terms(**{**chosen, **terms})

    def build(self, who, text, series="A", **terms):
        """An order from words like `sell 10 @1.19 stop=1.18 GTC`; no price means a market order."""
        side, quantity, *words = text.split()
        side = self.side(side)
        limit = next((self.cents(word[1:]) for word in words if word[0] == "@"), side * MARKET_CENTS)
        chosen = self.terms(who, [word for word in words if word in FLAGS], **terms)
        order = Order(self.owner(who), self.next_id(), self.book(series), side, int(quantity), limit, chosen)
        order.stop_cents = next((self.cents(word[5:]) for word in words if word.startswith("stop=")), 0)
        return order

    def order(self, who, text, series="A", **terms):
        order = self.build(who, text, series, **terms)
        self.run(self.exchange.submit, order)
        return Ticket(self, order.owner, order.cl_ord_id)

    def cancel(self, ticket):
        new_id = self.next_id()
        self.run(self.exchange.cancel, ticket.owner, ticket.ids[-1], new_id)
        ticket.ids.append(new_id)

    def replace(self, ticket, text, **terms):
        wanted = self.build(ticket.owner.name, text, ticket.order.book.symbol, **terms)
        self.run(self.exchange.replace, ticket.ids[-1], wanted)
        ticket.ids.append(wanted.cl_ord_id)

    def _two_sides(self, text):
        """(bid, bid size, ask, ask size) from `1.00x10 1.10x15`; `-` is an empty side."""
        sides = [("", "0") if side == "-" else side.split("x") for side in text.split()][:: self.flip]
        return [number for price, size in sides for number in (self.cents(price) if price else 0, int(size))]

    def quote(self, who, text, series="A", reentering=False):
        ticket = Ticket(self, self.owner(who), self.next_id())
        sides = self._two_sides(text)
        self.run(self.exchange.quote, ticket.owner, ticket.ids[0], self.book(series), *sides, reentering)
        return ticket

    def away(self, text, market="C", series="A"):
        self.run(self.exchange.set_away, self.book(series), market, *self._two_sides(text))

    def cross(self, kind, price, *sides, series="A", by="FIRM", **terms):
        """Sides are like `CUST buy 1000`, or `CUST buy 1000 @1.05` for an agency order with its own limit."""
        orders = []
        for side in sides:
            who, text = side.split(" ", 1)
            capacity = CAPACITY[who.rstrip("0123456789")]
            orders.append(self.build(by, f"{text} @{price}", series, capacity=capacity, **terms))
        self.run(self.exchange.cross, kind, orders)
        return [Ticket(self, order.owner, order.cl_ord_id) for order in orders]

    def pixl(self, price, agency="CUST buy 100", initiating="FIRM sell 100", series="A", by="FIRM", **claims):
        pair = [side.split(" ", 1) for side in (agency, initiating)]
        orders = [self.build(by, f"{text} @{price}", series, capacity=CAPACITY[who]) for who, text in pair]
        self.initiate(orders, self.cents, **claims)
        return [Ticket(self, order.owner, order.cl_ord_id) for order in orders]

    def initiate(self, orders, cents, match=None, share=None):
        """`match` is "any", or the auto-match limit."""
        limit = None if match in (None, "any") else cents(match)
        claims = {"auto_match": match is not None, "match_limit_cents": limit, "share_percent": share}
        orders[1].adopt(replace(orders[1].terms, **claims))
        self.run(self.exchange.cross, "pixl", orders)

    def advance(self, ms):
        self.run(self.exchange.advance, self.exchange.ledger.now_ns + ms * 10**6)

    def halt(self, root="XYZ"):
        self.run(self.exchange.day.halt_class, self.exchange.listings.classes[root])

    def open(self, root="XYZ"):
        self.run(self.exchange.day.open_class, self.exchange.listings.classes[root])

    def end_day(self):
        self.run(self.exchange.day.end)

    def pbbo(self, series="A"):
        return self._written([next(iter(self._side(series, word).displayed(1)), None) for word in SIDE])

    def internal_pbbo(self, series="A"):
        levels = [self._side(series, word).best() for word in SIDE]
        return self._written([level and (level.cents, level.size) for level in levels])

    def _side(self, series, word):
        return self.book(series).side(self.side(word))

    def _written(self, tops):
        return " ".join(f"{self.price(top[0])}x{top[1]}" if top else "-" for top in tops)

    def notices(self, kind):
        """Notices of one kind, as words like `buy 10 @1.10`; an undisclosed side is `?`."""
        words = {self.side("buy"): "buy", self.side("sell"): "sell", 0: "?"}
        return [f"{words[n.side]} {n.quantity} @{self.price(n.cents)}" for n in self.seen(Notice) if n.kind == kind]

    def auction_id(self):
        return [notice for notice in self.seen(Notice) if notice.kind not in ("EXPOSURE", "OPENING")][-1].id

    def trades(self):
        return [f"{trade.quantity} @{self.price(trade.cents)}" for trade in self.seen(Trade)]


def utc(text):
    return int(datetime.fromisoformat(text + "Z").timestamp()) * 10**9
