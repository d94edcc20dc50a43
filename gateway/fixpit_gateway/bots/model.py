"""What things are worth. Each value follows from the seed and the time alone, so the bots have no state to save."""

from hashlib import blake2b
from math import erf, exp, log, sqrt

from fixpit_core.model.calendar import CLOSING_BELL, NS_PER_S, moment_ns
from fixpit_core.model.series import Series

_YEAR_S = 365 * 86_400
_SHORTEST_LIFE_S = 3600
_OCTAVES = range(2, 15)


def _noise(key: str, step: int) -> float:
    digest = blake2b(f"{key} {step}".encode(), digest_size=4).digest()
    return int.from_bytes(digest) / 2**31 - 1


def drift(key: str, now_ns: int, volatility: float) -> float:
    """A factor near 1 that wanders like a random walk: smooth noise at each scale from seconds to hours."""
    total = 0.0
    for octave in _OCTAVES:
        step, part = divmod(now_ns, NS_PER_S << octave)
        weight = part / (NS_PER_S << octave)
        total += sqrt(2**octave) * (
            (1 - weight) * _noise(f"{key} {octave}", step) + weight * _noise(f"{key} {octave}", step + 1)
        )
    return exp(total * volatility / sqrt(_YEAR_S))


def black_scholes_cents(series: Series, stock_cents: float, volatility: float, now_ns: int) -> float:
    """With no interest and no dividend."""
    years = max((moment_ns(series.expiry, CLOSING_BELL) - now_ns) / NS_PER_S, _SHORTEST_LIFE_S) / _YEAR_S
    strike_cents, deviation = series.strike_mills / 10, volatility * sqrt(years)
    d1 = log(stock_cents / strike_cents) / deviation + deviation / 2
    call = stock_cents * _normal(d1) - strike_cents * _normal(d1 - deviation)
    return max(0.0, call if series.right == "C" else call - stock_cents + strike_cents)


def _normal(x: float) -> float:
    return (1 + erf(x / sqrt(2))) / 2
