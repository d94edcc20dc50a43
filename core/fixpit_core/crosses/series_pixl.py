"""Rule 1087 as it applies to one series."""

from typing import Final

from fixpit_core.crosses.initiator import Initiator, without_initiator
from fixpit_core.crosses.paired import Ending
from fixpit_core.crosses.paired_series import InSeries
from fixpit_core.crosses.pixl import Pixl
from fixpit_core.model.prices import SIDES, dollars, reaches, through
from fixpit_core.model.refusal import Refusal
from fixpit_core.orders import checks
from fixpit_core.state.level import Level
from fixpit_core.state.order import CUSTOMER, Order

_SMALL_ORDER: Final = 50  # below this, an order in a penny-wide market must be given a better price


class SeriesPixl(InSeries, Pixl):
    def check_eligible(self, agency: Order, contra: Order) -> None:
        checks.check_open(self.book, "cross")
        cents = contra.limit_cents
        self._check_within_market(contra.side, cents)
        self.check_own_side(agency, contra)
        bid, offer = (self.series_book.national_cents(side) for side in SIDES)
        penny_wide = bid is not None and offer == bid + 1
        if penny_wide and agency.quantity < _SMALL_ORDER and cents == self.series_book.national_cents(contra.side):
            advice = f"with the NBBO 0.01 wide, under {_SMALL_ORDER} contracts must better {dollars(cents)} by 0.01"
            raise Refusal("STOP_NOT_IMPROVED", advice)

    def check_own_side(self, agency: Order, initiating: Order) -> None:
        side, cents, own = agency.side, initiating.limit_cents, self.book.side(agency.side)
        self._check_within_market(side, cents)
        self.check_betters_customers(side, cents)
        if any(order.role != "quote" for order in own.limits_reaching(cents)):
            raise Refusal("STOP_NOT_IMPROVED", f"{dollars(cents)} must better each order on the agency's side by 0.01")
        displayed_cents = own.displayed_cents()
        if agency.tier != CUSTOMER and displayed_cents is not None and reaches(side, displayed_cents, cents):
            advice = f"an order that is not a public customer's must better its own side of the PBBO, {dollars(cents)}"
            raise Refusal("STOP_NOT_IMPROVED", advice)

    def match_limit(self, initiating: Order, written_cents: int) -> int:
        checks.check_price(self.ledger, written_cents)
        return written_cents

    def fill(self, agency: Order, initiator: Initiator, levels: list[Level], ending: Ending) -> str:
        wheel = self.book.option_class.wheel
        for level in levels:
            if not agency.available:
                break
            if initiator.is_at(level.cents):
                shares = initiator.allocate(level, agency.available, wheel, initiator.order.filled > 0)
            else:
                shares = without_initiator(level, agency.available, wheel, 1)
            self.trade_shares(agency, shares, "pixl")
        return ""

    def _check_within_market(self, side: int, cents: int) -> None:
        self.check_within_nbbo(side, cents)
        best = self.book.side(side).best()
        if best is not None and through(side, best.cents, cents):
            advice = f"{dollars(cents)} is outside the internal PBBO at {dollars(best.cents)}"
            raise Refusal("STOP_OUTSIDE_PBBO", advice)
