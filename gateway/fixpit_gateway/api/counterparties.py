"""Orders, quotes, crosses and responses for any firm, without a FIX session."""

import re
from datetime import date
from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.series import is_osi, parse_osi
from fixpit_core.model.terms import Capacity, Leg, Routing, SaleMark, Terms, TimeInForce
from fixpit_core.state.order import Order
from fixpit_gateway.api.books import TwoSidedQuote, two_sides
from fixpit_gateway.api.context import Context
from fixpit_gateway.api.orders import OrderStory, OrderView, order_story, order_view
from fixpit_gateway.api.route_table import Body, route
from fixpit_gateway.api.values import (
    SIDE_OF,
    Identifier,
    Price,
    Side,
    Size,
    bad_field,
    naming,
    net_cents,
    number_in_path,
    price_cents,
)
from fixpit_gateway.fix.session.settings import NAME_PATTERN, Name
from fixpit_gateway.storage import commands

# The field to change, by the code of a rule's refusal.
_FIELDS = {
    "AON_NOT_ALLOWED": "all_or_none",
    "BAD_AUTO_MATCH": "auto_match_limit",
    "BAD_CROSS": "sides",
    "BAD_EXPIRE_DATE": "expire_date",
    "BAD_LEG_COUNT": "legs",
    "BAD_SHARE": "share",
    "BAD_TIME_IN_FORCE": "time_in_force",
    "DUPLICATE_ID": "cl_ord_id",
    "DUPLICATE_LEG": "legs",
    "ISO_NEEDS_LIMIT": "price",
    "MIXED_CLASSES": "legs",
    "NONCONFORMING_RATIO": "legs",
    "NOT_ASSIGNED": "firm",
    "SRCH_NOT_ALLOWED": "routing",
    "UNKNOWN_AUCTION": "auction_id",
}


class NewLeg(Body):
    symbol: Annotated[Identifier, Meta(description="An OSI symbol, or the root for the stock.")]
    side: Side
    ratio: Annotated[int, Meta(ge=1, le=10**6, description="For the stock, shares per unit.")] = 1


class Request(Body):
    firm: Name
    series: Annotated[Identifier, Meta(description="An OSI symbol. Give this or `legs`.")] | None = None
    legs: tuple[NewLeg, ...] = ()
    time_in_force: TimeInForce = "day"
    floor_broker: bool = False


class NewOrder(Request, kw_only=True):
    side: Side
    quantity: Size
    price: Annotated[Price | None, Meta(description="Leave it out for a market order.")] = None
    stop_price: Price | None = None
    capacity: Capacity = "customer"
    routing: Annotated[Routing | None, Meta(description="By default, the venue's default_routing.")] = None
    all_or_none: bool = False
    iso: bool = False
    expire_date: date | None = None
    directed_to: Name | None = None
    auction_id: Annotated[Identifier, Meta(description="Makes it a response to that auction.")] | None = None
    do_not_auction: bool = False
    sweep: bool = False
    stock_mark: Annotated[SaleMark, Meta(description="How a sale of the stock leg is marked.")] = ""
    cl_ord_id: Identifier | None = None


class CrossSide(Body):
    side: Side
    quantity: Size
    capacity: Capacity = "customer"
    stock_mark: SaleMark = ""
    cl_ord_id: Identifier | None = None


class NewCross(Request, kw_only=True):
    kind: Literal["solicitation", "qcc", "pixl"]
    price: Price
    sides: Annotated[list[CrossSide], Meta(max_length=1000, description="The agency or originating order first.")]
    agency_price: Annotated[Price | None, Meta(description="The agency order's limit, if it differs.")] = None
    auto_match: Annotated[bool, Meta(description="In a PIXL, the initiator matches better prices.")] = False
    auto_match_limit: Annotated[Price | None, Meta(description="It auto-matches as far as this price.")] = None
    share: Annotated[int | None, Meta(description="Lowers the initiator's percentage; 0 surrenders it.")] = None


class Entered(Struct):
    orders: list[OrderView]


def _party(request: Request) -> commands.Party:
    return commands.Party(request.firm, "api", request.floor_broker)


def _ticket(
    context: Context, request: Request, order: NewOrder | CrossSide, field: str, price: str | None, terms: Terms
) -> commands.Ticket:
    if bool(request.series) == bool(request.legs):
        raise bad_field("series", "give either a series or legs")
    read = net_cents if request.legs else price_cents
    cents = None if price is None else read(context.exchange.settings, field, price)
    legs = tuple(_leg(leg, order.stock_mark) for leg in request.legs)
    series, cl_ord_id = request.series or "", order.cl_ord_id or ""
    return commands.Ticket(
        SIDE_OF[order.side], order.quantity, cents, terms, series, legs, 0, order.stock_mark, cl_ord_id
    )


