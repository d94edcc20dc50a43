"""Continuous trading in one book, best price first (Rule 1089(a)), with all-or-none orders among the interest.

A series and a strategy share all of this. Their subclasses say how far an order may go, and what a trade is.
"""

from __future__ import annotations

from typing import Final

from fixpit_core.matching.allocation import Entitlement, allocate
from fixpit_core.matching.fitting import Fit, can_total, whole_fit
from fixpit_core.model.prices import SIDES, capped, is_market, reaches, through
from fixpit_core.state.book import Book, HiddenInterest
from fixpit_core.state.hidden import SameSize
from fixpit_core.state.ledger import NO_STEPS, Ledger
from fixpit_core.state.level import Level
from fixpit_core.state.notes import Step
from fixpit_core.state.order import CUSTOMER, OTHER, Order, by_priority, ranking_tier

# A fill that needs all-or-none orders on both sides is a subset sum, so only this many sizes are tried on each.
MOST_SIZES: Final = 32


class Fill:
    __slots__ = ("cents", "maker", "quantity", "steps", "taker")

    def __init__(self, taker: Order, maker: Order, quantity: int, cents: int, steps: list[Step]) -> None:
        self.taker = taker
        self.maker = maker
        self.quantity = quantity
        self.cents = cents
        self.steps = steps


