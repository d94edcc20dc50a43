"""From legs as they are written to the one canonical form of their strategy (Rule 1080.07(a))."""

from __future__ import annotations

import re
from collections.abc import Callable
from math import gcd
from typing import Final

from fixpit_core.model.prices import BUY, MARKET_CENTS, SELL
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.series import is_osi
from fixpit_core.model.terms import Leg, SaleMark, Spread, Terms
from fixpit_core.state.book import Book
from fixpit_core.state.listings import Listings
from fixpit_core.state.option_class import OptionClass
from fixpit_core.state.order import Order, Owner, penny_in_ticks
from fixpit_core.state.series_book import SeriesBook
from fixpit_core.state.strategy_book import StrategyBook, StrategyLeg

_MOST_LEGS: Final = 6
_MOST_OPTION_RATIO: Final = 3
_MOST_COVERED_PER_SHARE: Final = 8
_MOST_IN_A_RATIO: Final = 1_000_000
_LEG_IN_SYMBOL: Final = re.compile("([BS])([1-9][0-9]{0,8})-([A-Z0-9]+)")


def find_strategy(listings: Listings, legs: tuple[Leg, ...], reading: bool = False) -> tuple[StrategyBook, int]:
    """The book for these legs, however they are written, and the scale from them to it. A new book is not enlisted."""
    if not 2 <= len(legs) <= _MOST_LEGS:
        raise Refusal("BAD_LEG_COUNT", f"a strategy has 2 to {_MOST_LEGS} legs, not {len(legs)}")
    book_of = listings.peek if reading else listings.book
    books = [_leg_book(book_of, number, leg) for number, leg in enumerate(legs, 1)]
    option_class = _one_class(legs, books)
    _check_conforming(legs, option_class.multiplier)
    fresh, scale = _canonical(option_class, legs, books)
    return option_class.strategies.get(fresh.symbol, fresh), scale


def legs_of(symbol: str) -> tuple[Leg, ...]:
    """The legs that a strategy's symbol spells out."""
    legs = []
    for part in symbol.split("_"):
        match = _LEG_IN_SYMBOL.fullmatch(part)
        if match is None:
            raise Refusal("UNKNOWN_STRATEGY", f"{symbol} is not a strategy such as B1-<series>_S1-<series>")
        legs.append(Leg(match[3], BUY if match[1] == "B" else SELL, int(match[2]), not is_osi(match[3])))
    return tuple(legs)


def rebuild_strategy(symbol: str, book_of: Callable[[str], SeriesBook]) -> StrategyBook:
    legs = legs_of(symbol)
    books = [None if leg.stock else book_of(leg.symbol) for leg in legs]
    return _canonical(_one_class(legs, books), legs, books)[0]


def complex_order(
    listings: Listings,
    owner: Owner,
    cl_ord_id: str,
    legs: tuple[Leg, ...],
    side: int,
    quantity: int,
    limit_cents: int | None,
    terms: Terms,
    mark: SaleMark = "",
) -> Order:
    """An order to buy or sell these legs as written, restated in its strategy's terms."""
    book, scale = find_strategy(listings, legs)
    lot, flip = abs(scale), 1 if scale > 0 else -1
    own_side = side * flip
    own_cents = limit_in_ticks(book, own_side, scale, limit_cents)
    stock_mark: SaleMark = ""
    for leg in legs:
        if leg.stock and side * leg.side == SELL:
            stock_mark = leg.mark if side == BUY else mark
    order = Order(owner, cl_ord_id, book, own_side, quantity * lot, own_cents, terms)
    order.lot, order.spread = lot, Spread(legs, scale, limit_cents, stock_mark)
    order.routable = False
    return order


def limit_in_ticks(book: Book, side: int, scale: int, limit_cents: int | None) -> int:
    """For an order on `side` of its strategy. A limit between two steps is rounded away from the market."""
    if limit_cents is None:
        return side * MARKET_CENTS
    lot, reach = abs(scale), side * limit_cents if scale > 0 else -side * limit_cents
    penny = penny_in_ticks(book.ticks_per_cent, lot)
    steps = reach * book.ticks_per_cent // (lot * penny)
    return side * max(min(steps * penny, MARKET_CENTS - 1), 1 - MARKET_CENTS)


def _leg_book(book_of: Callable[[str], SeriesBook], number: int, leg: Leg) -> SeriesBook | None:
    if not 1 <= leg.ratio <= _MOST_IN_A_RATIO:
        raise Refusal("BAD_LEG", f"leg {number} has ratio {leg.ratio}; a ratio is from 1 to {_MOST_IN_A_RATIO}")
    if leg.mark and not leg.stock:
        raise Refusal("BAD_LEG", f"leg {number} is an option, and only stock is sold short; mark it buy or sell")
    try:
        return None if leg.stock else book_of(leg.symbol)
    except Refusal as refusal:
        raise Refusal(refusal.code, f"leg {number}: {refusal.advice}") from None


def _one_class(legs: tuple[Leg, ...], books: list[SeriesBook | None]) -> OptionClass:
    seen: dict[str, int] = {}
    for number, book in enumerate(books, 1):
        name = "the stock" if book is None else book.symbol
        if name in seen:
            raise Refusal("DUPLICATE_LEG", f"leg {number} repeats leg {seen[name]}, {name}; make them one leg")
        seen[name] = number
    option_class = next(book.option_class for book in books if book is not None)
    root = option_class.symbol
    # A mini class's root is its stock's symbol with a digit after it.
    stock_names = (root, root.rstrip("0123456789")) if option_class.settings.mini else (root,)
    for number, (leg, book) in enumerate(zip(legs, books, strict=True), 1):
        if leg.symbol not in stock_names if book is None else book.option_class is not option_class:
            raise Refusal("MIXED_CLASSES", f"leg {number}, {leg.symbol}, is not in {root}; all legs share one class")
    return option_class


def _check_conforming(legs: tuple[Leg, ...], multiplier: int) -> None:
    """Rule 1080.07(a)(ix)."""
    options = [(leg.ratio, number) for number, leg in enumerate(legs, 1) if not leg.stock]
    (least, least_number), (most, most_number) = min(options), max(options)
    if most > _MOST_OPTION_RATIO * least:
        raise Refusal("NONCONFORMING_RATIO", f"leg {most_number} to leg {least_number} is {most}:{least}, beyond 3:1")
    covered = multiplier * sum(ratio for ratio, _ in options)
    for number, leg in enumerate(legs, 1):
        if leg.stock and covered > _MOST_COVERED_PER_SHARE * leg.ratio:
            raise Refusal(
                "NONCONFORMING_RATIO", f"leg {number} has {leg.ratio} shares to options on {covered}, beyond 1:8"
            )


def _canonical(
    option_class: OptionClass, legs: tuple[Leg, ...], books: list[SeriesBook | None]
) -> tuple[StrategyBook, int]:
    """Calls before puts, then by expiry and strike, stock last; lowest terms; first leg bought."""
    ordered = sorted(zip(legs, books, strict=True), key=lambda pair: _rank(pair[1]))
    factor, flip = gcd(*[leg.ratio for leg in legs]), ordered[0][0].side
    canonical = [
        StrategyLeg(option_class.symbol if book is None else book.symbol, book, leg.side * flip, leg.ratio // factor)
        for leg, book in ordered
    ]
    return StrategyBook(option_class, canonical), factor * flip


def _rank(book: SeriesBook | None) -> tuple[str, int, int]:
    return (
        ("Z", 0, 0) if book is None else (book.series.right, book.series.expiry.toordinal(), book.series.strike_mills)
    )
