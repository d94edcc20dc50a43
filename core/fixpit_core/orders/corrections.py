"""An operator's bust or correction of a trade. Busted contracts do not return to the book."""

from fixpit_core.model.prices import dollars
from fixpit_core.model.refusal import Refusal
from fixpit_core.orders import checks
from fixpit_core.state.events import Correction, Report, Trade, TradeChanged
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.listings import Listings
from fixpit_core.state.order import Order


def correct(ledger: Ledger, listings: Listings, trade_id: int, quantity: int | None, cents: int | None) -> Trade:
    """Lower a trade's quantity, to 0 for a bust, or change its price."""
    trade = next((trade for trade in reversed(ledger.trades) if trade.id == trade_id), None)
    if trade is None:
        raise Refusal("UNKNOWN_TRADE", f"trade {trade_id} is not among the latest {len(ledger.trades)}")
    if not trade.quantity:
        raise Refusal("TOO_LATE", f"trade {trade_id} has already been busted")
    quantity, cents = trade.quantity if quantity is None else quantity, trade.cents if cents is None else cents
    if not 0 <= quantity <= trade.quantity:
        raise Refusal("BAD_QUANTITY", f"a correction can only lower the quantity from {trade.quantity}")
    checks.check_price(ledger, cents)
    buyer, seller = _party(ledger, trade.buy_order_id), _party(ledger, trade.sell_order_id)
    trade.buy_exec_id = _report(ledger, buyer, trade, trade.buy_exec_id, quantity, cents)
    trade.sell_exec_id = _report(ledger, seller, trade, trade.sell_exec_id, quantity, cents)
    for order in (buyer, seller):
        if order.live and quantity < trade.quantity:
            _decline(ledger, order, trade.quantity - quantity)
    _reprint(ledger, listings, trade, quantity, cents)
    return trade


def _party(ledger: Ledger, order_id: int) -> Order:
    order = ledger.order_index.orders.get(order_id)
    if order is None:
        raise Refusal("TOO_LATE", f"order {order_id} finished too long ago; raise limits.finished_orders_kept")
    if order.spread is not None:
        raise Refusal("COMPLEX_TRADE", "one leg of a complex trade cannot be changed by itself")
    return order


def _report(ledger: Ledger, order: Order, trade: Trade, exec_id: int, quantity: int, cents: int) -> int:
    undone = trade.quantity - quantity
    order.filled -= undone
    order.move_position(-undone)
    order.value_cents += quantity * cents - trade.quantity * trade.cents
    if order.live:
        order.status = "partial" if order.filled else "new"
    elif undone and order.status == "filled":
        order.status = "cancelled"
    new_id = ledger.next_exec_id()
    report = Correction(order, new_id, trade.quantity, trade.cents) if quantity else Report("busted", order, new_id)
    ledger.events.append(report)
    report.ref_exec_id, report.last_quantity, report.last_cents = exec_id, quantity or trade.quantity, cents
    what = f"corrected to {quantity} at {dollars(cents)}" if quantity else "busted"
    report.text = f"TRADE_BUSTED: the operator busted trade {trade.id}"
    if quantity:
        report.text = f"TRADE_CORRECTED: the operator corrected trade {trade.id} to {quantity} at {dollars(cents)}"
    ledger.note(order, "Rule 1092", f"trade {trade.id} was {what} by the operator")
    return report.exec_id


def _decline(ledger: Ledger, order: Order, undone: int) -> None:
    """To FIX the undone contracts are open again, so a report of its own takes them off the order."""
    order.quantity -= undone
    ledger.report("restated", order).text = f"QUANTITY_REDUCED: the {undone} undone do not return to the book"


def _reprint(ledger: Ledger, listings: Listings, trade: Trade, quantity: int, cents: int) -> None:
    """Change the trade itself, and its series' volume and last price."""
    prints = [each for each in ledger.trades if each.symbol == trade.symbol]
    former_quantity, former_cents = trade.quantity, trade.cents
    trade.quantity, trade.cents = quantity, cents
    last = next((each for each in reversed(prints) if each.quantity), None)
    book = listings.books.get(trade.symbol)
    if book is not None:
        book.last_cents = None if last is None else last.cents
        # If later trades make up the whole of today's volume, this one was an earlier day's.
        if book.volume >= former_quantity + sum(each.quantity for each in prints if each.id > trade.id):
            book.volume -= former_quantity - quantity
    ledger.events.append(TradeChanged(trade, former_quantity, former_cents, last))
