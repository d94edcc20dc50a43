"""The Solicitation Mechanism (Rule 1081). What differs between a series and a strategy is left to a subclass."""

from __future__ import annotations

from typing import Final, Literal

from core import auction as auctions
from core import entry
from core.allocation import allocate, fillable
from core.auction import Auction
from core.book import Book, Level
from core.events import Mechanism
from core.ledger import NO_STEPS, Ledger
from core.order import CUSTOMER, Order
from core.prices import SIDES, dollars, reaches, through
from core.refusal import Refusal
from core.series_book import SeriesBook

Ending = Literal["timer", "early", "halt"]
LEAST_CONTRACTS: Final = 500
_RESTING_ORDER_PRIORITY: Final = (
    "RESTING_ORDER_PRIORITY: no price betters both a resting order and the stop (Rule 1081(ii)(G), (H))"
)

# Where improving interest trades: each level with its price once (ii)(G) or (H) has been applied.
Plan = list[tuple[Level, int]]


class Solicitation:
    """The rule as it applies in one book."""

    def __init__(self, ledger: Ledger, book: Book) -> None:
        self.ledger = ledger
        self.book = book

    def market_cents(self, side: int) -> int | None:
        """The price that a response may not be outside of: the NBBO, or the cPBBO."""
        raise NotImplementedError

    def exchange_cents(self, side: int) -> int | None:
        """The PBBO, or the cPBBO."""
        raise NotImplementedError

    def customer_reaches(self, side: int, cents: int) -> bool:
        return self.book.side(side).customer_reaches(cents)

    def check_eligible(self, agency: Order, cents: int) -> None:
        raise NotImplementedError

    def check_customer_cross(self, agency: Order, solicited: Order, cents: int) -> None:
        raise NotImplementedError

    def improving_interest(self, auction: Auction, agency: Order) -> list[Level] | None:
        """The levels that better the stop price, if they suffice for the whole agency order."""
        raise NotImplementedError

    def trade_improving(self, agency: Order, plan: Plan, stop_cents: int, ordered: bool) -> bool:
        """Trade the whole agency order by the plan, or none of it. Return whether it traded."""
        raise NotImplementedError

    def trade_pair(self, agency: Order, solicited: Order, cents: int, mechanism: Mechanism, ordered: bool) -> str:
        """Trade the pair, or return what prevents it. `ordered`: the rule requires it whatever the market."""
        raise NotImplementedError

    def start(self, agency: Order, contras: list[Order], cents: int) -> None:
        ledger, book, solicited = self.ledger, self.book, contras[0]
        self._check_pair(agency, contras, cents)
        self.check_eligible(agency, cents)
        if agency.tier == CUSTOMER and solicited.tier == CUSTOMER:
            self._cross_customers(agency, solicited, cents)
            return
        ledger.accept(agency)
        ledger.accept(solicited)
        lasts_ms = ledger.settings.timers.solicitation_ms
        auction = auctions.start(ledger, "SOLICITATION", book, agency.side, agency.quantity, cents, lasts_ms)
        auction.orders = [agency, solicited]
        for order in auction.orders:
            ledger.note(order, "Rule 1081(ii)(A)", f"started auction {auction.id}, stopped at {dollars(cents)}")

    def _check_pair(self, agency: Order, contras: list[Order], cents: int) -> None:
        solicited = contras[0]
        if len(contras) != 1 or solicited.quantity != agency.quantity:
            raise Refusal("CROSS_UNEQUAL", "a solicitation needs two sides of the same size (Rule 1081(i)(A))")
        if agency.terms.time_in_force not in ("day", "gtc", "ioc"):
            raise Refusal("BAD_TIME_IN_FORCE", "a solicitation must be day, GTC or IOC (Rule 1081(i)(A))")
        if not reaches(agency.side, agency.limit_cents, cents):
            raise Refusal("CROSS_PRICES_APART", "the agency order's limit must match or cross the solicited price")
        if solicited.terms.capacity == "market-maker":
            raise Refusal("SOLICITED_MARKET_MAKER", "an assigned market maker may not be solicited (Rule 1081(i)(G))")
        if self.book.auction is not None:
            raise Refusal("AUCTION_IN_PROGRESS", f"auction {self.book.auction.id} is running here; wait for its end")
        if self.ledger.near_close():
            raise Refusal("TOO_NEAR_CLOSE", "no auction starts this near the close (Rule 1081(i)(F))")

    def _cross_customers(self, agency: Order, solicited: Order, cents: int) -> None:
        """Rule 1081(v)."""
        self.check_customer_cross(agency, solicited, cents)
        for side in SIDES:
            for order in self.book.side(side).all_or_none:
                if order.here <= agency.quantity and reaches(side, order.limit_cents, cents):
                    raise Refusal("CROSS_AON_PRIORITY", f"an all-or-none order could trade at {dollars(cents)}")
        for order in (agency, solicited):
            self.ledger.accept(order)
            self.ledger.note(order, "Rule 1081(v)", "two public customers cross without an auction")
        obstacle = self.trade_pair(agency, solicited, cents, "customer-cross", False)
        if obstacle:
            self._cancel_pair(agency, solicited, obstacle)

    def check_response(self, auction: Auction, order: Order) -> None:
        """Rule 1081(ii)(A) and (iii)."""
        agency = auction.orders[0]
        if order.firm == agency.firm:
            self.ledger.count_conduct(order.firm, "own_responses")
            raise Refusal("OWN_AUCTION", "the initiating firm may not respond to its own auction (Rule 1081(iii))")
        if order.all_or_none:
            raise Refusal("BAD_RESPONSE", "a response may not be all-or-none")
        if order.quantity > auction.quantity:
            raise Refusal("RESPONSE_TOO_LARGE", f"a response may be for at most the auction's {auction.quantity}")
        for side in SIDES:
            cents = self.market_cents(side)
            if cents is not None and through(side, cents, order.limit_cents):
                raise Refusal("RESPONSE_OUTSIDE_MARKET", f"the price must not be outside the best at {dollars(cents)}")

    def end_early_if_crossed(self, auction: Auction, firm: str) -> bool:
        """Rule 1081(ii)(B)(2) and (3). Rule 1081(iv) watches who causes it: failing `firm`, whoever set the price."""
        side, own = auction.side, self.book.side(auction.side)
        prices = (self.exchange_cents(side), own.displayed_cents())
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
        ledger, (agency, solicited) = self.ledger, auction.orders
        if ending != "timer":
            cause = "trading halted" if ending == "halt" else "the agency order's own side crossed the stop price"
            ledger.note(agency, "Rule 1081(ii)(B)", f"the auction ended early: {cause}")
        levels = None if ending == "halt" else self.improving_interest(auction, agency)
        plan = None if levels is None else self._plan(auction, levels)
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
            self._cancel_pair(agency, solicited, obstacle)
        auctions.end(ledger, auction, outcome)

    def call_off(self, auction: Auction, reason: str) -> None:
        self._cancel_pair(auction.orders[0], auction.orders[1], reason)
        auctions.end(self.ledger, auction, "cancelled")

    def _trade_at_stop(self, auction: Auction, ending: Ending) -> str:
        (agency, solicited), cents = auction.orders, auction.cents
        if ending != "halt":
            self.ledger.note(agency, "Rule 1081(ii)(E)(2)", "too little interest bettered the stop price")
            if any(self.customer_reaches(side, cents) for side in SIDES):
                return f"CUSTOMER_PRIORITY: a public customer is at or through {dollars(cents)} (Rule 1081(ii)(E)(2))"
            if self._trades_through(agency.side, cents):
                return f"BETTER_PRICE_ON_BOOK: the exchange now betters {dollars(cents)} (Rule 1081(ii)(E)(2))"
        return self.trade_pair(agency, solicited, cents, "solicitation", ending != "timer")

    def _plan(self, auction: Auction, levels: list[Level]) -> Plan | None:
        """None when a level that the agency order needs has no price under Rule 1081(ii)(G) or (H)."""
        agency, wheel = auction.orders[0], self.book.option_class.wheel
        plan: Plan = []
        for count, level in enumerate(levels):
            cents = self._price_against_book(auction, level.cents)
            if cents is not None:
                plan.append((level, cents))
            elif fillable(levels[:count], agency.here, wheel, agency.lot) < agency.here:
                return None
        moved = [cents for level, cents in plan if cents != level.cents]
        if moved:
            text = f"an order resting on its own side moves the best prices to {dollars(moved[0])}"
            self.ledger.note(agency, "Rule 1081(ii)(G), (H)", text)
        return plan

    def _price_against_book(self, auction: Auction, cents: int) -> int | None:
        """Rule 1081(ii)(G) and (H): stay a penny ahead of orders on the agency's side, and a penny inside the stop."""
        side = auction.side
        limits = [side * o.limit_cents for o in self.book.side(side).limits_reaching(cents) if o.role != "quote"]
        if not limits:
            return cents
        cents = side * (max(limits) + 1)
        if through(side, auction.cents, cents):
            return cents
        cents = auction.cents - side
        return None if self.customer_reaches(side, cents) or self._trades_through(side, cents) else cents

    def _trades_through(self, side: int, cents: int) -> bool:
        contra_cents = self.exchange_cents(-side)
        return contra_cents is not None and through(side, cents, contra_cents)

    def _cancel_pair(self, agency: Order, solicited: Order, reason: str) -> None:
        self.ledger.cancel(agency, reason)
        self.ledger.cancel(solicited, reason)


