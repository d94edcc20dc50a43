"""The opening process. The filings refer to Rule 1017 without stating it, so this is an approximation of it."""

from typing import Final

from fixpit_core.matching.continuous import match_together
from fixpit_core.matching.uncross import Uncross, traded_by
from fixpit_core.model.calendar import NS_PER_MS
from fixpit_core.model.prices import BUY, MARKET_CENTS, SELL, SIDES, dollars, is_market, reaches, through
from fixpit_core.price_protections import trade_range
from fixpit_core.routing.away_markets import AwayMarkets
from fixpit_core.routing.repricing import OPENING_ONLY, post
from fixpit_core.routing.route_timer import away_changed, set_timer
from fixpit_core.state.events import StateChanged
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order, by_priority
from fixpit_core.state.records import OpeningNotice
from fixpit_core.state.series_book import AwayQuote, SeriesBook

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
    wanted: list[OpeningNotice] = []
    for side in SIDES:
        for quote in book.away_quotes(-side)[:1]:
            size = _size_to_route(book, side, quote.cents)
            if size:
                wanted.append(OpeningNotice(side, size, quote.cents))
    if not wanted:
        _open(ledger, book, [])
        return
    if any(_has_become_executable(book, notice) for notice in wanted):
        _open_during_timer(ledger, book)
        return
    if book.opening_wait != "routing":
        book.opening_wait = "routing"
        book.opening_due_ns = ledger.now_ns + ledger.settings.timers.route_ms * NS_PER_MS
        ledger.timers.set(book.opening_due_ns, "opening", book.symbol)
    for notice in wanted:
        if notice not in book.opening_notices:
            ledger.announce("OPENING", book, notice.side, notice.size, notice.cents)
    book.opening_notices = wanted


def end_timer(ledger: Ledger, markets: AwayMarkets, book: SeriesBook) -> None:
    if _abbo_crossed(book):
        abandon(book)
        book.opening_wait = "crossed"
        return
    routed: dict[Order, None] = {}
    for side in SIDES:
        for market in [quote.market for quote in book.away_quotes(-side)]:
            # A route changes its order's pro-rata share here, so look again until nothing more needs to go.
            while market in book.away[-side] and (wanted := _to_route(book, side, book.away[-side][market])):
                for order, quantity in wanted.items():
                    showing = book.away[-side].get(market)
                    if showing is not None:
                        markets.send(ledger, book, order, showing, quantity, "Rule 1093(a)(iii)(B)(1), (C)(1)")
                        routed[order] = None
    _open(ledger, book, list(routed))


def abandon(book: SeriesBook) -> None:
    book.opening_wait, book.opening_due_ns, book.opening_notices = "", 0, []


def _abbo_crossed(book: SeriesBook) -> bool:
    bid_cents, ask_cents = book.bids.away_cents, book.offers.away_cents
    return bid_cents is not None and ask_cents is not None and bid_cents > ask_cents


def _routable(book: SeriesBook, side: int, away_cents: int) -> list[Order]:
    """Those that are marketable against an away price, best first."""
    return [o for level in book.side(side).reaching(away_cents) for o in level.orders() if o.routes_at_opening]


def _to_route(book: SeriesBook, side: int, quote: AwayQuote) -> dict[Order, int]:
    """The routable interest that is marketable against an away quote and cannot be filled here within the ABBO."""
    orders = _routable(book, side, quote.cents)
    filled = _would_fill(book) if orders else {}
    return {order: order.available - filled.get(order, 0) for order in orders if filled.get(order) != order.available}


def _size_to_route(book: SeriesBook, side: int, away_cents: int) -> int:
    size = sum(level.routable_size for level in book.side(side).reaching(away_cents))
    return size and size - _filled_here(book, side, away_cents)


def _filled_here(book: SeriesBook, side: int, away_cents: int) -> int:
    """How much of the routable interest that is marketable away the opening would fill."""
    return sum(
        quantity
        for order, quantity in _would_fill(book).items()
        if order.side == side and order.routes_at_opening and reaches(side, order.limit_cents, away_cents)
    )


def _would_fill(book: SeriesBook) -> dict[Order, int]:
    interest = Uncross(book)
    cents = _opening_price(book, interest)
    return {} if cents is None else traded_by(interest.would_trade(cents, book.option_class.specialist))


