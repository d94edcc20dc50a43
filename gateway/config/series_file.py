"""Reading series from a list of OSI symbols, or from a table with a header, as a spreadsheet or a person saved it."""

import csv
import re
from datetime import date, datetime
from typing import Final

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


def read_series(text: str) -> list[str]:
    """Unpadded OSI symbols, each once. Raises a ConfigError that names the first bad line."""
    lines = [(number, line) for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1) if _has_data(line)]
    start, delimiter, columns = _find_table(lines)
    symbols: dict[str, None] = {}
    reader = csv.reader((line + "\n" for _, line in lines[start:]), delimiter=delimiter, skipinitialspace=True)
    number = lines[start][0] if start < len(lines) else 0
    try:
        for cells in reader:
            symbols[_series([cell.strip() for cell in cells], columns).symbol] = None
            number = lines[min(start + reader.line_num, len(lines) - 1)][0]
    except (Refusal, csv.Error) as error:
        raise ConfigError(f"line {number}: {str(error).partition(': ')[2] or error}") from None
    if not symbols:
        raise ConfigError("it lists no series")
    return list(symbols)


def _has_data(line: str) -> bool:
    return bool(line.strip(',;|"\t \xa0\x1a')) and not line.lstrip().startswith("#")


def _find_table(lines: list[tuple[int, str]]) -> tuple[int, str, dict[str, int]]:
    """Where the rows start, what divides them, and which column is which. What comes before is a title."""
    for index, (number, line) in enumerate(lines[:_TITLE_LINES]):
        delimiter = max(",;\t|", key=line.count)
        cells = [cell.strip(' "\xa0') for cell in line.split(delimiter)]
        for column, cell in enumerate(cells):
            if is_osi(_tidy(cell)):
                return index, delimiter, {"osi": column}
        names = [re.sub("[^a-z]", "", cell.lower()) for cell in cells]
        columns = {key: names.index(n) for key, known in _COLUMNS.items() for n in reversed(known) if n in names}
        if len(columns) == len(_COLUMNS):
            return index + 1, delimiter, columns
        osi = next((name for name in _OSI_COLUMNS if name in names), None)
        if osi is not None and len(columns) <= 2:
            return index + 1, delimiter, {"osi": names.index(osi)}
        if len(columns) > 2:
            raise ConfigError(f"line {number}: the header has no {' or '.join(_COLUMNS.keys() - columns)} column")
        if re.match(r"[A-Za-z][A-Za-z0-9]{0,5} *[0-9]{4,}", cells[0]) and " " not in cells[0][6:]:
            raise ConfigError(f"line {number}: {cells[0]} is not an OSI symbol such as XYZ301220C00100000")
    where = f"line {lines[0][0]}: " if lines else "it is empty: "
    raise ConfigError(f"{where}expected OSI symbols, or a header with root, expiry, right and strike")


def _tidy(cell: str) -> str:
    return cell.upper().replace("\xa0", " ")


def _series(cells: list[str], columns: dict[str, int]) -> Series:
    for name, column in columns.items():
        if column >= len(cells) or not cells[column]:
            raise Refusal("BAD_ROW", f"the {name} is missing")
    if "osi" in columns:
        if sum(is_osi(_tidy(cell)) for cell in cells) > 1:
            raise Refusal("BAD_ROW", "there is more than one symbol; put each on its own line")
        return parse_osi(_tidy(cells[columns["osi"]]))
    root, expiry, right, strike = (cells[columns[name]] for name in _COLUMNS)
    if is_osi(_tidy(root)):
        return parse_osi(_tidy(root))
    if re.fullmatch(ROOT_PATTERN, root.upper()) is None:
        raise Refusal("BAD_ROW", f"{root} is not a root: a letter, then up to five letters or digits")
    if right.upper() not in _RIGHTS:
        raise Refusal("BAD_ROW", f"{right} is neither C (call) nor P (put)")
    return Series(root.upper(), expiry_of(expiry), _RIGHTS[right.upper()], strike_mills_of(strike))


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


def strike_mills_of(text: str) -> int:
    plain = text.removeprefix("$").strip()
    if re.fullmatch(r"[0-9]{1,3},[0-9]{3}", plain):
        raise Refusal("BAD_STRIKE", f"the comma in {text} could mark thousands or decimals; write 1250 or 1.25")
    if re.fullmatch(r"[0-9]{1,3},[0-9]{3}\.[0-9]+", plain):
        plain = plain.replace(",", "")
    plain = plain.replace(",", ".")
    mills = scaled(plain, 3) if re.fullmatch(r"[0-9]{1,9}(\.[0-9]{0,20})?|\.[0-9]{1,20}", plain) else None
    if mills is None or not 0 < mills <= MAX_STRIKE_MILLS:
        raise Refusal("BAD_STRIKE", f"{text} is not a strike from 0.001 to 99999.999")
    return mills
