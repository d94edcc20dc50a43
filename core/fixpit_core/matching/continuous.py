"""Executing an order against one series' book, best price first (Rule 1089(a))."""

from fixpit_core.matching.allocation import Entitlement, allocate
from fixpit_core.matching.matcher import Fill, Matcher
from fixpit_core.matching.turns import take_turns
from fixpit_core.model.prices import SIDES, capped, is_market, reaches, signed, through
from fixpit_core.price_protections import actions, internalization
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.level import Level
from fixpit_core.state.order import ROT, Order
from fixpit_core.state.records import PendingCancel
from fixpit_core.state.series_book import SeriesBook


def match(ledger: Ledger, book: SeriesBook, order: Order, arriving: bool = False) -> None:
    """Trade as much as the order's limit allows without trading through the ABBO, which only an ISO may do."""
    side = order.side
    contra = book.side(-side)
    bound_cents = order.limit_cents if order.iso else capped(side, order.limit_cents, contra.away_cents)
    meets_hidden = contra.has_hidden and contra.hidden.reaches(bound_cents)
    if order.all_or_none or meets_hidden or (order.tier == ROT and _bars_self_trades(ledger)):
        matcher = SeriesMatcher(ledger, book)
        best = contra.best()
        matcher.entitlement = _entitlement(book, order, best) if arriving and best is not None else None
        matcher.take(order)
        return

    keys, least_key = contra.keys, signed(-side, bound_cents)
    while order.available and keys and keys[-1] >= least_key:
        level = contra.levels[keys[-1]]
        entitlement = _entitlement(book, order, level) if arriving and level.market_makers else None
        shares = allocate(level, order.available, entitlement, book.option_class.wheel)
        for resting, quantity in shares.given.items():
            ledger.trade(book, order, resting, quantity, level.cents, "book", shares.steps)
        arriving = False


def match_together(ledger: Ledger, book: SeriesBook, orders: list[Order], apart: bool = False) -> None:
    """The same for unbooked orders that become able to trade at one moment. What is left of them is still unbooked.

    `apart`: they are no part of a larger trade, so the risk limits are applied between their turns.
    """
    matcher = CrossedBookMatcher(ledger, book, set(orders), apart and bool(ledger.firms))
    resting = {side: book.side(side).next_cents(None) for side in SIDES}
    for order in orders:
        cents = matcher.bound_cents(order)
        book.side(order.side).add(order, cents, cents)
    # The older sets the price, so the side with the newest order takes first; a market order sets none.
    first_side = max(orders, key=lambda order: (is_market(order.booked_cents), order.priority)).side
    sides = [side for side in (first_side, -first_side) if any(order.side == side for order in orders)]
    for side in sides:
        take_turns(matcher, side, resting[side] if side != sides[-1] else None)
    matcher.report()
    for order in orders:
        book.withdraw(order)


class SeriesMatcher(Matcher):
    def __init__(self, ledger: Ledger, book: SeriesBook) -> None:
        super().__init__(ledger, book)
        self.series = book

    def execute(self, fills: list[Fill]) -> bool:
        if _bars_self_trades(self.ledger):
            for fill in fills:
                own = internalization.in_the_way(fill.taker, fill.maker)
                if own:
                    self._clear_the_way(fill.taker, own)
                    return False
        self._trade(fills)
        return True

    def _clear_the_way(self, taker: Order, own: list[Order]) -> None:
        contra = self.book.side(-taker.side)
        best_cents = contra.next_cents(None)
        for order in own:
            self._cancel(order, internalization.reason(taker, order))
        if contra.next_cents(None) != best_cents:  # an entitlement is only for the best price on arrival
            self.entitlement = None

    def _trade(self, fills: list[Fill]) -> None:
        for fill in fills:
            self.ledger.trade(self.series, fill.taker, fill.maker, fill.quantity, fill.cents, "book", fill.steps)

    def _cancel(self, order: Order, reason: str) -> None:
        actions.cancel(self.ledger, order, reason)


class CrossedBookMatcher(SeriesMatcher):
    """While `freed` orders cross the book, it cannot be known which displayed interest will be left. So contracts are
    set aside as they are matched, and priced at the end."""

    def __init__(self, ledger: Ledger, book: SeriesBook, freed: set[Order], watched: bool) -> None:
        super().__init__(ledger, book)
        self._freed = freed
        self._watched = watched
        self._outcomes: list[Fill | Order] = []  # an order here is to be cancelled

    def _trade(self, fills: list[Fill]) -> None:
        for fill in fills:
            self.ledger.reduce(fill.taker, fill.quantity)
            self.ledger.reduce(fill.maker, fill.quantity)
        self._outcomes += fills
        if self._watched and any(fill.maker in self._freed or fill.maker.all_or_none for fill in fills):
            self._watched = False  # that price must wait for the end, and so must every report after it

    def end_turn(self) -> None:
        if self._watched and self._outcomes:
            self.report()
            self.ledger.review_risk(self.ledger)

    def _cancel(self, order: Order, reason: str) -> None:
        """Its report must follow those of the contracts that are set aside."""
        self.book.withdraw(order)
        order.pending_cancel = PendingCancel("", reason)
        self._outcomes.append(order)

    def report(self) -> None:
        outcomes, self._outcomes = self._outcomes, []
        for outcome in outcomes:
            if isinstance(outcome, Fill):
                self._report_fill(outcome)
            elif outcome.pending_cancel is not None:
                reason, outcome.pending_cancel = outcome.pending_cancel.reason, None
                actions.cancel(self.ledger, outcome, reason)

    def _report_fill(self, fill: Fill) -> None:
        """A displayed order that was resting trades at its price. No other price goes through what is left."""
        cents, maker = fill.cents, fill.maker
        for order in (fill.taker, maker) if maker in self._freed or maker.all_or_none else ():
            rival_cents = self.best_rival_cents(order)
            if rival_cents is not None and not is_market(rival_cents) and through(order.side, rival_cents, cents):
                cents = capped(-order.side, capped(order.side, rival_cents, self.bound_cents(order)), cents)
        self.ledger.report_trade(self.series, fill.taker, maker, fill.quantity, cents, "book", fill.steps)


def _bars_self_trades(ledger: Ledger) -> bool:
    return ledger.protections is not None and ledger.protections.anti_internalization


def _entitlement(book: SeriesBook, order: Order, level: Level) -> Entitlement | None:
    """Entitlements need the better of the internal PBBO and the NBBO, as the order found them on arrival."""
    away_cents = book.side(-order.side).away_cents
    if away_cents is not None and not reaches(-order.side, level.cents, away_cents):
        return None
    directed_to = "" if order.stop_cents else order.terms.directed_to  # Rule 1068(a)(i)(A)
    return Entitlement(book.option_class.specialist, order.quantity, directed_to, True)
