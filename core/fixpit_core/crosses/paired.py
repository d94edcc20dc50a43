"""What a solicitation (Rule 1081) and a PIXL (Rule 1087) share: an agency order, stopped by its contra, is auctioned.

One subclass gives the mechanism, and another what differs between a series and a strategy. The paragraphs cited are
Rule 1081's, whose filing says that PIXL does the same.
"""

from __future__ import annotations

from typing import ClassVar, Literal

from fixpit_core.crosses import auction as auctions
from fixpit_core.model.prices import SIDES, capped, reaches, through
from fixpit_core.model.refusal import Refusal
from fixpit_core.state.auction import Auction, AuctionKind
from fixpit_core.state.book import Book
from fixpit_core.state.events import Mechanism
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.level import Level
from fixpit_core.state.order import CUSTOMER, Order

Ending = Literal["timer", "early", "halt"]


class PairedAuction:
    kind: ClassVar[AuctionKind]
    name: ClassVar[str]
    price_name: ClassVar[str]  # what the rule calls the second order's price

    def __init__(self, ledger: Ledger, book: Book) -> None:
        self.ledger = ledger
        self.book = book

    def market_cents(self, side: int, penny: int) -> int | None:
        """The price that a response may not be outside of: the NBBO, or the cPBBO."""
        raise NotImplementedError

    def exchange_cents(self, side: int, penny: int) -> int | None:
        """The PBBO, or the cPBBO."""
        raise NotImplementedError

    def customer_reaches(self, side: int, cents: int) -> bool:
        return self.book.side(side).customer_reaches(cents)

    def check_eligible(self, agency: Order, contra: Order) -> None:
        raise NotImplementedError

    def check_customer_cross(self, agency: Order, contra: Order, cents: int) -> None:
        raise NotImplementedError

    def interest_reaching(self, auction: Auction, cents: int) -> list[Level]:
        """The responses and resting interest opposite the agency order, at `cents` or better for it."""
        raise NotImplementedError

    def cite(self, paragraph: str) -> str:
        """The rule that says, for this mechanism, what this paragraph of Rule 1081 does."""
        raise NotImplementedError

    def lasts_ms(self) -> int:
        raise NotImplementedError

    def check_contra(self, contra: Order) -> None:
        raise NotImplementedError

    def allocate(self, auction: Auction, ending: Ending) -> str:
        """Fill or cancel both of the pair, and return the outcome."""
        raise NotImplementedError

    def trade_pair(self, agency: Order, contra: Order, cents: int, mechanism: Mechanism, ordered: bool) -> str:
        """Trade the pair, or return what prevents it. `ordered`: the rule requires it whatever the market."""
        raise NotImplementedError

    def start(self, agency: Order, contras: list[Order], cents: int) -> None:
        ledger, book, contra = self.ledger, self.book, contras[0]
        self._check_pair(agency, contras, cents)
        self.check_eligible(agency, contra)
        if agency.tier == CUSTOMER and contra.tier == CUSTOMER:
            self._cross_customers(agency, contra, cents)
            return
        ledger.accept(agency)
        ledger.accept(contra)
        auction = auctions.start(ledger, self.kind, book, agency.side, agency.quantity, cents, self.lasts_ms())
        auction.orders = [agency, contra]
        for order in auction.orders:
            ledger.note(order, self.cite("(ii)(A)"), f"started auction {auction.id}, stopped at {book.dollars(cents)}")

    def _check_pair(self, agency: Order, contras: list[Order], cents: int) -> None:
        contra = contras[0]
        if len(contras) != 1 or contra.quantity != agency.quantity:
            raise Refusal("CROSS_UNEQUAL", f"{self.name} needs two sides of the same size ({self.cite('(i)(A)')})")
        if agency.terms.time_in_force not in ("day", "gtc", "ioc"):
            raise Refusal("BAD_TIME_IN_FORCE", f"{self.name} must be day, GTC or IOC ({self.cite('(i)(A)')})")
        if not reaches(agency.side, agency.limit_cents, cents):
            advice = f"the agency order's limit must match or cross the {self.price_name} price"
            raise Refusal("CROSS_PRICES_APART", advice)
        self.check_contra(contra)
        if self.book.auction is not None:
            raise Refusal("AUCTION_IN_PROGRESS", f"auction {self.book.auction.id} is running here; wait for its end")
        if self.ledger.near_close():
            raise Refusal("TOO_NEAR_CLOSE", f"no auction starts this near the close ({self.cite('(i)(F)')})")

    def _cross_customers(self, agency: Order, contra: Order, cents: int) -> None:
        """Rule 1081(v)."""
        self.check_customer_cross(agency, contra, cents)
        for side in SIDES:
            if any(self.book.side(side).hidden.fitting(cents, agency.quantity)):
                raise Refusal("CROSS_AON_PRIORITY", f"an all-or-none order could trade at {self.book.dollars(cents)}")
        for order in (agency, contra):
            self.ledger.accept(order)
            self.ledger.note(order, self.cite("(v)"), "two public customers cross without an auction")
        obstacle = self.trade_pair(agency, contra, cents, "customer-cross", False)
        if obstacle:
            self.cancel_pair(agency, contra, obstacle)

    def check_response(self, auction: Auction, order: Order, replaced: Order | None) -> None:
        """Rule 1081(ii)(A) and (iii)."""
        agency = auction.orders[0]
        if order.firm == agency.firm:
            self.ledger.count_conduct(order.firm, "own_responses")
            rule = self.cite("(iii)")
            raise Refusal("OWN_AUCTION", f"the initiating firm may not respond to its own auction ({rule})")
        if order.all_or_none:
            raise Refusal("BAD_RESPONSE", "a response may not be all-or-none")
        if order.quantity > auction.quantity:
            raise Refusal("RESPONSE_TOO_LARGE", f"a response may be for at most the auction's {auction.quantity}")
        for side in SIDES:
            cents = self.market_cents(side, self.book.ticks_per_cent)
            if cents is not None and through(side, cents, order.limit_cents):
                best = self.book.dollars(cents)
                raise Refusal("RESPONSE_OUTSIDE_MARKET", f"the price must not be outside the best at {best}")
        earlier = auction.response_like(order)
        if earlier is not None and earlier is not replaced:
            advice = (
                f"{order.firm} has responded at this price, with {earlier.cl_ord_id}; replace that, or choose another"
            )
            raise Refusal("DUPLICATE_RESPONSE", advice)

    def end_early_if_crossed(self, auction: Auction, firm: str) -> bool:
        """Rule 1081(ii)(B)(2) and (3). Rule 1081(iv) watches who causes it: failing `firm`, whoever set the price."""
        side, own = auction.side, self.book.side(auction.side)
        prices = (self.exchange_cents(side, auction.orders[0].penny), own.displayed_cents())
        if not any(cents is not None and through(side, cents, auction.cents) for cents in prices):
            return False
        crossing = own.limits_reaching(auction.cents + side)
        culprit = max(crossing, key=lambda order: order.priority).firm if crossing else firm
        if culprit:
            self.ledger.count_conduct(culprit, "early_endings")
        self.conclude(auction, "early")
        return True

    def conclude(self, auction: Auction, ending: Ending) -> None:
        """Rule 1081(ii)(C) and (E)."""
        ledger, agency = self.ledger, auction.orders[0]
        if ending != "timer":
            cause = "trading halted" if ending == "halt" else "the agency order's own side crossed the stop price"
            ledger.note(agency, self.cite("(ii)(B)"), f"the auction ended early: {cause}")
        auctions.end(ledger, auction, self.allocate(auction, ending))

    def call_off(self, auction: Auction, reason: str) -> None:
        self.cancel_pair(auction.orders[0], auction.orders[1], reason)
        auctions.end(self.ledger, auction, "cancelled")

    def ahead_of_own_side(self, auction: Auction, levels: list[Level]) -> list[Level] | None:
        """The levels at their prices under Rule 1081(ii)(G) and (H), or None if one that is needed has no such price.

        Interest that is moved to one price is allocated as one level, customers first.
        """
        agency, side = auction.orders[0], auction.side
        resting = self.book.side(side).limits_reaching(levels[0].cents)
        limits = [side * order.limit_cents for order in resting if order.role != "quote"]
        ahead_cents = side * (max(limits) + agency.penny) if limits else None
        moved = [level for level in levels if ahead_cents is not None and through(side, ahead_cents, level.cents)]
        if ahead_cents is None or not moved:
            return levels
        cents = capped(side, ahead_cents, auction.cents - side * agency.penny)
        if cents != ahead_cents and (self.customer_reaches(side, cents) or self.trades_through(agency, cents)):
            return None
        text = f"an order resting on its own side moves the best prices to {self.book.dollars(cents)}"
        self.ledger.note(agency, self.cite("(ii)(G), (H)"), text)
        return merged_at(levels, side, cents)

    def trades_through(self, agency: Order, cents: int) -> bool:
        contra_cents = self.exchange_cents(-agency.side, agency.penny)
        return contra_cents is not None and through(agency.side, cents, contra_cents)

    def cancel_pair(self, agency: Order, contra: Order, reason: str) -> None:
        self.ledger.cancel(agency, reason)
        self.ledger.cancel(contra, reason)


def merged_at(levels: list[Level], side: int, cents: int) -> list[Level]:
    """The levels that an order on `side` reaches at `cents` as one at that price, and then the rest."""
    merged = Level(cents)
    for level in levels:
        if reaches(side, cents, level.cents):
            level.copy_into(merged)
    return [merged, *(level for level in levels if not reaches(side, cents, level.cents))]
