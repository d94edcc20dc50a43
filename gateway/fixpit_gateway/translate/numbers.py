"""Prices and quantities, to and from text, exactly. The text has already been checked to be a plain decimal."""

from typing import Final

from fixpit_core.model.prices import MARKET_CENTS, dollars, scaled
from fixpit_core.model.refusal import Refusal
from fixpit_gateway.common.cache import remember

_REMEMBERED: Final = 20_000
_cents: Final[dict[str, int]] = {}
_quantities: Final[dict[str, int]] = {}
_texts: Final[dict[int, str]] = {}


def cents_of(text: str) -> int:
    cents = _cents.get(text)
    if cents is None:
        cents = scaled(text, 2)
        if cents is None:
            raise Refusal("BAD_INCREMENT", f"{text} is not a multiple of 0.01")
        if abs(cents) >= MARKET_CENTS:
            raise Refusal("BAD_PRICE", f"{text} is far beyond the highest price")
        remember(_cents, text, cents, _REMEMBERED)
    return cents


def quantity_of(text: str) -> int:
    quantity = _quantities.get(text)
    if quantity is None:
        if not text:
            raise Refusal("MISSING_QUANTITY", "add OrderQty(38)")
        quantity = scaled(text, 0)
        if quantity is None:
            raise Refusal("BAD_QUANTITY", f"{text} is not a whole number")
        remember(_quantities, text, quantity, _REMEMBERED)
    return quantity


def price_text(cents: int) -> str:
    text = _texts.get(cents)
    if text is None:
        text = remember(_texts, cents, dollars(cents), _REMEMBERED)
    return text


def average_text(value_cents: int, quantity: int) -> str:
    """An average price, to six decimals where it needs them."""
    if not quantity:
        return "0"
    if value_cents % quantity == 0:
        return price_text(value_cents // quantity)
    millionths = (abs(value_cents) * 20_000 + quantity) // (2 * quantity)
    sign = "-" if value_cents < 0 else ""
    return f"{sign}{millionths // 1_000_000}.{str(millionths % 1_000_000).zfill(6)}"
