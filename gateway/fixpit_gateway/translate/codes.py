"""FIX's codes for the core's words."""

from typing import Final

from fixpit_core.model.prices import BUY, SELL
from fixpit_core.model.terms import Capacity, Routing, SaleMark, TimeInForce
from fixpit_core.state.events import Liquidity
from fixpit_core.state.order import Status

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
SIDES: Final = {"1": BUY, "2": SELL, "B": BUY, "C": SELL}  # B takes the legs as defined, and C the opposite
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
REPLACED: Final = "5"  # FIX.4.2's OrdStatus, in the answer to a replace, for an order that is still new
PENDING_CANCEL: Final = "6"
PENDING_STATES: Final = {"F": PENDING_CANCEL, "G": "E", "AC": "E"}  # by the MsgType of the request
LIQUIDITY_CODES: Final[dict[Liquidity, int]] = {
    "maker": 1,
    "taker": 2,
    "routed": 10,
    "pixl": 37,
    "pixl-response": 38,
    "solicitation": 39,
    "response": 40,
    "qcc": 41,
    "customer-cross": 42,
}


def side_field(side: int) -> str:
    return "54=1\x01" if side == BUY else "54=2\x01"
