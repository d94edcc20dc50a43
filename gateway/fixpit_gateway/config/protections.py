"""The [protections] table, in the core's terms."""

import re

from fixpit_core.model.prices import dollars, scaled
from fixpit_core.model.settings import PriceProtections
from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.config.keys import ProtectionKeys

_AMOUNT = re.compile(r"[0-9]{1,9}(\.[0-9]{1,9})?")


def price_protections(keys: ProtectionKeys) -> PriceProtections | None:
    """None if all are off."""
    protections = PriceProtections(
        order_price=keys.order_price,
        market_order_spread_cents=_cents("market_order_spread", keys.market_order_spread, 1),
        strategy_price_cents=_cents("strategy_price", keys.strategy_price, 0),
        trade_range_cents=_cents("trade_range", keys.trade_range, 1),
        anti_internalization=keys.anti_internalization,
    )
    return None if protections == PriceProtections() else protections


def _cents(key: str, value: object, least_cents: int) -> int | None:
    if value is None:
        return None
    cents = scaled(str(value), 2) if _AMOUNT.fullmatch(str(value)) else None
    if cents is None or cents < least_cents:
        wanted = f'dollars and whole cents, from {dollars(least_cents)}, as in "0.20"'
        raise ConfigError(f"protections.{key}: it must be {wanted}; to turn it off, leave the key out")
    return cents
