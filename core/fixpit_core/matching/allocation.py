"""Rule 1089: who gets how much of an execution at one price. The book, the auctions and the CBOOK all use it."""

from __future__ import annotations

from math import lcm
from typing import Final

from core.book import Level
from core.order import Order
from core.wheel import OddLotWheel

SMALL_ORDER: Final = 5
_DROT_PERCENT: Final = 40

# One line of the arithmetic, kept for core.story: (kind, order id, firm, its size, contracts given, pool, basis).
# The basis is the total size for a pro-rata share, and the percentage for an entitlement.
Step = tuple[str, int, str, int, int, int, int]


class Entitlement:
    """Who may claim an entitlement against an order of a given size at entry."""

    __slots__ = ("directed_to", "order_size", "small_orders", "specialist")

    def __init__(self, specialist: str, order_size: int, directed_to: str = "", small_orders: bool = False) -> None:
        self.specialist = specialist
        self.order_size = order_size
        self.directed_to = directed_to
        self.small_orders = small_orders  # (D) applies only after the opening, and in no auction


def allocate(level: Level, quantity: int, entitlement: Entitlement | None, wheel: OddLotWheel, lot: int = 1) -> Shares:
    """Share an execution among the interest at one price (Rule 1089(a)(1))."""
    shares = Shares(quantity, lot)
    shares.by_time(level.customers, "customer")  # (A)
    if shares.left and level.market_makers:
        market_makers = list(level.market_makers)
        entitled = shares.entitle(entitlement, market_makers)  # (B)-(D)
        shares.pro_rata([order for order in market_makers if order is not entitled], "rot")  # (E)
        shares.odd_lots(market_makers, wheel)  # (F)
    if shares.left and level.others:
        others = shares.admit_all_or_none(list(level.others))
        shares.pro_rata(others, "other")  # (G)
        shares.one_each_by_time(others)
    return shares


def fillable(levels: list[Level], quantity: int, wheel: OddLotWheel, lot: int = 1) -> int:
    """How much of `quantity` these levels would take, best first, passing over what does not fit."""
    left = quantity
    trial_wheel = OddLotWheel(wheel.firms, wheel.position)
    for level in levels:
        if left:
            left = allocate(level, left, None, trial_wheel, lot).left
    return quantity - left


class Shares:
    """An allocation under way: what each order has been given, and how."""

    __slots__ = ("given", "left", "lot", "steps")

    def __init__(self, quantity: int, lot: int) -> None:
        self.left = quantity
        self.lot = lot
        self.given: dict[Order, int] = {}
        self.steps: list[Step] = []

    def by_time(self, orders: dict[Order, None], kind: str) -> None:
        for order in orders:
            self._give(order, order.here, kind)
            if not self.left:
                return

    def entitle(self, entitlement: Entitlement | None, market_makers: list[Order]) -> Order | None:
        """Award at most one entitlement, and return the interest that so leaves the pro-rata pass."""
        if entitlement is None:
            return None
        pool, total = self.left, sum(order.here for order in market_makers)
        # Rule 1089(a)(2): the Specialist's entitlements need its quote; a DROT's may go to an order.
        quote = _first([o for o in market_makers if o.firm == entitlement.specialist and _is_quotation(o)])
        drot = _first([order for order in market_makers if order.firm == entitlement.directed_to])
        if drot is not None and drot.firm != entitlement.specialist:
            quote = None

        if quote is not None and entitlement.order_size <= SMALL_ORDER:
            if not entitlement.small_orders or self.given:
                return None  # (D)(ii): behind a customer the Specialist is one more ROT, even as the DROT
            self._give(quote, pool, "small-order", pool)
            return quote

        claims: list[tuple[int, Order, str, int]] = []
        if drot is not None:
            claims.append((max(1, pool * _DROT_PERCENT // 100), drot, "drot", _DROT_PERCENT))
            claims.append((_pro_rata_share(drot, pool, total), drot, "drot-pro-rata", total))
        if quote is not None:
            percent = _specialist_percent(len({order.firm for order in market_makers}) - 1)
            share = min(quote.here, pool * percent // 100)
            if share > _pro_rata_share(quote, pool, total):
                claims.append((share, quote, "specialist", percent))
            elif percent:
                self.steps.append(("specialist-declined", quote.id, quote.firm, quote.here, 0, pool, percent))
        if not claims:
            return None
        share, winner, kind, basis = max(claims, key=lambda claim: min(claim[0], claim[1].here))
        self._give(winner, share, kind, pool, basis)
        return winner

    def pro_rata(self, orders: list[Order], kind: str) -> None:
        pool, total = self.left, sum(order.here for order in orders)
        if pool:
            for order in orders:
                self._give(order, _pro_rata_share(order, pool, total), kind, pool, total)

    def odd_lots(self, market_makers: list[Order], wheel: OddLotWheel) -> None:
        while self.left:
            with_room = [order for order in market_makers if self._has_room(order)]
            firm = wheel.turn({order.firm for order in with_room})
            oldest = _first([order for order in with_room if order.firm == firm]) or _first(with_room)
            if oldest is None:
                return
            self._give(oldest, self._grain(oldest), "odd-lot")

    def admit_all_or_none(self, orders: list[Order]) -> list[Order]:
        """Return those that can share pro rata. All-or-none orders cannot, so they trade when the rest fall short."""
        divisible = [order for order in orders if not order.all_or_none]
        if len(divisible) < len(orders):
            total = sum(order.here for order in divisible)
            for order in orders:
                if order.all_or_none and total < self.left:
                    self._give(order, order.here, "all-or-none")
        return divisible

    def one_each_by_time(self, orders: list[Order]) -> None:
        while self.left and orders:
            orders = [order for order in orders if self._has_room(order)]
            for order in orders:
                if self._has_room(order):
                    self._give(order, self._grain(order), "residue")
                if not self.left:
                    return

    def _grain(self, order: Order) -> int:
        """The least that both orders can trade: a complex order trades in whole units as it was written."""
        return 1 if self.lot == 1 and order.lot == 1 else lcm(self.lot, order.lot)

    def _has_room(self, order: Order) -> bool:
        return not order.all_or_none and self._grain(order) <= min(self.left, order.here - self.given.get(order, 0))

    def _give(self, order: Order, wanted: int, kind: str, pool: int = 0, basis: int = 0) -> None:
        already = self.given.get(order, 0)
        count = min(wanted, self.left, order.here - already)
        count -= count % self._grain(order)
        if order.all_or_none and count != order.here:
            count, kind = 0, "passed-over"
        self.steps.append((kind, order.id, order.firm, order.here, count, pool, basis))
        if count:
            self.given[order] = already + count
            self.left -= count


def _pro_rata_share(order: Order, pool: int, total: int) -> int:
    return order.here * min(pool, total) // total


def _specialist_percent(other_rots: int) -> int:
    """Rule 1089(a)(1)(B)(i)."""
    return (0, 60, 40, 30)[min(other_rots, 3)]


def _is_quotation(order: Order) -> bool:
    return order.role == "quote" or order.terms.sweep


def _first(orders: list[Order]) -> Order | None:
    return orders[0] if orders else None