class Matcher:
    def __init__(self, ledger: Ledger, book: Book) -> None:
        self.ledger = ledger
        self.book = book
        self.wheel = book.option_class.wheel
        self.entitlement: Entitlement | None = None
        self._price_traded = False
        self._passed_over: list[Step] = []  # for the story: the smallest all-or-none order left at each limit

    def execute(self, fills: list[Fill]) -> bool:
        """Make all of these trades, or none. It may instead cancel an order that stands in their way."""
        raise NotImplementedError

    def can_price(self, order: Order, contra_lot: int, cents: int) -> bool:
        """Whether there is a price for the order and a contra whose limit is `cents`."""
        return not is_market(cents)

    def before_price(self, order: Order, cents: int) -> bool:
        """Let the order take the best of what ranks ahead of this book's interest at `cents`. Return whether it did."""
        return False

    def end_turn(self) -> None:
        """One customer's order, or those that shared a price, have traded all that they can."""

    def bound_cents(self, order: Order) -> int:
        """How far an order may go: its limit, or the ABBO, which only an ISO may trade through."""
        away_cents = None if order.iso else self.book.side(-order.side).away_cents
        return capped(order.side, order.limit_cents, away_cents)

    def take(self, order: Order) -> None:
        """Trade as much of an order as the book allows."""
        if order.all_or_none:
            if not self.fill_whole(order):
                self._complete_larger(order)
            return
        side, contra = order.side, self.book.side(-order.side)
        bound_cents = self.bound_cents(order)
        hidden = self.hidden_prices(-side, bound_cents, order.available)
        cents: int | None = None
        while order.available:
            cents = contra.next_cents(cents)
            limits: list[int] = []
            if hidden and (cents is None or reaches(-side, hidden[-1][0], cents)):
                cents, limits = hidden.pop()
            if cents is None or not reaches(side, bound_cents, cents):
                return
            if self.before_price(order, cents):  # that may have made room for a price which was passed over
                cents, hidden = None, self.hidden_prices(-side, bound_cents)
            else:
                self._take_at(order, cents, limits)

    def take_hidden(self, order: Order, bound_cents: int) -> None:
        """Trade only with all-or-none contras, and with the customers that are ahead of them."""
        for cents, limits in reversed(self.hidden_prices(-order.side, bound_cents)):
            if order.available:
                self._take_wholes(order, cents, limits, CUSTOMER)
            if order.available and cents != bound_cents and self.book.auction is not None:  # fill-or-kill orders
                self._take_wholes(order, cents, limits, OTHER)

    def take_level(self, order: Order, level: Level, most: int, only_part: bool = False) -> None:
        """Share up to `most` of an order among the interest at one price."""
        cents = level.cents
        while order.available:
            position, reports = self.wheel.position, self.ledger.last_exec_id
            tradable = self._tradable(order, level, cents)
            shares = allocate(tradable, min(most, order.available), self.entitlement, self.wheel, order.lot)
            shares.steps[:0] = self._passed_over
            fills = [Fill(order, contra, count, cents, shares.steps) for contra, count in shares.given.items()]
            if not fills:
                return
            if self.execute(fills):
                self._traded(only_part)
                return
            self.wheel.position = position
            if reports == self.ledger.last_exec_id and all(fill.maker.may_trade for fill in fills):
                return
            level = level.only(_may_trade)

    def fill_whole(self, order: Order, arrival: Order | None = None, ahead: list[Level] | None = None) -> bool:
        """Fill an all-or-none order from any number of contras, `arrival` among them. Return whether it has gone.

        `ahead` is interest before it on its side that `arrival` cannot use. A contra that can is not drawn past it.
        """
        while order.available:
            if arrival is not None and not arrival.available:  # it was cancelled instead of trading
                return False
            reports = self.ledger.last_exec_id
            levels = self._contras_of_whole(order, arrival)
            if ahead:
                levels = self._unable_to_use(ahead, levels, arrival)
            entitlement = self.entitlement if arrival is None else None
            fit = whole_fit(levels, order.available, entitlement, self.wheel, order.lot)
            if fit is None:
                return False
            fills = self._fills_of_whole(order, fit, arrival)
            if self.execute(fills):
                fit.adopt(self.wheel)
            elif reports == self.ledger.last_exec_id and all(fill.maker.may_trade for fill in fills):
                return False
        return True

    def review_all_or_none(self) -> bool:
        """Fill the first resting all-or-none order that the book can now fill whole. Return whether there was one."""
        orders: list[Order] = []
        for side in SIDES:
            best_cents = self.book.side(-side).best_limit_cents()
            if best_cents is not None:
                for cents, limits in self.hidden_prices(side, best_cents):
                    orders += [o for group in self._within_reach(side, cents, limits, 0) for o in group.oldest(1)]
        if len(orders) > 1:  # the side with the newest order goes first, so that the older sets the price
            first_side = max(orders, key=by_priority).side
            orders.sort(key=lambda o: (o.side != first_side, -o.side * self.bound_cents(o), o.priority))
        return any(self.fill_whole(order) for order in orders)

    def hidden_in_turn(self, side: int, cents: int, limits: list[int], more: int, most: int) -> list[Order]:
        """The all-or-none orders at one price that the other side, with `more` contracts, might fill.

        Oldest first, and of each size no more than `most` contracts would use up.
        """
        if not limits:
            return []
        reach = self.book.side(-side).size_reaching(cents) + more
        groups = self._within_reach(side, cents, limits, more)
        return sorted(
            [order for group in groups for order in group.within(max(min(reach, most), 0) + group.size)],
            key=by_priority,
        )

    def hidden_prices(self, side: int, reached_cents: int, more: int = 0, over: int = 0) -> list[tuple[int, list[int]]]:
        """Each price at which all-or-none orders would trade, with their limits; best last. The ABBO caps them.

        Behind the best few, only those where the displayed contras, with `more` contracts, might fill one
        that is larger than `over`.
        """
        hidden, away_cents = self.book.side(side).hidden, self.book.side(-side).away_cents
        prices: dict[int, list[int]] = {}
        if not hidden.reaches(reached_cents):
            return []
        reach = self.book.side(-side).size_reaching(side * hidden.keys[-1]) + more
        for limit_cents in reversed(hidden.limits_worth_trying(reached_cents, reach, MOST_SIZES, over)):
            cents = capped(side, limit_cents, away_cents)
            if reaches(side, cents, reached_cents):
                prices.setdefault(cents, []).append(limit_cents)
        return list(prices.items())

    def _within_reach(self, side: int, cents: int, limits: list[int], more: int) -> list[SameSize]:
        hidden, contra = self.book.side(side).hidden, self.book.side(-side)
        reach = contra.size_reaching(cents) + more
        groups = [group for limit in limits for group in hidden.up_to(limit, reach, reach)]
        if contra.hidden.reaches(cents):
            groups += [group for limit in limits for group in hidden.above(limit, reach, MOST_SIZES)][:MOST_SIZES]
        return groups

    def _take_at(self, order: Order, cents: int, limits: list[int]) -> None:
        self._take_wholes(order, cents, limits, CUSTOMER)
        contra = self.book.side(-order.side)
        level = contra.level_at(cents)
        if level is not None:
            left = [group.oldest(1)[0] for limit in limits for group in contra.hidden.above(limit, 0, 1)]
            self._passed_over = [Step("passed-over", each.id, each.firm, each.available, 0, 0, 0) for each in left]
            self.take_level(order, level, order.available)
            self._passed_over = []
        if limits and order.available and self.book.auction is not None:  # only then does a fill-or-kill order wait
            self._take_wholes(order, cents, limits, OTHER)
        if self._price_traded:
            self._traded(False)

    def _take_wholes(self, order: Order, cents: int, limits: list[int], tier: int) -> None:
        """`limits` are those of the all-or-none contras at this price. Each ranks by time among the customers."""
        contra = self.book.side(-order.side)
        unfillable: set[tuple[int, int]] = set()
        for whole in self.hidden_in_turn(
            -order.side, cents, limits, 0 if order.place else order.available, order.available
        ):
            if ranking_tier(whole) != tier:
                continue
            level = contra.level_at(cents)
            if level is not None:
                self.take_level(order, _customers_before(level, whole, order), order.available, True)
            if not order.available:
                return
            kind = (whole.available, whole.lot)
            if whole.available and kind not in unfillable:
                priced = is_market(cents) or self.can_price(order, whole.lot, cents)
                if priced and self.fill_whole(whole, order, self._ahead_of(whole, cents) if order.place else None):
                    self._traded(True)
                else:
                    unfillable.add(kind)

    def _ahead_of(self, whole: Order, cents: int) -> list[Level]:
        """The displayed interest that ranks before it, which a taker's lot may have made it pass over."""
        own = self.book.side(whole.side)
        ahead, level = own.reaching(cents + whole.side), own.level_at(cents)
        if level is not None and ranking_tier(whole) == CUSTOMER:
            level = _customers_before(level, whole, None)
        return ahead if level is None or not level.size else [*ahead, level]

    def _unable_to_use(self, ahead: list[Level], contras: list[Level], arrival: Order | None) -> list[Level]:
        """Displayed interest is never skipped, so from the first that can use what is `ahead` only `arrival` stays."""

        def is_unable(contra: Order) -> bool:
            return contra is arrival or not any(self._tradable(contra, level, level.cents).size for level in ahead)

        def is_arrival(contra: Order) -> bool:
            return contra is arrival

        if not any(level.meets_any(each) for level in contras for each in ahead):
            return contras
        for index, level in enumerate(contras):
            if not all(contra.all_or_none or is_unable(contra) for contra in level.orders()):
                return [each.only(is_unable if place < index else is_arrival) for place, each in enumerate(contras)]
        return [level.only(is_unable) for level in contras]

    def _complete_larger(self, order: Order) -> None:
        """An all-or-none order that cannot take may still be what a larger one opposite lacks."""
        if order.place:
            return
        for cents, limits in reversed(
            self.hidden_prices(-order.side, self.bound_cents(order), order.available, order.available)
        ):
            groups = self._within_reach(-order.side, cents, limits, order.available)
            larger = [whole for group in groups if group.size > order.available for whole in group.oldest(1)]
            for whole in sorted(larger, key=by_priority):
                if self.fill_whole(whole, order):
                    return

    def _traded(self, only_part: bool) -> None:
        """An entitlement lasts for the first price that trades. `only_part`: so far only its customers have."""
        entitlement, self._price_traded = self.entitlement, only_part
        if entitlement is not None:
            entitlement.small_orders = False  # Rule 1089(a)(1)(D)(ii)
            if not (only_part or entitlement.every_price):
                self.entitlement = None

    def _tradable(self, order: Order, level: Level, cents: int) -> Level:
        lots = level.lot_sizes()
        priced = [lot for lot in lots if level.has_room(lot, order) and self.can_price(order, lot, cents)]
        if len(priced) == len(lots):
            return level
        return level.only(lambda contra: contra.lot in priced) if priced else Level(cents)

    def best_rival_cents(self, order: Order) -> int | None:
        """The best displayed price on an order's own side, itself aside."""
        own = self.book.side(order.side)
        cents = own.next_cents(None)
        alone = order.level is not None and order.level.cents == cents and order.level.size == order.available
        return own.next_cents(cents) if alone else cents

    def _price_of_whole(self, taker: Order, cents: int) -> int | None:
        """Where an all-or-none contra at `cents` trades with `taker`. It never goes through displayed interest: the
        price moves there if the taker ranks ahead of that interest, and otherwise there is no trade."""
        rival_cents = self.best_rival_cents(taker)
        if rival_cents is None or not reaches(taker.side, rival_cents, cents):
            return cents
        if through(taker.side, self.bound_cents(taker), rival_cents):
            return rival_cents
        level = self.book.side(taker.side).level_at(rival_cents)
        if level is None or self.bound_cents(taker) != rival_cents or ranking_tier(taker) != CUSTOMER:
            return None
        first = level.first()
        return rival_cents if first.tier != CUSTOMER or taker.priority < first.priority else None

    def _contras_of_whole(self, order: Order, arrival: Order | None) -> list[Level]:
        side, size, bound_cents = order.side, order.available, self.bound_cents(order)
        contra = self.book.side(-side)
        hidden: list[HiddenInterest] = []
        lacking = size - contra.size_reaching(bound_cents)
        if arrival is not None and not arrival.place:
            hidden.append(HiddenInterest(self.bound_cents(arrival), arrival, ranking_tier(arrival)))
            lacking -= arrival.available
        if lacking > 0 and not contra.hidden.may_total(lacking, size):
            return []
        away_cents = self.book.side(side).away_cents
        prices = {
            group: capped(-side, group.cents, away_cents)
            for group in contra.hidden.smallest(bound_cents, size, MOST_SIZES)
        }
        groups = [
            group
            for group, cents in prices.items()
            if reaches(side, bound_cents, cents) and self._price_of_whole(order, cents) is not None
        ]
        if lacking > 0 and not can_total(groups, lacking, size):
            return []
        for group in groups:
            hidden += [HiddenInterest(prices[group], whole, ranking_tier(whole)) for whole in group.within(size)]
        levels = contra.ladder(bound_cents, hidden)
        return [self._priced_for_whole(order, level, arrival) for level in levels]

    def _priced_for_whole(self, order: Order, level: Level, arrival: Order | None) -> Level:
        def has_price(contra: Order) -> bool:
            fill = self._fill_of_whole(order, contra, 0, level.cents, NO_STEPS, arrival)
            return fill is not None and self.can_price(fill.taker, fill.maker.lot, fill.cents)

        arrives = arrival is not None and level.cents == self.bound_cents(arrival)
        if not (level.wholes or arrives or is_market(level.cents)):
            return self._tradable(order, level, level.cents)
        if arrival is not None and arrival.level is level and len(level.lot_sizes()) == 1:
            other = level.any_but(arrival)  # it answers for all the rest, so that a crowd need not be copied
            if has_price(arrival) and (other is None or has_price(other)):
                return level
        return level.only(has_price)

    def _fills_of_whole(self, order: Order, fit: Fit, arrival: Order | None) -> list[Fill]:
        fills = [
            self._fill_of_whole(order, contra, count, shares.level.cents, shares.steps, arrival)
            for shares in fit.shares
            for contra, count in shares.given.items()
        ]
        return [fill for fill in fills if fill is not None]

    def _fill_of_whole(
        self, order: Order, contra: Order, quantity: int, cents: int, steps: list[Step], arrival: Order | None
    ) -> Fill | None:
        """A resting all-or-none order takes its contras' prices. A market order, or an arrival that suffices, takes
        its price."""
        side, bound_cents = order.side, self.bound_cents(order)
        suffices = contra is arrival and contra.available >= order.available
        if suffices or (is_market(cents) and (contra is arrival or not contra.all_or_none)):
            moved_cents = capped(side, bound_cents, self.best_rival_cents(contra))
            moved_cents = capped(side, capped(-side, moved_cents, self.best_rival_cents(order)), bound_cents)
            fill = Fill(contra, order, quantity, capped(-side, moved_cents, cents), steps)
        elif contra.all_or_none:
            own_cents = self._price_of_whole(order, cents)
            return None if own_cents is None else Fill(order, contra, quantity, own_cents, steps)
        else:  # on the side that takes, no contra pays more than displayed interest asks
            moved_cents = capped(-side, cents, None if arrival is None else self.best_rival_cents(order))
            fill = Fill(order, contra, quantity, capped(side, moved_cents, bound_cents), steps)
        if contra.all_or_none or self.can_price(fill.taker, fill.maker.lot, fill.cents):
            return fill
        # In a strategy the moved price may have no leg prices. That must not cost a displayed contra its turn.
        return Fill(order, contra, quantity, cents, steps)


def _may_trade(order: Order) -> bool:
    return order.may_trade


def _customers_before(level: Level, whole: Order, taker: Order | None) -> Level:
    """The customers that are older than `whole`, as far as those with a taker's own lot would surely fill it."""
    level.tidy()
    ahead, usable = Level(level.cents), 0
    for order in level.customers:
        if order.priority > whole.priority or (taker is not None and usable >= taker.available):
            break
        ahead.add(order, CUSTOMER)
        if taker is not None and order.lot == taker.lot:
            usable += order.available
    return ahead
