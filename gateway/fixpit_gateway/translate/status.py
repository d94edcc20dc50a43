"""ExecutionReports that answer a status request."""

from fixpit_core.state.events import Report
from fixpit_core.state.listings import Listings
from fixpit_core.state.order import Order
from fixpit_core.state.order_index import Outcome
from fixpit_core.state.records import Rejection
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.fix.codec.wire import optional, text_field
from fixpit_gateway.translate.refusals import echoed_instrument, echoed_side, outcome_progress
from fixpit_gateway.translate.report_format import ReportFormat
from fixpit_gateway.translate.reports import execution_report


def status_report(form: ReportFormat, order: Order, stamp: str) -> str:
    return execution_report(form, Report("status", order, 0), stamp)


def outcome_report(
    form: ReportFormat, listings: Listings, request: Message, outcome: Outcome, rejection: Rejection | None, stamp: str
) -> str:
    """For an order of which little is kept."""
    return (
        f"{_head(form, listings, request, str(outcome.order_id), outcome.status, stamp)}{outcome_progress(outcome)}"
        f"{'' if rejection is None else text_field(rejection.text)}"
    )


def no_such_order(form: ReportFormat, listings: Listings, request: Message, text: str, stamp: str) -> str:
    nothing = "103=5\x0138=0\x0114=0\x01151=0\x016=0\x01"
    return _head(form, listings, request, "NONE", "rejected", stamp) + nothing + text_field(text)


def status_request_id(form: ReportFormat, request: Message) -> str:
    return "" if form.stock_fix42 else optional(790, request.get(790))


def place_in_mass_status(form: ReportFormat, request: Message, total: int, last: bool) -> str:
    return "" if form.stock_fix42 else f"584={request.get(584)}\x01911={total}\x01912={'Y' if last else 'N'}\x01"


def _head(form: ReportFormat, listings: Listings, request: Message, order_id: str, status: str, stamp: str) -> str:
    return (
        f"37={order_id}\x0111={request.cl_ord_id or 'NONE'}\x0117=0\x01{form.states['status'][status]}"
        f"{echoed_instrument(listings, form, request)}{echoed_side(form, request)}{form.no_execution}60={stamp}\x01"
    )
