"""Which column is which. A header proposes, and the first rows confirm."""

import re
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from typing import Final, NamedTuple

from fixpit_core.model.refusal import Refusal
from fixpit_gateway.chains.dates import readings
from fixpit_gateway.chains.keys import ChainError, ChainKeys
from fixpit_gateway.chains.names import NAMES, SIDED_FIELDS, VAGUE_NAMES, name_of
from fixpit_gateway.chains.numbers import number_of
from fixpit_gateway.chains.symbols import RIGHTS, is_other_root, is_symbol, leading_root, root_in, symbol_of
from fixpit_gateway.chains.table import Table

FLAGS: Final = {"0": 0, "1": 1, "0.0": 0, "1.0": 1, "FALSE": 0, "TRUE": 1}
SIZES: Final = re.compile(r"([0-9,]+) *[xX*\xd7] *([0-9,]+)")

SIDE_KEYS: Final = {"C": "call_", "P": "put_", "": ""}
_FITS: Final[dict[str, Callable[[str], object]]] = {
    "osi": is_symbol,
    "root": lambda cell: not is_symbol(cell),
    "underlying": lambda cell: not is_symbol(cell) and number_of(cell, "point") is None,
    "expiry": readings,
    "right": lambda cell: cell.upper() in RIGHTS or cell.upper() in FLAGS,
    "strike": lambda cell: number_of(cell, "point"),
    "sizes": SIZES.fullmatch,
    "time": lambda cell: ":" in cell or cell[0].isdigit(),
}


class Side(NamedTuple):
    """Where a row has one series. A row has two if calls are beside puts."""

    right: str  # "C" or "P", if that follows from the columns
    columns: dict[str, int]
    seconds: list[tuple[str, int]]  # other columns that say the same, and so must agree, or that may give the root


def find_sides(table: Table, keys: ChainKeys) -> list[Side]:
    return _Finder(table, keys).sides()


