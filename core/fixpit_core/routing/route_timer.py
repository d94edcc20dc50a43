"""FIND and SRCH orders in open trading: the Route Timer and what happens when it ends (Rule 1093(a)(iii))."""

from fixpit_core.model.calendar import NS_PER_MS
from fixpit_core.model.prices import SIDES, capped, dollars, reaches, through
from fixpit_core.routing.away_markets import AwayMarkets
from fixpit_core.routing.repricing import OPENING_ONLY, follow_away, locks_away, post
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order, by_priority
from fixpit_core.state.records import Timer
from fixpit_core.state.series_book import SeriesBook


def decide_on_receipt(ledger: Ledger, book: SeriesBook, order: Order) -> None:
    """Settle whether an arriving FIND order may route today. Call this before the order trades."""
    if order.terms.routing != "FIND":
        return
    contra = book.side(-order.side)
    best, away_cents = contra.best(), contra.away_cents
    marketable_here = best is not None and reaches(order.side, order.limit_cents, best.cents)
    if best is not None and marketable_here and (away_cents is None or through(-order.side, best.cents, away_cents)):
        paragraph, why = "(B)(4)", "the internal PBBO was better than the ABBO on receipt"
    elif not locks_away(book, order):
        paragraph, why = "(B)(3)", "it was not marketable against the ABBO on receipt"
    else:
        return
    order.routable = False
    ledger.note(order, f"Rule 1093(a)(iii){paragraph}", f"treated as DNR for the rest of the day: {why}")


def start_timer(ledger: Ledger, book: SeriesBook, order: Order) -> None:
    """Start the Route Timer of an arriving order whose remainder is marketable against the ABBO."""
    away_cents = book.side(-order.side).away_cents
    if away_cents is not None and locks_away(book, order):
        route_ms = ledger.settings.timers.route_ms
        paragraphs = "(B)(5), (7)" if order.terms.routing == "FIND" else "(C)(4), (6)"
        text = f"started a {route_ms} ms Route Timer: marketable against the ABBO at {dollars(away_cents)}"
        ledger.note(order, f"Rule 1093(a)(iii){paragraphs}", text)
        set_timer(ledger, order, ledger.now_ns + route_ms * NS_PER_MS)


def set_timer(ledger: Ledger, order: Order, due_ns: int) -> None:
    order.route_due_ns = due_ns
    if order.level is not None and order.level.idle is not None:
        order.level.idle.pop(order, None)
    ledger.timers.set(due_ns, "route", f"{order.id} {order.priority}")


def timed_order(ledger: Ledger, due_ns: int, subject: str) -> Order | None:
    """The order whose Route Timer this is, unless it has since been stopped, or restarted by a replace."""
    order_id, priority = subject.split()
    order = ledger.order_index.orders.get(int(order_id))
    return order if order is not None and order.route_due_ns == due_ns and order.priority == int(priority) else None


def away_changed(ledger: Ledger, book: SeriesBook) -> None:
    if book.bids.repriced or book.offers.repriced:
        follow_away(ledger, book)
    for side in SIDES:
        own, away_cents = book.side(side), book.side(-side).away_cents
        if away_cents is not None and own.keys:
            idle: list[Order] = []
            for level in own.reaching(away_cents):
                idle += level.idle or ()
                level.idle = None
            for order in sorted(idle, key=by_priority):
                _await_running_timer(ledger, order, away_cents)


def in_turn(ledger: Ledger, timers: list[Timer]) -> list[Timer]:
    """Timers that end together. On each side of a series, orders' timers go by booked price and then by time."""
    ranks: dict[Timer, tuple[int, int, int]] = {}
    firsts: dict[tuple[str, int], int] = {}
    for timer in timers:
        order = timed_order(ledger, timer.due_ns, timer.subject) if timer.kind == "route" else None
        if timer.kind == "trade-range":
            order = ledger.order_index.orders.get(int(timer.subject))
        if order is None:
            ranks[timer] = (timer.number, 0, 0)
        else:
            first = firsts.setdefault((order.book.symbol, order.side), timer.number)
            ranks[timer] = (first, -order.side * order.booked_cents, order.priority)
    return sorted(timers, key=lambda timer: ranks[timer])


