"""Plain words for orders, and the FIX fields that they stand for."""

import re
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, TypedDict, TypeVar

from fixpit_client.message import Fields, Pairs, to_pairs

Price = str | Decimal | int | float
Side = Literal["buy", "sell"]
SaleMark = Literal["short", "short-exempt"]
Capacity = Literal[
    "customer", "firm", "broker-dealer", "away-market-maker", "market-maker", "joint-back-office", "professional"
]
TimeInForce = Literal["day", "gtc", "opening", "ioc", "fok", "gtd"]
Code = TypeVar("Code")

SIDES = {"buy": 1, "sell": 2, "short": 5, "short-exempt": 6}
CAPACITIES = {
    "customer": 0,
    "firm": 1,
    "broker-dealer": 2,
    "away-market-maker": 4,
    "market-maker": 5,
    "joint-back-office": 7,
    "professional": 8,
}
TIMES_IN_FORCE = {"day": 0, "gtc": 1, "opening": 2, "ioc": 3, "fok": 4, "gtd": 6}
_OSI = re.compile("([A-Z][A-Z0-9]{0,5}) *([0-9]{6})([CP])([0-9]{8})")


class Leg(NamedTuple):
    """A leg of a spread. `symbol` is an OSI symbol, or the root for the stock, whose ratio is in shares."""

    symbol: str
    side: Side | SaleMark
    ratio: int = 1


class CrossSide(NamedTuple):
    """One side of a cross. `stock_mark` marks its sale of a stock leg."""

    side: Side
    quantity: int
    capacity: Capacity = "customer"
    stock_mark: SaleMark | None = None


class OrderOptions(TypedDict, total=False):
    """The keywords that an order takes. `fields` adds raw tags."""

    cl_ord_id: str
    capacity: Capacity
    time_in_force: TimeInForce
    expire_date: date
    stop_price: Price
    routing: Literal["DNR", "FIND", "SRCH"]
    all_or_none: bool
    iso: bool
    directed_to: str
    auction_id: str
    do_not_auction: bool
    sweep: bool
    stock_mark: SaleMark
    account: str
    on_behalf_of: str
    fields: Fields


def osi(root: str, expiry: date | str, right: Literal["C", "P"], strike: Price) -> str:
    """The unpadded OSI symbol: `osi("XYZ", "2030-12-20", "C", 100)` is `XYZ301220C00100000`."""
    day = date.fromisoformat(expiry) if isinstance(expiry, str) else expiry
    return f"{root}{day:%y%m%d}{right}{int(Decimal(str(strike)) * 1000):08d}"


def price_text(price: Price | None) -> str | None:
    return price if price is None or isinstance(price, str) else format(Decimal(str(price)), "f")


def code_for(codes: dict[str, Code], word: str | None) -> Code | None:
    if word is not None and word not in codes:
        raise ValueError(f"'{word}' is not one of {', '.join(codes)}")
    return None if word is None else codes[word]


def instrument_fields(what: str | list[Leg]) -> Pairs:
    if isinstance(what, str):
        return [(55, what)]
    pairs = [(555, str(len(what)))]
    for number, (symbol, side, ratio) in enumerate((Leg(*leg) for leg in what), 1):
        match = _OSI.fullmatch(symbol)
        named: dict[int, object] = {600: symbol, 608: "ES"}
        if match:
            named = {600: match[1], 608: f"O{match[3]}", 611: f"20{match[2]}", 612: Decimal(match[4]) / 1000}
        pairs += to_pairs(named | {623: ratio, 624: code_for(SIDES, side), 654: number})
    return pairs


def order_fields(side: Side, quantity: int, price: Price | None, options: OrderOptions) -> Pairs:
    unknown = options.keys() - OrderOptions.__annotations__.keys()
    if unknown:
        raise TypeError(f"an order has no option {min(unknown)}; it has {', '.join(OrderOptions.__annotations__)}")
    stop, until = options.get("stop_price"), options.get("expire_date")
    instructions = ["G"] * options.get("all_or_none", False) + ["f"] * options.get("iso", False)
    fields = {
        115: options.get("on_behalf_of"),
        54: code_for(SIDES, side),
        38: quantity,
        40: 1 + (price is not None) + 2 * (stop is not None),
        44: price_text(price),
        99: price_text(stop),
        59: code_for(TIMES_IN_FORCE, options.get("time_in_force", "gtd" if until else None)),
        432: until and f"{until:%Y%m%d}",
        18: " ".join(instructions) or None,
        204: code_for(CAPACITIES, options.get("capacity")),
        847: options.get("routing"),
        79: options.get("directed_to"),
        9370: options.get("auction_id"),
        9202: "N" if options.get("do_not_auction") else None,
        20002: "Y" if options.get("sweep") else None,
        20003: code_for(SIDES, options.get("stock_mark")),
        1: options.get("account"),
    }
    return to_pairs(fields) + to_pairs(options.get("fields", ()))
