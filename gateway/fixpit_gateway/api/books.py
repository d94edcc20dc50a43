"""Series and strategies: their best prices, their depth, and the quotes that move them."""

from collections.abc import Callable
from datetime import date
from typing import Annotated, Literal

from msgspec import Meta, Struct

from fixpit_core.complex.strategy import legs_of
from fixpit_core.model.prices import BUY, SELL, is_market
from fixpit_core.model.refusal import Refusal
from fixpit_core.state.book import Book, State
from fixpit_core.state.series_book import SeriesBook
from fixpit_core.state.strategy_book import StrategyBook
from fixpit_gateway.api.context import Context
from fixpit_gateway.api.route_table import Body, Page, Paging, page, route
from fixpit_gateway.api.values import Price, Side, Size, bad_field, net_cents, price, price_cents, side_word
from fixpit_gateway.market_data.view import Ladder, away_top, national_top
from fixpit_gateway.storage import commands
from fixpit_gateway.translate.instruments import peek


class Top(Struct):
    bid: Price | None
    bid_size: int
    ask: Price | None
    ask_size: int


class TwoSidedQuote(Body):
    bid: Price | None = None
    bid_size: Size | None = None
    ask: Price | None = None
    ask_size: Size | None = None


class SeriesView(Struct):
    symbol: str
    root: str
    expiry: date
    right: str
    strike: str
    state: State
    pbbo: Top
    internal_pbbo: Top
    abbo: Top
    nbbo: Top
    last: Price | None
    volume: int
    auction_id: str | None


class LegView(Struct):
    symbol: str
    side: Side
    ratio: int


class StrategyView(Struct):
    symbol: str
    root: str
    legs: list[LegView]
    state: State
    cpbbo_bid: Price | None
    cpbbo_ask: Price | None
    cbook: Top
    auction_id: str | None


class Interest(Struct):
    order_id: int
    firm: str
    capacity: str
    kind: Literal["order", "quote", "repriced", "all-or-none", "stop"]
    hidden: Annotated[bool, Meta(description="Not displayed at this price.")]
    size: int


class DepthLevel(Struct):
    price: Annotated[Price | None, Meta(description="Null for market orders. A stop is at its stop price.")]
    displayed: int
    hidden: int
    away: dict[str, int]
    orders: list[Interest]


class Depth(Struct):
    symbol: str
    bids: list[DepthLevel]
    asks: list[DepthLevel]


class DepthQuery(Body):
    levels: Annotated[int, Meta(ge=1, le=1000)] = 50
    orders: Annotated[int, Meta(ge=0, le=10_000, description="The most orders to list at one price.")] = 100


class StrategyQuery(Paging):
    root: str | None = None


def top(ladder_of: Callable[[int], Ladder], ticks_per_cent: int = 1) -> Top:
    bid, ask = (next(iter(ladder_of(side)), (None, 0)) for side in (BUY, SELL))
    return Top(price(bid[0], ticks_per_cent), bid[1], price(ask[0], ticks_per_cent), ask[1])


def series_view(book: SeriesBook) -> SeriesView:
    def internal(side: int) -> Ladder:
        level = book.side(side).best()
        return [] if level is None else [(level.cents, level.size)]

    series = book.series
    return SeriesView(
        symbol=book.symbol,
        root=series.root,
        expiry=series.expiry,
        right=series.right,
        strike=series.strike,
        state=book.state,
        pbbo=top(lambda side: book.side(side).displayed(1)),
        internal_pbbo=top(internal),
        abbo=top(lambda side: away_top(book, side)),
        nbbo=top(lambda side: national_top(book, side)),
        last=price(book.last_cents),
        volume=book.volume,
        auction_id=book.auction.id if book.auction else None,
    )


def _strategy_view(book: StrategyBook) -> StrategyView:
    ticks = book.ticks_per_cent
    return StrategyView(
        symbol=book.symbol,
        root=book.option_class.symbol,
        legs=[LegView(leg.symbol, side_word(leg.side), leg.ratio) for leg in book.legs],
        state=book.state,
        cpbbo_bid=price(book.cpbbo_cents(BUY, ticks), ticks),
        cpbbo_ask=price(book.cpbbo_cents(SELL, ticks), ticks),
        cbook=top(lambda side: book.side(side).displayed(1), ticks),
        auction_id=book.auction.id if book.auction else None,
    )


