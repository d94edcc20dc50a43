"""Where an order is booked and displayed when it would lock or cross the ABBO (Rule 1093(a) and (a)(iii)(A))."""

from core.ledger import Ledger
from core.matching import match
from core.order import Order, by_priority
from core.prices import capped, dollars, is_market, reaches, through
from core.series_book import SeriesBook

_RULE = "Rule 1093(a)(iii)(A)"


def locks_away(book: SeriesBook, order: Order) -> bool:
    """Whether the order's limit locks or crosses the ABBO."""
    away_cents = book.side(-order.side).away_cents
    return away_cents is not None and reaches(order.side, order.limit_cents, away_cents)


def post(ledger: Ledger, book: SeriesBook, order: Order, may_join: bool = True) -> None:
    """Rest what is left of an order that has traded all it can here, or cancel it if it cannot rest."""
    own, limit_cents = book.side(order.side), order.limit_cents
    away_cents = book.side(-order.side).away_cents
    locks = away_cents is not None and reaches(order.side, limit_cents, away_cents)

    if locks and not order.routable and order.role != "quote":
        _note_not_routed(ledger, order)
    if is_market(limit_cents) and not (locks and order.route_due_ns):
        ledger.cancel(order, "NO_LIQUIDITY: a market order does not rest; use a limit order to wait for a price")
    elif away_cents is None or not locks or order.all_or_none:
        own.add(order, limit_cents, limit_cents)
        if order.role != "quote":
            ledger.record(order, (ledger.now_ns, "hidden" if order.all_or_none else "booked", order.here, limit_cents))
    elif not (may_join and _join(ledger, book, order, away_cents)):
        shown_cents = book.option_class.increments.behind(order.side, away_cents)
        own.add(order, away_cents, shown_cents)
        ledger.record(order, (ledger.now_ns, "repriced", order.here, away_cents, shown_cents))
        ledger.expose(order)


def _note_not_routed(ledger: Ledger, order: Order) -> None:
    if order.terms.routing == "DNR":
        ledger.note(order, _RULE, "did not route: it is marketable against the ABBO, but is a DNR order")
    elif order.all_or_none:
        ledger.note(order, "Rule 1093(a)", "did not route: an all-or-none order never does")


def _join(ledger: Ledger, book: SeriesBook, order: Order, away_cents: int) -> bool:
    """Rule 1093(a): an order joins, unexposed, a PBBO that the ABBO has already locked or crossed."""
    own = book.side(order.side)
    cents = own.displayed_cents()
    if cents is None or not (reaches(order.side, cents, away_cents) and reaches(order.side, order.limit_cents, cents)):
        return False
    own.add(order, cents, cents)
    ledger.note(order, "Rule 1093(a)", f"joined the PBBO at {dollars(cents)}, which the ABBO already locks or crosses")
    return True


def follow_away(ledger: Ledger, book: SeriesBook) -> None:
    """Move the repriced orders after a change in the ABBO, oldest first."""
    if not (book.bids.repriced or book.offers.repriced):
        return
    freed: list[Order] = []
    for order in sorted([*book.bids.repriced, *book.offers.repriced], key=by_priority):
        side, away_cents = order.side, book.side(-order.side).away_cents
        if away_cents is None or through(side, away_cents, order.booked_cents):
            freed.append(order)
        elif away_cents != order.booked_cents and reaches(side, away_cents, order.shown_cents):
            shown_cents = order.shown_cents
            book.withdraw(order)
            book.side(side).add(order, away_cents, shown_cents)
            ledger.note(order, _RULE, f"rebooked at {dollars(away_cents)}, to which the ABBO improved")
            ledger.expose(order)
    # All leave before any returns, so that none trades at a price which it is about to give up.
    for order in freed:
        book.withdraw(order)
    if any(order.side != freed[0].side for order in freed):
        freed = _facing_each_other(book, freed)
    for order in freed:
        if order.here:
            book.withdraw(order)
            match(ledger, book, order)
        if order.here:
            post(ledger, book, order, may_join=False)


def _facing_each_other(book: SeriesBook, freed: list[Order]) -> list[Order]:
    """Book orders freed on both sides at their new prices, so that none is passed over, and give each its turn.

    Those that better their own side take first; of them the side with the newest, so that the older sets the price.
    """
    prices = {order: capped(order.side, order.limit_cents, book.side(-order.side).away_cents) for order in freed}
    turns: dict[Order, tuple[bool, bool]] = {}
    for order, cents in prices.items():
        best = book.side(order.side).best()
        turns[order] = (best is not None and reaches(order.side, best.cents, cents), order.side != freed[-1].side)
    for order, cents in prices.items():
        if not is_market(cents):
            book.side(order.side).add(order, cents, cents)
    return sorted(freed, key=lambda order: turns[order])
