"""A PIXL's allocation at one price: Rule 1089's, with the initiator's claim in place of the entitlements."""

from __future__ import annotations

from itertools import chain
from typing import Final

from fixpit_core.matching.allocation import Shares
from fixpit_core.model.prices import reaches
from fixpit_core.state.level import Level
from fixpit_core.state.notes import Step
from fixpit_core.state.odd_lot_wheel import OddLotWheel
from fixpit_core.state.order import Order

MOST_PERCENT: Final = 50  # against one other participant
_USUAL_PERCENT: Final = 40


class Initiator:
    """The initiating order, and the best price to which it will match others."""

    def __init__(self, order: Order, stop_cents: int, match_cents: int) -> None:
        self.order = order
        self._stop_cents = stop_cents
        self._match_cents = match_cents

    def is_at(self, cents: int) -> bool:
        return cents == self._stop_cents or reaches(self.order.side, self._match_cents, cents)

    def allocate(
        self, level: Level, quantity: int, wheel: OddLotWheel | None, has_traded: bool, in_legs: int = 0
    ) -> Shares:
        """Share `quantity` at a price where the initiator is, leaving up to `in_legs` for a strategy's legs.

        A strategy has no wheel: Rule 1087(b)(5)(B)(vi).
        """
        lot = self.order.lot
        shares = _customers_first(level, quantity, lot)
        if level.cents != self._stop_cents:
            others = quantity - without_initiator(level, quantity, None, lot).left + in_legs
            if 2 * others < quantity:  # not yet the price at which the order can fill
                shares.after_customers(None, wheel)
                self._give(shares, others, "auto-match")
                return shares
        pool, percent = shares.left, self._percent(shares, in_legs)
        self._give(shares, pool // lot * percent // 100 * lot, "initiator", pool, percent)
        if percent and not has_traded and self.order not in shares.given:
            self._give(shares, lot, "initiator-one")
        shares.after_customers(None, wheel)
        self._give(shares, shares.left - in_legs, "initiator-rest")
        return shares

    def _percent(self, shares: Shares, in_legs: int) -> int:
        """Participants are counted by firm, the legs as one. Public customers have had their turn."""
        firms: set[str] = set()
        for order in chain(shares.level.market_makers, shares.level.others):
            if not order.all_or_none or order.available <= shares.left:
                firms.add(order.firm)
            if len(firms) > 1:
                break
        due = MOST_PERCENT if len(firms) + (in_legs > 0) == 1 else _USUAL_PERCENT
        asked = self.order.terms.share_percent
        return due if asked is None else min(due, asked)

    def _give(self, shares: Shares, wanted: int, kind: str, pool: int = 0, percent: int = 0) -> None:
        order, count = self.order, max(0, min(wanted, shares.left))
        if count or pool:
            shares.steps.append(Step(kind, order.id, order.firm, order.available, count, pool, percent))
        if count:
            shares.given[order] = shares.given.get(order, 0) + count
            shares.left -= count


def without_initiator(level: Level, quantity: int, wheel: OddLotWheel | None, lot: int) -> Shares:
    shares = _customers_first(level, quantity, lot)
    shares.after_customers(None, wheel)
    return shares


def _customers_first(level: Level, quantity: int, lot: int) -> Shares:
    level.tidy()
    shares = Shares(level, quantity, lot)
    shares.by_time(level.customers, "customer")
    return shares
