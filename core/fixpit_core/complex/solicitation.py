"""Rule 1081 as it applies to a strategy."""

from __future__ import annotations

from fixpit_core.complex.improvement import ImprovementPlan
from fixpit_core.complex.matching import sells_short
from fixpit_core.complex.paired import InStrategy
from fixpit_core.crosses.solicitation import LEAST_CONTRACTS, Solicitation
from fixpit_core.matching.fitting import best_fit, grains
from fixpit_core.model.prices import SIDES
from fixpit_core.model.refusal import Refusal
from fixpit_core.state.auction import Auction
from fixpit_core.state.level import Level
from fixpit_core.state.order import Order


class ComplexSolicitation(InStrategy, Solicitation):
    def check_eligible(self, agency: Order, contra: Order) -> None:
        """(i)(C) and (E)."""
        book = self.strategy
        self.check_legs_open()
        least = book.option_class.contracts(LEAST_CONTRACTS)
        for leg in book.legs:
            if leg.book is not None and agency.quantity * leg.ratio < least:
                raise Refusal("CROSS_TOO_SMALL", f"the leg in {leg.symbol} must be for at least {least} contracts")
        for side in SIDES:
            self.check_betters_market(side, contra.limit_cents, agency.penny)

    def improving_interest(self, auction: Auction, agency: Order) -> list[Level] | None:
        """(ii)(E)(3) and (5): all-or-none orders, the legs and restricted short sales may trade, but do not count."""
        book, levels = self.strategy, self.interest_reaching(auction, auction.cents - agency.side)
        restricted = book.option_class.short_sale_restricted
        counted = [level.only(lambda o: not (o.all_or_none or (restricted and sells_short(o)))) for level in levels]
        for grain in grains(counted, agency.available, agency.lot):
            if not best_fit(counted, agency.available, None, book.option_class.wheel, grain).left:
                return levels
        return None

    def trade_improving(self, agency: Order, levels: list[Level], stop_cents: int, ordered: bool) -> bool:
        for grain in grains(levels, agency.available, agency.lot):
            plan = ImprovementPlan(self.strategy, agency, stop_cents - agency.side, grain, ordered)
            if plan.make(levels):
                plan.carry_out(self.ledger, "solicitation")
                return True
        return False
