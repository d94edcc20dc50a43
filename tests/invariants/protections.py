"""What a price protection bars never happens, and an order that one holds back is let go in time."""

from invariants.picture import BUY, MARKET_CENTS, SELL, Interest, best, through

from fixpit_core.exchange.house import HOUSE
from fixpit_core.state.events import Report
from support.findings import require

_CHECK = "protections"


def check_protected_trade(replay, execution, protections):
    if protections is None or execution.mechanism != "book":
        return
    makers = {order.firm if order.terms.capacity == "market-maker" else order.id for order, _ in execution.parties}
    require(len(makers) == 2 or not protections.anti_internalization, _CHECK, f"{execution} is within one firm")


def check_protections(replay, exchange):
    after, protections = replay.after, exchange.settings.protections
    due = {timer.due_ns for timer in exchange.ledger.timers.heap if timer.kind == "trade-range"}
    for order in after.orders.values():
        if order.range is not None and order.place:
            _check_held(after.books[order.symbol], order, due)
    first = next(iter(replay.events), None)
    arrived = isinstance(first, Report) and first.kind == "new" and first.order.role == "order"
    if arrived and not first.order.stop_cents and first.order.firm != HOUSE:
        _check_arrival(replay, Interest(first.order), first.order.book.option_class, protections)


def _check_held(book, order, due):
    require(book.state == "open" and not order.whole, _CHECK, f"{order} has a trade range, but is exempt")
    require(through(order.side, order.own_limit, order.limit), _CHECK, f"{order} has a range beyond its limit")
    require(order.range.number <= 5, _CHECK, f"{order} has had more than five ranges")
    require(order.shown != order.limit or order.range.due_ns in due, _CHECK, f"{order} will never get its next range")


def _check_arrival(replay, order, option_class, protections):
    """Against the NBBO that the order found."""
    market, book = abs(order.own_limit) == MARKET_CENTS, replay.before.books.get(order.symbol)
    require(not market or option_class.symbol not in replay.after.limit_states, _CHECK, f"{order} in a limit state")
    if protections is None or book is None or book.legs or book.state != "open":
        return
    nbbo = {
        side: best(side, [o.shown for o in book.resting(side) if o.shown] + book.away[side]) for side in (BUY, SELL)
    }
    widest, amount, opposite = protections.market_order_spread_cents, protections.trade_range_cents, nbbo[-order.side]
    if market and widest:
        require(nbbo[SELL] and nbbo[SELL] - (nbbo[BUY] or 0) <= widest, _CHECK, f"{order} met an NBBO of {nbbo}")
    if opposite is None:
        return
    if protections.order_price and not market:
        most = opposite if opposite <= 100 else opposite / 2
        require(order.side * (order.own_limit - opposite) <= most, _CHECK, f"{order} is far through {opposite}")
    if amount and not order.whole:
        edge = opposite + order.side * max(amount, option_class.increments.step(opposite))
        for report in replay.events:
            if isinstance(report, Report) and report.kind == "fill" and report.order.id == order.id:
                require(not through(order.side, report.last_cents, edge), _CHECK, f"{order} traded beyond {edge}")
