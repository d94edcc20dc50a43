"""How a complex agency order trades with the interest that betters its stop (Rule 1081(ii)(E)(3), (F) and (J)(3))."""

from __future__ import annotations

from typing import NamedTuple

from fixpit_core.complex import matching
from fixpit_core.complex.leg_markets import LegMarkets, LegOffer
from fixpit_core.complex.leg_prices import Latitude, LegPricer, Pricing, common_penny
from fixpit_core.complex.leg_search import Range
from fixpit_core.complex.legging import execute_legs
from fixpit_core.complex.matching import SHORT_SALE_REASON, sells_short
from fixpit_core.crosses.paired import merged_at
from fixpit_core.matching.allocation import Shares, allocate
from fixpit_core.model.prices import BUY, through
from fixpit_core.state.events import Mechanism
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.level import Level
from fixpit_core.state.notes import Step
from fixpit_core.state.odd_lot_wheel import OddLotWheel
from fixpit_core.state.order import Order
from fixpit_core.state.strategy_book import StrategyBook


class _Legging(NamedTuple):
    units: int
    lot_cents: int


class _Trade(NamedTuple):
    contra: Order
    units: int
    pricing: Pricing
    steps: list[Step]


class ImprovementPlan:
    """The order fills whole or not at all, and each legging moves the markets that later trades must lie within. So
    all of it is worked out before any of it is done. `ordered`: an early ending requires it, whatever the markets."""

    def __init__(self, book: StrategyBook, agency: Order, worst_cents: int, grain: int, ordered: bool) -> None:
        self._book = book
        self._agency = agency
        self._worst_cents = worst_cents
        self._grain = grain
        self._ordered = ordered
        self._left = agency.available
        self._markets = LegMarkets(book)
        self._wheel = OddLotWheel(book.option_class.wheel.firms, book.option_class.wheel.position)
        self._pricers: dict[Latitude, LegPricer] = {}
        self._moves: list[_Legging | _Trade] = []
        self._barred: list[Order] = []

    def make(self, levels: list[Level]) -> bool:
        """Return whether it fills the whole order. At each price complex interest comes before the legs."""
        side = self._agency.side
        while levels and self._left:
            self._leg_ahead_of(levels[0].cents)
            self._leg_to_make_room(levels[0].cents)
            level, levels = levels[0], levels[1:]
            pricings = {contra: self._price(contra, level.cents, False) for contra in level.orders()}
            moved = {
                o: each.net_cents for o, each in pricings.items() if each is not None and each.net_cents != level.cents
            }
            self._allocate(_without(level, set(moved)))
            if moved:  # they join the interest at their new price, where customers come first
                cents = side * min(side * each for each in moved.values())
                ahead = [each for each in levels if through(side, cents, each.cents)]
                joined = merged_at([level.only(moved.__contains__), *levels[len(ahead) :]], side, cents)
                levels = ahead + joined
        self._leg_ahead_of(self._worst_cents + side)
        return not self._left

    def carry_out(self, ledger: Ledger, mechanism: Mechanism) -> None:
        book, agency = self._book, self._agency
        book.option_class.wheel.position = self._wheel.position
        for order in self._barred:
            ledger.cancel(order, SHORT_SALE_REASON)
        for move in self._moves:
            if isinstance(move, _Legging):
                execute_legs(ledger, book, agency, move.units, move.lot_cents)
            else:
                matching.trade(ledger, book, agency, move.contra, move.units, move.pricing, mechanism, move.steps)

    def _leg_ahead_of(self, cents: int) -> None:
        agency = self._agency
        while self._left:
            offer = self._markets.offer(agency.side, agency.lot)
            if offer is None or not through(agency.side, agency.per_lot(cents), offer.lot_cents):
                return
            self._take_better(offer)

    def _leg_to_make_room(self, cents: int) -> None:
        """A leg's best price may be too thin for one unit, and yet put the cPBBO through `cents`. Legging clears it."""
        agency, side = self._agency, self._agency.side
        while self._left:
            low, high = self._pricer("own-side").net_range()
            far_cents, offer = high if side == BUY else low, self._markets.offer(side, agency.lot)
            if far_cents is None or offer is None or not through(side, cents, far_cents):
                return
            if through(side, offer.lot_cents, agency.per_lot(self._worst_cents)):
                return
            self._leg(agency.lot, offer.lot_cents)

    def _take_better(self, offer: LegOffer) -> None:
        """Act on a price in the legs that betters all the complex interest."""
        self._leg(offer.units, offer.lot_cents)

    def _leg(self, most: int, lot_cents: int) -> None:
        units = min(self._left, most)
        if units:
            self._moves.append(_Legging(units, lot_cents))
            self._markets.take(self._agency.side, units)
            self._left -= units
            self._pricers = {}

    def _has_traded(self, contra: Order) -> bool:
        return any(isinstance(move, _Trade) and move.contra is contra for move in self._moves)

    def _share(self, level: Level) -> Shares:
        return allocate(level, self._left, None, self._wheel, self._grain)

    def _allocate(self, level: Level) -> None:
        cents = level.cents
        level = level.only(lambda contra: self._price(contra, cents, False) is not None)
        while self._left:
            position = self._wheel.position
            shares = self._share(level)
            pricings = {contra: self._price(contra, cents, True) for contra in shares.given}
            unlawful = {contra for contra, pricing in pricings.items() if pricing is None}
            if not unlawful:
                for contra, pricing in pricings.items():
                    assert pricing is not None
                    self._moves.append(_Trade(contra, shares.given[contra], pricing, shares.steps))
                self._left = shares.left
                return
            self._wheel.position = position
            self._barred += [contra for contra in pricings if contra in unlawful and sells_short(contra)]
            level = _without(level, unlawful)

    def _price(self, contra: Order, cents: int, as_marked: bool) -> Pricing | None:
        """`cents`, or the nearest price up to the worst that has leg prices. `as_marked`: under Regulation SHO."""
        agency, side = self._agency, self._agency.side
        low, high = self._pricer("own-side").net_range()
        near_cents = low if side == BUY else high
        crossed = contra.role == "response" and near_cents is not None and through(side, near_cents, cents)  # (ii)(F)
        pricer = self._pricer("outside" if self._ordered or crossed else "own-side")
        limits = Range(cents, self._worst_cents) if side == BUY else Range(self._worst_cents, cents)
        short = as_marked and (sells_short(agency) or sells_short(contra))
        return pricer.nearest(side, cents, limits, common_penny(agency, contra.lot), short)

    def _pricer(self, latitude: Latitude) -> LegPricer:
        if latitude not in self._pricers:
            self._pricers[latitude] = LegPricer(self._markets, latitude, self._agency.side)
        return self._pricers[latitude]


def _without(level: Level, orders: set[Order]) -> Level:
    return level.only(lambda order: order not in orders)
