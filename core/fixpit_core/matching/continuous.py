"""Executing an order against one series' book, best price first (Rule 1089(a))."""

from core.allocation import Entitlement, allocate, fillable
from core.book import BookSide, Level
from core.ledger import Ledger
from core.order import Order
from core.prices import capped, reaches
from core.series_book import SeriesBook


def match(ledger: Ledger, book: SeriesBook, order: Order, arriving: bool = False) -> None:
    """Trade as much as the order's limit allows without trading through the ABBO, which only an ISO may do."""
    side = order.side
    contra = book.side(-side)
    bound_cents = order.limit_cents
    if contra.away_cents is not None and not order.terms.iso:
        bound_cents = capped(side, bound_cents, contra.away_cents)

    if contra.all_or_none or order.all_or_none:
        levels = contra.ladder(bound_cents, book.all_or_none_guests(-side))
        if order.all_or_none and fillable(levels, order.here, book.option_class.wheel) < order.here:
            return
        for level in levels:
            if order.here and _trade_at(ledger, book, order, level, arriving):
                arriving = False
        return

    keys, least_key = contra.keys, -side * bound_cents
    while order.here and keys and keys[-1] >= least_key:
        _trade_at(ledger, book, order, contra.levels[keys[-1]], arriving)
        arriving = False


def _trade_at(ledger: Ledger, book: SeriesBook, order: Order, level: Level, at_best: bool) -> bool:
    entitlement = _entitlement(book, order, level) if at_best and level.market_makers else None
    shares = allocate(level, order.here, entitlement, book.option_class.wheel)
    for resting, quantity in shares.given.items():
        ledger.trade(book, order, resting, quantity, level.cents, "book", shares.steps)
    return bool(shares.given)


def _entitlement(book: SeriesBook, order: Order, level: Level) -> Entitlement | None:
    """Entitlements need the better of the internal PBBO and the NBBO, as the order found them on arrival."""
    away_cents = book.side(-order.side).away_cents
    if away_cents is not None and not reaches(-order.side, level.cents, away_cents):
        return None
    directed_to = "" if order.stop_cents else order.terms.directed_to  # Rule 1068(a)(i)(A)
    return Entitlement(book.option_class.specialist, order.quantity, directed_to, True)


def review_all_or_none(ledger: Ledger, book: SeriesBook) -> bool:
    """Fill the first resting all-or-none order that the book can now fill whole. Return whether there was one."""
    for order in _in_turn(_within_reach(book.bids, book.offers) + _within_reach(book.offers, book.bids)):
        match(ledger, book, order)
        if not order.here:
            return True
    return False


def _within_reach(own: BookSide, contra: BookSide) -> list[Order]:
    """The all-or-none orders whose limits meet any contra interest. The rest need no trial allocation."""
    keys = contra.keys[-1:] + [contra.side * order.limit_cents for order in contra.all_or_none]
    if not keys:
        return []
    best_cents = contra.side * max(keys)
    return [order for order in own.all_or_none if reaches(own.side, order.limit_cents, best_cents)]


def _in_turn(orders: list[Order]) -> list[Order]:
    """Price, then time, on each side. The side with the newest order goes first, so that the older sets the price."""
    if len(orders) < 2:
        return orders
    first_side = max(orders, key=lambda order: order.priority).side
    return sorted(orders, key=lambda o: (o.side != first_side, -o.side * o.limit_cents, o.priority))
