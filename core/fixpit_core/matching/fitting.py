"""Allocating one quantity over several prices, as nearly whole as all-or-none orders and lots allow."""

from __future__ import annotations

from math import lcm
from typing import Final

from fixpit_core.matching.allocation import Entitlement, Shares, allocate
from fixpit_core.state.hidden import SameSize
from fixpit_core.state.level import Level
from fixpit_core.state.odd_lot_wheel import OddLotWheel
from fixpit_core.state.order import Order

_MOST_TRIALS: Final = 32


class Fit:
    """A trial allocation. Nothing has changed until `adopt` is called."""

    def __init__(
        self,
        levels: list[Level],
        quantity: int,
        entitlement: Entitlement | None,
        wheel: OddLotWheel,
        lot: int,
        passed_over: set[Order],
    ) -> None:
        self.left = quantity
        self.shares: list[Shares] = []
        self.wheel = OddLotWheel(wheel.firms, wheel.position)
        for level in levels:
            if not self.left:
                break
            shares = allocate(level, self.left, entitlement, self.wheel, lot, passed_over)
            self.shares.append(shares)
            self.left = shares.left
            if shares.given and entitlement is not None and not entitlement.every_price:
                entitlement = None

    def given(self) -> dict[Order, int]:
        return {order: count for shares in self.shares for order, count in shares.given.items()}

    def adopt(self, wheel: OddLotWheel) -> None:
        wheel.position = self.wheel.position


def best_fit(
    levels: list[Level], quantity: int, entitlement: Entitlement | None, wheel: OddLotWheel, lot: int = 1
) -> Fit:
    """Priority order if that leaves nothing. If not, pass over all-or-none orders, those with the least claim first."""
    best = Fit(levels, quantity, entitlement, wheel, lot, set())
    wholes = (
        [order for level in levels if level.wholes for order in level.orders() if order.all_or_none]
        if best.left
        else []
    )
    branches = _branches(wholes, best, set(), 0)
    for _ in range(_MOST_TRIALS):
        if not branches or not best.left:
            break
        passed_over, start = branches.pop()
        passed_over = passed_over | {order for order in wholes[start:] if order.available == wholes[start].available}
        trial = Fit(levels, quantity, entitlement, wheel, lot, passed_over)
        best = trial if trial.left < best.left else best
        branches += _branches(wholes, trial, passed_over, start)
    return best


def _branches(wholes: list[Order], trial: Fit, passed_over: set[Order], start: int) -> list[tuple[set[Order], int]]:
    """Each order that could be the next to be passed over. The later ones of its size go with it, being no better."""
    given = trial.given() if wholes else {}
    return [(passed_over, index) for index in range(start, len(wholes)) if wholes[index] in given]


def grains(levels: list[Level], quantity: int, lot: int) -> list[int]:
    """An order's own lot, and then the coarser ones in which contras written in larger units could make it up."""
    coarser = {lcm(lot, other) for level in levels for other in level.lot_sizes()}
    return sorted(grain for grain in {lot, *coarser, lcm(lot, *coarser)} if quantity % grain == 0)


def whole_fit(
    levels: list[Level], quantity: int, entitlement: Entitlement | None, wheel: OddLotWheel, lot: int = 1
) -> Fit | None:
    if sum(level.size for level in levels) < quantity:
        return None
    fit = best_fit(levels, quantity, entitlement, wheel, lot)
    return _coarser_at_the_last(levels, quantity, entitlement, wheel, lot) if fit.left else fit


def _coarser_at_the_last(
    levels: list[Level], quantity: int, entitlement: Entitlement | None, wheel: OddLotWheel, lot: int
) -> Fit | None:
    """Only the last price that is needed may be shared in larger units: at another, what is left is traded through."""
    index, lacking = 0, quantity
    while levels[index].size < lacking:
        index, lacking = index + 1, lacking - levels[index].size
    for grain in grains([levels[index]], lacking, lot)[1:]:  # in a strategy, so an entitlement is at every price
        better = best_fit(levels[:index], quantity - lacking, entitlement, wheel, lot)
        fit = best_fit([levels[index]], lacking, entitlement, better.wheel, grain)
        if not better.left and not fit.left:
            fit.shares[:0] = better.shares
            return fit
    return None


def can_total(groups: list[SameSize], least: int, most: int) -> bool:
    """Whether some of these all-or-none orders add up to between `least` and `most`. Bit n of `totals` stands for n."""
    if sum(group.size * group.count for group in groups) < least:
        return False
    totals, mask = 1, (2 << most) - 1
    for group in groups:
        count, batch = min(group.count, most // group.size), 1
        while count:
            batch = min(batch, count)
            totals |= (totals << batch * group.size) & mask
            count, batch = count - batch, 2 * batch
    return totals >> least != 0
