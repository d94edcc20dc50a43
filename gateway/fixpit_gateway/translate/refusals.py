"""Telling a client that the exchange refused its request, in the message that FIX has for each kind."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from core.listings import Listings
from core.order import Order
from core.refusal import Refusal
from core.series import is_osi
from gateway.fix import rejects
from gateway.fix.message import Fields, Message
from gateway.fix.wire import optional, text_field
from gateway.members import Member
from gateway.translate.codes import STATUS_CODES
from gateway.translate.instruments import series_named
from gateway.translate.style import Style

if TYPE_CHECKING:
    from gateway.desk import Desk

_OSI_TAIL: Final = len("301220C00100000")
_UNLISTED: Final = ("UNKNOWN_SERIES", "UNKNOWN_CLASS", "SERIES_EXPIRED")
_ORDER_REASONS: Final = dict.fromkeys(_UNLISTED, 1) | {"MARKET_CLOSED": 2, "TOO_MANY_ORDERS": 3, "DUPLICATE_ID": 6}
_CANCEL_REASONS: Final = {"TOO_LATE": 0, "UNKNOWN_ORDER": 1, "CANCEL_PENDING": 3, "DUPLICATE_ID": 6}
QUOTE_REASONS: Final = dict.fromkeys(_UNLISTED, "1") | {
    "MARKET_CLOSED": "2",
    "BAD_QUANTITY": "3",
    "CROSSED_QUOTE": "7",
    "BAD_PRICE": "8",
    "BAD_INCREMENT": "8",
    "NOT_ASSIGNED": "9",
}


def refuse(desk: Desk, member: Member, message: Message, refusal: Refusal) -> None:
    code = message.type
    desk.count_refusal(refusal)
    if code in ("D", "AB"):
        _reject_order(desk, member, message, message, refusal)
    elif code in ("s", "As") and message.entries(552):
        for side in message.entries(552):
            _reject_order(desk, member, message, side, refusal)
    elif code in ("F", "G", "AC"):
        _reject_amendment(desk, member, message, refusal)
    elif code in ("S", "i", "Z"):
        reason = optional(300, QUOTE_REASONS.get(refusal.code, ""))
        member.send("b", f"{optional(117, message.get(117))}297=5\x01{reason}{text_field(str(refusal))}")
    elif code == "q" and not member.style.stock_fix42:
        # Never 99, "other": the stock FIX.4.4 dictionary lists it, but gives the field one character.
        reason = "0" if refusal.code == "DROP_COPY" else "2" if message.get(530) == "2" else "1"
        member.send("r", mass_cancel_report(desk, member, message, f"531=0\x01532={reason}\x01", str(refusal)))
    else:
        rejects.business_reject(member, message, rejects.OTHER, str(refusal))


def mass_cancel_report(desk: Desk, member: Member, message: Message, outcome: str, text: str) -> str:
    report_id = f"M{desk.exchange.ledger.next_exec_id()}"
    ids = f"11={message.get(11)}\x0137={report_id}\x01{optional(1369, report_id if member.style.fix50 else '')}"
    return f"{ids}530={message.get(530)}\x01{outcome}60={desk.stamp()}\x01{text_field(text) if text else ''}"


def echoed_instrument(listings: Listings, style: Style, message: Message) -> str:
    """The series that a message names or, if it names none, as much as was said."""
    legs = message.entries(555)
    if legs:
        symbol = legs[0].get(600)
        return f"55={symbol[:-_OSI_TAIL].rstrip() if is_osi(symbol) else symbol}\x01442=3\x01"
    try:
        return style.series(series_named(listings, message.series_key()))
    except Refusal:
        right = str(int(message.get(201))) if message.get(201) else ""
        return f"55={message.get(55) or '[N/A]'}\x01{optional(201, right)}{optional(202, message.get(202))}"


def _reject_order(desk: Desk, member: Member, message: Message, order: Fields, refusal: Refusal) -> None:
    exchange, cl_ord_id = desk.exchange, order.get(11)
    order_id = exchange.reject(member.owner, cl_ord_id, str(refusal))
    ids = f"37={order_id}\x0111={cl_ord_id}\x0117={exchange.ledger.next_exec_id()}\x01"
    rest = (
        f"103={_ORDER_REASONS.get(refusal.code, 0)}\x0154={order.get(54) or '1'}\x0140={message.get(40)}\x01"
        f"{optional(44, message.get(44))}{optional(1, order.get(1))}38={order.get(38) or message.get(38) or '0'}\x01"
        f"14=0\x01151=0\x016=0\x0160={desk.stamp()}\x01{text_field(str(refusal))}"
    )
    for reader in dict.fromkeys([member, *desk.members.copied_to(member.owner.firm)]):
        style = reader.style
        instrument = echoed_instrument(exchange.listings, style, message)
        cross_id = "" if style.stock_fix42 else optional(548, message.get(548))
        reader.send("8", f"{ids}{style.states['rejected']['rejected']}{instrument}{cross_id}{rest}")


def _reject_amendment(desk: Desk, member: Member, message: Message, refusal: Refusal) -> None:
    found = desk.exchange.registry.find(member.owner, message.get(41))
    order_id, status = "NONE", "8"
    if found is not None:
        order_id, status = str(found.id if isinstance(found, Order) else found.order_id), STATUS_CODES[found.status]
    reason = _CANCEL_REASONS.get(refusal.code, 2)
    member.send(
        "9",
        f"37={order_id}\x0111={message.get(11)}\x0141={message.get(41)}\x0139={status}\x01"
        f"434={1 if message.type == 'F' else 2}\x01102={2 if reason > 3 and member.style.stock_fix42 else reason}\x01"
        f"60={desk.stamp()}\x01{text_field(str(refusal))}",
    )
