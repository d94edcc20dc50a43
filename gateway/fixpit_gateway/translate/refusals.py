"""A refusal, in the message that FIX has for each kind of request."""

from __future__ import annotations

from typing import Final

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.series import is_osi
from fixpit_core.state.events import Report
from fixpit_core.state.listings import Listings
from fixpit_core.state.order import Order
from fixpit_core.state.order_index import Outcome
from fixpit_core.state.records import Rejection
from fixpit_gateway.fix.codec.message import Fields, Message
from fixpit_gateway.fix.codec.wire import optional, text_field
from fixpit_gateway.translate.codes import STATUS_CODES
from fixpit_gateway.translate.instruments import series_named
from fixpit_gateway.translate.numbers import average_text
from fixpit_gateway.translate.report_format import ReportFormat
from fixpit_gateway.translate.reports import execution_report

_OSI_TAIL: Final = len("301220C00100000")
UNLISTED: Final = ("UNKNOWN_SERIES", "UNKNOWN_CLASS", "SERIES_EXPIRED", "TOO_MANY_SERIES")
_ORDER_REASONS: Final = dict.fromkeys(UNLISTED, 1) | {"MARKET_CLOSED": 2, "TOO_MANY_ORDERS": 3, "DUPLICATE_ID": 6}
_CANCEL_REASONS: Final = {"TOO_LATE": 0, "UNKNOWN_ORDER": 1, "CANCEL_PENDING": 3, "DUPLICATE_ID": 6}
_NOT_IN_STOCK: Final = {40: ("JKLMQRS", "5ABCFHQRS"), 54: ("ABCDEFGH", "H")}  # in FIX.4.2, and in FIX.4.4


def order_rejection(
    form: ReportFormat,
    listings: Listings,
    message: Message,
    order: Fields,
    rejection: Rejection,
    exec_id: int,
    stamp: str,
) -> str:
    """`order` is the message itself, or one side of a cross."""
    cross_id = "" if form.stock_fix42 else optional(548, message.get(548))
    return (
        f"37={rejection.order_id}\x0111={rejection.cl_ord_id}\x0117={exec_id}\x01{form.states['rejected']['rejected']}"
        f"{echoed_instrument(listings, form, message)}{cross_id}"
        f"103={_ORDER_REASONS.get(rejection.code, 0)}\x01{echoed_side(form, order)}"
        f"{optional(40, _if_in_stock(form, message, 40))}"
        f"{optional(44, message.get(44))}{optional(1, order.get(1))}{form.no_execution}"
        f"38={order.get(38) or message.get(38) or '0'}\x0114=0\x01151=0\x016=0\x0160={stamp}\x01"
        f"{text_field(rejection.text)}"
    )


def repeat_rejection(
    form: ReportFormat,
    listings: Listings,
    message: Message,
    order: Fields,
    first: Order | Outcome,
    rejection: Rejection,
    exec_id: int,
    stamp: str,
) -> str:
    """Matrix F.1.a. It has the state of the order that holds the ClOrdID, which OrdStatus 8 would declare dead."""
    reason = f"103={_ORDER_REASONS.get(rejection.code, 0)}\x01"
    if isinstance(first, Order):
        report = Report("rejected", first, exec_id)
        report.cl_ord_id, report.text = rejection.cl_ord_id, rejection.text
        return execution_report(form, report, stamp) + reason
    return (
        f"37={first.order_id}\x0111={rejection.cl_ord_id}\x0117={exec_id}\x01{form.states['rejected'][first.status]}"
        f"{echoed_instrument(listings, form, message)}{echoed_side(form, order)}{form.no_execution}"
        f"{outcome_progress(first)}60={stamp}\x01{text_field(rejection.text)}{reason}"
    )


def outcome_progress(outcome: Outcome) -> str:
    leaves = outcome.quantity - outcome.filled if outcome.status in ("new", "partial") else 0
    average = average_text(outcome.value_cents, outcome.filled)
    return f"38={outcome.quantity}\x0114={outcome.filled}\x01151={leaves}\x016={average}\x01"


def reply_route(request: Message, subject: Order | Outcome | None) -> str:
    """An answer goes back the way its request came or, if that says nothing, the way its order did."""
    return request.return_route() or (subject.reply_to if isinstance(subject, Order) else "")


def cancel_reject(
    form: ReportFormat, message: Message, named: str, found: Order | Outcome | None, refusal: Refusal, stamp: str
) -> str:
    order_id, status = "NONE", "8"
    if found is not None:
        order_id, status = str(found.id if isinstance(found, Order) else found.order_id), STATUS_CODES[found.status]
    reason = _CANCEL_REASONS.get(refusal.code, 2)
    return (
        f"37={order_id}\x0111={message.cl_ord_id}\x0141={named}\x0139={status}\x01"
        f"434={1 if message.type == 'F' else 2}\x01102={2 if reason > 3 and form.stock_fix42 else reason}\x01"
        f"60={stamp}\x01{text_field(str(refusal))}"
    )


def mass_cancel_report(form: ReportFormat, message: Message, report_id: int, outcome: int | Refusal, stamp: str) -> str:
    """`outcome` is how many orders are cancelled, or why none is."""
    scope, text = message.get(530), ""
    if isinstance(outcome, Refusal):
        # Never 99, "other": the stock FIX.4.4 dictionary lists it, but gives the field one character.
        reason = (
            "0" if outcome.code.startswith(("DROP_COPY", "UNSUPPORTED", "BAD_SIDE")) else "2" if scope == "2" else "1"
        )
        answer, text = f"531=0\x01532={reason}\x01", text_field(str(outcome))
    else:
        answer = f"531={scope}\x01533={outcome}\x01"
    ids = f"11={message.cl_ord_id}\x0137=M{report_id}\x01{optional(1369, f'M{report_id}' if form.fix50 else '')}"
    return f"{ids}530={scope}\x01{answer}60={stamp}\x01{text}"


def echoed_side(form: ReportFormat, request: Fields) -> str:
    return f"54={_if_in_stock(form, request, 54) or '1'}\x01"


def _if_in_stock(form: ReportFormat, request: Fields, tag: int) -> str:
    value = request.get(tag)
    return value if form.phlx or form.fix50 or value not in _NOT_IN_STOCK[tag][not form.fix42] else ""


def echoed_instrument(listings: Listings, form: ReportFormat, message: Message) -> str:
    """The series that a message names or, if it names none, as much as was said."""
    legs = message.entries(555)
    if legs:
        symbol = legs[0].get(600) or legs[0].get(602)
        return f"55={symbol[:-_OSI_TAIL].rstrip() if is_osi(symbol) else symbol}\x01442=3\x01"
    try:
        return form.series(series_named(listings, message.series_key()))
    except Refusal:
        right = str(int(message.get(201))) if message.get(201)[-1:] in ("0", "1") else ""
        return f"55={message.get(55) or '[N/A]'}\x01{optional(201, right)}{optional(202, message.get(202))}"
