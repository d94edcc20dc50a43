"""ExecutionReports in the `nasdaq` dialect, where they differ from the `phlx` dialect's in FIX.4.2."""

from typing import Final

from fixpit_core.state.events import Correction, Report
from fixpit_gateway.fix.dialect.nasdaq import DONE_FOR_DAY, GT_RENEWAL
from fixpit_gateway.translate.codes import LIQUIDITY_CODES
from fixpit_gateway.translate.numbers import average_text, price_text
from fixpit_gateway.translate.report_format import ReportFormat
from fixpit_gateway.translate.reports import execution_report, leg_report
from fixpit_gateway.translate.rewriting import as_pending, body_of, fields_of

# By the mechanism, or else by the part that the order played.
_SERIES_CODES: Final[dict[str, int]] = {"opening": 6, "legging": 19}
_STRATEGY_CODES: Final[dict[str, int]] = {
    "maker": 12,
    "taker": 13,
    "opening": 16,
    "legging": 18,
    "pixl": 45,
    "solicitation": 47,
    "qcc": 49,
    "customer-cross": 50,
}
# For a response, by the mechanism: in a series, and in a strategy.
_RESPONSE_CODES: Final[dict[str, tuple[int, int]]] = {"pixl": (38, 46), "solicitation": (40, 48)}
_OTHER_RESPONSE_CODES: Final = (4, 14)


def event_reports(form: ReportFormat, report: Report, pending: str, stamp: str) -> list[str]:
    """All that one of the exchange's reports comes to."""
    body = execution_report(form, report, stamp)
    if pending:
        body = as_pending(body, pending)
    if isinstance(report, Correction):
        return _cancel_and_new_trade(report, fields_of(body))
    if not report.liquidity:
        return [body]
    bodies = [body, *(leg_report(form, report, fill, stamp) for fill in report.legs or ())]
    liquidity = {"9730": str(_liquidity_code(report))}
    return [body_of(fields_of(each) | liquidity) for each in bodies]


def restatement(form: ReportFormat, report: Report, day: str, stamp: str) -> str:
    """Of an order that is carried into this trading day."""
    changes = {"17": f"{report.order.id}R{day}", "378": GT_RENEWAL}
    return body_of(fields_of(execution_report(form, report, stamp)) | changes)


def finished(body: str) -> str:
    """What holds for every report, whatever wrote it."""
    fields = fields_of(body)
    if fields["39"] == "C" and fields.get("59") not in ("1", "6"):
        fields |= {tag: DONE_FOR_DAY for tag in ("39", "150") if fields[tag] == "C"}
    if fields["150"] == "4" and fields["20"] == "0" and "41" not in fields:
        fields["11"] += f"\x0141={fields['11']}"  # recovery looks for it straight after ClOrdID
    return body_of(fields)


def _liquidity_code(report: Report) -> int:
    order, mechanism, part = report.order, report.mechanism, report.liquidity
    if order.role == "response" and mechanism != "legging":
        return _RESPONSE_CODES.get(mechanism, _OTHER_RESPONSE_CODES)[order.spread is not None]
    if order.spread is None:
        return _SERIES_CODES.get(mechanism) or LIQUIDITY_CODES[part]
    return _STRATEGY_CODES[mechanism if mechanism in ("opening", "legging") and order.role != "cross" else part]


def _cancel_and_new_trade(correction: Correction, fields: dict[str, str]) -> list[str]:
    """The new trade has the exchange's ExecID, which a later correction refers to."""
    filled = correction.filled - correction.last_quantity
    value_cents = correction.value_cents - correction.last_quantity * correction.last_cents
    cancel = fields | {"17": f"{correction.exec_id}C", "20": "1", "150": "1"}
    cancel |= {"32": str(correction.former_quantity), "31": price_text(correction.former_cents)}
    cancel |= {"14": str(filled), "6": average_text(value_cents, filled)}
    if correction.status in ("partial", "filled"):
        cancel["151"] = str(correction.quantity - filled)
        if not correction.awaits_cancel:
            cancel["39"] = "1" if filled else "0"
    return [body_of(cancel), body_of(fields | {"20": "0"})]
