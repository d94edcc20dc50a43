"""Hidden interest is never published: all-or-none orders, stops, responses and sweeps."""

from collections import Counter

from invariants.picture import SIDES, Interest, at_or_through

from fixpit_core.state.events import Notice, Report
from support.findings import require

_CHECK = "hidden"


def check_hidden(replay):
    for symbol, book in replay.after.books.items():
        for side in SIDES:
            sizes = Counter()
            for order in book.resting(side):
                # A market order has no price to show, nor has a bid behind an away offer of the least price.
                if (
                    _may_show(order)
                    and not (order.market and order.shown == order.limit)
                    and (order.shown or book.legs)
                ):
                    sizes[order.shown] += order.size
            shown = replay.after.sources[symbol].side(side).displayed(len(book.orders) + 1)  # what every feed reads
            wanted = sorted(sizes.items(), key=lambda level: -side * level[0])
            require(shown == wanted, _CHECK, f"{symbol} shows {shown}, but may show {wanted}")
    for event in replay.events:
        if isinstance(event, Notice):
            _check_notice(replay, event)


def _may_show(order):
    return not (order.whole or order.role == "response" or order.terms.sweep)


def _check_notice(replay, notice):
    """A COLA's notice is of its order, and a COOP's counts all-or-none orders that will trade: Rule 1080.07(d), (e)."""
    text = f"{notice.kind} {notice.quantity} @{notice.cents}"
    if notice.kind == "SOLICITATION":
        require(not notice.side, _CHECK, f"{text} gives the side (Rule 1081(ii)(A)(3))")
    elif notice.kind in ("EXPOSURE", "OPENING"):
        orders = {e.order.id: Interest(e.order) for e in replay.events if isinstance(e, Report)}
        orders |= replay.after.orders
        size = sum(
            order.size + order.routed + _gone(replay, order)
            for order in orders.values()
            if (order.symbol, order.side) == (notice.book.symbol, notice.side)
            and _may_show(order)
            and order.place != "stop"
            and at_or_through(order.side, order.limit, notice.cents)
        )
        require(notice.quantity <= size, _CHECK, f"{text} tells of more than the {size} that may be shown")


def _gone(replay, order):
    """What the order lost during the command."""
    reports = [event for event in replay.events if isinstance(event, Report) and event.order.id == order.id]
    ended = [each.order.quantity - each.filled for each in reports if each.kind in ("cancelled", "expired")]
    return sum(ended) + sum(each.last_quantity for each in reports)
