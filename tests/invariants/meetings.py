"""Which features were in play together: in one series, or in it and the strategies that have it as a leg."""

from itertools import combinations

from fixpit_core.state.events import Purged, Report, Switched

FEATURES = (
    "all-or-none",
    "auction",
    "halt",
    "opening",
    "pixl",
    "purge or kill",
    "ratio",
    "routing",
    "slow market",
    "stock",
    "stop",
    "trade range",
    "unreduced",
)
PAIRS = list(combinations(FEATURES, 2))


def meetings(replay):
    """The pairs that met in a series on which this command or timer acted."""
    reported = {event.order.book.symbol for event in replay.events if isinstance(event, Report)}
    found, acted = {}, set()
    barred = ["purge or kill"] * any(isinstance(event, Purged | Switched) and event.cause for event in replay.events)
    for symbol, book in replay.after.books.items():
        former = replay.before.books.get(symbol, book)
        series = [leg.symbol for leg in book.options] or [symbol]
        if symbol in reported or (book.state, book.away) != (former.state, former.away):
            acted.update(series)
        for each in series:
            found.setdefault(each, set()).update(_features(former, book), barred)
    return {pair for symbol in acted for pair in combinations(sorted(found[symbol]), 2)}


def _features(former, book):
    orders = former.orders + book.orders
    present = {
        "all-or-none": any(order.whole and order.place == "hidden" for order in orders),
        "auction": any(each.auction and each.auction.kind in ("SOLICITATION", "COLA") for each in (former, book)),
        "halt": not book.legs and "halted" in (former.state, book.state),
        "opening": book.opening_wait or (former.state != "open" and book.state == "open"),
        "pixl": any(each.auction and each.auction.kind == "PIXL" for each in (former, book)),
        "ratio": len({leg.ratio for leg in book.options}) > 1,
        "routing": any(order.route_due_ns for order in orders) or former.opening_wait == "routing",
        "slow market": any(order.routed for order in orders),
        "stock": book.stock is not None,
        "stop": any(order.place == "stop" for order in orders),
        "trade range": any(order.range for order in orders),
        "unreduced": any(order.lot > 1 for order in orders),
    }
    return [feature for feature, there in present.items() if there and orders]
