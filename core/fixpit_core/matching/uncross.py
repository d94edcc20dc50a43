"""Trading crossed interest at one price: the arithmetic that the opening, the COOP and the COLA share."""

from __future__ import annotations

from bisect import bisect_right
from collections import deque
from itertools import accumulate
from math import lcm
from typing import Final, NamedTuple

from fixpit_core.matching.allocation import Entitlement
from fixpit_core.matching.fitting import Fit, best_fit
from fixpit_core.model.prices import BUY, MARKET_CENTS, SELL, SIDES, capped, is_market, through
from fixpit_core.state.book import Book, HiddenInterest
from fixpit_core.state.level import Level
from fixpit_core.state.notes import Step
from fixpit_core.state.odd_lot_wheel import OddLotWheel
from fixpit_core.state.order import Order, ranking_tier

# With all-or-none orders or mixed lots only a trial allocation shows what a price trades. Past this many, prices are
# judged by their divisible interest alone.
_MOST_TRIALS: Final = 64
_MOST_ROUNDS: Final = 16  # of shrinking one trial's volume to what both sides can make up


class Pairing(NamedTuple):
    buyer: Order
    seller: Order
    quantity: int
    steps: list[Step]  # how the two sides were allocated


class Uncrossing(NamedTuple):
    """What one price would do. Each size is by side."""

    volume: int
    left_through: dict[int, int]  # divisible interest that is priced through it and does not trade
    executable: dict[int, int]  # divisible interest that reaches it, and all-or-none orders that trade

    @property
    def score(self) -> tuple[int, int]:
        return self.volume, -sum(self.left_through.values())


class _Ladder:
    """One side's crossing interest, best first."""

    def __init__(self, side: int, levels: list[Level]) -> None:
        self.side = side
        self.levels = levels
        self.divisible = [level.only(_is_divisible) if level.wholes else level for level in levels]
        self._keys = [-side * level.cents for level in levels]
        self._sizes = [0, *accumulate(level.size for level in self.divisible)]
        self._totals = [0, *accumulate(level.size for level in levels)]

    def count(self, cents: int) -> int:
        """How many of the levels are at or through a price."""
        return bisect_right(self._keys, -self.side * cents)

    def size(self, cents: int) -> int:
        return self._sizes[self.count(cents)]

    def total(self, cents: int) -> int:
        return self._totals[self.count(cents)]


