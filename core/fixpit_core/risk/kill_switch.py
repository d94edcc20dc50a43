"""The kill switch, and the order rate limits that trip it."""

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.risk import FirmSettings
from fixpit_core.risk import quote_risk
from fixpit_core.state.events import Purged, Switched
from fixpit_core.state.firm import Firm
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order


def firms_of(ledger: Ledger, order: Order) -> list[Firm]:
    """A floor broker's order is both its own and that of the firm it acts for."""
    return [ledger.firms[name] for name in dict.fromkeys((order.owner.firm, order.firm)) if name in ledger.firms]


def check_not_killed(firm: Firm) -> None:
    if firm.killed:
        raise _refusal(firm)


def check_may_enter(ledger: Ledger, orders: list[Order]) -> None:
    """Orders that would exceed the limit trip the switch as they are refused."""
    firms = firms_of(ledger, orders[0])
    for firm in firms:
        check_not_killed(firm)
    for firm in firms:
        limits = firm.settings.order_risk
        if limits is not None and limits.orders:
            count = firm.ordering.totals(ledger.now_ns, limits.window_ms)[0] + len(orders)
            if count > limits.orders:
                why = f"it sent {count} orders within {limits.window_ms} ms, and order_risk allows {limits.orders}"
                trip(ledger, firm.name, "orders", why)
                raise _refusal(firm)


def count_entered(ledger: Ledger, orders: list[Order]) -> None:
    for firm in firms_of(ledger, orders[0]):
        limits = firm.settings.order_risk
        if limits is not None:
            firm.ordering.add(ledger.now_ns, limits.window_ms, (len(orders), 0))


def count_traded(ledger: Ledger, firm: Firm, order: Order, quantity: int) -> None:
    """A complex order counts the contracts of all its option legs."""
    limits, spread = firm.settings.order_risk, order.spread
    if limits is not None:
        each = 1 if spread is None else sum(leg.ratio for leg in spread.legs if not leg.stock)
        firm.ordering.add(ledger.now_ns, limits.window_ms, (0, quantity // order.lot * each))


def trip_if_exceeded(ledger: Ledger, firm: Firm) -> None:
    limits = firm.settings.order_risk
    if limits is not None and limits.contracts:
        count = firm.ordering.totals(ledger.now_ns, limits.window_ms)[1]
        if count > limits.contracts:
            why = f"it traded {count} contracts within {limits.window_ms} ms, and order_risk allows {limits.contracts}"
            trip(ledger, firm.name, "contracts", why)


def trip(ledger: Ledger, name: str, cause: str, why: str) -> None:
    """All goes at once, so that nothing trades because something else has gone."""
    firm = ledger.firms.setdefault(name, Firm(FirmSettings(name)))
    if firm.killed:
        return
    firm.killed = why
    text, books = str(_refusal(firm)), quote_risk.quoted_books(ledger, name)
    ledger.events.append(Switched(name, cause, text))
    if books:
        quote_risk.purge(ledger, books, Purged(name, "", "kill-switch", text))
    owners = [owner for owner in ledger.order_index.owners.values() if owner.firm == name or owner.floor_broker]
    orders = [order for owner in owners for order in owner.live if name in (owner.firm, order.firm)]
    for order in sorted(orders, key=lambda each: each.id):
        if order.role == "cross":
            ledger.note(order, "", "its firm's kill switch was tripped, but a cross is guaranteed, and runs to its end")
        else:
            ledger.cancel(order, text)
            ledger.unsettled[order.book] = None


def restore(ledger: Ledger, name: str) -> None:
    """Lift every bar, and forget what was counted."""
    firm = ledger.firms.get(name)
    if firm is None:
        return
    if firm.killed:
        ledger.events.append(Switched(name, "", f"RESTORED: {name} may trade again"))
    ledger.firms[name] = Firm(firm.settings)
    if firm.settings == FirmSettings(name) and all(each.name != name for each in ledger.settings.firms):
        del ledger.firms[name]


def _refusal(firm: Firm) -> Refusal:
    return Refusal(
        "KILL_SWITCH", f"ask the operator to restore {firm.name}, whose kill switch is tripped: {firm.killed}"
    )
