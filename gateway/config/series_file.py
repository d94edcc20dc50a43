"""Reading series from a list of OSI symbols, or from a table with a header, as a spreadsheet or a person saved it."""

import csv
import re
from datetime import date, datetime
from functools import lru_cache
from typing import Final, NamedTuple

from core.refusal import Refusal
from core.series import MAX_STRIKE_MILLS, ROOT_PATTERN, Series, is_osi, parse_osi
from gateway.config.errors import ConfigError
from gateway.translate.numbers import scaled

_COLUMNS: Final = {
    "root": ("root", "underlying", "underlyingsymbol", "class", "ticker", "symbol"),
    "expiry": ("expiry", "expiration", "expirationdate", "expirydate", "maturity", "maturitydate"),
    "right": ("right", "type", "putcall", "callput", "putorcall", "optiontype", "cp", "pc"),
    "strike": ("strike", "strikeprice"),
}
_OSI_COLUMNS: Final = ("osi", "osisymbol", "optionsymbol", "contractsymbol", "series", "contract", "symbol")
_RIGHTS: Final = {"C": "C", "CALL": "C", "P": "P", "PUT": "P"}
_DATE_FORMS: Final = ("%Y-%m-%d", "%Y%m%d", "%Y/%m/%d", "%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y")
_WORDY_DATE_FORMS: Final = ("%b %d, %Y", "%B %d, %Y")
_TITLE_LINES: Final = 10  # how far down the header, or the first symbol, may be
_SPREADSHEET_ERRORS: Final = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!")  # not comments
_OSI_TAIL: Final = re.compile("[0-9]{6}[CPcp][0-9]{8}")
_DECIMAL_COMMA: Final = {False: re.compile(r"[0-9],[0-9]{1,2}\b"), True: re.compile('"[0-9.]+,[0-9]{1,2}"')}


class _Table(NamedTuple):
    start: int  # the index of its first row, among the lines that have data
    delimiter: str
    columns: dict[str, int]
    width: int = 0  # of its header, if it has one


def read_series(text: str) -> list[str]:
    """Unpadded OSI symbols, each once. Raises a ConfigError that names the first bad line."""
    lines = [(number, line) for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1) if _has_data(line)]
    table = _find_table(lines)
    rows = lines[table.start :]
    # Where a comma may mark decimals, a point may mark thousands.
    continental = table.delimiter == ";" or (
        "strike" in table.columns and _DECIMAL_COMMA[table.delimiter == ","].search(text) is not None
    )
    symbols: dict[str, None] = {}
    reader = csv.reader((line + "\n" for _, line in rows), delimiter=table.delimiter, skipinitialspace=True)
    row = 0
    try:
        for cells in reader:
            symbols[_symbol([cell.strip() for cell in cells], table, continental)] = None
            row = reader.line_num
    except (Refusal, csv.Error) as error:
        raise ConfigError(f"line {rows[row][0]}: {str(error).partition(': ')[2] or error}") from None
    if not symbols:
        raise ConfigError("it lists no series")
    return list(symbols)


def listable(symbol: str) -> str:
    """The unpadded form of an OSI symbol that could be listed. Raises Refusal."""
    if not (is_osi(symbol) and _is_day(symbol[-15:-9])):
        parse_osi(symbol)  # which says what is wrong
    if symbol.endswith("00000000"):
        raise Refusal("BAD_STRIKE", f"{symbol} has a strike of 0")
    return symbol.replace(" ", "")


@lru_cache(1024)
def _is_day(yymmdd: str) -> bool:
    return _date(f"20{yymmdd[:2]}-{yymmdd[2:4]}-{yymmdd[4:]}") is not None


def _has_data(line: str) -> bool:
    is_comment = "#" in line and line.lstrip().startswith("#") and not line.lstrip().startswith(_SPREADSHEET_ERRORS)
    return bool(line.strip(',;|"\t \xa0\x1a')) and not is_comment


