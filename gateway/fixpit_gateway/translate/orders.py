"""Reading orders, spreads and crosses from their messages."""

from typing import Final

from msgspec.structs import replace

from core.complex.strategy import complex_order
from core.exchange import CrossKind, Exchange
from core.order import Order, Owner
from core.prices import MARKET_CENTS
from core.refusal import Refusal
from core.terms import Routing, Terms
from gateway.fix.message import Fields, Message
from gateway.translate.codes import CAPACITIES, ROUTINGS, SALE_MARKS, SIDES, TIMES_IN_FORCE
from gateway.translate.instruments import book_named, date_of, legs_named
from gateway.translate.numbers import cents_of, quantity_of

_REMEMBERED: Final = 20_000
_terms: Final[dict[str, dict[tuple[str, ...], Terms]]] = {routing: {} for routing in ROUTINGS}


def read_order(exchange: Exchange, owner: Owner, message: Message) -> Order:
    """From a NewOrderSingle or a NewOrderMultileg, or from the replace of either."""
    if message.type == "AB" or message.type == "AC":
        return _read_spread(exchange, owner, message)
    book = book_named(exchange.listings, message.series_key())
    side, kind = _side(message.get(54)), message.get(40)
    quantity = quantity_of(message.get(38))
    limit_cents = _limit(message) if kind == "2" or kind == "4" else side * MARKET_CENTS
    terms = _terms_of(message.terms_key(), exchange.settings.default_routing)
    order = Order(owner, message.get(11), book, side, quantity, limit_cents, terms)
    if kind == "3" or kind == "4":
        if not message.get(99):
            raise Refusal("MISSING_PRICE", "a stop order needs StopPx(99)")
        order.stop_cents = cents_of(message.get(99))
        if not order.stop_cents:
            raise Refusal("BAD_PRICE", "StopPx(99) must be above zero")
    return order


def _read_spread(exchange: Exchange, owner: Owner, message: Message) -> Order:
    legs, side, kind = legs_named(message), _side(message.get(54) or "1"), message.get(40)
    if kind != "1" and kind != "2":
        raise Refusal("BAD_ORDER_TYPE", "a complex order is a market or a limit order (OrdType 1 or 2)")
    quantity, cents = quantity_of(message.get(38)), _limit(message) if kind == "2" else None
    terms, mark = _terms_of(message.terms_key(), "DNR"), SALE_MARKS.get(message.get(20003), "")
    return complex_order(exchange.listings, owner, message.get(11), legs, side, quantity, cents, terms, mark)


def read_cross(exchange: Exchange, owner: Owner, message: Message) -> tuple[CrossKind, list[Order]]:
    if not message.get(9373):
        raise Refusal("BAD_CROSS", "add CrossMechanism(9373): S for a solicitation, Q for a QCC")
    if message.get(40) != "2":
        raise Refusal("BAD_CROSS", "a cross must be made of limit orders (OrdType 2)")
    kind: CrossKind = "solicitation" if message.get(9373) == "S" else "qcc"
    cents = _limit(message)
    agency_cents = cents_of(message.get(20001)) if message.get(20001) and kind == "solicitation" else cents
    sides = [
        _read_side(exchange, owner, message, entry, cents if number else agency_cents)
        for number, entry in enumerate(message.entries(552))
    ]
    return kind, sides


def _read_side(exchange: Exchange, owner: Owner, message: Message, entry: Fields, cents: int) -> Order:
    key = tuple(own or shared for own, shared in zip(entry.terms_key(), message.terms_key(), strict=True))
    terms = replace(_terms_of(key, "DNR"), cross_id=message.get(548))
    side, quantity = _side(entry.get(54)), quantity_of(entry.get(38) or message.get(38))
    if message.type == "s":
        book = book_named(exchange.listings, message.series_key())
        return Order(owner, entry.get(11), book, side, quantity, cents, terms)
    legs, mark = legs_named(message), SALE_MARKS.get(entry.get(20003), "")
    return complex_order(exchange.listings, owner, entry.get(11), legs, side, quantity, cents, terms, mark)


def _side(code: str) -> int:
    side = SIDES.get(code)
    if side is None:
        raise Refusal("BAD_SIDE", "Side(54) must be 1 or 2; mark a short stock leg in LegSide(624) or tag 20003")
    return side


def _limit(message: Message) -> int:
    text = message.get(44)
    if not text:
        raise Refusal("MISSING_PRICE", "a limit order needs Price(44)")
    return cents_of(text)


def _terms_of(key: tuple[str, ...], default_routing: Routing) -> Terms:
    known = _terms[default_routing]
    terms = known.get(key)
    if terms is None:
        if len(known) >= _REMEMBERED:
            known.clear()
        terms = known[key] = _read_terms(key, default_routing)
    return terms


def _read_terms(key: tuple[str, ...], default_routing: Routing) -> Terms:
    code, lasts, routing, instructions, until, directed_to, auction_id, firm, account, effect, auction, sweep = key
    capacity = CAPACITIES[int(code or "0")]
    if default_routing == "SRCH" and capacity != "customer":  # a default must not get an order rejected
        default_routing = "DNR"
    return Terms(
        capacity=capacity,
        time_in_force=TIMES_IN_FORCE[lasts or "0"],
        routing=ROUTINGS[routing or default_routing],
        all_or_none="G" in instructions,
        iso="f" in instructions,
        expire_date=date_of(until, "BAD_EXPIRE_DATE") if until and lasts == "6" else None,
        directed_to=directed_to,
        auction_id=auction_id,
        on_behalf_of=firm,
        account=account,
        position_effect=effect,
        do_not_auction=auction == "N",
        sweep=sweep == "Y",
    )
