"""Cancelling and replacing an order."""

from datetime import date

from fixpit_core.crosses.pixl import Pixl
from fixpit_core.exchange.families import rules_for
from fixpit_core.model.refusal import Refusal
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.notes import Replaced
from fixpit_core.state.order import Order, Owner


def find_live(ledger: Ledger, owner: Owner, orig_cl_ord_id: str, cl_ord_id: str) -> Order:
    order = ledger.order_index.find(owner, orig_cl_ord_id)
    if order is None:
        raise Refusal("UNKNOWN_ORDER", f"{owner.name} has no order with ClOrdID {orig_cl_ord_id} today")
    if not isinstance(order, Order) and order.status in ("new", "partial"):
        raise Refusal("UNKNOWN_ORDER", f"{orig_cl_ord_id} has been replaced many times since; name the latest ClOrdID")
    if not isinstance(order, Order) or not order.live:
        raise Refusal("TOO_LATE", f"the order is already {order.status}")
    ledger.order_index.check_unused(owner, cl_ord_id)
    if order.pending_cancel is not None:
        raise Refusal("CANCEL_PENDING", "the order is already withdrawn; its report waits for the routed quantity")
    return order


def cancel(ledger: Ledger, order: Order, cl_ord_id: str) -> None:
    if order.role == "cross":
        raise _locked(order)
    if not order.available:
        raise Refusal("ROUTED_AWAY", "all that is left is at an away market; cancel it if it returns")
    order.reply_to = order.owner.reply_to or order.reply_to
    ledger.cancel(order, "", cl_ord_id)
    if order.live:
        order.owner.ids[cl_ord_id] = order  # taken now, though the report is yet to come


def replace(ledger: Ledger, order: Order, wanted: Order, today: date) -> None:
    """Give `order` the terms of `wanted`, whose quantity is the new total."""
    if order.role == "cross":
        _improve(ledger, order, wanted)
        return
    _check_same_order(order, wanted)
    elected = order.stop_cents != 0 and order.place != "stop" and wanted.stop_cents == order.stop_cents
    rules = rules_for(ledger, order.book)
    rules.check(wanted, today, elected, order)
    same_prices = wanted.limit_cents == order.own_limit_cents and wanted.stop_cents == order.stop_cents
    keeps_place = same_prices and wanted.terms == order.terms and wanted.quantity <= order.quantity
    if not keeps_place:
        rules.protect(wanted, elected)
    former_id, cut = order.cl_ord_id, order.quantity - max(wanted.quantity, order.filled)

    ledger.order_index.rename(order, wanted.cl_ord_id)
    order.reply_to = wanted.reply_to or order.reply_to
    order.quantity -= cut
    order.spread = wanted.spread
    if keeps_place or order.quantity == order.filled:
        ledger.reduce(order, cut)
    else:
        order.book.withdraw(order)
        order.leave_range()
        order.available -= cut
        order.limit_cents, order.stop_cents, order.route_due_ns = wanted.limit_cents, wanted.stop_cents, 0
        order.adopt(wanted.terms)
        order.routable = wanted.routable
        ledger.stamp(order)
    ledger.record(order, Replaced(ledger.now_ns, order.quantity, order.per_lot(order.own_limit_cents), keeps_place))
    if not order.available:
        order.status, order.route_due_ns = ("filled" if order.filled else "cancelled"), 0
        ledger.order_index.retire(order)
    ledger.report("replaced", order).orig_cl_ord_id = former_id

    if order.available and not keeps_place:
        rules.place(order, elected)
    elif cut:
        ledger.expose(order)


def _improve(ledger: Ledger, order: Order, wanted: Order) -> None:
    """Of the orders in a cross, only a PIXL's initiating order can be replaced."""
    rules, auction = rules_for(ledger, order.book), order.book.auction
    mechanism = None if auction is None else rules.paired(auction.kind)
    if auction is None or not isinstance(mechanism, Pixl) or order is not auction.orders[1]:
        raise _locked(order)
    _check_same_order(order, wanted)
    wanted.role = "cross"
    rules.check_cross_side(wanted)
    mechanism.improve(auction, wanted)


def _locked(order: Order) -> Refusal:
    if order.book.auction is not None and order.book.auction.kind == "PIXL":
        return Refusal("AUCTION_LOCKED", "a PIXL runs to its end; only the initiator's price may improve (Rule 1087)")
    return Refusal("AUCTION_LOCKED", "an order in a solicitation may not be changed (Rule 1081(ii)(A)(1))")


def _check_same_order(order: Order, wanted: Order) -> None:
    if order.routed:
        raise Refusal("ROUTED_AWAY", f"{order.routed} contracts are at an away market; replace it once they are back")
    same_scale = order.spread is None or (wanted.spread is not None and wanted.spread.scale == order.spread.scale)
    if wanted.book is not order.book or wanted.side != order.side or not same_scale:
        raise Refusal("REPLACE_MISMATCH", "a replace keeps the series or legs, and the side; cancel and enter anew")
    if wanted.terms.auction_id != order.terms.auction_id:
        raise Refusal("REPLACE_MISMATCH", "a replace keeps the auction that the order answers, if any")
