"""Scenario lines from a seed, in two series and a few prices, so that features keep running into each other."""

from random import Random

from invariants.player import SPREADS, STRIKES

from fixpit_core.model.prices import dollars

MIDDLES = {"A": 110, "B": 50, "AB": 60, "BA": -60, "AB2": 120, "AB3": 180, "R12": 10, "R23": 70, "R24": 20}
MIDDLES |= {"AS": -890, "AS2": -1780, "AS47": -360, "A4S": -560}
_FAMILIES = (["AB", "BA", "AB2"], ["AB", "AB2", "AB3"], ["R12", "R24"], ["R23"], ["AS", "AS2"], ["AS47"], ["A4S"])
_TRADERS = ("CUST", "CUST", "CUST2", "PRO", "BD", "FIRM2", "MM1", "SPEC")
_MAKERS = ("SPEC", "MM1", "MM2")
_OTHER = {"buy": "sell", "sell": "buy"}
_PROTECTIONS = {
    "order_price": ["true"],
    "market_order_spread": ['"0.04"', '"0.60"'],
    "strategy_price": ['"0.00"'],
    "trade_range": ['"0.01"', '"0.01"', '"0.02"'],
    "anti_internalization": ["true"],
}
_STEPS = {
    "order": 24,
    "spread": 16,
    "quote": 7,
    "away": 9,
    "chase": 4,
    "stock": 2,
    "cross": 4,
    "respond": 10,
    "cancel": 4,
    "replace": 4,
    "fill": 1.5,
    "advance": 11,
    "halt": 1.5,
    "open": 4,
    "end_day": 0.3,
}
# What one seed in seven each leans on. A fault that needs several rare things at once is otherwise seldom reached.
_ON_MULTIPLES = {"spread": 3, "order": 0.3, "away": 0.3, "chase": 0.3, "halt": 0.3, "advance": 1.5}
_ON_ROUTES = {"spread": 0.2, "chase": 2.5, "away": 1.5, "cross": 2, "halt": 1.7, "open": 1.5, "end_day": 2.5}


