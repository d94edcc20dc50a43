"""From the keys of a class, in a file or in a request, to the core's settings for it."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Any

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.settings import ClassSettings
from fixpit_gateway.chains.dates import expiry_of
from fixpit_gateway.chains.numbers import strike_mills_of
from fixpit_gateway.chains.symbols import listable
from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.config.keys import ClassKeys


def class_settings(keys: ClassKeys, from_files: Iterable[str] = ()) -> ClassSettings:
    """Raises a ConfigError that starts with the key."""
    key = "expiries"
    try:
        expiries = tuple(dict.fromkeys(_expiry(value) for value in keys.expiries))
        key = "strikes"
        strikes = tuple(dict.fromkeys(strike_mills_of(_text(value)) for value in keys.strikes))
        key = "series"
        series = [listable(symbol) for symbol in keys.series]
    except Refusal as refusal:
        raise ConfigError(f"{key}: {refusal.advice}") from None
    for each in series:
        if root_of(each) != keys.symbol:
            raise ConfigError(f"series: {each} is not in {keys.symbol}")
    singles = tuple(dict.fromkeys([*series, *from_files]))
    if bool(expiries) != bool(strikes) or not (expiries or singles):
        raise ConfigError(f"{'strikes' if expiries else 'expiries'}: a class needs expiries and strikes, or series")
    _check_firms(keys)
    firms = (keys.specialist or "", keys.market_makers, keys.odd_lot_order)
    return ClassSettings(keys.symbol, expiries, strikes, singles, keys.increments, keys.mini, *firms)


def root_of(symbol: str) -> str:
    """Of an unpadded OSI symbol."""
    return symbol[:-15]


def _text(value: Any) -> str:
    if isinstance(value, list | dict) or (isinstance(value, int) and abs(value) > 10**18):
        raise Refusal("BAD_VALUE", "each must be one plain date or number")
    return value.isoformat() if isinstance(value, date) else str(value).strip()[:60]


def _expiry(value: Any) -> str:
    text = _text(value)
    if not text.startswith("+"):
        return expiry_of(text).isoformat()
    if re.fullmatch(r"\+(0d|[1-9][0-9]{0,2}[dw]|[1-9][0-9]?m)", text) is None:
        raise Refusal("BAD_DATE", f"{text} is not a relative expiry such as +30d, +1w or +3m")
    return text


def _check_firms(keys: ClassKeys) -> None:
    for firm in keys.odd_lot_order:
        if firm != keys.specialist and firm not in keys.market_makers:
            raise ConfigError(f"odd_lot_order: {firm} is neither the specialist nor one of the market_makers")
    check_unique("odd_lot_order", keys.odd_lot_order)


def check_unique(key: str, values: Iterable[str]) -> None:
    seen: set[str] = set()
    for value in values:
        if value in seen:
            raise ConfigError(f"{key}: {value} is given twice")
        seen.add(value)
