"""Orders that become able to trade at one moment take their turns by price, and then by Rule 1089."""

from fixpit_core.matching.allocation import allocate
from fixpit_core.matching.matcher import Matcher
from fixpit_core.model.prices import BUY, through
from fixpit_core.state.level import Level
from fixpit_core.state.order import CUSTOMER, Order, by_priority, ranking_tier


def take_turns(matcher: Matcher, side: int, only_through_cents: int | None = None) -> None:
    """Let one side of a crossed book take from the other: all of it, or its interest through a price."""
    own, contra = matcher.book.side(side), matcher.book.side(-side)
    best_cents = contra.best_limit_cents()
    if best_cents is None:
        return
    hidden = dict(matcher.hidden_prices(side, best_cents))
    for cents in sorted({*hidden, *(level.cents for level in own.reaching(best_cents))}, reverse=side == BUY):
        if only_through_cents is not None and not through(side, cents, only_through_cents):
            return
        wholes = matcher.hidden_in_turn(side, cents, hidden.get(cents, []), 0, contra.size_reaching(cents))
        level = own.level_at(cents)
        customers = [] if level is None else _able_customers(matcher, level)
        for order in sorted(
            [each for each in wholes if ranking_tier(each) == CUSTOMER] + customers, key=by_priority
        ):  # (A)
            if order.available:
                matcher.take(order)
                matcher.end_turn()
        if level is not None and level.size:
            _share(matcher, level)
            matcher.end_turn()
        for order in wholes:  # fill-or-kill orders that have waited for an auction's end
            if order.available and ranking_tier(order) != CUSTOMER:
                matcher.take(order)


def _able_customers(matcher: Matcher, level: Level) -> list[Order]:
    """The oldest, as far as the displayed contras could fill them. All-or-none contras find their own."""
    left = sum(each.size for each in _contra_levels(matcher, level))
    able: list[Order] = []
    for order in level.customers:
        if left <= 0:
            break
        able.append(order)
        left -= order.available if level.lots is None else 0  # in a strategy, any of them may be unable to trade
    return able


def _contra_levels(matcher: Matcher, level: Level) -> list[Level]:
    """The displayed contras with which some of a level could be priced."""
    first, lots = level.first(), level.lot_sizes()
    levels = matcher.book.side(-first.side).reaching(matcher.bound_cents(first))
    return [
        each
        for each in levels
        if any(
            level.meets(own, each, lot) and (len(lots) > 1 or matcher.can_price(first, lot, each.cents))
            for own in lots
            for lot in each.lot_sizes()
        )
    ]


def _share(matcher: Matcher, level: Level) -> None:
    """Steps (E) to (G) among the takers, at each price that they reach."""
    side, bound_cents = level.first().side, matcher.bound_cents(level.first())
    for contras in _contra_levels(matcher, level):
        _meet_hidden(matcher, level, contras.cents)
        if not level.size:
            return
        lots, size, position = contras.lot_sizes(), level.size, matcher.wheel.position
        shares = allocate(level, contras.size, None, matcher.wheel, lots[0] if len(lots) == 1 else 1)
        for order, quantity in shares.given.items():
            matcher.take_level(order, contras, quantity)
        if level.size == size:
            matcher.wheel.position = position
        if level.size and contras.size:  # a share that its lot or its price did not suit goes to whoever can use it
            for order in level.orders():
                matcher.take_level(order, contras, order.available)
    if matcher.book.side(-side).hidden.reaches(bound_cents):
        _meet_hidden(matcher, level, bound_cents)


def _meet_hidden(matcher: Matcher, level: Level, cents: int) -> None:
    """Fill the all-or-none contras that rank ahead of the displayed ones at `cents`."""
    while level.size:
        size = level.size
        for order in _first_of_each_lot(level):
            if level.size == size:
                matcher.take_hidden(order, cents)
        if level.size == size:
            return


def _first_of_each_lot(level: Level) -> list[Order]:
    if len(level.lot_sizes()) == 1:
        return [level.first()]
    firsts: dict[int, Order] = {}
    for order in level.orders():
        firsts.setdefault(order.lot, order)
    return list(firsts.values())
