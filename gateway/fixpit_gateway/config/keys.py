"""The keys of the configuration file."""

from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field

from core.series import ROOT_PATTERN
from core.settings import AwayMarket, IncrementsName, Opening, TimerSettings
from core.terms import Routing
from gateway.config.setup import TOKEN_PATTERN, BotSettings, Filled, Limits, LogSettings, StorageSettings, TlsSettings
from gateway.fix.settings import Name, SessionSettings

Root = Annotated[str, Meta(pattern=rf"^{ROOT_PATTERN}\Z")]
Token = Annotated[str, Meta(pattern=TOKEN_PATTERN)]
PortNumber = Annotated[int, Meta(ge=0, le=65_535)]


class VenueKeys(Struct, forbid_unknown_fields=True):
    comp_id: Name = "PHLX"
    clock: Literal["wall", "manual"] = "wall"
    start_time: Annotated[datetime, Meta(tz=True)] = datetime(2025, 1, 2, 15, tzinfo=UTC)
    seed: Annotated[int, Meta(ge=0, le=2**62)] = 1
    opening: Opening = "immediate"
    default_routing: Routing = "DNR"
    accept_unknown: bool = False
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


class ListingKeys(Struct, forbid_unknown_fields=True):
    files: list[Filled] = []


class FileKeys(Struct, forbid_unknown_fields=True):
    venue: VenueKeys = field(default_factory=VenueKeys)
    timers: TimerSettings = TimerSettings()
    classes: list[ClassKeys] = field(default_factory=list, name="class")
    listings: ListingKeys = field(default_factory=ListingKeys)
    away_market: tuple[AwayMarket, ...] = ()
    session: tuple[SessionSettings, ...] = ()
    limits: Limits = Limits()
    storage: StorageSettings = StorageSettings()
    bots: BotSettings = BotSettings()
    log: LogSettings = LogSettings()
    tls: TlsSettings | None = None
