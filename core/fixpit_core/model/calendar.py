"""New York dates and trading hours. Nothing here reads a clock."""

from datetime import date, datetime, time, timedelta
from typing import Final
from zoneinfo import ZoneInfo

from fixpit_core.model.holidays import FRIDAY, closes_early, first_from, is_holiday

NS_PER_MS: Final = 1_000_000
NS_PER_S: Final = 1_000_000_000
MIDNIGHT: Final = time(0)
OPENING_BELL: Final = time(9, 30)
CLOSING_BELL: Final = time(16)
ONE_DAY: Final = timedelta(days=1)

_NEW_YORK: Final = ZoneInfo("America/New_York")
_EARLY_BELL: Final = time(13)


def date_at(now_ns: int) -> date:
    return datetime.fromtimestamp(now_ns // NS_PER_S, _NEW_YORK).date()


def moment_ns(day: date, clock: time) -> int:
    return int(datetime.combine(day, clock, _NEW_YORK).timestamp()) * NS_PER_S


class Calendar:
    """The trading days. Without holidays, they are all the weekdays, and each is whole."""

    def __init__(self, holidays: bool) -> None:
        self._holidays = holidays

    def trades_on(self, day: date) -> bool:
        return day.weekday() <= FRIDAY and not (self._holidays and is_holiday(day))

    def trading_day_from(self, day: date, step: timedelta = ONE_DAY) -> date:
        while not self.trades_on(day):
            day += step
        return day

    def closing_bell(self, day: date) -> time:
        return _EARLY_BELL if self._holidays and closes_early(day) else CLOSING_BELL

    def close_ns(self, day: date) -> int:
        return moment_ns(day, self.closing_bell(day))

    def relative_expiry(self, form: str, today: date) -> date:
        """One that falls on a holiday moves to the trading day before, unless that would put it in the past."""
        day = _nominal_expiry(form, today)
        earlier = self.trading_day_from(day, -ONE_DAY)
        return self.trading_day_from(day) if earlier < today <= day else earlier


def _nominal_expiry(form: str, today: date) -> date:
    """`+Nd` is N days on; `+Nw` the Nth Friday from today; `+Nm` the third Friday, N months on."""
    count, unit = int(form[1:-1]), form[-1]
    if unit == "d":
        return Calendar(holidays=False).trading_day_from(today + count * ONE_DAY)
    if unit == "w":
        return first_from(today + ONE_DAY, FRIDAY) + 7 * (count - 1) * ONE_DAY
    years, month = divmod(today.month - 1 + count, 12)
    return first_from(date(today.year + years, month + 1, 15), FRIDAY)
