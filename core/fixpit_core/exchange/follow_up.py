"""What a change in a series sets off: its opening, all-or-none orders, an early ending, stops, and its strategies."""

from collections import deque
from functools import partial
from heapq import heappop, heappush
from typing import NamedTuple

from fixpit_core.complex import orders as complex_orders
from fixpit_core.complex.legging import first_to_leg, lot_limit_cents
from fixpit_core.crosses.paired import PairedAuction
from fixpit_core.crosses.series_pixl import SeriesPixl
from fixpit_core.crosses.series_solicitation import SeriesSolicitation
from fixpit_core.day import opening
from fixpit_core.matching.continuous import SeriesMatcher
from fixpit_core.model.prices import SIDES
from fixpit_core.orders import stops
from fixpit_core.orders.arrival import arrive
from fixpit_core.price_protections.entry import admits_elected
from fixpit_core.risk.review import review_risk
from fixpit_core.state.auction import AuctionKind
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order
from fixpit_core.state.series_book import SeriesBook
from fixpit_core.state.strategy_book import StrategyBook


class _Turn(NamedTuple):
    """Orders of strategies that share a leg take it by how far they reach through the legs, then by Rule 1089."""

    shortfall_cents: int  # above zero if none can leg
    tier: int
    priority: int
    symbol: str


def paired_in_series(ledger: Ledger, book: SeriesBook, kind: AuctionKind) -> PairedAuction:
    return SeriesPixl(ledger, book) if kind == "PIXL" else SeriesSolicitation(ledger, book)


def follow_up_series(ledger: Ledger, book: SeriesBook, firm: str) -> None:
    if book.opening_wait:
        opening.review(ledger, book)
    elected: deque[Order] = deque()
    while book.state == "open":
        if ledger.executions:
            review_risk(ledger)
        if book.has_all_or_none() and SeriesMatcher(ledger, book).review_all_or_none():
            continue
        auction = book.auction
        if auction is not None and paired_in_series(ledger, book, auction.kind).end_early_if_crossed(auction, firm):
            continue
        if book.stop_count:
            elected.extend(stops.elect(ledger, book))
        if not elected:
            break
        order = elected.popleft()
        if order.live and admits_elected(ledger, order):  # its firm's kill switch may have been tripped since
            ledger.stamp(order)
            arrive(ledger, book, order)
    if book.watchers:
        _review_strategies(ledger, book, firm)


def _review_strategies(ledger: Ledger, book: SeriesBook, firm: str) -> None:
    view = _view(book)
    # While other books wait, a review could act on their changes. Whether it does must not hang on an unsaved view.
    if view == book.last_view and not ledger.unsettled:
        return
    book.last_view = view
    strategies = dict(book.watchers)
    turns = sorted(map(_turn, strategies.values()))  # a heap. Legging can only put a turn back, so each is a bound
    while turns:
        strategy = strategies[heappop(turns).symbol]
        ledger.touched[strategy] = None
        gives_way = partial(_is_behind, strategy, turns[0]) if turns and turns[0].shortfall_cents <= 0 else None
        if (gives_way is not None and gives_way()) or not complex_orders.review(ledger, strategy, firm, gives_way):
            heappush(turns, _turn(strategy))


def _is_behind(strategy: StrategyBook, other: _Turn) -> bool:
    return _turn(strategy) > other


def _view(book: SeriesBook) -> list[int | None]:
    """All that a strategy can see of a series. A change behind this is nothing to it."""
    view: list[int | None] = []
    for own in (book.bids, book.offers):
        view += [own.side, own.away_cents, own.displayed_cents()]
        needed = book.depth_watched
        for key in reversed(own.keys):
            level = own.levels[key]
            view += [key, min(level.size, needed), min(level.customer_size, 1)]
            needed -= level.size
            if needed <= 0:
                break
    return view


def _turn(strategy: StrategyBook) -> _Turn:
    turns = [_Turn(1, 0, 0, strategy.symbol)]
    for side in SIDES:
        found = first_to_leg(strategy, side)
        if found is not None:
            order, offer = found
            reach = side * (lot_limit_cents(order) - offer.lot_cents) // order.lot
            turns.append(_Turn(-reach, order.tier, order.priority, strategy.symbol))
    return min(turns)
