"""FIX's codes for the core's words."""

from typing import Final

from core.events import Liquidity
from core.order import Status
from core.prices import BUY, SELL
from core.terms import Capacity, Routing, SaleMark, TimeInForce

CAPACITIES: Final[dict[int, Capacity]] = {
    0: "customer",
    1: "firm",
    2: "broker-dealer",
    4: "away-market-maker",
    5: "market-maker",
    7: "joint-back-office",
    8: "professional",
}
TIMES_IN_FORCE: Final[dict[str, TimeInForce]] = {
    "0": "day",
    "1": "gtc",
    "2": "opening",
    "3": "ioc",
    "4": "fok",
    "6": "gtd",
}
ROUTINGS: Final[dict[str, Routing]] = {"DNR": "DNR", "FIND": "FIND", "SRCH": "SRCH"}
SIDES: Final = {"1": BUY, "2": SELL}
SALE_MARKS: Final[dict[str, SaleMark]] = {"5": "short", "6": "short-exempt"}

CAPACITY_CODES: Final = {word: code for code, word in CAPACITIES.items()}
TIME_IN_FORCE_CODES: Final = {word: code for code, word in TIMES_IN_FORCE.items()}
SALE_MARK_CODES: Final = {word: code for code, word in SALE_MARKS.items()}
STATUS_CODES: Final[dict[Status, str]] = {
    "new": "0",
    "partial": "1",
    "filled": "2",
    "cancelled": "4",
    "rejected": "8",
    "expired": "C",
}
LIQUIDITY_CODES: Final[dict[Liquidity, int]] = {
    "maker": 1,
    "taker": 2,
    "routed": 10,
    "solicitation": 39,
    "response": 40,
    "qcc": 41,
    "customer-cross": 42,
}


def side_field(side: int) -> str:
    return "54=1\x01" if side == BUY else "54=2\x01"
