"""SecurityList and SecurityDefinition: what is listed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from core.book import Book
from core.listings import Listings
from core.refusal import Refusal
from gateway.fix import rejects
from gateway.fix.message import Fields, Message
from gateway.fix.wire import text_field
from gateway.members import Member
from gateway.translate.instruments import names_only_a_root, peek_strategy, series_named
from gateway.translate.style import Style

if TYPE_CHECKING:
    from gateway.desk import Desk

_SERIES_A_FRAGMENT: Final = 100


def security_list(desk: Desk, member: Member, message: Message) -> None:
    if member.style.stock_fix42:
        text = "UNSUPPORTED_MESSAGE: standard FIX.4.2 has no SecurityList; send a SecurityDefinitionRequest (35=c)"
        rejects.business_reject(member, message, rejects.UNSUPPORTED_MESSAGE_TYPE, text)
        return
    listings, root = desk.exchange.listings, "" if message.get(559).lstrip("0") == "4" else message.get(55)
    entries = _listed(listings, member.style, root) if not root or root in listings.classes else []
    if not entries:
        member.send("y", f"{_ids(member, message)}560=2\x01393=0\x01893=Y\x01")
    for start in range(0, len(entries), _SERIES_A_FRAGMENT):
        part = entries[start : start + _SERIES_A_FRAGMENT]
        head = f"560=0\x01393={len(entries)}\x01893={'Y' if start + len(part) == len(entries) else 'N'}\x01"
        member.send("y", f"{_ids(member, message)}{head}146={len(part)}\x01{''.join(part)}")


def security_definition(desk: Desk, member: Member, message: Message) -> None:
    """One SecurityDefinition for a series or a strategy; one for each series of a class, or of all classes."""
    try:
        entries, outcome = _definitions(desk.exchange.listings, member.style, message), "323=1\x01"
        total = len(entries)
    except Refusal as refusal:
        desk.count_refusal(refusal)
        entries, outcome, total = [text_field(str(refusal))], "323=6\x01", 0
    count = f"393={total}\x01" if member.style.fix42 or member.style.phlx else ""
    for entry in entries:
        member.send("d", f"{_ids(member, message)}{outcome}{count}{entry}")


def described_strategy(listings: Listings, style: Style, fields: Fields) -> Book:
    """The strategy that a query names, if the answer has a way to name it too."""
    if style.stock_fix42:
        raise Refusal("UNKNOWN_STRATEGY", "standard FIX.4.2 cannot describe a strategy; use FIX.4.4 or dialect phlx")
    return peek_strategy(listings, fields)


def _ids(member: Member, message: Message) -> str:
    return f"320={message.get(320)}\x01322={member.next_out}\x01"


def _definitions(listings: Listings, style: Style, message: Message) -> list[str]:
    key = message.series_key()
    if message.entries(555):
        book = described_strategy(listings, style, message)
    elif names_only_a_root(key):
        entries = _listed(listings, style, key[0])
        if not entries:
            raise Refusal("UNKNOWN_SERIES", "no unexpired series is listed")
        return entries
    else:
        book = listings.peek(series_named(listings, key).symbol)
    return [f"{style.instrument(book)}231={book.option_class.multiplier}\x01{style.legs(book)}"]


def _listed(listings: Listings, style: Style, root: str) -> list[str]:
    classes = [listings.option_class(root)] if root else list(listings.classes.values())
    return [_entry(style, style.series(s), each.multiplier) for each in classes for s in each.listed(listings.today)]


def _entry(style: Style, series: str, multiplier: int) -> str:
    if style.fix50 and not style.phlx:  # the stock dictionary has the multiplier before PutOrCall
        return series.replace("\x01201=", f"\x01231={multiplier}\x01201=")
    return f"{series}231={multiplier}\x01"
