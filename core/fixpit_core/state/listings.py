"""The classes and series that are listed. A series gets a book when it is first used."""

from datetime import date

from fixpit_core.model.calendar import Calendar
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.series import Series, parse_osi
from fixpit_core.model.settings import Settings
from fixpit_core.state.option_class import OptionClass
from fixpit_core.state.series_book import SeriesBook


class Listings:
    def __init__(self, settings: Settings, calendar: Calendar, today: date) -> None:
        self.calendar = calendar
        self.today = today  # the trading day, which is not always the clock's date
        self.classes: dict[str, OptionClass] = {}
        self.books: dict[str, SeriesBook] = {}
        self.aliases: dict[object, SeriesBook] = {}  # callers' own names for those books. No rule reads it
        self.on_demand = settings.list_on_demand
        self.demanded: dict[str, Series] = {}  # the series that were listed on demand, oldest first
        self.demand_changes = 0  # for those who keep what they have worked out from `demanded`
        self._most_demanded = settings.max_series_on_demand
        self._most_classes = len(settings.classes) + settings.max_series_on_demand

    def option_class(self, root: str) -> OptionClass:
        option_class = self.classes.get(root)
        if option_class is None:
            if self.on_demand and self.room_for_classes() <= 0:
                raise self._full(root, "classes")
            listed = ", ".join(list(self.classes)[:10]) or "none"
            raise Refusal("UNKNOWN_CLASS", f"{root} is not a listed class; listed classes include: {listed}")
        return option_class

    def book(self, symbol: str) -> SeriesBook:
        """The book of the series with this OSI symbol."""
        book = self.books.get(symbol)
        if book is None:
            book = self.peek(symbol)
            self.books[book.symbol] = book.option_class.books[book.symbol] = book
        return book

    def peek(self, symbol: str) -> SeriesBook:
        """The same, for reading: an unused series gets an empty book that is not kept."""
        series = parse_osi(symbol)
        return self.books.get(series.symbol) or SeriesBook(series, self._class_listing(series))

    def delist(self, book: SeriesBook) -> None:
        del self.books[book.symbol], book.option_class.books[book.symbol]
        self.aliases.clear()

    def lacks(self, series: Series) -> bool:
        """Whether it is not listed, and could be."""
        option_class = self.classes.get(series.root)
        is_listed = option_class is not None and option_class.lists(series)
        return not is_listed and series.strike_mills > 0 and series.expiry >= self.today

    def room_for_series(self) -> int:
        return self._most_demanded - len(self.demanded)

    def room_for_classes(self) -> int:
        return self._most_classes - len(self.classes)

    def add_demanded(self, series: Series) -> None:
        self.demanded[series.symbol] = series
        self.classes[series.root].add_demanded(series)
        self.demand_changes += 1

    def remove_demanded(self, symbol: str) -> None:
        series = self.demanded.pop(symbol)
        self.classes[series.root].remove_demanded(series)
        self.demand_changes += 1

    def forget_expired_demands(self) -> None:
        for symbol in [symbol for symbol, series in self.demanded.items() if series.expiry < self.today]:
            self.remove_demanded(symbol)

    def _class_listing(self, series: Series) -> OptionClass:
        option_class = self.classes.get(series.root)
        if option_class is None or not option_class.lists(series):
            raise self._unlisted(series)
        if series.expiry < self.today:
            raise _expired(series)
        return option_class

    def _unlisted(self, series: Series) -> Refusal:
        symbol, could_be = series.symbol, self.lacks(series)
        if self.on_demand and series.expiry < self.today:
            return _expired(series)
        if self.on_demand and could_be and self.room_for_series() <= 0:
            return self._full(symbol, "series")
        if self.on_demand and could_be and series.root not in self.classes and self.room_for_classes() <= 0:
            return self._full(symbol, "classes")
        remedy = "an order in it" if self.on_demand else "fixpit serve --list-on-demand"
        hint = f" ({remedy} would list it)" if could_be else ""
        return Refusal("UNKNOWN_SERIES", f"{symbol} is not listed{hint}; {self.suggestion(series.root)}")

    def _full(self, name: str, what: str) -> Refusal:
        advice = "raise limits.max_series_on_demand, or reset the venue"
        return Refusal("TOO_MANY_SERIES", f"{name} is beyond the {self._most_demanded} {what} on demand; {advice}")

    def suggestion(self, root: str) -> str:
        """Advice that names a series which is listed, in this class if possible."""
        for option_class in [self.classes[root]] if root in self.classes else self.classes.values():
            for series in option_class.listed(self.today):
                return f"one that is listed is {series.symbol}"
        return "no unexpired series is listed"


def _expired(series: Series) -> Refusal:
    return Refusal("SERIES_EXPIRED", f"{series.symbol} expired on {series.expiry}; choose a later expiry")
