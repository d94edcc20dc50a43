"""The single-series books as one strategy sees them, less whatever a plan means to take from them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from fixpit_core.model.prices import BUY, SELL, is_market, through
from fixpit_core.state.strategy_book import StrategyBook, StrategyLeg


class Depth(NamedTuple):
    cents: int
    size: int
    customer_size: int


class LegOffer(NamedTuple):
    """What the legs offer an order at their best net price."""

    lot_cents: int  # for one lot
    units: int
    customer_units: int  # enough to satisfy every public customer at the legs' best prices


class LegMarkets:
    def __init__(self, book: StrategyBook) -> None:
        self.book = book
        self._taken = {BUY: 0, SELL: 0}  # units, by the side of the order that takes them

    def take(self, side: int, units: int) -> None:
        self._taken[side] += units

    def depth(self, leg: StrategyLeg, side: int) -> Iterator[Depth]:
        """A leg's part in one side of the cPBBO, at booked prices, best first."""
        if leg.book is None:
            cents = self.book.leg_cents(leg, side * leg.side)
            if cents is not None:
                yield Depth(cents, 0, 0)
            return
        own, gone = leg.book.side(side * leg.side), self._taken[-side] * leg.ratio
        for key in reversed(own.keys):
            level = own.levels[key]
            if level.size > gone and not is_market(level.cents):
                yield Depth(level.cents, level.size - gone, max(0, level.customer_size - gone))
            gone = max(0, gone - level.size)

    def top(self, leg: StrategyLeg, side: int) -> Depth | None:
        return next(self.depth(leg, side), None)

    def best_customer_cents(self, leg: StrategyLeg, side: int) -> int | None:
        return next((depth.cents for depth in self.depth(leg, side) if depth.customer_size), None)

    def offer(self, side: int, lot: int) -> LegOffer | None:
        """For an order on `side`. Nothing is offered through a leg's ABBO."""
        book = self.book
        if book.has_stock:  # Rule 1080.07(a)(i): a stock-option order trades only with its like
            return None
        lot_cents, customer_lots = 0, 0
        lots: list[int] = []
        for leg, leg_book in zip(book.legs, book.option_books, strict=True):
            contra, needed = leg_book.side(-side * leg.side), leg.ratio * lot
            for depth in self.depth(leg, -side) if leg_book.state == "open" else ():
                if contra.away_cents is not None and through(contra.side, contra.away_cents, depth.cents):
                    return None
                if needed == leg.ratio * lot:
                    lots.append(max(1, depth.size // needed))  # one lot may have to reach past the best price
                    customer_lots = max(customer_lots, -(-depth.customer_size // needed))
                lot_cents += leg.side * depth.cents * min(needed, depth.size)
                needed -= min(needed, depth.size)
                if not needed:
                    break
            if needed:
                return None
        return LegOffer(lot_cents, min(lots) * lot, min(customer_lots, *lots) * lot)
