"""Acting on a market maker's Quote, MassQuote and QuoteCancel."""

from __future__ import annotations

from typing import TYPE_CHECKING

from core.entry import check_assigned
from core.refusal import Refusal
from core.series_book import SeriesBook
from gateway.fix.message import Fields, Message
from gateway.fix.wire import optional, text_field
from gateway.members import Member
from gateway.translate.instruments import book_named, names_only_a_root
from gateway.translate.numbers import cents_of, quantity_of
from gateway.translate.refusals import QUOTE_REASONS

if TYPE_CHECKING:
    from gateway.desk import Desk


def quote(desk: Desk, member: Member, message: Message) -> None:
    _enter(desk, member, message.get(117), message, "")
    _acknowledge(member, message, 0)


def mass_quote(desk: Desk, member: Member, message: Message) -> None:
    """Each entry stands or falls by itself. The acknowledgement lists those that fell."""
    quote_id, accepted = message.get(117), 0
    refused_sets: list[str] = []
    first_refusal = first_reason = ""
    for quote_set in message.entries(296):
        root = quote_set.get(311)
        refused: list[str] = []
        for entry in quote_set.entries(295):
            try:
                _enter(desk, member, quote_id, entry, root)
                accepted += 1
            except Refusal as refusal:
                desk.count_refusal(refusal)
                reason = QUOTE_REASONS.get(refusal.code, "")
                refused.append(f"299={entry.get(299)}\x01{optional(368, reason)}")
                if not first_refusal:
                    first_refusal, first_reason = f"{refusal} (entry {entry.get(299)})", reason
        if refused:
            refused_sets.append(f"302={quote_set.get(302)}\x01295={len(refused)}\x01{''.join(refused)}")
    if refused_sets:
        outcome = "297=0\x01" if accepted else f"297=5\x01{optional(300, first_reason)}"
        head = f"117={quote_id}\x01{outcome}{text_field(first_refusal)}"
        member.send("b", f"{head}296={len(refused_sets)}\x01{''.join(refused_sets)}")
    else:
        _acknowledge(member, message, 0)


def cancel_quotes(desk: Desk, member: Member, message: Message) -> None:
    listings, scope = desk.exchange.listings, int(message.get(298) or "0")
    named = [fields for fields in [message, *message.entries(295)] if fields.get(55) or fields.get(311)]
    books: list[SeriesBook] = []
    if scope in (2, 4) or not (scope or named):
        scope, books = 4, [book for each in listings.classes.values() for book in each.books_in_order()]
    elif not named:
        raise Refusal("UNKNOWN_SERIES", "name a series or a class, or cancel all with QuoteCancelType(298) 4")
    else:
        for fields in named:
            if scope == 3 or names_only_a_root(fields.series_key()):
                option_class = listings.option_class(fields.get(311) or fields.get(55))
                books += option_class.books_in_order()
            else:
                books.append(book_named(listings, fields.series_key()))
                option_class = books[-1].option_class
            check_assigned(option_class, member.owner.firm)
    desk.exchange.cancel_quotes(member.owner.firm, books)
    _acknowledge(member, message, scope or 1)


def _enter(desk: Desk, member: Member, quote_id: str, fields: Fields, root: str) -> None:
    key = fields.series_key()
    book = book_named(desk.exchange.listings, key if key[0] else (root, *key[1:]))
    bid, ask = fields.get(132), fields.get(133)
    bid_size, ask_size = _size(bid, fields.get(134), "bid"), _size(ask, fields.get(135), "offer")
    bid_cents, ask_cents = cents_of(bid) if bid_size else 0, cents_of(ask) if ask_size else 0
    desk.exchange.quote(member.owner, quote_id, book, bid_cents, bid_size, ask_cents, ask_size)


def _size(price: str, size: str, name: str) -> int:
    if not size:
        if price and cents_of(price):
            raise Refusal("MISSING_QUANTITY", f"the {name} has a price but no size; size 0 removes a side")
        return 0
    quantity = quantity_of(size)
    if quantity and not price:
        raise Refusal("MISSING_PRICE", f"the {name} has a size but no price")
    return quantity


def _acknowledge(member: Member, message: Message, status: int) -> None:
    if message.get(301).lstrip("0") == "2":
        member.send("b", f"{optional(117, message.get(117))}297={status}\x01")
