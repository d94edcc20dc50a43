"""One side's resting all-or-none orders, by limit and then by size, so that those which cannot fit cost nothing."""

from __future__ import annotations

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator
from heapq import merge
from itertools import islice
from typing import Final

from fixpit_core.state.order import Order, by_priority


class SameSize:
    """All-or-none orders of one limit and size, by lot. Whatever can fill one can fill the oldest with its lot."""

    __slots__ = ("cents", "count", "lots", "size")

    def __init__(self, cents: int, size: int) -> None:
        self.cents = cents
        self.size = size
        self.count = 0
        self.lots: dict[int, dict[Order, None]] = {}  # each oldest first

    def add(self, order: Order) -> None:
        orders = self.lots.setdefault(order.lot, {})
        in_turn = not orders or next(reversed(orders)).priority < order.priority
        orders[order] = None
        self.count += 1
        if not in_turn:
            self.lots[order.lot] = dict.fromkeys(sorted(orders, key=by_priority))

    def remove(self, order: Order) -> None:
        del self.lots[order.lot][order]
        self.count -= 1
        if not self.lots[order.lot]:
            del self.lots[order.lot]

    def oldest(self, count: int) -> list[Order]:
        """This many with each lot, oldest first."""
        return sorted([order for orders in self.lots.values() for order in islice(orders, count)], key=by_priority)

    def within(self, quantity: int) -> list[Order]:
        """As many of the oldest as `quantity` could fill."""
        return self.oldest(quantity // self.size)


class _Shelf:
    __slots__ = ("groups", "sizes")

    def __init__(self) -> None:
        self.sizes: list[int] = []
        self.groups: dict[int, SameSize] = {}


_EMPTY: Final = _Shelf()


class HiddenOrders:
    __slots__ = ("keys", "limits_of", "shelves", "side", "sizes")

    def __init__(self, side: int) -> None:
        self.side = side
        self.keys: list[int] = []  # `side * cents`, so the best is the last
        self.shelves: dict[int, _Shelf] = {}
        self.sizes: list[int] = []  # at any limit, smallest first
        self.limits_of: dict[int, list[int]] = {}  # the keys that have each size

    def add(self, order: Order) -> None:
        key, size = self.side * order.booked_cents, order.available
        shelf = self.shelves.get(key)
        if shelf is None:
            shelf = self.shelves[key] = _Shelf()
            insort(self.keys, key)
        group = shelf.groups.get(size)
        if group is None:
            group = shelf.groups[size] = SameSize(order.booked_cents, size)
            insort(shelf.sizes, size)
            if size not in self.limits_of:
                insort(self.sizes, size)
            insort(self.limits_of.setdefault(size, []), key)
        group.add(order)

    def remove(self, order: Order) -> None:
        key, size = self.side * order.booked_cents, order.available
        shelf = self.shelves[key]
        shelf.groups[size].remove(order)
        if not shelf.groups[size].count:
            del shelf.groups[size]
            del shelf.sizes[bisect_left(shelf.sizes, size)]
            keys = self.limits_of[size]
            del keys[bisect_left(keys, key)]
            if not keys:
                del self.limits_of[size], self.sizes[bisect_left(self.sizes, size)]
        if not shelf.sizes:
            del self.shelves[key]
            del self.keys[bisect_left(self.keys, key)]

    def reaches(self, cents: int) -> bool:
        return len(self.keys) > 0 and self.keys[-1] >= self.side * cents

    def limits_reaching(self, cents: int) -> list[int]:
        """Best first."""
        return [self.side * key for key in reversed(self.keys[bisect_left(self.keys, self.side * cents) :])]

    def limits_worth_trying(self, cents: int, size: int, most: int, over: int = 0) -> list[int]:
        """Of the limits at or through `cents`, best first: the best `most`, and any with an order that is larger
        than `over` but no larger than `size`."""
        least_key, first, last = self.side * cents, bisect_right(self.sizes, over), bisect_right(self.sizes, size)
        if len(self.keys) - bisect_left(self.keys, least_key) <= max(most, last - first):
            return self.limits_reaching(cents)
        keys = set(self.keys[-most:])
        for each in self.sizes[first:last]:
            keys.update(self.limits_of[each][bisect_left(self.limits_of[each], least_key) :])
        return [self.side * key for key in sorted(keys, reverse=True)]

    def smallest(self, cents: int, size: int, most: int) -> list[SameSize]:
        """Groups at or through `cents` that `size` could fill: `most` from the smallest sizes, and that very size."""
        least_key, count = self.side * cents, bisect_right(self.sizes, size)
        groups: list[SameSize] = []
        if len(self.keys) - bisect_left(self.keys, least_key) <= most:
            groups = [group for limit in self.limits_reaching(cents) for group in self.up_to(limit, size, most)]
            groups.sort(key=lambda group: group.size)
        else:
            for each in self.sizes[: min(count, most)]:
                groups += self._best_of_size(each, least_key, most)
        groups = [group for group in groups if group.size < size][:most]
        return groups + (self._best_of_size(size, least_key, most) if size in self.limits_of else [])

    def may_total(self, least: int, most: int) -> bool:
        """False only if no orders here, at any limits, add up to between `least` and `most`."""
        sizes = self.sizes
        return len(sizes) > 0 and (2 * sizes[0] <= most or bisect_left(sizes, least) < bisect_right(sizes, most))

    def _best_of_size(self, size: int, least_key: int, most: int) -> list[SameSize]:
        return [self.shelves[key].groups[size] for key in reversed(self.limits_of[size][-most:]) if key >= least_key]

    def up_to(self, cents: int, size: int, most: int) -> list[SameSize]:
        """At one limit, the `most` smallest groups that are no larger than `size`."""
        shelf = self.shelves.get(self.side * cents, _EMPTY)
        return [shelf.groups[each] for each in shelf.sizes[: min(bisect_right(shelf.sizes, size), most)]]

    def above(self, cents: int, size: int, most: int) -> list[SameSize]:
        """At one limit, the `most` smallest groups that are larger than `size`."""
        shelf = self.shelves.get(self.side * cents, _EMPTY)
        start = bisect_right(shelf.sizes, size)
        return [shelf.groups[each] for each in shelf.sizes[start : start + most]]

    def fitting(self, cents: int, size: int) -> Iterator[Order]:
        """Every order at or through `cents` that is no larger than `size`."""
        for limit_cents in self.limits_worth_trying(cents, size, 1):
            for group in self.up_to(limit_cents, size, size):
                yield from merge(*group.lots.values(), key=by_priority)

    def orders(self) -> list[Order]:
        """Oldest first."""
        groups = [group for shelf in self.shelves.values() for group in shelf.groups.values()]
        return sorted([order for group in groups for order in group.oldest(group.count)], key=by_priority)
