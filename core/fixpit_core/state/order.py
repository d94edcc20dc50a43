"""Orders, and the sessions or firms that own them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final, Literal

from core.terms import Spread, Terms

if TYPE_CHECKING:
    from core.book import Book, Level

Status = Literal["new", "partial", "filled", "cancelled", "expired", "rejected"]
Role = Literal["order", "quote", "response", "cross"]
Place = Literal["", "book", "hidden", "stop", "auction"]
Note = tuple[Any, ...]  # (time_ns, kind, *facts); core.story puts it into words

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

    __slots__ = ("earlier_ids", "firm", "floor_broker", "ids", "live", "name")

    def __init__(self, name: str, firm: str, floor_broker: bool = False) -> None:
        self.name = name
        self.firm = firm
        self.floor_broker = floor_broker
        self.live: dict[Order, None] = {}
        self.ids = id_table()  # today's ClOrdIDs; a string is a packed core.registry.Outcome
        self.earlier_ids: dict[str, Order] = {}  # live orders whose ClOrdIDs may be used again


class Order:
    """An order, one side of a quote, one side of a cross, or a response to an auction."""

    __slots__ = (
        "all_or_none",
        "book",
        "booked_cents",
        "cl_ord_id",
        "entered_ns",
        "filled",
        "firm",
        "former_ids",
        "here",
        "id",
        "immediate",
        "level",
        "limit_cents",
        "lot",
        "owner",
        "pending_cancel",
        "place",
        "priority",
        "quantity",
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
        "value_cents",
    )

    def __init__(
        self, owner: Owner, cl_ord_id: str, book: Book, side: int, quantity: int, limit_cents: int, terms: Terms
    ) -> None:
        self.id = 0
        self.owner = owner
        self.cl_ord_id = cl_ord_id
        self.former_ids: tuple[str, ...] = ()
        self.book = book
        self.side = side
        self.quantity = quantity
        self.limit_cents = limit_cents
        self.stop_cents = 0
        self.role: Role = "order"
        self.spread: Spread | None = None
        self.lot = 1  # every execution is a multiple of this

        self.status: Status = "new"
        self.filled = 0
        self.value_cents = 0
        self.here = quantity  # neither filled nor routed away
        self.entered_ns = 0
        self.priority = 0
        self.place: Place = ""
        self.level: Level | None = None
        self.booked_cents = limit_cents
        self.shown_cents = limit_cents
        self.route_due_ns = 0  # when its Route Timer ends, if one is running
        self.pending_cancel: tuple[str, str] | None = None  # (new ClOrdID, reason), while routed quantity is out
        self.story: list[Note] = []

        self.terms = terms
        self.firm = ""
        self.tier = OTHER
        self.all_or_none = False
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
        self.immediate = lasts == "ioc" or lasts == "fok" or terms.iso
        # Rule 1093(a): only FIND and SRCH orders with no other contingencies route.
        self.routable = terms.routing != "DNR" and not self.all_or_none and not self.immediate

    @property
    def live(self) -> bool:
        return self.status == "new" or self.status == "partial"

    @property
    def routed(self) -> int:
        """Contracts that are at away markets now."""
        return self.quantity - self.filled - self.here if self.live else 0


def by_priority(order: Order) -> int:
    return order.priority
