"""PIXL, the price improvement auction (Rule 1087). What differs in a series and a strategy is left to a subclass."""

from __future__ import annotations

from typing import Final

from msgspec.structs import replace

from fixpit_core.crosses.initiator import MOST_PERCENT, Initiator
from fixpit_core.crosses.paired import Ending, PairedAuction, merged_at
from fixpit_core.model.prices import MARKET_CENTS, is_market, reaches, through
from fixpit_core.model.refusal import Refusal
from fixpit_core.state.auction import Auction
from fixpit_core.state.events import Notice
from fixpit_core.state.level import Level
from fixpit_core.state.notes import Replaced
from fixpit_core.state.order import ROT, Order

RULE: Final = "Rule 1087"


class Pixl(PairedAuction):
    kind, name, price_name = "PIXL", "a PIXL", "stop"

    def check_own_side(self, agency: Order, initiating: Order) -> None:
        """Refuse a stop price that would take the turn of interest on the agency order's side."""
        raise NotImplementedError

    def match_limit(self, initiating: Order, written_cents: int) -> int:
        """The auto-match limit as a price of the book."""
        raise NotImplementedError

    def fill(self, agency: Order, initiator: Initiator, levels: list[Level], ending: Ending) -> str:
        """Trade the whole agency order, or return what prevents it. The last level is the stop price's."""
        raise NotImplementedError

    def cite(self, paragraph: str) -> str:
        return RULE

    def lasts_ms(self) -> int:
        return self.ledger.settings.timers.pixl_ms

    def start(self, agency: Order, contras: list[Order], cents: int) -> None:
        for order in contras:  # all-or-none can only be meant of the agency order
            order.adopt(replace(order.terms, all_or_none=False))
        super().start(agency, contras, cents)

    def check_contra(self, contra: Order) -> None:
        terms = contra.terms
        if contra.tier == ROT and contra.firm not in self.book.option_class.rots:
            advice = "a market maker may initiate for itself, but may not be solicited; it can respond instead"
            raise Refusal("SOLICITED_MARKET_MAKER", f"{advice} ({RULE})")
        if terms.share_percent is not None and not 0 <= terms.share_percent <= MOST_PERCENT:
            raise Refusal("BAD_SHARE", f"the initiator's share is a percentage from 0 to {MOST_PERCENT}")
        if terms.auto_match and not reaches(contra.side, self._match_cents(contra), contra.limit_cents):
            raise Refusal("BAD_AUTO_MATCH", "the auto-match limit must be the stop, or better for the agency order")

    def improve(self, auction: Auction, wanted: Order) -> None:
        """Move the stop to the price of `wanted`, which replaces the initiating order. Its other terms stay."""
        ledger, (agency, initiating), cents = self.ledger, auction.orders, wanted.limit_cents
        better = through(initiating.side, cents, auction.cents) and not is_market(cents) and not wanted.stop_cents
        if not better or wanted.quantity != initiating.quantity:
            advice = "an initiating order may only be given a better limit price, for the same quantity"
            raise Refusal("AUCTION_LOCKED", f"{advice} ({RULE})")
        self.check_own_side(agency, wanted)

        former_id = initiating.cl_ord_id
        ledger.order_index.rename(initiating, wanted.cl_ord_id)
        initiating.reply_to = wanted.reply_to or initiating.reply_to
        auction.cents = initiating.limit_cents = cents
        if initiating.spread is not None and wanted.spread is not None:
            initiating.spread = replace(initiating.spread, limit_cents=wanted.spread.limit_cents)
        ledger.record(initiating, Replaced(ledger.now_ns, initiating.quantity, initiating.per_lot(cents), True))
        ledger.report("replaced", initiating).orig_cl_ord_id = former_id
        ledger.note(agency, RULE, f"the initiator improved the stop price to {self.book.dollars(cents)}")
        ledger.events.append(Notice("PIXL", auction.id, self.book, auction.side, auction.quantity, cents))

    def allocate(self, auction: Auction, ending: Ending) -> str:
        agency, initiating = auction.orders
        if ending == "halt":
            obstacle = self.trade_pair(agency, initiating, auction.cents, "pixl", True)
        else:
            initiator = Initiator(initiating, auction.cents, self._match_cents(initiating))
            obstacle = self.fill(agency, initiator, self._levels(auction), ending)
        if obstacle:
            self.cancel_pair(agency, initiating, obstacle)
            return "cancelled"
        if initiating.live:
            self.ledger.cancel(initiating, f"AUCTION_ENDED: others traded with the rest of the agency order ({RULE})")
        at_stop_cents = agency.quantity // agency.lot * agency.per_lot(auction.cents)
        return "crossed" if agency.value_cents == at_stop_cents else "improved"

    def _match_cents(self, initiating: Order) -> int:
        terms = initiating.terms
        if not terms.auto_match:
            return initiating.limit_cents
        limit_cents = terms.match_limit_cents
        return initiating.side * MARKET_CENTS if limit_cents is None else self.match_limit(initiating, limit_cents)

    def _levels(self, auction: Auction) -> list[Level]:
        """Where a solicitation would be cancelled for want of a price ahead of its own side, all meet at the stop."""
        stop_cents = auction.cents
        levels = self.interest_reaching(auction, stop_cents)
        at_stop = levels.pop() if levels and levels[-1].cents == stop_cents else Level(stop_cents)
        better = self.ahead_of_own_side(auction, levels) if levels else []
        if better is not None:
            return [*better, at_stop]
        self.ledger.note(auction.orders[0], RULE, "an order resting on its own side moves every price to the stop")
        return merged_at([*levels, at_stop], auction.side, stop_cents)
