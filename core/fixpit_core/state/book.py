"""Resting interest by side and price: what a series and a strategy have in common."""

from __future__ import annotations

from bisect import bisect_left, insort
from typing import TYPE_CHECKING, Literal

from core.order import CUSTOMER, ROT, Order, by_priority
from core.prices import BUY, MARKET_CENTS, SELL

if TYPE_CHECKING:
    from core.auction import Auction
    from core.option_class import OptionClass

State = Literal["pre-open", "open", "halted", "closed"]


class Level:
    """The interest at one price, in the three groups of Rule 1089(a)(1), each oldest first."""

    __slots__ = ("cents", "customers", "market_makers", "newest", "others", "size")

    def __init__(self, cents: int) -> None:
        self.cents = cents
        self.size = 0
        self.newest = 0
        self.customers: dict[Order, None] = {}
        self.market_makers: dict[Order, None] = {}
        self.others: dict[Order, None] = {}

    def group(self, tier: int) -> dict[Order, None]:
        return self.customers if tier == CUSTOMER else self.market_makers if tier == ROT else self.others

    def add(self, order: Order, tier: int) -> None:
        group = self.group(tier)
        group[order] = None
        self.size += order.here
        if order.priority > self.newest:
            self.newest = order.priority
        elif len(group) > 1:  # a repriced order keeps its time
            in_order = sorted(group, key=by_priority)
            group.clear()
            group.update(dict.fromkeys(in_order))

    def orders(self) -> list[Order]:
        return [*self.customers, *self.market_makers, *self.others]

    def copy(self) -> Level:
        twin = Level(self.cents)
        twin.size, twin.newest = self.size, self.newest
        twin.customers, twin.market_makers = dict(self.customers), dict(self.market_makers)
        twin.others = dict(self.others)
        return twin


# Interest that is not in a level but may trade as if it were: (price, order, tier).
Guest = tuple[int, Order, int]


class BookSide:
    """The bids or the offers. Levels are keyed by `side * cents`, so the best is the last key."""

    __slots__ = ("all_or_none", "away_cents", "keys", "levels", "repriced", "side")

    def __init__(self, side: int) -> None:
        self.side = side
        self.keys: list[int] = []
        self.levels: dict[int, Level] = {}
        self.all_or_none: dict[Order, None] = {}
        self.repriced: dict[Order, None] = {}  # shown at other than their limit (Rule 1093(a)(iii))
        self.away_cents: int | None = None  # the ABBO on this side

    def add(self, order: Order, booked_cents: int, shown_cents: int) -> None:
        order.booked_cents, order.shown_cents = booked_cents, shown_cents
        if order.all_or_none:
            order.place = "hidden"
            self.all_or_none[order] = None
            return
        key = self.side * booked_cents
        level = self.levels.get(key)
        if level is None:
            level = self.levels[key] = Level(booked_cents)
            insort(self.keys, key)
        level.add(order, order.tier)
        order.place, order.level = "book", level
        if shown_cents != order.limit_cents:
            self.repriced[order] = None

    def remove(self, order: Order) -> None:
        level = order.level
        if level is None:
            del self.all_or_none[order]
            return
        order.level = None
        del level.group(order.tier)[order]
        level.size -= order.here
        if not (level.customers or level.market_makers or level.others):
            key = self.side * level.cents
            del self.levels[key]
            del self.keys[bisect_left(self.keys, key)]
        if self.repriced:
            self.repriced.pop(order, None)

    def best(self) -> Level | None:
        """The best level at its booked price: this side of the internal PBBO."""
        for key in reversed(self.keys):
            if abs(key) != MARKET_CENTS:
                return self.levels[key]
        return None

    def reaching(self, cents: int) -> list[Level]:
        """The levels at or through `cents`, best first."""
        return [self.levels[key] for key in reversed(self.keys[bisect_left(self.keys, self.side * cents) :])]

    def ladder(self, cents: int, guests: list[Guest]) -> list[Level]:
        """The levels at or through `cents`, with guests seated among them. The book itself is left as it is."""
        levels = {level.cents: level for level in self.reaching(cents)}
        copied: set[int] = set()
        for price, order, tier in guests:
            if self.side * price >= self.side * cents:
                if price not in copied:
                    copied.add(price)
                    levels[price] = levels[price].copy() if price in levels else Level(price)
                levels[price].add(order, tier)
        return [levels[price] for price in sorted(levels, reverse=self.side == BUY)]

    def displayed(self, depth: int) -> list[tuple[int, int]]:
        """(price, size) of up to `depth` displayed prices, best first: this side of the PBBO and what is behind it."""
        sizes: dict[int, int] = {}
        for order in self.repriced:
            sizes[order.booked_cents] = sizes.get(order.booked_cents, 0) - order.here
            sizes[order.shown_cents] = sizes.get(order.shown_cents, 0) + order.here
        # Enough levels that `depth` remain after those which are wholly hidden, or hold market orders.
        for key in self.keys[-(depth + len(sizes) + 1) :]:
            level = self.levels[key]
            if abs(key) != MARKET_CENTS:
                sizes[level.cents] = sizes.get(level.cents, 0) + level.size
        if self.repriced:
            sizes.pop(0, None)  # a bid behind an offer at the lowest price cannot be shown
        prices = sorted((cents for cents, size in sizes.items() if size > 0), reverse=self.side == BUY)
        return [(cents, sizes[cents]) for cents in prices[:depth]]

    def displayed_cents(self) -> int | None:
        if not self.repriced:
            level = self.best()
            return None if level is None else level.cents
        top = self.displayed(1)
        return top[0][0] if top else None

    def orders(self) -> list[Order]:
        """Everything resting on this side, all-or-none orders last."""
        return [order for key in reversed(self.keys) for order in self.levels[key].orders()] + list(self.all_or_none)

    def limits_reaching(self, cents: int) -> list[Order]:
        """Resting interest whose limit is at or through `cents`, all-or-none orders aside."""
        found = [order for level in self.reaching(cents) for order in level.orders()]
        key = self.side * cents
        return found + [o for o in self.repriced if self.side * o.booked_cents < key <= self.side * o.limit_cents]

    def customer_reaches(self, cents: int) -> bool:
        return any(order.tier == CUSTOMER for order in self.limits_reaching(cents))


class Book:
    __slots__ = ("auction", "bids", "offers", "option_class", "state", "symbol")

    def __init__(self, symbol: str, option_class: OptionClass, state: State) -> None:
        self.symbol = symbol
        self.option_class = option_class
        self.state: State = state
        self.bids = BookSide(BUY)
        self.offers = BookSide(SELL)
        self.auction: Auction | None = None

    def side(self, side: int) -> BookSide:
        return self.bids if side == BUY else self.offers

    def withdraw(self, order: Order) -> None:
        """Take an order out of wherever it waits."""
        place = order.place
        if place == "book" or place == "hidden":
            self.side(order.side).remove(order)
        elif place == "auction" and self.auction is not None:
            del self.auction.responses[order]
        order.place = ""

    def orders(self) -> list[Order]:
        """Everything resting, oldest first."""
        return sorted(self.bids.orders() + self.offers.orders(), key=by_priority)
