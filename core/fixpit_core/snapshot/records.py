"""The stored form of the exchange's state.

Data directories hold these records, so they may only grow: add a field last and with a default, and never reorder,
rename or retype one.
"""

from datetime import date
from typing import Any, NamedTuple

from msgspec import Struct

from fixpit_core.model.risk import FirmSettings
from fixpit_core.model.settings import AwayMarket, ClassSettings
from fixpit_core.model.terms import Spread, Terms
from fixpit_core.routing.away_markets import Route
from fixpit_core.state.auction import AuctionKind
from fixpit_core.state.book import State
from fixpit_core.state.events import Mechanism
from fixpit_core.state.notes import Step
from fixpit_core.state.order import Place, Role, Status
from fixpit_core.state.records import OpeningNotice, PendingCancel, Rejection, Timer, TradeRange
from fixpit_core.state.series_book import OpeningWait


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
    available: int
    entered_ns: int
    priority: int
    place: Place
    booked_cents: int
    shown_cents: int
    routable: bool
    route_due_ns: int
    pending_cancel: PendingCancel | None
    story: list[tuple[Any, ...]]  # (time, kind, *facts); a trade's steps are an index into ExchangeRecord.allocations
    reply_to: str = ""
    trade_range: TradeRange | None = None


class OwnerRecord(Struct):
    name: str
    firm: str
    floor_broker: bool
    ids: dict[str, int | str]  # an order id, or a packed outcome
    earlier_ids: dict[str, int]
    refused_ids: tuple[tuple[str, int], ...] = ()
    positions: dict[str, int] | None = None  # None: release 1541903 kept none


class AwayQuoteRecord(NamedTuple):
    side: int
    market: str
    cents: int
    size: int


class StrategyRecord(NamedTuple):
    symbol: str
    state: State
    coop_due_ns: int


class StockRecord(NamedTuple):
    bid_cents: int | None
    ask_cents: int | None
    short_sale_restricted: bool
    limit_state: bool = False


class SeriesRecord(Struct):
    symbol: str
    state: State
    opened_ns: int
    opening_wait: OpeningWait
    opening_due_ns: int
    opening_notices: list[OpeningNotice]
    away: list[AwayQuoteRecord]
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
    stock: StockRecord
    series: list[SeriesRecord]
    strategies: list[StrategyRecord]
    reference_cents: int = 0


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


class TradeRecord(Struct, array_like=True, gc=False):
    id: int
    time_ns: int
    symbol: str
    quantity: int
    cents: int
    mechanism: Mechanism
    buy_order_id: int
    buy_exec_id: int
    sell_order_id: int
    sell_exec_id: int


class FirmRecord(Struct):
    name: str
    changed: FirmSettings | None  # for limits that were set while running
    killed: str
    suspended: str
    purged: dict[str, str]
    purges: int
    quoting: dict[str, list[list[int]]]
    ordering: list[list[int]]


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
    rejections: list[Rejection]
    # 0: a stock strategy's prices are whole cents, and a complex order's story has prices in lowest terms.
    stock_ticks_per_cent: int = 0
    firms: list[FirmRecord] = []
    demanded: list[str] = []  # those of the added series that were listed on demand, oldest first
