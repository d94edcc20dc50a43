"""Reading orders, spreads and crosses from their messages."""

from typing import Final

from msgspec.structs import replace

from fixpit_core.complex.strategy import complex_order
from fixpit_core.exchange.exchange import CrossKind, Exchange
from fixpit_core.model.prices import BUY, MARKET_CENTS, signed
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.terms import Routing, Terms
from fixpit_core.state.order import Order, Owner
from fixpit_gateway.common.cache import remember
from fixpit_gateway.fix.codec.message import Fields, Message
from fixpit_gateway.translate.codes import CAPACITIES, ROUTINGS, SALE_MARKS, SIDES, TIMES_IN_FORCE
from fixpit_gateway.translate.conditions import with_capacity, with_conditions
from fixpit_gateway.translate.instruments import book_named, date_of, legs_named
from fixpit_gateway.translate.numbers import cents_of, quantity_of

_CROSS_KINDS: Final[dict[str, CrossKind]] = {"S": "solicitation", "C": "solicitation", "Q": "qcc", "P": "pixl"}
_REMEMBERED: Final = 20_000
_terms: Final[dict[str, dict[object, Terms]]] = {routing: {} for routing in ROUTINGS}


def read_order(exchange: Exchange, owner: Owner, message: Message) -> Order:
    """From a NewOrderSingle or a NewOrderMultileg, or from the replace of either."""
    if message.type == "AB" or message.type == "AC":
        return _read_spread(exchange, owner, message)
    book = book_named(exchange.listings, message)
    side, kind = _single_side(message.get(54)), message.get(40)
    quantity = quantity_of(message.get(38))
    limit_cents = _limit(message) if kind == "2" or kind == "4" else signed(side, MARKET_CENTS)
    terms = _terms_of(message, exchange.settings.default_routing)
    if not message.plain:
        terms = with_conditions(exchange, message, with_capacity(message, terms), quantity)
        if terms.routing == "SRCH" and terms.capacity != "customer" and not message.get(847):
            terms = replace(terms, routing="DNR")
    order = Order(owner, message.cl_ord_id, book, side, quantity, limit_cents, terms)
    if kind == "3" or kind == "4":
        if not message.get(99):
            raise Refusal("MISSING_PRICE", "a stop order needs StopPx(99)")
        order.stop_cents = cents_of(message.get(99))
        if not order.stop_cents:
            raise Refusal("BAD_PRICE", "StopPx(99) must be above zero")
    return order


def _read_spread(exchange: Exchange, owner: Owner, message: Message) -> Order:
    legs, side, kind = legs_named(exchange.listings, message), side_of(message.get(54) or "1"), message.get(40)
    if kind != "1" and kind != "2":
        raise Refusal("BAD_ORDER_TYPE", "a complex order is a market or a limit order (OrdType 1 or 2)")
    quantity, cents = quantity_of(message.get(38)), _limit(message) if kind == "2" else None
    terms, mark = _terms_of(message, "DNR"), SALE_MARKS.get(message.get(20003), "")
    if not message.plain:
        terms = with_conditions(exchange, message, with_capacity(message, terms), quantity)
    return complex_order(exchange.listings, owner, message.cl_ord_id, legs, side, quantity, cents, terms, mark)


def read_cross(exchange: Exchange, owner: Owner, message: Message) -> tuple[CrossKind, list[Order]]:
    mechanism = message.get(9373)
    kind = _CROSS_KINDS.get(mechanism)
    if kind is None:
        advice = "give CrossMechanism(9373): S for a solicitation, Q for a QCC, C for two customers, P for a PIXL"
        raise Refusal("BAD_CROSS", advice)
    if message.get(40) != "2":
        raise Refusal("BAD_CROSS", "a cross must be made of limit orders (OrdType 2)")
    cents = _limit(message)
    agency_cents = cents_of(message.get(20001)) if message.get(20001) and kind != "qcc" else cents
    sides = [
        _read_side(exchange, owner, message, entry, number > 0, cents if number else agency_cents)
        for number, entry in enumerate(message.entries(552))
    ]
    if mechanism == "C" and any(side.terms.capacity != "customer" for side in sides):
        raise Refusal("BAD_CROSS", "CrossMechanism(9373) is C, so both sides must be public customers'")
    if kind == "pixl" and sides:
        sides[-1].adopt(_as_initiator(message, sides[-1].terms))
    return kind, sides


def _as_initiator(message: Message, terms: Terms) -> Terms:
    match, limit = _claim(message, 9043, "BAD_AUTO_MATCH"), _claim(message, 9044, "BAD_AUTO_MATCH")
    percent = _claim(message, 9204, "BAD_SHARE")
    if (int(match or "0") == 2) != bool(limit):
        raise Refusal("BAD_AUTO_MATCH", "AutoMatch(9043)=2 and AutoMatchLimitPx(9044) need each other")
    return replace(
        terms,
        auto_match=int(match or "0") > 0,
        match_limit_cents=cents_of(limit) if limit else None,
        share_percent=int(percent) if percent else None,
    )


def _claim(message: Message, tag: int, code: str) -> str:
    """It may be written on the cross, or on a side."""
    values = {entry.get(tag) for entry in message.entries(552)} | {message.get(tag)}
    if len(values - {""}) > 1:
        raise Refusal(code, f"tag {tag} has more than one value; give it once")
    return max(values)


def _read_side(exchange: Exchange, owner: Owner, message: Message, entry: Fields, contra: bool, cents: int) -> Order:
    key = tuple(own or shared for own, shared in zip(entry.terms_key(), message.terms_key(), strict=True))
    terms = replace(_read_terms(key, "DNR"), cross_id=message.get(548))
    side = side_of(entry.get(54) or ("2" if contra else "1"))
    quantity = quantity_of(entry.get(38) or message.get(38))
    terms = with_capacity(entry, terms)
    for fields in (message, entry):
        terms = with_conditions(exchange, fields, terms, quantity)
    if message.type == "s" and not message.entries(555):
        book = book_named(exchange.listings, message)
        return Order(owner, entry.get(11), book, _single_side(entry.get(54)), quantity, cents, terms)
    code = entry.get(20003) or max([leg.get(9624) for leg in message.entries(555) if contra], default="")
    legs, mark = legs_named(exchange.listings, message), SALE_MARKS.get(code, "")
    return complex_order(exchange.listings, owner, entry.get(11), legs, side, quantity, cents, terms, mark)


def _single_side(code: str) -> int:
    if code == "1":
        return BUY
    if code == "B" or code == "C":
        raise Refusal("BAD_SIDE", f"Side(54) {code} is for an order with legs; send 1 or 2")
    return side_of(code)


def side_of(code: str) -> int:
    side = SIDES.get(code)
    if side is None:
        raise Refusal("BAD_SIDE", "Side(54) must be 1 or 2; mark a short stock leg in LegSide(624) or tag 20003")
    return side


def _limit(message: Message) -> int:
    text = message.get(44)
    if not text:
        raise Refusal("MISSING_PRICE", "a limit order needs Price(44)")
    return cents_of(text)


def _terms_of(message: Message, default_routing: Routing) -> Terms:
    known, token = _terms[default_routing], message.terms_token()
    terms = known.get(token)
    if terms is None:
        terms = remember(known, token, _read_terms(message.terms_key(), default_routing), _REMEMBERED)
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
