"""One Complex Order Strategy: its legs, its CBOOK and its cPBBO (Rule 1080.07(a))."""

from __future__ import annotations

from typing import Final

from fixpit_core.model.prices import BUY, is_market
from fixpit_core.model.series import Series
from fixpit_core.state.book import Book
from fixpit_core.state.option_class import OptionClass
from fixpit_core.state.order import Order
from fixpit_core.state.series_book import SeriesBook

# With stock, a net price is in pennies as the order was written, which in lowest terms is a fraction of one.
# This divides by 1 to 10 and by most other multiples that people write; the rest get a coarser step.
STOCK_TICKS_PER_CENT: Final = 25_200


class StrategyLeg:
    __slots__ = ("book", "ratio", "side", "symbol")

    def __init__(self, symbol: str, book: SeriesBook | None, side: int, ratio: int) -> None:
        self.symbol = symbol
        self.book = book  # None for the stock
        self.side = side  # what a buyer of the strategy does
        self.ratio = ratio


class StrategyBook(Book):
    __slots__ = ("coop_due_ns", "has_stock", "legs", "option_books", "transients")

    def __init__(self, option_class: OptionClass, legs: list[StrategyLeg]) -> None:
        symbol = "_".join(f"{'B' if leg.side == BUY else 'S'}{leg.ratio}-{leg.symbol}" for leg in legs)
        super().__init__(symbol, option_class, "pre-open")
        self.legs = legs
        self.option_books = [leg.book for leg in legs if leg.book is not None]
        self.has_stock = len(self.option_books) < len(legs)
        self.ticks_per_cent = STOCK_TICKS_PER_CENT if self.has_stock else 1
        self.coop_due_ns = 0
        self.transients: dict[Order, None] = {}  # they wait for an auction's end, and may not rest after it

    def enlist(self) -> None:
        """Start keeping this strategy, and have its legs tell it of their changes."""
        if self.symbol not in self.option_class.strategies:
            self.option_class.strategies[self.symbol] = self
            for book in self.option_books:
                book.strategies[self.symbol] = self
        self.watch()

    def delist(self) -> None:
        del self.option_class.strategies[self.symbol]
        self.unwatch()
        for book in self.option_books:
            del book.strategies[self.symbol]

    def watch(self, lot: int = 1) -> None:
        if self.has_stock:
            self.option_class.stock_watchers[self.symbol] = self
        for leg in self.legs:
            if leg.book is not None:
                if self.symbol not in leg.book.watchers:
                    leg.book.watchers[self.symbol], leg.book.last_view = self, []
                leg.book.depth_watched = max(leg.book.depth_watched, leg.ratio * lot)

    def unwatch(self) -> None:
        self.option_class.stock_watchers.pop(self.symbol, None)
        for book in self.option_books:
            book.watchers.pop(self.symbol, None)

    def put_back(self, order: Order) -> None:
        super().put_back(order)
        if order.place == "book" or order.place == "hidden":
            self.keep_track_of(order)

    def keep_track_of(self, order: Order) -> None:
        """Call this for each order that is put in the book."""
        self.watch(order.lot)
        terms = order.terms
        brief = order.immediate or terms.do_not_auction or terms.sweep or order.at_opening
        if brief or is_market(order.limit_cents):
            self.transients[order] = None

    def withdraw(self, order: Order) -> None:
        self.transients.pop(order, None)
        super().withdraw(order)

    def is_empty(self) -> bool:
        return not (self.bids.keys or self.offers.keys or self.has_all_or_none())

    def option_series(self) -> list[Series]:
        return [book.series for book in self.option_books]

    def weight(self, leg: StrategyLeg) -> int:
        """The net price times the class's multiplier is the sum of each leg's price times its weight."""
        return leg.side * leg.ratio * (1 if leg.book is None else self.option_class.multiplier)

    def leg_cents(self, leg: StrategyLeg, side: int) -> int | None:
        """A leg's best bid or offer: the PBBO, or for the stock its national quote."""
        if leg.book is None:
            return self.option_class.stock_bid_cents if side == BUY else self.option_class.stock_ask_cents
        return leg.book.side(side).displayed_cents()

    def cpbbo_cents(self, side: int, penny: int) -> int | None:
        """In ticks, rounded outwards to a multiple of `penny`."""
        total = 0
        for leg in self.legs:
            cents = self.leg_cents(leg, side * leg.side)
            if cents is None:
                return None
            total += self.weight(leg) * cents
        return side * (side * total * self.ticks_per_cent // (self.option_class.multiplier * penny)) * penny

    def customer_in_legs(self, side: int) -> bool:
        """Whether a public customer is at the best price of any leg on this side of the cPBBO."""
        for leg in self.legs:
            level = None if leg.book is None else leg.book.side(side * leg.side).best()
            if level is not None and level.customers:
                return True
        return False
