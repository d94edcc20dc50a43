"""The rows that name no series, and are not meant to."""

import re
from typing import Final

from fixpit_core.model.series import is_osi
from fixpit_gateway.chains.dates import readings
from fixpit_gateway.chains.layout import Side
from fixpit_gateway.chains.names import SERIES_FIELDS
from fixpit_gateway.chains.source import tidy
from fixpit_gateway.chains.symbols import is_nearly_a_symbol, is_symbol, root_in
from fixpit_gateway.chains.table import Table

BLANK: Final = "blank"
STOCK: Final = "stock"

_TOTAL: Final = re.compile(
    r"((grand|sub|account|\w+)[ -]?)?totals?\b.*|(sum|count|average)\b.*|\(?[0-9,]+ (rows?|records?|series)\b.*",
    re.IGNORECASE,
)
_EMPTY: Final = ("", "-", "--")


def _is_note(text: str) -> bool:
    """Prose or a heading, and not a row that was saved with another delimiter."""
    is_a_row = re.search(r"\b(C|P|call|put)\b", text, re.IGNORECASE) and len(re.findall("[0-9]+", text)) > 1
    return (" " in text or bool(readings(text))) and not is_a_row


def is_plainly_a_series(side: Side, row: list[str]) -> bool:
    """The usual case, told quickly."""
    columns = side.columns
    if "osi" in columns:
        return is_osi(row[columns["osi"]])
    return "expiry" in columns and row[columns["strike"]][-1:].isdigit() and bool(readings(row[columns["expiry"]]))


def why_passed_over(table: Table, sides: list[Side], row: list[str]) -> str:
    """The kind of row, or "" if it should name a series."""
    cells = [tidy(cell) for cell in row]
    filled = [cell for cell in cells if cell]
    if not filled:
        return BLANK
    parts = [{f: cells[side.columns[f]] for f in SERIES_FIELDS if f in side.columns} for side in sides]
    if any(is_symbol(one.get("osi", "")) or (readings(one.get("expiry", "")) and one.get("strike")) for one in parts):
        return ""
    if filled == [cell for cell in table.header if cell]:
        return "repeated header"
    if any(map(is_nearly_a_symbol, filled)):
        return ""
    if _TOTAL.fullmatch(filled[0]) and filled[0] not in ("SUM", "COUNT"):  # which may be roots
        return "total"
    named = {field: cell for each in parts for field, cell in each.items() if cell not in _EMPTY}
    is_wide = len(table.header) > 1
    if is_wide and len(filled) == 1 and _is_note(filled[0]):
        return "note"
    if is_wide and not named:
        return "unnamed"
    names_stock = named.keys() <= {"osi", "root", "underlying"} and all(map(root_in, named.values()))
    return STOCK if is_wide and len(filled) > 1 and names_stock else ""
