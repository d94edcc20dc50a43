"""An index of a large pro-rata group, so that a small trade need not look at all of it."""

from heapq import heapify, heappop, heappush
from itertools import islice

from fixpit_core.state.order import Order, by_priority


class Crowd:
    __slots__ = ("by_firm", "by_size", "orders", "quotations")

    def __init__(self, orders: dict[Order, None]) -> None:
        self.orders = orders
        self.by_firm: dict[str, dict[Order, None]] = {}
        self.quotations: dict[Order, None] = {}
        # A heap of (-size, priority, order). An entry may be stale, but never understates its order's size.
        self.by_size: list[tuple[int, int, Order]] = []
        for order in orders:
            self.add(order)

    def add(self, order: Order) -> None:
        self.by_firm.setdefault(order.firm, {})[order] = None
        if order.is_quotation:
            self.quotations[order] = None
        heappush(self.by_size, (-order.available, order.priority, order))
        if len(self.by_size) > 2 * len(self.orders):
            self.by_size = [(-each.available, each.priority, each) for each in self.orders]
            heapify(self.by_size)

    def remove(self, order: Order) -> None:
        own = self.by_firm[order.firm]
        del own[order]
        if not own:
            del self.by_firm[order.firm]
        self.quotations.pop(order, None)

    def at_least(self, size: int) -> list[Order]:
        """The orders of this size or more, oldest first."""
        heap = self.by_size
        seen: dict[Order, None] = {}
        while heap and -heap[0][0] >= size:
            order = heappop(heap)[2]
            if order in self.orders:
                seen[order] = None
        for order in seen:
            heappush(heap, (-order.available, order.priority, order))
        return sorted([order for order in seen if order.available >= size], key=by_priority)

    def oldest_of_each_firm(self, count: int) -> list[Order]:
        """With every quotation, oldest first."""
        found = dict(self.quotations)
        for own in self.by_firm.values():
            found.update(dict.fromkeys(islice(own, count)))
        return sorted(found, key=by_priority)
