"""Reading which series, or which legs, a message names."""

import re
from datetime import date
from typing import Final

from core.book import Book
from core.complex.strategy import find_strategy, legs_of
from core.listings import Listings
from core.prices import BUY, SELL
from core.refusal import Refusal
from core.series import MAX_STRIKE_MILLS, ROOT_PATTERN, Series, is_osi, parse_osi
from core.series_book import SeriesBook
from core.terms import Leg
from gateway.fix.message import Fields
from gateway.translate.codes import SALE_MARKS
from gateway.translate.numbers import scaled

_REMEMBERED: Final = 200_000
_symbols: Final[dict[tuple[str, ...], str]] = {}


def book_named(listings: Listings, key: tuple[str, ...]) -> SeriesBook:
    symbol = _symbols.get(key)
    if symbol is not None:
        return listings.book(symbol)
    book = listings.book(series_named(listings, key).symbol)
    if len(_symbols) >= _REMEMBERED:
        _symbols.clear()
    _symbols[key] = book.symbol
    return book


def names_only_a_root(key: tuple[str, ...]) -> bool:
    return not any(key[2:]) and not is_osi(key[0])


def series_named(listings: Listings, key: tuple[str, ...]) -> Series:
    """`key` holds the values of the dialect's SERIES_TAGS. The series need not be listed."""
    symbol, kind, month, day, maturity, right, strike = key
    if kind and kind != "OPT":
        raise Refusal("UNKNOWN_SERIES", f"{symbol} has SecurityType(167) {kind}; only options, OPT, trade here")
    day = day.zfill(2) if day else ""
    dates = {text for text in (maturity, month, month[:6] + day) if len(text) == 8}
    right = "" if not right else "C" if int(right) else "P"
    if is_osi(symbol):
        series = parse_osi(symbol)
        dates.add(f"{series.expiry:%Y%m%d}")
        symbol, right, strike = series.root, right or series.right, strike or series.strike
        if right != series.right or scaled(strike, 3) != series.strike_mills:
            raise Refusal("SERIES_MISMATCH", f"PutOrCall(201) or StrikePrice(202) disagrees with {series.symbol}")
    if not (symbol and dates and right and strike):
        advice = "give the root in 55 with PutOrCall(201), StrikePrice(202) and an expiry (541, or 200 and 205)"
        hint = listings.suggestion(symbol)
        raise Refusal("UNKNOWN_SERIES", f"{symbol or 'this'} is not a series: {advice}, or an OSI symbol; {hint}")
    if len(dates) > 1:
        raise Refusal("SERIES_MISMATCH", f"the expiry is given as both {' and '.join(sorted(dates))}")
    expiry = dates.pop()
    if not (expiry.startswith(month) and expiry.endswith(day)):
        raise Refusal("SERIES_MISMATCH", f"MaturityMonthYear(200) or MaturityDay(205) disagrees with {expiry}")
    return _series(symbol, expiry, right, strike)


def _series(root: str, expiry: str, right: str, strike: str) -> Series:
    if re.fullmatch(ROOT_PATTERN, root) is None:
        raise Refusal("UNKNOWN_SERIES", f"{root} is not a root: one to six capitals and digits")
    mills = scaled(strike, 3)
    if mills is None or not 0 < mills <= MAX_STRIKE_MILLS:
        raise Refusal("UNKNOWN_SERIES", f"no series of {root} has the strike {strike}")
    if not expiry.startswith("20"):
        raise Refusal("UNKNOWN_SERIES", f"no series of {root} expires on {expiry}")
    return Series(root, date_of(expiry, "UNKNOWN_SERIES"), right, mills)


def date_of(text: str, code: str) -> date:
    try:
        return date(int(text[:4]), int(text[4:6]), int(text[6:]))
    except ValueError:
        raise Refusal(code, f"{text} is not a date in the calendar") from None


def legs_named(fields: Fields) -> tuple[Leg, ...]:
    legs = []
    for number, entry in enumerate(fields.entries(555), 1):
        try:
            legs.append(_leg(entry))
        except Refusal as refusal:
            raise Refusal(refusal.code, f"leg {number}: {refusal.advice}") from None
    return tuple(legs)


def _leg(entry: Fields) -> Leg:
    symbol, kind, side = entry.get(600), entry.get(608)[:2], entry.get(624)
    ratio = scaled(entry.get(623), 0) if entry.get(623) else None
    if ratio is None:
        raise Refusal("BAD_LEG", "give a whole number in LegRatioQty(623)")
    if not side:
        raise Refusal("BAD_LEG", "add LegSide(624)")
    if kind not in ("OC", "OP", "ES") and (kind or not is_osi(symbol)):
        raise Refusal("BAD_LEG", "LegCFICode(608) must start with OC (call), OP (put) or ES (stock)")
    if kind != "ES":
        symbol = _leg_series(symbol, entry.get(611), kind[1:], entry.get(612)).symbol
    return Leg(symbol, BUY if side == "1" else SELL, ratio, kind == "ES", SALE_MARKS.get(side, ""), entry.get(654))


def _leg_series(symbol: str, expiry: str, right: str, strike: str) -> Series:
    if not is_osi(symbol):
        if not (expiry and strike):
            raise Refusal("BAD_LEG", "an option needs LegMaturityDate(611) and LegStrikePrice(612)")
        return _series(symbol, expiry, right, strike)
    named = parse_osi(symbol)
    if _series(named.root, expiry or f"{named.expiry:%Y%m%d}", right or named.right, strike or named.strike) != named:
        raise Refusal("SERIES_MISMATCH", f"tag 608, 611 or 612 disagrees with {named.symbol}")
    return named


def peek_strategy(listings: Listings, fields: Fields) -> Book:
    """The book of the legs that a query names."""
    return find_strategy(listings, legs_named(fields), reading=True)[0]


def peek(listings: Listings, symbol: str) -> Book:
    """The book of a series or a strategy, for reading. Nothing is made that the exchange would keep."""
    if "-" not in symbol:
        return listings.peek(symbol)
    return find_strategy(listings, legs_of(symbol), reading=True)[0]
