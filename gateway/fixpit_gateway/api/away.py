"""The simulated away markets, and what is routed to them."""

from datetime import datetime
from typing import Annotated, Literal

from msgspec import Meta, Struct

from fixpit_core.model.prices import dollars
from fixpit_core.model.settings import AwayMarket
from fixpit_core.routing.away_markets import Route
from fixpit_gateway.api.context import Context
from fixpit_gateway.api.orders import OrderView, order_view
from fixpit_gateway.api.route_table import Body, History, Page, Paging, in_order, page, route
from fixpit_gateway.api.values import Price, Side, moment, side_word
from fixpit_gateway.storage import commands


class Behaviour(Body):
    delay_ms: Annotated[int, Meta(ge=0, le=3_600_000)] = 0
    fill_percent: Annotated[int, Meta(ge=0, le=100)] = 100
    response: Literal["fill", "reject", "none"] = "fill"


class RouteView(Struct):
    id: int
    time: datetime
    order_id: int
    symbol: str
    side: Side
    market: str
    quantity: int
    price: Price
    filled: int
    outcome: Literal["pending", "filled", "partial", "rejected", "unanswered"]
    to_error_account: bool
    time_in_force: Literal["ioc"] = "ioc"
    iso: bool = True


class RouteQuery(History):
    market: str | None = None
    order_id: int | None = None


def _view(sent: Route) -> RouteView:
    return RouteView(
        id=sent.id,
        time=moment(sent.time_ns),
        order_id=sent.order_id,
        symbol=sent.symbol,
        side=side_word(sent.side),
        market=sent.market,
        quantity=sent.quantity,
        price=dollars(sent.cents),
        filled=sent.fills if sent.outcome in ("filled", "partial") else 0,
        outcome=sent.outcome,
        to_error_account=sent.to_error_account,
    )


@route("GET", "/away-markets")
def list_away_markets(context: Context, query: Paging) -> Page[AwayMarket]:
    """The away markets, and how each answers a routed order."""
    return page(query, enumerate(context.exchange.markets.markets.values()), lambda market: market)


@route("PUT", "/away-markets/{market}")
def set_away_behaviour(context: Context, market: str, body: Behaviour) -> AwayMarket:
    """Make an away market answer late, fill in part, reject, or never answer."""
    context.exchange.markets.rank(market)
    wanted = AwayMarket(market, body.delay_ms, body.fill_percent, body.response)
    context.sequencer.execute(commands.SetAwayBehaviour(wanted))
    return wanted


@route("GET", "/routes")
def list_routes(context: Context, query: RouteQuery) -> Page[RouteView]:
    """The IOC ISO orders that were lately sent to away markets."""
    wanted = (
        (sent.id, sent)
        for sent in in_order(query, context.exchange.markets.routes.values())
        if query.market in (None, sent.market) and query.order_id in (None, sent.order_id)
    )
    return page(query, wanted, _view)


@route("GET", "/route-timers")
def list_route_timers(context: Context, query: Paging) -> Page[OrderView]:
    """The orders whose Route Timers are running."""
    exchange = context.exchange
    ids = sorted({int(subject.split()[0]) for _, _, kind, subject in exchange.ledger.timers.heap if kind == "route"})
    orders = (exchange.order_index.orders.get(order_id) for order_id in ids)
    return page(query, ((o.id, o) for o in orders if o is not None and o.live and o.route_due_ns), order_view)


@route("GET", "/error-account")
def list_error_account(context: Context, query: Paging) -> Page[RouteView]:
    """Away fills that came for an order which was no longer there (Rule 1091)."""
    return page(query, enumerate(context.exchange.markets.error_account), _view)
