"""An option's symbol, as OSI has it and as brokers shorten it."""

import re
from datetime import date
from functools import lru_cache
from typing import Final

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.series import ROOT_PATTERN, Series, is_osi, parse_osi
from fixpit_gateway.chains.dates import date_of, readings
from fixpit_gateway.chains.numbers import strike_mills_of

RIGHTS: Final = {"C": "C", "CALL": "C", "CALLS": "C", "P": "P", "PUT": "P", "PUTS": "P"}

_ROOT: Final = f"(?P<root>{ROOT_PATTERN})"
_STRIKE: Final = r"(?P<strike>(0|[1-9][0-9]{0,4})(\.[0-9]{1,3})?)"
_RIGHT: Final = "(?P<right>C|P|CALL|PUT)"
_DAY: Final = "(?P<day>[0-9]{6})"
_FORMS: Final = (
    # With no dot, five digits or more could be what is left of an OSI symbol.
    ("year-first", re.compile(rf"(?:[.-]|(?!.*[0-9]{{5}}$)){_ROOT} *{_DAY}{_RIGHT}{_STRIKE}")),  # .XYZ301220C100
    ("month-first", re.compile(f"{_ROOT}_{_DAY}{_RIGHT}{_STRIKE}")),  # XYZ_122030C100
    ("month-first", re.compile(rf"{_ROOT} +(?P<day>[0-9]{{1,2}}/[0-9]{{1,2}}/[0-9]{{4}}) +\$?{_STRIKE} +{_RIGHT}")),
    ("", re.compile(rf"{_ROOT} +(?P<day>[0-9]{{1,2}}[A-Z]{{3}}[0-9]{{2}}) +{_STRIKE} +{_RIGHT}")),  # XYZ 20DEC30 100 C
)
_NEARLY: Final = re.compile(r"[0-9]{6}[CP][0-9]|^[.-]?[A-Z][A-Z0-9]{0,5} *[0-9]{4,}\S*$")


def listable(symbol: str) -> str:
    """The unpadded form of an OSI symbol that could be listed. Raises Refusal."""
    if not is_osi(symbol):
        parse_osi(symbol)  # which says what is wrong
    return _unpadded(symbol)


def _unpadded(symbol: str) -> str:
    if not _is_day(symbol[-15:-9]):
        parse_osi(symbol)
    if symbol.endswith("00000000"):
        raise Refusal("BAD_STRIKE", f"{symbol} has a strike of 0")
    return symbol.replace(" ", "")


@lru_cache(1024)
def _is_day(yymmdd: str) -> bool:
    return "year-first" in readings(yymmdd)


def is_symbol(cell: str) -> bool:
    text = _plain(cell)
    return is_osi(text.lstrip(".-")) or any(form.fullmatch(text) for _, form in _FORMS)


def is_nearly_a_symbol(cell: str) -> bool:
    """Whether it is too like one to be passed over as a title or a note."""
    text = _plain(cell)
    return text.startswith("#") or (_NEARLY.search(text) is not None and " " not in text[6:])


def symbol_of(cell: str) -> str:
    """The unpadded OSI symbol. Raises Refusal."""
    if is_osi(cell):
        return _unpadded(cell)
    text = _plain(cell)
    if is_osi(text.lstrip(".-")):
        return listable(text.lstrip(".-"))
    for order, form in _FORMS:
        if (match := form.fullmatch(text)) and order in readings(match["day"]):
            day = date_of(match["day"], frozenset([order]))
            return stem(match["root"], day, RIGHTS[match["right"]]) + f"{strike_mills_of(match['strike']):08d}"
    raise Refusal("BAD_ROW", f"{cell[:40]} is not an OSI symbol such as XYZ301220C00100000")


@lru_cache(1024)
def stem(root: str, expiry: date, right: str) -> str:
    """An OSI symbol without its strike."""
    return Series(root, expiry, right, 0).symbol[:-8]


def root_in(cell: str) -> str | None:
    """Without a vendor's mark for an index (^SPX, $SPX.X) or a class of share (BRK.B)."""
    root = re.sub(r"^[$^._]|(?<=[A-Z])[./ -](?=[A-W]$)|\.X$", "", cell.upper())
    return root if re.fullmatch(ROOT_PATTERN, root) else None


def leading_root(cell: str, underlying: str) -> str | None:
    """The cell's first word, if that is the underlying's root, or a weekly or adjusted one such as SPXW or XYZ7."""
    word = re.split("[ _]", _plain(cell).lstrip("$^."), maxsplit=1)[0]
    extends = word.startswith(underlying) and re.fullmatch("[A-Z0-9]?|PM", word[len(underlying) :])
    return root_in(word) if extends and word not in RIGHTS else None


def _plain(cell: str) -> str:
    return cell.upper().replace("\xa0", " ").removeprefix("O:")


def is_other_root(cell: str, root: str) -> bool:
    """As NQX is beside NDX, and Equity is not."""
    other = root_in(cell)
    return other is not None and cell.isupper() and other[0] == root[0] and not root.startswith(other)
