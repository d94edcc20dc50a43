"""Orders, and the sessions or firms that own them."""

from __future__ import annotations

from math import gcd
from typing import TYPE_CHECKING, Any, Final, Literal

from fixpit_core.model.prices import is_market, signed
from fixpit_core.model.terms import Spread, Terms
from fixpit_core.state.notes import Note
from fixpit_core.state.records import PendingCancel, TradeRange

if TYPE_CHECKING:
    from fixpit_core.state.book import Book
    from fixpit_core.state.level import Level

Status = Literal["new", "partial", "filled", "cancelled", "expired", "rejected"]
Role = Literal["order", "quote", "response", "cross"]
Place = Literal["", "book", "hidden", "stop", "auction"]

# Who shares with whom at one price (Rule 1089(a)(1)).
CUSTOMER: Final = 0
ROT: Final = 1
OTHER: Final = 2


def id_table() -> dict[str, Order | str]:
    """A dict that has once held another kind of key keeps its keys' hashes, so grows without visiting each string."""
    table: dict[Any, Order | str] = {0: ""}
    del table[0]
    return table


class Owner:
    """Whoever enters orders under one set of ClOrdIDs."""

    __slots__ = ("earlier_ids", "firm", "floor_broker", "ids", "live", "name", "positions", "refused_ids", "reply_to")

    def __init__(self, name: str, firm: str, floor_broker: bool = False) -> None:
        self.name = name
        self.firm = firm
        self.floor_broker = floor_broker
        self.live: dict[Order, None] = {}  # oldest first, but for renewed quotes
        self.ids = id_table()  # today's ClOrdIDs; a string is a packed order_index.Outcome
        self.earlier_ids: dict[str, Order] = {}  # live orders whose ClOrdIDs may be used again
        self.refused_ids: dict[str, int] = {}  # the latest cancels and replaces that were refused, and their orders
        self.positions: dict[str, int] = {}  # net contracts by OSI symbol, where that is not 0
        self.reply_to = ""  # who, behind this owner, made the request in hand. The core only keeps it

    def live_orders(self) -> list[Order]:
        """With its quotes' sides, oldest first."""
        return sorted(self.live, key=_by_id)

    def move_position(self, symbol: str, contracts: int) -> None:
        net = self.positions.get(symbol, 0) + contracts
        if net:
            self.positions[symbol] = net
        else:
            self.positions.pop(symbol, None)


