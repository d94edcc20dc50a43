"""What the exchange is set up with: its classes, away markets, timers and limits."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from fixpit_core.model.risk import FirmSettings
from fixpit_core.model.terms import Routing

Opening = Literal["immediate", "manual", "schedule"]
IncrementsName = Literal["penny", "standard", "all-penny"]
MarketId = Annotated[str, Meta(pattern=r"^[A-Za-z0-9_.-]{1,16}\Z")]
_UpToAMinute = Annotated[int, Meta(ge=0, le=60_000)]


class TimerSettings(Struct, frozen=True, forbid_unknown_fields=True):
    route_ms: Annotated[int, Meta(ge=0, le=1000)] = 200  # Rule 1093(a)
    solicitation_ms: _UpToAMinute = 500
    coop_delay_ms: _UpToAMinute = 1000  # Rule 1080.07(d)(ii)
    coop_ms: _UpToAMinute = 500
    cola_ms: _UpToAMinute = 500
    closing_cutoff_ms: Annotated[int, Meta(ge=0, le=3_600_000)] = 3000
    pixl_ms: _UpToAMinute = 100


class ClassSettings(Struct, frozen=True):
    symbol: str
    expiries: tuple[str, ...] = ()  # ISO dates, or relative forms such as "+1m"
    strikes_mills: tuple[int, ...] = ()
    series: tuple[str, ...] = ()  # OSI symbols, listed besides the grid of expiries and strikes
    increments: IncrementsName = "penny"
    mini: bool = False
    specialist: str = ""
    market_makers: tuple[str, ...] = ()
    odd_lot_order: tuple[str, ...] = ()


class AwayMarket(Struct, frozen=True, forbid_unknown_fields=True):
    """A simulated away market, and how it treats an order routed to it."""

    id: MarketId
    delay_ms: Annotated[int, Meta(ge=0, le=3_600_000)] = 0
    fill_percent: Annotated[int, Meta(ge=0, le=100)] = 100
    response: Literal["fill", "reject", "none"] = "fill"


class PriceProtections(Struct, frozen=True):
    order_price: bool = False
    market_order_spread_cents: int | None = None
    strategy_price_cents: int | None = None  # the allowance
    trade_range_cents: int | None = None
    anti_internalization: bool = False


class Settings(Struct, frozen=True):
    classes: tuple[ClassSettings, ...] = ()
    away_markets: tuple[AwayMarket, ...] = ()
    timers: TimerSettings = TimerSettings()
    seed: int = 1
    opening: Opening = "immediate"
    default_routing: Routing = "DNR"
    no_stock_agreement: tuple[str, ...] = ()  # firms that Rule 1081(ii)(J)(1) bars from stock legs
    max_quantity: int = 1_000_000
    max_price_cents: int = 9_999_999
    max_open_orders: int = 1_000_000
    finished_orders_kept: int = 20_000
    protections: PriceProtections | None = None
    holidays: bool = False  # as in stored settings that lack it; a configuration's default is true
    firms: tuple[FirmSettings, ...] = ()
    list_on_demand: bool = False
    max_series_on_demand: int = 10_000
