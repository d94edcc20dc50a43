"""Rule 1081 as it applies to a strategy."""

from __future__ import annotations

from core import entry
from core.allocation import Step, allocate, fillable
from core.auction import Auction
from core.book import Level
from core.complex import matching
from core.complex.leg_prices import leg_prices
from core.complex.legging import leg_up_to
from core.complex.matching import SHORT_SALE_REASON, sells_short
from core.complex.strategy import StrategyBook
from core.events import Mechanism
from core.ledger import NO_STEPS, Ledger
from core.order import Order
from core.prices import SIDES, capped, dollars, reaches
from core.refusal import Refusal
from core.solicitation import LEAST_CONTRACTS, Plan, Solicitation


class ComplexSolicitation(Solicitation):
    def __init__(self, ledger: Ledger, book: StrategyBook) -> None:
        super().__init__(ledger, book)
        self.strategy = book

    def market_cents(self, side: int) -> int | None:
        return self.strategy.cpbbo_cents(side)

    def exchange_cents(self, side: int) -> int | None:
        return self.strategy.cpbbo_cents(side)

    def customer_reaches(self, side: int, cents: int) -> bool:
        """(ii)(E)(4) and (H): a customer on the CBOOK, or in a leg with the cPBBO at the price."""
        legs_cents = self.strategy.cpbbo_cents(side)
        in_legs = legs_cents is not None and reaches(side, legs_cents, cents) and self.strategy.customer_in_legs(side)
        return in_legs or super().customer_reaches(side, cents)

    def check_eligible(self, agency: Order, cents: int) -> None:
        """(i)(C) and (E)."""
        book = self.strategy
        for leg_book in book.option_books:
            entry.check_open(leg_book, "cross")
        least = book.option_class.contracts(LEAST_CONTRACTS)
        for leg in book.legs:
            if leg.book is not None and agency.quantity * leg.ratio < least:
                raise Refusal("CROSS_TOO_SMALL", f"the leg in {leg.symbol} must be for at least {least} contracts")
        for side in SIDES:
            for name, best_cents in (("cPBBO", book.cpbbo_cents(side)), ("CBOOK", book.side(side).displayed_cents())):
                if best_cents is not None and reaches(side, best_cents, cents):
                    raise Refusal("STOP_NOT_IMPROVED", f"the price must better the {name} at {dollars(best_cents)}")

    def check_customer_cross(self, agency: Order, solicited: Order, cents: int) -> None:
        """(v) asks nothing of a strategy's price that (i)(C) has not."""

    def accept_pair(self, agency: Order, solicited: Order) -> None:
        """(i)(E): the pair opens its strategy at once."""
        self.strategy.enlist()
        self.strategy.state, self.strategy.coop_due_ns = "open", 0
        super().accept_pair(agency, solicited)

    def improving_interest(self, auction: Auction, agency: Order) -> list[Level] | None:
        """(ii)(E)(3) and (5): all-or-none orders, the legs and restricted short sales may trade, but do not count."""
        book, side = self.strategy, -agency.side
        levels = book.side(side).ladder(auction.cents + side, auction.guests(side) + book.all_or_none_guests(side))
        restricted = book.option_class.short_sale_restricted
        counted = [
            _level_of(
                level.cents, [o for o in level.orders() if not (o.all_or_none or (restricted and sells_short(o)))]
            )
            for level in levels
        ]
        return levels if fillable(counted, agency.here, book.option_class.wheel, agency.lot) == agency.here else None

    def trade_improving(self, agency: Order, plan: Plan, stop_cents: int) -> bool:
        """(ii)(E)(3): at each price complex interest comes before the legs."""
        ledger, book, side, wheel = self.ledger, self.strategy, agency.side, self.book.option_class.wheel
        tradable = [(_level_of(level.cents, self._priceable(agency, level, cents)), cents) for level, cents in plan]
        if fillable([level for level, _ in tradable], agency.here, wheel, agency.lot) < agency.here:
            return False
        # Legging would upset the count of whole units and whole orders on which the line above relies.
        contras = [order for level, _ in tradable for order in level.orders()]
        divisible = sum(order.here for order in contras if not order.all_or_none) >= agency.here
        may_leg = divisible and all(order.lot == 1 for order in [agency, *contras])
        for (level, cents), (offered, _) in zip(tradable, plan, strict=True):
            if may_leg:
                leg_up_to(ledger, book, agency, capped(side, cents, stop_cents) - side)
            if not agency.here:
                break
            for order in offered.orders():
                if sells_short(order) and order not in level.group(order.tier):
                    ledger.cancel(order, SHORT_SALE_REASON)  # (ii)(J)(3)
            shares = allocate(level, agency.here, None, wheel, agency.lot)
            for contra, units in shares.given.items():
                self._trade(agency, contra, units, cents, "solicitation", True, shares.steps)
        return True

    def trade_pair(self, agency: Order, solicited: Order, cents: int, mechanism: Mechanism, ordered: bool) -> bool:
        return self._trade(agency, solicited, agency.here, cents, mechanism, ordered, NO_STEPS)

    def _priceable(self, agency: Order, level: Level, cents: int) -> list[Order]:
        possible = {short: leg_prices(self.strategy, cents, short, True) is not None for short in (False, True)}
        return [order for order in level.orders() if possible[sells_short(order) or sells_short(agency)]]

    def _trade(
        self,
        agency: Order,
        contra: Order,
        units: int,
        cents: int,
        mechanism: Mechanism,
        ordered: bool,
        steps: list[Step],
    ) -> bool:
        prices = leg_prices(self.strategy, cents, sells_short(agency) or sells_short(contra), ordered)
        if prices is not None:
            matching.trade(self.ledger, self.strategy, agency, contra, units, (cents, prices), mechanism, steps)
        return prices is not None


def _level_of(cents: int, orders: list[Order]) -> Level:
    level = Level(cents)
    for order in orders:
        level.add(order, order.tier)
    return level