def _has_become_executable(book: SeriesBook, notice: OpeningNotice) -> bool:
    """Whether the markets have moved, since the last notice, so that an order which waits to route can trade here."""
    for last in book.opening_notices:
        if last.side == notice.side and (notice.size < last.size or through(last.side, notice.cents, last.cents)):
            return _filled_here(book, notice.side, notice.cents) > 0
    return False


def _open_during_timer(ledger: Ledger, book: SeriesBook) -> None:
    """Rule 1093(a)(iii)(B)(2): it executes at once, and the rest of it waits out the same Route Timer."""
    waiting = [o for side in SIDES for q in book.away_quotes(-side)[:1] for o in _routable(book, side, q.cents)]
    for order in sorted(waiting, key=by_priority):
        set_timer(ledger, order, book.opening_due_ns)
    # With nothing else to cross there is no opening price, and they trade at the resting prices.
    others_cross = _opening_price(book, Uncross(book, set(waiting))) is not None
    _open(ledger, book, [], others_cross)


def _opening_price(book: SeriesBook, interest: Uncross) -> int | None:
    increments, low_cents, high_cents = book.option_class.increments, book.bids.away_cents, book.offers.away_cents
    prices = interest.best_prices(
        None if low_cents is None else increments.round_up(low_cents),
        None if high_cents is None else increments.round_down(high_cents),
    )
    return interest.price_among(prices, increments.round_up((prices[0] + prices[-1] + 1) // 2)) if prices else None


def _open(ledger: Ledger, book: SeriesBook, routed: list[Order], at_one_price: bool = True) -> None:
    abandon(book)
    book.state, book.opened_ns = "open", ledger.now_ns
    book.last_view = []  # its strategies wait for this, even if it looks just as it did before
    ledger.events.append(StateChanged(book.option_class.symbol, book.symbol, "open"))
    interest = Uncross(book)
    cents = _opening_price(book, interest) if at_one_price else None
    if cents is not None:
        for buyer, seller, quantity, steps in interest.pairings(cents, book.option_class.specialist, interest.wheel):
            for order in (buyer, seller):
                ledger.note(order, _RULE, f"the series opened at {dollars(cents)}, the price that trades the most")
            ledger.trade(book, buyer, seller, quantity, cents, "opening", steps)
    elif not at_one_price:
        _take_at_resting_prices(ledger, book)
    for order in book.orders() + [order for order in routed if order.live and not order.place]:
        if order.place != "stop":
            _cancel_if_spent(ledger, order, cents)

    # What still locks the ABBO or the other side comes to the open book afresh.
    marketable = sorted(_marketable(book, BUY) + _marketable(book, SELL), key=by_priority)
    for order in marketable:
        book.withdraw(order)
    for order in marketable:
        trade_range.confine(ledger, book, order)
    if marketable:
        match_together(ledger, book, marketable)
    for order in marketable:
        if order.may_trade:
            post(ledger, book, order)
    away_changed(ledger, book)


def _take_at_resting_prices(ledger: Ledger, book: SeriesBook) -> None:
    """Market orders and those that lock the ABBO take from the others, as if an away quote had freed them."""
    takers: list[Order] = []
    for side in SIDES:
        away_cents = book.side(-side).away_cents
        takers += book.side(side).limits_reaching(side * MARKET_CENTS if away_cents is None else away_cents)
    takers.sort(key=by_priority)
    for order in takers:
        book.withdraw(order)
    match_together(ledger, book, takers)
    for order in takers:
        if order.may_trade:
            book.side(order.side).add(order, order.limit_cents, order.limit_cents)


def _cancel_if_spent(ledger: Ledger, order: Order, cents: int | None) -> None:
    if order.route_due_ns:
        return
    if order.at_opening:
        ledger.cancel(order, OPENING_ONLY)
    elif is_market(order.limit_cents):
        ledger.cancel(order, "NO_LIQUIDITY: a market order does not rest after the opening")
    elif order.terms.routing != "DNR" and cents is not None and through(order.side, order.limit_cents, cents):
        text = f"priced through the opening price of {dollars(cents)} (Rule 1093(a)(iii)(B)(1), (C)(1))"
        ledger.cancel(order, f"THROUGH_OPENING_PRICE: {text}")


def _marketable(book: SeriesBook, side: int) -> list[Order]:
    cents = book.national_cents(-side)
    return [] if cents is None else book.side(side).limits_reaching(cents)
