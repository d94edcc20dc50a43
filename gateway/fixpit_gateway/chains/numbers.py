"""Strikes, prices and sizes, with either decimal mark."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Final

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.series import MAX_STRIKE_MILLS

_PLAIN: Final = re.compile(r"[+-]?([0-9]{1,20}(\.[0-9]{0,20})?|\.[0-9]{1,20})([eE][+-]?[0-9]{1,2})?")
_GROUPED: Final = {
    "point": re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?"),
    "comma": re.compile(r"[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?"),
}
_SPACED: Final = re.compile(r"[0-9]{1,3}([ '\u2019\xa0\u202f][0-9]{3})+([.,][0-9]+)?")
_EITHER: Final = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_CURRENCY: Final = re.compile(r"^(US\$|USD|\$)\s*|\s*(USD|\$)$")
_FLOAT_NOISE: Final = Decimal("1e-6")


def mark_shown(text: str) -> str | None:
    """The decimal mark, if this number can have only one."""
    text = _CURRENCY.sub("", text)
    match = re.fullmatch(r"[0-9.,]*([.,])[0-9]+", text)
    if match is None or _EITHER.fullmatch(text) or text.count(match[1]) > 1:
        return None
    return "point" if match[1] == "." else "comma"


def number_of(text: str, mark: str | None = None) -> Decimal | None:
    """`mark` decides only where the text does not. With none, a comma before three digits is no number."""
    text = _CURRENCY.sub("", text)
    if _SPACED.fullmatch(text):
        text = re.sub("[^0-9.,]", "", text)
    if _EITHER.fullmatch(text):
        if mark is None and "," in text:
            return None
        if ("," in text) != (mark == "comma"):
            text = text[:-4] + text[-3:]
    elif _GROUPED["point"].fullmatch(text):
        text = text.replace(",", "")
    elif _GROUPED["comma"].fullmatch(text):
        text = text.replace(".", "")
    text = text.replace(",", ".")
    return Decimal(text) if _PLAIN.fullmatch(text) else None


@lru_cache(4096)
def strike_mills_in(text: str, mark: str | None, mills_a_unit: int, points_in_doubt: bool, advice: str) -> int:
    """Raises Refusal."""
    plain = _CURRENCY.sub("", text)
    if (
        mark is None
        and _EITHER.fullmatch(plain)
        and ("," in plain or (points_in_doubt and text == plain and len(plain) < 7))
    ):
        which = "comma" if "," in plain else "point"
        raise Refusal("BAD_STRIKE", f"the {which} in {text} could mark thousands or decimals; {advice}")
    # No strike is 102,500 or more, so that one is in thousandths whichever its mark.
    number = number_of(text, None if len(plain) == 7 and "." in plain and mills_a_unit > 1 else mark)
    exact = Decimal(0) if number is None else number * mills_a_unit
    mills = round(exact)
    if abs(exact - mills) > _FLOAT_NOISE or not 0 < mills <= MAX_STRIKE_MILLS:
        raise Refusal("BAD_STRIKE", f"{text[:60]} is not a strike from 0.001 to 99999.999")
    return mills


def strike_mills_of(text: str) -> int:
    """A strike on its own, in dollars. Raises Refusal."""
    return strike_mills_in(text, None, 1000, False, "write 1250 or 1.25")


def is_in_billionths(price: str) -> bool:
    """No price is ten million dollars, but Databento counts in billionths."""
    return price.isdecimal() and len(price.lstrip("0")) > 7
