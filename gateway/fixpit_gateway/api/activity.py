"""What has happened in the market: trades, auctions, and who ended one early."""

from datetime import datetime
from typing import Annotated

from msgspec import Meta, Struct

from fixpit_core.model.prices import dollars
from fixpit_core.model.refusal import Refusal
from fixpit_core.state.auction import Auction, AuctionKind
from fixpit_core.state.events import Mechanism, Trade
from fixpit_gateway.api.context import Context
from fixpit_gateway.api.orders import OrderView, order_view
from fixpit_gateway.api.route_table import Body, History, Page, Paging, in_order, page, route
from fixpit_gateway.api.values import Price, Side, moment, number_in_path, price, price_cents, side_word
from fixpit_gateway.storage import commands


class TradeView(Struct):
    id: int
    time: datetime
    symbol: str
    quantity: Annotated[int, Meta(description="0 once busted.")]
    price: Price
    mechanism: Mechanism
    buy_order_id: int
    sell_order_id: int
    buy_exec_id: int
    sell_exec_id: int


class TradeQuery(History):
    symbol: str | None = None
    order_id: int | None = None


class Correction(Body):
    quantity: Annotated[int, Meta(ge=1, le=10**9)] | None = None
    price: Price | None = None


class AuctionView(Struct):
    id: str
    kind: AuctionKind
    symbol: str
    side: Side
    quantity: int
    price: Price | None
    started: datetime
    ends: datetime
    outcome: Annotated[str | None, Meta(description="Null while it runs.")]
    orders: list[OrderView]
    responses: list[OrderView]


class AuctionQuery(History):
    running: bool | None = None
    symbol: str | None = None


class Conduct(Struct):
    firm: str
    own_responses: Annotated[int, Meta(description="Responses to its own solicitations and PIXLs: Rule 1081(iii).")]
    early_endings: Annotated[int, Meta(description="Solicitations and PIXLs that it ended early: Rule 1081(iv).")]


def _trade_view(trade: Trade) -> TradeView:
    ids = (trade.buy_order_id, trade.sell_order_id, trade.buy_exec_id, trade.sell_exec_id)
    time, cents = moment(trade.time_ns), dollars(trade.cents)
    return TradeView(trade.id, time, trade.symbol, trade.quantity, cents, trade.mechanism, *ids)


def _auction_view(auction: Auction) -> AuctionView:
    return AuctionView(
        id=auction.id,
        kind=auction.kind,
        symbol=auction.symbol,
        side=side_word(auction.side),
        quantity=auction.quantity,
        price=price(auction.cents, auction.ticks_per_cent),
        started=moment(auction.started_ns),
        ends=moment(auction.ends_ns),
        outcome=auction.outcome or None,
        orders=[order_view(order) for order in auction.orders],
        responses=[order_view(order) for order in auction.responses],
    )


def _correct(context: Context, trade: str, quantity: int | None, cents: int | None) -> TradeView:
    number = number_in_path("trade", trade)
    context.sequencer.execute(commands.CorrectTrade(number, quantity, cents))
    return _trade_view(next(each for each in reversed(context.exchange.ledger.trades) if each.id == number))


@route("GET", "/trades")
def list_trades(context: Context, query: TradeQuery) -> Page[TradeView]:
    """The latest trades here. A complex trade is listed leg by leg."""
    wanted = (
        (trade.id, trade)
        for trade in in_order(query, context.exchange.ledger.trades)
        if query.symbol in (None, trade.symbol) and query.order_id in (None, trade.buy_order_id, trade.sell_order_id)
    )
    return page(query, wanted, _trade_view)


@route("POST", "/trades/{trade}/bust")
def bust_trade(context: Context, trade: str) -> TradeView:
    """Bust a trade, and tell both sides."""
    return _correct(context, trade, 0, None)


@route("POST", "/trades/{trade}/correct")
def correct_trade(context: Context, trade: str, body: Correction) -> TradeView:
    """Lower a trade's quantity or change its price, and tell both sides."""
    if body.quantity is None and body.price is None:
        raise Refusal("BAD_REQUEST", "give a new quantity, a new price, or both")
    cents = None if body.price is None else price_cents(context.exchange.settings, "price", body.price)
    return _correct(context, trade, body.quantity, cents)


@route("GET", "/auctions")
def list_auctions(context: Context, query: AuctionQuery) -> Page[AuctionView]:
    """Solicitations, PIXLs, COOPs and COLAs, running and lately ended."""
    wanted = (
        (int(auction.id), auction)
        for auction in in_order(query, context.exchange.ledger.auctions.values())
        if query.running in (None, not auction.outcome) and query.symbol in (None, auction.symbol)
    )
    return page(query, wanted, _auction_view)


@route("GET", "/auctions/{auction}")
def get_auction(context: Context, auction: str) -> AuctionView:
    """One auction and, while it runs, its orders and responses."""
    found = context.exchange.ledger.auctions.get(auction)
    if found is None:
        raise Refusal("UNKNOWN_AUCTION", f"there is no auction {auction[:40]}")
    return _auction_view(found)


@route("GET", "/conduct")
def list_conduct(context: Context, query: Paging) -> Page[Conduct]:
    """By firm, the counts that Rule 1081(iii) and (iv) watch."""
    counts = context.exchange.ledger.conduct

    def view(firm: str) -> Conduct:
        return Conduct(firm, counts[firm].get("own_responses", 0), counts[firm].get("early_endings", 0))

    return page(query, enumerate(counts), view)
