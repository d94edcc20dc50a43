"""The opening process. The filings refer to Rule 1017 without stating it, so this is an approximation of it."""

from typing import Final

from core.arrival import OPENING_ONLY, resume
from core.away import AwayMarkets
from core.book import Guest
from core.calendar import NS_PER_MS
from core.events import StateChanged
from core.ledger import Ledger
from core.order import CUSTOMER, Order, by_priority
from core.prices import BUY, SELL, SIDES, dollars, is_market, through
from core.routing import away_changed
from core.series_book import AwayQuote, SeriesBook
from core.uncross import Uncross

_RULE: Final = "Rule 1017"


def begin(ledger: Ledger, book: SeriesBook) -> None:
    """Open a series, or start waiting for what stands in the way."""
    if book.state != "open" and not book.opening_wait:
        book.opening_wait = "crossed"
        review(ledger, book)


def review(ledger: Ledger, book: SeriesBook) -> None:
    """Look again at a series that is waiting to open (Rule 1093(a)(iii)(B)(2) and (C)(1))."""
    if _abbo_crossed(book):
        return
    wanted: list[tuple[int, int, int]] = []
    for side in SIDES:
        for quote in book.away_quotes(-side)[:1]:
            size = sum(quantity for _, quantity in _to_route(book, side, quote))
            if size:
                wanted.append((side, size, quote.cents))
    if not wanted:
        _open(ledger, book)
        return
    if book.opening_wait != "routing":
        book.opening_wait = "routing"
        book.opening_due_ns = ledger.now_ns + ledger.settings.timers.route_ms * NS_PER_MS
        ledger.timers.set(book.opening_due_ns, "opening", book.symbol)
    for side, size, cents in wanted:
        if (side, size, cents) not in book.opening_notices:
            ledger.announce("OPENING", book, side, size, cents)
    book.opening_notices = wanted


def end_timer(ledger: Ledger, markets: AwayMarkets, book: SeriesBook) -> None:
    if _abbo_crossed(book):
        abandon(book)
        book.opening_wait = "crossed"
        return
    for side in SIDES:
        for quote in book.away_quotes(-side):
            for order, quantity in _to_route(book, side, quote):
                showing = book.away[-side].get(quote.market)
                if showing is not None:
                    markets.send(ledger, book, order, showing, quantity, "Rule 1093(a)(iii)(B)(1), (C)(1)")
    _open(ledger, book)


def abandon(book: SeriesBook) -> None:
    book.opening_wait, book.opening_due_ns, book.opening_notices = "", 0, []


def _abbo_crossed(book: SeriesBook) -> bool:
    bid_cents, ask_cents = book.bids.away_cents, book.offers.away_cents
    return bid_cents is not None and ask_cents is not None and bid_cents > ask_cents


def _to_route(book: SeriesBook, side: int, quote: AwayQuote) -> list[tuple[Order, int]]:
    """The routable interest that is marketable against an away quote and cannot be filled here within the ABBO."""
    orders = [order for level in book.side(side).reaching(quote.cents) for order in level.orders()]
    if not any(_routes_at_opening(order) for order in orders):
        return []
    interest = _interest(book)
    cents = _opening_price(book, interest, book.bids.away_cents, book.offers.away_cents)
    trades_here = 0 if cents is None else interest.volume(cents)[0]
    wanted: list[tuple[Order, int]] = []
    for order in sorted(orders, key=lambda order: (-side * order.limit_cents, order.tier, order.priority)):
        covered = min(order.here, trades_here)
        trades_here -= covered
        if covered < order.here and _routes_at_opening(order):
            wanted.append((order, order.here - covered))
    return wanted


def _routes_at_opening(order: Order) -> bool:
    return order.routable and order.terms.capacity in ("customer", "professional")


def _interest(book: SeriesBook) -> Uncross:
    guests: list[Guest] = [(o.limit_cents, o, CUSTOMER) for side in SIDES for o in book.side(side).all_or_none]
    return Uncross(book, guests)


def _opening_price(book: SeriesBook, interest: Uncross, low_cents: int | None, high_cents: int | None) -> int | None:
    increments = book.option_class.increments
    prices = interest.best_prices(
        None if low_cents is None else increments.round_up(low_cents),
        None if high_cents is None else increments.round_down(high_cents),
    )
    if not prices:
        return None
    for side, cents in ((BUY, prices[-1]), (SELL, prices[0])):
        if interest.size(side, cents + side) > interest.volume(cents)[0]:
            return cents  # some interest is left priced through whichever is chosen, so come as near it as is allowed
    return interest.nearest_as_good(increments.round_up((prices[0] + prices[-1] + 1) // 2), prices)


def _open(ledger: Ledger, book: SeriesBook) -> None:
    abandon(book)
    book.state, book.opened_ns = "open", ledger.now_ns
    ledger.events.append(StateChanged(book.option_class.symbol, book.symbol, "open"))
    interest = _interest(book)
    cents = _opening_price(book, interest, book.bids.away_cents, book.offers.away_cents)
    if cents is not None:
        for buyer, seller, quantity, steps in interest.pairings(cents, book.option_class.specialist):
            for order in (buyer, seller):
                ledger.note(order, _RULE, f"the series opened at {dollars(cents)}, the price that trades the most")
            ledger.trade(book, buyer, seller, quantity, cents, "opening", steps)
    for order in book.orders():
        if order.place != "stop":
            _cancel_if_spent(ledger, order, cents)

    # What still locks the ABBO or the other side comes to the open book afresh, in its own time order.
    marketable = sorted(_marketable(book, BUY) + _marketable(book, SELL), key=by_priority)
    for order in marketable:
        book.withdraw(order)
    for order in marketable:
        resume(ledger, book, order)
    away_changed(ledger, book)


def _cancel_if_spent(ledger: Ledger, order: Order, cents: int | None) -> None:
    if order.terms.time_in_force == "opening":
        ledger.cancel(order, OPENING_ONLY)
    elif is_market(order.limit_cents):
        ledger.cancel(order, "NO_LIQUIDITY: a market order does not rest after the opening")
    elif order.routable and cents is not None and through(order.side, order.limit_cents, cents):
        text = f"priced through the opening price of {dollars(cents)} (Rule 1093(a)(iii)(B)(1), (C)(1))"
        ledger.cancel(order, f"THROUGH_OPENING_PRICE: {text}")


def _marketable(book: SeriesBook, side: int) -> list[Order]:
    cents = book.national_cents(-side)
    return [] if cents is None else book.side(side).limits_reaching(cents)
