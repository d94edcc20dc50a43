"""Rule 1087 as it applies to a strategy."""

from __future__ import annotations

from fixpit_core.complex.improvement import ImprovementPlan
from fixpit_core.complex.leg_markets import LegMarkets, LegOffer
from fixpit_core.complex.leg_prices import LegPricer, Pricing, common_penny
from fixpit_core.complex.leg_search import Range
from fixpit_core.complex.matching import SHORT_SALE_REASON, sells_short
from fixpit_core.complex.paired import NO_LEG_PRICES, InStrategy
from fixpit_core.complex.strategy import limit_in_ticks
from fixpit_core.crosses.initiator import Initiator, without_initiator
from fixpit_core.crosses.paired import Ending
from fixpit_core.crosses.pixl import Pixl
from fixpit_core.matching.allocation import Shares
from fixpit_core.model.refusal import Refusal
from fixpit_core.state.level import Level
from fixpit_core.state.order import Order
from fixpit_core.state.strategy_book import StrategyBook


class ComplexPixl(InStrategy, Pixl):
    def check_eligible(self, agency: Order, contra: Order) -> None:
        self.check_legs_open()
        self.check_betters_market(contra.side, contra.limit_cents, agency.penny)
        self.check_own_side(agency, contra)

    def check_own_side(self, agency: Order, initiating: Order) -> None:
        cents = initiating.limit_cents
        self.check_divides(agency, initiating, cents)
        self.check_betters_market(agency.side, cents, agency.penny)
        if not self._has_leg_prices(agency, cents):
            raise Refusal("NO_LEG_PRICES", f"no leg prices add up to {self.book.dollars(cents)}; choose another price")

    def match_limit(self, initiating: Order, written_cents: int) -> int:
        assert initiating.spread is not None
        return limit_in_ticks(self.book, initiating.side, initiating.spread.scale, written_cents)

    def fill(self, agency: Order, initiator: Initiator, levels: list[Level], ending: Ending) -> str:
        """Only a stock leg can keep the order from filling, since it must keep to its quote and to Regulation SHO."""
        stop_cents = levels[-1].cents
        plan = _PixlPlan(self.strategy, agency, initiator, stop_cents, ending == "early")
        if not plan.make(levels):
            return SHORT_SALE_REASON if self._has_leg_prices(agency, stop_cents) else NO_LEG_PRICES
        plan.carry_out(self.ledger, "pixl")
        return ""

    def _has_leg_prices(self, agency: Order, cents: int) -> bool:
        return LegPricer(LegMarkets(self.strategy), "anywhere", agency.side).prices(cents) is not None


class _PixlPlan(ImprovementPlan):
    """At each price the complex interest and the initiator come before the legs (SR-Phlx-2014-66, footnote 50)."""

    def __init__(self, book: StrategyBook, agency: Order, initiator: Initiator, stop_cents: int, ordered: bool) -> None:
        super().__init__(book, agency, stop_cents, agency.lot, ordered)
        self._initiator = initiator
        self._in_legs = 0

    def _take_better(self, offer: LegOffer) -> None:
        cents, fraction = divmod(offer.lot_cents, self._agency.lot)
        # The initiator cannot match a fraction of a penny, nor trade at the limit of an order on the agency's side.
        if fraction or self._book.side(self._agency.side).reaching(cents):
            super()._take_better(offer)
        else:
            self._allocate(Level(cents))

    def _allocate(self, level: Level) -> None:
        agency, lot_cents = self._agency, self._agency.per_lot(level.cents)
        offer = self._markets.offer(agency.side, agency.lot)
        self._in_legs = offer.units if offer is not None and offer.lot_cents == lot_cents else 0
        super()._allocate(level)
        self._leg(self._in_legs, lot_cents)

    def _share(self, level: Level) -> Shares:
        initiator = self._initiator
        pricing = self._price(initiator.order, level.cents, True) if initiator.is_at(level.cents) else None
        if pricing is None or pricing.net_cents != level.cents:
            return without_initiator(level, self._left, None, self._grain)
        return initiator.allocate(level, self._left, None, self._has_traded(initiator.order), self._in_legs)

    def _price(self, contra: Order, cents: int, as_marked: bool) -> Pricing | None:
        """The order is guaranteed its stop price, so there the option legs may go wherever they must."""
        agency, stop_cents = self._agency, self._worst_cents
        short = as_marked and (sells_short(agency) or sells_short(contra))
        return super()._price(contra, cents, as_marked) or self._pricer("anywhere").nearest(
            agency.side, stop_cents, Range(stop_cents, stop_cents), common_penny(agency, contra.lot), short
        )