class Generator:
    """It looks at the player's market only to choose what is worth sending. Each seed favours other features."""

    def __init__(self, seed, player):
        self.random = random = Random(seed)
        self.player = player
        leaning = {3: _ON_MULTIPLES, 5: _ON_ROUTES}.get(seed % 7, {})
        self.weights = [
            weight * leaning.get(name, 1) * random.choice((0.3, 1, 1, 2)) for name, weight in _STEPS.items()
        ]
        self.spreads = [name for family in random.sample(_FAMILIES, random.choice((1, 2))) for name in family]
        self.series = random.choice((["A", "B"], ["A", "A", "A", "B"]))
        self.whole_share = random.choice((0.1, 0.25, 0.5))
        self.scale = random.choice((1, 1, 100))  # of sizes; the larger can answer a solicitation
        if leaning is _ON_MULTIPLES:
            self.spreads, self.scale = random.choice([family for family in _FAMILIES if len(family) > 1]), 1
        self.width = random.choice((2, 3, 5))
        self.pixl_share = (0, 0.4, 0.9, 0.4, 0.4)[seed % 5]
        self.count = 0
        self.protected = seed % 3 == 0
        self.limited = seed % 4 == 1 or seed % 6 == 0

    def lines(self, steps):
        random = self.random
        yield f"set timers.coop_delay_ms = {random.choice((0, 0, 100))}"
        for key, values in _PROTECTIONS.items() if self.protected else ():
            if random.random() < 0.75:
                yield f"set protections.{key} = {random.choice(values)}"
        yield f"away I fills {random.choice((0, 50, 100))}%, after {random.choice((0, 150, 400, 900))} ms"
        yield self.stock()
        yield from map(self.limits, (*_MAKERS, "CUST", "BD", "FIRM")) if self.limited else ()
        for _ in range(steps):
            if self.limited and random.random() < 0.15:
                yield self.switch()
            lines = getattr(self, random.choices(list(_STEPS), self.weights)[0])()
            yield from lines.splitlines() if isinstance(lines, str) else lines

    def order(self):
        book, (who, side) = self.random.choice(self.series), self._party()
        words = [
            self._size(),
            self._limit(book, side),
            self._whole(who),
            self._one("IOC FOK ISO opening GTC GTC", 0.25),
        ]
        words.append(self._one("FIND SRCH" if who.startswith("CUST") else "FIND", 0.4))
        if self.random.random() < 0.12:
            words.append(f"stop {self._price(book, side, 0, self.width)}")
        return self._named(who, side, *words, "in", book)

    def spread(self):
        book, (who, side) = self.random.choice(self.spreads), self._party()
        words = [self._size(), self._limit(book, side), self._whole(who), self._one("IOC FOK DNA opening GTC GTC", 0.2)]
        return self._named(who, side, *words, self._marks(who, side, book), "in", book)

    def quote(self):
        book = self.random.choice(list(STRIKES))
        reenter = " reenter" if self.limited and self.random.random() < 0.7 else ""
        return f"{self.random.choice(_MAKERS)} quote {self._top(book)} in {book}{reenter}"

    def limits(self, firm):
        random, size = self.random, self._size()
        limits = [random.choice((f"orders={random.randint(3, 9)}", f"contracts={3 * size}"))]
        if firm in _MAKERS:
            limits.append(
                random.choice((f"volume={size}", f"volume={size}", "percent=60", f"delta={size}", f"vega={size}"))
            )
            limits += ["triggers=2"] * (random.random() < 0.3)
        return f"risk {firm} {' '.join(limits)} within {random.choice((100, 500, 15000))} ms"

    def switch(self):
        """Mostly to let a firm back in."""
        firms = self.player.pit.exchange.ledger.firms
        barred = [name for name, firm in firms.items() if firm.killed or firm.suspended]
        return f"restore {self.random.choice(barred)}" if barred else f"kill {self.random.choice(list(firms))}"

    def away(self):
        book = self.random.choice(self.series)
        return f"away {self.random.choice('CI')} {self._top(book)} in {book}"

    def chase(self):
        """The slow market at the best price, and an order that wants it."""
        book, (_, side) = self.random.choice(self.series), self._party()
        price = self._price(book, side, -1, 1)
        top = [f"{price}x{self._size()}", "-"][:: 1 if side == "sell" else -1]
        order = self._named("CUST", side, self._size(), f"@{price}", self._one("FIND SRCH", 1), "in", book)
        return f"away I {' '.join(top)} in {book}\n{order}"

    def stock(self):
        bid = 1000 + self.random.randint(-2, 1)
        words = [dollars(bid), dollars(bid + self.random.randint(0, 3)), self._one("restricted", 0.3)]
        words += [self._one("limit-state", 0.3)] if self.protected else []
        return " ".join(["stock", *filter(None, words)])

    def cross(self):
        book, (_, side) = self.random.choice(self.series + self.spreads), self._party()
        kind, size = ("qcc", 1000) if book in STRIKES and self.random.random() < 0.15 else ("solicit", 500)
        if kind == "solicit" and self.random.random() < self.pixl_share:
            return self._pixl(book, side)
        contra = self._one("customer", 0.1) or "broker-dealer"
        price = self._price(book, side, -1, 2)
        return f"FIRM {kind} {side} {size} @{price} against {_OTHER[side]} {size} {contra} in {book}"

    def _pixl(self, book, side):
        """It is brief, so what it is to meet follows at once."""
        size, contra, other = 2 * self._size(), self._one("customer", 0.1) or "broker-dealer", _OTHER[side]
        match = self.random.choice(("", "auto-match", f"auto-match @{self._price(book, other, 0, 2)}"))
        words = [match, self.random.choice(("", "", "surrender", "share 20")), side, size]
        words += [f"@{self._price(book, side, -1, 2)}", "against", other, size, contra, "in", book]
        if self.random.random() < 0.3:  # it may wait for a COOP, or pause in its trade range
            yield self._named("CUST2", other, self._size(), f"@{self._price(book, other, -4, 4)}", "in", book)
        yield " ".join(f"FIRM pixl {' '.join(map(str, words))}".split())
        if self.protected and self.random.random() < 0.6:
            yield from self._outrun(book if book in STRIKES else "A", self.random.choice((side, other)))
        for _ in range(self.random.randint(0, 4)):
            yield self.respond() if self.random.random() < 0.8 else self.order()
        if self.random.random() < 0.2:
            yield f"FIRM replace initiating with {size} @{self._price(book, other, -1, 2)}"
        if self.random.random() < 0.15:
            yield self.halt()
            yield self.open()

    def _outrun(self, book, side):
        """A small order at the best price, and a larger one that goes far through it, so pauses in a trade range."""
        yield self._named("FIRM2", _OTHER[side], 1, f"@{self._price(book, side, -2, 0)}", "in", book)
        yield self._named("CUST2", side, 10 * self._size(), f"@{self._price(book, side, 5, 9)}", "in", book)

    def respond(self):
        running = [book for book in [*STRIKES, *self.spreads] if self.player.auction(book) is not None]
        if not running:
            return self.order()
        book, (who, side) = self.random.choice(running), self._party()
        auction = self.player.auction(book)
        if self.random.random() < 0.8 and auction.kind != "COOP":
            side = "sell" if (auction.side > 0) == (book != "BA") else "buy"
        size = self.random.choice((100, 200, 300, 500)) if auction.kind == "SOLICITATION" else self._size()
        price = f"@{self._price(book, side, -1, self.width)}"
        return self._named(who, "respond", side, size, price, self._marks(who, side, book), "in", book)

    def cancel(self):
        return "".join(f"{ticket.owner.name} cancel {name}" for name, ticket, _, _ in self._live())

    def replace(self):
        return "".join(
            f"{ticket.owner.name} replace {name} with {self._size()} @{self._price(book, side, -self.width, 2)}"
            for name, ticket, book, side in self._live()
        )

    def fill(self):
        return "".join(f"{ticket.owner.name} fill {name} {self._size()}" for name, ticket, _, _ in self._live())

    def advance(self):
        return f"advance {self.random.choice((50, 100, 200, 200, 500))} ms"

    def halt(self):
        return self.random.choice(("halt", "halt in A", "halt in B"))

    def open(self):
        return self.random.choice(("open", "open", "open", "open in A"))

    def end_day(self):
        return "end of day"

    def _party(self):
        if self.protected and self.random.random() < 0.2:
            return "MM1", self.random.choice(("buy", "sell"))
        return self.random.choice(_TRADERS), self.random.choice(("buy", "sell"))

    def _one(self, words, chance):
        return self.random.choice(words.split()) if self.random.random() < chance else ""

    def _whole(self, who):
        return self._one("AON", 2 * self.whole_share) if who.startswith(("CUST", "PRO")) else ""

    def _marks(self, who, side, book):
        sells_stock = side == "buy" and book in SPREADS and "shares" in SPREADS[book][0]
        sweeps = book in SPREADS and who in ("MM1", "SPEC")
        return f"{self._one('short', 0.3 * sells_stock)} {self._one('sweep', 0.4 * sweeps)}"

    def _size(self):
        return self.scale * self.random.choice((1, 2, 2, 3, 4, 5, 6, 10))

    def _price(self, book, side, least, most):
        """From `least` to `most` cents more aggressive than the middle."""
        return dollars(MIDDLES[book] + (1 if side == "buy" else -1) * self.random.randint(least, most))

    def _limit(self, book, side):
        if self.protected and self.random.random() < 0.2:  # a fat finger
            return f"@{self._price(book, side, 5, 75)}" if self.random.random() < 0.7 else ""
        return "" if self.random.random() < 0.06 else f"@{self._price(book, side, -self.width, self.width - 1)}"

    def _top(self, book):
        most = self.random.choice((-1, -1, -1, 1))
        sides = [f"{self._price(book, side, -self.width - 1, most)}x{self._size()}" for side in _OTHER]
        return " ".join("-" if self.random.random() < 0.15 else side for side in sides)

    def _named(self, *words):
        self.count += 1
        return " ".join(f"{' '.join(map(str, words))} as o{self.count}".split())

    def _live(self):
        """A list of one live order, or of none."""
        orders = [(name, ticket, book, words[0]) for name, (ticket, book, words, _) in self.player.orders.items()]
        live = [each for each in orders if getattr(each[1].order, "live", False)]
        return [self.random.choice(live)] if live else []
