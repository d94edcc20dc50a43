"""The JSON for orders, crosses and quotes that go by the HTTP API. What is not understood is left for it to refuse."""

from collections.abc import Collection, Sequence
from typing import Any, get_args

from fixpit_client.instruments import Instrument, read_instrument
from fixpit_client.spelling import spelt
from fixpit_client.vocabulary import (
    CAPACITIES,
    CROSS_KINDS,
    ROUTINGS,
    SIDES,
    TIMES_IN_FORCE,
    CrossSide,
    Price,
    SaleMark,
    Side,
    check_quantity,
    cross_sides,
    price_text,
)

Json = dict[str, Any]
_WORDS: dict[str, Collection[str]] = {
    "side": SIDES,
    "stock_mark": SIDES,
    "capacity": CAPACITIES,
    "time_in_force": TIMES_IN_FORCE,
    "routing": ROUTINGS,
    "kind": CROSS_KINDS,
}


def two_sides(bid: Price | None, bid_size: int | None, ask: Price | None, ask_size: int | None) -> Json:
    return {"bid": price_text(bid), "bid_size": bid_size, "ask": price_text(ask), "ask_size": ask_size}


def order_body(firm: str, side: Side, quantity: int, what: Instrument, price: Price | None, terms: Json) -> Json:
    check_quantity(quantity)
    return _plain({"firm": firm, "side": side, "quantity": quantity, **_instrument(what), **terms, "price": price})


def cross_body(firm: str, kind: str, what: Instrument, price: Price, sides: Sequence[CrossSide], terms: Json) -> Json:
    entries = [_plain({k: v for k, v in side._asdict().items() if v is not None}) for side in cross_sides(sides)]
    body = _plain({"firm": firm, "kind": kind, **_instrument(what), **terms, "price": price})
    if mark := body.pop("stock_mark", None):
        entries = [{"stock_mark": mark} | entry if entry["side"] == "buy" else entry for entry in entries]
    return body | {"sides": entries}


def _instrument(what: Instrument) -> Json:
    legs = read_instrument(what)
    if isinstance(legs, str):
        return {"series": legs}
    mark = next((leg.side for leg in legs if leg.side in get_args(SaleMark)), None)  # the API has it on the order
    plain = [(leg._replace(side="sell") if leg.side == mark else leg)._asdict() for leg in legs]
    return {"legs": plain} | ({"stock_mark": mark} if mark else {})


def _plain(body: Json) -> Json:
    return {
        key: price_text(value) if key.endswith(("price", "_limit")) else spelt(_WORDS.get(key, ()), value) or value
        for key, value in body.items()
    }
