"""The series that a message asks to trade or to see, for a venue that lists on demand."""

from typing import Final

from fixpit_core.model.refusal import Refusal
from fixpit_core.state.listings import Listings
from fixpit_gateway.fix.codec.message import Fields, Message
from fixpit_gateway.translate.instruments import has_book, key_with_root, legs_named, series_named, underlying_named

_LIST_SECURITIES: Final = "3"  # SecurityRequestType(321)
_UNSUBSCRIBE: Final = "2"  # SubscriptionRequestType(263)


def symbols_asked_for(listings: Listings, message: Message) -> list[str]:
    """It may leave out those that have a book. A name that cannot be read is for the message's handler to refuse."""
    code = message.type
    if code in ("D", "S"):
        return _series(listings, message)
    if code == "i":
        return [symbol for quote_set in message.entries(296) for symbol in _quoted(listings, quote_set)]
    if code == "V" and message.get(263) != _UNSUBSCRIBE:
        return [symbol for entry in message.entries(146) for symbol in _series_or_legs(listings, entry)]
    if code == "e" and message.get(263) != _UNSUBSCRIBE:
        return _series(listings, message)
    if code == "c" and (message.entries(555) or message.get(321).lstrip("0") != _LIST_SECURITIES):
        return _series_or_legs(listings, message)
    return _series_or_legs(listings, message) if code in ("AB", "s", "As") else []


def _quoted(listings: Listings, quote_set: Fields) -> list[str]:
    root = underlying_named(quote_set)
    return [symbol for entry in quote_set.entries(295) for symbol in _series(listings, entry, root)]


def _series_or_legs(listings: Listings, fields: Fields) -> list[str]:
    if not fields.entries(555):
        return _series(listings, fields)
    try:
        return [leg.symbol for leg in legs_named(listings, fields) if not leg.stock]
    except Refusal:
        return []


def _series(listings: Listings, fields: Fields, root: str = "") -> list[str]:
    try:
        return [] if has_book(listings, fields, root) else [series_named(listings, key_with_root(fields, root)).symbol]
    except Refusal:
        return []
