"""A configuration once it has been read and checked."""

from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from fixpit_core.model.settings import Settings
from fixpit_gateway.chains.recording import Recording
from fixpit_gateway.fix.session.settings import Positive, SessionLimits, SessionSettings, UnknownSessions

FILLED_PATTERN = r"^[^\x00-\x1f]+\Z"
TOKEN_PATTERN = r"^[!-~]([ -~]*[!-~])?\Z"  # what every client can put in a header
Filled = Annotated[str, Meta(pattern=FILLED_PATTERN)]


class ReplaySetup(Struct, frozen=True):
    digest: str
    market: str
    rows: int
    first_ns: int  # 0 if the rows have no times
    last_ns: int
    out_of_order: int

    def has_rows_of(self, other: "ReplaySetup") -> bool:
        """Whether a position in the one is the same position in the other."""
        return replace(self, market=other.market) == other


class Setup(Struct, frozen=True):
    """What decides how commands turn out. A snapshot holds it, so that its journal is replayed as it was written."""

    comp_id: str
    clock: Literal["wall", "manual"]
    start_ns: int
    accept_unknown: bool
    settings: Settings
    sessions: tuple[SessionSettings, ...]
    unknown_sessions: UnknownSessions = UnknownSessions()
    replay: ReplaySetup | None = None

    @property
    def timekeeping(self) -> str:
        return f"{self.clock}{', following a replay' if self.replay is not None and self.replay.first_ns else ''}"

    def first_ns(self, wall_ns: int) -> int:
        """Market time at a first start or a reset."""
        return wall_ns if self.timekeeping == "wall" else self.start_ns

    def without_secrets(self) -> "Setup":
        sessions = tuple(replace(session, password=None) for session in self.sessions)
        return replace(self, sessions=sessions, unknown_sessions=replace(self.unknown_sessions, password=None))


class Limits(SessionLimits, frozen=True, forbid_unknown_fields=True):
    max_quantity: Annotated[int, Meta(ge=1, le=10**9)] = 1_000_000
    max_price: Annotated[int, Meta(ge=1, le=10**8)] = 100_000
    max_open_orders: Positive = 1_000_000
    max_series_on_demand: Annotated[int, Meta(ge=1, le=10**6)] = 10_000
    max_http_body_bytes: Positive = 2**23
    finished_orders_kept: Annotated[int, Meta(ge=100, le=10**9)] = 20_000


class StorageSettings(Struct, frozen=True, forbid_unknown_fields=True):
    keep_days: Annotated[int, Meta(ge=0, le=10_000)] = 5
    snapshot_every: Annotated[int, Meta(ge=10, le=10**12)] = 300_000


class TlsSettings(Struct, frozen=True, forbid_unknown_fields=True):
    certificate: Filled
    key: Filled | None = None
    client_ca: Filled | None = None


class BotSettings(Struct, frozen=True, forbid_unknown_fields=True):
    enabled: bool = False
    tick_ms: Annotated[int, Meta(ge=10, le=60_000)] = 250
    volatility_percent: Annotated[int, Meta(ge=1, le=500)] = 30
    orders_per_minute: Annotated[int, Meta(ge=0, le=60_000)] = 60
    crosses_per_hour: Annotated[int, Meta(ge=0, le=3600)] = 60


class LogSettings(Struct, frozen=True, forbid_unknown_fields=True):
    format: Literal["text", "json"] = "text"
    level: Literal["info", "warning", "error"] = "info"


class FileRead(Struct, frozen=True):
    """What was made of a chain."""

    name: str
    symbols: list[str]
    how: list[str]  # a summary, and then the details
    warnings: list[str]


class Replay(Struct, frozen=True):
    name: str
    recording: Recording
    speed: float


class Config(Struct, frozen=True):
    setup: Setup
    limits: Limits
    storage: StorageSettings
    bots: BotSettings
    log: LogSettings
    tls: TlsSettings | None
    fsync: bool
    api_token: str | None
    allowed_hosts: tuple[str, ...]
    host: str
    fix_port: int
    http_port: int
    data_dir: str
    files: tuple[FileRead, ...] = ()
    replay: Replay | None = None
