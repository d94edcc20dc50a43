"""Executing a complex order against other complex interest and the legs, best net price first."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from fixpit_core.complex.leg_markets import LegMarkets
from fixpit_core.complex.leg_prices import FINE, LegPricer, Pricing, between, common_penny
from fixpit_core.complex.legging import first_to_leg, leg_best, leg_once, lot_limit_cents
from fixpit_core.matching.matcher import Fill, Matcher
from fixpit_core.matching.turns import take_turns
from fixpit_core.model.prices import BUY, SELL, capped, is_market
from fixpit_core.risk.review import review_risk
from fixpit_core.state.events import LegFill, Mechanism
from fixpit_core.state.ledger import Ledger, liquidity_of
from fixpit_core.state.notes import Step
from fixpit_core.state.order import Order
from fixpit_core.state.strategy_book import StrategyBook

SHORT_SALE_REASON: Final = "SHORT_SALE_RESTRICTED: the stock cannot be sold short at or below the bid (Regulation SHO)"


def sells_short(order: Order) -> bool:
    return order.spread is not None and order.spread.stock_mark == "short"


def trade(
    ledger: Ledger,
    book: StrategyBook,
    order: Order,
    contra: Order,
    units: int,
    pricing: Pricing,
    mechanism: Mechanism,
    steps: list[Step],
) -> None:
    """Trade two complex orders with each other. The leg prints elect no stops (Rule 1088, Commentary .01)."""
    cents, prices = pricing
    takes, makes = liquidity_of(mechanism, contra)
    reports = [
        ledger.execute(order, contra.id, units, order.per_lot(cents), takes, steps),
        ledger.execute(contra, order.id, units, contra.per_lot(cents), makes, steps),
    ]
    printed_as: Mechanism = "house" if mechanism == "house" else "complex"
    ours: list[LegFill] = []
    theirs: list[LegFill] = []
    for leg, price in zip(book.legs, prices, strict=True):
        leg_cents, hundredths = divmod(price, FINE)
        for fills in (ours, theirs):
            fills.append(LegFill(ledger.next_exec_id(), leg.symbol, units * leg.ratio, leg_cents, hundredths))
        if leg.book is not None:
            printed = ledger.print_trade(leg.book, units * leg.ratio, leg_cents, printed_as, elects=False)
            sides = [(order.id, ours[-1].exec_id), (contra.id, theirs[-1].exec_id)]
            buy, sell = sides if order.side * leg.side == BUY else sides[::-1]
            (printed.buy_order_id, printed.buy_exec_id), (printed.sell_order_id, printed.sell_exec_id) = buy, sell
    reports[0].legs, reports[1].legs = ours, theirs
    reports[0].mechanism = reports[1].mechanism = mechanism


class StrategyMatcher(Matcher):
    def __init__(self, ledger: Ledger, book: StrategyBook, may_leg: bool) -> None:
        super().__init__(ledger, book)
        self.strategy = book
        self._set_cents: dict[Order, int] = {}
        self._worst_cents: dict[int, int] = {}  # of those, by limit
        self._may_leg = may_leg
        self._pricer: LegPricer | None = None

    def set_prices(self, prices: dict[Order, int]) -> None:
        """Have these contras trade at other than their own prices."""
        self._set_cents = prices
        for contra, cents in prices.items():
            self._worst_cents[contra.limit_cents] = capped(
                contra.side, cents, self._worst_cents.get(contra.limit_cents)
            )

    def take(self, order: Order) -> None:
        while True:
            super().take(order)
            if not self._may_leg or order.all_or_none or not order.available:  # Rule 1080.07(f)(iii)(A)
                return
            if not self._leg(order, lot_limit_cents(order), False):
                return

    def before_price(self, order: Order, cents: int) -> bool:
        """Better leg prices come first, and at the same price the public customers in the legs."""
        if not self._may_leg:
            return False
        side = order.side
        cents = self._worst_cents.get(cents, cents)
        lot_cents = capped(side, order.per_lot(cents), lot_limit_cents(order))
        return self._leg(order, lot_cents - side, False) or self._leg(order, lot_cents, True)

    def can_price(self, order: Order, contra_lot: int, cents: int) -> bool:
        return self._price(order, contra_lot, cents, cents, False) is not None

    def execute(self, fills: list[Fill]) -> bool:
        """An order that would trade but for the short-sale test is cancelled instead (Rule 1081(ii)(J)(3))."""
        pricings: list[Pricing] = []
        for fill in fills:
            taker, maker = fill.taker, fill.maker
            wanted, short = self._set_cents.get(maker, fill.cents), sells_short(taker) or sells_short(maker)
            pricing = self._price(taker, maker.lot, wanted, fill.cents, short)
            pricing = pricing or self._price(taker, maker.lot, fill.cents, fill.cents, short)
            if pricing is None:
                if short and self.can_price(taker, maker.lot, fill.cents):
                    self.ledger.cancel(taker if sells_short(taker) else maker, SHORT_SALE_REASON)
                return False
            pricings.append(pricing)
        for fill, priced in zip(fills, pricings, strict=True):
            trade(self.ledger, self.strategy, fill.taker, fill.maker, fill.quantity, priced, "complex", fill.steps)
        return True

    def _price(self, order: Order, contra_lot: int, wanted: int, contra_cents: int, short: bool) -> Pricing | None:
        if self._pricer is None:
            self._pricer = LegPricer(LegMarkets(self.strategy))
        side, limits, step = order.side, between(order, contra_cents), common_penny(order, contra_lot)
        pricing = self._pricer.nearest(side, wanted, limits, step, short)
        if pricing is None and is_market(wanted):  # with no cPBBO to stop at, the best limit in sight sets the price
            behind = self.book.side(-side).best()
            wanted = capped(side, order.limit_cents, None if behind is None else behind.cents)
            return self._pricer.nearest(side, wanted, limits, step, short)
        return pricing

    def _leg(self, order: Order, lot_cents: int, customers_only: bool) -> bool:
        legged = leg_once(self.ledger, self.strategy, order, lot_cents, customers_only)
        if legged:
            self._pricer = None
        return legged


def cancel_unless_it_rests(ledger: Ledger, order: Order) -> None:
    if order.immediate:
        ledger.cancel(order, "IOC_REMAINDER: no more could trade at once within the limit")
    elif order.terms.do_not_auction or order.terms.sweep:
        ledger.cancel(order, "DOES_NOT_REST: a Do Not Auction order or a sweep trades at once or not at all")
    elif order.at_opening:
        ledger.cancel(order, "OPENING_ONLY: an at-the-opening order does not rest after the opening")
    elif is_market(order.limit_cents):
        ledger.cancel(order, "NO_LIQUIDITY: a market order does not rest; use a limit order to wait for a price")


def review(ledger: Ledger, book: StrategyBook, gives_way: Callable[[], bool] | None = None) -> bool:
    """Trade whatever the book and the leg markets now allow: complex interest with itself, then with the legs.

    Return False if it stopped between two orders' turns at the legs, because it `gives_way` to another strategy.
    """
    legged: list[Order] = []
    while True:
        if (ledger.executions or gives_way is not None) and not _still_legging(book, legged):
            if ledger.executions:
                review_risk(ledger)
            if legged and gives_way is not None and gives_way():
                return False
        reports = ledger.last_exec_id
        _uncross(ledger, book)
        legged = leg_best(ledger, book, BUY) or leg_best(ledger, book, SELL)
        if not legged and reports == ledger.last_exec_id:
            return True


def _still_legging(book: StrategyBook, legged: list[Order]) -> bool:
    """Whether one of these is first for the legs' next price too. An order finishes trading before any purge."""
    found = first_to_leg(book, legged[0].side) if legged else None
    return found is not None and found[0] in legged


def _uncross(ledger: Ledger, book: StrategyBook) -> None:
    bid_cents, ask_cents = book.bids.best_limit_cents(), book.offers.best_limit_cents()
    if bid_cents is None or ask_cents is None or bid_cents < ask_cents:
        return
    matcher = StrategyMatcher(ledger, book, False)
    bid_cents, ask_cents = book.bids.next_cents(None), book.offers.next_cents(None)
    if bid_cents is not None and ask_cents is not None and bid_cents >= ask_cents:
        # The side with the newest order takes, so that the older sets the price.
        newest_bid = max(level.latest() for level in book.bids.reaching(ask_cents))
        newest_offer = max(level.latest() for level in book.offers.reaching(bid_cents))
        take_turns(matcher, BUY if newest_bid > newest_offer else SELL)
    while matcher.review_all_or_none():
        pass
