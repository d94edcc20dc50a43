"""Reading which series, or which legs, a message names."""

import re
from datetime import date
from typing import Final

from fixpit_core.complex.strategy import find_strategy, legs_of
from fixpit_core.model.calendar import ONE_DAY, Calendar
from fixpit_core.model.holidays import FRIDAY, first_from
from fixpit_core.model.prices import BUY, SELL, scaled
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.series import MAX_STRIKE_MILLS, ROOT_PATTERN, Series, is_osi, parse_osi
from fixpit_core.model.terms import Leg
from fixpit_core.state.book import Book
from fixpit_core.state.listings import Listings
from fixpit_core.state.series_book import SeriesBook
from fixpit_gateway.common.cache import remember
from fixpit_gateway.fix.codec.message import Fields
from fixpit_gateway.translate.codes import SALE_MARKS

_REMEMBERED: Final = 200_000
_MONTHLY_WEEK: Final = 3
_EXCHANGE_SYMBOL: Final = "8"  # SecurityIDSource(22)
_LEG_TAGS: Final = (600, 609, 610, 0, 611, 1358, 612, 608, 602, 603, 614)  # in the places of SERIES_TAGS


def book_named(listings: Listings, fields: Fields, root: str = "") -> SeriesBook:
    """`root` is for an entry of a MassQuote, which may leave that to its set."""
    token = _token(fields, root) if root else fields.series_token()
    book = listings.aliases.get(token)
    if book is not None:
        return book
    name = Name(key_with_root(fields, root))
    book = listings.book(name.series(listings).symbol)
    if name.expiry and not name.multiplier:  # or what it means depends on what is listed
        remember(listings.aliases, token, book, _REMEMBERED)
    return book


def has_book(listings: Listings, fields: Fields, root: str) -> bool:
    """A quick test, which may say no of one that has."""
    return _token(fields, root) in listings.aliases


def key_with_root(fields: Fields, root: str) -> tuple[str, ...]:
    key = fields.series_key()
    return (root, *key[1:]) if _needs(fields, root) else key


def _token(fields: Fields, root: str) -> object:
    token = fields.series_token()
    return (root, token) if _needs(fields, root) else token


def _needs(fields: Fields, root: str) -> bool:
    return root != "" and not fields.get(55) and not fields.get(48)


def series_named(listings: Listings, key: tuple[str, ...]) -> Series:
    """`key` holds the values of the dialect's SERIES_TAGS. The series need not be listed."""
    return Name(key).series(listings)


def underlying_named(fields: Fields) -> str:
    for part in [fields, *fields.entries(711), *fields.entries(146)]:
        if part.get(311) or part.get(309):
            return part.get(311) or part.get(309)
    return ""


