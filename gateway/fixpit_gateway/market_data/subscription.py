"""One request's view of one book, and the messages that keep it up to date."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from core.book import Book
from core.prices import BUY, SELL
from gateway.market_data.view import Ladder, ladder
from gateway.translate.numbers import price_text

if TYPE_CHECKING:
    from gateway.members import Member

BID: Final = "0"
OFFER: Final = "1"
TRADE: Final = "2"
_SIDES: Final = ((BID, BUY), (OFFER, SELL))


class Subscription:
    def __init__(
        self, member: Member, request_id: str, book: Book, types: set[str], depth: int, national: bool, full: bool
    ) -> None:
        style = member.style
        self.member = member
        self.symbol = book.symbol
        self.trades = TRADE in types
        self._request = f"262={request_id}\x01"
        self._instrument = style.instrument(book) + ("207=NBBO\x01" if national else "") + style.legs(book)
        self._sides = [pair for pair in _SIDES if pair[0] in types]
        self._depth = depth
        self._national = national
        self._full = full
        self._shown: dict[str, Ladder] = {BID: [], OFFER: []}

    def snapshot(self, book: Book, trades: Ladder, stamp: str) -> None:
        entries = []
        for code, side in self._sides:
            self._shown[code] = ladder(book, side, self._depth, self._national)
            for place, (cents, size) in enumerate(self._shown[code], 1):
                entries.append(f"269={code}\x01270={price_text(cents)}\x01271={size}\x01290={place}\x01")
        if self.trades:
            entries += [f"269=2\x01270={price_text(cents)}\x01271={size}\x01" for cents, size in trades]
        updated = f"779={stamp}\x01" if self.member.style.fix50 else ""
        self.member.send("W", f"{self._request}{self._instrument}{updated}268={len(entries)}\x01{''.join(entries)}")

    def update(self, book: Book, trades: Ladder, stamp: str) -> None:
        """Send what has changed, if anything. A level is known by its side and its price."""
        entries = [self._entry("0", TRADE, cents, size) for cents, size in trades] if self.trades else []
        for code, side in self._sides:
            before, after = self._shown[code], ladder(book, side, self._depth, self._national)
            if after != before:
                self._shown[code] = after
                self._add_changes(entries, code, dict(before), dict(after))
        if entries and self._full:
            self.snapshot(book, trades, stamp)
        elif entries:
            self.member.send("X", f"{self._request}268={len(entries)}\x01{''.join(entries)}")

    def _add_changes(self, entries: list[str], code: str, before: dict[int, int], after: dict[int, int]) -> None:
        for cents in before:
            if cents not in after:
                entries.append(self._entry("2", code, cents, 0))
        for cents, size in after.items():
            if size != before.get(cents):
                entries.append(self._entry("1" if cents in before else "0", code, cents, size))

    def _entry(self, action: str, code: str, cents: int, size: int) -> str:
        return f"279={action}\x01269={code}\x01{self._instrument}270={price_text(cents)}\x01271={size}\x01"
