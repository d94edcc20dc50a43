"""Classes, and adding to what is listed."""

from datetime import date
from io import BytesIO
from typing import Annotated, Literal

from msgspec import Meta, Struct, convert
from msgspec.structs import asdict

from fixpit_core.model.refusal import Refusal
from fixpit_core.state.book import State
from fixpit_core.state.option_class import OptionClass
from fixpit_gateway.api.books import SeriesView, series_view
from fixpit_gateway.api.context import Context
from fixpit_gateway.api.route_table import Body, Page, Paging, page, route
from fixpit_gateway.api.values import Price, bad_field, naming, price, price_cents
from fixpit_gateway.chains.chain import read_chain
from fixpit_gateway.chains.keys import ChainError, ChainKeys, DateOrder
from fixpit_gateway.chains.source import Source
from fixpit_gateway.chains.symbols import listable
from fixpit_gateway.config.classes import class_settings
from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.config.keys import ClassKeys, Root
from fixpit_gateway.storage import commands

_UNPACKED_TO_BODY = 4  # the venue does nothing else while it reads one


class Underlying(Body):
    bid: Price | None = None
    ask: Price | None = None
    short_sale_restricted: bool = False
    limit_state: bool = False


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


class Imported(Listed, omit_defaults=True):
    notes: Annotated[list[str], Meta(description="How it was read, if a row was passed over or a doubt settled.")] = []


class ImportQuery(Struct):
    columns: Annotated[str, Meta(description="Such as strike:Exercise,expiry:3")] = ""
    root: Root | None = None
    expiry: date | None = None
    date_order: DateOrder | None = None
    decimal_mark: Literal["point", "comma"] | None = None
    strike_unit: Literal["dollars", "thousandths"] | None = None
    call_is: Literal[0, 1] | None = None


def _view(context: Context, option_class: OptionClass) -> ClassView:
    settings = option_class.settings
    return ClassView(
        symbol=option_class.symbol,
        state=option_class.state,
        increments=settings.increments,
        mini=settings.mini,
        specialist=settings.specialist or None,
        market_makers=list(settings.market_makers),
        odd_lot_order=option_class.wheel.firms,
        expiries=sorted(option_class.expiry_days(context.exchange.listings.today, True)),
        underlying=Underlying(
            bid=price(option_class.stock_bid_cents),
            ask=price(option_class.stock_ask_cents),
            short_sale_restricted=option_class.short_sale_restricted,
            limit_state=option_class.limit_state,
        ),
    )


def _list(context: Context, symbols: list[str]) -> Listed:
    with naming(UNKNOWN_CLASS="symbols", SERIES_EXPIRED="symbols"):
        context.sequencer.execute(commands.ListSeries(symbols))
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
        context.sequencer.execute(commands.ListClass(class_settings(body)))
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
    """Set the stock's quote, whether the short-sale test applies to it, and whether it is in a limit state."""
    settings = context.exchange.settings
    bid = None if body.bid is None else price_cents(settings, "bid", body.bid)
    ask = None if body.ask is None else price_cents(settings, "ask", body.ask)
    root = context.root(symbol)
    context.sequencer.execute(commands.SetUnderlying(root, bid, ask, body.short_sale_restricted, body.limit_state))
    return get_class(context, symbol)


@route("POST", "/classes/{symbol}/halt")
def halt_class(context: Context, symbol: str) -> ClassView:
    """Halt every series of a class."""
    context.sequencer.execute(commands.Halt(context.root(symbol)))
    return get_class(context, symbol)


@route("POST", "/classes/{symbol}/open")
def open_class(context: Context, symbol: str) -> ClassView:
    """Run the opening process in every series of a class."""
    context.sequencer.execute(commands.Open(context.root(symbol)))
    context.bots.refresh()
    return get_class(context, symbol)


@route("POST", "/series")
def add_series(context: Context, body: NewSeries) -> Listed:
    """List series, by OSI symbol, in classes that are already listed unless the venue lists on demand."""
    symbols: dict[str, None] = {}
    for number, symbol in enumerate(body.symbols, 1):
        try:
            symbols[listable(symbol)] = None
        except Refusal as refusal:
            raise bad_field(f"symbols #{number}", refusal.advice) from None
    return _list(context, list(symbols))


@route("POST", "/series/import")
def import_series(context: Context, body: bytes, query: ImportQuery) -> Imported:
    """List the series in a CSV file, or a file of OSI symbols, sent as the body."""
    columns = dict(pair.partition(":")[::2] for pair in query.columns.split(",") if pair)
    source = Source(BytesIO(body), "the body", _UNPACKED_TO_BODY * context.config.limits.max_http_body_bytes)
    try:
        chain = read_chain(source, convert(asdict(query) | {"columns": columns}, ChainKeys))
    except ChainError as error:
        raise Refusal("BAD_REQUEST", str(error)) from None
    how = chain.conventions
    is_notable = how.notes or how.warnings or chain.passed_over.total() > chain.table.titles
    return Imported(_list(context, chain.symbols()).count, chain.describe() + how.warnings if is_notable else [])
