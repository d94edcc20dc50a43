"""The Solicitation Mechanism (Rule 1081). What differs between a series and a strategy is left to a subclass."""

from __future__ import annotations

from typing import Final

from fixpit_core.crosses.paired import Ending, PairedAuction
from fixpit_core.model.prices import SIDES
from fixpit_core.model.refusal import Refusal
from fixpit_core.state.auction import Auction
from fixpit_core.state.level import Level
from fixpit_core.state.order import Order

LEAST_CONTRACTS: Final = 500
_RESTING_ORDER_PRIORITY: Final = (
    "RESTING_ORDER_PRIORITY: no price betters both a resting order and the stop (Rule 1081(ii)(G), (H))"
)


class Solicitation(PairedAuction):
    kind, name, price_name = "SOLICITATION", "a solicitation", "solicited"

    def improving_interest(self, auction: Auction, agency: Order) -> list[Level] | None:
        """The levels that better the stop price, if they suffice for the whole agency order."""
        raise NotImplementedError

    def trade_improving(self, agency: Order, levels: list[Level], stop_cents: int, ordered: bool) -> bool:
        """Trade the whole agency order with these levels, or none of it. Return whether it traded."""
        raise NotImplementedError

    def cite(self, paragraph: str) -> str:
        return f"Rule 1081{paragraph}"

    def lasts_ms(self) -> int:
        return self.ledger.settings.timers.solicitation_ms

    def check_contra(self, contra: Order) -> None:
        if contra.terms.capacity == "market-maker":
            raise Refusal("SOLICITED_MARKET_MAKER", "an assigned market maker may not be solicited (Rule 1081(i)(G))")

    def allocate(self, auction: Auction, ending: Ending) -> str:
        """Rule 1081(ii)(C) and (E)."""
        ledger, (agency, solicited) = self.ledger, auction.orders
        levels = None if ending == "halt" else self.improving_interest(auction, agency)
        plan = None if levels is None else self.ahead_of_own_side(auction, levels)
        if levels is not None and plan is None:
            outcome, obstacle = "cancelled", _RESTING_ORDER_PRIORITY
        elif plan is not None and self.trade_improving(agency, plan, auction.cents, ending == "early"):
            outcome, obstacle = "improved", ""
            ledger.note(agency, "Rule 1081(ii)(E)(1)", "enough interest bettered the stop price for the whole order")
            ledger.cancel(solicited, "PRICE_IMPROVED: the agency order traded at better prices (Rule 1081(ii)(E)(1))")
        else:
            obstacle = self._trade_at_stop(auction, ending)
            outcome = "cancelled" if obstacle else "crossed"
        if obstacle:
            self.cancel_pair(agency, solicited, obstacle)
        return outcome

    def _trade_at_stop(self, auction: Auction, ending: Ending) -> str:
        (agency, solicited), cents = auction.orders, auction.cents
        stop = self.book.dollars(cents)
        if ending != "halt":
            self.ledger.note(agency, "Rule 1081(ii)(E)(2)", "too little interest bettered the stop price")
            if any(self.customer_reaches(side, cents) for side in SIDES):
                return f"CUSTOMER_PRIORITY: a public customer is at or through {stop} (Rule 1081(ii)(E)(2))"
            if self.trades_through(agency, cents):
                return f"BETTER_PRICE_ON_BOOK: the exchange now betters {stop} (Rule 1081(ii)(E)(2))"
        return self.trade_pair(agency, solicited, cents, "solicitation", ending != "timer")
