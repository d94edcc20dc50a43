"""One series: its book, its market makers' quotes, its stop orders, and the away markets' quotes."""

from __future__ import annotations

from bisect import bisect_left, insort
from typing import TYPE_CHECKING, Literal

from core.book import Book, Guest
from core.order import CUSTOMER, Order, by_priority
from core.prices import BUY, MARKET_CENTS, SELL, capped
from core.series import Series

if TYPE_CHECKING:
    from core.complex.strategy import StrategyBook
    from core.option_class import OptionClass

# Why a series that has been told to open has not yet.
OpeningWait = Literal["", "crossed", "routing"]


class AwayQuote:
    """One side of one away market's quote."""

    __slots__ = ("cents", "market", "rank", "size")

    def __init__(self, market: str, rank: int, cents: int, size: int) -> None:
        self.market = market
        self.rank = rank  # the market's place in the configuration
        self.cents = cents
        self.size = size


def _election_order(order: Order) -> tuple[int, int]:
    return order.side * order.stop_cents, order.priority


class SeriesBook(Book):
    __slots__ = (
        "away",
        "high_cents",
        "last_cents",
        "low_cents",
        "opened_ns",
        "opening_due_ns",
        "opening_notices",
        "opening_wait",
        "quotes",
        "series",
        "stop_count",
        "stops",
        "strategies",
        "volume",
    )

    def __init__(self, series: Series, option_class: OptionClass) -> None:
        super().__init__(series.symbol, option_class, option_class.state)
        self.series = series
        self.opened_ns = option_class.opened_ns
        self.opening_wait: OpeningWait = ""
        self.opening_due_ns = 0
        self.opening_notices: list[tuple[int, int, int]] = []  # (side, size, price) as last announced
        self.quotes: dict[str, list[Order]] = {}  # by firm
        self.away: dict[int, dict[str, AwayQuote]] = {BUY: {}, SELL: {}}
        self.stops: dict[int, list[Order]] = {BUY: [], SELL: []}  # nearest to election first
        self.stop_count = 0
        self.strategies: list[StrategyBook] = []
        self.last_cents: int | None = None
        self.volume = 0
        # The range traded since stops were last looked at.
        self.high_cents = -MARKET_CENTS
        self.low_cents = MARKET_CENTS

    def add_stop(self, order: Order) -> None:
        order.place = "stop"
        insort(self.stops[order.side], order, key=_election_order)
        self.stop_count += 1

    def forget_traded_range(self) -> None:
        self.high_cents, self.low_cents = -MARKET_CENTS, MARKET_CENTS

    def withdraw(self, order: Order) -> None:
        if order.place == "stop":
            stops = self.stops[order.side]
            del stops[bisect_left(stops, _election_order(order), key=_election_order)]
            self.stop_count -= 1
        super().withdraw(order)

    def orders(self) -> list[Order]:
        return sorted(super().orders() + self.stops[BUY] + self.stops[SELL], key=by_priority)

    def all_or_none_guests(self, side: int, customers_only: bool = False) -> list[Guest]:
        """Resting all-or-none orders, each at the best price that would not trade through the ABBO.

        In the book a professional's ranks as a customer's (Rule 1000(b)(14)); in a solicitation it does not.
        """
        away_cents = self.side(-side).away_cents
        return [
            (capped(side, order.limit_cents, away_cents), order, order.tier if customers_only else CUSTOMER)
            for order in self.side(side).all_or_none
        ]

    def set_away(self, side: int, market: str, rank: int, cents: int | None, size: int) -> None:
        quotes = self.away[side]
        if cents is None or size == 0:
            quotes.pop(market, None)
        else:
            quotes[market] = AwayQuote(market, rank, cents, size)
        best: int | None = None
        for quote in quotes.values():
            if best is None or side * quote.cents > side * best:
                best = quote.cents
        self.side(side).away_cents = best

    def away_quotes(self, side: int) -> list[AwayQuote]:
        """In the order that routes take them: by price, then size, then as configured."""
        return sorted(self.away[side].values(), key=lambda quote: (-side * quote.cents, -quote.size, quote.rank))

    def national_cents(self, side: int) -> int | None:
        """This side of the NBBO."""
        here_cents, away_cents = self.side(side).displayed_cents(), self.side(side).away_cents
        return away_cents if here_cents is None else capped(-side, here_cents, away_cents)
