"""Plain words for orders, and the FIX fields that they stand for."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any, Literal, NamedTuple, TypedDict, TypeVar

from fixpit_client.message import Fields, Message, Pairs, to_pairs
from fixpit_client.spelling import one_of, spelt

Price = str | Decimal | int | float
Side = Literal["buy", "sell"]
Right = Literal["C", "P", "call", "put"]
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
ROUTINGS = ("DNR", "FIND", "SRCH")
CROSS_KINDS = {"solicitation": "S", "qcc": "Q", "pixl": "P"}
OSI = re.compile("([A-Z][A-Z0-9]{0,5}) *([0-9]{6})([CP])([0-9]{8})")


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
    expire_date: date | str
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


def osi(root: str, expiry: date | str, right: Right, strike: Price) -> str:
    """The unpadded OSI symbol: `osi("XYZ", "2030-12-20", "C", 100)` is `XYZ301220C00100000`."""
    day, letter, mills = read_date("expiry", expiry), read_right(right), read_strike(strike) * 1000
    if mills % 1 or not 0 <= mills < 10**8:
        raise ValueError(f"strike {strike!r} does not fit an OSI symbol, which has 0 to 99999.999")
    return f"{root}{day:%y%m%d}{letter}{int(mills):08d}"


def read_right(right: object) -> str:
    return one_of("right", ("C", "P"), right)


def read_strike(strike: object) -> Decimal:
    with suppress(InvalidOperation):
        if (dollars := Decimal(str(strike))).is_finite():
            return dollars
    raise ValueError(f"strike {strike!r} is not a number of dollars, such as 100 or '42.5'")


def read_date(name: str, day: object) -> date:
    with suppress(ValueError):
        if isinstance(day, date | str):
            return date.fromisoformat(day) if isinstance(day, str) else day
    raise ValueError(f"{name} {day!r} is not a date, or text such as '2030-12-20'")


def series_in(message: Message) -> str:
    """The OSI symbol of the series that a report or a notice names."""
    is_call = message[461][1] == "C" if 461 in message else message[201] == "1"
    return osi(message[55], message.get(541) or message[200] + message[205], "C" if is_call else "P", message[202])


def price_text(price: Price | None) -> str | None:
    if price is None or isinstance(price, str):
        return price
    try:
        return format(Decimal(str(price)), "f")
    except InvalidOperation:
        raise TypeError(f"a price is text, a Decimal or a number, such as '1.05'; not {price!r}") from None


def check_quantity(quantity: object) -> None:
    """A wrong number goes to the venue, as a test may want its refusal. This catches arguments out of order."""
    if isinstance(quantity, list | tuple | dict) or (isinstance(quantity, str) and OSI.search(quantity)):
        raise TypeError(f"a quantity is a number of contracts, and comes before the instrument; not {quantity!r}")


def cross_sides(sides: object) -> list[CrossSide]:
    given: list[Any] = list(sides) if isinstance(sides, Iterable) else [sides]
    if not all(isinstance(each, tuple | list) and 2 <= len(each) <= 4 for each in given):
        raise TypeError(
            f"sides is a list such as [CrossSide('buy', 500), CrossSide('sell', 500, 'firm')]; not {sides!r}"
        )
    return [CrossSide(*each) for each in given]


def code_for(name: str, codes: dict[str, Code], word: str | None) -> Code | None:
    return None if word is None else codes[one_of(name, codes, word)]


def order_fields(side: Side, quantity: int, price: Price | None, options: OrderOptions) -> Pairs:
    unknown = options.keys() - OrderOptions.__annotations__.keys()
    if unknown:
        raise TypeError(f"an order has no option {min(unknown)}; it has {', '.join(OrderOptions.__annotations__)}")
    stop, until = options.get("stop_price"), options.get("expire_date")
    check_quantity(quantity)
    for flag in ("all_or_none", "iso", "do_not_auction", "sweep"):
        if options.get(flag) not in (True, False, None):
            raise TypeError(f"{flag} is True or False, not {options.get(flag)!r}")
    instructions = ["G"] * bool(options.get("all_or_none")) + ["f"] * bool(options.get("iso"))
    fields = {
        115: options.get("on_behalf_of"),
        54: code_for("side", SIDES, side),
        38: quantity,
        40: 1 + (price is not None) + 2 * (stop is not None),
        44: price_text(price),
        99: price_text(stop),
        59: code_for("time_in_force", TIMES_IN_FORCE, options.get("time_in_force", "gtd" if until else None)),
        432: until and f"{read_date('expire_date', until):%Y%m%d}",
        18: " ".join(instructions) or None,
        204: code_for("capacity", CAPACITIES, options.get("capacity")),
        847: spelt(ROUTINGS, options.get("routing")) or options.get("routing"),
        79: options.get("directed_to"),
        9370: options.get("auction_id"),
        9202: "N" if options.get("do_not_auction") else None,
        20002: "Y" if options.get("sweep") else None,
        20003: code_for("stock_mark", SIDES, options.get("stock_mark")),
        1: options.get("account"),
    }
    return to_pairs(fields) + to_pairs(options.get("fields", ()))