def _find_table(lines: list[tuple[int, str]]) -> _Table:
    """Where the rows start, what divides them, and which column is which. What comes before is a title."""
    for index, (number, line) in enumerate(lines[:_TITLE_LINES]):
        delimiter = max(",;\t|", key=line.count)
        cells = [cell.strip(' "\xa0') for cell in line.split(delimiter)]
        for column, cell in enumerate(cells):
            if is_osi(_tidy(cell)):
                return _Table(index, delimiter, {"osi": column})
        names = [re.sub("[^a-z]", "", cell.lower()) for cell in cells]
        columns = {key: names.index(n) for key, known in _COLUMNS.items() for n in reversed(known) if n in names}
        if len(columns) == len(_COLUMNS):
            return _Table(index + 1, delimiter, columns, len(cells))
        osi = next((name for name in _OSI_COLUMNS if name in names), None)
        symbol_follows = any(_OSI_TAIL.search(following) for _, following in lines[index + 1 : index + 2])
        if osi is not None and (len(columns) <= 2 or symbol_follows):
            return _Table(index + 1, delimiter, {"osi": names.index(osi)})
        if len(columns) > 2:
            raise ConfigError(f"line {number}: the header has no {' or '.join(_COLUMNS.keys() - columns)} column")
        looks_like_a_symbol = re.match(r"[A-Za-z][A-Za-z0-9]{0,5} *[0-9]{4,}", cells[0]) and " " not in cells[0][6:]
        if looks_like_a_symbol or _OSI_TAIL.search(cells[0]) or line.startswith(_SPREADSHEET_ERRORS):
            raise ConfigError(f"line {number}: {cells[0][:40]} is not an OSI symbol such as XYZ301220C00100000")
    where = f"line {lines[0][0]}: " if lines else "it is empty: "
    raise ConfigError(f"{where}expected OSI symbols, or a header with root, expiry, right and strike")


def _tidy(cell: str) -> str:
    return cell.upper().replace("\xa0", " ")


def _symbol(cells: list[str], table: _Table, continental: bool) -> str:
    columns = table.columns
    if table.width and any(cells[table.width :]):
        raise Refusal("BAD_ROW", "it has more cells than the header; put quotes round a value that has a comma")
    values = [cells[column] if column < len(cells) else "" for column in columns.values()]
    if "" in values:
        raise Refusal("BAD_ROW", f"the {list(columns)[values.index('')]} is missing")
    if len(values) == 1:
        if len(cells) > 1 and sum(is_osi(_tidy(cell)) for cell in cells) > 1:
            raise Refusal("BAD_ROW", "there is more than one symbol; put each on its own line")
        return listable(_tidy(values[0]))
    root, expiry, right, strike = values
    if len(root) > 15 and is_osi(_tidy(root)):
        return listable(_tidy(root))
    if continental and re.fullmatch(r"[1-9][0-9]?\.[0-9]{3}", strike):
        raise Refusal("BAD_STRIKE", f"the point in {strike} could mark thousands or decimals; write 1250 or 1.25")
    return f"{_stem(root, expiry, right)}{strike_mills_of(strike):08d}"


@lru_cache(1024)
def _stem(root: str, expiry: str, right: str) -> str:
    """An OSI symbol without its strike."""
    if re.fullmatch(ROOT_PATTERN, root.upper()) is None:
        raise Refusal("BAD_ROW", f"{root} is not a root: a letter, then up to five letters or digits")
    if right.upper() not in _RIGHTS:
        raise Refusal("BAD_ROW", f"{right} is neither C (call) nor P (put)")
    return Series(root.upper(), expiry_of(expiry), _RIGHTS[right.upper()], 0).symbol[:-8]


@lru_cache(1024)
def expiry_of(text: str) -> date:
    day = _date(re.sub(r"[T ]0?0:00(:00(\.0+)?)?Z?$", "", text))
    if day is None:
        raise Refusal("BAD_DATE", f"{text} is not a date; write it as YYYY-MM-DD")
    if not 2000 <= day.year <= 2099:
        raise Refusal("BAD_DATE", f"{text} is outside the years 2000 to 2099, which an OSI symbol can name")
    return day


def _date(text: str) -> date | None:
    either = re.fullmatch(r"([0-9]{1,2})([/.-])([0-9]{1,2})\2([0-9]{4})", text)
    if either:
        first, second = int(either[1]), int(either[3])
        if first != second and max(first, second) <= 12:
            raise Refusal("BAD_DATE", f"{text} could have the day or the month first; write it as YYYY-MM-DD")
        text = f"{either[4]}-{min(first, second)}-{max(first, second)}"
    for form in _DATE_FORMS + _WORDY_DATE_FORMS if text.isascii() and not (text.isdigit() and len(text) != 8) else ():
        try:
            return datetime.strptime(text, form).date()
        except ValueError:
            continue
    return None


@lru_cache(4096)
def strike_mills_of(text: str) -> int:
    plain = text.removeprefix("$").strip()
    if re.fullmatch(r"[0-9]{1,3},[0-9]{3}", plain):
        raise Refusal("BAD_STRIKE", f"the comma in {text} could mark thousands or decimals; write 1250 or 1.25")
    if re.fullmatch(r"[0-9]{1,3},[0-9]{3}\.[0-9]+", plain):
        plain = plain.replace(",", "")
    plain = plain.replace(",", ".")
    mills = scaled(plain, 3) if re.fullmatch(r"[0-9]{1,9}(\.[0-9]{0,20})?|\.[0-9]{1,20}", plain) else None
    if mills is None or not 0 < mills <= MAX_STRIKE_MILLS:
        raise Refusal("BAD_STRIKE", f"{text} is not a strike from 0.001 to 99999.999, in plain digits")
    return mills
