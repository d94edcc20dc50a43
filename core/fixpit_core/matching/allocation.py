"""Rule 1089: who gets how much of an execution at one price. The book, the auctions and the CBOOK all use it."""

from __future__ import annotations

from itertools import islice
from math import lcm
from typing import Final

from fixpit_core.state.crowd import Crowd
from fixpit_core.state.level import Level
from fixpit_core.state.notes import Step
from fixpit_core.state.odd_lot_wheel import OddLotWheel
from fixpit_core.state.order import OTHER, ROT, Order, by_priority

SMALL_ORDER: Final = 5
_DROT_PERCENT: Final = 40


class Entitlement:
    """Who may claim an entitlement against an order of a given size at entry."""

    __slots__ = ("directed_to", "every_price", "order_size", "small_orders", "specialist")

    def __init__(
        self,
        specialist: str,
        order_size: int,
        directed_to: str = "",
        small_orders: bool = False,
        every_price: bool = False,
    ) -> None:
        self.specialist = specialist
        self.order_size = order_size
        self.directed_to = directed_to
        self.small_orders = small_orders  # (D) applies only after the opening, and in no auction
        self.every_price = every_price  # in an auction; otherwise only at the first price that trades


class _Claim:
    __slots__ = ("basis", "kind", "order", "share")

    def __init__(self, share: int, order: Order, kind: str, basis: int) -> None:
        self.share = share
        self.order = order
        self.kind = kind
        self.basis = basis


def allocate(
    level: Level,
    quantity: int,
    entitlement: Entitlement | None,
    wheel: OddLotWheel,
    lot: int = 1,
    passed_over: set[Order] | None = None,
) -> Shares:
    """Share an execution among the interest at one price (Rule 1089(a)(1))."""
    level.tidy()
    shares = Shares(level, quantity, lot, passed_over)
    shares.by_time(level.customers, "customer")  # (A)
    if shares.left:
        shares.after_customers(entitlement, wheel)
    return shares


