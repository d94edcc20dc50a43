"""How things are written for one FIX version and one dialect.

A standard session is never sent a message, tag or value that its version's stock dictionary lacks.
"""

from typing import Final

from fixpit_core.model.prices import BUY
from fixpit_core.model.series import Series
from fixpit_core.model.terms import Terms
from fixpit_core.state.book import Book
from fixpit_core.state.series_book import SeriesBook
from fixpit_core.state.strategy_book import StrategyBook
from fixpit_gateway.common.cache import remember
from fixpit_gateway.fix.codec.wire import optional
from fixpit_gateway.fix.dialect.messages import FIX42, FIXT, VERSIONS
from fixpit_gateway.translate.codes import CAPACITY_CODES, LIQUIDITY_CODES, REPLACED, STATUS_CODES, TIME_IN_FORCE_CODES

_REMEMBERED: Final = 50_000
_EXEC_TYPES: Final = {"new": "0", "cancelled": "4", "replaced": "5", "expired": "C", "rejected": "8", "restated": "D"}
_RESTATEMENT_REASONS: Final = {"restated": "5"}
# FIX.4.2 has no ExecType for these, and tells them apart by ExecTransType(20).
_LATER_EXEC_TYPES: Final = {"fill": ("0", "F"), "busted": ("1", "H"), "corrected": ("2", "G"), "status": ("3", "I")}


def _fix42_state(kind: str, status_code: str) -> str:
    exec_type = _EXEC_TYPES.get(kind, status_code)
    if kind == "replaced" and status_code == "0":
        status_code = REPLACED  # which outranks New (Appendix D, D6)
    elif kind in ("busted", "corrected") and status_code != "2":
        exec_type = "1"  # a fill is what changes, whatever has become of the order (D35)
    return f"150={exec_type}\x0139={status_code}\x01"


class ReportFormat:
    def __init__(self, version: str, dialect: str) -> None:
        self.phlx = phlx = dialect != "standard"  # has the venue's own tags
        self.nasdaq = dialect == "nasdaq"
        self.fix42 = version == FIX42
        self.fix50 = version == FIXT
        self.stock_fix42 = self.fix42 and not phlx
        self.states = {kind: self._states(kind) for kind in [*_EXEC_TYPES, *_LATER_EXEC_TYPES]}
        self.no_execution = "32=0\x0131=0\x01" if self.fix42 else ""
        self.liquidity = {word: f"9730={code}\x01" if phlx else "" for word, code in LIQUIDITY_CODES.items()}
        # What `instrument` and `terms` have written. Each report looks here first, which saves it two calls.
        self.instruments: dict[str, str] = {}
        self.written_terms: dict[Terms, str] = {}

    def _states(self, kind: str) -> dict[str, str]:
        """ExecType and OrdStatus for this kind of report, by the order's status."""
        states: dict[str, str] = {}
        for status, code in STATUS_CODES.items():
            transaction, exec_type = _LATER_EXEC_TYPES.get(kind) or ("0", _EXEC_TYPES[kind])
            if self.fix42:
                states[status] = f"20={transaction}\x01{_fix42_state(kind, code)}"
            else:
                states[status] = f"150={exec_type}\x0139={code}\x01"
            states[status] += optional(378, _RESTATEMENT_REASONS.get(kind, ""))
        return states

    def series(self, series: Series) -> str:
        day = f"{series.expiry:%Y%m%d}"
        expiry = f"200={day[:6]}\x01205={day[6:]}\x01" if self.fix42 and not self.nasdaq else f"541={day}\x01"
        right, strike = f"201={int(series.right == 'C')}\x01", f"202={series.strike}\x01"
        # Inside a group the order of fields counts, and the stock FIX.5.0SP2 dictionary has the strike first.
        rest = strike + right if self.fix50 and not self.phlx else right + strike
        return f"55={series.root}\x01167=OPT\x01{expiry}{rest}"

    def instrument(self, book: Book) -> str:
        """A series, or a strategy's root."""
        text = self.instruments.get(book.symbol)
        if text is None:
            text = self.series(book.series) if isinstance(book, SeriesBook) else f"55={book.option_class.symbol}\x01"
            remember(self.instruments, book.symbol, text, _REMEMBERED)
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
        text = self.written_terms.get(terms)
        if text is None:
            text = remember(self.written_terms, terms, self._write_terms(terms), _REMEMBERED)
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
        return text + self.clearing(terms) + optional(9373, terms.auction_type if self.nasdaq else "")

    def clearing(self, terms: Terms) -> str:
        if not self.nasdaq:
            return ""
        return optional(76, terms.give_up) + optional(439, terms.cmta) + optional(440, terms.sub_account)


REPORT_FORMATS: Final = {
    (version, dialect): ReportFormat(FIX42 if dialect == "nasdaq" else version, dialect)
    for version in VERSIONS
    for dialect in ("phlx", "standard", "nasdaq")
}
