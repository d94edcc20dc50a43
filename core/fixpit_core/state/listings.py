"""The classes and series that are listed. A series gets a book when it is first used."""

from datetime import date

from core.option_class import OptionClass
from core.refusal import Refusal
from core.series import Series, parse_osi
from core.series_book import SeriesBook


class Listings:
    def __init__(self, today: date) -> None:
        self.today = today  # the trading day, which is not always the clock's date
        self.classes: dict[str, OptionClass] = {}
        self.books: dict[str, SeriesBook] = {}

    def option_class(self, root: str) -> OptionClass:
        option_class = self.classes.get(root)
        if option_class is None:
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

    def _class_listing(self, series: Series) -> OptionClass:
        option_class = self.classes.get(series.root)
        if option_class is None or not option_class.lists(series):
            raise Refusal("UNKNOWN_SERIES", f"{series.symbol} is not listed; {self.suggestion(series.root)}")
        if series.expiry < self.today:
            raise Refusal("SERIES_EXPIRED", f"{series.symbol} expired on {series.expiry}; choose a later expiry")
        return option_class

    def suggestion(self, root: str) -> str:
        """Advice that names a series which is listed, in this class if possible."""
        for option_class in [self.classes[root]] if root in self.classes else self.classes.values():
            for series in option_class.listed(self.today):
                return f"one that is listed is {series.symbol}"
        return "no unexpired series is listed"
