"""Sides, prices in cents, and price increments.

A side is a sign, so `side * cents` grows as interest gets more aggressive. Every rule compares prices that way,
and so is written once for buyers and sellers.
"""

from typing import Final

BUY: Final = 1
SELL: Final = -1
SIDES: Final = (BUY, SELL)

# A market order is a limit order at `side * MARKET_CENTS`, beyond any price that is accepted.
MARKET_CENTS: Final = 10**12

_INCREMENT_CHANGES_AT_CENTS: Final = 300


def signed(side: int, amount: int) -> int:
    """`side * amount`, for the paths that every order takes: compiled, a product with a negative number is slow."""
    return amount if side > 0 else -amount


def reaches(side: int, cents: int, other_cents: int) -> bool:
    """Whether interest on `side` at `cents` is at or through `other_cents`."""
    return cents >= other_cents if side > 0 else cents <= other_cents


def through(side: int, cents: int, other_cents: int) -> bool:
    """Whether interest on `side` at `cents` is strictly through `other_cents`."""
    return cents > other_cents if side > 0 else cents < other_cents


def capped(side: int, cents: int, cap_cents: int | None) -> int:
    """`cents`, held back to `cap_cents` if it would go through it."""
    return cap_cents if cap_cents is not None and through(side, cents, cap_cents) else cents


def is_market(cents: int) -> bool:
    return cents == MARKET_CENTS or cents == -MARKET_CENTS


def dollars(cents: int) -> str:
    whole, part = divmod(abs(cents), 100)
    return f"{'-' if cents < 0 else ''}{whole}.{part:02d}"


def fine_dollars(ticks: int, ticks_per_cent: int) -> str:
    """To six decimals, where two are not enough."""
    if ticks % ticks_per_cent == 0:
        return dollars(ticks // ticks_per_cent)
    whole, part = divmod((abs(ticks) * 20_000 + ticks_per_cent) // (2 * ticks_per_cent), 1_000_000)
    return f"{'-' if ticks < 0 else ''}{whole}.{part // 10_000:02d}" + f"{part % 10_000:04d}".rstrip("0")


def scaled(text: str, places: int) -> int | None:
    """A plain decimal times 10**places, or None if that is not whole."""
    whole, _, part = text.lstrip("-").partition(".")
    part = part.rstrip("0")
    if len(part) > places:
        return None
    size = int("0" + whole + part.ljust(places, "0"))
    return -size if text[0] == "-" else size


def side_name(side: int) -> str:
    return "buy" if side == BUY else "sell"


class Increments:
    """A class's minimum price variation (MPV): one step below 3.00, another from there up."""

    __slots__ = ("high_cents", "low_cents")

    def __init__(self, low_cents: int, high_cents: int) -> None:
        self.low_cents = low_cents
        self.high_cents = high_cents

    def step(self, cents: int) -> int:
        return self.low_cents if cents < _INCREMENT_CHANGES_AT_CENTS else self.high_cents

    def round_up(self, cents: int) -> int:
        return cents + -cents % self.step(cents)

    def round_down(self, cents: int) -> int:
        return cents - cents % self.step(cents)

    def behind(self, side: int, cents: int) -> int:
        """The nearest valid price that is less aggressive than `cents`; 0 when a bid has none."""
        return self.round_down(cents - 1) if side == BUY else self.round_up(cents + 1)


INCREMENTS: Final = {"penny": Increments(1, 5), "standard": Increments(5, 10), "all-penny": Increments(1, 1)}
