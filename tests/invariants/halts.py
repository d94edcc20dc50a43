"""Nothing trades or routes in a halt, or in any other book that is not open (Rule 1047)."""

from support.findings import require

_CHECK = "halts"


def check_trade_is_open(replay, execution):
    book = execution.book
    for symbol in [leg.symbol for leg in book.options] or [book.symbol]:
        # A series gets its book when it is first used, and until then has its class's state.
        state = replay.states.get(symbol) or replay.before.class_states[symbol[:-15]]
        require(state == "open", _CHECK, f"{execution} while {symbol} is {state}")
        paired = all(order.role == "cross" for order, _ in execution.parties)  # Rule 1081(ii)(C)
        require(paired or not replay.halting(symbol), _CHECK, f"{execution} as {symbol} halted")


def check_halts(replay):
    books = replay.after.books
    for route in replay.routes:  # an opening routes just before it opens
        state = books[route.symbol].state
        require(state == "open", _CHECK, f"order {route.order_id} routed while {route.symbol} is {state}")
    for book in books.values():
        closed = [symbol for symbol in [leg.symbol for leg in book.options] if books[symbol].state != "open"]
        require(not closed or book.state != "open", _CHECK, f"{book.symbol} is open, though {closed} is not")
        stopped = closed if book.legs else book.state != "open"
        require(book.auction is None or not stopped, _CHECK, f"an auction runs in {book.symbol}, which is not open")
