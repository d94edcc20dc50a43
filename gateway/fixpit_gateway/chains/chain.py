"""The one reader of chains: a pass over the rows, keeping each distinct way that a series is named."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from operator import itemgetter
from typing import Any

from fixpit_core.model.refusal import Refusal
from fixpit_gateway.chains import layout
from fixpit_gateway.chains.conventions import Column, Conventions, Evidence
from fixpit_gateway.chains.keys import ChainError, ChainKeys
from fixpit_gateway.chains.names import SERIES_FIELDS
from fixpit_gateway.chains.naming import Namer, naming_columns
from fixpit_gateway.chains.passing import BLANK, STOCK, is_plainly_a_series, why_passed_over
from fixpit_gateway.chains.source import Source, tidy
from fixpit_gateway.chains.symbols import is_symbol, root_in
from fixpit_gateway.chains.table import find_table

Key = Any  # the cells that name a row's series, as they are written: one, or a tuple


class Chain:
    """Run through `scan`, and then call `settle`. Each raises a ChainError that names the line."""

    def __init__(self, source: Source, keys: ChainKeys) -> None:
        self.keys = keys
        self.table = table = find_table(source, keys)
        self.sides = layout.find_sides(table, keys)
        self._naming = list(dict.fromkeys(column for side in self.sides for _, column in naming_columns(side)))
        self.key_of: Callable[[list[str]], Key] = itemgetter(*self._naming)
        used = [column for side in self.sides for column in side.columns.values()]
        self.width = max(len(table.header), 1 + max(used + self._naming))
        self.named: dict[Key, tuple[str, ...]] = {}  # the symbol on each side, or ""
        self.stocks: dict[Key, str] = {}  # the root, for rows that quote a stock
        self.rows = 0
        self.passed_over: Counter[str] = Counter()
        self._first_lines: dict[Key, int] = {}
        self._first_passed: dict[str, int] = {}

    def scan(self, source: Source, with_quotes: bool = False) -> Iterator[tuple[int, list[str]]]:
        """The rows that name a series or, `with_quotes`, a stock."""
        table, width, key_of, known, rows = self.table, self.width, self.key_of, self._first_lines, 0
        self.passed_over = Counter({"title": table.titles})
        is_exact = bool(table.header) and (with_quotes or "osi" not in self.sides[0].columns)
        for line, cells in source.rows(table.delimiter, table.skip, "reading"):
            if len(cells) != width:
                cells += [""] * (width - len(cells))
                if any(map(tidy, cells[width:])) and not why_passed_over(table, self.sides, cells):
                    self._check_long_row(line, cells, is_exact)
            key = key_of(cells)
            if key not in known and key not in self.stocks:
                if is_plainly_a_series(self.sides[0], cells):
                    known[key] = line
                elif not self._take_odd_row(line, cells, with_quotes):
                    continue
            rows += 1
            yield line, cells
        self.rows = rows

    def _take_odd_row(self, line: int, cells: list[str], with_quotes: bool) -> bool:
        """Return False if it is passed over."""
        if "\n" in cells[0] and not any(cells[1:]):
            raise ChainError(f"line {line}: a quotation mark is left open")
        why = why_passed_over(self.table, self.sides, cells)
        if not why:
            self._first_lines[self.key_of(cells)] = line
        elif why == STOCK and with_quotes:
            self.stocks[self.key_of(cells)] = next(filter(None, (root_in(tidy(cells[at])) for at in self._naming)))
        else:
            self.passed_over[why] += why != BLANK
            self._first_passed.setdefault(why, line)
            return False
        return True

    def _check_long_row(self, line: int, cells: list[str], is_exact: bool) -> None:
        if is_exact:
            advice = "put quotes round a value that has a comma"
            raise ChainError(f"line {line}: it has more cells than the header; {advice}")
        if sum(is_symbol(tidy(cell)) for cell in cells) > len(self.sides) + len(self.sides[0].seconds):
            raise ChainError(f"line {line}: there is more than one symbol; put each on its own line")

    def settle(self, dates: Column | None = None) -> None:
        """`dates` are those of the quotes."""
        places = [[self._naming.index(column) for _, column in naming_columns(side)] for side in self.sides]
        # A lone column of symbols gives no evidence, so is gone through only once.
        only_symbols = len(self._naming) == 1 and "osi" in self.sides[0].columns
        distinct = self._distinct() if only_symbols else list(self._distinct())
        self.conventions = Conventions(self._evidence(distinct, places, dates or {}))
        namers = [Namer(self.table, side, self.keys, self.conventions, len(self.sides) > 1) for side in self.sides]
        sides = list(zip(namers, places, strict=True))
        for key, line, cells in distinct:
            try:
                self.named[key] = tuple([namer.symbol([cells[at] for at in own]) for namer, own in sides])
            except Refusal as refusal:
                raise ChainError(f"line {line}: {refusal.advice}") from None
            if not any(self.named[key]):
                raise ChainError(f"line {line}: it names neither a call nor a put")
        if not self.named:
            raise ChainError("it lists no series")

    def _distinct(self) -> Iterator[tuple[Key, int, list[str]]]:
        for key, line in self._first_lines.items():
            yield key, line, [tidy(key)] if isinstance(key, str) else [tidy(cell) for cell in key]

    def _evidence(
        self, distinct: Iterable[tuple[Key, int, list[str]]], places: list[list[int]], dates: Column
    ) -> Evidence:
        columns: dict[str, Column] = {"expiry": {}, "right": {}, "strike": {}, "date": dates}
        dated_symbols: dict[str, str] = {}
        for side, own in zip(self.sides, places, strict=True):
            at = dict(reversed([(field, place) for (field, _), place in zip(naming_columns(side), own, strict=True)]))
            wanted = [(columns[field], place) for field, place in at.items() if field in columns]
            for _, line, cells in distinct if wanted else ():
                for column, place in wanted:
                    column.setdefault(cells[place], line)
                if "osi" in at and "expiry" in at:
                    dated_symbols.setdefault(cells[at["expiry"]], cells[at["osi"]])
        return Evidence(self.table, self.sides, self.keys, columns, dated_symbols)

    def symbols(self) -> list[str]:
        """Unpadded OSI symbols, each once."""
        return list(filter(None, dict.fromkeys(itertools.chain.from_iterable(self.named.values()))))

    def describe(self, fields: tuple[str, ...] = SERIES_FIELDS) -> list[str]:
        """How it was read: a summary, and then the details."""
        passed = +self.passed_over
        kinds = [
            f"{count:,} {why}" + (f" from line {self._first_passed[why]}" if why in self._first_passed else "")
            for why, count in passed.items()
        ]
        summary = f"{len(self.symbols()):,} series; rows read: {self.rows:,}; passed over: {passed.total():,}"
        lines = [summary + (f" ({', '.join(kinds)})" if kinds else "")]
        lines += layout.describe(self.table, self.sides, fields)
        if len(self.sides) > 1:
            lines.append(f"side by side, the {'calls' if self.sides[0].right == 'C' else 'puts'} come first")
        return lines + self.conventions.notes


def read_chain(source: Source, keys: ChainKeys) -> Chain:
    chain = Chain(source, keys)
    for _ in chain.scan(source):
        pass
    chain.settle()
    return chain
