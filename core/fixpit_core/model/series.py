"""An option series and its OSI symbol."""

import re
from datetime import date
from typing import Final, NamedTuple

from fixpit_core.model.refusal import Refusal

ROOT_PATTERN: Final = "[A-Z][A-Z0-9]{0,5}"
MAX_STRIKE_MILLS: Final = 99_999_999
_OSI: Final = re.compile(f"({ROOT_PATTERN}) *([0-9]{{2}})([0-9]{{2}})([0-9]{{2}})([CP])([0-9]{{8}})")


class Series(NamedTuple):
    root: str
    expiry: date
    right: str  # "C" or "P"
    strike_mills: int

    @property
    def symbol(self) -> str:
        """The unpadded OSI symbol."""
        day = self.expiry
        return f"{self.root}{day.year % 100:02d}{day.month:02d}{day.day:02d}{self.right}{self.strike_mills:08d}"

    @property
    def strike(self) -> str:
        return strike_text(self.strike_mills)


def strike_text(mills: int) -> str:
    return f"{mills // 1000}.{mills % 1000:03d}".rstrip("0").rstrip(".")


def is_osi(text: str) -> bool:
    return _OSI.fullmatch(text) is not None


def parse_osi(text: str) -> Series:
    """The series that a padded or unpadded OSI symbol names."""
    match = _OSI.fullmatch(text)
    if match is None:
        raise Refusal("UNKNOWN_SERIES", f"{text} is not an OSI symbol such as XYZ301220C00100000")
    root, year, month, day, right, strike = match.groups()
    try:
        return Series(root, date(2000 + int(year), int(month), int(day)), right, int(strike))
    except ValueError:
        raise Refusal("UNKNOWN_SERIES", f"{year}{month}{day} in {text} is not a date in the form YYMMDD") from None
