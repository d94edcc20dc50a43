"""Resting interest by side and price: what a series and a strategy have in common."""

from __future__ import annotations

from bisect import bisect_left, insort
from typing import TYPE_CHECKING, Literal

from fixpit_core.model.prices import BUY, MARKET_CENTS, SELL, fine_dollars, signed
from fixpit_core.model.series import Series
from fixpit_core.state.hidden import HiddenOrders
from fixpit_core.state.level import Level
from fixpit_core.state.order import CUSTOMER, Order, by_priority

if TYPE_CHECKING:
    from fixpit_core.state.auction import Auction
    from fixpit_core.state.option_class import OptionClass

State = Literal["pre-open", "open", "halted", "closed"]


class HiddenInterest:
    """An all-or-none order or a response: it is in no level, but may trade as if it were."""

    __slots__ = ("cents", "order", "tier")

    def __init__(self, cents: int, order: Order, tier: int) -> None:
        self.cents = cents
        self.order = order
        self.tier = tier


class RepricedOrders:
    """The orders that are booked at one price and shown at one, other than their limit (Rule 1093(a)(iii))."""

    __slots__ = ("booked_cents", "orders", "shown_cents", "size")

    def __init__(self, booked_cents: int, shown_cents: int) -> None:
        self.booked_cents = booked_cents
        self.shown_cents = shown_cents
        self.size = 0
        self.orders: dict[Order, None] = {}


