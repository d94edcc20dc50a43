"""Reject (3) and BusinessMessageReject (j)."""

from typing import Final

from fixpit_gateway.fix.codec.layout import INVALID_MESSAGE_TYPE, INVALID_TAG, TAG_NOT_ALLOWED, Flaw
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.fix.codec.wire import optional, text_field
from fixpit_gateway.fix.dialect.fields import FIELDS
from fixpit_gateway.fix.dialect.messages import FIX42, HIGHEST_STANDARD_TAG
from fixpit_gateway.fix.session.state import Session

# BusinessRejectReason(380)
OTHER: Final = 0
UNSUPPORTED_MESSAGE_TYPE: Final = 3

_REQUEST_IDS: Final = (11, 117, 548, 320, 262, 324, 335, 584, 1770)


def reject(session: Session, message: Message, flaw: Flaw) -> None:
    reason, tag = flaw.reason, flaw.tag
    standard = tag is not None and 0 < tag <= HIGHEST_STANDARD_TAG[session.version]
    if reason == TAG_NOT_ALLOWED and not standard and tag not in FIELDS:
        reason = INVALID_TAG
    in_version = session.version != FIX42 or reason <= INVALID_MESSAGE_TYPE
    fields = optional(371, "" if tag is None else str(tag)) + optional(372, message.type)
    fields += optional(373, str(reason) if in_version else "")
    session.send("3", _reference(message) + fields + text_field(flaw.text))


def business_reject(session: Session, message: Message, reason: int, text: str) -> None:
    subject = next((message.get(tag) for tag in _REQUEST_IDS if message.get(tag)), "")
    fields = f"372={message.type}\x01{optional(379, subject)}380={reason}\x01"
    session.send("j", _reference(message) + fields + text_field(text))


def _reference(message: Message) -> str:
    return f"{message.return_route()}45={int(message.get(34))}\x01"
