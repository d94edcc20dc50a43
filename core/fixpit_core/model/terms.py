"""The instructions on an order other than its series, side, size and prices. Orders with equal terms share them."""

from datetime import date
from typing import Literal

from msgspec import Struct

Capacity = Literal[
    "customer", "firm", "broker-dealer", "away-market-maker", "market-maker", "joint-back-office", "professional"
]
TimeInForce = Literal["day", "gtc", "opening", "ioc", "fok", "gtd"]
Routing = Literal["DNR", "FIND", "SRCH"]
SaleMark = Literal["", "short", "short-exempt"]


class Terms(Struct, frozen=True, cache_hash=True, omit_defaults=True, gc=False):
    capacity: Capacity = "customer"
    time_in_force: TimeInForce = "day"
    routing: Routing = "DNR"
    all_or_none: bool = False
    iso: bool = False
    expire_date: date | None = None
    directed_to: str = ""
    auction_id: str = ""
    on_behalf_of: str = ""
    account: str = ""
    position_effect: str = ""
    do_not_auction: bool = False
    sweep: bool = False
    cross_id: str = ""
    give_up: str = ""
    cmta: str = ""
    sub_account: str = ""
    auction_type: str = ""
    auto_match: bool = False  # these three are a PIXL's initiating order's
    match_limit_cents: int | None = None  # as written; None matches at any price
    share_percent: int | None = None  # the most that it claims; 0 surrenders


class Leg(Struct, frozen=True, omit_defaults=True):
    """A leg of a complex order. A stock leg's symbol is the root, and its ratio is shares per unit."""

    symbol: str
    side: int
    ratio: int
    stock: bool = False
    mark: SaleMark = ""
    reference: str = ""


class Spread(Struct, frozen=True, omit_defaults=True):
    """A complex order as it was written. The order itself is held in its strategy's canonical terms."""

    legs: tuple[Leg, ...]
    scale: int  # canonical units in one unit as written; negative when the legs are written inverted
    limit_cents: int | None
    stock_mark: SaleMark = ""  # set only when this order sells the stock