def _depth_side(book: Book, side: int, query: DepthQuery) -> list[DepthLevel]:
    levels: dict[int, DepthLevel] = {}

    def at(cents: int) -> DepthLevel:
        return levels.get(cents) or levels.setdefault(
            cents, DepthLevel(price(cents, book.ticks_per_cent), 0, 0, {}, [])
        )

    own = book.side(side)
    orders = [order for key in own.keys[: -query.levels - 1 : -1] for order in own.levels[key].orders()]
    orders += own.hidden.orders()
    for cents, size in own.displayed(query.levels):
        at(cents).displayed = size
    if isinstance(book, SeriesBook):
        orders += book.stops[side]
        for quote in book.away_quotes(side):
            at(quote.cents).away[quote.market] = quote.size
    for order in orders:
        kind: Literal["order", "quote", "repriced", "all-or-none", "stop"] = (
            "quote" if order.role == "quote" else "order"
        )
        if order.place != "book":
            kind = "stop" if order.place == "stop" else "all-or-none"
        elif order.booked_cents != order.shown_cents:
            kind = "repriced"
        level = at(order.stop_cents if kind == "stop" else order.booked_cents)
        hidden = kind not in ("order", "quote") or is_market(order.booked_cents)
        level.hidden += order.available if hidden else 0
        if len(level.orders) < query.orders:
            level.orders.append(Interest(order.id, order.firm, order.terms.capacity, kind, hidden, order.available))
    return [levels[cents] for cents in sorted(levels, reverse=side == BUY)[: query.levels]]


def _depth(book: Book, query: DepthQuery) -> Depth:
    return Depth(book.symbol, _depth_side(book, BUY, query), _depth_side(book, SELL, query))


def two_sides(context: Context, series: str, quote: TwoSidedQuote) -> commands.TwoSides:
    numbers: list[int] = []
    for name, text, size in (("bid", quote.bid, quote.bid_size), ("ask", quote.ask, quote.ask_size)):
        if text is None and size:
            raise bad_field(name, "a side with a size needs a price")
        if text is not None and size is None:
            raise bad_field(f"{name}_size", "a side with a price needs a size")
        if text is not None:
            net_cents(context.exchange.settings, name, text)  # even with size 0, it must be a number
        numbers += [price_cents(context.exchange.settings, name, text), size] if text is not None and size else [0, 0]
    return commands.TwoSides(context.series(series), *numbers)


def _strategy(context: Context, symbol: str) -> StrategyBook:
    legs = legs_of(symbol) if "-" in symbol else ()
    with context.previewing([leg.symbol for leg in legs]):
        book = peek(context.exchange.listings, symbol)
    if not isinstance(book, StrategyBook):
        raise Refusal("UNKNOWN_STRATEGY", f"{symbol} is one series; a strategy is written B1-<series>_S1-<series>")
    return book


@route("GET", "/series/{series}")
def get_series(context: Context, series: str) -> SeriesView:
    """A series' state and best prices."""
    with context.previewing([series]):
        return series_view(context.exchange.listings.peek(series))


@route("GET", "/series/{series}/depth")
def get_depth(context: Context, series: str, query: DepthQuery) -> Depth:
    """Displayed, hidden and away interest by price, best first."""
    with context.previewing([series]):
        return _depth(context.exchange.listings.peek(series), query)


@route("PUT", "/series/{series}/away/{market}")
def set_away_quote(context: Context, series: str, market: str, body: TwoSidedQuote) -> SeriesView:
    """Set an away market's quote."""
    context.exchange.markets.rank(market)
    context.sequencer.execute(commands.SetAway(market, [two_sides(context, series, body)]))
    return get_series(context, series)


@route("POST", "/series/{series}/halt")
def halt_series(context: Context, series: str) -> SeriesView:
    """Halt one series."""
    context.sequencer.execute(commands.Halt(context.series(series)))
    return get_series(context, series)


@route("POST", "/series/{series}/open")
def open_series(context: Context, series: str) -> SeriesView:
    """Run the opening process in one series."""
    context.sequencer.execute(commands.Open(context.series(series)))
    context.bots.refresh()
    return get_series(context, series)


@route("GET", "/strategies")
def list_strategies(context: Context, query: StrategyQuery) -> Page[StrategyView]:
    """The strategies that have had an order."""
    classes = [each for each in context.exchange.listings.classes.values() if query.root in (None, each.symbol)]
    return page(query, enumerate(book for each in classes for book in each.strategies.values()), _strategy_view)


@route("GET", "/strategies/{strategy}")
def get_strategy(context: Context, strategy: str) -> StrategyView:
    """A strategy in its canonical form, however its legs are written."""
    return _strategy_view(_strategy(context, strategy))


@route("GET", "/strategies/{strategy}/depth")
def get_strategy_depth(context: Context, strategy: str, query: DepthQuery) -> Depth:
    """The CBOOK by net price, best first."""
    return _depth(_strategy(context, strategy), query)
