"""No timer outlives what it was for, and nothing waits without one."""

from invariants.picture import BUY, SELL, at_or_through, through

from support.findings import require

_CHECK = "timers"


def check_timers(replay, exchange):
    after, ledger = replay.after, exchange.ledger
    due = {(timer.kind, timer.due_ns) for timer in ledger.timers.heap if timer.due_ns >= after.now_ns}
    for book in after.books.values():
        for order in book.orders:
            _check_order(book, order, due)
        _check_auction(book, after, due)
        (_check_coop if book.legs else _check_opening)(book, after, due)
    for route in replay.routes:  # Rule 1093(a)(iii): a Route Timer comes before every route
        order, book = replay.before.orders.get(route.order_id), replay.before.books.get(route.symbol)
        ended = order is not None and after.now_ns in (order.route_due_ns, book.due_ns)
        require(ended, _CHECK, f"{order} routed, though no Route Timer ended")


def _check_order(book, order, due):
    if order.route_due_ns:
        waits = book.state == "open" and order.place == "book" and order.routable
        require(waits, _CHECK, f"{order} has a Route Timer, but cannot route from a book that is {book.state}")
        require(("route", order.route_due_ns) in due, _CHECK, f"{order} has a Route Timer that will never end")
    elif order.place == "book" and book.state == "open" and not book.legs:
        locked = at_or_through(order.side, order.limit, book.abbo(-order.side))
        searches = order.routable and order.terms.routing == "SRCH"  # Rule 1093(a)(iii)(C)(8)
        require(not (locked and searches), _CHECK, f"{order} is marketable away, but has no Route Timer")
    if order.role == "response":
        answers = book.auction is not None and order.terms.auction_id in ("", book.auction.id)
        require(answers, _CHECK, f"{order} has outlived its auction")
    elif order.role == "cross":
        require(book.auction and order.id in book.auction.order_ids, _CHECK, f"{order} has outlived its auction")
    elif book.trading and order.place in ("book", "hidden"):
        terms = order.terms
        may_await_a_route = order.market or terms.time_in_force == "opening"
        brief = terms.time_in_force in ("ioc", "fok") or terms.iso or (may_await_a_route and not order.route_due_ns)
        brief = brief or (book.legs and (terms.do_not_auction or terms.sweep))
        require(not brief, _CHECK, f"{order} rests, with nothing to wait for")


def _check_auction(book, after, due):
    auction = book.auction
    if auction is not None:
        require(("auction", auction.ends_ns) in due, _CHECK, f"auction {auction.id} will never end")
        paired = not auction.paired or all(each in after.orders for each in auction.order_ids)
        require(paired, _CHECK, f"auction {auction.id} has outlived its orders")


def _check_opening(book, after, due):
    waits = book.opening_wait
    require(book.state != "open" or not (waits or book.due_ns), _CHECK, f"{book.symbol} is open, yet waits to open")
    if waits == "routing":
        require(("opening", book.due_ns) in due, _CHECK, f"{book.symbol} has an opening timer that will never end")
    elif waits:
        crossed = through(BUY, book.abbo(BUY), book.abbo(SELL))
        require(crossed, _CHECK, f"{book.symbol} waits to open, though the ABBO is not crossed")


def _check_coop(book, after, due):
    """Rule 1080.07(d)(ii)."""
    ready = all(after.books[leg.symbol].state == "open" for leg in book.options)
    if ready and book.orders and book.state != "open" and book.auction is None:
        require(("coop-delay", book.due_ns) in due, _CHECK, f"{book.symbol} waits for a COOP that will never start")
