"""Prices and quantities, to and from text, exactly. The text has already been checked to be a plain decimal."""

from typing import Final

from core.prices import MARKET_CENTS, dollars
from core.refusal import Refusal

_REMEMBERED: Final = 20_000
_cents: Final[dict[str, int]] = {}
_quantities: Final[dict[str, int]] = {}
_texts: Final[dict[int, str]] = {}


def scaled(text: str, places: int) -> int | None:
    """The number times 10**places, or None if that is not whole."""
    whole, _, part = text.lstrip("-").partition(".")
    part = part.rstrip("0")
    if len(part) > places:
        return None
    size = int("0" + whole + part.ljust(places, "0"))
    return -size if text[0] == "-" else size


def cents_of(text: str) -> int:
    cents = _cents.get(text)
    if cents is None:
        cents = scaled(text, 2)
        if cents is None:
            raise Refusal("BAD_INCREMENT", f"{text} is not a multiple of 0.01")
        if abs(cents) >= MARKET_CENTS:
            raise Refusal("BAD_PRICE", f"{text} is far beyond the highest price")
        if len(_cents) >= _REMEMBERED:
            _cents.clear()
        _cents[text] = cents
    return cents


def quantity_of(text: str) -> int:
    quantity = _quantities.get(text)
    if quantity is None:
        if not text:
            raise Refusal("MISSING_QUANTITY", "add OrderQty(38)")
        quantity = scaled(text, 0)
        if quantity is None:
            raise Refusal("BAD_QUANTITY", f"{text} is not a whole number")
        if len(_quantities) >= _REMEMBERED:
            _quantities.clear()
        _quantities[text] = quantity
    return quantity


def price_text(cents: int) -> str:
    text = _texts.get(cents)
    if text is None:
        if len(_texts) >= _REMEMBERED:
            _texts.clear()
        text = _texts[cents] = dollars(cents)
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
