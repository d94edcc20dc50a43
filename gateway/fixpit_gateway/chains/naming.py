"""From a row's cells to the series that they name."""

from datetime import date, timedelta
from typing import Final

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.series import Series, parse_osi
from fixpit_gateway.chains.conventions import Conventions
from fixpit_gateway.chains.dates import date_of, readings
from fixpit_gateway.chains.keys import ChainKeys
from fixpit_gateway.chains.layout import FLAGS, Side
from fixpit_gateway.chains.names import SERIES_FIELDS
from fixpit_gateway.chains.numbers import number_of, strike_mills_in
from fixpit_gateway.chains.symbols import RIGHTS, is_other_root, is_symbol, leading_root, root_in, stem, symbol_of
from fixpit_gateway.chains.table import Table

_SATURDAY: Final = 5
_MARK_ADVICE: Final = 'set decimal_mark = "point" or "comma"'


def naming_columns(side: Side) -> list[tuple[str, int]]:
    return [(field, side.columns[field]) for field in SERIES_FIELDS if field in side.columns] + side.seconds


class Namer:
    def __init__(self, table: Table, side: Side, keys: ChainKeys, conventions: Conventions, paired: bool) -> None:
        self._table = table
        self._side = side
        self._keys = keys
        self._conventions = conventions
        self._paired = paired
        self._columns = naming_columns(side)
        self._fields = [field for field in SERIES_FIELDS if field in side.columns]
        self._has_parts = {"expiry", "strike"} <= side.columns.keys()
        self._read: dict[tuple[str, str], object] = {}

    def symbol(self, cells: list[str]) -> str:
        """Of the cells in `naming_columns`. It is "" for a call with no put beside it. Raises Refusal."""
        if self._fields == ["osi"] and len(cells) == 1 and cells[0] and not self._paired:
            return symbol_of(cells[0])
        own = dict(zip(self._fields, cells, strict=False))
        if self._paired and own.get("osi", own.get("right")) in ("", "-", "--"):
            return ""
        if own.get("osi") or ("osi" in own and not self._has_parts):
            symbol = symbol_of(_needed(own, "osi"))
            if len(cells) > 1:
                self._check_against(symbol, cells)
            return symbol
        root = own.get("root") or own.get("underlying") or ""
        if len(root) > 9 and is_symbol(root):
            return symbol_of(root)
        root = self._root(root)
        expiry = self._value("expiry", _needed(own, "expiry")) if "expiry" in own else self._keys.expiry
        right = self._value("right", _needed(own, "right")) if "right" in own or not self._side.right else None
        mills = self._value("strike", _needed(own, "strike"))
        for (field, column), cell in zip(self._columns[len(own) :], cells[len(own) :], strict=True):
            if field == "root":
                root = self._longer_root(root, column, cell)
            elif cell and field != "osi" and self._value(field, cell) != self._value(field, own[field]):
                raise self._disagreement(field, own[field], field, column, cell)
        if not isinstance(expiry, date):
            raise Refusal("BAD_ROW", "the expiry is missing")
        return f"{stem(root, expiry, right or self._side.right)}{mills:08d}"

    def _root(self, cell: str) -> str:
        """The key beats a column that names only the underlying."""
        if self._keys.root and not (cell and "root" in self._side.columns):
            return self._keys.root
        return str(self._value("root", _needed({"root": cell}, "root")))

    def _longer_root(self, root: str, column: int, cell: str) -> str:
        longer = leading_root(cell, root)
        if longer is None and is_other_root(cell, root):
            label = self._table.label
            both = f"{label(self._side.columns['underlying'])} has {root}, but {label(column)} has {cell[:40]}"
            raise Refusal("BAD_ROW", f'{both}; choose with columns = {{ root = {column + 1} }} or {{ root = "" }}')
        return longer or root

    def _value(self, field: str, cell: str) -> object:
        value = self._read.get((field, cell))
        if value is None:
            value = self._read[field, cell] = self._parse(field, cell)
        return value

    def _parse(self, field: str, cell: str) -> object:
        how = self._conventions
        if field == "expiry":
            return date_of(cell, how.expiry_orders, "set date_order")
        if field == "strike":
            return strike_mills_in(cell, how.mark, how.mills_a_unit, how.points_in_doubt, _MARK_ADVICE)
        if field == "root":
            root = root_in(cell)
            if root is None:
                raise Refusal("BAD_ROW", f"{cell[:40]} is not a root: a letter, then up to five letters or digits")
            return root
        if cell.upper() in FLAGS and how.call_flag is not None:
            return "C" if FLAGS[cell.upper()] == how.call_flag else "P"
        if cell.upper() not in RIGHTS:
            raise Refusal("BAD_ROW", f"{cell[:40]} is neither C (call) nor P (put)")
        return RIGHTS[cell.upper()]

    def _check_against(self, symbol: str, cells: list[str]) -> None:
        series = parse_osi(symbol)
        for (field, column), cell in zip(self._columns[1:], cells[1:], strict=True):
            if cell and not self._agrees(series, field, cell):
                raise self._disagreement("osi", cells[0], field, column, cell)

    def _agrees(self, series: Series, field: str, cell: str) -> bool:
        """A cell that cannot be read says nothing against the symbol."""
        if field == "osi":
            return not is_symbol(cell) or symbol_of(cell) == series.symbol
        if field == "expiry":  # until 2015 the monthly series expired on Saturday, and vendors give the Friday
            days = [series.expiry] + [series.expiry - timedelta(1)] * (series.expiry.weekday() == _SATURDAY)
            return not readings(cell) or any(day in days for day in readings(cell).values())
        if field == "strike":
            numbers = {number for mark in ("point", "comma") if (number := number_of(cell, mark)) is not None}
            mills = [each for number in numbers for each in (number * 1000, number, number / 10**6)]
            return not numbers or any(abs(each - series.strike_mills) <= 5 for each in mills)  # some round to cents
        if field == "right":
            is_known = cell.upper() in RIGHTS or (cell.upper() in FLAGS and self._conventions.call_flag is not None)
            return not is_known or self._value(field, cell) == series.right
        root = root_in(cell)
        if root is None or series.root.startswith(root):
            return True
        # A weekly or an adjusted root need not be much like its underlying's symbol.
        return field == "underlying" and (root[0] == series.root[0] or series.root[-1].isdigit() or not self._has_parts)

    def _disagreement(self, field: str, cell: str, other: str, column: int, other_cell: str) -> Refusal:
        label, first = self._table.label, self._side.columns[field]
        if field == other:
            advice = f"choose with columns = {{ {field} = {first + 1} }} or {{ {field} = {column + 1} }}"
        else:
            advice = f'leave one out with columns = {{ {other} = "" }} or {{ {field} = "" }}'
        return Refusal(
            "BAD_ROW", f"{label(first)} has {cell[:40]}, but {label(column)} has {other_cell[:40]}; {advice}"
        )


def _needed(cells: dict[str, str], field: str) -> str:
    if not cells.get(field):
        raise Refusal("BAD_ROW", f"the {field} is missing")
    return cells[field]
