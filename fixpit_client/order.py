"""An order, as its reports show it."""

from decimal import Decimal
from typing import Literal, NamedTuple

from fixpit_client.message import Message
from fixpit_client.vocabulary import Leg, OrderOptions, Price, Side

Status = Literal["pending", "new", "partial", "filled", "cancelled", "rejected", "expired"]
_STATUSES: dict[str, Status] = {
    "0": "new",
    "1": "partial",
    "2": "filled",
    "4": "cancelled",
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
        self._asked: dict[str, tuple[int, Price | None, OrderOptions]] = {}  # by ClOrdID

    @property
    def id(self) -> str:
        """OrderID(37), which the HTTP API and `fixpit explain` take."""
        return self._latest(37, "")

    @property
    def status(self) -> Status:
        """`pending` until something is heard. A quote is heard of only when it trades or is refused."""
        return _STATUSES[self.reports[-1][39]] if self.reports else "rejected" if self.refusals else "pending"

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
            if 32 in report and report[150] != "H" and report.get(20) != "1":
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
