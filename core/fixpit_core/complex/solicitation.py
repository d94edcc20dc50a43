"""Rule 1081 as it applies to a strategy."""

from __future__ import annotations

from typing import Final

from core import entry
from core.allocation import allocate, fillable
from core.auction import Auction
from core.book import Level
from core.complex import matching
from core.complex.leg_prices import Latitude, leg_prices, net_range
from core.complex.legging import leg_market, leg_up_to
from core.complex.matching import SHORT_SALE_REASON, sells_short
from core.complex.strategy import StrategyBook
from core.events import Mechanism
from core.ledger import NO_STEPS, Ledger
from core.order import Order
from core.prices import BUY, SIDES, dollars, reaches, through
from core.refusal import Refusal
from core.solicitation import LEAST_CONTRACTS, Plan, Solicitation

_NO_LEG_PRICES: Final = (
    "NO_LEG_PRICES: no leg prices add up to the net price within the leg markets and spread priority"
)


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

    def start(self, agency: Order, contras: list[Order], cents: int) -> None:
        """(i)(E): the pair opens its strategy at once, so orders that were waiting for a COOP meet an open book."""
        ledger, book = self.ledger, self.strategy
        super().start(agency, contras, cents)
        if book.state != "open":
            book.enlist()
            book.state, book.coop_due_ns = "open", 0
            matching.review(ledger, book, [])
            for order in book.orders():
                matching.cancel_unless_it_rests(ledger, order)

    def improving_interest(self, auction: Auction, agency: Order) -> list[Level] | None:
        """(ii)(E)(3) and (5): all-or-none orders, the legs and restricted short sales may trade, but do not count."""
        book, side = self.strategy, -agency.side
        hidden = [(order.limit_cents, order, order.tier) for order in book.side(side).all_or_none]
        levels = book.side(side).ladder(auction.cents + side, auction.guests(side) + hidden)
        restricted = book.option_class.short_sale_restricted
        counted = [
            _level_of(
                level.cents, [o for o in level.orders() if not (o.all_or_none or (restricted and sells_short(o)))]
            )
            for level in levels
        ]
        return levels if fillable(counted, agency.here, book.option_class.wheel, agency.lot) == agency.here else None

    def trade_improving(self, agency: Order, plan: Plan, stop_cents: int, ordered: bool) -> bool:
        """(ii)(E)(3): at each price complex interest comes before the legs."""
        ledger, book, side, wheel = self.ledger, self.strategy, agency.side, self.book.option_class.wheel
        may_leg = leg_market(book, side) is not None
        prices = self._net_prices(agency, plan, stop_cents, ordered, may_leg)
        if may_leg and not _fills_any_remainder(agency, list(prices)):
            may_leg, prices = False, self._net_prices(agency, plan, stop_cents, ordered, False)
        tradable = [_level_of(level.cents, [o for o in level.orders() if o in prices]) for level, _ in plan]
        if fillable(tradable, agency.here, wheel, agency.lot) < agency.here:
            return False
        for (offered, cents), level in zip(plan, tradable, strict=True):
            if may_leg:
                leg_up_to(ledger, book, agency, cents - side)
            if not agency.here:
                break
            for order in offered.orders():
                if order not in prices and sells_short(order) and book.option_class.short_sale_restricted:
                    ledger.cancel(order, SHORT_SALE_REASON)  # (ii)(J)(3)
            shares = allocate(level, agency.here, None, wheel, agency.lot)
            for contra, units in shares.given.items():
                legs = leg_prices(book, prices[contra], sells_short(agency) or sells_short(contra), "anywhere")
                assert legs is not None  # `_net_prices` found some, and legging moves no stock quote
                matching.trade(
                    ledger, book, agency, contra, units, (prices[contra], legs), "solicitation", shares.steps
                )
        return True

    def trade_pair(self, agency: Order, solicited: Order, cents: int, mechanism: Mechanism, ordered: bool) -> str:
        book, short = self.strategy, sells_short(agency) or sells_short(solicited)
        latitude: Latitude = "anywhere" if ordered else "spread-priority"
        legs = leg_prices(book, cents, short, latitude)
        if legs is None:
            return _NO_LEG_PRICES if leg_prices(book, cents, False, latitude) is None else SHORT_SALE_REASON
        matching.trade(self.ledger, book, agency, solicited, agency.here, (cents, legs), mechanism, NO_STEPS)
        return ""

    def _net_prices(self, agency: Order, plan: Plan, stop_cents: int, ordered: bool, may_leg: bool) -> dict[Order, int]:
        """The net price of each contra for which there are leg prices."""
        book, side = self.strategy, agency.side
        low, high = net_range(book)
        near, far = (low, high) if side == BUY else (high, low)
        prices: dict[Order, int] = {}
        known: dict[tuple[int, bool, str], bool] = {}
        for level, level_cents in plan:
            crosses = near is not None and through(side, near, level_cents)
            behind_legs = may_leg and far is not None and through(side, level_cents, far)  # the legs will go first
            for contra in level.orders():
                cents, short = level_cents, sells_short(agency) or sells_short(contra)
                # (ii)(E)(3) ranks complex interest ahead of the legs' customers, where there are legs to rank.
                latitude: Latitude = "spread-priority" if book.has_stock else "pbbo"
                if ordered or behind_legs or (crosses and contra.role == "response"):  # the last is (ii)(F)
                    latitude = "anywhere"
                elif crosses and near is not None:
                    cents = near
                if (cents, short, latitude) not in known:
                    known[cents, short, latitude] = leg_prices(book, cents, short, latitude) is not None
                if known[cents, short, latitude] and through(side, stop_cents, cents):
                    prices[contra] = cents
        return prices


def _fills_any_remainder(agency: Order, contras: list[Order]) -> bool:
    """Whether the agency order is sure of its whole size, however many of its units the legs take first."""
    lot = agency.lot
    return sum(o.here - o.here % lot for o in contras if not o.all_or_none and lot % o.lot == 0) >= agency.here


def _level_of(cents: int, orders: list[Order]) -> Level:
    level = Level(cents)
    for order in orders:
        level.add(order, order.tier)
    return level