class BookSide:
    """The bids or the offers. Levels are keyed by `side * cents`, so the best is the last key."""

    __slots__ = ("away_cents", "has_hidden", "hidden", "keys", "levels", "repriced", "side")

    def __init__(self, side: int) -> None:
        self.side = side
        self.keys: list[int] = []
        self.levels: dict[int, Level] = {}
        self.hidden = HiddenOrders(side)
        self.has_hidden = False  # so that a book with none never has to fetch `hidden` from memory
        self.repriced: dict[tuple[int, int], RepricedOrders] = {}  # by booked and shown price
        self.away_cents: int | None = None  # the ABBO on this side

    def add(self, order: Order, booked_cents: int, shown_cents: int) -> None:
        order.booked_cents, order.shown_cents = booked_cents, shown_cents
        if order.all_or_none:
            order.place, self.has_hidden = "hidden", True
            self.hidden.add(order)
            return
        key = signed(self.side, booked_cents)
        level = self.levels.get(key)
        if level is None:
            level = self.levels[key] = Level(booked_cents)
            insort(self.keys, key)
        level.add(order, order.tier)
        order.place, order.level = "book", level
        if order.searches and not order.route_due_ns:
            level.mark_idle(order)
        if shown_cents != order.limit_cents:
            group = self.repriced.get((booked_cents, shown_cents))
            if group is None:
                group = self.repriced[booked_cents, shown_cents] = RepricedOrders(booked_cents, shown_cents)
            group.orders[order] = None
            group.size += order.available

    def remove(self, order: Order) -> None:
        level = order.level
        if level is None:
            self.hidden.remove(order)
            self.has_hidden = len(self.hidden.keys) > 0
            return
        order.level = None
        level.remove(order)
        if not (level.size or level.customers or level.market_makers or level.others):
            key = signed(self.side, level.cents)
            del self.levels[key]
            del self.keys[bisect_left(self.keys, key)]
        if order.shown_cents != order.limit_cents:
            group = self.repriced[order.booked_cents, order.shown_cents]
            del group.orders[order]
            group.size -= order.available
            if not group.orders:
                del self.repriced[order.booked_cents, order.shown_cents]

    def reduce(self, order: Order, quantity: int) -> None:
        """Change the size of a resting order that stays, in its place."""
        level = order.level
        if level is None:
            self.hidden.remove(order)
            order.available -= quantity
            self.hidden.add(order)
            return
        order.available -= quantity
        level.reduce(order, quantity)
        if order.shown_cents != order.limit_cents:
            self.repriced[order.booked_cents, order.shown_cents].size -= quantity

    def repriced_orders(self) -> list[Order]:
        return [order for group in self.repriced.values() for order in group.orders]

    def level_at(self, cents: int) -> Level | None:
        return self.levels.get(self.side * cents)

    def next_cents(self, after_cents: int | None) -> int | None:
        """The best booked price that is behind `after_cents`, or the best of all."""
        index = len(self.keys) if after_cents is None else bisect_left(self.keys, self.side * after_cents)
        return self.side * self.keys[index - 1] if index else None

    def best_limit_cents(self) -> int | None:
        """The best price of any interest here, all-or-none and market orders included."""
        keys = self.keys[-1:] + self.hidden.keys[-1:]
        return self.side * max(keys) if keys else None

    def size_reaching(self, cents: int) -> int:
        return sum(level.size for level in self.reaching(cents))

    def best(self) -> Level | None:
        """The best level at its booked price: this side of the internal PBBO."""
        for key in reversed(self.keys):
            if abs(key) != MARKET_CENTS:
                return self.levels[key]
        return None

    def reaching(self, cents: int) -> list[Level]:
        """The levels at or through `cents`, best first."""
        return [self.levels[key] for key in reversed(self.keys[bisect_left(self.keys, self.side * cents) :])]

    def ladder(self, cents: int, hidden: list[HiddenInterest]) -> list[Level]:
        """The levels at or through `cents`, with hidden interest among them. The book itself is left as it is."""
        levels = {level.cents: level for level in self.reaching(cents)}
        copied: set[int] = set()
        for each in hidden:
            price = each.cents
            if self.side * price >= self.side * cents:
                if price not in copied:
                    copied.add(price)
                    levels[price] = levels[price].copy_into(Level(price)) if price in levels else Level(price)
                levels[price].add(each.order, each.tier)
        return [levels[price] for price in sorted(levels, reverse=self.side == BUY)]

    def displayed(self, depth: int) -> list[tuple[int, int]]:
        """(price, size) of up to `depth` displayed prices, best first: this side of the PBBO and what is behind it."""
        if depth == 1 and not self.repriced:
            best = self.best()
            return [] if best is None else [(best.cents, best.size)]
        sizes: dict[int, int] = {}
        for group in self.repriced.values():
            sizes[group.booked_cents] = sizes.get(group.booked_cents, 0) - group.size
            sizes[group.shown_cents] = sizes.get(group.shown_cents, 0) + group.size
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
        return [order for key in reversed(self.keys) for order in self.levels[key].orders()] + self.hidden.orders()

    def limits_reaching(self, cents: int) -> list[Order]:
        """Resting interest whose limit is at or through `cents`, all-or-none orders aside."""
        found = [order for level in self.reaching(cents) for order in level.orders()]
        return found + self._held_back_from(cents)

    def customer_reaches(self, cents: int) -> bool:
        in_levels = any(level.customer_size for level in self.reaching(cents))
        return in_levels or any(order.tier == CUSTOMER for order in self._held_back_from(cents))

    def _held_back_from(self, cents: int) -> list[Order]:
        """The repriced orders whose limits reach a price, though their booked prices do not."""
        key = self.side * cents
        groups = [group for group in self.repriced.values() if self.side * group.booked_cents < key]
        return [order for group in groups for order in group.orders if key <= self.side * order.limit_cents]


class Book:
    __slots__ = ("auction", "bids", "offers", "option_class", "state", "symbol", "ticks_per_cent")

    def __init__(self, symbol: str, option_class: OptionClass, state: State) -> None:
        self.symbol = symbol
        self.option_class = option_class
        self.state: State = state
        self.ticks_per_cent = 1  # the unit of every price in this book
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
            self.auction.remove_response(order)
        order.place = ""

    def dollars(self, price: int) -> str:
        return fine_dollars(price, self.ticks_per_cent)

    def has_all_or_none(self) -> bool:
        return self.bids.has_hidden or self.offers.has_hidden

    def put_back(self, order: Order) -> None:
        """Put a restored order where it says that it waits."""
        if order.place == "book" or order.place == "hidden":
            self.side(order.side).add(order, order.booked_cents, order.shown_cents)
        elif order.place == "auction" and self.auction is not None:
            self.auction.add_response(order)

    def option_series(self) -> list[Series]:
        """The series whose contracts an order here is for."""
        return []

    def orders(self) -> list[Order]:
        """Everything resting, oldest first."""
        return sorted(self.bids.orders() + self.offers.orders(), key=by_priority)
