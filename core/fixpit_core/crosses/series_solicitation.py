"""Rule 1081 as it applies to one series."""

from fixpit_core.crosses.paired_series import InSeries
from fixpit_core.crosses.solicitation import LEAST_CONTRACTS, Solicitation
from fixpit_core.matching.fitting import Fit, whole_fit
from fixpit_core.model.prices import SIDES
from fixpit_core.model.refusal import Refusal
from fixpit_core.orders import checks
from fixpit_core.state.auction import Auction
from fixpit_core.state.level import Level
from fixpit_core.state.order import Order


class SeriesSolicitation(InSeries, Solicitation):
    def check_eligible(self, agency: Order, contra: Order) -> None:
        """Rule 1081(i)(A), (B) and (E)."""
        checks.check_open(self.book, "cross")
        least = self.book.option_class.contracts(LEAST_CONTRACTS)
        if agency.quantity < least:
            raise Refusal("CROSS_TOO_SMALL", f"a solicitation must be for at least {least} contracts")
        for side in SIDES:
            self.check_within_nbbo(side, contra.limit_cents)
            self.check_betters_customers(side, contra.limit_cents)

    def improving_interest(self, auction: Auction, agency: Order) -> list[Level] | None:
        levels = self.interest_reaching(auction, auction.cents - agency.side)
        return None if Fit(levels, agency.available, None, self.book.option_class.wheel, 1, set()).left else levels

    def trade_improving(self, agency: Order, levels: list[Level], stop_cents: int, ordered: bool) -> bool:
        wheel = self.book.option_class.wheel
        fit = whole_fit(levels, agency.available, None, wheel)
        if fit is None:
            return False
        fit.adopt(wheel)
        for shares in fit.shares:
            self.trade_shares(agency, shares, "solicitation")
        return True
