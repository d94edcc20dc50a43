"""Reading a quote, and writing its acknowledgement."""

from typing import Final, NamedTuple

from fixpit_core.model.refusal import Refusal
from fixpit_core.state.listings import Listings
from fixpit_gateway.fix.codec.message import Fields, Message
from fixpit_gateway.fix.codec.wire import optional, text_field
from fixpit_gateway.translate.instruments import book_named
from fixpit_gateway.translate.numbers import cents_of, quantity_of
from fixpit_gateway.translate.refusals import UNLISTED
from fixpit_gateway.translate.report_format import ReportFormat

_REASONS: Final = dict.fromkeys(UNLISTED, "1") | {
    "MARKET_CLOSED": "2",
    "BAD_QUANTITY": "3",
    "CROSSED_QUOTE": "7",
    "BAD_PRICE": "8",
    "BAD_INCREMENT": "8",
    "NOT_ASSIGNED": "9",
    "QUOTE_RISK": "3",
    "KILL_SWITCH": "9",
}


class QuoteSides:
    __slots__ = ("ask_cents", "ask_size", "bid_cents", "bid_size", "book")

    def __init__(self, listings: Listings, message: Message, fields: Fields, root: str) -> None:
        """From a Quote, or from an entry of a MassQuote whose set names `root`."""
        self.book = book_named(listings, fields, root)
        bid, ask = fields.get(132), fields.get(133)
        self.bid_size = _size(bid, fields.get(134) or _default_size(bid, message.get(293)), "bid")
        self.ask_size = _size(ask, fields.get(135) or _default_size(ask, message.get(294)), "offer")
        self.bid_cents = cents_of(bid) if self.bid_size else 0
        self.ask_cents = cents_of(ask) if self.ask_size else 0


class RefusedEntry(NamedTuple):
    entry_id: str
    refusal: Refusal


class RefusedSet(NamedTuple):
    set_id: str
    entries: list[RefusedEntry]


def quote_acknowledgement(message: Message, status: int) -> str:
    return f"{optional(117, message.get(117))}297={status}\x01"


def quote_rejection(form: ReportFormat, message: Message, refusal: Refusal) -> str:
    reason = optional(300, _reason(form, refusal))
    return f"{quote_acknowledgement(message, 5)}{reason}{text_field(str(refusal))}"


def refused_entries(form: ReportFormat, message: Message, sets: list[RefusedSet], any_accepted: bool) -> str:
    first = sets[0].entries[0]
    reason = "" if any_accepted else optional(300, _reason(form, first.refusal))
    body = quote_acknowledgement(message, 0 if any_accepted else 5) + reason
    body += text_field(f"{first.refusal} (entry {first.entry_id})") + f"296={len(sets)}\x01"
    for each in sets:
        body += f"302={each.set_id}\x01295={len(each.entries)}\x01"
        for entry in each.entries:
            body += f"299={entry.entry_id}\x01{optional(368, _reason(form, entry.refusal))}"
    return body


def _reason(form: ReportFormat, refusal: Refusal) -> str:
    reason = _REASONS.get(refusal.code, "")
    return "8" if reason == "7" and form.stock_fix42 else reason  # which QuickFIX/J's and QuickFIX/n's FIX.4.2 lack


def _default_size(price: str, size: str) -> str:
    return size if size and price and cents_of(price) else ""


def _size(price: str, size: str, name: str) -> int:
    if not size:
        if price and cents_of(price):
            raise Refusal("MISSING_QUANTITY", f"the {name} has a price but no size; size 0 removes a side")
        return 0
    quantity = quantity_of(size)
    if quantity and not price:
        raise Refusal("MISSING_PRICE", f"the {name} has a size but no price")
    return quantity
