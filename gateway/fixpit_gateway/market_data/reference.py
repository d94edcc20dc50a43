"""SecurityList and SecurityDefinition: what is listed."""

from __future__ import annotations

from typing import Final

from fixpit_core.model.refusal import Refusal
from fixpit_core.state.book import Book
from fixpit_core.state.listings import Listings
from fixpit_gateway.fix.codec.message import Fields, Message
from fixpit_gateway.fix.codec.wire import text_field
from fixpit_gateway.fix.dialect.messages import SERIES_TAGS
from fixpit_gateway.fix.session import rejects
from fixpit_gateway.market_data.subscriber import Subscriber
from fixpit_gateway.translate.instruments import Name, peek_strategy, underlying_named
from fixpit_gateway.translate.report_format import ReportFormat

_SERIES_A_FRAGMENT: Final = 100
_LIST_SECURITIES: Final = "3"  # SecurityRequestType(321)


def security_list(subscriber: Subscriber, message: Message, listings: Listings) -> None:
    if subscriber.format.stock_fix42:
        text = "UNSUPPORTED_MESSAGE: standard FIX.4.2 has no SecurityList; send a SecurityDefinitionRequest (35=c)"
        rejects.business_reject(subscriber, message, rejects.UNSUPPORTED_MESSAGE_TYPE, text)
        return
    everything = message.get(559).lstrip("0") == "4"
    name = Name(("",) * len(SERIES_TAGS) if everything else message.series_key())
    try:
        entries = _listed(listings, subscriber.format, name, "" if everything else underlying_named(message))
    except Refusal:  # no such class, or no such kind of security
        entries = []
    if not entries:
        subscriber.answer(message, "y", f"{_ids(subscriber, message)}560=2\x01393=0\x01893=Y\x01")
    for start in range(0, len(entries), _SERIES_A_FRAGMENT):
        part = entries[start : start + _SERIES_A_FRAGMENT]
        head = f"560=0\x01393={len(entries)}\x01893={'Y' if start + len(part) == len(entries) else 'N'}\x01"
        subscriber.answer(message, "y", f"{_ids(subscriber, message)}{head}146={len(part)}\x01{''.join(part)}")


def security_definition(subscriber: Subscriber, message: Message, listings: Listings) -> None:
    """One SecurityDefinition for a series or a strategy; one for each series of a class, or of all classes."""
    entries = _definitions(listings, subscriber.format, message)
    for entry in entries:
        subscriber.answer(
            message, "d", f"{_ids(subscriber, message)}323=1\x01{_total(subscriber.format, len(entries))}{entry}"
        )


def rejection(subscriber: Subscriber, message: Message, refusal: Refusal) -> str:
    return f"{_ids(subscriber, message)}323=6\x01{_total(subscriber.format, 0)}{text_field(str(refusal))}"


def list_rejection(subscriber: Subscriber, message: Message, refusal: Refusal) -> str:
    text = text_field(str(refusal)) if subscriber.format.phlx else ""  # the stock SecurityList has no Text
    return f"{_ids(subscriber, message)}560=1\x01393=0\x01893=Y\x01{text}"


def described_strategy(listings: Listings, form: ReportFormat, fields: Fields) -> Book:
    """The strategy that a query names, if the answer has a way to name it too."""
    if form.stock_fix42:
        raise Refusal("UNKNOWN_STRATEGY", "standard FIX.4.2 cannot describe a strategy; use FIX.4.4 or dialect phlx")
    return peek_strategy(listings, fields)


def _total(form: ReportFormat, count: int) -> str:
    return f"393={count}\x01" if form.fix42 or form.phlx else ""


def _ids(subscriber: Subscriber, message: Message) -> str:
    return f"320={message.get(320)}\x01322={subscriber.next_out}\x01"


def _definitions(listings: Listings, form: ReportFormat, message: Message) -> list[str]:
    name = Name(message.series_key())
    if message.entries(555):
        book = described_strategy(listings, form, message)
    elif name.is_only_a_root or message.get(321).lstrip("0") == _LIST_SECURITIES:
        entries = _listed(listings, form, name, underlying_named(message))
        if not entries:
            raise Refusal("UNKNOWN_SERIES", "no unexpired series is listed")
        return entries
    else:
        book = listings.peek(name.series(listings).symbol)
    return [f"{form.instrument(book)}231={book.option_class.multiplier}\x01{form.legs(book)}"]


def _listed(listings: Listings, form: ReportFormat, name: Name, underlying: str) -> list[str]:
    root = name.root or underlying
    if root:
        name.check_kind("CS")
    else:
        name.check_kind()
    classes = [listings.option_class(root)] if root else list(listings.classes.values())
    return [
        _entry(form, form.series(series), each.multiplier)
        for each in classes
        for series in each.listed(listings.today)
        if name.covers(series, each.multiplier)
    ]


def _entry(form: ReportFormat, series: str, multiplier: int) -> str:
    if form.fix50 and not form.phlx:  # the stock dictionary has the multiplier before PutOrCall
        return series.replace("\x01201=", f"\x01231={multiplier}\x01201=")
    return f"{series}231={multiplier}\x01"
