"""The stored form of the exchange's state.

Data directories hold these records, so they may only grow: add a field last and with a default, and never reorder,
rename or retype one.
"""

from datetime import date
from typing import Any

from msgspec import Struct

from core.allocation import Step
from core.auction import AuctionKind
from core.away import Route
from core.book import State
from core.events import Mechanism
from core.order import Place, Role, Status
from core.series_book import OpeningWait
from core.settings import AwayMarket, ClassSettings
from core.terms import Spread, Terms
from core.timers import Timer


class OrderRecord(Struct, array_like=True, gc=False):
    id: int
    owner: str
    cl_ord_id: str
    former_ids: tuple[str, ...]
    symbol: str
    side: int
    quantity: int
    limit_cents: int
    stop_cents: int
    terms: int  # an index into ExchangeRecord.terms
    role: Role
    spread: Spread | None
    status: Status
    filled: int
    value_cents: int
    here: int
    entered_ns: int
    priority: int
    place: Place
    booked_cents: int
    shown_cents: int
    routable: bool
    route_due_ns: int
    pending_cancel: tuple[str, str] | None
    story: list[tuple[Any, ...]]  # a trade's steps are an index into ExchangeRecord.allocations


class OwnerRecord(Struct):
    name: str
    firm: str
    floor_broker: bool
    ids: dict[str, int | str]  # an order id, or a packed outcome
    earlier_ids: dict[str, int]


class SeriesRecord(Struct):
    symbol: str
    state: State
    opened_ns: int
    opening_wait: OpeningWait
    opening_due_ns: int
    opening_notices: list[tuple[int, int, int]]
    away: list[tuple[int, str, int, int]]  # (side, market, price, size)
    last_cents: int | None
    volume: int
    traded_range_cents: tuple[int, int]


class ClassRecord(Struct):
    symbol: str
    added: ClassSettings | None  # for a class that was listed while running
    state: State
    opened_ns: int
    relative_expiries: list[date]
    added_series: list[str]
    wheel: list[str]
    wheel_position: int
    stock: tuple[int | None, int | None, bool]
    series: list[SeriesRecord]
    strategies: list[tuple[str, State, int]]  # (symbol, state, when its COOP is due)


class AuctionRecord(Struct, array_like=True):
    id: str
    kind: AuctionKind
    symbol: str
    started_ns: int
    ends_ns: int
    side: int
    quantity: int
    cents: int
    priority: int
    outcome: str
    order_ids: list[int]


TradeRecord = tuple[int, int, str, int, int, Mechanism, int, int, int, int]


class ExchangeRecord(Struct):
    now_ns: int
    today: date
    day_number: int
    phase: State
    day_due_ns: int
    last_order_id: int
    last_exec_id: int
    last_trade_id: int
    last_notice_id: int
    last_priority: int
    last_route_id: int
    timers: list[Timer]
    timer_count: int
    classes: list[ClassRecord]
    changed_markets: list[AwayMarket]
    routes: list[Route]
    error_account: list[Route]
    terms: list[Terms]
    allocations: list[list[Step]]
    orders: list[OrderRecord]
    finished: list[int]
    owners: list[OwnerRecord]
    auctions: list[AuctionRecord]
    trades: list[TradeRecord]
    conduct: dict[str, dict[str, int]]
    rejections: list[tuple[int, int, str, str, str]]
