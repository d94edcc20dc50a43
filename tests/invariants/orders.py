"""Each order keeps to its own terms, and all of its contracts are somewhere."""

from collections import Counter

from invariants.picture import SIDES, Interest, at_or_through, through

from fixpit_core.state.events import Report
from support.findings import require

_CHECK = "orders"


def check_orders(replay, exchange):
    routed = Counter()
    for route in exchange.markets.pending.values():
        routed[route.order_id] += route.quantity
    for order in replay.after.orders.values():
        require(order.size >= 0 and order.routed == routed[order.id], _CHECK, f"{order} has {order.routed} away")
        placed = order.size > 0 and not order.cancelling and order.role != "cross"
        require(bool(order.place) == placed, _CHECK, f"{order} is in the place '{order.place}'")
    for symbol, book in replay.after.books.items():
        for side in SIDES:
            _check_booked(book, side, replay.after.sources[symbol].side(side))
    for event in replay.events:
        if isinstance(event, Report) and event.kind == "fill":
            _check_fill(event)


def _check_booked(book, side, source):
    sizes = Counter()
    for order in book.resting(side):
        sizes[order.booked] += order.size
        locked = book.state == "open" and at_or_through(side, order.limit, book.abbo(-side))
        priced = order.booked == order.shown == order.limit or (locked and not through(side, order.booked, order.limit))
        require(priced, _CHECK, f"{order} is booked at {order.booked} and shown at {order.shown}")
    levels = {level.cents: level.size for level in source.levels.values()}
    require(levels == dict(sizes), _CHECK, f"{book.symbol} has levels of {levels}, but orders of {dict(sizes)}")


def _check_fill(report):
    source, order = report.order, Interest(report.order)
    require(report.filled <= source.quantity, _CHECK, f"{order} is overfilled")
    within = at_or_through(order.side, order.lot_limit if order.spread else order.own_limit, report.last_cents)
    require(within or order.terms.auto_match, _CHECK, f"{order} traded at {report.last_cents}, beyond its limit")
    require(report.last_quantity % order.lot == 0, _CHECK, f"{order} traded a part of a unit as written")
    whole = order.whole or (order.role == "cross" and report.liquidity != "pixl")
    require(not whole or source.status == "filled", _CHECK, f"{order} was filled only in part")
    routes = order.terms.routing != "DNR" and not order.whole
    require(routes or not report.market, _CHECK, f"{order} may not route, but traded on {report.market}")
