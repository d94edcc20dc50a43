"""Times of day that are written as plain numbers. From 08:00 to 22:00, a number's size shows how."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Final, NamedTuple

NUMBER: Final = re.compile(r"[0-9]{1,9}([.,][0-9]+)?")


class ClockForm(NamedTuple):
    name: str
    least: float
    most: float
    seconds_of: Callable[[Decimal], Decimal]

    def clock(self, cell: str) -> str:
        """As HH:MM:SS with decimals. What is no number comes back as it is."""
        if NUMBER.fullmatch(cell := cell.strip()) is None:
            return cell
        seconds, part_ns = divmod(int(self.seconds_of(_number(cell)) * 10**9), 10**9)
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{part_ns:09}"


def _number(cell: str) -> Decimal:
    return Decimal(cell.replace(",", "."))


def _packed(hhmmss: Decimal) -> Decimal:
    hours, minutes, seconds = hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100
    return 3600 * hours + 60 * minutes + seconds if minutes < 60 and seconds < 60 else _NO_TIME


_NO_TIME: Final = Decimal(99 * 3600)
MILLISECONDS: Final = ClockForm("milliseconds since midnight", 28.8e6, 79.2e6, lambda number: number / 1000)
SECONDS: Final = ClockForm("seconds since midnight", 28_800, 70_000, lambda number: number)
_PADDED: Final = ClockForm("HHMMSS", 80_000, 220_000, _packed)
_FORMS: Final = (
    ClockForm("fractions of a day", 1 / 3, 0.92, lambda number: round(number * 86_400, 3)),
    ClockForm("HHMM", 800, 2200, lambda number: _packed(100 * number)),
    SECONDS,
    _PADDED,
    MILLISECONDS,
    ClockForm("HHMMSSmmm", 80e6, 220e6, lambda number: _packed(number / 1000)),
)


def clock_form(cells: list[str]) -> ClockForm | None:
    """Of a column's first numbers, if they fit one form."""
    if any(re.match(r"0[0-9]{5}\b", cell) for cell in cells):
        return _PADDED
    numbers = [_number(cell) for cell in cells]
    form = next((form for form in _FORMS if form.least <= min(numbers) < form.most), None)
    return form if form is not None and all(form.seconds_of(number) < 86_400 for number in numbers) else None
