"""What comes out of the exchange. Read each command's events before giving it the next."""

from typing import Literal, NamedTuple

from fixpit_core.state.book import Book, State
from fixpit_core.state.order import Order

ReportKind = Literal[
    "new", "rejected", "fill", "cancelled", "replaced", "expired", "status", "busted", "corrected", "restated"
]
Liquidity = Literal[
    "", "maker", "taker", "routed", "solicitation", "response", "qcc", "customer-cross", "pixl", "pixl-response"
]
Mechanism = Literal[
    "book", "opening", "solicitation", "customer-cross", "qcc", "floor-qcc", "complex", "legging", "house", "pixl"
]
NoticeKind = Literal["SOLICITATION", "EXPOSURE", "OPENING", "COOP", "COLA", "PIXL"]


class LegFill(NamedTuple):
    exec_id: int
    symbol: str
    quantity: int
    cents: int
    hundredths: int = 0  # of a cent: only stock is priced so finely


class Event:
    __slots__ = ()


class Report(Event):
    """Something happened to an order. It holds the order's progress as it stood at that moment."""

    __slots__ = (
        "awaits_cancel",
        "cl_ord_id",
        "exec_id",
        "filled",
        "kind",
        "last_cents",
        "last_quantity",
        "legs",
        "liquidity",
        "market",
        "mechanism",
        "order",
        "orig_cl_ord_id",
        "quantity",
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
        self.awaits_cancel = order.pending_cancel is not None and order.awaits_cancel
        self.quantity = order.quantity
        self.filled = order.filled
        self.value_cents = order.value_cents
        self.last_quantity = 0
        self.last_cents = 0  # for one lot
        self.market = ""  # the away market, for a routed fill
        self.liquidity: Liquidity = ""
        self.mechanism: Mechanism = "book"
        self.legs: list[LegFill] | None = None
        self.orig_cl_ord_id = ""
        self.ref_exec_id = 0
        self.text = ""


class Correction(Report):
    """A trade's size or price was changed from these."""

    __slots__ = ("former_cents", "former_quantity")

    def __init__(self, order: Order, exec_id: int, former_quantity: int, former_cents: int) -> None:
        super().__init__("corrected", order, exec_id)
        self.former_quantity = former_quantity
        self.former_cents = former_cents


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


class TradeChanged(Event):
    """The operator busted or corrected a trade, which had this size and price. `last` is now its series' last sale."""

    __slots__ = ("cents", "last", "quantity", "trade")

    def __init__(self, trade: Trade, quantity: int, cents: int, last: Trade | None) -> None:
        self.trade = trade
        self.quantity = quantity
        self.cents = cents
        self.last = last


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
    """The trading day as a whole entered a state. As a day starts, `carried` shows the orders that it inherits."""

    __slots__ = ("carried", "state")

    def __init__(self, state: State, carried: list[Report]) -> None:
        self.state = state
        self.carried = carried


class Protected(Event):
    """A price protection acted on an order that had been accepted."""

    __slots__ = ("action", "code")

    def __init__(self, code: str, action: Literal["cancelled", "paused"]) -> None:
        self.code = code
        self.action = action


class Concluded(Event):
    """A route or an auction came to an end."""

    __slots__ = ("name", "outcome", "subject")

    def __init__(self, subject: Literal["route", "auction"], name: str, outcome: str) -> None:
        self.subject = subject
        self.name = name  # the away market, or the kind of auction
        self.outcome = outcome


class Purged(Event):
    """The exchange took away a firm's quotes: in one class or, with no root, in all."""

    __slots__ = ("cause", "firm", "root", "text")

    def __init__(self, firm: str, root: str, cause: str, text: str) -> None:
        self.firm = firm
        self.root = root
        self.cause = cause
        self.text = text


class Switched(Event):
    """A firm's kill switch was tripped or, with no cause, reset."""

    __slots__ = ("cause", "firm", "text")

    def __init__(self, firm: str, cause: str, text: str) -> None:
        self.firm = firm
        self.cause = cause
        self.text = text
