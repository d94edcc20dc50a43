"""Finding the table in a file: what divides its cells, its header, and its first rows."""

import csv
import re
from itertools import islice
from typing import Final, NamedTuple

from fixpit_gateway.chains.keys import ChainError, ChainKeys
from fixpit_gateway.chains.names import NAMES, SERIES_FIELDS, name_of
from fixpit_gateway.chains.numbers import number_of
from fixpit_gateway.chains.source import Source, tidy
from fixpit_gateway.chains.symbols import is_nearly_a_symbol, is_symbol

_TITLE_LINES: Final = 30  # how far down the header, or the first symbol, may be
_SAMPLE_ROWS: Final = 200


class Table(NamedTuple):
    delimiter: str
    header: list[str]  # empty if it has none
    banner: list[str]  # the line above the header, which may say where the calls and the puts are
    skip: int  # the lines before its first row
    titles: int  # those of them that have text, less the header
    sample: list[list[str]]

    def cells(self, column: int) -> list[str]:
        """Those in the sample that are not empty."""
        return [row[column] for row in self.sample if column < len(row) and row[column]]

    def label(self, column: int) -> str:
        header = self.header[column] if column < len(self.header) else ""
        name = "".join(each if each.isprintable() else " " for each in header[:40])
        return f'column {column + 1} "{name}"' if name else f"column {column + 1}"


class _Line(NamedTuple):
    number: int
    delimiter: str
    cells: list[str]


def find_table(source: Source, keys: ChainKeys) -> Table:
    filled = ((number, text) for number, text in enumerate(source.lines(), 1) if text.strip(',;|"\t \xa0\x1a\n'))
    lines = [_split(number, text) for number, text in islice(filled, _TITLE_LINES)]
    del filled
    index, has_header = _start(lines, keys)
    line = lines[index]
    skip = line.number if has_header else line.number - 1
    rows = (cells for _, cells in source.rows(line.delimiter, skip) if any(cells))
    sample = [[tidy(cell) for cell in cells] for cells in islice(rows, _SAMPLE_ROWS)]
    banner = lines[index - 1].cells if index and has_header else []
    return Table(line.delimiter, line.cells if has_header else [], banner, skip, index, sample)


def _split(number: int, text: str) -> _Line:
    delimiter = max(",;\t|", key=re.sub('"[^"]*"', "", text).count)
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ChainError(f"line {number}: {error}") from None
    return _Line(number, delimiter, [tidy(cell) for cell in cells])


def _could_head(line: _Line, row: _Line) -> bool:
    return line.delimiter == row.delimiter and len(line.cells) == len(row.cells) > 1 and all(line.cells[1:])


def _start(lines: list[_Line], keys: ChainKeys) -> tuple[int, bool]:
    """The index of the header or, with False, of the first row. What comes before is a title."""
    given = {str(name).lower() for name in keys.columns.values() if name and isinstance(name, str)}
    strike = keys.columns.get("strike")
    likely = None
    for index, (number, _, cells) in enumerate(lines):
        numbered = isinstance(strike, int) and 0 < strike <= len(cells) and number_of(cells[strike - 1], "point")
        if numbered or any(map(is_symbol, cells)):
            if index and likely is None and _could_head(lines[index - 1], lines[index]):
                likely = index - 1
            return (index, False) if likely is None else (likely, True)
        names = {name_of(cell)[0] for cell in cells}
        fields = {field.replace("underlying", "root") for field in SERIES_FIELDS if names.intersection(NAMES[field])}
        if len(fields - {"osi"}) > 2 or fields >= {"expiry", "strike"} or given.intersection(map(str.lower, cells)):
            return index, True
        if "osi" in fields or "strike" in fields:
            likely = index
        elif bad := next(filter(is_nearly_a_symbol, cells[:1]), None):
            raise ChainError(f"line {number}: {bad[:40]} is not an OSI symbol such as XYZ301220C00100000")
    if likely is not None:
        return likely, True
    where = f"line {lines[0].number}: " if lines else "it is empty: "
    advice = '; name other headers as in columns = { strike = "Exercise" }' if lines else ""
    raise ChainError(f"{where}expected OSI symbols, or a header with root, expiry, right and strike{advice}")
