"""What a session is set up with, and the limits on all of them."""

from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import asdict

NAME_PATTERN = r"^[!-9;-~][ -9;-~]{0,63}\Z"  # printable ASCII; a colon marks owners that are not sessions
Name = Annotated[str, Meta(pattern=NAME_PATTERN)]
Positive = Annotated[int, Meta(ge=1, le=10**12)]
Dialect = Literal["phlx", "standard", "nasdaq"]


class SessionKeys(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    firm: Name | None = None
    password: str | None = None
    dialect: Dialect = "phlx"
    strict: bool = False
    reset_on_logon: bool = False
    fresh_start: bool = False
    cancel_on_disconnect: bool = False
    notices: bool = True
    floor_broker: bool = False
    drop_copy: bool = False
    max_messages_per_second: Annotated[int, Meta(ge=0, le=10**9)] = 0
    pending_states: bool = False
    omit_tags: tuple[Annotated[int, Meta(ge=1, le=10**9)], ...] = ()
    reset_daily: bool = False


class SessionSettings(SessionKeys, frozen=True, forbid_unknown_fields=True):
    comp_id: Name


class UnknownSessions(SessionKeys, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """For whoever `accept_unknown` lets in."""

    dialect: Dialect = "standard"
    fresh_start: bool = True

    def given_to(self, comp_id: str) -> SessionSettings:
        return SessionSettings(comp_id, **asdict(self))


class SessionLimits(Struct, frozen=True, forbid_unknown_fields=True):
    max_message_bytes: Annotated[int, Meta(ge=256, le=2**26)] = 2**20
    max_group_entries: Positive = 5000
    logon_timeout_ms: Positive = 10_000
    max_pending_connections: Positive = 512
    max_unknown_sessions: Positive = 1000
    max_gap_messages: Positive = 10_000
    max_gap_bytes: Positive = 2**24
    max_output_bytes: Positive = 2**26
    max_subscriptions: Positive = 100_000