class SeriesSolicitation(Solicitation):
    def __init__(self, ledger: Ledger, book: SeriesBook) -> None:
        super().__init__(ledger, book)
        self.series_book = book

    def market_cents(self, side: int) -> int | None:
        return self.series_book.national_cents(side)

    def exchange_cents(self, side: int) -> int | None:
        return self.book.side(side).displayed_cents()

    def check_eligible(self, agency: Order, cents: int) -> None:
        """Rule 1081(i)(A), (B) and (E)."""
        entry.check_open(self.book, "cross")
        least = self.book.option_class.contracts(LEAST_CONTRACTS)
        if agency.quantity < least:
            raise Refusal("CROSS_TOO_SMALL", f"a solicitation must be for at least {least} contracts")
        for side in SIDES:
            national_cents = self.market_cents(side)
            if national_cents is not None and through(side, national_cents, cents):
                raise Refusal("STOP_OUTSIDE_NBBO", f"{dollars(cents)} is outside the NBBO at {dollars(national_cents)}")
            if self.customer_reaches(side, cents):
                raise Refusal("CUSTOMER_PRIORITY", f"{dollars(cents)} must better each public customer order by 0.01")

    def check_customer_cross(self, agency: Order, solicited: Order, cents: int) -> None:
        entry.check_increment(self.book, cents)

    def improving_interest(self, auction: Auction, agency: Order) -> list[Level] | None:
        side = -agency.side
        guests = auction.guests(side) + self.series_book.all_or_none_guests(side, customers_only=True)
        levels = self.book.side(side).ladder(auction.cents + side, guests)
        return levels if fillable(levels, agency.here, self.book.option_class.wheel) == agency.here else None

    def trade_improving(self, agency: Order, plan: Plan, stop_cents: int, ordered: bool) -> bool:
        for level, cents in plan:
            if agency.here:
                shares = allocate(level, agency.here, None, self.book.option_class.wheel)
                for contra, quantity in shares.given.items():
                    self.ledger.trade(self.series_book, agency, contra, quantity, cents, "solicitation", shares.steps)
        return True

    def trade_pair(self, agency: Order, solicited: Order, cents: int, mechanism: Mechanism, ordered: bool) -> str:
        self.ledger.trade(self.series_book, agency, solicited, agency.here, cents, mechanism, NO_STEPS)
        return ""