class Name:
    """All that the values of SERIES_TAGS say of a series, or of several. Parts that disagree are refused."""

    def __init__(self, key: tuple[str, ...]) -> None:
        symbol, self.kind, month, day, maturity, right, self.strike, self.cfi, identifier, source, self.multiplier = key
        self.root = "" if symbol == "[N/A]" else symbol
        self.right = "" if not right else "C" if int(right) else "P"
        self.month, self.day = month[:6], day.zfill(2) if day else ""
        self.week = int(month[7]) if "w" in month else 0
        self.expiry = ""
        for text in (maturity, "" if self.week else month, self.month + self.day):
            if len(text) == 8:
                self.expiry = _agreed("the expiry", self.expiry, text)
        if self.cfi[:2] in ("OC", "OP"):
            self.right = _agreed("put or call, in PutOrCall(201) and CFICode(461),", self.right, self.cfi[1])
        symbols = [self.root]
        if is_osi(identifier) or source == _EXCHANGE_SYMBOL or not (source or self.root):
            symbols.append(identifier)
        elif identifier and not self.root:
            raise Refusal("UNKNOWN_SERIES", "SecurityID(48) is known only as an OSI symbol, with 22=8; add Symbol(55)")
        self.root = ""
        for text in filter(None, symbols):
            self._take_symbol(text)
        if self.expiry and not self._expires(self.expiry):
            raise Refusal("SERIES_MISMATCH", f"MaturityMonthYear(200) or MaturityDay(205) disagrees with {self.expiry}")

    @property
    def is_only_a_root(self) -> bool:
        return not (self.expiry or self.month or self.day or self.right or self.strike)

    def check_kind(self, *others: str) -> None:
        """Refuse what is not an option, nor of one of the other SecurityTypes."""
        what = self.root or "this"
        if self.kind not in ("", "OPT") and self.kind not in others:
            raise Refusal("UNKNOWN_SERIES", f"{what} has SecurityType(167) {self.kind}; only options, OPT, trade here")
        if self.cfi[:1] not in ("", "O", "X") and not (self.cfi[0] == "E" and "CS" in others):
            raise Refusal("UNKNOWN_SERIES", f"{what} has CFICode(461) {self.cfi}; only options, OC or OP, trade here")

    def covers(self, series: Series, multiplier: int) -> bool:
        """Whether a series of the root fits all that is said."""
        return (
            self.right in ("", series.right)
            and (not self.strike or scaled(self.strike, 3) == series.strike_mills)
            and (not self.multiplier or scaled(self.multiplier, 0) == multiplier)
            and (not (self.expiry or self.month or self.day) or self._expires(f"{series.expiry:%Y%m%d}"))
        )

    def series(self, listings: Listings) -> Series:
        self.check_kind()
        root, listed = self.root, listings.classes.get(self.root)
        if not (root and (self.expiry or self.month) and self.right and self.strike):
            advice = "give the root in 55 with PutOrCall(201), StrikePrice(202) and an expiry (541, or 200 and 205)"
            hint = listings.suggestion(root)
            raise Refusal("UNKNOWN_SERIES", f"{root or 'this'} is not a series: {advice}, or an OSI symbol; {hint}")
        if listed is not None and self.multiplier and scaled(self.multiplier, 0) != listed.multiplier:
            raise Refusal("SERIES_MISMATCH", f"the ContractMultiplier(231) of {root} is {listed.multiplier}")
        return _series(root, self.expiry or self._only_expiry(listings), self.right, self.strike)

    def _only_expiry(self, listings: Listings) -> str:
        listed = listings.classes.get(self.root)
        # Not those listed on demand, or what one client's month means would depend on what others had asked for.
        days = set() if listed is None else listed.expiry_days(listings.today, not listings.on_demand)
        fitting = sorted(text for text in [f"{day:%Y%m%d}" for day in days] if self._expires(text))
        if len(fitting) == 1:
            return fitting[0]
        if listings.on_demand:
            return self._usual_expiry(listings.calendar)
        found = " and ".join(fitting) or "no expiry"
        hint = "" if fitting else ", or use fixpit serve --list-on-demand"
        raise Refusal("UNKNOWN_SERIES", f"MaturityMonthYear(200) fits {found} of {self.root}; give the day too{hint}")

    def _usual_expiry(self, calendar: Calendar) -> str:
        """The week's Friday, or the month's third; the trading day before, if that is a holiday."""
        if not self.month.startswith("20"):
            raise Refusal("UNKNOWN_SERIES", f"no series of {self.root} expires in {self.month}")
        first = date_of(f"{self.month}01", "UNKNOWN_SERIES")
        friday = first_from(first, FRIDAY) + 7 * ((self.week or _MONTHLY_WEEK) - 1) * ONE_DAY
        if friday.month != first.month:
            raise Refusal("UNKNOWN_SERIES", f"week {self.week} of {self.month} has no Friday; give the day too")
        return f"{calendar.trading_day_from(friday, -ONE_DAY):%Y%m%d}"

    def _expires(self, expiry: str) -> bool:
        """Week 1 is the month's first seven days."""
        in_week = self.week in (0, (int(expiry[6:]) + 6) // 7)
        return in_week and self.expiry in ("", expiry) and expiry.startswith(self.month) and expiry.endswith(self.day)

    def _take_symbol(self, text: str) -> None:
        if is_osi(text):
            series = parse_osi(text)
            text, self.right, self.strike = series.root, self.right or series.right, self.strike or series.strike
            if self.right != series.right or scaled(self.strike, 3) != series.strike_mills:
                raise Refusal("SERIES_MISMATCH", f"PutOrCall(201) or StrikePrice(202) disagrees with {series.symbol}")
            self.expiry = _agreed("the expiry", self.expiry, f"{series.expiry:%Y%m%d}")
        self.root = _agreed("the root, in Symbol(55) and SecurityID(48),", self.root, text)


def _agreed(what: str, first: str, second: str) -> str:
    if first and first != second:
        raise Refusal("SERIES_MISMATCH", f"{what} is given as both {' and '.join(sorted([first, second]))}")
    return second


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


def legs_named(listings: Listings, fields: Fields) -> tuple[Leg, ...]:
    if fields.get(167) not in ("", "MLEG", "OPT"):
        raise Refusal("BAD_LEG", f"SecurityType(167) is {fields.get(167)}, but a strategy's is MLEG")
    legs = []
    for number, entry in enumerate(fields.entries(555), 1):
        try:
            legs.append(_leg(listings, entry, fields.get(38)))
        except Refusal as refusal:
            raise Refusal(refusal.code, f"leg {number}: {refusal.advice}") from None
    root = fields.get(55)  # which may as well be the client's own name for the strategy
    if legs and root in listings.classes and not any(leg.symbol.startswith(root) for leg in legs):
        raise Refusal("SERIES_MISMATCH", f"Symbol(55) is {root}, but the legs are of another class")
    return tuple(legs)


def _leg(listings: Listings, entry: Fields, quantity: str) -> Leg:
    ratio, side = _ratio(entry, quantity), entry.get(624)
    if not side:
        raise Refusal("BAD_LEG", "add LegSide(624)")
    name = Name(tuple([entry.get(tag) if tag else "" for tag in _LEG_TAGS]))
    stock = name.cfi.startswith("ES") or name.kind == "CS"
    if name.cfi[:2] not in (("", "ES") if stock else ("", "OC", "OP", "OX")) or not (stock or name.right):
        advice = "LegCFICode(608) must start with OC (call), OP (put) or ES (stock); or give 1358, or 609=CS"
        raise Refusal("BAD_LEG", advice)
    if name.kind not in ("", "CS" if stock else "OPT"):
        raise Refusal("BAD_LEG", f"LegSecurityType(609) is {name.kind}; it must be OPT or CS, and agree with 608")
    if not (stock or ((name.expiry or name.month) and name.strike)):
        raise Refusal("BAD_LEG", "an option needs LegMaturityDate(611) and LegStrikePrice(612)")
    symbol = (entry.get(600) or name.root) if stock else name.series(listings).symbol
    return Leg(symbol, BUY if side == "1" else SELL, ratio, stock, SALE_MARKS.get(side, ""), entry.get(654))


def _ratio(entry: Fields, quantity: str) -> int:
    """LegQty is the leg's whole quantity, though some clients repeat the ratio in it."""
    stated = entry.get(685) or entry.get(687)
    ratio, whole, units = [scaled(text, 0) if text else None for text in (entry.get(623), stated, quantity)]
    if whole and units and not entry.get(623) and whole % units == 0:
        return whole // units
    if ratio is None:
        raise Refusal("BAD_LEG", "give a whole number in LegRatioQty(623)")
    if stated and units and whole not in (ratio, ratio * units):
        raise Refusal("BAD_LEG", f"LegQty (685, 687) is {stated}, but the ratio and OrderQty make {ratio * units}")
    return ratio


def peek_strategy(listings: Listings, fields: Fields) -> Book:
    """The book of the legs that a query names."""
    return find_strategy(listings, legs_named(listings, fields), reading=True)[0]


def peek(listings: Listings, symbol: str) -> Book:
    """The book of a series or a strategy, for reading. Nothing is made that the exchange would keep."""
    if "-" not in symbol:
        return listings.peek(symbol)
    return find_strategy(listings, legs_of(symbol), reading=True)[0]
