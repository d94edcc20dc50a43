"""One series: its book, its market makers' quotes, its stop orders, and the away markets' quotes."""

from __future__ import annotations

from bisect import bisect_left, insort
from typing import TYPE_CHECKING, Literal

from fixpit_core.model.prices import BUY, MARKET_CENTS, SELL, capped
from fixpit_core.model.series import Series
from fixpit_core.state.book import Book
from fixpit_core.state.order import Order, by_priority
from fixpit_core.state.records import OpeningNotice

if TYPE_CHECKING:
    from fixpit_core.state.option_class import OptionClass
    from fixpit_core.state.strategy_book import StrategyBook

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
        "depth_watched",
        "high_cents",
        "last_cents",
        "last_view",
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
        "watchers",
    )

    def __init__(self, series: Series, option_class: OptionClass) -> None:
        super().__init__(series.symbol, option_class, option_class.state)
        self.series = series
        self.opened_ns = option_class.opened_ns
        self.opening_wait: OpeningWait = ""
        self.opening_due_ns = 0
        self.opening_notices: list[OpeningNotice] = []  # as last announced
        self.quotes: dict[str, list[Order]] = {}  # by firm
        self.away: dict[int, dict[str, AwayQuote]] = {BUY: {}, SELL: {}}
        self.stops: dict[int, list[Order]] = {BUY: [], SELL: []}  # nearest to election first
        self.stop_count = 0
        self.strategies: dict[str, StrategyBook] = {}  # all that have this series as a leg
        self.watchers: dict[str, StrategyBook] = {}  # those of them on which a change here could act
        self.depth_watched = 1  # the most contracts that one unit of their orders takes
        self.last_view: list[int | None] = []  # what they saw when they were last reviewed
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
        Book.withdraw(self, order)  # in plain Python, super() would cost more than the work

    def put_back(self, order: Order) -> None:
        super().put_back(order)
        if order.place == "stop":
            self.add_stop(order)
        if order.role == "quote":
            self.quotes.setdefault(order.firm, []).append(order)

    def option_series(self) -> list[Series]:
        return [self.series]

    def orders(self) -> list[Order]:
        return sorted(super().orders() + self.stops[BUY] + self.stops[SELL], key=by_priority)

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
