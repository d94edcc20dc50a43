"""One request's view of one book, and the messages that keep it up to date."""

from __future__ import annotations

from typing import Final

from fixpit_core.model.prices import BUY, SELL, fine_dollars
from fixpit_core.state.book import Book
from fixpit_core.state.events import TradeChanged
from fixpit_gateway.fix.codec.chosen import filler
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.market_data.subscriber import Subscriber
from fixpit_gateway.market_data.view import Ladder, ladder
from fixpit_gateway.translate.numbers import price_text

BID: Final = "0"
OFFER: Final = "1"
TRADE: Final = "2"
_SIDES: Final = ((BID, BUY), (OFFER, SELL))

_write_increments: Final = filler("{}268={}\x01{}")
_write_entry: Final = filler("279={}\x01269={}\x01{}270={}\x01271={}\x01")


class Subscription:
    def __init__(
        self,
        subscriber: Subscriber,
        request: Message,
        book: Book,
        types: set[str],
        depth: int,
        national: bool,
        full: bool,
    ) -> None:
        form = subscriber.format
        self.subscriber = subscriber
        self.symbol = book.symbol
        self.trades = TRADE in types
        self._request = f"{request.return_route()}262={request.get(262)}\x01"
        self._instrument = form.instrument(book) + ("207=NBBO\x01" if national else "") + form.legs(book)
        self._sides = [pair for pair in _SIDES if pair[0] in types]
        self._depth = depth
        self._ticks_per_cent = book.ticks_per_cent
        self._national = national
        self._full = full
        self._shown: dict[str, Ladder] = {BID: [], OFFER: []}

    def snapshot(self, book: Book, trades: Ladder, stamp: str) -> None:
        entries = []
        for code, side in self._sides:
            self._shown[code] = ladder(book, side, self._depth, self._national)
            for place, (cents, size) in enumerate(self._shown[code], 1):
                entries.append(f"269={code}\x01270={self._price(cents)}\x01271={size}\x01290={place}\x01")
        if self.trades:
            entries += [f"269=2\x01270={self._price(cents)}\x01271={size}\x01" for cents, size in trades]
        updated = f"779={stamp}\x01" if self.subscriber.format.fix50 else ""
        self.subscriber.send("W", f"{self._request}{self._instrument}{updated}268={len(entries)}\x01{''.join(entries)}")

    def update(self, book: Book, trades: Ladder, stamp: str) -> None:
        """Send what has changed, if anything. A level is known by its side and its price."""
        entries = [self._entry("0", TRADE, cents, size) for cents, size in trades] if self.trades else []
        for code, side in self._sides:
            before, after = self._shown[code], ladder(book, side, self._depth, self._national)
            if after != before:
                self._shown[code] = after
                self._add_changes(entries, code, before, after)
        if entries and self._full:
            self.snapshot(book, trades, stamp)
        elif entries:
            self._send_increments(entries)

    def restate(self, book: Book, change: TradeChanged, stamp: str) -> None:
        """A trade is known by its price and size, so a correction deletes it and prints it anew."""
        trade, last = change.trade, change.last
        if self._full:
            self.snapshot(book, [] if last is None else [(last.cents, last.quantity)], stamp)
        else:
            anew = [self._entry("0", TRADE, trade.cents, trade.quantity)] if trade.quantity else []
            self._send_increments([self._entry("2", TRADE, change.cents, change.quantity), *anew])

    def _send_increments(self, entries: list[str]) -> None:
        self.subscriber.send("X", _write_increments(self._request, len(entries), "".join(entries)))

    def _add_changes(self, entries: list[str], code: str, before: Ladder, after: Ladder) -> None:
        if len(before) == len(after) == 1 and before[0][0] == after[0][0]:
            entries.append(self._entry("1", code, after[0][0], after[0][1]))
            return
        sizes_before, sizes = dict(before), dict(after)
        for cents in sizes_before:
            if cents not in sizes:
                entries.append(self._entry("2", code, cents, 0))
        for cents, size in after:
            if size != sizes_before.get(cents):
                entries.append(self._entry("1" if cents in sizes_before else "0", code, cents, size))

    def _price(self, cents: int) -> str:
        return price_text(cents) if self._ticks_per_cent == 1 else fine_dollars(cents, self._ticks_per_cent)

    def _entry(self, action: str, code: str, cents: int, size: int) -> str:
        return _write_entry(action, code, self._instrument, self._price(cents), size)
