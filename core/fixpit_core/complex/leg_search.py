"""Penny prices for the legs that add up to a net price, under spread priority (Rule 1080.07(c)(iii))."""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd
from typing import Final, Literal

from core.complex.strategy import StrategyBook
from core.prices import BUY, SELL, SIDES

_UNBOUNDED_CENTS: Final = 10**9
_MOST_TRIES: Final = 20_000  # bounds the work on many legs with wide markets and large coprime ratios

Range = tuple[int, int]
# How far the option legs may go, each only if the one before has no prices. Rule 1081 calls for the last two.
Latitude = Literal["spread-priority", "pbbo", "anywhere"]


def net_range(book: StrategyBook) -> tuple[int | None, int | None]:
    """The net prices that the leg markets leave room for. An empty side bounds nothing, but no leg is below 0.01."""
    ends: list[int | None] = []
    for side in SIDES:
        prices = [r[0 if side * leg.side == BUY else 1] for leg, r in zip(book.legs, _ranges(book), strict=True)]
        total = sum(book.weight(leg) * cents for leg, cents in zip(book.legs, prices, strict=True))
        ends.append(None if _UNBOUNDED_CENTS in prices else -side * (-side * total // book.option_class.multiplier))
    return ends[0], ends[1]


def leg_prices(
    book: StrategyBook, net_cents: int, short_sale: bool = False, latitude: Latitude = "spread-priority"
) -> list[int] | None:
    """Prices in the order of the strategy's legs, or None if there are none.

    The stock keeps to its quote and to the short-sale test at any latitude, as it trades elsewhere.
    """
    ranges = _ranges(book)
    option_class = book.option_class
    if short_sale and book.has_stock and option_class.short_sale_restricted and option_class.stock_bid_cents:
        ranges[-1] = (option_class.stock_bid_cents + 1, ranges[-1][1])  # Rule 201 of Regulation SHO
    attempts = _under_spread_priority(book, ranges)
    if latitude != "spread-priority":
        attempts.append(ranges)
    if latitude == "anywhere":
        options = len(book.option_books)
        attempts.append([(1, _UNBOUNDED_CENTS)] * options + ranges[options:])
    weights = [book.weight(leg) for leg in book.legs]
    references = _references(book, ranges)
    for attempt in attempts:
        if all(low <= high for low, high in attempt):
            prices = _solve(weights, attempt, references, net_cents * option_class.multiplier)
            if prices is not None:
                return prices
    return None


def _solve(weights: list[int], ranges: list[Range], references: list[int], total: int) -> list[int] | None:
    """The narrowest markets go first: they have the fewest prices to try, and the last two legs need no search."""
    turns = [index for _, index in sorted((high - low, index) for index, (low, high) in enumerate(ranges))]
    search = _Search([weights[i] for i in turns], [ranges[i] for i in turns], [references[i] for i in turns])
    prices = search.solve(0, total)
    return None if prices is None else [cents for _, cents in sorted(zip(turns, prices, strict=True))]


def _ranges(book: StrategyBook) -> list[Range]:
    return [
        (book.leg_cents(leg, BUY, True) or 1, book.leg_cents(leg, SELL, True) or _UNBOUNDED_CENTS) for leg in book.legs
    ]


def _under_spread_priority(book: StrategyBook, ranges: list[Range]) -> list[list[Range]]:
    """Where a customer is on a side of the cPBBO, one option leg must better its market on that side.

    The first attempt betters every customer's leg; the others let any one leg do it.
    """
    attempts, clear = [ranges], ranges
    for side in SIDES:
        if book.customer_in_legs(side):
            options = range(len(book.option_books))
            attempts = [_bettered(book, attempt, index, side) for attempt in attempts for index in options]
            for index in options:
                level = book.option_books[index].side(side * book.legs[index].side).best()
                if level is not None and level.customers:
                    clear = _bettered(book, clear, index, side)
    return attempts if clear is ranges else [clear, *attempts]


def _bettered(book: StrategyBook, ranges: list[Range], index: int, side: int) -> list[Range]:
    leg, (low, high) = book.legs[index], ranges[index]
    cents = book.leg_cents(leg, side * leg.side, True)
    if cents is not None:
        low, high = (cents + 1, high) if side * leg.side == BUY else (low, cents - 1)
    return [*ranges[:index], (low, high), *ranges[index + 1 :]]


def _references(book: StrategyBook, ranges: list[Range]) -> list[int]:
    """Where each leg would like to trade: the middle of its market here or, failing that, away."""
    references = []
    for leg, (low, high) in zip(book.legs, ranges, strict=True):
        known = [cents for cents in (low, high) if 1 < cents < _UNBOUNDED_CENTS]
        if not known and leg.book is not None:
            known = [cents for cents in (leg.book.bids.away_cents, leg.book.offers.away_cents) if cents is not None]
        references.append(sum(known) // len(known) if known else 1)
    return references


class _Search:
    """Choose each leg's price near its fair part of the gap from the references, leaving the later legs a solution."""

    def __init__(self, weights: list[int], ranges: list[Range], references: list[int]) -> None:
        self.weights = weights
        self.ranges = ranges
        self.references = references
        self.dead_ends: set[tuple[int, int]] = set()
        self.tries = 0

    def solve(self, index: int, total: int) -> list[int] | None:
        weight, (low, high) = self.weights[index], self.ranges[index]
        if index == len(self.weights) - 1:
            return [total // weight] if total % weight == 0 and low <= total // weight <= high else None
        if (index, total) in self.dead_ends:
            return None
        for cents in self._candidates(index, total):
            self.tries += 1
            if self.tries > _MOST_TRIES:
                return None
            rest = self.solve(index + 1, total - weight * cents)
            if rest is not None:
                return [cents, *rest]
        self.dead_ends.add((index, total))
        return None

    def _candidates(self, index: int, total: int) -> Iterator[int]:
        """Every price that could leave the later legs a solution, the fairest first."""
        weight, (low, high) = self.weights[index], self.ranges[index]
        later = list(zip(self.weights[index + 1 :], self.ranges[index + 1 :], strict=True))
        least = sum(min(w * r[0], w * r[1]) for w, r in later)
        most = sum(max(w * r[0], w * r[1]) for w, r in later)
        near, far = (total - most, total - least) if weight > 0 else (total - least, total - most)
        low, high = max(low, -(-near // weight)), min(high, far // weight)

        # What is left must be a multiple of the later weights' common divisor, which fixes a stride and an offset.
        divisor = gcd(*self.weights[index + 1 :])
        common = gcd(weight, divisor)
        if total % common or low > high:
            return
        stride = divisor // common
        offset = total // common * pow(weight // common, -1, stride) % stride

        wanted = min(max(self._fair_cents(index, total), low), high)
        below = wanted - (wanted - offset) % stride
        above = below + stride
        while below >= low or above <= high:
            if below >= low and (above > high or wanted - below <= above - wanted):
                yield below
                below -= stride
            else:
                yield above
                above += stride

    def _fair_cents(self, index: int, total: int) -> int:
        """The gap is shared by the width of each leg's market, so a leg with no market takes nearly all of it."""
        legs = list(zip(self.weights[index:], self.ranges[index:], self.references[index:], strict=True))
        gap = total - sum(weight * reference for weight, _, reference in legs)
        room = sum(abs(weight) * (high - low) for weight, (low, high), _ in legs)
        weight, (low, high), reference = legs[0]
        move = (2 * gap * (high - low) + room) // (2 * room) if room else 0
        return reference + (move if weight > 0 else -move)
