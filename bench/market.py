"""The core by itself, behind the few words that the growth benchmark's jobs need."""

from itertools import count
from typing import Any

from fixpit_core.complex.strategy import complex_order
from fixpit_core.exchange.exchange import CrossKind, Exchange
from fixpit_core.model.prices import BUY, SELL
from fixpit_core.model.settings import AwayMarket, ClassSettings, Settings, TimerSettings
from fixpit_core.model.terms import Capacity, Leg, Terms
from fixpit_core.state.order import Order
from fixpit_core.state.series_book import SeriesBook

_START_NS = 1_906_725_600 * 10**9  # a Monday morning in 2030


def osi(strike: int) -> str:
    return f"XYZ301220C{strike * 1000:08d}"


def vertical(strike: int = 2, first: int = 1, second: int = 1) -> tuple[Leg, ...]:
    return Leg(osi(1), BUY, first), Leg(osi(strike), SELL, second)


class Market:
    """Every order is in the series of strike 1, or in a strategy that has it as a leg."""

    def __init__(self, strikes: int) -> None:
        mills = tuple(1000 * strike for strike in range(1, strikes + 1))
        option_class = ClassSettings("XYZ", ("2030-12-20",), mills, (), "all-penny", False, "SPEC", ("MM1", "MM2"))
        away = (AwayMarket("C"), AwayMarket("SLOW", delay_ms=1000, fill_percent=50))
        self.exchange = Exchange(Settings((option_class,), away, TimerSettings(coop_delay_ms=0)), _START_NS)
        self.option_class = self.exchange.listings.classes["XYZ"]
        self._ids = map(str, count())

    def book(self, strike: int = 1) -> SeriesBook:
        return self.exchange.listings.book(osi(strike))

    def order(
        self,
        side: int,
        size: int,
        cents: int,
        firm: str = "F",
        stop_cents: int = 0,
        legs: tuple[Leg, ...] = (),
        **terms: Any,
    ) -> Order:
        owner, name = self.exchange.order_index.owner(firm, firm), next(self._ids)
        if legs:
            order = complex_order(self.exchange.listings, owner, name, legs, side, size, cents, Terms(**terms))
        else:
            order = Order(owner, name, self.book(), side, size, cents, Terms(**terms))
        order.stop_cents = stop_cents
        self.exchange.submit(order)
        self._settle()
        return order

    def cross(self, kind: CrossKind, size: int, cents: int) -> str:
        """Return the id of the latest notice."""
        owner = self.exchange.order_index.owner("CROSSER", "CROSSER")
        sides: list[tuple[int, Capacity]] = [(BUY, "customer"), (SELL, "firm")]
        orders = [Order(owner, next(self._ids), self.book(), side, size, cents, Terms(who)) for side, who in sides]
        self.exchange.cross(kind, orders)
        self._settle()
        return str(self.exchange.ledger.last_notice_id)

    def quote(self, bid_cents: int, ask_cents: int, strike: int = 1, size: int = 10) -> None:
        owner = self.exchange.order_index.owner("SPEC", "SPEC")
        self.exchange.quote(owner, "Q", self.book(strike), bid_cents, size, ask_cents, size)
        self._settle()

    def away_offer(self, cents: int, size: int = 10**6, market: str = "C") -> None:
        self.exchange.set_away(self.book(), market, None, 0, cents, size)
        self._settle()

    def advance(self, ms: int) -> None:
        self.exchange.advance(self.exchange.ledger.now_ns + ms * 10**6)
        self._settle()

    def open_vertical(self, legs: tuple[Leg, ...] = vertical()) -> None:
        """1.00 to 1.20, less 0.50 to 0.60."""
        self.quote(100, 120)
        self.quote(50, 60, 2)
        self.order(BUY, 1, 1, legs=legs, time_in_force="ioc")
        self.advance(500)

    def _settle(self) -> None:
        self.exchange.take_events()
        self.exchange.ledger.touched.clear()
