"""An option class: its listed series, its market makers and its odd-lot wheel. Classes share no matching state."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Final

from fixpit_core.model.calendar import Calendar
from fixpit_core.model.prices import INCREMENTS
from fixpit_core.model.series import Series, parse_osi
from fixpit_core.model.settings import ClassSettings
from fixpit_core.state.book import State
from fixpit_core.state.odd_lot_wheel import OddLotWheel

if TYPE_CHECKING:
    from fixpit_core.state.series_book import SeriesBook
    from fixpit_core.state.strategy_book import StrategyBook

_LAST_EXPIRY: Final = date(2099, 12, 31)  # that an OSI symbol can name


class OptionClass:
    def __init__(self, settings: ClassSettings) -> None:
        self.settings = settings
        self.symbol = settings.symbol
        self.increments = INCREMENTS[settings.increments]
        self.specialist = settings.specialist
        self.rots = frozenset(firm for firm in (settings.specialist, *settings.market_makers) if firm)
        self.multiplier = 10 if settings.mini else 100
        self.wheel = OddLotWheel([])
        self.state: State = "pre-open"  # also the state of every series that has no book yet
        self.opened_ns = 0
        self.expiries = {date.fromisoformat(form) for form in settings.expiries if form[0] != "+"}
        self.strikes_mills = frozenset(settings.strikes_mills)
        self.singles = set(settings.series)  # OSI symbols listed one by one
        self.demanded: set[str] = set()  # those of them that were listed on demand
        self.reference_cents = 0  # what the stock was taken to cost, if the first series were listed on demand
        self._off_grid_key: tuple[int, frozenset[date]] = (0, frozenset())
        self._off_grid_symbols: list[str] = []
        self.books: dict[str, SeriesBook] = {}
        self.strategies: dict[str, StrategyBook] = {}
        self.stock_watchers: dict[str, StrategyBook] = {}  # those on which a move in the stock could act
        self.stock_bid_cents: int | None = None
        self.stock_ask_cents: int | None = None
        self.short_sale_restricted = False
        self.limit_state = False

    def start_day(self, calendar: Calendar, today: date, day_number: int, seed: int) -> None:
        self.expiries.update(calendar.relative_expiry(form, today) for form in self.settings.expiries if form[0] == "+")
        self.wheel = OddLotWheel.drawn(self.rots, self.settings.odd_lot_order, f"{seed} {self.symbol} {day_number}")

    def contracts(self, standard: int) -> int:
        """A size that the rules give in standard contracts, in this class's contracts."""
        return standard * 100 // self.multiplier

    def lists(self, series: Series) -> bool:
        on_grid = series.expiry in self.expiries and series.strike_mills in self.strikes_mills
        return on_grid or series.symbol in self.singles

    def add_demanded(self, series: Series) -> None:
        self.singles.add(series.symbol)
        self.demanded.add(series.symbol)

    def remove_demanded(self, series: Series) -> None:
        self.singles.remove(series.symbol)
        self.demanded.remove(series.symbol)
        if not self.singles:
            self.reference_cents = 0
        self._off_grid_key = (0, frozenset())  # or the next to be added would pass for this one

    def listed(self, today: date, only: date | None = None, skip: int = 0) -> Iterator[Series]:
        """Every unexpired series, or those of one expiry: the grid in order, then those listed one by one."""
        first, last = max(today, only or today), min(only or _LAST_EXPIRY, _LAST_EXPIRY)
        strikes = sorted(self.strikes_mills)
        for expiry in sorted(day for day in self.expiries if first <= day <= last):
            for index in range(skip, 2 * len(strikes)):
                yield Series(self.symbol, expiry, "CP"[index % 2], strikes[index // 2])
            skip = max(0, skip - 2 * len(strikes))
        if self.singles and first <= last:
            symbols = self._off_grid()
            start = bisect_left(symbols, f"{self.symbol}{first:%y%m%d}")
            for index in range(start + skip, bisect_left(symbols, f"{self.symbol}{last:%y%m%d}Z")):
                yield parse_osi(symbols[index])

    def expiry_days(self, today: date, with_demanded: bool) -> set[date]:
        symbols = self.singles if with_demanded else self.singles - self.demanded
        one_a_day = {symbol[-15:-9]: symbol for symbol in symbols}.values()  # the date sits before the right
        days = self.expiries | {parse_osi(symbol).expiry for symbol in one_a_day}
        return {day for day in days if today <= day <= _LAST_EXPIRY}

    def _off_grid(self) -> list[str]:
        """The singles in order, but for those that the grid has too."""
        key = (len(self.singles), frozenset(self.expiries))
        if key != self._off_grid_key:
            days, strikes = {f"{day:%y%m%d}" for day in self.expiries}, self.strikes_mills
            symbols = [s for s in self.singles if s[-15:-9] not in days or int(s[-8:]) not in strikes]
            self._off_grid_key, self._off_grid_symbols = key, sorted(symbols)
        return self._off_grid_symbols

    def books_in_order(self) -> list[SeriesBook]:
        return [self.books[symbol] for symbol in sorted(self.books)]

    def strategies_in_order(self) -> list[StrategyBook]:
        return [self.strategies[symbol] for symbol in sorted(self.strategies)]
