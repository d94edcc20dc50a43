"""Cancelling and replacing an order."""

from datetime import date

from core import handling
from core.ledger import Ledger
from core.order import Order, Owner
from core.refusal import Refusal


def find_live(ledger: Ledger, owner: Owner, orig_cl_ord_id: str, cl_ord_id: str) -> Order:
    order = ledger.registry.find(owner, orig_cl_ord_id)
    if order is None:
        raise Refusal("UNKNOWN_ORDER", f"{owner.name} has no order with ClOrdID {orig_cl_ord_id} today")
    if not isinstance(order, Order) and order.status in ("new", "partial"):
        raise Refusal("UNKNOWN_ORDER", f"{orig_cl_ord_id} has been replaced many times since; name the latest ClOrdID")
    if not isinstance(order, Order) or not order.live:
        raise Refusal("TOO_LATE", f"the order is already {order.status}")
    ledger.registry.check_unused(owner, cl_ord_id)
    if order.role == "cross":
        raise Refusal("AUCTION_LOCKED", "an order in a solicitation may not be changed (Rule 1081(ii)(A)(1))")
    if order.pending_cancel is not None:
        raise Refusal("CANCEL_PENDING", "the order is already withdrawn; its report waits for the routed quantity")
    return order


def cancel(ledger: Ledger, order: Order, cl_ord_id: str) -> None:
    if not order.here:
        raise Refusal("ROUTED_AWAY", "all that is left is at an away market; cancel it if it returns")
    ledger.cancel(order, "", cl_ord_id)
    if order.live:
        order.owner.ids[cl_ord_id] = order  # taken now, though the report is yet to come


def replace(ledger: Ledger, order: Order, wanted: Order, today: date) -> None:
    """Give `order` the terms of `wanted`, whose quantity is the new total."""
    _check_same_order(order, wanted)
    elected = order.stop_cents != 0 and order.place != "stop" and wanted.stop_cents == order.stop_cents
    handling.check(ledger, wanted, today, elected)
    same_prices = wanted.limit_cents == order.limit_cents and wanted.stop_cents == order.stop_cents
    keeps_place = same_prices and wanted.terms == order.terms and wanted.quantity <= order.quantity
    former_id, cut = order.cl_ord_id, order.quantity - max(wanted.quantity, order.filled)

    ledger.registry.rename(order, wanted.cl_ord_id)
    order.quantity -= cut
    order.spread = wanted.spread
    if keeps_place or order.quantity == order.filled:
        ledger.reduce(order, cut)
    else:
        order.book.withdraw(order)
        order.here -= cut
        order.limit_cents, order.stop_cents, order.route_due_ns = wanted.limit_cents, wanted.stop_cents, 0
        order.adopt(wanted.terms)
        order.routable = wanted.routable
        ledger.stamp(order)
    ledger.record(order, (ledger.now_ns, "replaced", order.quantity, order.limit_cents, keeps_place))
    if not order.here:
        order.status, order.route_due_ns = ("filled" if order.filled else "cancelled"), 0
        ledger.registry.retire(order)
    ledger.report("replaced", order).orig_cl_ord_id = former_id

    if order.here and not keeps_place:
        handling.place(ledger, order, elected)
    elif cut:
        ledger.expose(order)


def _check_same_order(order: Order, wanted: Order) -> None:
    if order.routed:
        raise Refusal("ROUTED_AWAY", f"{order.routed} contracts are at an away market; replace it once they are back")
    same_scale = order.spread is None or (wanted.spread is not None and wanted.spread.scale == order.spread.scale)
    if wanted.book is not order.book or wanted.side != order.side or not same_scale:
        raise Refusal("REPLACE_MISMATCH", "a replace keeps the series or legs, and the side; cancel and enter anew")
    if wanted.terms.auction_id != order.terms.auction_id:
        raise Refusal("REPLACE_MISMATCH", "a replace keeps the auction that the order answers, if any")
