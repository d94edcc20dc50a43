"""How a file writes its dates and numbers, decided from whole columns."""

from collections.abc import Iterator
from decimal import Decimal
from statistics import median
from typing import Final, NamedTuple

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.series import MAX_STRIKE_MILLS, parse_osi
from fixpit_gateway.chains.dates import ORDERS, is_ambiguous, orders_that_fit, readings
from fixpit_gateway.chains.keys import ChainError, ChainKeys
from fixpit_gateway.chains.layout import FLAGS, Side
from fixpit_gateway.chains.names import CALL_FIRST_NAMES, STOCK_FIELDS, name_of
from fixpit_gateway.chains.numbers import mark_shown, number_of
from fixpit_gateway.chains.symbols import symbol_of
from fixpit_gateway.chains.table import Table

Column = dict[str, int]  # each distinct cell, and the first line that has it

_HIGHEST_REAL_STRIKE: Final = 40_000


class Evidence(NamedTuple):
    table: Table
    sides: list[Side]
    keys: ChainKeys
    columns: dict[str, Column]  # by field
    dated_symbols: dict[str, str]  # for each way that an expiry is written, a symbol beside it

    def label(self, field: str) -> str:
        columns = self.sides[0].columns
        return self.table.label(columns.get(field, columns.get("time", 0)))

    def sample(self, *fields: str) -> list[str]:
        at = [side.columns[field] for side in self.sides for field in fields if field in side.columns]
        return [cell for column in at for cell in self.table.cells(column)]


class Conventions:
    """Raises a ChainError where the file is ambiguous, and no key settles it."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self.notes: list[str] = []  # what was decided
        self.warnings: list[str] = []
        self._has_symbols = all("osi" in side.columns for side in evidence.sides)
        self.expiry_orders = self._orders("expiry", "date")
        self.date_orders = self._orders("date", "expiry")
        self.mark = evidence.keys.decimal_mark or self._mark()
        cells = (cell for row in evidence.table.sample for cell in row)
        self.points_in_doubt = evidence.table.delimiter == ";" or any(
            mark_shown(cell) == "comma" for each in (cells, evidence.columns["strike"]) for cell in each if "," in cell
        )
        self.mills_a_unit = self._mills_a_unit()
        self.call_flag = self._call_flag()

    def _orders(self, field: str, other: str) -> frozenset[str]:
        evidence, given = self._evidence, self._evidence.keys.date_order
        column, label = evidence.columns[field], evidence.label(field)
        if given is not None:
            for text, line in column.items():
                if given not in orders_that_fit([text]):
                    raise ChainError(f'line {line}: {text} in {label} does not fit date_order = "{given}"')
            return frozenset([given])
        doubtful = [text for text in column if is_ambiguous(text)]
        if not doubtful:
            return ORDERS
        orders, why = orders_that_fit(column), "its other rows show"
        if not orders:
            shown = {next(iter(readings(t))): t for t in reversed(column) if len(orders_that_fit([t])) == 1}
            both = " and ".join(f"line {column[text]} has {text}" for text in shown.values())
            raise ChainError(
                f"line {column[doubtful[0]]}: {doubtful[0]} could have the day or the month first, and {label} "
                f"has both orders: {both}; correct those, so that one date_order fits"
            )
        for others, source in (
            (self._orders_of_symbols(), "the symbols show"),
            (orders_that_fit(evidence.columns[other]), f"{evidence.label(other)} shows"),
        ):
            if any(is_ambiguous(text, orders) for text in doubtful) and orders & others:
                orders, why = orders & others, source
        unsettled = next((text for text in doubtful if is_ambiguous(text, orders)), None)
        if unsettled is None:
            self.notes.append(f"dates in {label} are {min(orders)}, as {why}")
        elif field == "date" or not self._has_symbols:
            choices = " or ".join(f'"{order}"' for order in readings(unsettled) if order in orders)
            what = "the day or the month first" if "year-first" not in choices else "the year first or last"
            raise ChainError(
                f"line {column[unsettled]}: {unsettled} could have {what}, and no other row of {label} says which; "
                f"set date_order = {choices}"
            )
        return orders

    def _orders_of_symbols(self) -> frozenset[str]:
        orders = ORDERS
        for text, cell in self._evidence.dated_symbols.items():
            try:
                expiry = parse_osi(symbol_of(cell)).expiry
            except Refusal:
                continue
            orders &= {order for order, day in readings(text).items() if order and day == expiry} or ORDERS
        return orders

    def _mark(self) -> str | None:
        marks = set(map(mark_shown, self._evidence.sample("bid", "ask", *STOCK_FIELDS))) - {None}
        if marks == {"comma"}:
            self.notes.append("a comma marks decimals, as the prices show")
        return marks.pop() if len(marks) == 1 else None

    def _mills_a_unit(self) -> int:
        evidence = self._evidence
        if evidence.keys.strike_unit is not None or self._has_symbols:
            return 1 if evidence.keys.strike_unit == "thousandths" else 1000
        why = next(self._signs_of_thousandths(evidence.columns["strike"]), None)
        if why is not None:
            self.notes.append(f"strikes are in thousandths, as {why}")
        return 1000 if why is None else 1

    def _signs_of_thousandths(self, column: Column) -> Iterator[str]:
        evidence = self._evidence
        padded = [text for text in column if len(text) == 8 and text.isascii() and text.isdigit()]
        if padded and len(padded) == len(column):
            yield "they have OSI's eight digits"
        numbers = {n: text for text in reversed(column) if (n := number_of(text, self.mark)) is not None}
        stock = [n for cell in evidence.sample(*STOCK_FIELDS) if (n := number_of(cell, self.mark))]
        doubtful = next((text for text in padded if text[0] == "0"), None)
        if numbers and all(number >= 500 and not number % 10 for number in numbers):
            if max(numbers) * 1000 > MAX_STRIKE_MILLS:
                yield f"{numbers[max(numbers)]} is too high for dollars"
            if stock and median(numbers) > 300 * median(stock):
                yield "the stock's price shows"
            if not stock and min(numbers) >= 10_000 and not any(number % 500 for number in numbers):
                doubtful = doubtful or self._high_strike(numbers)
        if doubtful is not None:
            raise ChainError(
                f"line {column[doubtful]}: {doubtful} in {evidence.label('strike')} could be in dollars or in "
                'thousandths; set strike_unit = "dollars" or "thousandths"'
            )

    def _high_strike(self, numbers: dict[Decimal, str]) -> str | None:
        """An index has strikes like these, up to a point."""
        if max(numbers) > _HIGHEST_REAL_STRIKE:
            return numbers[max(numbers)]
        advice = 'set strike_unit = "dollars" or "thousandths"'
        self.warnings.append(f"strikes such as {numbers[max(numbers)]} are taken as dollars; {advice}")
        return None

    def _call_flag(self) -> int | None:
        evidence = self._evidence
        lines = [line for text, line in evidence.columns["right"].items() if text.upper() in FLAGS]
        if evidence.keys.call_is is not None or not lines:
            return evidence.keys.call_is
        column = evidence.sides[0].columns.get("right", 0)
        name = name_of("".join(evidence.table.header[column : column + 1]))[0]
        if name in CALL_FIRST_NAMES and self._has_symbols:
            return None
        if name in CALL_FIRST_NAMES:
            raise ChainError(f"line {lines[0]}: a call could be 0 or 1 in {evidence.label('right')}; set call_is")
        flag, why = {"isput": (0, "its header says"), "iscall": (1, "its header says")}.get(name, (1, "in FIX"))
        self.notes.append(f"{flag} is a call and {1 - flag} a put, as {why}")
        return flag
