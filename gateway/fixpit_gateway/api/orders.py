"""Looking at orders: where each stands, and why."""

from datetime import datetime
from operator import itemgetter
from typing import Annotated, Literal

from msgspec import Meta, Struct

from fixpit_core.exchange import story
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.terms import Capacity, Routing, TimeInForce
from fixpit_core.state import records
from fixpit_core.state.order import Order, Role, Status
from fixpit_gateway.api.books import LegView
from fixpit_gateway.api.context import Context
from fixpit_gateway.api.route_table import History, Page, in_order, page, route
from fixpit_gateway.api.values import Price, Side, moment, number_in_path, price, side_word
from fixpit_gateway.fix.codec.chosen import sequence_number
from fixpit_gateway.storage.commands import Party
from fixpit_gateway.translate.numbers import average_text

_BOT = Party("", "bot").owner_name


class AllocationStep(Struct):
    rule: str
    kind: str
    order_id: int
    firm: str
    size: Annotated[int, Meta(description="What that order had at the price.")]
    contracts: Annotated[int, Meta(description="What this step gave it.")]
    text: str


class Entry(Struct):
    time: datetime
    kind: str
    rule: str
    text: str
    allocation: list[AllocationStep]


class OrderView(Struct):
    """A complex order is shown in its own terms, as its legs were written."""

    id: int
    session: Annotated[str, Meta(description="A CompID, or `api:FIRM` or `bot:FIRM`.")]
    firm: str
    cl_ord_id: str
    role: Role
    symbol: Annotated[str, Meta(description="The series, or the strategy in canonical form.")]
    legs: list[LegView]
    side: Side
    quantity: int
    price: Price | None
    stop_price: Price | None
    capacity: Capacity
    time_in_force: TimeInForce
    routing: Routing
    all_or_none: bool
    status: Status
    filled: int
    leaves: int
    routed: int
    average_price: Price | None
    booked_price: Price | None
    displayed_price: Price | None
    route_timer_ends: datetime | None
    pause_ends: Annotated[datetime | None, Meta(description="While it rests at the edge of its trade range.")]
    auction_id: Annotated[str | None, Meta(description="The running auction that it started or answers.")]
    entered: datetime


class OrderStory(OrderView):
    history: list[Entry]


class Rejection(Struct):
    id: int
    time: datetime
    session: str
    cl_ord_id: str
    text: str


class OrderQuery(History):
    session: str | None = None
    firm: str | None = None
    symbol: str | None = None
    cl_ord_id: Annotated[str, Meta(description="Its present ClOrdID, or a recent one.")] | None = None
    status: Literal["open", "new", "partial", "filled", "cancelled", "expired"] | None = None
    quotes: Annotated[bool, Meta(description="Also list the sides of quotes.")] = False
    bots: Annotated[bool, Meta(description="False leaves out the bots' orders.")] = True


class RejectionQuery(History):
    id: int | None = None
    session: str | None = None
    cl_ord_id: str | None = None


class ExplanationQuery(History, kw_only=True):
    order: Annotated[str, Meta(description="A ClOrdID, present or recent, or an OrderID.")]
    session: Annotated[str, Meta(description="Whose it is, since sessions may use the same ClOrdID.")] | None = None


class Explanation(Struct):
    """One of the two is null."""

    order: OrderStory | None
    rejection: Rejection | None


