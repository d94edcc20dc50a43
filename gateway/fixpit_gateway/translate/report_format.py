"""How things are written for one FIX version and one dialect.

A standard session is never sent a message, tag or value that its version's stock dictionary lacks.
"""

from typing import Final

from core.book import Book
from core.complex.strategy import StrategyBook
from core.prices import BUY
from core.series import Series
from core.series_book import SeriesBook
from core.terms import Terms
from gateway.fix.dialect import FIX42, FIXT, VERSIONS
from gateway.fix.wire import optional
from gateway.translate.codes import CAPACITY_CODES, LIQUIDITY_CODES, STATUS_CODES, TIME_IN_FORCE_CODES

_REMEMBERED: Final = 50_000
_EXEC_TYPES: Final = {"new": "0", "cancelled": "4", "replaced": "5", "expired": "C", "rejected": "8"}
# FIX.4.2 gives these the order's status as their ExecType, and tells them apart by ExecTransType(20).
_LATER_EXEC_TYPES: Final = {"fill": ("0", "F"), "busted": ("1", "H"), "corrected": ("2", "G"), "status": ("3", "I")}


class Style:
    def __init__(self, version: str, phlx: bool) -> None:
        self.phlx = phlx
        self.fix42 = version == FIX42
        self.fix50 = version == FIXT
        self.stock_fix42 = self.fix42 and not phlx
        self.states = {kind: self._states(kind) for kind in [*_EXEC_TYPES, *_LATER_EXEC_TYPES]}
        self.liquidity = {word: f"9730={code}\x01" if phlx else "" for word, code in LIQUIDITY_CODES.items()}
        self._instruments: dict[str, str] = {}
        self._terms: dict[Terms, str] = {}

    def _states(self, kind: str) -> dict[str, str]:
        """ExecType and OrdStatus for this kind of report, by the order's status."""
        states: dict[str, str] = {}
        for status, code in STATUS_CODES.items():
            transaction, exec_type = _LATER_EXEC_TYPES.get(kind) or ("0", _EXEC_TYPES[kind])
            if self.fix42:
                states[status] = f"20={transaction}\x01150={_EXEC_TYPES.get(kind, code)}\x0139={code}\x01"
            else:
                states[status] = f"150={exec_type}\x0139={code}\x01"
        return states

    def series(self, series: Series) -> str:
        day = f"{series.expiry:%Y%m%d}"
        expiry = f"200={day[:6]}\x01205={day[6:]}\x01" if self.fix42 else f"541={day}\x01"
        right, strike = f"201={int(series.right == 'C')}\x01", f"202={series.strike}\x01"
        # Inside a group the order of fields counts, and the stock FIX.5.0SP2 dictionary has the strike first.
        rest = strike + right if self.fix50 and not self.phlx else right + strike
        return f"55={series.root}\x01167=OPT\x01{expiry}{rest}"

    def instrument(self, book: Book) -> str:
        """A series, or a strategy's root."""
        text = self._instruments.get(book.symbol)
        if text is None:
            if len(self._instruments) >= _REMEMBERED:
                self._instruments.clear()
            text = self.series(book.series) if isinstance(book, SeriesBook) else f"55={book.option_class.symbol}\x01"
            self._instruments[book.symbol] = text
        return text

    def legs(self, book: Book) -> str:
        """A strategy's legs in their canonical form; nothing for a series."""
        if not isinstance(book, StrategyBook) or self.stock_fix42:
            return ""
        text = f"555={len(book.legs)}\x01"
        for leg in book.legs:
            text += f"600={book.option_class.symbol}\x01"
            if leg.book is None:
                text += "608=ES\x01"
            else:
                series = leg.book.series
                text += f"608=O{series.right}\x01611={series.expiry:%Y%m%d}\x01612={series.strike}\x01"
            text += f"623={leg.ratio}\x01624={1 if leg.side == BUY else 2}\x01"
        return text

    def terms(self, terms: Terms) -> str:
        text = self._terms.get(terms)
        if text is None:
            if len(self._terms) >= _REMEMBERED:
                self._terms.clear()
            text = self._terms[terms] = self._write_terms(terms)
        return text

    def _write_terms(self, terms: Terms) -> str:
        instructions = ["G"] * terms.all_or_none + ["f"] * (terms.iso and self.phlx)
        text = f"59={TIME_IN_FORCE_CODES[terms.time_in_force]}\x01"
        text += "" if terms.expire_date is None else f"432={terms.expire_date:%Y%m%d}\x01"
        text += optional(18, " ".join(instructions)) + optional(77, terms.position_effect) + optional(1, terms.account)
        text += "" if self.stock_fix42 else optional(548, terms.cross_id)
        if self.phlx:
            text += f"204={CAPACITY_CODES[terms.capacity]}\x01"
            text += optional(847, "" if terms.routing == "DNR" else terms.routing)
            text += optional(79, terms.directed_to) + optional(9370, terms.auction_id)
        return text


STYLES: Final = {(version, phlx): Style(version, phlx) for version in VERSIONS for phlx in (False, True)}
