"""Executing a complex order against the single-series books: all legs at once, or none (Rule 1080.07(f)(iii))."""

from __future__ import annotations

from itertools import chain

from fixpit_core.complex.leg_markets import LegMarkets, LegOffer
from fixpit_core.matching.allocation import allocate
from fixpit_core.model.prices import BUY, reaches
from fixpit_core.price_protections.strategy_price import stops_legging
from fixpit_core.state.events import LegFill, Liquidity
from fixpit_core.state.ledger import NO_STEPS, Ledger
from fixpit_core.state.order import CUSTOMER, Order
from fixpit_core.state.series_book import SeriesBook
from fixpit_core.state.strategy_book import StrategyBook


def lot_limit_cents(order: Order) -> int:
    """The limit for one lot. It is exact, where the order's price in its book has been rounded."""
    spread = order.spread
    if spread is None or spread.limit_cents is None:
        return order.limit_cents
    return spread.limit_cents if spread.scale > 0 else -spread.limit_cents


def leg_once(ledger: Ledger, book: StrategyBook, order: Order, lot_cents: int, customers_only: bool) -> bool:
    """Leg an order that may, at the best net price if that is within `lot_cents`. Return whether it did."""
    offer = LegMarkets(book).offer(order.side, order.lot)
    if offer is None or not reaches(order.side, lot_cents, offer.lot_cents):
        return False
    units = min(order.available, offer.customer_units if customers_only else offer.units)
    if units:
        execute_legs(ledger, book, order, units, offer.lot_cents)
    return units > 0


def first_to_leg(book: StrategyBook, side: int) -> tuple[Order, LegOffer] | None:
    """The best resting order that the legs could trade with now, and what they offer it."""
    own, markets = book.side(side), LegMarkets(book)
    best = markets.offer(side, 1) if own.keys else None
    for level in [] if best is None else own.reaching(best.lot_cents):
        offers = {lot: markets.offer(side, lot) for lot in level.lot_sizes()}
        # A limit is booked rounded away from the market, so its lot may have up to a penny a unit in hand.
        near = {
            lot: offer
            for lot, offer in offers.items()
            if offer is not None and reaches(side, level.cents * lot + side * (lot - 1), offer.lot_cents)
        }
        level.tidy()
        for order in chain(level.customers, level.market_makers, level.others) if near else ():
            if order.lot in near and reaches(side, lot_limit_cents(order), near[order.lot].lot_cents):
                return order, near[order.lot]
    return None


def leg_best(ledger: Ledger, book: StrategyBook, side: int) -> list[Order]:
    """Share the legs' best net price among the best resting orders that can use it, and return those."""
    found, best = first_to_leg(book, side), LegMarkets(book).offer(side, 1)
    if found is None or best is None or found[0].level is None:
        return []
    (first, offer), level = found, found[0].level
    contra_cents = book.side(-side).best_limit_cents()
    waiting = contra_cents is not None and reaches(side, best.lot_cents, contra_cents)
    # Complex interest at the same price ranks behind the legs' customers, but ahead of the rest of them.
    units = best.customer_units if waiting and best.customer_units else best.units
    if first.lot > units or offer.lot_cents != best.lot_cents * first.lot:
        execute_legs(ledger, book, first, first.lot, offer.lot_cents)
        return [first]
    if ledger.firms and first.tier == CUSTOMER:  # a risk limit may be reached before the next customer's turn
        given = {first: min(first.available, units - units % first.lot)}
    else:
        given = allocate(level, units, None, book.option_class.wheel).given
    for order, count in given.items():
        execute_legs(ledger, book, order, count, best.lot_cents * order.lot)
    return list(given)


def execute_legs(ledger: Ledger, book: StrategyBook, order: Order, units: int, lot_cents: int) -> None:
    if stops_legging(ledger, book, order, lot_cents):
        return
    ledger.note(order, "Rule 1080.07(f)(iii)", "legged into the single-series books")
    liquidity: Liquidity = "taker"
    if order.role == "cross" and book.auction is not None:
        liquidity = "pixl" if book.auction.kind == "PIXL" else "solicitation"
    report = ledger.execute(order, 0, units, lot_cents, liquidity, NO_STEPS)
    fills: list[LegFill] = []
    for leg, leg_book in zip(book.legs, book.option_books, strict=True):
        _take(ledger, leg_book, order, order.side * leg.side, units * leg.ratio, fills)
        ledger.unsettled[leg_book] = None
        leg_book.last_view = []  # a stop that this elects may make the series look just as it did before
    report.legs, report.mechanism = fills, "legging"


def _take(ledger: Ledger, book: SeriesBook, order: Order, side: int, quantity: int, fills: list[LegFill]) -> None:
    contra = book.side(-side)
    while quantity:
        level = contra.levels[contra.keys[-1]]
        shares = allocate(level, quantity, None, book.option_class.wheel)
        for resting, count in shares.given.items():
            exec_id = ledger.next_exec_id()
            fills.append(LegFill(exec_id, book.symbol, count, level.cents))
            report = ledger.execute(resting, order.id, count, level.cents, "maker", shares.steps)
            report.mechanism = "legging"
            trade = ledger.print_trade(book, count, level.cents, "legging")
            ours, theirs = (order.id, exec_id), (resting.id, report.exec_id)
            trade.buy_order_id, trade.buy_exec_id = ours if side == BUY else theirs
            trade.sell_order_id, trade.sell_exec_id = theirs if side == BUY else ours
        quantity = shares.left