def order_view(order: Order) -> OrderView:
    spread, lot, terms, auction = order.spread, order.lot, order.terms, order.book.auction
    scale = 1 if spread is None else spread.scale
    sign, in_book = (1 if scale > 0 else -1), order.place in ("book", "hidden")
    in_auction = auction is not None and (order in auction.orders or order in auction.responses)
    shown = order.place == "book" and (spread is not None or order.shown_cents > 0)
    held = order.trade_range
    return OrderView(
        id=order.id,
        session=order.owner.name,
        firm=order.firm,
        cl_ord_id=order.cl_ord_id,
        role=order.role,
        symbol=order.book.symbol,
        legs=[LegView(leg.symbol, side_word(leg.side), leg.ratio) for leg in (spread.legs if spread else ())],
        side=side_word(order.written_side),
        quantity=order.quantity // lot,
        price=price(order.own_limit_cents if spread is None else spread.limit_cents),
        stop_price=price(order.stop_cents or None),
        capacity=terms.capacity,
        time_in_force=terms.time_in_force,
        routing=terms.routing,
        all_or_none=order.all_or_none,
        status=order.status,
        filled=order.filled // lot,
        leaves=(order.quantity - order.filled) // lot if order.live else 0,
        routed=order.routed,
        average_price=average_text(sign * order.value_cents, order.filled // lot) if order.filled else None,
        booked_price=price(order.booked_cents) and price(sign * order.per_lot(order.booked_cents)) if in_book else None,
        displayed_price=price(order.shown_cents) and price(sign * order.per_lot(order.shown_cents)) if shown else None,
        route_timer_ends=moment(order.route_due_ns) if order.route_due_ns and order.live else None,
        pause_ends=moment(held.due_ns) if held is not None and held.due_ns and in_book else None,
        auction_id=auction.id if auction is not None and in_auction else None,
        entered=moment(order.entered_ns),
    )


def order_story(order: Order) -> OrderStory:
    history = [
        Entry(moment(c.time_ns), c.kind, c.rule, c.text, [AllocationStep(*line) for line in c.allocation])
        for c in story.tell(order)
    ]
    view = order_view(order)
    return OrderStory(**{name: getattr(view, name) for name in view.__struct_fields__}, history=history)


def _rejection_view(row: records.Rejection) -> Rejection:
    return Rejection(row.order_id, moment(row.time_ns), row.owner, row.cl_ord_id, row.text)


def _explanation(found: Order | records.Rejection) -> Explanation:
    if isinstance(found, Order):
        return Explanation(order_story(found), None)
    return Explanation(None, _rejection_view(found))


def _matches(order: Order, query: OrderQuery) -> bool:
    return (
        (query.quotes or order.role != "quote")
        and query.session in (None, order.owner.name)
        and query.firm in (None, order.firm)
        and query.symbol in (None, order.book.symbol)
        and (query.cl_ord_id in (None, order.cl_ord_id) or query.cl_ord_id in order.former_ids)
        and (order.live if query.status == "open" else query.status in (None, order.status))
    )


@route("GET", "/orders")
def list_orders(context: Context, query: OrderQuery) -> Page[OrderView]:
    """Open orders, and those that finished lately."""
    orders = in_order(query, context.exchange.order_index.orders.items())
    if not query.bots:  # first and by itself, as the console asks twice a second and most orders are theirs
        bots = {owner for name, owner in context.exchange.order_index.owners.items() if name.startswith(_BOT)}
        orders = (pair for pair in orders if pair[1].owner not in bots)
    return page(query, (pair for pair in orders if _matches(pair[1], query)), order_view)


@route("GET", "/orders/{order}")
def get_order(context: Context, order: str) -> OrderStory:
    """An order by its OrderID, with its story: each decision, its rule, and each allocation step by step."""
    number = number_in_path("order", order)
    rejection = None if number in context.exchange.order_index.orders else context.exchange.ledger.rejection(number)
    if rejection is not None:
        raise Refusal("UNKNOWN_ORDER", f"order {number} was rejected: {rejection.text}")
    return order_story(context.exchange.order(number))


@route("GET", "/rejections")
def list_rejections(context: Context, query: RejectionQuery) -> Page[Rejection]:
    """The orders that were lately rejected over FIX, and the quotes that a purge or a kill switch barred."""
    wanted = (
        (row.order_id, row)
        for row in in_order(query, context.exchange.ledger.rejections)
        if query.id in (None, row.order_id)
        and query.session in (None, row.owner)
        and query.cl_ord_id in (None, row.cl_ord_id)
    )
    return page(query, wanted, _rejection_view)


@route("GET", "/explanations")
def list_explanations(context: Context, query: ExplanationQuery) -> Page[Explanation]:
    """Every order that a ClOrdID or an OrderID may mean, each with its story or the reason it was rejected."""
    name, exchange = query.order, context.exchange
    number = sequence_number(name)
    found: list[tuple[int, Order | records.Rejection]] = [
        (order.id, order)
        for order in exchange.order_index.orders.values()
        if (order.cl_ord_id == name or order.id == number or name in order.former_ids)
        and query.session in (None, order.owner.name)
    ]
    found += [
        (row.order_id, row)
        for row in exchange.ledger.rejections
        if (row.cl_ord_id == name or row.order_id == number) and query.session in (None, row.owner)
    ]
    return page(query, in_order(query, sorted(found, key=itemgetter(0))), _explanation)
