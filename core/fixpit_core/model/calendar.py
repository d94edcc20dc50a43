"""New York dates and trading hours. Nothing here reads a clock."""

from datetime import date, datetime, time, timedelta
from typing import Final
from zoneinfo import ZoneInfo

NS_PER_MS: Final = 1_000_000
NS_PER_S: Final = 1_000_000_000
MIDNIGHT: Final = time(0)
OPENING_BELL: Final = time(9, 30)
CLOSING_BELL: Final = time(16)
ONE_DAY: Final = timedelta(days=1)

_NEW_YORK: Final = ZoneInfo("America/New_York")
_FRIDAY: Final = 4


def date_at(now_ns: int) -> date:
    return datetime.fromtimestamp(now_ns // NS_PER_S, _NEW_YORK).date()


def moment_ns(day: date, clock: time) -> int:
    return int(datetime.combine(day, clock, _NEW_YORK).timestamp()) * NS_PER_S


def weekday_from(day: date) -> date:
    """`day`, or the Monday after it if it falls on a weekend."""
    while day.weekday() > _FRIDAY:
        day += ONE_DAY
    return day


def relative_expiry(form: str, today: date) -> date:
    """`+Nd` is N days on; `+Nw` the Nth Friday from today; `+Nm` the third Friday, N months on."""
    count, unit = int(form[1:-1]), form[-1]
    if unit == "d":
        return weekday_from(today + count * ONE_DAY)
    if unit == "w":
        return _friday_from(today + ONE_DAY) + 7 * (count - 1) * ONE_DAY
    years, month = divmod(today.month - 1 + count, 12)
    return _friday_from(date(today.year + years, month + 1, 15))


def _friday_from(day: date) -> date:
    return day + (_FRIDAY - day.weekday()) % 7 * ONE_DAY
