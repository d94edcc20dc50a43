"""What the `nasdaq` dialect asks of an order beyond the other dialects, and the terms that only it carries."""

import re
from typing import Final

from msgspec.structs import replace

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.terms import Terms
from fixpit_core.state.order import Order
from fixpit_gateway.fix.codec.message import Fields, Message
from fixpit_gateway.fix.codec.wire import quoted
from fixpit_gateway.fix.dialect.fields import label
from fixpit_gateway.fix.dialect.nasdaq import LONGEST, REQUIRED, REQUIRED_OF_A_SIDE
from fixpit_gateway.translate.instruments import date_of

_MOST_CONTRACTS: Final = 999_999
_MARKET_MAKERS: Final = (4, 5)
_CLEARING_NUMBERS: Final = {
    76: (re.compile("(?!0+$)[0-9]{1,5}"), "a give-up from 1 to 99999"),
    439: (re.compile("[0-9]{1,5}"), "a CMTA number of up to 5 digits"),
}
_ANSWERS: Final = {"SOLICITATION": "S", "PIXL": "P", "COOP": "E", "COLA": "E"}
# A replace that leaves one of these out keeps the order's.
_CARRIED_OVER: Final = {1: "account", 59: "time_in_force", 76: "give_up", 79: "directed_to", 440: "sub_account"}


def check(message: Message) -> None:
    """Raises Refusal."""
    _check_part(message, REQUIRED.get(message.type, ()))
    for side in message.entries(552):
        _check_part(side, REQUIRED_OF_A_SIDE.get(message.type, ()), message)
    if " " in message.get(18):
        raise Refusal("BAD_FIELD", f"{label(18)} takes one value in the nasdaq dialect")
    if message.get(44) and message.get(40) in ("1", "3"):
        raise Refusal("BAD_FIELD", f"remove {label(44)} from a market or stop order")
    if message.type not in ("s", "As") and bool(message.get(9370)) != bool(message.get(9373)):
        raise Refusal("MISSING_FIELD", f"a response has both {label(9370)} and {label(9373)}")


def _check_part(part: Fields, required: tuple[int, ...], cross: Fields | None = None) -> None:
    """A message, or one side of a cross."""
    if part.get(204) and int(part.get(204)) in _MARKET_MAKERS:
        required = (*required, 440)
    for tag in required:
        if not part.get(tag) and not (cross and cross.get(tag)):
            raise Refusal("MISSING_FIELD", f"add {label(tag)}, which the nasdaq dialect needs here")
    for tag, most in LONGEST.items():
        if len(part.get(tag)) > most:
            raise Refusal("BAD_FIELD", f"{label(tag)} is at most {most} characters in the nasdaq dialect")
    for tag, (pattern, expected) in _CLEARING_NUMBERS.items():
        if part.get(tag) and pattern.fullmatch(part.get(tag)) is None:
            raise Refusal("BAD_FIELD", f"{label(tag)} is {quoted(part.get(tag))}; it must be {expected}")
    if part.get(38) and float(part.get(38)) > _MOST_CONTRACTS:
        raise Refusal("BAD_QUANTITY", f"{label(38)} is at most {_MOST_CONTRACTS} in the nasdaq dialect")


def add_terms(order: Order, message: Message, part: Fields, former: Terms | None = None) -> None:
    """`part` is the message itself, or the order's side of a cross. A replace has the `former` terms."""
    auction = order.book.auction
    if auction is not None and auction.id == message.get(9370) and message.get(9373) != _ANSWERS[auction.kind]:
        advice = f"auction {auction.id} is a {auction.kind}, so {label(9373)} must be {_ANSWERS[auction.kind]}"
        raise Refusal("BAD_FIELD", advice)
    clearing = {"give_up": part.get(76), "cmta": part.get(439), "sub_account": part.get(440)}
    terms = replace(order.terms, auction_type=message.get(9373), **clearing)
    if former is not None:
        kept = {name: getattr(former, name) for tag, name in _CARRIED_OVER.items() if not message.get(tag)}
        terms = replace(terms, **kept)
        if terms.time_in_force == "gtd" and not message.get(59):
            until = date_of(message.get(432), "BAD_EXPIRE_DATE") if message.get(432) else former.expire_date
            terms = replace(terms, expire_date=until)
    order.adopt(terms)