class Uncross:
    """A book's interest as it stands now, less any orders that are `left_out`."""

    def __init__(self, book: Book, left_out: set[Order] | None = None) -> None:
        self.wheel = book.option_class.wheel
        self.ladders = {side: _Ladder(side, _crossing(book, side, left_out)) for side in SIDES}
        levels = self.ladders[BUY].levels + self.ladders[SELL].levels
        self.lots = {lot for level in levels for lot in level.lot_sizes()}
        self._lumpy = len(self.lots) > 1 or any(level.wholes for level in levels)
        self._trials: dict[tuple[int, int], dict[Order, int]] = {}

    def size(self, side: int, cents: int) -> int:
        """The interest at or through a price, all-or-none orders aside."""
        return self.ladders[side].size(cents)

    def at(self, cents: int) -> Uncrossing:
        executable = {side: self.size(side, cents) for side in SIDES}
        left = {side: self.size(side, cents + side) for side in SIDES}
        traded = self._trial(cents)
        if traded is None:
            volume = min(executable.values())
            return Uncrossing(volume, {side: max(0, left[side] - volume) for side in SIDES}, executable)
        for order, quantity in traded.items():
            if order.all_or_none:
                executable[order.side] += quantity
            elif through(order.side, order.booked_cents, cents):
                left[order.side] -= quantity
        return Uncrossing(sum(traded.values()) // 2, left, executable)

    def best_prices(self, low_cents: int | None, high_cents: int | None) -> list[int]:
        """Of the limits and bounds within the bounds, those that trade the most and leave the least priced through."""
        bids, offers = self.ladders[BUY], self.ladders[SELL]
        if not bids.levels or not offers.levels:
            return []
        low, high = capped(SELL, offers.levels[0].cents, low_cents), capped(BUY, bids.levels[0].cents, high_cents)
        prices = {low, high, *(level.cents for level in bids.levels + offers.levels)}
        ceilings = {c: min(bids.total(c), offers.total(c)) for c in prices if low <= c <= high and not is_market(c)}
        best: tuple[int, int] = (1, -MARKET_CENTS)
        found: list[int] = []
        for cents in sorted(ceilings, key=lambda cents: (-ceilings[cents], cents)):
            if ceilings[cents] < best[0]:
                break
            score = self.at(cents).score
            if score > best:
                best, found = score, []
            if score == best:
                found.append(cents)
        return sorted(found)

    def price_among(self, prices: list[int], middle_cents: int) -> int:
        """The middle of the best prices, unless that does worse than they do or must leave interest priced through."""
        for side, cents in ((BUY, prices[-1]), (SELL, prices[0])):
            if self.at(cents).left_through[side]:
                return cents  # so come as near that interest as is allowed
        if prices[0] <= middle_cents <= prices[-1] and self.at(middle_cents).score >= self.at(prices[0]).score:
            return middle_cents
        return min(prices, key=lambda cents: abs(cents - middle_cents))

    def pairings(self, cents: int, specialist: str, wheel: OddLotWheel) -> list[Pairing]:
        """Allocate each side by price and then by Rule 1089, and pair the two sides off.

        All-or-none orders take part unless more trades without them (Rule 1080.07(d)(ii)(C)).
        """
        ladders = [self.ladders[side] for side in SIDES]
        spare = OddLotWheel(wheel.firms, wheel.position)
        plain = _match_sides([each.divisible[: each.count(cents)] for each in ladders], specialist, spare)
        if any(each.total(cents) > each.size(cents) for each in ladders):
            every = _match_sides([each.levels[: each.count(cents)] for each in ladders], specialist, wheel)
            whole = all(count == order.available for order, count in traded_by(every).items() if order.all_or_none)
            if whole and _volume(every) >= _volume(plain):
                return every
        wheel.position = spare.position
        return plain

    def would_trade(self, cents: int, specialist: str = "") -> list[Pairing]:
        return self.pairings(cents, specialist, OddLotWheel(self.wheel.firms, self.wheel.position))

    def _trial(self, cents: int) -> dict[Order, int] | None:
        key = (self.ladders[BUY].count(cents), self.ladders[SELL].count(cents))
        if self._lumpy and key not in self._trials and len(self._trials) < _MOST_TRIALS:
            self._trials[key] = traded_by(self.would_trade(cents))
        return self._trials.get(key)


def traded_by(pairings: list[Pairing]) -> dict[Order, int]:
    traded: dict[Order, int] = {}
    for pairing in pairings:
        for order in (pairing.buyer, pairing.seller):
            traded[order] = traded.get(order, 0) + pairing.quantity
    return traded


def _volume(pairings: list[Pairing]) -> int:
    return sum(pairing.quantity for pairing in pairings)


def _is_divisible(order: Order) -> bool:
    return not order.all_or_none


def _crossing(book: Book, side: int, left_out: set[Order] | None) -> list[Level]:
    own, best_cents = book.side(side), book.side(-side).best_limit_cents()
    if best_cents is None:
        return []
    wholes = own.hidden.fitting(best_cents, MARKET_CENTS)
    levels = own.ladder(best_cents, [HiddenInterest(o.limit_cents, o, ranking_tier(o)) for o in wholes])
    if left_out:
        levels = [level.only(lambda order: order not in left_out) for level in levels]
    return [level for level in levels if level.size]


def _match_sides(sides: list[list[Level]], specialist: str, wheel: OddLotWheel) -> list[Pairing]:
    volume = min(sum(level.size for level in levels) for levels in sides)
    start = wheel.position
    fits: list[Fit] = []
    for _ in range(_MOST_ROUNDS):
        wheel.position, fits = start, []
        for levels in sides:
            entitlement = Entitlement(specialist, volume, every_price=True) if specialist else None
            fits.append(best_fit(levels, volume, entitlement, wheel))
            fits[-1].adopt(wheel)
        short = max(fit.left for fit in fits)
        if not short:
            break
        volume -= short
    steps = [step for fit in fits for shares in fit.shares for step in shares.steps]
    pairings = _pair_off(fits[0].given(), fits[1].given(), steps)
    if any(level.lot_sizes() != [1] for levels in sides for level in levels):
        # Shares that the lots opposite do not divide go to whoever can use them, in priority.
        traded = traded_by(pairings)
        buys, sells = (
            {
                o: o.available - traded.get(o, 0)
                for level in levels
                for o in level.orders()
                if o in traded or not o.all_or_none
            }
            for levels in sides
        )
        pairings += _pair_off(buys, sells, steps)
    return pairings


def _pair_off(buys: dict[Order, int], sells: dict[Order, int], steps: list[Step]) -> list[Pairing]:
    pairings: list[Pairing] = []
    sellers = deque(sells)
    for buyer, wanted in buys.items():
        unspent: list[Order] = []
        while wanted and sellers:
            seller = sellers.popleft()
            quantity = min(wanted, sells[seller])
            quantity -= quantity % lcm(buyer.lot, seller.lot)
            if quantity:
                pairings.append(Pairing(buyer, seller, quantity, steps))
                wanted -= quantity
                sells[seller] -= quantity
            if sells[seller]:
                unspent.append(seller)
        sellers.extendleft(reversed(unspent))
    return pairings
