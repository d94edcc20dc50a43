"""ExecutionReports from the core's reports, and QuoteRequests from its notices."""

from typing import Final

from core.complex.strategy import StrategyBook
from core.events import LegFill, Notice, Report
from core.order import Order
from core.prices import is_market
from core.terms import Spread
from gateway.fix.wire import optional, text_field
from gateway.translate.codes import SALE_MARK_CODES, side_field
from gateway.translate.numbers import average_text, price_text
from gateway.translate.style import Style

_REMEMBERED: Final = 20_000
_limits: Final[dict[int, str]] = {}


def execution_report(style: Style, report: Report, stamp: str) -> str:
    """A complex order is reported in its own terms: as many units, and at the price, as its legs were written."""
    order, spread = report.order, report.order.spread
    scale, side = 1, order.side
    if spread is None:
        prices = _stop_prices(order) if order.stop_cents else _type_and_price(order.limit_cents)
    else:
        scale, side = spread.scale, side if spread.scale > 0 else -side
        prices = "40=1\x01" if spread.limit_cents is None else f"40=2\x0144={price_text(spread.limit_cents)}\x01"
        prices += "442=3\x01"
    last = ""
    if report.last_quantity:
        last = _execution(style, report, report.last_quantity // order.lot, report.last_cents * scale)
    extra = ""
    if report.orig_cl_ord_id:
        extra = f"41={report.orig_cl_ord_id}\x01"
    if report.ref_exec_id:
        extra += f"19={report.ref_exec_id}\x01"
    return (
        f"37={order.id}\x0111={report.cl_ord_id}\x01{extra}17={report.exec_id}\x01"
        f"{style.states[report.kind][report.status]}{style.instrument(order.book)}{side_field(side)}"
        f"{prices}{style.terms(order.terms)}{last}{_progress(report, scale)}60={stamp}\x01"
        f"{text_field(report.text) if report.text else ''}"
    )


def leg_report(style: Style, report: Report, fill: LegFill, stamp: str) -> str:
    order, (exec_id, symbol, quantity, cents) = report.order, fill
    spread, strategy = order.spread, order.book
    assert spread is not None
    assert isinstance(strategy, StrategyBook)
    leg = next(leg for leg in strategy.legs if leg.symbol == symbol)
    instrument = f"55={symbol}\x01167=CS\x01" if leg.book is None else style.instrument(leg.book)
    side = side_field(order.side * leg.side)
    if leg.book is None and spread.stock_mark:
        side = f"54={SALE_MARK_CODES[spread.stock_mark]}\x01"
    reference = optional(654, _reference(spread, symbol, leg.book is None)) if style.phlx else ""
    return (
        f"37={order.id}\x0111={report.cl_ord_id}\x0117={exec_id}\x01{style.states['fill'][report.status]}"
        f"{instrument}{side}442=2\x01{reference}{optional(1, order.terms.account)}"
        f"{_execution(style, report, quantity, cents)}{_progress(report, spread.scale)}60={stamp}\x01"
    )


def _reference(spread: Spread, symbol: str, stock: bool) -> str:
    return next(leg.reference for leg in spread.legs if (leg.stock if stock else leg.symbol == symbol))


def _stop_prices(stop_order: Order) -> str:
    stop = f"99={price_text(stop_order.stop_cents)}\x01"
    return (
        f"40=3\x01{stop}"
        if is_market(stop_order.limit_cents)
        else f"40=4\x0144={price_text(stop_order.limit_cents)}\x01{stop}"
    )


def _type_and_price(cents: int) -> str:
    text = _limits.get(cents)
    if text is None:
        if len(_limits) >= _REMEMBERED:
            _limits.clear()
        text = _limits[cents] = "40=1\x01" if is_market(cents) else f"40=2\x0144={price_text(cents)}\x01"
    return text


def _execution(style: Style, report: Report, quantity: int, cents: int) -> str:
    liquidity = style.liquidity[report.liquidity] if report.liquidity else ""
    return f"32={quantity}\x0131={price_text(cents)}\x0130={report.market or 'X'}\x01{liquidity}"


def _progress(report: Report, scale: int) -> str:
    """Recovery reads these four fields back from the journal, in this order."""
    lot = report.order.lot
    quantity, filled = report.order.quantity // lot, report.filled // lot
    leaves = quantity - filled if report.status == "new" or report.status == "partial" else 0
    average = average_text(report.value_cents if scale > 0 else -report.value_cents, filled)
    return f"38={quantity}\x0114={filled}\x01151={leaves}\x016={average}\x01"


def quote_request(style: Style, notice: Notice, stamp: str) -> str:
    side = side_field(notice.side) if notice.side else ""
    price = "" if is_market(notice.cents) else f"44={price_text(notice.cents)}\x01"
    return (
        f"131={notice.id}\x01146=1\x01{style.instrument(notice.book)}{side}38={notice.quantity}\x01"
        f"{style.legs(notice.book)}40={2 if price else 1}\x0160={stamp}\x01{price}58={notice.kind}\x01"
    )
