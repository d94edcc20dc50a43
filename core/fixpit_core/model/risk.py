"""A firm's risk limits. Snapshots and journals hold these, so they may only grow."""

from typing import Annotated

from msgspec import Meta, Struct

_WindowMs = Annotated[int, Meta(ge=1, le=3_600_000)]
_Limit = Annotated[int, Meta(ge=1, le=10**9)] | None


class QuoteRisk(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """Reaching a threshold purges the firm's quotes in a class."""

    window_ms: _WindowMs
    volume: _Limit = None
    percent: _Limit = None
    delta: _Limit = None
    vega: _Limit = None
    triggers: _Limit = None

    def __post_init__(self) -> None:
        if not (self.volume or self.percent or self.delta or self.vega):
            raise ValueError("give at least one of volume, percent, delta and vega")


class OrderRisk(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """Exceeding a limit trips the firm's kill switch."""

    window_ms: _WindowMs
    orders: _Limit = None
    contracts: _Limit = None

    def __post_init__(self) -> None:
        if not (self.orders or self.contracts):
            raise ValueError("give orders, contracts or both")


class FirmSettings(Struct, frozen=True):
    name: str
    quote_risk: QuoteRisk | None = None
    order_risk: OrderRisk | None = None
