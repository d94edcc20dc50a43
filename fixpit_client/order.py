"""An order, as its reports show it."""

from decimal import Decimal
from typing import Literal, NamedTuple

from fixpit_client.message import Message
from fixpit_client.vocabulary import Leg, OrderOptions, Price, Side

Status = Literal["pending", "new", "partial", "filled", "cancelled", "rejected", "expired"]
PENDING_STATES = ("6", "E")  # of a cancel and of a replace, which have changed nothing yet
_STATUSES: dict[str, Status] = {
    "0": "new",
    "1": "partial",
    "2": "filled",
    "3": "expired",  # Done for Day
    "4": "cancelled",
    "5": "new",  # FIX.4.2's Replaced
    "8": "rejected",
    "C": "expired",
}


class Fill(NamedTuple):
    """One execution. The market is X for this exchange."""

    quantity: int
    price: Decimal
    market: str


class Order:
    """An order, a side of a cross, or a quote. It changes only as its client reads what the venue has sent."""

    def __init__(self, cl_ord_id: str, instrument: str | list[Leg], side: Side | None) -> None:
        self.cl_ord_id = cl_ord_id
        self.instrument = instrument
        self.side = side
        self.reports: list[Message] = []  # its ExecutionReports; a spread's at strategy level
        self.leg_reports: list[Message] = []
        self.refusals: list[Message] = []  # any Reject, OrderCancelReject or refused quote
        self._text = ""
        self._accepted = False  # for a quote, which gets no report until it trades
        self._asked: dict[str, tuple[int, Price | None, OrderOptions]] = {}  # by ClOrdID

    @property
    def id(self) -> str:
        """OrderID(37), which the HTTP API and `fixpit explain` take."""
        return self._latest(37, "")

    @property
    def status(self) -> Status:
        """`pending` until something is heard. A quote that was accepted is `new` until it trades."""
        code = next((report[39] for report in reversed(self.reports) if report[39] not in PENDING_STATES), None)
        return _STATUSES[code] if code else "rejected" if self.refusals else "new" if self._accepted else "pending"

    @property
    def filled(self) -> int:
        """Contracts executed so far; for a quote, on both sides together."""
        return sum(fill.quantity for fill in self.fills)

    @property
    def leaves(self) -> int:
        """LeavesQty(151)."""
        return int(self._latest(151, "0"))

    @property
    def average_price(self) -> Decimal:
        """AvgPx(6)."""
        return Decimal(self._latest(6, "0"))

    @property
    def fills(self) -> list[Fill]:
        """Its executions, with any busts and corrections applied."""
        fills: dict[str, Fill] = {}
        for report in self.reports:
            fills.pop(report.get(19), None)
            if report.get(32, "0") != "0" and report[150] != "H" and report.get(20) != "1":
                fills[report[17]] = Fill(int(report[32]), Decimal(report[31]), report[30])
        return list(fills.values())

    @property
    def text(self) -> str:
        """The latest Text(58) about it, which starts with a code such as `BAD_INCREMENT`."""
        return self._text

    def _latest(self, tag: int, default: str) -> str:
        return self.reports[-1][tag] if self.reports else default

    def __repr__(self) -> str:
        return f"<Order {self.cl_ord_id}: {self.status}, {self.filled} filled{self.text and '; ' + self.text}>"


def check_order(order: object) -> None:
    if not isinstance(order, Order):
        several = " A cross returns one for each side." if isinstance(order, tuple | list) else ""
        raise TypeError(f"this takes an Order, such as buy() returns; not {order!r}.{several}")
