"""Series and strategies: how a user writes them, and the FIX fields that they stand for."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import cast

from fixpit_client.message import Pairs, to_pairs
from fixpit_client.spelling import one_of
from fixpit_client.vocabulary import OSI, SIDES, Leg, Side

Instrument = str | Sequence[Leg]
_LEG = re.compile("([BS])([0-9]{1,9})-(.+)")
_LEGS = "[Leg(first, 'buy'), Leg(second, 'sell')]"


def read_instrument(what: object) -> str | list[Leg]:
    """An OSI symbol as it is; a strategy, given by its legs or its symbol, as legs."""
    if isinstance(what, str):
        parts = [_LEG.fullmatch(part) for part in what.split("_")]
        legs = [Leg(part[3], "buy" if part[1] == "B" else "sell", int(part[2])) for part in parts if part]
        return legs if all(parts) else what
    if isinstance(what, Leg | bytes | Mapping) or not isinstance(what, Iterable):
        raise TypeError(
            f"an instrument is an OSI symbol, a strategy's symbol, or legs such as {_LEGS}; not {what!r}."
            " In an order, the quantity comes first, then the instrument, then the price"
        )
    return [_leg(number, each) for number, each in enumerate(what, 1)]


def read_series(what: object) -> str:
    if not isinstance(what, str):
        raise TypeError(f"a series is one OSI symbol, such as venue.series() gives; not {what!r}")
    return what


def root_of(what: str | list[Leg]) -> str:
    symbol = what if isinstance(what, str) else next((leg.symbol for leg in what), "")
    match = OSI.fullmatch(symbol)
    return match[1] if match else symbol


def strategy_symbol(strategy: Instrument) -> str:
    legs = strategy if isinstance(strategy, str) else read_instrument(strategy)
    if isinstance(legs, str):
        return legs
    return "_".join(f"{'B' if leg.side == 'buy' else 'S'}{leg.ratio}-{leg.symbol}" for leg in legs)


def instrument_fields(what: str | list[Leg]) -> Pairs:
    if isinstance(what, str):
        return [(55, what)]
    pairs = [(555, str(len(what)))]
    for number, (symbol, side, ratio) in enumerate(what, 1):
        match = OSI.fullmatch(symbol)
        named: dict[int, object] = {600: symbol, 608: "ES"}
        if match:
            named = {600: match[1], 608: f"O{match[3]}", 611: f"20{match[2]}", 612: Decimal(match[4]) / 1000}
        pairs += to_pairs(named | {623: ratio, 624: SIDES[side], 654: number})
    return pairs


def _leg(number: int, given: object) -> Leg:
    if not (isinstance(given, tuple | list) and len(given) in (2, 3) and isinstance(given[0], str)):
        raise TypeError(f"leg {number} is {given!r}, but a leg is a symbol, a side and any ratio, as in {_LEGS}")
    leg = Leg(*given)
    return leg._replace(side=cast(Side, one_of(f"leg {number}'s side", SIDES, leg.side)))
