"""Dates, and the order of day and month in a column of them."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Final, get_args

from fixpit_core.model.calendar import NS_PER_S, date_at
from fixpit_core.model.refusal import Refusal
from fixpit_gateway.chains.keys import DateOrder

ORDERS: Final = frozenset[str](get_args(DateOrder))
SERIAL_DAY_0: Final = date(1899, 12, 30)  # of spreadsheets

_PLAIN_FORMS: Final = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%Y %b %d")
_SHORT_YEAR_FORMS: Final = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")
_WEEKDAY: Final = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.IGNORECASE)
_TIME_OF_DAY: Final = re.compile(
    r"[T ,]+[0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)? ?([AP]M)? ?([A-Z]{1,3}|[+-][0-9:]+)?$"
)
_REMARK: Final = re.compile(r" *\(([wmq]|weeklys?|monthly|quarterly|[ap]m|[0-9]+ ?(d|days|dte)?)\)$", re.IGNORECASE)
_NUMERIC: Final = re.compile(r"([0-9]{1,2})([/.-])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})")


@lru_cache(4096)
def readings(text: str) -> Mapping[str, date]:
    """The days that it could be, by order. A form that shows its own order has the one key ""."""
    text = "" if len(text) > 80 else _WEEKDAY.sub("", _TIME_OF_DAY.sub("", _REMARK.sub("", text)))
    if not text.isascii():
        return {}
    if match := _NUMERIC.fullmatch(text):
        a, b, c = int(match[1]), int(match[3]), int(match[4])
        year = c if len(match[4]) == 4 else 2000 + c
        ways = {"month-first": (year, a, b), "day-first": (year, b, a)}
        if match[2] == "-" and len(text) == 8 and len(match[4]) == 2:
            ways["year-first"] = (2000 + a, b, c)
    elif re.fullmatch("[0-9]{6}", text):
        a, b, c = int(text[:2]), int(text[2:4]), int(text[4:])
        ways = {"year-first": (2000 + a, b, c), "month-first": (2000 + c, a, b)}
    else:
        day = _plain_date(text)
        return {} if day is None else {"": day}
    found = {}
    for order, parts in ways.items():
        with suppress(ValueError):
            found[order] = date(*parts)
    return found


def _plain_date(text: str) -> date | None:
    if match := re.fullmatch(r"([0-9]{5})([.,][0-9]+)?", text):
        return SERIAL_DAY_0 + timedelta(int(match[1]))
    if re.fullmatch("[0-9]{10}([0-9]{3}){0,3}", text):  # since 1970; midnight in UTC stands for that date
        seconds = int(text[:10])
        return date_at((seconds + (0 if seconds % 86_400 else 43_200)) * NS_PER_S)
    if match := re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})(\.0+)?", text):
        text = " ".join(match.groups()[:3])
    words = re.findall("[0-9]+|[a-z]+", re.sub(r"(?<=[0-9])(st|nd|rd|th)\b", "", text.lower()).replace("sept ", "sep "))
    if len(words) != 3 or re.search(r"[^\w ,./'-]", text):
        return None
    forms: tuple[str, ...] = _PLAIN_FORMS
    if len(words[2]) == 2 and not (words[0].isdigit() and len(words[0]) == 4):
        words[2], forms = f"20{words[2]}", _SHORT_YEAR_FORMS
    for form in forms:
        with suppress(ValueError):
            return datetime.strptime(" ".join(words), form).date()
    return None


def orders_that_fit(texts: Iterable[str]) -> frozenset[str]:
    """Those in which every one of these is a date."""
    orders = ORDERS
    for found in map(readings, texts):
        if found and "" not in found:
            orders = orders.intersection(found)
    return orders


def is_ambiguous(text: str, orders: frozenset[str] = ORDERS) -> bool:
    found = readings(text)
    return len({day for order, day in found.items() if order in orders or not orders & found.keys()}) > 1


def date_of(text: str, orders: frozenset[str] = ORDERS, advice: str = "write it as YYYY-MM-DD") -> date:
    """`orders` decides only where the text does not. Raises Refusal."""
    found = readings(text)
    if not found:
        raise Refusal("BAD_DATE", f"{text[:60]} is not a date; write it as YYYY-MM-DD")
    if is_ambiguous(text, orders):
        choice = "the day or the month" if "year-first" not in found else "the year first or last, or the month"
        raise Refusal("BAD_DATE", f"{text} could have {choice} first; {advice}")
    day = next((day for order, day in found.items() if order in orders), next(iter(found.values())))
    if not 2000 <= day.year <= 2099:
        raise Refusal("BAD_DATE", f"{text} is outside the years 2000 to 2099, which an OSI symbol can name")
    return day


def expiry_of(text: str) -> date:
    """A date on its own, as in a key, where a small number is more likely a slip than a spreadsheet's date."""
    if re.fullmatch("[0-9.,]{1,7}", text) and not _NUMERIC.fullmatch(text):
        raise Refusal("BAD_DATE", f"{text} is not a date; write it as YYYY-MM-DD")
    return date_of(text)
