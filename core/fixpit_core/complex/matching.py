"""Executing a complex order against other complex interest and the legs, best net price first."""

from __future__ import annotations

from typing import Final

from core.allocation import Entitlement, Step, allocate, fillable
from core.book import Guest, Level
from core.complex.leg_prices import leg_prices, net_range
from core.complex.legging import execute_legs, leg_market, leg_up_to
from core.complex.strategy import StrategyBook, cbook_tier
from core.events import LegFill, Mechanism
from core.ledger import Ledger, liquidity_of
from core.order import Order
from core.prices import BUY, MARKET_CENTS, SIDES, capped, is_market, reaches

SHORT_SALE_REASON: Final = "SHORT_SALE_RESTRICTED: the stock cannot be sold short at or below the bid (Regulation SHO)"

Pricing = tuple[int, list[int]]  # a net price, and its leg prices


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
        ledger.execute(order, contra.id, units, cents, takes, steps),
        ledger.execute(contra, order.id, units, cents, makes, steps),
    ]
    ours: list[LegFill] = []
    theirs: list[LegFill] = []
    for leg, leg_cents in zip(book.legs, prices, strict=True):
        for fills in (ours, theirs):
            fills.append((ledger.next_exec_id(), leg.symbol, units * leg.ratio, leg_cents))
        if leg.book is not None:
            printed = ledger.print_trade(leg.book, units * leg.ratio, leg_cents, "complex", elects=False)
            sides = [(order.id, ours[-1][0]), (contra.id, theirs[-1][0])]
            buy, sell = sides if order.side * leg.side == BUY else sides[::-1]
            (printed.buy_order_id, printed.buy_exec_id), (printed.sell_order_id, printed.sell_exec_id) = buy, sell
    reports[0].legs, reports[1].legs = ours, theirs


class Taker:
    """One order's pass through the interest opposite it."""

    def __init__(self, ledger: Ledger, book: StrategyBook, order: Order) -> None:
        self.ledger = ledger
        self.book = book
        self.order = order
        self.guests: list[Guest] = book.all_or_none_guests(-order.side)
        self.set_cents: dict[Order, int] = {}  # contras that trade at other than their own price
        self.entitlement: Entitlement | None = None
        self.barred: list[Order] = []  # would have traded but for the short-sale test

    def take(self) -> None:
        ledger, book, order = self.ledger, self.book, self.order
        levels = book.side(-order.side).ladder(order.limit_cents, self.guests)
        wheel = book.option_class.wheel
        if order.all_or_none:  # never legs (Rule 1080.07(f)(iii)(A)), so the leg markets hold still
            priced = [self._priced(level)[0] for level in levels]
            fills = fillable(priced, order.here, wheel, order.lot) == order.here
            levels = levels if fills else []
            # Looking is not trading: a contra is barred only by a level that the order goes on to reach.
            self.barred = [order] if order in self.barred and not fills else []
        for level in levels:
            if not order.all_or_none:
                self._leg_ahead_of(level)
            if not order.here:
                break
            tradable, pricings = self._priced(level)
            shares = allocate(tradable, order.here, self.entitlement, wheel, order.lot)
            for contra, units in shares.given.items():
                trade(ledger, book, order, contra, units, pricings[contra], "complex", shares.steps)
        if not order.all_or_none:
            leg_up_to(ledger, book, order, order.limit_cents)
        for barred in self.barred:
            if barred.live:
                ledger.cancel(barred, SHORT_SALE_REASON)

    def _leg_ahead_of(self, level: Level) -> None:
        """Better leg prices come first, and at the same price the public customers in the legs."""
        order, side = self.order, self.order.side
        prices = [side * self.set_cents.get(contra, level.cents) for contra in level.orders()]
        cents = capped(side, side * max(prices, default=side * level.cents), order.limit_cents)
        leg_up_to(self.ledger, self.book, order, cents - side)
        leg_up_to(self.ledger, self.book, order, cents, customers_only=True)

    def _priced(self, level: Level) -> tuple[Level, dict[Order, Pricing]]:
        """The part of a level for which there are leg prices."""
        tradable = Level(level.cents)
        pricings: dict[Order, Pricing] = {}
        known: dict[tuple[int, bool], Pricing | None] = {}
        for contra in level.orders():
            wanted, short = self.set_cents.get(contra, level.cents), sells_short(contra) or sells_short(self.order)
            if (wanted, short) not in known:
                known[wanted, short] = self._pricing(level.cents, wanted, short)
            pricing = known[wanted, short]
            if pricing is not None:
                pricings[contra] = pricing
                tradable.add(contra, cbook_tier(contra))
            elif short and self._pricing(level.cents, wanted, False) is not None:
                self.barred.append(contra if sells_short(contra) else self.order)
        return tradable, pricings

    def _pricing(self, contra_limit_cents: int, wanted_cents: int, short: bool) -> Pricing | None:
        """The wanted price or, if the leg markets have moved past it, the nearest that both limits allow."""
        side = self.order.side
        low, high = net_range(self.book)
        cents = capped(BUY, capped(-BUY, wanted_cents, low), high)
        # At the cPBBO itself spread priority may ask for one penny more.
        for price in (cents, cents + 1) if cents == low else (cents, cents - 1) if cents == high else (cents,):
            within_limits = reaches(side, self.order.limit_cents, price) and reaches(-side, contra_limit_cents, price)
            prices = leg_prices(self.book, price, short) if within_limits and not is_market(price) else None
            if prices is not None:
                return price, prices
        return None