def _leg(leg: NewLeg, mark: SaleMark) -> Leg:
    if is_osi(leg.symbol):
        return Leg(parse_osi(leg.symbol).symbol, SIDE_OF[leg.side], leg.ratio)
    return Leg(leg.symbol, SIDE_OF[leg.side], leg.ratio, True, mark if leg.side == "sell" else "")


def _order_ticket(context: Context, body: NewOrder) -> commands.Ticket:
    routing = context.exchange.settings.default_routing
    if routing == "SRCH" and body.capacity != "customer":  # a default must not get an order refused
        routing = "DNR"
    if body.expire_date is not None and body.time_in_force != "gtd":
        raise bad_field("expire_date", 'it needs the time_in_force "gtd"')
    terms = Terms(
        capacity=body.capacity,
        time_in_force=body.time_in_force,
        routing=body.routing or routing,
        all_or_none=body.all_or_none,
        iso=body.iso,
        expire_date=body.expire_date,
        directed_to=body.directed_to or "",
        auction_id=body.auction_id or "",
        do_not_auction=body.do_not_auction,
        sweep=body.sweep,
    )
    ticket = _ticket(context, body, body, "price", body.price, terms)
    if body.stop_price is not None:
        if body.legs:
            raise bad_field("stop_price", "a complex order cannot be a stop order")
        ticket.stop_cents = price_cents(context.exchange.settings, "stop_price", body.stop_price)
    return ticket


def _execute(context: Context, command: commands.Command, prices: str, sizes: str = "quantity") -> list[Order]:
    with naming(BAD_INCREMENT=prices, BAD_PRICE=prices, BAD_QUANTITY=sizes, **_FIELDS):
        return context.sequencer.execute(command)


def _story(context: Context, command: commands.Command, body: NewOrder) -> OrderStory:
    return order_story(_execute(context, command, "price" if body.stop_price is None else "price or stop_price")[0])


@route("POST", "/orders")
def enter_order(context: Context, body: NewOrder) -> OrderStory:
    """Enter an order, a spread, or a response to an auction, for any firm."""
    return _story(context, commands.Enter(_party(body), _order_ticket(context, body)), body)


@route("PUT", "/orders/{order}")
def replace_order(context: Context, order: str, body: NewOrder) -> OrderStory:
    """Replace an order that the same firm entered through the API."""
    command = commands.Replace(_party(body), number_in_path("order", order), _order_ticket(context, body))
    return _story(context, command, body)


@route("DELETE", "/orders/{order}")
def cancel_order(context: Context, order: str) -> OrderStory:
    """Cancel any order, as the operator may under Rule 1091."""
    return order_story(context.sequencer.execute(commands.CancelOrder(number_in_path("order", order)))[0])


def _as_initiator(context: Context, body: NewCross, terms: Terms) -> Terms:
    limit, matches = body.auto_match_limit, body.auto_match or body.auto_match_limit is not None
    if body.kind != "pixl" and (matches or body.share is not None):
        raise bad_field("kind", 'auto_match, auto_match_limit and share need the kind "pixl"')
    read = net_cents if body.legs else price_cents
    cents = None if limit is None else read(context.exchange.settings, "auto_match_limit", limit)
    return replace(terms, auto_match=matches, match_limit_cents=cents, share_percent=body.share)


@route("POST", "/crosses")
def enter_cross(context: Context, body: NewCross) -> Entered:
    """Enter a solicitation, a PIXL or a QCC for any firm."""
    tickets = []
    for number, side in enumerate(body.sides):
        own_limit = number == 0 and body.agency_price is not None
        field, price = ("agency_price", body.agency_price) if own_limit else ("price", body.price)
        terms = Terms(side.capacity, body.time_in_force)
        if number:
            terms = _as_initiator(context, body, terms)
        tickets.append(_ticket(context, body, side, field, price, terms))
    orders = _execute(context, commands.Cross(_party(body), body.kind, tickets), "price")
    return Entered([order_view(order) for order in orders])


@route("PUT", "/series/{series}/quotes/{firm}")
def set_quote(context: Context, series: str, firm: str, body: TwoSidedQuote) -> Entered:
    """Replace an assigned market maker's quote. An empty body removes it."""
    if re.match(NAME_PATTERN, firm) is None:
        raise Refusal("NOT_ASSIGNED", "firm: this is not the name of any market maker")
    quote = commands.Quote(commands.Party(firm), [two_sides(context, series, body)])
    orders = _execute(context, quote, "bid or ask", "bid_size or ask_size")
    return Entered([order_view(order) for order in orders])
