"""A file of recorded quotes, surveyed once: its series, its columns, and its span of time."""

import hashlib
import re
from collections.abc import Callable
from datetime import UTC, datetime, tzinfo
from functools import lru_cache
from operator import itemgetter
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from fixpit_core.model.calendar import NS_PER_S
from fixpit_gateway.chains.chain import Chain
from fixpit_gateway.chains.clock_numbers import MILLISECONDS, NUMBER, SECONDS, ClockForm, clock_form
from fixpit_gateway.chains.dates import ORDERS, is_ambiguous, readings
from fixpit_gateway.chains.keys import ChainError, RecordingKeys
from fixpit_gateway.chains.layout import SIDE_KEYS
from fixpit_gateway.chains.names import NAMES, name_of, zone_word
from fixpit_gateway.chains.numbers import is_in_billionths
from fixpit_gateway.chains.source import Source
from fixpit_gateway.chains.times import ZONES, Times, is_time_of_day


class Recording:
    """Raises a ChainError, or an OSError."""

    def __init__(self, path: Path, source: Source, keys: RecordingKeys) -> None:
        self.path = path
        self.keys = keys
        self._signature = _signature(path)
        self.digest = _digest(path)
        self.chain = chain = Chain(source, keys)
        self._check_prices()
        self._zone = self._find_zone()
        self._clock_form: ClockForm | None = None
        self.time_of = self._time_cells()  # None if the rows have no time
        self._orders = ORDERS
        self.first_ns = self.last_ns = self.out_of_order = 0
        days = self._survey(source)
        chain.settle(days)
        self._orders = chain.conventions.date_orders
        if any(map(is_ambiguous, days)) and "month-first" not in self._orders:  # which the first pass supposed
            self._survey(source)
        if self.time_of is not None and not self.first_ns:
            raise self._no_time()

    def times(self) -> Times:
        return Times(self._zone, self._orders)

    def check_unchanged(self) -> None:
        try:
            signature = _signature(self.path)
            if signature != self._signature and _digest(self.path) != self.digest:
                raise ChainError("it has changed since the venue started")
        except OSError as error:
            raise ChainError(f"it cannot be read: {error.strerror}") from None
        self._signature = signature

    def describe(self) -> list[str]:
        lines = self.chain.describe(tuple(NAMES))
        prices = [side.columns[field] for side in self.chain.sides for field in ("bid", "ask") if field in side.columns]
        if any(is_in_billionths(cell) for column in prices for cell in self.chain.table.cells(column)):
            lines.append("a whole price of ten million or more is in billionths of a dollar")
        if self.time_of is None:
            return [*lines, "it has no times, so every row is played at the start"]
        first, last = (datetime.fromtimestamp(ns // NS_PER_S, UTC) for ns in (self.first_ns, self.last_ns))
        span = f"quotes from {first:%Y-%m-%dT%H:%M:%SZ} to {last:%Y-%m-%dT%H:%M:%SZ}"
        if self._clock_form is not None:
            lines.append(f"times of day are {self._clock_form.name}")
        return [*lines, f"{span}; a time with no zone is in {self._zone}"]

    def _survey(self, source: Source) -> dict[str, int]:
        times, time_of = self.times(), self.time_of
        text, time_ns, first_ns, last_ns, late = None, 0, 0, 0, 0
        for line, cells in self.chain.scan(source, with_quotes=True):
            if time_of is None:
                continue
            if text != (text := time_of(cells)):
                time_ns = times.read(text, line)
                if time_ns and not 0 < first_ns <= time_ns:
                    first_ns = time_ns
            if time_ns >= last_ns:
                last_ns = time_ns
            elif time_ns:
                late += 1
        self.first_ns, self.last_ns, self.out_of_order = first_ns, last_ns, late
        return times.days

    def _check_prices(self) -> None:
        for side in self.chain.sides:
            if not side.columns.keys() & {"bid", "ask"}:
                prefix = SIDE_KEYS[side.right]
                advice = f'name them as in columns = {{ {prefix}bid = "Its header", {prefix}ask = 7 }}'
                raise ChainError(f"line {self.chain.table.skip or 1}: there is no bid or ask column; {advice}")

    def _header(self, column: int | None) -> str:
        return "" if column is None else "".join(self.chain.table.header[column : column + 1])

    def _find_zone(self) -> tzinfo:
        name = self.keys.time_zone
        if name is None:
            columns = self.chain.sides[0].columns
            return ZONES[zone_word(self._header(columns.get("time", columns.get("date")))) or "ET"]
        try:
            return ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ChainError(f'time_zone: {name} is not a zone such as "America/Chicago" or "UTC"') from None

    def _time_cells(self) -> Callable[[list[str]], str] | None:
        table, sides = self.chain.table, self.chain.sides
        clock, day = sides[0].columns.get("time"), sides[0].columns.get("date")
        if clock is None:
            return None if day is None else itemgetter(day)
        self._clock_form = form = self._find_clock_form(clock, day)
        if form is None and not any(map(is_time_of_day, table.cells(clock))):
            for side in sides:
                side.columns.pop("date", None)
            return itemgetter(clock)
        clock_of = str.strip if form is None else lru_cache(1)(form.clock)
        if day is not None:
            return lambda cells: f"{_date_alone(cells[day])} {clock_of(cells[clock])}"
        if self.keys.date is None:
            advice = 'set date = 2030-06-03, or play them all at once with columns = { time = "" }'
            raise ChainError(f"line {table.skip + 1}: the times in {table.label(clock)} have no date; {advice}")
        return lambda cells: f"{self.keys.date} {clock_of(cells[clock])}"

    def _find_clock_form(self, clock: int, day: int | None) -> ClockForm | None:
        """None unless the times are numbers that hold no date, as a spreadsheet's do."""
        table = self.chain.table
        if name_of(self._header(clock))[0] == "msofday":
            return MILLISECONDS
        numbers = list(filter(NUMBER.fullmatch, table.cells(clock)))
        if 2 * len(numbers) <= len(table.cells(clock)):
            return None
        form, own_days = clock_form(numbers), set(readings(re.split("[.,]", numbers[0])[0]).values())
        days = {self.keys.date} - {None}
        if day is not None:
            days = {each for cell in table.cells(day) for each in readings(cell).values()}
        if own_days & days or (not days and form in (None, SECONDS)):
            return None
        if form is None:
            advice = 'write times as 09:30:00, or leave a column out with columns = { time = "" } or { date = "" }'
            what = f"{numbers[0]} in {table.label(clock)} is not of the quotes' date, nor plainly a time of day"
            raise ChainError(f"line {table.skip + 1}: {what}; {advice}")
        return form

    def _no_time(self) -> ChainError:
        table, columns = self.chain.table, self.chain.sides[0].columns
        field = "time" if "time" in columns else "date"
        example = next(iter(table.cells(columns[field])), "an empty cell")[:40]
        return ChainError(
            f"line {table.skip + 1}: {example} in {table.label(columns[field])} is not a time from 2000 to 2098, such "
            f'as 2030-06-03 09:30:00; name another column, or none, as in columns = {{ {field} = "" }}'
        )


def _date_alone(cell: str) -> str:
    """Without the midnight that a spreadsheet adds."""
    start = cell.strip().partition(" ")[0].partition("T")[0]
    return start if ":" in cell and readings(start) else cell.strip()


def _signature(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
