"""A paired auction in one series."""

from fixpit_core.crosses.paired import PairedAuction
from fixpit_core.matching.allocation import Shares
from fixpit_core.model.prices import SIDES, capped, dollars, through
from fixpit_core.model.refusal import Refusal
from fixpit_core.orders import checks
from fixpit_core.state.auction import Auction
from fixpit_core.state.book import HiddenInterest
from fixpit_core.state.events import Mechanism
from fixpit_core.state.ledger import NO_STEPS, Ledger
from fixpit_core.state.level import Level
from fixpit_core.state.order import Order
from fixpit_core.state.series_book import SeriesBook


class InSeries(PairedAuction):
    def __init__(self, ledger: Ledger, book: SeriesBook) -> None:
        super().__init__(ledger, book)
        self.series_book = book

    def market_cents(self, side: int, penny: int) -> int | None:
        return self.series_book.national_cents(side)

    def exchange_cents(self, side: int, penny: int) -> int | None:
        return self.book.side(side).displayed_cents()

    def check_within_nbbo(self, side: int, cents: int) -> None:
        national_cents = self.series_book.national_cents(side)
        if national_cents is not None and through(side, national_cents, cents):
            raise Refusal("STOP_OUTSIDE_NBBO", f"{dollars(cents)} is outside the NBBO at {dollars(national_cents)}")

    def check_betters_customers(self, side: int, cents: int) -> None:
        if self.customer_reaches(side, cents):
            raise Refusal("CUSTOMER_PRIORITY", f"{dollars(cents)} must better each public customer order by 0.01")

    def check_customer_cross(self, agency: Order, contra: Order, cents: int) -> None:
        checks.check_increment(self.book, cents)
        for side in SIDES:
            self.check_betters_customers(side, cents)

    def interest_reaching(self, auction: Auction, cents: int) -> list[Level]:
        side, own = -auction.side, self.book.side(auction.side)
        hidden, displayed = auction.response_interest(side), own.best()
        for order in self.book.side(side).hidden.fitting(cents, auction.quantity):
            # It trades through neither the ABBO nor displayed interest, quotes included.
            price = capped(
                side, capped(side, order.limit_cents, own.away_cents), None if displayed is None else displayed.cents
            )
            hidden.append(HiddenInterest(price, order, order.tier))
        return self.book.side(side).ladder(cents, hidden)

    def trade_shares(self, agency: Order, shares: Shares, mechanism: Mechanism) -> None:
        for contra, count in shares.given.items():
            self.ledger.trade(self.series_book, agency, contra, count, shares.level.cents, mechanism, shares.steps)

    def trade_pair(self, agency: Order, contra: Order, cents: int, mechanism: Mechanism, ordered: bool) -> str:
        self.ledger.trade(self.series_book, agency, contra, agency.available, cents, mechanism, NO_STEPS)
        return ""