class Shares:
    """An allocation under way: what each order has been given, and how."""

    __slots__ = ("given", "left", "level", "lot", "passed_over", "steps")

    def __init__(self, level: Level, quantity: int, lot: int, passed_over: set[Order] | None = None) -> None:
        self.level = level
        self.left = quantity
        self.lot = lot
        self.passed_over = passed_over  # all-or-none orders that would keep another from being filled whole
        self.given: dict[Order, int] = {}
        self.steps: list[Step] = []

    def after_customers(self, entitlement: Entitlement | None, wheel: OddLotWheel | None) -> None:
        """With no wheel, the ROTs' odd lots go by time."""
        if self.left and self.level.market_makers:
            market_makers = self.contenders(ROT)
            entitled = self.entitle(entitlement, market_makers)  # (B)-(D)
            self.pro_rata(ROT, entitled, "rot")  # (E)
            if wheel is None:
                self.one_each_by_time(market_makers)
            else:
                self.odd_lots(market_makers, wheel)  # (F)
        if self.left and self.level.others:
            others = self.contenders(OTHER)
            self.admit_all_or_none(others)
            self.pro_rata(OTHER, None, "other")  # (G)
            self.one_each_by_time(others)

    def contenders(self, tier: int) -> list[Order]:
        """A group, oldest first; of a crowd, only those that an entitlement or a single lot could reach."""
        group, crowd = self.level.group(tier), self._crowd(tier)
        if crowd is None:
            return list(group)
        return crowd.oldest_of_each_firm(self.left + 1) if tier == ROT else list(islice(group, self.left))

    def by_time(self, orders: dict[Order, None], kind: str) -> None:
        for order in orders:
            self._give(order, order.available, kind)
            if not self.left:
                return

    def entitle(self, entitlement: Entitlement | None, market_makers: list[Order]) -> Order | None:
        """Award at most one entitlement, and return the interest that so leaves the pro-rata pass."""
        if entitlement is None:
            return None
        pool, total = self.left, self.level.rot_size
        # Rule 1089(a)(2): the Specialist's entitlements need its quote; a DROT's may go to an order.
        quote = _first([o for o in market_makers if o.firm == entitlement.specialist and o.is_quotation])
        drot = _first([order for order in market_makers if order.firm == entitlement.directed_to])
        if drot is not None and drot.firm != entitlement.specialist:
            quote = None

        if quote is not None and entitlement.order_size <= SMALL_ORDER:
            if not entitlement.small_orders or self.given:
                return None  # (D)(ii): behind a customer the Specialist is one more ROT, even as the DROT
            self._give(quote, pool, "small-order", pool)
            return quote

        claims: list[_Claim] = []
        if drot is not None:
            claims.append(_Claim(max(1, pool * _DROT_PERCENT // 100), drot, "drot", _DROT_PERCENT))
            claims.append(_Claim(_pro_rata_share(drot, pool, total), drot, "drot-pro-rata", total))
        if quote is not None:
            percent = _specialist_percent(len({order.firm for order in market_makers}) - 1)
            share = min(quote.available, pool * percent // 100)
            if share > _pro_rata_share(quote, pool, total):
                claims.append(_Claim(share, quote, "specialist", percent))
            elif percent:
                self.steps.append(Step("specialist-declined", quote.id, quote.firm, quote.available, 0, pool, percent))
        if not claims:
            return None
        best = max(claims, key=lambda claim: min(claim.share, claim.order.available))
        self._give(best.order, best.share, best.kind, pool, best.basis)
        return best.order

    def pro_rata(self, tier: int, entitled: Order | None, kind: str) -> None:
        pool, group = self.left, self.level.group(tier)
        if not pool:
            return
        crowd = self._crowd(tier)
        if crowd is None:
            orders = [order for order in group if order is not entitled and not order.all_or_none]
            total = sum(order.available for order in orders)
        else:
            total = self.level.size_of(tier) - (0 if entitled is None else entitled.available)
            orders = [order for order in crowd.at_least(-(-total // pool)) if order is not entitled]
        for order in orders:
            self._give(order, _pro_rata_share(order, pool, total), kind, pool, total)
        unlisted = 0 if crowd is None else len(group) - len(orders) - (entitled is not None)
        if unlisted:
            self.steps.append(Step("crowd", 0, "", unlisted, 0, pool, total))

    def odd_lots(self, market_makers: list[Order], wheel: OddLotWheel) -> None:
        if not self.left:
            return
        waiting: dict[str, list[Order]] = {}  # by firm, oldest last
        for order in reversed(market_makers):
            waiting.setdefault(order.firm, []).append(order)
        while self.left:
            for orders in waiting.values():
                while orders and not self._has_room(orders[-1]):
                    orders.pop()
            oldest = {firm: orders[-1] for firm, orders in waiting.items() if orders}
            if not oldest:
                return
            served = oldest.get(wheel.turn(set(oldest))) or min(oldest.values(), key=by_priority)
            self._give(served, self._grain(served), "odd-lot")

    def admit_all_or_none(self, orders: list[Order]) -> None:
        """They cannot share pro rata, so they trade when the rest fall short."""
        if self.level.wholes:
            total = sum(order.available for order in orders if not order.all_or_none)
            for order in orders:
                if order.all_or_none and total < self.left:
                    self._give(order, order.available, "all-or-none")

    def one_each_by_time(self, orders: list[Order]) -> None:
        while self.left and orders:
            orders = [order for order in orders if self._has_room(order)]
            for order in orders:
                if self._has_room(order):
                    self._give(order, self._grain(order), "residue")
                if not self.left:
                    return

    def _crowd(self, tier: int) -> Crowd | None:
        """Where lots differ, who has room cannot be told from age and size alone."""
        lots = self.level.lots
        uniform = lots is None or all(lot == self.lot for lot in lots)
        return self.level.crowd(tier, self.left + 1) if uniform else None

    def _grain(self, order: Order) -> int:
        """The least that both orders can trade: a complex order trades in whole units as it was written."""
        return 1 if self.lot == 1 and order.lot == 1 else lcm(self.lot, order.lot)

    def _has_room(self, order: Order) -> bool:
        return not order.all_or_none and self._grain(order) <= min(
            self.left, order.available - self.given.get(order, 0)
        )

    def _give(self, order: Order, wanted: int, kind: str, pool: int = 0, basis: int = 0) -> None:
        already = self.given.get(order, 0)
        count = min(wanted, self.left, order.available - already)
        count -= count % self._grain(order)
        if order.all_or_none and (count != order.available or order in (self.passed_over or ())):
            count, kind = 0, "passed-over"
        self.steps.append(Step(kind, order.id, order.firm, order.available, count, pool, basis))
        if count:
            self.given[order] = already + count
            self.left -= count


def _pro_rata_share(order: Order, pool: int, total: int) -> int:
    return order.available * min(pool, total) // total


def _specialist_percent(other_rots: int) -> int:
    """Rule 1089(a)(1)(B)(i)."""
    return (0, 60, 40, 30)[min(other_rots, 3)]


def _first(orders: list[Order]) -> Order | None:
    return orders[0] if orders else None
