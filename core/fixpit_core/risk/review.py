"""Holding each firm to its limits, once an order has finished trading and before the next one starts."""

from fixpit_core.model.risk import QuoteRisk
from fixpit_core.risk import kill_switch, quote_risk
from fixpit_core.state.firm import Firm
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order


def review_risk(ledger: Ledger) -> None:
    """Count the ledger's executions. The books that this changes are left in `unsettled`."""
    executions, ledger.executions = ledger.executions, []
    quoted: dict[tuple[Firm, str], tuple[QuoteRisk, Order]] = {}
    traded: dict[Firm, None] = {}
    for order, quantity in executions:
        for firm in kill_switch.firms_of(ledger, order):
            limits = firm.settings.quote_risk
            if order.role != "quote":
                kill_switch.count_traded(ledger, firm, order, quantity)
                traded[firm] = None
            elif limits is not None:
                quote_risk.count(ledger, firm, limits, order, quantity)
                quoted[firm, order.book.option_class.symbol] = limits, order
    for (firm, _), (limits, side) in quoted.items():
        quote_risk.purge_if_reached(ledger, firm, limits, side)
    for firm in traded:
        kill_switch.trip_if_exceeded(ledger, firm)
