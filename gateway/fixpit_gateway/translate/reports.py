"""ExecutionReports from the core's reports, and QuoteRequests from its notices."""

from typing import Final

from fixpit_core.model.prices import fine_dollars, is_market
from fixpit_core.model.terms import Spread
from fixpit_core.state.events import LegFill, Notice, Report
from fixpit_core.state.order import Order
from fixpit_core.state.strategy_book import StrategyBook
from fixpit_gateway.common.cache import remember
from fixpit_gateway.fix.codec.chosen import filler
from fixpit_gateway.fix.codec.wire import optional, text_field
from fixpit_gateway.translate.codes import SALE_MARK_CODES, side_field
from fixpit_gateway.translate.numbers import average_text, price_text
from fixpit_gateway.translate.report_format import ReportFormat

_PROGRESS: Final = "38={}\x0114={}\x01151={}\x016={}\x01"  # recovery reads these back from the journal, in this order
_write_progress: Final = filler(_PROGRESS)
_write_report: Final = filler("37={}\x0111={}\x01{}17={}\x01{}{}{}{}{}{}" + _PROGRESS + "60={}\x01{}")
_write_execution: Final = filler("32={}\x0131={}\x0130={}\x01{}")
_REMEMBERED: Final = 20_000
_limits: Final[dict[int, str]] = {}


def execution_report(form: ReportFormat, report: Report, stamp: str) -> str:
    order, status = report.order, report.status
    if order.spread is None:
        quantity, filled, value_cents = report.quantity, report.filled, report.value_cents
        side, last_quantity, last_cents = order.side, report.last_quantity, report.last_cents
        if order.stop_cents or order.trade_range is not None:
            prices = _uncommon_prices(order)
        else:
            prices = _limits.get(order.limit_cents) or _type_and_price(order.limit_cents)
    else:
        quantity, filled, value_cents, last_quantity, last_cents = _as_written(report, order.spread)
        side, prices = order.written_side, _spread_prices(order.spread)
    return _write_report(
        order.id,
        report.cl_ord_id,
        _references(report) if report.orig_cl_ord_id or report.ref_exec_id else "",
        report.exec_id,
        form.states[report.kind][status],
        form.instruments.get(order.book.symbol) or form.instrument(order.book),
        "54=1\x01" if side > 0 else "54=2\x01",
        prices,
        form.written_terms.get(order.terms) or form.terms(order.terms),
        _execution(form, report, last_quantity, price_text(last_cents)) if last_quantity else form.no_execution,
        quantity,
        filled,
        quantity - filled if status == "new" or status == "partial" else 0,
        average_text(value_cents, filled) if filled else "0",
        stamp,
        text_field(report.text) if report.text else "",
    )


def _as_written(report: Report, spread: Spread) -> tuple[int, int, int, int, int]:
    """A complex order's quantity, filled quantity, value, last quantity and last price, as its legs were written."""
    lot, sign = report.order.lot, 1 if spread.scale > 0 else -1
    quantity, filled, last_quantity = report.quantity // lot, report.filled // lot, report.last_quantity // lot
    return quantity, filled, sign * report.value_cents, last_quantity, sign * report.last_cents


def _references(report: Report) -> str:
    return optional(41, report.orig_cl_ord_id) + (f"19={report.ref_exec_id}\x01" if report.ref_exec_id else "")


def leg_report(form: ReportFormat, report: Report, leg_fill: LegFill, stamp: str) -> str:
    order, (exec_id, symbol, quantity, cents, hundredths) = report.order, leg_fill
    price = fine_dollars(100 * cents + hundredths, 100)
    spread, strategy = order.spread, order.book
    assert spread is not None
    assert isinstance(strategy, StrategyBook)
    leg = next(leg for leg in strategy.legs if leg.symbol == symbol)
    instrument = f"55={symbol}\x01167=CS\x01" if leg.book is None else form.instrument(leg.book)
    side = side_field(order.side * leg.side)
    if leg.book is None and spread.stock_mark:
        side = f"54={SALE_MARK_CODES[spread.stock_mark]}\x01"
    total, filled, value_cents, _, _ = _as_written(report, spread)
    leaves = total - filled if report.status in ("new", "partial") else 0
    progress = _write_progress(total, filled, leaves, average_text(value_cents, filled))
    reference = optional(654, _reference(spread, symbol, leg.book is None)) if form.phlx else ""
    return (
        f"37={order.id}\x0111={report.cl_ord_id}\x0117={exec_id}\x01{form.states['fill'][report.status]}"
        f"{instrument}{side}442=2\x01{reference}{optional(1, order.terms.account)}{form.clearing(order.terms)}"
        f"{_execution(form, report, quantity, price)}{progress}60={stamp}\x01"
    )


def _reference(spread: Spread, symbol: str, stock: bool) -> str:
    return next(leg.reference for leg in spread.legs if (leg.stock if stock else leg.symbol == symbol))


def _spread_prices(spread: Spread) -> str:
    return ("40=1\x01" if spread.limit_cents is None else _type_and_price(spread.limit_cents)) + "442=3\x01"


def _uncommon_prices(order: Order) -> str:
    """Of a stop order, or of one that a trade range holds short of its own limit."""
    cents = order.own_limit_cents
    if not order.stop_cents:
        return _type_and_price(cents)
    stop = f"99={price_text(order.stop_cents)}\x01"
    return f"40=3\x01{stop}" if is_market(cents) else f"40=4\x0144={price_text(cents)}\x01{stop}"


def _type_and_price(cents: int) -> str:
    text = "40=1\x01" if is_market(cents) else f"40=2\x0144={price_text(cents)}\x01"
    return remember(_limits, cents, text, _REMEMBERED)


def _execution(form: ReportFormat, report: Report, quantity: int, price: str) -> str:
    liquidity = form.liquidity[report.liquidity] if report.liquidity else ""
    return _write_execution(quantity, price, report.market or "X", liquidity)


def quote_request(form: ReportFormat, notice: Notice, stamp: str) -> str:
    side = side_field(notice.side) if notice.side else ""
    price = "" if is_market(notice.cents) else f"44={notice.book.dollars(notice.cents)}\x01"
    return (
        f"131={notice.id}\x01146=1\x01{form.instrument(notice.book)}{side}38={notice.quantity}\x01"
        f"{form.legs(notice.book)}40={2 if price else 1}\x0160={stamp}\x01{price}58={notice.kind}\x01"
    )