def cancel_unless_it_rests(ledger: Ledger, order: Order) -> None:
    if order.immediate:
        ledger.cancel(order, "IOC_REMAINDER: no more could trade at once within the limit")
    elif order.terms.do_not_auction or order.terms.sweep:
        ledger.cancel(order, "DOES_NOT_REST: a Do Not Auction order or a sweep trades at once or not at all")
    elif order.terms.time_in_force == "opening":
        ledger.cancel(order, "OPENING_ONLY: an at-the-opening order does not rest after the opening")
    elif is_market(order.limit_cents):
        ledger.cancel(order, "NO_LIQUIDITY: a market order does not rest; use a limit order to wait for a price")


def review(ledger: Ledger, book: StrategyBook, responses: list[Order]) -> None:
    """Trade whatever the book and the leg markets now allow: complex interest with itself, then with the legs."""
    for order in _crossing(book):
        if order.here:
            Taker(ledger, book, order).take()
    for side in SIDES:
        guests = [(o.limit_cents, o, o.tier) for o in responses if o.side == side and not o.all_or_none]
        while (book.side(side).keys or guests) and _leg_best(ledger, book, side, guests):
            guests = [guest for guest in guests if guest[1].here]


def _crossing(book: StrategyBook) -> list[Order]:
    """Orders that reach one on the other side; the side with the newest first, so that the older sets the price."""
    best: dict[int, int] = {}
    for side in SIDES:
        own = book.side(side)
        best[side] = max([*own.keys[-1:], *(side * o.limit_cents for o in own.all_or_none)], default=-2 * MARKET_CENTS)
    if best[BUY] + best[-BUY] < 0:
        return []
    orders = [
        order
        for side in SIDES
        for level in book.side(side).ladder(-side * best[-side], book.all_or_none_guests(side))
        for order in level.orders()
    ]
    first_side = max(orders, key=lambda order: order.priority).side
    return sorted(orders, key=lambda order: order.side != first_side)


def _leg_best(ledger: Ledger, book: StrategyBook, side: int, guests: list[Guest]) -> bool:
    """Share what the legs offer among the best resting orders that can use it. Return whether any did."""
    market = leg_market(book, side)
    if market is None:
        return False
    for level in book.side(side).ladder(market.cents, guests):
        shares = allocate(level, market.units, None, book.option_class.wheel)
        for order, units in shares.given.items():
            execute_legs(ledger, book, order, units, market.cents)
        if shares.given:
            return True
    return False
