"""MarketDataRequests, and keeping their subscribers up to date."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from core.book import Book
from core.events import Trade
from core.listings import Listings
from core.refusal import Refusal
from gateway.fix.message import Fields, Message
from gateway.fix.wire import optional, text_field
from gateway.market_data.reference import described_strategy
from gateway.market_data.subscription import BID, OFFER, TRADE, Subscription
from gateway.market_data.view import Ladder
from gateway.members import Member
from gateway.translate.instruments import peek, series_named

if TYPE_CHECKING:
    from gateway.desk import Desk

# MDReqRejReason(281). Any other refusal is of the instrument.
_REASONS: Final = {
    "DUPLICATE_ID": "1",
    "TOO_MANY_SUBSCRIPTIONS": "2",
    "BAD_DEPTH": "5",
    "NOT_AGGREGATED": "7",
    "BAD_ENTRY_TYPE": "8",
    "UNKNOWN_REQUEST": "",
}


class PriceFeed:
    def __init__(self) -> None:
        self.by_symbol: dict[str, list[Subscription]] = {}
        self._requests: dict[Member, dict[str, list[Subscription]]] = {}
        self._trades: dict[str, Ladder] = {}

    def request(self, desk: Desk, member: Member, message: Message) -> None:
        try:
            if message.get(263) == "2":
                self._unsubscribe(member, message.get(262))
            else:
                self._subscribe(desk, member, message)
        except Refusal as refusal:
            desk.count_refusal(refusal)
            reason = optional(281, _REASONS.get(refusal.code, "0"))
            member.send("Y", f"262={message.get(262)}\x01{reason}{text_field(str(refusal))}")

    def drop(self, member: Member) -> None:
        for request_id in list(self._requests.get(member, {})):
            self._unsubscribe(member, request_id)

    def traded(self, trade: Trade) -> None:
        if trade.symbol in self.by_symbol:
            self._trades.setdefault(trade.symbol, []).append((trade.cents, trade.quantity))

    def publish(self, listings: Listings, books: dict[Book, None], stamp: str) -> None:
        for book in books:
            subscriptions = self.by_symbol.get(book.symbol)
            if subscriptions is not None:
                trades = self._trades.pop(book.symbol, [])
                for subscription in subscriptions:
                    subscription.update(book, trades, stamp)
        if self._trades:  # the legs of a trade between complex orders print without a change to their books
            printed = [listings.books[symbol] for symbol in self._trades if symbol in listings.books]
            for leg in printed:
                for subscription in self.by_symbol[leg.symbol]:
                    subscription.update(leg, self._trades[leg.symbol], stamp)
            self._trades.clear()

    def follow_reset(self, before: Listings, after: Listings, stamp: str) -> None:
        """Every book is new. One that is no longer listed is shown as empty."""
        for symbol, subscriptions in self.by_symbol.items():
            try:
                book = peek(after, symbol)
            except Refusal:
                book = Book(symbol, next(iter(before.classes.values())), "closed")
            for subscription in subscriptions:
                subscription.update(book, [], stamp)

    def _subscribe(self, desk: Desk, member: Member, message: Message) -> None:
        request_id, lasting = message.get(262), message.get(263) == "1"
        requests, entries = self._requests.setdefault(member, {}), message.entries(146)
        types, depth = _wanted(message)
        if request_id in requests:
            raise Refusal("DUPLICATE_ID", f"MDReqID {request_id} is already subscribed; choose a new one")
        most = member.post.limits.max_subscriptions
        if lasting and member.subscriptions + len(entries) > most:
            raise Refusal("TOO_MANY_SUBSCRIPTIONS", f"a session may have {most}; unsubscribe from some")
        books = [_book(desk.exchange.listings, member, entry) for entry in entries]
        latest = {t.symbol: t for t in desk.exchange.ledger.trades if t.quantity} if TRADE in types else {}
        full = message.get(265) != "" and int(message.get(265)) == 0
        for entry, book in zip(entries, books, strict=True):
            subscription = Subscription(member, request_id, book, types, depth, entry.get(207) == "NBBO", full)
            trade = latest.get(book.symbol)
            subscription.snapshot(book, [] if trade is None else [(trade.cents, trade.quantity)], desk.stamp())
            if lasting:
                member.subscriptions += 1
                requests.setdefault(request_id, []).append(subscription)
                self.by_symbol.setdefault(book.symbol, []).append(subscription)

    def _unsubscribe(self, member: Member, request_id: str) -> None:
        subscriptions = self._requests.get(member, {}).pop(request_id, None)
        if subscriptions is None:
            raise Refusal("UNKNOWN_REQUEST", f"no subscription has MDReqID {request_id}")
        member.subscriptions -= len(subscriptions)
        for subscription in subscriptions:
            self.by_symbol[subscription.symbol].remove(subscription)
            if not self.by_symbol[subscription.symbol]:
                del self.by_symbol[subscription.symbol]


def _wanted(message: Message) -> tuple[set[str], int]:
    types = {entry.get(269) for entry in message.entries(267)} or {BID, OFFER}
    depth = int(message.get(264) or "0")
    if not types <= {BID, OFFER, TRADE}:
        raise Refusal("BAD_ENTRY_TYPE", "MDEntryType(269) must be 0 (bid), 1 (offer) or 2 (trade)")
    if depth < 0:
        raise Refusal("BAD_DEPTH", "MarketDepth(264) must be a number of prices, or 0 for all")
    if message.get(266) == "N":
        raise Refusal("NOT_AGGREGATED", "the book is published by price, not by order; send AggregatedBook(266) Y")
    if not message.entries(146):
        raise Refusal("UNKNOWN_SERIES", "name at least one series in NoRelatedSym(146)")
    return types, depth


def _book(listings: Listings, member: Member, entry: Fields) -> Book:
    if not entry.entries(555):
        return listings.peek(series_named(listings, entry.series_key()).symbol)
    if entry.get(207) == "NBBO":
        raise Refusal("NO_NBBO", "away markets quote no strategies; ask for the NBBO of each leg")
    return described_strategy(listings, member.style, entry)
