"""NYSE's holidays (its Rule 7.2) and 13:00 closes, by rule.

They are written here and not taken from a library, whose answers change with its version: a journal must replay the
same on every install.
"""

from datetime import date, timedelta
from functools import lru_cache
from typing import Final

MONDAY: Final = 0
THURSDAY: Final = 3
FRIDAY: Final = 4

_SATURDAY: Final = 5
_FIRST_JUNETEENTH: Final = 2022
_UNPLANNED: Final = frozenset(
    date.fromisoformat(day)
    for days in (
        "2001-09-11 2001-09-12 2001-09-13 2001-09-14",
        "2012-10-29 2012-10-30",  # Hurricane Sandy
        "2004-06-11 2007-01-02 2018-12-05 2025-01-09",  # days of mourning
    )
    for day in days.split()
)


def is_holiday(day: date) -> bool:
    return day in _holidays(day.year) or day in _UNPLANNED


def closes_early(day: date) -> bool:
    eve = (day.month, day.day) in ((7, 3), (12, 24)) and day.weekday() < FRIDAY
    return eve or day - _thanksgiving(day.year) == timedelta(days=1)


def first_from(day: date, weekday: int) -> date:
    """The first such day of the week on or after `day`."""
    return day + timedelta(days=(weekday - day.weekday()) % 7)


@lru_cache(maxsize=128)
def _holidays(year: int) -> frozenset[date]:
    new_year = date(year, 1, 1)
    days = {
        new_year if new_year.weekday() == _SATURDAY else _observed(new_year),  # the year's last Friday stays open
        first_from(date(year, 1, 15), MONDAY),  # Martin Luther King, Jr. Day
        first_from(date(year, 2, 15), MONDAY),  # Washington's Birthday
        _easter(year) - timedelta(days=2),
        first_from(date(year, 5, 25), MONDAY),  # Memorial Day
        _observed(date(year, 7, 4)),
        first_from(date(year, 9, 1), MONDAY),  # Labor Day
        _thanksgiving(year),
        _observed(date(year, 12, 25)),
    }
    if year >= _FIRST_JUNETEENTH:
        days.add(_observed(date(year, 6, 19)))
    return frozenset(days)


def _observed(day: date) -> date:
    if day.weekday() == _SATURDAY:
        return day - timedelta(days=1)
    return day if day.weekday() < _SATURDAY else first_from(day, MONDAY)


def _thanksgiving(year: int) -> date:
    return first_from(date(year, 11, 22), THURSDAY)


def _easter(year: int) -> date:
    """The Sunday after the Gregorian calendar's paschal full moon."""
    century, golden = year // 100, year % 19
    days = (19 * golden + 15 + century - century // 4 - (8 * century + 13) // 25) % 30
    if days == 29 or (days == 28 and golden > 10):
        days -= 1
    return first_from(date(year, 3, 22) + timedelta(days=days), _SATURDAY + 1)
