"""Prices for the legs that add up to a net price, under spread priority (Rule 1080.07(c)(iii))."""

from __future__ import annotations

from fractions import Fraction
from math import gcd
from typing import Final, Literal, NamedTuple

from fixpit_core.complex.leg_markets import LegMarkets
from fixpit_core.complex.leg_search import Range, solve
from fixpit_core.model.prices import BUY, SELL, SIDES, capped, is_market
from fixpit_core.state.order import Order, penny_in_ticks

_UNBOUNDED_CENTS: Final = 10**9
_STEPS_TRIED: Final = 200  # each way from a net price that has no leg prices
_MOST_TRIES: Final = 40_000  # for all of those together
FINE: Final = 100  # leg prices are in hundredths of a cent, though only stock uses them

# How far the option legs may go, each only if the ones before have no prices. Rule 1081 calls for all but the first:
# ahead of the customers opposite the agency order; outside the markets, short of its own side's customers; anywhere.
Latitude = Literal["spread-priority", "own-side", "outside", "anywhere"]


class Pricing(NamedTuple):
    net_cents: int  # in the book's ticks
    legs: list[int]  # in the order of the strategy's legs, in hundredths of a cent


class LegPricer:
    """For the leg markets as they stand. The stock keeps to its quote and to the short-sale test at any latitude."""

    def __init__(self, markets: LegMarkets, latitude: Latitude = "spread-priority", agency_side: int = 0) -> None:
        book = self.book = markets.book
        self._tops = {side: [markets.top(leg, side) for leg in book.legs] for side in SIDES}
        self._ranges = [self._range(index) for index in range(len(book.legs))]
        self._weights = [book.weight(leg) for leg in book.legs]
        self._attempts = self._under_spread_priority(SIDES)
        self._bounded = True
        self._tries = 0
        self._known: dict[tuple[int, bool], list[int] | None] = {}
        if latitude != "spread-priority" and (latitude != "own-side" or not book.has_stock):
            self._attempts += self._under_spread_priority((agency_side,))
        if latitude == "anywhere" or (latitude == "outside" and not self._customer_on(agency_side)):
            self._attempts.append(self._short_of_customers(markets, agency_side))
            self._bounded = False
        if latitude == "anywhere":
            options = len(book.option_books)
            self._attempts += [self._ranges, [Range(1, _UNBOUNDED_CENTS)] * options + self._ranges[options:]]

    def net_range(self) -> tuple[int | None, int | None]:
        """The net prices that the leg markets leave room for. An empty side bounds nothing; no leg is below 0.01."""
        book = self.book
        ends: list[int | None] = []
        for side in SIDES:
            prices = [
                r.low if side * leg.side == BUY else r.high for leg, r in zip(book.legs, self._ranges, strict=True)
            ]
            total = (
                sum(weight * cents for weight, cents in zip(self._weights, prices, strict=True)) * book.ticks_per_cent
            )
            ends.append(None if _UNBOUNDED_CENTS in prices else -side * (-side * total // book.option_class.multiplier))
        return ends[0], ends[1]

    def prices(self, net_cents: int, short_sale: bool = False) -> list[int] | None:
        option_class = self.book.option_class
        short_sale = short_sale and self.book.has_stock and option_class.short_sale_restricted
        if (net_cents, short_sale) not in self._known:
            self._known[net_cents, short_sale] = self._search(net_cents, short_sale)
        return self._known[net_cents, short_sale]

    def nearest(self, side: int, wanted: int, limits: Range, step: int, short_sale: bool = False) -> Pricing | None:
        """The multiple of `step` within the limits that has leg prices and is nearest. A tie favours `side`."""
        low, high = self.net_range() if self._bounded else (None, None)
        low, high = capped(SELL, limits.low, low), capped(BUY, limits.high, high)
        wanted = min(max(wanted, low), high)
        if is_market(wanted) or low > high:
            return None
        below, above, self._tries = wanted - wanted % step, wanted - wanted % step + step, 0
        for _ in range(2 * _STEPS_TRIED):
            if (below < low and above > high) or self._tries > _MOST_TRIES:
                break
            lower = below >= low and (above > high or (wanted - below, -side) < (above - wanted, side))
            cents, below, above = (below, below - step, above) if lower else (above, below, above + step)
            legs = self.prices(cents, short_sale)
            if legs is not None:
                return Pricing(cents, legs)
        return None

    def _search(self, net_cents: int, short_sale: bool) -> list[int] | None:
        book, bid_cents = self.book, self.book.option_class.stock_bid_cents
        total = Fraction(net_cents * book.option_class.multiplier, book.ticks_per_cent)
        references = self._references()
        for attempt in self._attempts:
            if short_sale and bid_cents:  # Rule 201 of Regulation SHO
                attempt = [*attempt[:-1], Range(bid_cents + 1, attempt[-1].high)]
            if all(low <= high for low, high in attempt):
                prices = self._solve(self._weights, attempt, references, int(total)) if total.denominator == 1 else None
                if prices is not None:
                    return [FINE * cents for cents in prices]
                prices = self._with_fine_stock(attempt, references, round(total * FINE)) if book.has_stock else None
                if prices is not None:
                    return prices
        return None

    def _with_fine_stock(self, ranges: list[Range], references: list[int], total: int) -> list[int] | None:
        """The stock takes up whatever the options leave, to the nearest 0.0001."""
        shares, sign = abs(self._weights[-1]), 1 if self._weights[-1] > 0 else -1
        stock = Range(FINE * shares * ranges[-1].low, FINE * shares * ranges[-1].high)
        weights = [FINE * weight for weight in self._weights[:-1]]
        found = self._solve(
            [*weights, sign], [*ranges[:-1], stock], [*references[:-1], FINE * shares * references[-1]], total
        )
        return (
            None
            if found is None
            else [*(FINE * cents for cents in found[:-1]), (2 * found[-1] + shares) // (2 * shares)]
        )

    def _solve(self, weights: list[int], ranges: list[Range], references: list[int], total: int) -> list[int] | None:
        prices, tries = solve(weights, ranges, references, total)
        self._tries += tries
        return prices

    def _range(self, index: int) -> Range:
        side = self.book.legs[index].side
        bid, offer = self._tops[side][index], self._tops[-side][index]
        return Range(1 if bid is None else bid.cents, _UNBOUNDED_CENTS if offer is None else offer.cents)

    def _customer_on(self, side: int) -> bool:
        return any(top is not None and top.customer_size for top in self._tops[side])

    def _under_spread_priority(self, sides: tuple[int, ...]) -> list[list[Range]]:
        """Where a customer is on a side of the cPBBO, one option leg must better its market on that side.

        The first attempt betters every customer's leg; the others let any one leg do it.
        """
        attempts, clear = [self._ranges], self._ranges
        for side in sides:
            if self._customer_on(side):
                tops = self._tops[side][: len(self.book.option_books)]
                prices = [None if top is None else top.cents for top in tops]
                attempts = [self._bettered(each, i, side, cents) for each in attempts for i, cents in enumerate(prices)]
                for index, top in enumerate(tops):
                    if top is not None and top.customer_size:
                        clear = self._bettered(clear, index, side, top.cents)
        return attempts if clear is self._ranges else [clear, *attempts]

    def _short_of_customers(self, markets: LegMarkets, side: int) -> list[Range]:
        options = len(self.book.option_books)
        ranges = [Range(1, _UNBOUNDED_CENTS)] * options + self._ranges[options:]
        for index, leg in enumerate(self.book.legs[:options]):
            ranges = self._bettered(ranges, index, side, markets.best_customer_cents(leg, side))
        return ranges

    def _bettered(self, ranges: list[Range], index: int, side: int, cents: int | None) -> list[Range]:
        low, high = ranges[index]
        if cents is not None:
            low, high = (cents + 1, high) if side * self.book.legs[index].side == BUY else (low, cents - 1)
        return [*ranges[:index], Range(low, high), *ranges[index + 1 :]]

    def _references(self) -> list[int]:
        """Where each leg would like to trade: the middle of its market here or, failing that, away."""
        references = []
        for leg, (low, high) in zip(self.book.legs, self._ranges, strict=True):
            known = [cents for cents in (low, high) if 1 < cents < _UNBOUNDED_CENTS]
            if not known and leg.book is not None:
                known = [cents for cents in (leg.book.bids.away_cents, leg.book.offers.away_cents) if cents is not None]
            references.append(sum(known) // len(known) if known else 1)
        return references


def between(order: Order, contra_cents: int) -> Range:
    """The prices that suit both an order's limit and its contra's."""
    return Range(contra_cents, order.limit_cents) if order.side == BUY else Range(order.limit_cents, contra_cents)


def common_penny(order: Order, contra_lot: int) -> int:
    """The least step that is a whole penny to both, as each was written."""
    return penny_in_ticks(order.book.ticks_per_cent, gcd(order.lot, contra_lot))
