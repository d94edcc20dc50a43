"""Executing a complex order against the single-series books: all legs at once, or none (Rule 1080.07(f)(iii))."""

from __future__ import annotations

from core.allocation import allocate
from core.complex.strategy import StrategyBook
from core.events import LegFill
from core.ledger import NO_STEPS, Ledger
from core.order import Order
from core.prices import BUY, reaches, through
from core.series_book import SeriesBook


class LegMarket:
    """What the legs offer a buyer or a seller of a strategy at their best net price."""

    __slots__ = ("cents", "customer_units", "units")

    def __init__(self, cents: int, units: int, customer_units: int) -> None:
        self.cents = cents
        self.units = units
        self.customer_units = customer_units  # enough to satisfy every public customer at the legs' best prices


def leg_market(book: StrategyBook, side: int) -> LegMarket | None:
    if book.has_stock:  # Rule 1080.07(a)(i): a stock-option order trades only with its like
        return None
    net_cents, customer_units = 0, 0
    units: list[int] = []
    for leg, leg_book in zip(book.legs, book.option_books, strict=True):
        if leg_book.state != "open":
            return None
        contra = leg_book.side(-side * leg.side)
        needed = leg.ratio
        for key in reversed(contra.keys):
            level = contra.levels[key]
            if contra.away_cents is not None and through(contra.side, contra.away_cents, level.cents):
                return None
            if needed == leg.ratio:
                units.append(max(1, level.size // leg.ratio))  # one unit may have to reach past the best price
                customer_units = max(customer_units, -(-sum(order.here for order in level.customers) // leg.ratio))
            net_cents += leg.side * level.cents * min(needed, level.size)
            needed -= min(needed, level.size)
            if not needed:
                break
        if needed:
            return None
    return LegMarket(net_cents, min(units), min(customer_units, *units))


def leg_up_to(ledger: Ledger, book: StrategyBook, order: Order, cents: int, customers_only: bool = False) -> None:
    """Leg at net prices as far as `cents`. The caller has checked that this order may leg."""
    while order.here:
        market = leg_market(book, order.side)
        if market is None or not reaches(order.side, cents, market.cents):
            return
        units = market.units
        if customers_only:
            units = min(units, market.customer_units + -market.customer_units % order.lot)
        units = min(order.here, units - units % order.lot)
        if not units:
            return
        execute_legs(ledger, book, order, units, market.cents)


def execute_legs(ledger: Ledger, book: StrategyBook, order: Order, units: int, cents: int) -> None:
    ledger.note(order, "Rule 1080.07(f)(iii)", "legged into the single-series books")
    report = ledger.execute(order, 0, units, cents, "solicitation" if order.role == "cross" else "taker", NO_STEPS)
    fills: list[LegFill] = []
    for leg, leg_book in zip(book.legs, book.option_books, strict=True):
        _take(ledger, leg_book, order, order.side * leg.side, units * leg.ratio, fills)
        ledger.unsettled[leg_book] = None
    report.legs = fills


def _take(ledger: Ledger, book: SeriesBook, order: Order, side: int, quantity: int, fills: list[LegFill]) -> None:
    contra = book.side(-side)
    while quantity:
        level = contra.levels[contra.keys[-1]]
        shares = allocate(level, quantity, None, book.option_class.wheel)
        for resting, count in shares.given.items():
            exec_id = ledger.next_exec_id()
            fills.append((exec_id, book.symbol, count, level.cents))
            report = ledger.execute(resting, order.id, count, level.cents, "maker", shares.steps)
            trade = ledger.print_trade(book, count, level.cents, "legging")
            ours, theirs = (order.id, exec_id), (resting.id, report.exec_id)
            trade.buy_order_id, trade.buy_exec_id = ours if side == BUY else theirs
            trade.sell_order_id, trade.sell_exec_id = theirs if side == BUY else ours
        quantity = shares.left
