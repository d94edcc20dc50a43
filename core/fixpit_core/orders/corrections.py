"""An operator's bust or correction of a trade. Busted contracts do not return to the book."""

from core import entry
from core.events import Trade
from core.ledger import Ledger
from core.order import Order
from core.prices import dollars
from core.refusal import Refusal


def correct(ledger: Ledger, trade_id: int, quantity: int | None, cents: int | None) -> Trade:
    """Lower a trade's quantity, to 0 for a bust, or change its price."""
    trade = next((trade for trade in reversed(ledger.trades) if trade.id == trade_id), None)
    if trade is None:
        raise Refusal("UNKNOWN_TRADE", f"trade {trade_id} is not among the latest {len(ledger.trades)}")
    if not trade.quantity:
        raise Refusal("TOO_LATE", f"trade {trade_id} has already been busted")
    quantity, cents = trade.quantity if quantity is None else quantity, trade.cents if cents is None else cents
    if not 0 <= quantity <= trade.quantity:
        raise Refusal("BAD_QUANTITY", f"a correction can only lower the quantity from {trade.quantity}")
    entry.check_price(ledger.settings, cents)
    buyer, seller = _party(ledger, trade.buy_order_id), _party(ledger, trade.sell_order_id)
    trade.buy_exec_id = _restate(ledger, buyer, trade, trade.buy_exec_id, quantity, cents)
    trade.sell_exec_id = _restate(ledger, seller, trade, trade.sell_exec_id, quantity, cents)
    trade.quantity, trade.cents = quantity, cents
    return trade


def _party(ledger: Ledger, order_id: int) -> Order:
    order = ledger.registry.orders.get(order_id)
    if order is None:
        raise Refusal("TOO_LATE", f"order {order_id} finished too long ago; raise limits.finished_orders_kept")
    if order.spread is not None:
        raise Refusal("COMPLEX_TRADE", "one leg of a complex trade cannot be changed by itself")
    return order


def _restate(ledger: Ledger, order: Order, trade: Trade, exec_id: int, quantity: int, cents: int) -> int:
    undone = trade.quantity - quantity
    order.filled -= undone
    order.value_cents += quantity * cents - trade.quantity * trade.cents
    if order.live:
        order.quantity -= undone
        order.status = "partial" if order.filled else "new"
    elif undone and order.status == "filled":
        order.status = "cancelled"
    report = ledger.report("corrected" if quantity else "busted", order)
    report.ref_exec_id, report.last_quantity, report.last_cents = exec_id, quantity or trade.quantity, cents
    what = f"corrected to {quantity} at {dollars(cents)}" if quantity else "busted"
    report.text = f"TRADE_BUSTED: the operator busted trade {trade.id}"
    if quantity:
        report.text = f"TRADE_CORRECTED: the operator corrected trade {trade.id} to {quantity} at {dollars(cents)}"
    ledger.note(order, "Rule 1092", f"trade {trade.id} was {what} by the operator")
    return report.exec_id
