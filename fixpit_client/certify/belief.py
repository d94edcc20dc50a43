"""Comparing what a client believes of an order with what is true."""

import json
from decimal import Decimal
from typing import Any

Json = dict[str, Any]
_ROUNDING = Decimal("0.0001")  # of an average that the client works out for itself


def truth_of(order: Json) -> Json:
    """The answer that `state` should get, from the API's view of the order. What has no value is left out."""
    truth = {key: order[key] for key in ("status", "quantity", "price", "filled", "leaves", "average_price")}
    if truth["status"] in ("new", "partial"):
        truth["status"] = "open"
    return {key: value for key, value in truth.items() if value is not None}


def differences(truth: Json, belief: Json) -> str:
    """Empty if there are none. A tuple in `truth` allows any of its values."""
    return "; ".join(
        f"{key} is {json.dumps(belief[key]) if key in belief else 'missing'}, not {_words(value)}"
        for key, value in truth.items()
        if not same(value, belief.get(key))
    )


def in_words(truth: Json) -> str:
    return ", ".join(f"{key.replace('_', ' ')} {_words(value)}" for key, value in truth.items())


def same(true: object, believed: object) -> bool:
    """Numbers compare by value, whether they are written as text or not."""
    if isinstance(true, tuple):
        return believed in true
    try:
        return abs(Decimal(str(true)) - Decimal(str(believed))) < _ROUNDING
    except ArithmeticError:
        return true == believed


def _words(value: object) -> str:
    return " or ".join(value) if isinstance(value, tuple) else str(value)