class Order:
    """An order, one side of a quote, one side of a cross, or a response to an auction."""

    __slots__ = (
        "all_or_none",
        "at_opening",
        "available",
        "book",
        "booked_cents",
        "cl_ord_id",
        "entered_ns",
        "filled",
        "firm",
        "former_ids",
        "id",
        "immediate",
        "iso",
        "level",
        "limit_cents",
        "lot",
        "owner",
        "pending_cancel",
        "place",
        "priority",
        "quantity",
        "reply_to",
        "role",
        "routable",
        "route_due_ns",
        "shown_cents",
        "side",
        "spread",
        "status",
        "stop_cents",
        "story",
        "terms",
        "tier",
        "trade_range",
        "value_cents",
    )

    def __init__(
        self, owner: Owner, cl_ord_id: str, book: Book, side: int, quantity: int, limit_cents: int, terms: Terms
    ) -> None:
        self.id = 0
        self.owner = owner
        self.cl_ord_id = cl_ord_id
        self.reply_to = owner.reply_to
        self.former_ids: tuple[str, ...] = ()
        self.book = book
        self.side = side
        self.quantity = quantity
        self.limit_cents = limit_cents  # or the edge of its trade range, while it has one
        self.trade_range: TradeRange | None = None
        self.stop_cents = 0
        self.role: Role = "order"
        self.spread: Spread | None = None
        self.lot = 1  # every execution is a multiple of this

        self.status: Status = "new"
        self.filled = 0
        self.value_cents = 0
        self.available = quantity  # to trade here: neither filled nor routed away
        self.entered_ns = 0
        self.priority = 0
        self.place: Place = ""
        self.level: Level | None = None
        self.booked_cents = limit_cents
        self.shown_cents = limit_cents
        self.route_due_ns = 0  # when its Route Timer ends, if one is running
        self.pending_cancel: PendingCancel | None = None
        self.story: list[Note] = []

        self.terms = terms
        self.firm = ""
        self.tier = OTHER
        self.all_or_none = False
        self.at_opening = False
        self.iso = False
        self.immediate = False
        self.routable = False
        self.adopt(terms)

    def adopt(self, terms: Terms) -> None:
        """Take these terms, and work out once what the rules keep asking of them."""
        self.terms = terms
        owner, capacity, lasts = self.owner, terms.capacity, terms.time_in_force
        self.firm = (terms.on_behalf_of or owner.firm) if owner.floor_broker else owner.firm
        self.tier = CUSTOMER if capacity == "customer" else ROT if capacity == "market-maker" else OTHER
        self.all_or_none = terms.all_or_none or lasts == "fok"
        self.at_opening, self.iso = lasts == "opening", terms.iso
        self.immediate = lasts == "ioc" or lasts == "fok" or self.iso
        # Rule 1093(a): only FIND and SRCH orders with no other contingencies route.
        self.routable = terms.routing != "DNR" and not self.all_or_none and not self.immediate

    def move_position(self, quantity: int) -> None:
        """Book contracts to its owner as they trade, or take them off as they are undone."""
        spread = self.spread
        if spread is None:
            self.owner.move_position(self.book.symbol, signed(self.side, quantity))
            return
        for leg in spread.legs:
            if not leg.stock:
                self.owner.move_position(leg.symbol, self.written_side * leg.side * leg.ratio * quantity // self.lot)

    def leave_range(self) -> None:
        """Give an unbooked order its own limit back."""
        self.limit_cents, self.trade_range = self.own_limit_cents, None

    @property
    def own_limit_cents(self) -> int:
        return self.limit_cents if self.trade_range is None else self.trade_range.limit_cents

    @property
    def may_trade(self) -> bool:
        return self.available > 0 and self.pending_cancel is None

    @property
    def live(self) -> bool:
        return self.status == "new" or self.status == "partial"

    @property
    def awaits_cancel(self) -> bool:
        """Whether a cancel that its owner asked for by name is still to be answered."""
        return self.live and self.pending_cancel is not None and self.pending_cancel.cl_ord_id != ""

    @property
    def searches(self) -> bool:
        return self.routable and self.terms.routing == "SRCH"

    @property
    def routes_at_opening(self) -> bool:
        """Rule 1093(a)(iii)(B)(1) and (C)."""
        return self.routable and self.terms.capacity in ("customer", "professional")

    @property
    def is_quotation(self) -> bool:
        return self.role == "quote" or self.terms.sweep

    @property
    def penny(self) -> int:
        """The least step in this order's price, in its book's ticks."""
        return penny_in_ticks(self.book.ticks_per_cent, self.lot)

    def per_lot(self, price: int) -> int:
        """A price of its book, as the cents that one unit of this order comes to."""
        return price if self.spread is None or is_market(price) else price * self.lot // self.book.ticks_per_cent

    @property
    def written_side(self) -> int:
        """The side as its owner gave it. A complex order may be held inverted."""
        return -self.side if self.spread is not None and self.spread.scale < 0 else self.side

    @property
    def routed(self) -> int:
        """Contracts that are at away markets now."""
        return self.quantity - self.filled - self.available if self.live else 0


def ranking_tier(order: Order) -> int:
    """Outside a paired auction, a professional's all-or-none order ranks as a customer's (Rule 1000(b)(14))."""
    if order.terms.all_or_none:
        return CUSTOMER
    return OTHER if order.all_or_none and order.tier == ROT else order.tier  # fill-or-kill cannot share pro rata


def penny_in_ticks(ticks_per_cent: int, lot: int) -> int:
    return ticks_per_cent // gcd(ticks_per_cent, lot)


def _by_id(order: Order) -> int:
    return order.id


def by_priority(order: Order) -> int:
    return order.priority
