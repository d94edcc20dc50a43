"""Listing classes and series at first sight, and taking back those whose request was then refused."""

from fixpit_core.exchange.exchange import Exchange
from fixpit_core.model.series import Series
from fixpit_core.model.settings import ClassSettings
from fixpit_core.state.listings import Listings
from fixpit_core.state.option_class import OptionClass

_MILLS_A_CENT = 10


def add(exchange: Exchange, classes: list[ClassSettings], added: list[Series]) -> None:
    """Each series is one that `Listings.lacks`, in a class that is listed or is among these."""
    listings = exchange.listings
    # Where classes are opened by hand the day itself stays pre-open, and the market is open if any class is.
    by_hand = exchange.settings.opening == "manual"
    is_open = by_hand and any(each.state == "open" for each in listings.classes.values())
    for settings in classes:
        exchange.list_class(settings)
        if is_open:
            listings.classes[settings.symbol].state = "open"
    for series in added:
        option_class = listings.classes[series.root]
        if not (option_class.expiries or option_class.singles):
            option_class.reference_cents = _stock_cents(listings, option_class, added)
        listings.add_demanded(series)


def take_back(exchange: Exchange, roots: list[str], symbols: list[str]) -> None:
    """Straight after `add`, when at most the bots' quotes have come in between. What has traded stays."""
    listings = exchange.listings
    for symbol in symbols:
        book = listings.books.get(symbol)
        if book is not None:
            if book.volume:
                continue
            for firm in sorted(book.quotes):
                exchange.cancel_quotes(firm, [book])
            listings.delist(book)
        listings.remove_demanded(symbol)
    for root in roots:
        if not listings.classes[root].singles:
            del listings.classes[root]


def _stock_cents(listings: Listings, option_class: OptionClass, added: list[Series]) -> int:
    """The stock's quote, here or in the class of which this is a mini. Failing that, people trade near the money."""
    for each in (option_class, listings.classes.get(option_class.symbol.rstrip("0123456789"), option_class)):
        quoted = [cents for cents in (each.stock_bid_cents, each.stock_ask_cents) if cents is not None]
        if quoted:
            return sum(quoted) // len(quoted)
    strikes = sorted(series.strike_mills for series in added if series.root == option_class.symbol)
    return max(1, strikes[len(strikes) // 2] // _MILLS_A_CENT)