class _Finder:
    def __init__(self, table: Table, keys: ChainKeys) -> None:
        self._table = table
        self._keys = keys
        self._names = [name_of(header) for header in table.header]
        self._width = max([len(table.header), *map(len, table.sample)])
        self._given = {field: self._column(field, wanted) for field, wanted in keys.columns.items()}
        self._found = {field: self._candidates(field) for field in NAMES}

    def sides(self) -> list[Side]:
        rights = self._rights()
        sides = [self._side(right, number, len(rights)) for number, right in enumerate(rights)]
        for side in sides:
            self._check_whole(side)
        return sides

    def _column(self, field: str, wanted: str | int) -> int | None:
        known = [*NAMES, *(prefix + each for prefix in ("call_", "put_") for each in SIDED_FIELDS)]
        if field not in known:
            nearest = get_close_matches(field, known, 1, 0.5)
            advice = f"did you mean {nearest[0]}?" if nearest else f"the keys here are {', '.join(NAMES)}"
            raise ChainError(f"columns.{field[:64]}: unknown key; {advice}")
        if wanted == "":
            return None
        header = self._table.header
        found = [at for at, name in enumerate(header) if str(wanted).lower() in (name.lower(), name.lower()[1:-1])]
        if isinstance(wanted, int) or (not found and re.fullmatch("[0-9]{1,4}", wanted)):
            found = [int(wanted) - 1] if 0 < int(wanted) <= self._width else []
        if len(found) != 1:
            problem = "has several such columns, so give its number" if found else "has no such column"
            raise ChainError(f"line {self._table.skip or 1}: columns.{field} is {wanted!r}, but the file {problem}")
        return found[0]

    def _candidates(self, field: str) -> list[int]:
        """The best first."""
        if field in self._given:
            column = self._given[field]
            return [] if column is None else [column]
        free = [column for column in range(self._width) if column not in self._given.values()]
        named = [at for name in NAMES[field] for at in free if at < len(self._names) and self._names[at][0] == name]
        if field == "osi":  # a symbol is known by its look, under any header
            fitting = [column for column in dict.fromkeys(named + free) if self._fits(field, column)]
            if fitting and fitting[0] in named:
                fitting = [at for at in fitting if at in named or (at < len(self._names) and self._names[at][1])]
            return fitting[:1] if not self._names else fitting or ([] if self._has_parts() else named[:1])
        fitting = [column for column in named if field not in _FITS or self._fits(field, column)]
        plain = [column for column in fitting if self._names[column][0] not in VAGUE_NAMES]
        if plain != fitting and (plain or self._candidates("osi")):
            fitting = plain
        if field == "right":  # a flag is believed only if no column has words
            fitting = [at for at in fitting if any(c.upper() in RIGHTS for c in self._table.cells(at))] or fitting
        # A column that is needed is kept although it does not fit, so that its first bad row is named.
        needed = field in ("expiry", "right", "strike") and not self._candidates("osi")
        return fitting or (named[:1] if needed else [])

    def _has_parts(self) -> bool:
        return "strike" in self._given or any(name in NAMES["strike"] for name, _ in self._names)

    def _fits(self, field: str, column: int) -> bool:
        cells = [cell for cell in self._table.cells(column) if [cell] != self._table.header[column : column + 1]]
        if field in ("root", "underlying"):
            return not any(map(is_symbol, cells)) and (not cells or any(map(_FITS[field], cells)))
        return any(map(_FITS[field], cells))

    def _rights(self) -> list[str]:
        """One for each series in a row."""
        found, marks = self._found, [mark for _, mark in self._names if mark]
        if given := [right for right in "CP" if any(key.startswith(SIDE_KEYS[right]) for key in self._given)]:
            return given
        for field, right_of in (("osi", _right_of_symbol), ("right", RIGHTS.get)):
            if len(found[field]) > 1 and (pair := self._opposed(sorted(found[field][:2]), right_of)):
                return pair
        if found["osi"] or found["right"]:
            return [""]
        if marks:
            return list(dict.fromkeys(marks))
        names = [name for name, _ in self._names if name]
        if any(names.count(name) == 2 for name in ("bid", "ask", "last", "volume", "bidprice", "lastprice")):
            banner = [RIGHTS[cell.upper()] for cell in self._table.banner if cell.upper() in RIGHTS]
            return ["P", "C"] if banner[:1] == ["P"] else ["C", "P"]
        return [""]

    def _opposed(self, columns: list[int], right_of: Callable[[str], str | None]) -> list[str]:
        """The rights of two columns, if one has only calls and the other only puts, and they are headed alike."""
        first, second = ({right_of(cell.upper()) for cell in self._table.cells(at)} - {None} for at in columns)
        alike = right_of is _right_of_symbol or self._names[columns[0]][0] == self._names[columns[1]][0]
        opposed = alike and len(first) == len(second) == 1 and first != second
        return [str(first.pop()), str(second.pop())] if opposed else []

    def _side(self, right: str, number: int, count: int) -> Side:
        columns: dict[str, int] = {}
        seconds: list[tuple[str, int]] = []
        for field in NAMES:
            own = list(self._own(field, right, number, count))
            if own:
                columns[field] = own[0]
            if field in ("osi", "expiry", "right", "strike"):
                seconds += [(field, column) for column in own[1:]]
        if columns.keys() & {"osi", "root", "underlying"} == {"underlying"}:
            seconds += [("root", column) for column in self._may_give_the_root(columns)]
        return Side(right, columns, seconds)

    def _may_give_the_root(self, columns: dict[str, int]) -> Iterator[int]:
        """Beside an underlying of SPX, a symbol or a description may be all that tells SPXW apart."""
        if "root" in self._given or self._keys.root:
            return
        at = columns["underlying"]
        rows = [(row, root) for row in self._table.sample if at < len(row) and (root := root_in(row[at]))]
        taken = {*columns.values(), *self._given.values(), *self._found["right"]}
        for column in (each for each in range(self._width) if each not in taken):
            name = self._names[column][0] if column < len(self._names) else ""
            is_named = name in NAMES["underlying"] + NAMES["osi"]
            cells = [(row[column], root) for row, root in rows if column < len(row)]
            if any(leading_root(cell, root) or (is_named and is_other_root(cell, root)) for cell, root in cells):
                yield column

    def _own(self, field: str, right: str, number: int, count: int) -> Iterator[int]:
        key, found = SIDE_KEYS[right] + field, self._found[field]
        marks = {column: self._names[column][1] if column < len(self._names) else "" for column in found}
        if right and key in self._given:
            yield from (column for column in [self._given[key]] if column is not None)
        elif right and right in marks.values():
            yield next(column for column in found if marks[column] == right)
        elif count == 1:
            yield from (column for column in found if field == "osi" or not marks[column] or field in self._given)
        elif found := [column for column in found if not marks[column]]:
            alike = sorted(found[:2]) if field == "osi" else [c for c in found if self._alike(c, found[0])]
            if len(alike) > 1 or field not in SIDED_FIELDS:
                yield alike[number] if len(alike) == 2 else alike[0]

    def _alike(self, column: int, other: int) -> bool:
        return column == other or self._names[column] == self._names[other]

    def _check_whole(self, side: Side) -> None:
        columns, keys = side.columns, self._keys
        if "osi" in columns:
            return
        has = {
            "strike": "strike" in columns,
            "expiry": "expiry" in columns or keys.expiry,
            "right": "right" in columns or side.right,
            "root": "root" in columns or "underlying" in columns or keys.root,
        }
        if missing := [field for field, there in has.items() if not there]:
            constant = {"root": 'set root = "XYZ", or ', "expiry": "set expiry = 2030-12-20, or "}.get(missing[0], "")
            advice = f'{constant}name it as in columns = {{ {missing[0]} = "Its header" }}'
            raise ChainError(f"line {self._table.skip or 1}: the header has no {' or '.join(missing)} column; {advice}")


def _right_of_symbol(cell: str) -> str | None:
    try:
        return symbol_of(cell)[-9]
    except Refusal:
        return None


def describe(table: Table, sides: list[Side], fields: tuple[str, ...]) -> Iterator[str]:
    """Which column was taken for what, under the names that `columns` has for them."""
    for field in fields:
        taken = {side.right: side.columns[field] for side in sides if field in side.columns}
        if len(set(taken.values())) == 1 and len(taken) == len(sides):
            yield f"{field}: {table.label(next(iter(taken.values())))}"
        else:
            yield from (f"{SIDE_KEYS[right]}{field}: {table.label(column)}" for right, column in taken.items())
    for column in dict.fromkeys(column for side in sides for field, column in side.seconds if field == "root"):
        yield f"root: {table.label(column)}, where that starts with a longer one than the underlying"
