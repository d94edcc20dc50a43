"""Reading one line of a scenario, a word at a time."""

import datetime
import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from difflib import get_close_matches

Top = tuple[str | None, int, str | None, int]  # bid, its size, ask, its size

_PRICE = r"-?\$?(?:[0-9]{1,9}(?:\.[0-9]{0,9})?|\.[0-9]{1,9})"
# What word processors and filings put for a hyphen and an x.
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2011": "-", "\u00d7": "x", "\u200b": None})


class MistakeError(Exception):
    """A line cannot be played as written. Its text gives the cause, but not the place."""


class Words:
    """Keywords match in either case. Names keep theirs."""

    def __init__(self, line: str) -> None:
        self._line = line
        self._left = list(re.finditer(r"[@,=]|[^\s@,=]+", line))

    def __bool__(self) -> bool:
        return bool(self._left)

    def peek(self, ahead: int = 0) -> str:
        return self._left[ahead][0].translate(_TYPOGRAPHY).lower() if ahead < len(self._left) else ""

    def take(self, what: str) -> str:
        if not self._left or self.peek() in ("@", ",", "="):
            raise self.wanted(what)
        return self._left.pop(0)[0].translate(_TYPOGRAPHY)

    def skip(self, word: str) -> bool:
        found = self.peek() == word
        if found:
            self._left.pop(0)
        return found

    def need(self, word: str) -> None:
        if not self.skip(word):
            raise self.wanted(f"'{word}'")

    def one_of(self, choices: Collection[str], what: str = "") -> str:
        if self.peek() not in choices:
            raise self.wanted(what or f"one of {', '.join(choices)}", choices)
        return self.take("").lower()

    def rest(self, what: str) -> str:
        """All that is left, exactly as written."""
        if not self._left:
            raise self.wanted(what)
        start, self._left = self._left[0].start(), []
        return self._line[start:]

    def items(self) -> Iterator[None]:
        """Yield once for each item of a list with commas, and not at all for `none`."""
        if not self.skip("none"):
            yield
            while self.skip(","):
                yield

    def number(self, what: str = "a quantity") -> int:
        return int(self._matching("[0-9]{1,12}", f"{what}, as a whole number")[0])

    def price(self) -> str:
        return plain(self._matching(_PRICE, "a price such as 1.10")[0].replace("$", ""))

    def at_price(self) -> str:
        self.need("@")
        return self.price()

    def date(self) -> datetime.date:
        try:
            day = datetime.date.fromisoformat(self.peek())
        except ValueError:
            raise self.wanted("a date such as 2030-12-20") from None
        self._left.pop(0)
        return day

    def two_sides(self) -> Top:
        return (*self._one_side(), *self._one_side())

    def end(self) -> None:
        if self._left:
            raise self.wanted("the end of the line")

    def wanted(self, what: str, choices: Collection[str] = ()) -> MistakeError:
        if not self._left:
            return MistakeError(f"expected {what}, but the line ends")
        near = get_close_matches(self.peek(), list(choices), 1)
        hint = f"; did you mean '{near[0]}'?" if near else ""
        return MistakeError(f"expected {what}, not '{self._left[0][0][:60]}'{hint}")

    def _one_side(self) -> tuple[str | None, int]:
        if self.skip("-"):
            return None, 0
        found = self._matching(f"({_PRICE})x([0-9]{{1,12}})", "a price and size such as 1.10x20, or - for none")
        return plain(found[1].replace("$", "")), int(found[2])

    def _matching(self, pattern: str, what: str) -> re.Match[str]:
        digits = re.match(r"[^\s,]*[0-9],[0-9][^\s]*", self._line[self._left[0].start() :]) if self._left else None
        if digits:
            raise MistakeError(f"'{digits[0][:60]}' has a comma between digits; write 1000 or 1.10, and ', ' in a list")
        found = re.fullmatch(pattern, self.peek())
        if found is None:
            raise self.wanted(what)
        self._left.pop(0)
        return found


def plain(price: str | Decimal) -> str:
    """One spelling for each value, so that prices compare as text: at least two decimals, and no more than needed."""
    whole, _, decimals = format(Decimal(price) + 0, "f").partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"
