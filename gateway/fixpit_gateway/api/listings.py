"""Classes, and adding to what is listed."""

from datetime import date
from typing import Annotated

from msgspec import Meta, Struct

from core.book import State
from core.option_class import OptionClass
from core.refusal import Refusal
from core.series import parse_osi
from fixpit_client.textfile import TextFileError, decode_text
from gateway import commands
from gateway.api.books import SeriesView, series_view
from gateway.api.context import Context
from gateway.api.routing import Body, Page, Paging, page, route
from gateway.api.values import Price, bad_field, naming, price, price_cents
from gateway.config.classes import class_settings
from gateway.config.errors import ConfigError
from gateway.config.keys import ClassKeys
from gateway.config.series_file import listable, read_series


class Underlying(Body):
    bid: Price | None = None
    ask: Price | None = None
    short_sale_restricted: bool = False


class ClassView(Struct):
    symbol: str
    state: State
    increments: str
    mini: bool
    specialist: str | None
    market_makers: list[str]
    odd_lot_order: list[str]
    expiries: list[date]
    underlying: Underlying


class ChainQuery(Paging):
    expiry: date | None = None


class NewSeries(Body):
    symbols: list[str]


class Listed(Struct):
    count: Annotated[int, Meta(description="The distinct series given, whether or not they were listed before.")]


def _view(context: Context, option_class: OptionClass) -> ClassView:
    settings = option_class.settings
    # The six digits of the date sit between the root and the right.
    singles = {symbol[-15:-9]: symbol for symbol in option_class.singles}.values()
    expiries = option_class.expiries | {parse_osi(symbol).expiry for symbol in singles}
    return ClassView(
        symbol=option_class.symbol,
        state=option_class.state,
        increments=settings.increments,
        mini=settings.mini,
        specialist=settings.specialist or None,
        market_makers=list(settings.market_makers),
        odd_lot_order=option_class.wheel.firms,
        expiries=sorted(day for day in expiries if day >= context.exchange.listings.today),
        underlying=Underlying(
            bid=price(option_class.stock_bid_cents),
            ask=price(option_class.stock_ask_cents),
            short_sale_restricted=option_class.short_sale_restricted,
        ),
    )


def _list(context: Context, symbols: list[str]) -> Listed:
    with naming(UNKNOWN_CLASS="symbols", SERIES_EXPIRED="symbols"):
        context.venue.execute(commands.ListSeries(symbols))
    context.bots.refresh()
    return Listed(len(symbols))


@route("GET", "/classes")
def list_classes(context: Context, query: Paging) -> Page[ClassView]:
    """The listed classes."""
    return page(query, enumerate(context.exchange.listings.classes.values()), lambda each: _view(context, each))


@route("POST", "/classes")
def add_class(context: Context, body: ClassKeys) -> ClassView:
    """List a class. The body has the keys of a [[class]] in the configuration."""
    try:
        context.venue.execute(commands.ListClass(class_settings(body)))
    except ConfigError as error:
        raise Refusal("BAD_REQUEST", str(error)) from None
    context.bots.refresh()
    return get_class(context, body.symbol)


@route("GET", "/classes/{symbol}")
def get_class(context: Context, symbol: str) -> ClassView:
    """A class's state, market makers and expiries."""
    return _view(context, context.exchange.listings.option_class(symbol))


@route("GET", "/classes/{symbol}/series")
def list_series(context: Context, symbol: str, query: ChainQuery) -> Page[SeriesView]:
    """The option chain."""
    listings = context.exchange.listings
    first = 0 if query.after is None else query.after + 1
    chain = enumerate(listings.option_class(symbol).listed(listings.today, query.expiry, first), first)
    return page(query, chain, lambda series: series_view(listings.peek(series.symbol)))


@route("PUT", "/classes/{symbol}/underlying")
def set_underlying(context: Context, symbol: str, body: Underlying) -> ClassView:
    """Set the stock's quote, and whether the short-sale test applies to it."""
    settings = context.exchange.settings
    bid = None if body.bid is None else price_cents(settings, "bid", body.bid)
    ask = None if body.ask is None else price_cents(settings, "ask", body.ask)
    root = context.exchange.listings.option_class(symbol).symbol
    context.venue.execute(commands.SetUnderlying(root, bid, ask, body.short_sale_restricted))
    return get_class(context, symbol)


@route("POST", "/classes/{symbol}/halt")
def halt_class(context: Context, symbol: str) -> ClassView:
    """Halt every series of a class."""
    context.venue.execute(commands.Halt(context.exchange.listings.option_class(symbol).symbol))
    return get_class(context, symbol)


@route("POST", "/classes/{symbol}/open")
def open_class(context: Context, symbol: str) -> ClassView:
    """Run the opening process in every series of a class."""
    context.venue.execute(commands.Open(context.exchange.listings.option_class(symbol).symbol))
    context.bots.refresh()
    return get_class(context, symbol)


@route("POST", "/series")
def add_series(context: Context, body: NewSeries) -> Listed:
    """List series, by OSI symbol, in classes that are already listed."""
    symbols: dict[str, None] = {}
    for number, symbol in enumerate(body.symbols, 1):
        try:
            symbols[listable(symbol)] = None
        except Refusal as refusal:
            raise bad_field(f"symbols #{number}", refusal.advice) from None
    return _list(context, list(symbols))


@route("POST", "/series/import")
def import_series(context: Context, body: bytes) -> Listed:
    """List the series in a CSV file, or a file of OSI symbols, sent as the body."""
    try:
        return _list(context, read_series(decode_text(body, ascii_is_enough=True)))
    except (ConfigError, TextFileError) as error:
        raise Refusal("BAD_REQUEST", str(error)) from None
