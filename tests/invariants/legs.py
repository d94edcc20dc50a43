"""Legs add up to the net price, and lie within their markets."""

from invariants.net_prices import cpbbo
from invariants.picture import BUY, SIDES, at_or_through, through

from support.findings import require

_CHECK = "legs"
_FINE = 100  # hundredths in a cent


def check_legs(replay, execution):
    book = execution.book
    if not book.legs:
        return
    check_sums(execution)
    if execution.mechanism == "legging":  # each leg is a trade in its series, and is judged there
        order = execution.parties[0][0]
        require(book.stock is None, _CHECK, f"{execution}: a stock-option order never legs")
        require(not order.whole or order.role == "cross", _CHECK, f"{execution}: an all-or-none order never legs")
        return
    ours, theirs = ({leg.symbol: _fine(leg) for leg in report.legs} for _, report in execution.parties)
    require(ours == theirs, _CHECK, f"{execution}: the two sides have different leg prices")
    if book.stock is not None:
        _check_stock(execution, ours[book.legs[-1].symbol])
    _check_options(replay, execution, {leg: ours[leg.symbol] // _FINE for leg in book.options})


def check_sums(execution):
    for order, report in execution.parties if execution.book.legs else []:
        _check_sum(execution, order, report)


def _fine(fill):
    return _FINE * fill.cents + fill.hundredths


def _check_sum(execution, order, report):
    book, paid, slack = execution.book, 0, 0
    for leg in book.legs:
        fills = [fill for fill in report.legs if fill.symbol == leg.symbol]
        size = sum(fill.quantity for fill in fills)
        require(size == execution.quantity * leg.ratio, _CHECK, f"{execution} has {size} of {leg.symbol}")
        valid = all(fill.cents > 0 and (leg.stock or not fill.hundredths) for fill in fills)
        require(valid, _CHECK, f"{execution} has no valid price for {leg.symbol}")
        paid += leg.side * (1 if leg.stock else book.multiplier) * sum(fill.quantity * _fine(fill) for fill in fills)
        if leg.stock and leg.ratio * order.lot % book.multiplier + book.multiplier % (leg.ratio * order.lot):
            slack = size  # the stock is priced to the nearest 0.0001
    net = _FINE * book.multiplier * (execution.quantity // order.lot) * report.last_cents
    require(abs(paid - net) <= slack, _CHECK, f"{execution}: the legs do not add up", report.legs)


def _check_stock(execution, fine):
    book = execution.book
    for side in SIDES:
        outside = book.stock[side] is not None and through(side, _FINE * book.stock[side], fine)
        require(not outside, _CHECK, f"{execution} has the stock outside its quote, at {fine / _FINE}")
    if book.restricted and book.stock[BUY] and any(order.short for order, _ in execution.parties):
        require(fine > _FINE * book.stock[BUY], _CHECK, f"{execution} sells short at the bid (Regulation SHO)")


def _check_options(replay, execution, prices):
    book, (order, report), (contra, _) = execution.book, *execution.parties
    tops = {leg: replay.tops(leg.symbol) for leg in prices}
    protected = SIDES
    if report.liquidity == "pixl" and execution.price == replay.stop_price(book.symbol):
        return  # Rule 1087: the stop price is guaranteed, wherever the legs have gone
    if report.liquidity in ("solicitation", "pixl"):
        auction = replay.auction(book.symbol)
        ordered = auction is None or replay.after.now_ns < auction.ends_ns  # a halt or an early ending
        if ordered and contra.role == "cross":  # Rule 1081(ii)(C) and (D)
            return
        if ordered or _crossed(replay, book, order.side, contra):  # footnote 56
            _check_own_customers(replay, execution, order.side, prices)
            return
        if (contra.role != "cross" or report.liquidity == "pixl") and book.stock is None:
            protected = [order.side]  # footnote 50 ranks only the interest opposite
    for leg, cents in prices.items():
        for side in SIDES:
            top = tops[leg][side][0]
            require(not through(side, top, cents), _CHECK, f"{execution} has {leg.symbol} at {cents}, beyond {top}")
    for side in protected:  # Rule 1080.07(c)(iii)
        markets = [(tops[leg][side * leg.side], cents) for leg, cents in prices.items()]
        passed = any(customer for (_, customer), _ in markets) and all(top == cents for (top, _), cents in markets)
        require(not passed, _CHECK, f"{execution} betters no leg, though a customer is at the cPBBO", prices)


def _crossed(replay, book, side, contra):
    """Whether the agency's side of the cPBBO may be through a response."""
    return contra.role == "response" and at_or_through(side, cpbbo(book, replay.leg_tops(book), side), contra.limit)


def _check_own_customers(replay, execution, side, prices):
    for leg, cents in prices.items():
        for rival in replay.displayed(leg.symbol, side * leg.side):
            passed = rival.customer and through(rival.side, replay.least_price(rival), cents)
            require(not passed, _CHECK, f"{execution} has {leg.symbol} at {cents}, through {rival}")
