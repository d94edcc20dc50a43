"""Prices, sides and times as the API writes and reads them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from typing import Annotated, Literal

from msgspec import Meta

from fixpit_core.model.prices import BUY, SELL, dollars, fine_dollars, is_market, scaled
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.settings import Settings

Price = Annotated[str, Meta(description="Dollars, as a string.", examples=["1.25"])]
Size = Annotated[int, Meta(ge=0, le=10**9)]
Side = Literal["buy", "sell"]
Identifier = Annotated[str, Meta(pattern=r"^[ -~]{1,128}\Z")]

SIDE_OF: dict[Side, int] = {"buy": BUY, "sell": SELL}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def bad_field(field: str, advice: str) -> Refusal:
    return Refusal("BAD_REQUEST", f"{field}: {advice}")


@contextmanager
def naming(**field_of: str) -> Iterator[None]:
    """The rules know nothing of JSON, so put the field's name into a refusal with one of these codes."""
    try:
        yield
    except Refusal as refusal:
        if refusal.code not in field_of:
            raise
        raise Refusal(refusal.code, f"{field_of[refusal.code]}: {refusal.advice}") from None


def net_cents(settings: Settings, field: str, text: str) -> int:
    cents = scaled(text, 2) if re.fullmatch(r"-?([0-9]{1,12}(\.[0-9]{0,20})?|\.[0-9]{1,20})", text) else None
    if cents is None:
        raise bad_field(field, f"'{text[:40]}' is not a price in whole pennies, such as \"1.25\"")
    if abs(cents) > settings.max_price_cents:
        raise bad_field(field, f"{text} is beyond the highest price, {dollars(settings.max_price_cents)}")
    return cents


def price_cents(settings: Settings, field: str, text: str) -> int:
    cents = net_cents(settings, field, text)
    if cents <= 0:
        raise bad_field(field, f"{text} is not above zero")
    return cents


def price(cents: int | None, ticks_per_cent: int = 1) -> str | None:
    return None if cents is None or is_market(cents) else fine_dollars(cents, ticks_per_cent)


def side_word(side: int) -> Side:
    return "buy" if side == BUY else "sell"


def moment(time_ns: int) -> datetime:
    return _EPOCH + timedelta(microseconds=time_ns // 1000)


def number_in_path(name: str, text: str) -> int:
    if re.fullmatch("[0-9]{1,18}", text) is None:
        raise Refusal(f"UNKNOWN_{name.upper()}", f"{text[:40]} is not the number of any {name}")
    return int(text)
