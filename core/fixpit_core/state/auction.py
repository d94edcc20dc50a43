"""A running or ended auction, with its hidden responses."""

from typing import Literal

from fixpit_core.state.book import Book, HiddenInterest
from fixpit_core.state.order import Order

AuctionKind = Literal["SOLICITATION", "COOP", "COLA", "PIXL"]


class Auction:
    def __init__(self, id: str, kind: AuctionKind, symbol: str, started_ns: int, ends_ns: int) -> None:
        self.id = id
        self.kind: AuctionKind = kind
        self.symbol = symbol
        self.started_ns = started_ns
        self.ends_ns = ends_ns
        self.side = 0
        self.quantity = 0
        self.cents = 0  # a paired auction's stop price
        self.priority = 0  # orders with a later one arrived during the auction
        self.outcome = ""
        self.book: Book | None = None  # these three only while it runs
        self.orders: list[Order] = []  # the agency order and its contra, or the COLA-eligible order
        self.responses: dict[Order, None] = {}
        self.ticks_per_cent = 1  # of `cents`
        self._placed: dict[tuple[str, int, int, bool], Order] = {}

    @property
    def paired(self) -> bool:
        """Whether it is of an agency order that a contra has stopped."""
        return self.kind == "SOLICITATION" or self.kind == "PIXL"

    def add_response(self, order: Order) -> None:
        self.responses[order] = None
        self._placed[_place_of(order)] = order

    def remove_response(self, order: Order) -> None:
        del self.responses[order]
        if self._placed.get(_place_of(order)) is order:
            del self._placed[_place_of(order)]

    def close(self) -> None:
        self.book, self.orders, self.responses, self._placed = None, [], {}, {}

    def response_like(self, order: Order) -> Order | None:
        """The same firm's latest response or, for a sweep, its sweep, at this order's price and side."""
        return self._placed.get(_place_of(order))

    def response_interest(self, side: int) -> list[HiddenInterest]:
        return [HiddenInterest(order.limit_cents, order, order.tier) for order in self.responses if order.side == side]


def _place_of(order: Order) -> tuple[str, int, int, bool]:
    return order.firm, order.side, order.limit_cents, order.terms.sweep
