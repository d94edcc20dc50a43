"""A recording's rows as quotes that the exchange can take, and what had to be done to each."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from math import ceil, floor
from operator import itemgetter
from typing import Any, Final, TypeVar

from fixpit_core.model.prices import INCREMENTS, Increments
from fixpit_core.model.settings import Settings
from fixpit_gateway.chains.layout import SIZES
from fixpit_gateway.chains.names import QUOTE_FIELDS, STOCK_FIELDS
from fixpit_gateway.chains.numbers import is_in_billionths, number_of
from fixpit_gateway.chains.recording import Recording
from fixpit_gateway.chains.source import Source, tidy

# A time, an OSI symbol or a stock's root, and the bid, its size, the ask and its size. An empty side is 0 and 0.
# These are plain tuples, as there are millions.
Quote = tuple[int, str, int, int, int, int]
Row = tuple[int, int, list[Quote], list[str]]  # its time, its line, its quotes and its treatments

TREATMENTS: Final = (
    "missing_size",
    "no_bid",
    "no_ask",
    "crossed",
    "off_increment",
    "out_of_order",
    "unreadable",
    "bad_stock_quote",
    "not_listed",
)

Value = TypeVar("Value")

_NOTHING: Final = ("", "-", "--", "n/a", "na", "#n/a", "nan", "null", "none", "\\n", "9223372036854775807")
_BAD: Final = -1
_MISSING: Final = -2
_CELLS_KEPT: Final = 20_000
_FINEST: Final = Decimal("0.1")  # of a cent: less is a float's noise


class _Cells(dict[str, Value]):
    """What each text was read as, lately."""

    def __init__(self, read: Callable[[str], Value]) -> None:
        self._read = read

    def __missing__(self, text: str) -> Value:
        if len(self) >= _CELLS_KEPT:
            self.clear()
        value = self[text] = self._read(tidy(text))
        return value


class QuoteReader:
    def __init__(self, recording: Recording, settings: Settings) -> None:
        chain = recording.chain
        self._recording = recording
        self._most_cents = settings.max_price_cents
        self._mark = chain.conventions.mark
        self._bids = _Cells(lambda text: self._price(text, floor))
        self._asks = _Cells(lambda text: self._price(text, ceil))
        self._sizes = _Cells(self._size)
        # A column that is not there is read from an empty cell that is added to the row.
        self._getters = [itemgetter(*(side.columns.get(f, -1) for f in QUOTE_FIELDS)) for side in chain.sides]
        self._stock_of = itemgetter(*(chain.sides[0].columns.get(field, -1) for field in STOCK_FIELDS))
        increments = {each.symbol: INCREMENTS[each.increments] for each in settings.classes}
        self._plays: dict[Any, list[tuple[str, str, Any, Increments]]] = {
            key: [(s, s[:-15], get, increments[s[:-15]]) for s, get in zip(symbols, self._getters, strict=True) if s]
            for key, symbols in chain.named.items()
        }

    def rows(self, source: Source, after_line: int = 0, doing: str = "") -> Iterator[Row]:
        """In the file's order. A row whose time cannot be read takes that of the one before."""
        recording, chain, plays, stock_of = self._recording, self._recording.chain, self._plays, self._stock_of
        times, time_of, key_of, width = recording.times(), recording.time_of, chain.key_of, chain.width
        stocks: dict[str, tuple[str, str, str]] = {}  # by root, the cells last played
        text, read_ns, time_ns, latest_ns = None, 0, 0, 0
        for line, cells in source.rows(chain.table.delimiter, max(chain.table.skip, after_line - 1), doing):
            cells += [""] * (width - len(cells)) if len(cells) < width else ()
            key = key_of(cells)
            named = plays.get(key)
            if line <= after_line or (named is None and key not in chain.stocks):
                continue
            cells.append("")
            quotes: list[Quote] = []
            treatments: list[str] = []
            if time_of is not None:
                if text != (text := time_of(cells)):
                    read_ns = times.read(text, line)
                if not read_ns:
                    yield time_ns, line, quotes, ["unreadable"]
                    continue
                time_ns = read_ns
                if time_ns < latest_ns:
                    treatments.append("out_of_order")
                else:
                    latest_ns = time_ns
            if named is None:
                self._stock(time_ns, chain.stocks[key], (*self._getters[0](cells)[:2], ""), quotes, treatments)
            else:
                root, stock = named[0][1], stock_of(cells)
                if stocks.get(root) != stock or recording.out_of_order:
                    self._stock(time_ns, root, stock, quotes, treatments)
                    stocks[root] = ("", "", "?") if "bad_stock_quote" in treatments else stock
                for symbol, _, get, increments in named:
                    self._option(time_ns, symbol, get(cells), increments, quotes, treatments)
            yield time_ns, line, quotes, treatments

    def _option(
        self,
        time_ns: int,
        symbol: str,
        cells: tuple[str, ...],
        increments: Increments,
        quotes: list[Quote],
        treatments: list[str],
    ) -> None:
        bid_cell, ask_cell, bid_size_cell, ask_size_cell, sizes_cell = cells
        if sizes_cell and (match := SIZES.fullmatch(sizes_cell.strip())):
            bid_size_cell, ask_size_cell = match.groups()
        (bid, bid_rounded), (ask, ask_rounded) = self._bids[bid_cell], self._asks[ask_cell]
        bid_size, ask_size = self._sizes[bid_size_cell] if bid else 0, self._sizes[ask_size_cell] if ask else 0
        if bid <= 0 or ask <= 0 or bid_size <= 0 or ask_size <= 0 or bid > ask:
            if _BAD in (bid, ask, bid_size, ask_size):
                treatments.append("unreadable")
                return
            if bid_size and ask_size and bid > ask:
                treatments.append("crossed")
                return
            if _MISSING in (bid_size, ask_size):
                treatments.append("missing_size")
                default = self._recording.keys.default_size
                bid_size, ask_size = default if bid_size < 0 else bid_size, default if ask_size < 0 else ask_size
            if not bid_size:
                treatments.append("no_bid")
                bid = 0
            if not ask_size:
                treatments.append("no_ask")
                ask = 0
        off_step = increments.high_cents > 1 and (bid % increments.step(bid) or ask % increments.step(ask))
        if off_step or bid_rounded or ask_rounded:
            treatments.append("off_increment")
        quotes.append((time_ns, symbol, bid, bid_size, ask, ask_size))

    def _stock(
        self, time_ns: int, root: str, cells: tuple[str, ...], quotes: list[Quote], treatments: list[str]
    ) -> None:
        bid, ask = self._bids[cells[0]][0], self._asks[cells[1]][0]
        if not (bid or ask):
            bid, ask = self._bids[cells[2]][0], self._asks[cells[2]][0]
        if _BAD in (bid, ask) or 0 < ask < bid:
            treatments.append("bad_stock_quote")
        elif bid or ask:
            quotes.append((time_ns, root, bid, 0, ask, 0))

    def _price(self, text: str, rounded: Callable[[Decimal], int]) -> tuple[int, bool]:
        """In cents, and whether it had to be rounded."""
        number = Decimal(0) if text.lower() in _NOTHING else number_of(text, self._mark)
        if number is None:
            return _BAD, False
        if is_in_billionths(text):
            number /= 10**9
        if number * 100 > self._most_cents:
            return _BAD, False
        cents = (max(number, Decimal(0)) * 100).quantize(_FINEST)
        return rounded(cents), bool(cents % 1)

    def _size(self, text: str) -> int:
        if text.lower() in _NOTHING:
            return _MISSING
        number = number_of(text, self._mark or "point")
        return int(number) if number is not None and 0 <= number <= 10**9 and not number % 1 else _BAD