def stop_timer(order: Order) -> None:
    order.route_due_ns = 0
    if order.searches and order.level is not None:
        order.level.mark_idle(order)


def _await_running_timer(ledger: Ledger, order: Order, away_cents: int) -> None:
    """(C)(8): a SRCH order's Route Timers run back to back, so only the end of the present one need be worked out."""
    period_ns = max(ledger.settings.timers.route_ms, 1) * NS_PER_MS
    left_ns = period_ns - (ledger.now_ns - order.entered_ns) % period_ns
    text = f"locked or crossed by the ABBO at {dollars(away_cents)}; its Route Timer ends in {left_ns // NS_PER_MS} ms"
    ledger.note(order, "Rule 1093(a)(iii)(C)(8)", text)
    set_timer(ledger, order, ledger.now_ns + left_ns)


def end_timer(ledger: Ledger, markets: AwayMarkets, book: SeriesBook, order: Order) -> None:
    """(B)(6) and (8); (C)(5), (7) and (9): route to the better markets, trade here, and post what is left."""
    stop_timer(order)
    _route(ledger, markets, book, order)
    if order.at_opening and order.live:  # the series opened during its timer
        ledger.cancel(order, OPENING_ONLY)


def _route(ledger: Ledger, markets: AwayMarkets, book: SeriesBook, order: Order) -> None:
    find = order.terms.routing == "FIND"
    rule = "Rule 1093(a)(iii)" + ("(B)(6), (8)" if find else "(C)(5), (7), (9)")
    if not locks_away(book, order):
        ledger.note(order, rule, "did not route: no longer marketable against the ABBO when its Route Timer ended")
        return

    side, at_limit = order.side, order.shown_cents == order.limit_cents
    book.withdraw(order)
    best = book.side(-side).best()
    if best is not None and reaches(side, order.limit_cents, best.cents):
        here_cents = best.cents
        _sweep(ledger, markets, book, order, here_cents - side, rule)
        if find:  # only (B) goes on to the markets that match the PBBO
            _sweep(ledger, markets, book, order, here_cents, rule)
    else:
        _sweep(ledger, markets, book, order, order.limit_cents, rule)
    _trade_here(ledger, book, order)
    if order.available and not order.at_opening:
        post(ledger, book, order, may_join=at_limit)
    away_changed(ledger, book)


def _sweep(ledger: Ledger, markets: AwayMarkets, book: SeriesBook, order: Order, cents: int, rule: str) -> None:
    for quote in book.away_quotes(-order.side):
        if reaches(order.side, cents, quote.cents):
            _trade_here(ledger, book, order)  # Rule 1093(a): the book first
            if not order.available:
                return
            markets.send(ledger, book, order, quote, order.available, rule)


def _trade_here(ledger: Ledger, book: SeriesBook, order: Order) -> None:
    """A route that clears an away market frees every order that was booked at its price, not only this one."""
    contra = book.side(-order.side)
    best_cents, bound_cents = contra.best_limit_cents(), capped(order.side, order.limit_cents, contra.away_cents)
    if order.available and best_cents is not None and reaches(order.side, bound_cents, best_cents):
        follow_away(ledger, book, order)


def take_back(ledger: Ledger, order: Order, quantity: int, market: str) -> None:
    """Rule 1093(a)(i): returned contracts keep the order's time only if part of it stayed, and then join that part."""
    stayed = order.available > 0
    ledger.reduce(order, -quantity)
    if stayed:
        ledger.expose(order)
    else:
        ledger.stamp(order)
    timing = "keeps its time priority, as part of it stayed here" if stayed else "takes a new time stamp"
    ledger.note(order, "Rule 1093(a)(i)", f"{market} returned {quantity}; the order {timing}")
