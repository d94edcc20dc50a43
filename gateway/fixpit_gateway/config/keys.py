"""The keys of the configuration file."""

from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field

from fixpit_core.model.risk import OrderRisk, QuoteRisk
from fixpit_core.model.series import ROOT_PATTERN
from fixpit_core.model.settings import AwayMarket, IncrementsName, MarketId, Opening, TimerSettings
from fixpit_core.model.terms import Routing
from fixpit_gateway.chains.keys import ChainKeys, RecordingKeys
from fixpit_gateway.config.setup import (
    TOKEN_PATTERN,
    BotSettings,
    Filled,
    Limits,
    LogSettings,
    StorageSettings,
    TlsSettings,
)
from fixpit_gateway.fix.session.settings import Name, SessionSettings, UnknownSessions

Root = Annotated[str, Meta(pattern=rf"^{ROOT_PATTERN}\Z")]
Token = Annotated[str, Meta(pattern=TOKEN_PATTERN)]
PortNumber = Annotated[int, Meta(ge=0, le=65_535)]


class VenueKeys(Struct, forbid_unknown_fields=True):
    comp_id: Name = "PHLX"
    clock: Literal["wall", "manual"] = "wall"
    start_time: Annotated[datetime, Meta(tz=True)] = datetime(2025, 1, 2, 15, tzinfo=UTC)
    seed: Annotated[int, Meta(ge=0, le=2**62)] = 1
    opening: Opening = "immediate"
    holidays: bool = True
    default_routing: Routing = "DNR"
    accept_unknown: bool = False
    list_on_demand: bool = False
    fsync: bool = False
    api_token: Token | None = None
    allowed_hosts: tuple[str, ...] = ()
    no_stock_agreement: tuple[Name, ...] = ()
    host: Filled = "127.0.0.1"
    fix_port: PortNumber = 9878
    http_port: PortNumber = 9879
    data_dir: Filled | None = None


class ClassKeys(Struct, forbid_unknown_fields=True):
    symbol: Root
    expiries: list[Any] = []
    strikes: list[Any] = []
    series: list[str] = []
    increments: IncrementsName = "penny"
    mini: bool = False
    specialist: Name | None = None
    market_makers: tuple[Name, ...] = ()
    odd_lot_order: tuple[Name, ...] = ()


class FileSession(SessionSettings, frozen=True, forbid_unknown_fields=True, kw_only=True):
    password_file: Filled | None = None


class FileUnknownSessions(UnknownSessions, frozen=True, forbid_unknown_fields=True, kw_only=True):
    password_file: Filled | None = None


class FirmKeys(Struct, forbid_unknown_fields=True):
    name: Name
    quote_risk: QuoteRisk | None = None
    order_risk: OrderRisk | None = None


class ListingFile(ChainKeys, frozen=True, kw_only=True):
    file: Filled


class ListingKeys(ChainKeys, frozen=True, kw_only=True):
    files: tuple[Filled | ListingFile, ...] = ()


class ProtectionKeys(Struct, forbid_unknown_fields=True):
    order_price: bool = False
    market_order_spread: Any = None
    strategy_price: Any = None
    trade_range: Any = None
    anti_internalization: bool = False


class ReplayKeys(RecordingKeys, frozen=True, kw_only=True):
    file: Filled
    away_market: MarketId | None = None
    speed: Annotated[float, Meta(ge=0.001, le=1_000_000)] = 1.0


class FileKeys(Struct, forbid_unknown_fields=True):
    venue: VenueKeys = field(default_factory=VenueKeys)
    timers: TimerSettings = TimerSettings()
    protections: ProtectionKeys = field(default_factory=ProtectionKeys)
    classes: list[ClassKeys] = field(default_factory=list, name="class")
    listings: ListingKeys = field(default_factory=ListingKeys)
    replay: ReplayKeys | None = None
    away_market: tuple[AwayMarket, ...] = ()
    firm: tuple[FirmKeys, ...] = ()
    session: tuple[FileSession, ...] = ()
    unknown_sessions: FileUnknownSessions = FileUnknownSessions()
    limits: Limits = Limits()
    storage: StorageSettings = StorageSettings()
    bots: BotSettings = BotSettings()
    log: LogSettings = LogSettings()
    tls: TlsSettings | None = None
