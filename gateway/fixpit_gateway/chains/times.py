"""The time of a recorded quote."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from typing import Final
from zoneinfo import ZoneInfo

from fixpit_core.model.calendar import NS_PER_S, OPENING_BELL, moment_ns
from fixpit_core.model.refusal import Refusal
from fixpit_gateway.chains.dates import SERIAL_DAY_0, date_of, is_ambiguous, readings

_STAMP: Final = re.compile(
    r"(?:(?P<day>.*?[0-9])(?:[T ,_-]+|,? at ))??(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})"
    r"(?::(?P<second>[0-9]{2})(?:[.,](?P<part>[0-9]+))?)? ?(?P<half>[AP]M)? ?(?P<zone>[A-Z]{1,3}|[+-][0-9:]{2,5})?",
    re.IGNORECASE,
)
ZONES: Final[dict[str, tzinfo]] = {
    **dict.fromkeys(("Z", "UTC", "GMT"), UTC),
    **dict.fromkeys(("ET", "EST", "EDT"), ZoneInfo("America/New_York")),
    **dict.fromkeys(("CT", "CST", "CDT"), ZoneInfo("America/Chicago")),
    **dict.fromkeys(("PT", "PST", "PDT"), ZoneInfo("America/Los_Angeles")),
}
_SECONDS_KEPT: Final = 25_000  # a trading day's
_FIRST_NS: Final = moment_ns(date(2000, 1, 1), time())
_LAST_NS: Final = moment_ns(date(2099, 1, 1), time())


def is_time_of_day(text: str) -> bool:
    match = _STAMP.fullmatch(text)
    return match is not None and not match["day"]


class Times:
    def __init__(self, zone: tzinfo, orders: frozenset[str]) -> None:
        self._zone = zone
        self._orders = orders
        self.days: dict[str, int] = {}  # as they are written, and the first line of each
        self._seconds: dict[str, int] = {}  # those met lately

    def read(self, text: str, line: int) -> int:
        """Nanoseconds since 1970, or 0 if it is no time."""
        if text.isdecimal() and len(text) > 10:
            return self._read(text, line)
        head, _, part = text.rpartition(".")
        zone, part_ns = part.lstrip("0123456789"), 0
        if zone != part and head[-3:-2] == ":":
            text, part_ns = head + zone, int(part[: len(part) - len(zone)][:9].ljust(9, "0"))
        second_ns = self._seconds.get(text)
        if second_ns is None:
            if len(self._seconds) >= _SECONDS_KEPT:
                self._seconds.clear()
            second_ns = self._seconds[text] = self._read(text.strip(), line)
        return second_ns and second_ns + part_ns

    def _read(self, text: str, line: int) -> int:
        try:
            time_ns = self._parse(text, line) if len(text) < 80 else 0
        except (Refusal, ValueError, OverflowError):
            return 0
        return time_ns if _FIRST_NS <= time_ns < _LAST_NS else 0

    def _parse(self, text: str, line: int) -> int:
        if len(text) in (10, 13, 16, 19) and text.isdecimal():
            return int(text.ljust(19, "0"))
        if re.fullmatch(r"[0-9]{10}\.[0-9]+", text):
            return int(Decimal(text) * NS_PER_S)
        if re.fullmatch("[0-9]{14}", text):
            text = f"{text[:8]} {text[8:10]}:{text[10:12]}:{text[12:]}"
        if match := re.fullmatch(r"([0-9]{5})[.,]([0-9]*[1-9][0-9]*)", text):  # a spreadsheet's, to the millisecond
            ms = round(Decimal(f"0.{match[2]}") * 86_400_000)
            return self._at(SERIAL_DAY_0 + timedelta(int(match[1])), ms * 10**6, self._zone)
        match = _STAMP.fullmatch(text)
        if match is None:  # a day's one quote stands for the whole of it
            return moment_ns(self._day(text, line), OPENING_BELL)
        hour = int(match["hour"])
        if match["half"]:
            hour = hour % 12 + 12 * (match["half"].upper() == "PM")
        clock = time(hour, int(match["minute"]), int(match["second"] or 0))
        seconds, part_ns = clock.hour * 3600 + clock.minute * 60 + clock.second, (match["part"] or "")[:9].ljust(9, "0")
        day = self._day(match["day"] or "", line)
        return self._at(day, seconds * NS_PER_S + int(part_ns), self._zone_of(match["zone"]))

    def _day(self, text: str, line: int) -> date:
        if readings(text):
            self.days.setdefault(text, line)
        return date_of(text, frozenset(["month-first"]) if is_ambiguous(text, self._orders) else self._orders)

    def _at(self, day: date, of_day_ns: int, zone: tzinfo) -> int:
        seconds, part_ns = divmod(of_day_ns, NS_PER_S)
        return int((datetime.combine(day, time(), zone) + timedelta(seconds=seconds)).timestamp()) * NS_PER_S + part_ns

    def _zone_of(self, text: str | None) -> tzinfo:
        if not text:
            return self._zone
        if text.upper() in ZONES:
            return ZONES[text.upper()]
        digits = text[1:].replace(":", "")
        return timezone(int(f"{text[0]}1") * timedelta(hours=int(digits[:2]), minutes=int(digits[2:] or 0)))
