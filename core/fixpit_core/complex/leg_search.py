"""Whole-number prices, each within its range, whose weighted sum is a given total."""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd
from typing import Final, NamedTuple

_MOST_TRIES: Final = 20_000  # bounds the work on many legs with wide markets and large coprime ratios


class Range(NamedTuple):
    low: int
    high: int


def solve(weights: list[int], ranges: list[Range], references: list[int], total: int) -> tuple[list[int] | None, int]:
    """The narrowest markets go first: they have the fewest prices to try, and the last two legs need no search.

    Also return how many prices were tried.
    """
    turns = [index for _, index in sorted((high - low, index) for index, (low, high) in enumerate(ranges))]
    search = _Search([weights[i] for i in turns], [ranges[i] for i in turns], [references[i] for i in turns])
    prices = search.solve(0, total)
    return None if prices is None else [cents for _, cents in sorted(zip(turns, prices, strict=True))], search.tries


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
        least = sum(min(w * r.low, w * r.high) for w, r in later)
        most = sum(max(w * r.low, w * r.high) for w, r in later)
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
