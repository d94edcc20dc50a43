"""Where an order is booked and displayed when it would lock or cross the ABBO (Rule 1093(a) and (a)(iii)(A))."""

from fixpit_core.matching.continuous import match, match_together
from fixpit_core.model.prices import capped, dollars, is_market, reaches, through
from fixpit_core.price_protections import trade_range
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.notes import Booked, Hidden, Repriced
from fixpit_core.state.order import Order, by_priority
from fixpit_core.state.series_book import SeriesBook

OPENING_ONLY = "OPENING_ONLY: an at-the-opening order does not rest after the opening"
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
    held = order.trade_range
    if held is not None and not locks:
        own.add(order, limit_cents, limit_cents)
        trade_range.pause(ledger, order, held)
    elif is_market(order.own_limit_cents) and not (locks and (order.route_due_ns or order.searches)):
        ledger.cancel(order, "NO_LIQUIDITY: a market order does not rest; use a limit order to wait for a price")
    elif away_cents is None or not locks or order.all_or_none:
        own.add(order, limit_cents, limit_cents)
        if order.role != "quote":
            note = Hidden if order.all_or_none else Booked
            ledger.record(order, note(ledger.shared_now(), order.available, limit_cents))
    elif not (may_join and _join(ledger, book, order, away_cents)):
        shown_cents = book.option_class.increments.behind(order.side, away_cents)
        own.add(order, away_cents, shown_cents)
        ledger.record(order, Repriced(ledger.now_ns, order.available, away_cents, shown_cents))
        ledger.expose(order)
    elif held is not None and order.shown_cents == limit_cents:
        trade_range.pause(ledger, order, held)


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


def follow_away(ledger: Ledger, book: SeriesBook, also: Order | None = None) -> None:
    """Move the repriced orders after a change in the ABBO. `also` is unbooked, and takes its turn with any it frees."""
    freed: list[Order] = []
    rebooked: list[Order] = []
    for own in (book.bids, book.offers):
        side, away_cents = own.side, book.side(-own.side).away_cents
        for group in own.repriced.values():
            if away_cents is None or through(side, away_cents, group.booked_cents):
                freed += group.orders
            elif away_cents != group.booked_cents and reaches(side, away_cents, group.shown_cents):
                rebooked += group.orders
    for order in sorted(rebooked, key=by_priority):
        shown_cents, cents = (
            order.shown_cents,
            capped(order.side, order.booked_cents, book.side(-order.side).away_cents),
        )
        book.withdraw(order)
        book.side(order.side).add(order, cents, shown_cents)
        ledger.note(order, _RULE, f"rebooked at {dollars(cents)}, to which the ABBO improved")
        ledger.expose(order)
    # All leave before any returns, so that none trades at a price which it is about to give up.
    for order in freed:
        book.withdraw(order)
    freed.sort(key=by_priority)
    if also is not None and not freed:
        match(ledger, book, also)
    elif freed:
        match_together(ledger, book, freed if also is None else sorted([*freed, also], key=by_priority), also is None)
    for order in freed:
        if order.may_trade:
            post(ledger, book, order, may_join=False)
