"""What comes out of the exchange. Read each command's events before giving it the next."""

from typing import Literal

from core.book import Book, State
from core.order import Order

ReportKind = Literal["new", "fill", "cancelled", "replaced", "expired", "status", "busted", "corrected"]
Liquidity = Literal["", "maker", "taker", "routed", "solicitation", "response", "qcc", "customer-cross"]
Mechanism = Literal["book", "opening", "solicitation", "customer-cross", "qcc", "floor-qcc", "complex", "legging"]
NoticeKind = Literal["SOLICITATION", "EXPOSURE", "OPENING", "COOP", "COLA"]

# One leg of a complex fill: (execution id, symbol, quantity, price).
LegFill = tuple[int, str, int, int]


class Event:
    __slots__ = ()


class Report(Event):
    """Something happened to an order. It holds the order's progress as it stood at that moment."""

    __slots__ = (
        "cl_ord_id",
        "exec_id",
        "filled",
        "kind",
        "last_cents",
        "last_quantity",
        "legs",
        "liquidity",
        "market",
        "order",
        "orig_cl_ord_id",
        "ref_exec_id",
        "status",
        "text",
        "value_cents",
    )

    def __init__(self, kind: ReportKind, order: Order, exec_id: int) -> None:
        self.kind = kind
        self.order = order
        self.exec_id = exec_id
        self.cl_ord_id = order.cl_ord_id
        self.status = order.status
        self.filled = order.filled
        self.value_cents = order.value_cents
        self.last_quantity = 0
        self.last_cents = 0
        self.market = ""  # the away market, for a routed fill
        self.liquidity: Liquidity = ""
        self.legs: list[LegFill] | None = None
        self.orig_cl_ord_id = ""
        self.ref_exec_id = 0
        self.text = ""


class Trade(Event):
    """Contracts of one series changed hands here."""

    __slots__ = (
        "buy_exec_id",
        "buy_order_id",
        "cents",
        "id",
        "mechanism",
        "quantity",
        "sell_exec_id",
        "sell_order_id",
        "symbol",
        "time_ns",
    )

    def __init__(self, id: int, time_ns: int, symbol: str, quantity: int, cents: int, mechanism: Mechanism) -> None:
        self.id = id
        self.time_ns = time_ns
        self.symbol = symbol
        self.quantity = quantity  # 0 once busted
        self.cents = cents
        self.mechanism = mechanism
        self.buy_order_id = 0
        self.buy_exec_id = 0
        self.sell_order_id = 0
        self.sell_exec_id = 0


class Notice(Event):
    """A Request for Response, or another notice to all participants. A side of 0 is undisclosed."""

    __slots__ = ("book", "cents", "id", "kind", "quantity", "side")

    def __init__(self, kind: NoticeKind, id: str, book: Book, side: int, quantity: int, cents: int) -> None:
        self.kind = kind
        self.id = id
        self.book = book
        self.side = side
        self.quantity = quantity
        self.cents = cents


class StateChanged(Event):
    """A class (named by its root) or one series (by its OSI symbol) entered a trading state."""

    __slots__ = ("root", "state", "symbol")

    def __init__(self, root: str, symbol: str, state: State) -> None:
        self.root = root
        self.symbol = symbol
        self.state = state


class PhaseChanged(Event):
    """The trading day as a whole entered a state."""

    __slots__ = ("state",)

    def __init__(self, state: State) -> None:
        self.state = state


class Concluded(Event):
    """A route or an auction came to an end."""

    __slots__ = ("name", "outcome", "subject")

    def __init__(self, subject: Literal["route", "auction"], name: str, outcome: str) -> None:
        self.subject = subject
        self.name = name  # the away market, or the kind of auction
        self.outcome = outcome
