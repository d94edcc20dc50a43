"""The keys that settle what a file leaves open."""

import datetime
from typing import Annotated, Literal

from msgspec import Meta, Struct

from fixpit_client.describe import printable
from fixpit_core.model.series import ROOT_PATTERN

DateOrder = Literal["month-first", "day-first", "year-first"]


class ChainError(Exception):
    """Its text names the line and the cause, but not the file."""

    def __init__(self, text: str) -> None:
        super().__init__(printable(text))


class ChainKeys(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    columns: dict[str, str | int] = {}  # a header or a number from 1; "" for none
    root: Annotated[str, Meta(pattern=rf"^{ROOT_PATTERN}\Z")] | None = None
    expiry: datetime.date | None = None
    date_order: DateOrder | None = None
    decimal_mark: Literal["point", "comma"] | None = None
    strike_unit: Literal["dollars", "thousandths"] | None = None
    call_is: Literal[0, 1] | None = None


class RecordingKeys(ChainKeys, frozen=True, kw_only=True):
    time_zone: str | None = None  # then the time's header may name one, and otherwise it is New York's
    date: datetime.date | None = None
    default_size: Annotated[int, Meta(ge=1, le=10**9)] = 100
