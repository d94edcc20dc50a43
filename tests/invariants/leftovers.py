"""Nothing is left that could trade."""

from itertools import combinations
from math import lcm

from invariants.net_prices import can_price
from invariants.picture import BUY, SELL, SIDES, at_or_through, best, held_to, through

from fixpit_core.state.events import Report, Trade
from support.findings import require

_CHECK = "leftovers"
_MOST_WHOLES = 8  # all-or-none contras whose every combination is tried


def check_leftovers(replay):
    books = replay.after.books
    for book in books.values():
        if book.orders and book.trading:
            (_check_strategy if book.legs else _check_series)(book, replay)


def _check_series(book, replay):
    for side in SIDES:
        away, contra = book.abbo(-side), best(-side, [order.booked for order in book.resting(-side)])
        for order in book.resting(side):
            require(not at_or_through(side, order.booked, contra), _CHECK, f"{order} is booked against {contra}")
            freed = through(side, held_to(side, order.limit, away), order.booked)
            require(not freed, _CHECK, f"{order} is held at {order.booked}, but the ABBO is {away}")
        for order in book.resting(side, "hidden"):
            _check_whole(book, order, lambda contra: True)
        _check_stops(book, side, replay)


def _check_stops(book, side, replay):
    """Rule 1088, Commentary .01: the legs of a trade between two complex orders, or with the house, elect nothing."""
    spreads = {each.order.id for each in replay.events if isinstance(each, Report) and each.order.spread is not None}
    for order in book.resting(side, "stop"):
        prices = [each.shown for each in book.resting(side) if each.shown]
        for trade in replay.events:
            if isinstance(trade, Trade) and trade.symbol == book.symbol and trade.mechanism != "complex":
                prices += [] if trade.mechanism == "house" and trade.buy_order_id in spreads else [trade.cents]
        require(not at_or_through(side, best(side, prices), order.stop), _CHECK, f"the stop {order} was not elected")


def _check_strategy(book, replay):
    books = replay.after.books
    tops = {leg.symbol: {side: _top(books[leg.symbol], side) for side in SIDES} for leg in book.options}
    for bid in book.resting(BUY):
        for offer in book.resting(SELL):
            fits = lcm(bid.lot, offer.lot) <= min(bid.size, offer.size)
            require(not (fits and can_price(book, tops, bid, offer)), _CHECK, f"{bid} could trade with {offer}")
    for side in SIDES:
        for order in book.resting(side, "hidden"):
            _check_whole(book, order, lambda contra, order=order: can_price(book, tops, order, contra))
        for order in book.resting(side) if book.stock is None else ():  # Rule 1080.07(a)(i), (f)(iii)(A)
            cents = _legging_cost(book, books, order)
            require(not at_or_through(side, order.lot_limit, cents), _CHECK, f"{order} could leg at {cents}")


def _top(book, side):
    prices = [(order.booked, order.customer) for order in book.resting(side)]
    cents = best(side, [cents for cents, _ in prices])
    return cents, (cents, True) in prices


def _legging_cost(book, books, order):
    """Of one unit as written, or None if the legs cannot fill one within their ABBOs."""
    total = 0
    for leg in book.legs:
        series, side, needed = books[leg.symbol], order.side * leg.side, leg.ratio * order.lot
        contras = sorted(series.resting(-side), key=lambda contra: side * contra.booked)
        prices = [contra.booked for contra in contras for _ in range(min(contra.size, needed))][:needed]
        if len(prices) < needed or through(side, prices[-1], series.abbo(-side)):
            return None
        total += leg.side * sum(prices)
    return total


def _check_whole(book, order, has_price):
    """Any number of contras may fill it, best first. It may skip all-or-none ones, but never displayed interest."""
    side = order.side
    bound = held_to(side, order.limit, book.abbo(-side))
    shown = [contra for contra in book.resting(-side) if at_or_through(side, bound, contra.booked)]
    if not all(order.lot % contra.lot == 0 and has_price(contra) for contra in shown):
        return
    sizes = {contra: contra.size - contra.size % order.lot for contra in shown}
    rival = best(side, [each.booked for each in book.resting(side)])
    wholes = {}
    for contra in book.resting(-side, "hidden"):
        cents = held_to(-side, contra.limit, book.abbo(side))
        outranked = at_or_through(side, rival, cents) and (book.legs or not through(side, bound, rival))
        if at_or_through(side, bound, cents) and not outranked and contra.lot == order.lot and has_price(contra):
            wholes[contra] = cents
    for count in range(min(len(wholes), _MOST_WHOLES) + 1):
        for chosen in combinations(list(wholes)[:_MOST_WHOLES], count):
            ahead = [each for each in shown if any(_is_ahead(each, whole, wholes[whole]) for whole in chosen)]
            rest = order.size - sum(whole.size for whole in chosen)
            fills = sum(sizes[each] for each in ahead) <= rest <= sum(sizes.values())
            require(not fills, _CHECK, f"{order} could be filled by {[*chosen, *shown]}")


def _is_ahead(shown, whole, cents):
    older_customer = shown.customer and shown.priority < whole.priority
    return through(shown.side, shown.booked, cents) or (shown.booked == cents and older_customer)
