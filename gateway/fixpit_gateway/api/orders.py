"""Looking at orders: where each stands, and why."""

from datetime import datetime
from typing import Annotated, Literal

from msgspec import Meta, Struct

from core import story
from core.order import Order, Role, Status
from core.refusal import Refusal
from core.terms import Capacity, Routing, TimeInForce
from gateway.api.books import LegView
from gateway.api.context import Context
from gateway.api.routing import History, Page, in_order, page, route
from gateway.api.values import Price, Side, moment, number_in_path, price, side_word
from gateway.operations import find_order
from gateway.translate.numbers import average_text
from gateway.translate.order_entry import written_side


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


class RejectionQuery(History):
    id: int | None = None
    session: str | None = None
    cl_ord_id: str | None = None


def order_view(order: Order) -> OrderView:
    spread, lot, terms, auction = order.spread, order.lot, order.terms, order.book.auction
    scale = 1 if spread is None else spread.scale
    sign, in_book = (1 if scale > 0 else -1), order.place in ("book", "hidden")
    in_auction = auction is not None and (order in auction.orders or order in auction.responses)
    shown = order.place == "book" and (spread is not None or order.shown_cents > 0)
    return OrderView(
        id=order.id,
        session=order.owner.name,
        firm=order.firm,
        cl_ord_id=order.cl_ord_id,
        role=order.role,
        symbol=order.book.symbol,
        legs=[LegView(leg.symbol, side_word(leg.side), leg.ratio) for leg in (spread.legs if spread else ())],
        side=side_word(written_side(order)),
        quantity=order.quantity // lot,
        price=price(order.limit_cents if spread is None else spread.limit_cents),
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
        booked_price=price(order.booked_cents) and price(order.booked_cents * scale) if in_book else None,
        displayed_price=price(order.shown_cents) and price(order.shown_cents * scale) if shown else None,
        route_timer_ends=moment(order.route_due_ns) if order.route_due_ns and order.live else None,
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
    orders = in_order(query, context.exchange.registry.orders.items())
    return page(query, (pair for pair in orders if _matches(pair[1], query)), order_view)


@route("GET", "/orders/{order}")
def get_order(context: Context, order: str) -> OrderStory:
    """An order by its OrderID, with its story: each decision, its rule, and each allocation step by step."""
    number = number_in_path("order", order)
    if number not in context.exchange.registry.orders:
        for rejection in context.exchange.ledger.rejections:
            if rejection[0] == number:
                raise Refusal("UNKNOWN_ORDER", f"order {number} was rejected: {rejection[4]}")
    return order_story(find_order(context.exchange, number))


@route("GET", "/rejections")
def list_rejections(context: Context, query: RejectionQuery) -> Page[Rejection]:
    """The orders that were lately rejected over FIX, and why."""
    wanted = (
        (row[0], row)
        for row in in_order(query, context.exchange.ledger.rejections)
        if query.id in (None, row[0]) and query.session in (None, row[2]) and query.cl_ord_id in (None, row[3])
    )
    return page(query, wanted, lambda row: Rejection(row[0], moment(row[1]), row[2], row[3], row[4]))
