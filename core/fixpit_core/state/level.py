"""The interest at one price."""

from __future__ import annotations

from collections.abc import Callable
from itertools import takewhile
from math import lcm
from typing import Final

from fixpit_core.state.crowd import Crowd
from fixpit_core.state.order import CUSTOMER, OTHER, ROT, Order, by_priority

_CROWD: Final = 32  # a smaller group is quicker to walk than to index


class Level:
    """In the three groups of Rule 1089(a)(1). Call `tidy` before relying on their being oldest first."""

    __slots__ = (
        "cents",
        "crowds",
        "customer_size",
        "customers",
        "idle",
        "lots",
        "market_makers",
        "newest",
        "others",
        "removals",
        "rot_size",
        "routable_size",
        "size",
        "unsorted",
        "wholes",
    )

    def __init__(self, cents: int) -> None:
        self.cents = cents
        self.size = 0
        self.customer_size = 0
        self.rot_size = 0
        self.routable_size = 0  # that may route at an opening
        self.customers: dict[Order, None] = {}
        self.market_makers: dict[Order, None] = {}
        self.others: dict[Order, None] = {}
        self.wholes = 0  # how many all-or-none orders are seated here for an allocation
        self.lots: dict[int, dict[int, int]] | None = None  # in a strategy: by lot, how many orders have each size
        self.idle: dict[Order, None] | None = None  # SRCH orders for which no Route Timer is set
        self.crowds: dict[int, Crowd] | None = None  # by tier
        self.newest = 0
        self.unsorted = False
        self.removals = 0

    def group(self, tier: int) -> dict[Order, None]:
        return self.customers if tier == CUSTOMER else self.market_makers if tier == ROT else self.others

    def size_of(self, tier: int) -> int:
        if tier == CUSTOMER:
            return self.customer_size
        return self.rot_size if tier == ROT else self.size - self.customer_size - self.rot_size

    def add(self, order: Order, tier: int) -> None:
        self.group(tier)[order] = None
        self._resize(order, tier, order.available)
        if order.priority > self.newest:
            self.newest = order.priority
        else:  # a repriced order keeps its time
            self.unsorted = True
        if order.all_or_none:
            self.wholes += 1
        if order.spread is not None:
            self._count(order.lot, order.available, 1)
        if self.crowds is not None and tier in self.crowds:
            self.crowds[tier].add(order)

    def remove(self, order: Order) -> None:
        del self.group(order.tier)[order]
        self._resize(order, order.tier, -order.available)
        self.removals += 1
        if self.lots is not None:
            self._count(order.lot, order.available, -1)
        if self.idle is not None:
            self.idle.pop(order, None)
        if self.crowds is not None and order.tier in self.crowds:
            self.crowds[order.tier].remove(order)

    def reduce(self, order: Order, quantity: int) -> None:
        """`order` has just lost this much."""
        self._resize(order, order.tier, -quantity)
        if self.lots is not None:
            self._count(order.lot, order.available, 1)
            self._count(order.lot, order.available + quantity, -1)
        if quantity < 0:
            self.crowds = None

    def mark_idle(self, order: Order) -> None:
        if self.idle is None:
            self.idle = {}
        self.idle[order] = None

    def tidy(self) -> None:
        """Put each group in time order. A dict also walks over what was deleted from its front, until it is rebuilt."""
        count = len(self.customers) + len(self.market_makers) + len(self.others)
        if self.unsorted or self.removals * self.removals > 4096 * count:
            for group in (self.customers, self.market_makers, self.others):
                in_order = sorted(group, key=by_priority) if self.unsorted else list(group)
                group.clear()
                group.update(dict.fromkeys(in_order))
            if self.unsorted:
                self.crowds = None
            self.unsorted, self.removals = False, 0

    def crowd(self, tier: int, quantity: int) -> Crowd | None:
        """An index of a group, if that is large and an execution of `quantity` cannot reach all of it."""
        group = self.group(tier)
        if len(group) <= max(_CROWD, quantity) or self.wholes:
            return None
        if self.crowds is None:
            self.crowds = {}
        if tier not in self.crowds:
            self.crowds[tier] = Crowd(group)
        return self.crowds[tier]

    def lot_sizes(self) -> list[int]:
        return [1] if self.lots is None else sorted(self.lots)

    def latest(self) -> int:
        """The priority of the newest order."""
        self.tidy()
        return max(
            next(reversed(group)).priority for group in (self.customers, self.market_makers, self.others) if group
        )

    def newer_than(self, priority: int) -> list[Order]:
        self.tidy()
        groups = (self.customers, self.market_makers, self.others)
        return [order for group in groups for order in takewhile(lambda o: o.priority > priority, reversed(group))]

    def first(self) -> Order:
        """The order with the best claim."""
        self.tidy()
        return next(iter(self.customers or self.market_makers or self.others))

    def any_but(self, order: Order) -> Order | None:
        for group in (self.customers, self.market_makers, self.others):
            for each in reversed(group):
                if each is not order:
                    return each
        return None

    def orders(self) -> list[Order]:
        self.tidy()
        return [*self.customers, *self.market_makers, *self.others]

    def copy_into(self, other: Level, keep: Callable[[Order], bool] | None = None) -> Level:
        """Seat these orders in another level too, each in the group that it has here."""
        self.tidy()
        for tier in (CUSTOMER, ROT, OTHER):
            for order in self.group(tier):
                if keep is None or keep(order):
                    other.add(order, tier)
        return other

    def only(self, keep: Callable[[Order], bool]) -> Level:
        return self.copy_into(Level(self.cents), keep)

    def has_room(self, lot: int, contra: Order) -> bool:
        """Whether an order with this lot can trade whole units with `contra`."""
        if self.lots is None:
            return True
        grain = lcm(lot, contra.lot)
        return grain <= contra.available and self._holds(lot, grain)

    def meets(self, lot: int, other: Level, other_lot: int) -> bool:
        """The same, for the orders with some lot in each of two levels."""
        grain = lcm(lot, other_lot)
        return self._holds(lot, grain) and other._holds(other_lot, grain)

    def meets_any(self, other: Level) -> bool:
        return any(self.meets(lot, other, theirs) for lot in self.lot_sizes() for theirs in other.lot_sizes())

    def _holds(self, lot: int, least: int) -> bool:
        return self.lots is None or any(size >= least for size in self.lots[lot])

    def _resize(self, order: Order, tier: int, change: int) -> None:
        self.size += change
        if order.routable and order.routes_at_opening:
            self.routable_size += change
        if tier == CUSTOMER:
            self.customer_size += change
        elif tier == ROT:
            self.rot_size += change

    def _count(self, lot: int, size: int, change: int) -> None:
        if self.lots is None:
            self.lots = {}
        sizes = self.lots.setdefault(lot, {})
        sizes[size] = sizes.get(size, 0) + change
        if not sizes[size]:
            del sizes[size]
        if not sizes:
            del self.lots[lot]
