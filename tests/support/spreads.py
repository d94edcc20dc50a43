"""The pit's vocabulary for strategies.

Legs are written like `A-B`, `2A-3B` or `A-100STOCK`. A mirrored pit reflects each leg's price, the stock's too, and
so a net price reflects about the net of the spans. Keep the stock below the span, as any other price.
"""

import re
from collections import Counter

import msgspec

from fixpit_core.complex.strategy import complex_order, find_strategy
from fixpit_core.model.prices import BUY, SELL, dollars, fine_dollars, is_market
from fixpit_core.model.terms import Leg
from fixpit_core.snapshot.records import ExchangeRecord
from fixpit_core.snapshot.restore import restore
from fixpit_core.snapshot.save import save
from fixpit_core.state.events import Notice
from support.pit import CAPACITY, FLAGS, SERIES, Pit, Ticket, cents_of

SYMBOLS = SERIES | {
    "STOCK": "XYZ",
    "PUT": "XYZ301220P00100000",
    "PUTB": "XYZ301220P00105000",
    "PUTC": "XYZ301220P00110000",
    "NICKELB": "NKL301220C00105000",
    "MINIB": "XYZ7301220C00105000",
}
NAMES = {symbol: name for name, symbol in SYMBOLS.items()}
MARKS = {"SHORT": "short", "EXEMPT": "short-exempt"}


def legs(text, mark=""):
    return tuple(
        Leg(SYMBOLS.get(name, name), SELL if sign == "-" else BUY, int(ratio or 1), stock, mark if stock else "")
        for sign, ratio, name in re.findall(r"([+-]?)(\d*)([A-Z][A-Z0-9]*)", text)
        for stock in [name == "STOCK"]
    )


class SpreadTicket(Ticket):
    """Sizes and prices are in the order's own terms."""

    def __init__(self, pit, order, written):
        super().__init__(pit, order.owner, order.cl_ord_id)
        self.written, self.scale = written, order.spread.scale

    @property
    def fills(self):
        fills = Counter()
        for report in self.reports:
            if report.kind == "fill":
                assert report.last_quantity % self.scale == 0, "an order trades in whole units as written"
                cents = self.pit.reflect(
                    report.last_cents if self.scale > 0 else -report.last_cents, legs(self.written)
                )
                fills[dollars(cents)] += report.last_quantity // abs(self.scale)
        return dict(fills)

    @property
    def legs(self):
        """Leg executions, as words like `A 10 @1.15`."""
        executions = [leg for report in self.reports for leg in report.legs or []]
        return [f"{NAMES[leg.symbol]} {leg.quantity} @{self._leg_price(leg)}" for leg in executions]

    def _leg_price(self, leg):
        fine = 100 * leg.cents + leg.hundredths
        return fine_dollars(fine if self.pit.flip > 0 else 100 * self.pit.span_cents - fine, 100)

    @property
    def leg_prices(self):
        """The last price of each leg."""
        return {name: price[1:] for name, _, price in map(str.split, self.legs)}


class SpreadPit(Pit):
    def book(self, series="A"):
        return super().book(SYMBOLS.get(series, series))

    def strategy(self, written="A-B"):
        return find_strategy(self.exchange.listings, legs(written))[0]

    def reflect(self, cents, parts):
        if self.flip > 0:
            return cents
        hundredths = sum(leg.side * leg.ratio * (1 if leg.symbol == "XYZ" else 100) for leg in parts)
        return self.span_cents * hundredths // 100 - cents

    def build_spread(self, who, text, written="A-B", **terms):
        """An order from words like `buy 10 @0.55 IOC`; SHORT and EXEMPT mark its sale of stock."""
        side, quantity, *words = text.split()
        mark = next((MARKS[word] for word in words if word in MARKS), "")
        parts = legs(written, mark if side == "buy" else "")
        limit = next((self.reflect(cents_of(word[1:]), parts) for word in words if word[0] == "@"), None)
        chosen = self.terms(who, [word for word in words if word in FLAGS], **terms)
        listings, owner = self.exchange.listings, self.owner(who)
        return complex_order(
            listings, owner, self.next_id(), parts, self.side(side), int(quantity), limit, chosen, mark
        )

    def spread(self, who, text, written="A-B", **terms):
        order = self.build_spread(who, text, written, **terms)
        self.run(self.exchange.submit, order)
        return SpreadTicket(self, order, written)

    def respond(self, who, text, written="A-B"):
        return self.spread(who, text, written, auction_id=self.auction_id())

    def replace_spread(self, ticket, text, written=None, **terms):
        wanted = self.build_spread(ticket.owner.name, text, written or ticket.written, **terms)
        self.run(self.exchange.replace, ticket.ids[-1], wanted)
        ticket.ids.append(wanted.cl_ord_id)

    def solicit(self, price, agency="CUST buy 1000", solicited="BD sell 1000", written="A-B"):
        """FIRM sends the pair; a side's name gives only its capacity."""
        orders = self._pair(price, agency, solicited, written)
        self.run(self.exchange.cross, "solicitation", orders)
        return [SpreadTicket(self, order, written) for order in orders]

    def complex_pixl(self, price, agency="CUST buy 100", initiating="FIRM sell 100", written="A-B", **claims):
        orders = self._pair(price, agency, initiating, written)
        self.initiate(orders, lambda limit: self.reflect(cents_of(limit), legs(written)), **claims)
        return [SpreadTicket(self, order, written) for order in orders]

    def _pair(self, price, agency, contra, written):
        return [
            self.build_spread("FIRM", f"{text} @{price}", written, capacity=CAPACITY[who])
            for who, text in (side.split(" ", 1) for side in (agency, contra))
        ]

    def quote_legs(self, a="1.00x50 1.20x50", b="0.50x50 0.60x50"):
        """By default A-B is 0.40 bid, 0.70 offered."""
        return self.quote("MM5", a, "A"), self.quote("MM5", b, "B")

    def stock(self, bid, ask, restricted=False, limit_state=False):
        self.run(
            self.exchange.set_underlying,
            "XYZ",
            *[self.cents(bid), self.cents(ask)][:: self.flip],
            restricted,
            limit_state,
        )

    def open_strategy(self, written="A-B"):
        """Run an empty COOP."""
        self.spread("FIRM", "buy 1 IOC", written)
        self.advance(500)
        assert self.strategy(written).state == "open"

    def cpbbo(self, written="A-B"):
        book = self.strategy(written)
        prices = [book.cpbbo_cents(self.side(word), book.ticks_per_cent) for word in ("buy", "sell")]
        return " ".join("-" if price is None else self._net(book, price, legs(written)) for price in prices)

    def _net(self, book, price, parts):
        return book.dollars(self.reflect(0, parts) * book.ticks_per_cent + self.flip * price)

    def spread_notices(self, kind):
        """Like `notices`, with net prices in the strategy's canonical terms."""
        words = {self.side("buy"): "buy", self.side("sell"): "sell", 0: "?"}
        return [
            f"{words[n.side]} {n.quantity} @"
            + ("market" if is_market(n.cents) else self._net(n.book, n.cents, n.book.legs))
            for n in self.seen(Notice)
            if n.kind == kind
        ]

    def restart(self, *tickets):
        """Carry on from a snapshot that has been through its stored form. The tickets follow their orders there."""
        stored = msgspec.msgpack.encode(save(self.exchange))
        self.exchange = restore(msgspec.msgpack.decode(stored, type=ExchangeRecord), self.exchange.settings)
        assert msgspec.msgpack.encode(save(self.exchange)) == stored
        for ticket in tickets:
            ticket.owner = self.owner(ticket.owner.name)
