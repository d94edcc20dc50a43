"""MarketDataRequests, and keeping their subscribers up to date."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.settings import ClassSettings
from fixpit_core.state.book import Book
from fixpit_core.state.events import Trade, TradeChanged
from fixpit_core.state.listings import Listings
from fixpit_core.state.option_class import OptionClass
from fixpit_gateway.fix.codec.message import Fields, Message
from fixpit_gateway.fix.codec.wire import optional, text_field
from fixpit_gateway.market_data.reference import described_strategy
from fixpit_gateway.market_data.subscriber import Subscriber
from fixpit_gateway.market_data.subscription import BID, OFFER, TRADE, Subscription
from fixpit_gateway.market_data.view import Ladder
from fixpit_gateway.translate.instruments import peek, series_named

# MDReqRejReason(281). Any other refusal is of the instrument.
_REASONS: Final = {
    "DUPLICATE_ID": "1",
    "TOO_MANY_SUBSCRIPTIONS": "2",
    "BAD_DEPTH": "5",
    "NOT_AGGREGATED": "7",
    "BAD_ENTRY_TYPE": "8",
    "UNKNOWN_REQUEST": "",
    "UNSUPPORTED_FIELD": "",
}


class PriceFeed:
    def __init__(self) -> None:
        self.by_symbol: dict[str, list[Subscription]] = {}
        self._requests: dict[Subscriber, dict[str, list[Subscription]]] = {}
        self._trades: dict[str, Ladder] = {}

    def request(
        self, subscriber: Subscriber, message: Message, listings: Listings, trades: Iterable[Trade], stamp: str
    ) -> None:
        """Raises Refusal."""
        if message.get(263) == "2":
            self._unsubscribe(subscriber, message.get(262))
        else:
            self._subscribe(subscriber, message, listings, trades, stamp)

    def drop(self, subscriber: Subscriber) -> None:
        for request_id in list(self._requests.get(subscriber, {})):
            self._unsubscribe(subscriber, request_id)

    def traded(self, trade: Trade) -> None:
        if trade.symbol in self.by_symbol:
            self._trades.setdefault(trade.symbol, []).append((trade.cents, trade.quantity))

    def trade_changed(self, listings: Listings, change: TradeChanged, stamp: str) -> None:
        book = listings.books.get(change.trade.symbol)
        if book is not None:
            for subscription in self.by_symbol.get(book.symbol, []):
                if subscription.trades:
                    subscription.restate(book, change, stamp)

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

    def follow_reset(self, after: Listings, stamp: str) -> None:
        """Every book is new. One that is no longer listed is shown as empty."""
        for symbol, subscriptions in self.by_symbol.items():
            try:
                book = peek(after, symbol)
            except Refusal:
                book = Book(symbol, OptionClass(ClassSettings("")), "closed")
            for subscription in subscriptions:
                subscription.update(book, [], stamp)

    def _subscribe(
        self, subscriber: Subscriber, message: Message, listings: Listings, trades: Iterable[Trade], stamp: str
    ) -> None:
        request_id, lasting = message.get(262), message.get(263) == "1"
        requests, entries = self._requests.setdefault(subscriber, {}), message.entries(146)
        types, depth = _wanted(message)
        if request_id in requests:
            raise Refusal("DUPLICATE_ID", f"MDReqID {request_id} is already subscribed; choose a new one")
        most = subscriber.context.limits.max_subscriptions
        if lasting and subscriber.subscriptions + len(entries) > most:
            raise Refusal("TOO_MANY_SUBSCRIPTIONS", f"a session may have {most}; unsubscribe from some")
        books = [_book(listings, subscriber, entry) for entry in entries]
        latest = {t.symbol: t for t in trades if t.quantity} if TRADE in types else {}
        full = message.get(265) != "" and int(message.get(265)) == 0
        for entry, book in zip(entries, books, strict=True):
            subscription = Subscription(subscriber, message, book, types, depth, entry.get(207) == "NBBO", full)
            trade = latest.get(book.symbol)
            subscription.snapshot(book, [] if trade is None else [(trade.cents, trade.quantity)], stamp)
            if lasting:
                subscriber.subscriptions += 1
                requests.setdefault(request_id, []).append(subscription)
                self.by_symbol.setdefault(book.symbol, []).append(subscription)

    def _unsubscribe(self, subscriber: Subscriber, request_id: str) -> None:
        subscriptions = self._requests.get(subscriber, {}).pop(request_id, None)
        if subscriptions is None:
            raise Refusal("UNKNOWN_REQUEST", f"no subscription has MDReqID {request_id}")
        subscriber.subscriptions -= len(subscriptions)
        for subscription in subscriptions:
            self.by_symbol[subscription.symbol].remove(subscription)
            if not self.by_symbol[subscription.symbol]:
                del self.by_symbol[subscription.symbol]


def rejection(message: Message, refusal: Refusal) -> str:
    return f"262={message.get(262)}\x01{optional(281, _REASONS.get(refusal.code, '0'))}{text_field(str(refusal))}"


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


def _book(listings: Listings, subscriber: Subscriber, entry: Fields) -> Book:
    if not entry.entries(555):
        return listings.peek(series_named(listings, entry.series_key()).symbol)
    if entry.get(207) == "NBBO":
        raise Refusal("NO_NBBO", "away markets quote no strategies; ask for the NBBO of each leg")
    return described_strategy(listings, subscriber.format, entry)
