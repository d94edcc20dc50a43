"""Trading crossed interest at one price: the arithmetic that the opening, the COOP and the COLA share."""

from __future__ import annotations

from math import lcm

from core.allocation import Entitlement, Step, allocate, fillable
from core.book import Book, Guest, Level
from core.order import Order
from core.prices import BUY, MARKET_CENTS, SELL, SIDES, is_market, through

# (buyer, seller, contracts, how the two sides were allocated)
Pairing = tuple[Order, Order, int, list[Step]]


class Uncross:
    """The interest in a book, with its guests, as it stands now."""

    def __init__(self, book: Book, guests: list[Guest]) -> None:
        self.book = book
        self.guests = guests
        self.wheel = book.option_class.wheel

    def _ladder(self, side: int, cents: int, all_or_none: bool) -> list[Level]:
        guests = [g for g in self.guests if g[1].side == side and (all_or_none or not g[1].all_or_none)]
        return self.book.side(side).ladder(cents, guests)

    def size(self, side: int, cents: int) -> int:
        """The interest at or through a price, all-or-none orders aside."""
        return sum(level.size for level in self._ladder(side, cents, False))

    def volume(self, cents: int) -> tuple[int, bool]:
        """The most that trades at a price, and whether all-or-none orders take part (Rule 1080.07(d)(ii)(C))."""
        plain = min(self.size(BUY, cents), self.size(SELL, cents))
        if not any(guest[1].all_or_none for guest in self.guests):
            return plain, False
        ladders = [self._ladder(side, cents, True) for side in SIDES]
        volume = min(sum(level.size for level in ladder) for ladder in ladders)
        while volume >= plain and volume:
            taken = min(fillable(ladder, volume, self.wheel) for ladder in ladders)
            if taken == volume:
                return volume, True
            volume = taken
        return plain, False

    def best_prices(self, low_cents: int | None, high_cents: int | None) -> list[int]:
        """Of the limits and bounds within the bounds, those that trade the most and leave the least priced through."""
        bids, offers = (self._ladder(side, -side * MARKET_CENTS, True) for side in SIDES)
        if not bids or not offers:
            return []
        low = offers[0].cents if low_cents is None else max(low_cents, offers[0].cents)
        high = bids[0].cents if high_cents is None else min(high_cents, bids[0].cents)
        prices = {low, high, *(level.cents for level in bids + offers)}
        scores: dict[int, tuple[int, int]] = {}
        for cents in sorted(prices):
            if low <= cents <= high and not is_market(cents):
                volume = self.volume(cents)[0]
                if volume:
                    left_through = sum(max(0, self.size(side, cents + side) - volume) for side in SIDES)
                    scores[cents] = (volume, -left_through)
        best = max(scores.values(), default=(0, 0))
        return [cents for cents, score in scores.items() if score == best]

    def nearest_as_good(self, wanted_cents: int, prices: list[int]) -> int:
        """`wanted_cents`, unless all-or-none orders make it trade less than the best prices around it."""
        if self.volume(wanted_cents)[0] >= self.volume(prices[0])[0] and not through(BUY, wanted_cents, prices[-1]):
            return wanted_cents
        return min(prices, key=lambda cents: abs(cents - wanted_cents))

    def pairings(self, cents: int, specialist: str = "") -> list[Pairing]:
        """Allocate each side by price and then by Rule 1089, and pair the two sides off."""
        volume, all_or_none = self.volume(cents)
        pairings = self._pair_off(cents, volume, all_or_none, specialist)
        traded: dict[Order, int] = {}
        for buyer, seller, quantity, _ in pairings:
            for order in (buyer, seller):
                traded[order] = traded.get(order, 0) + quantity
        if any(order.all_or_none and quantity < order.here for order, quantity in traded.items()):
            # Orders written in larger units did not divide evenly against an all-or-none order.
            return self._pair_off(cents, min(self.size(BUY, cents), self.size(SELL, cents)), False, specialist)
        return pairings

    def _pair_off(self, cents: int, volume: int, all_or_none: bool, specialist: str) -> list[Pairing]:
        steps: list[Step] = []
        buys, sells = (self._share(side, cents, volume, all_or_none, specialist, steps) for side in SIDES)
        pairings: list[Pairing] = []
        for buyer, wanted in buys.items():
            spent: list[Order] = []
            for seller, offered in sells.items():
                quantity = min(wanted, offered)
                quantity -= quantity % lcm(buyer.lot, seller.lot)
                if quantity:
                    pairings.append((buyer, seller, quantity, steps))
                    wanted -= quantity
                    sells[seller] = offered - quantity
                    if quantity == offered:
                        spent.append(seller)
                if not wanted:
                    break
            for seller in spent:
                del sells[seller]
        return pairings

    def _share(
        self, side: int, cents: int, volume: int, all_or_none: bool, specialist: str, steps: list[Step]
    ) -> dict[Order, int]:
        given: dict[Order, int] = {}
        left = volume
        for level in self._ladder(side, cents, all_or_none):
            if left:
                shares = allocate(level, left, Entitlement(specialist, volume) if specialist else None, self.wheel)
                given.update(shares.given)
                steps += shares.steps
                left = shares.left
        return given
