"""Filling one chosen order against the house, for a tester. No rule of priority, price or trading state applies."""

from typing import Final

from fixpit_core.complex import matching
from fixpit_core.complex.leg_markets import LegMarkets
from fixpit_core.complex.leg_prices import LegPricer, Pricing
from fixpit_core.model.prices import dollars, is_market, reaches
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.terms import Leg, Spread, Terms
from fixpit_core.orders import checks
from fixpit_core.state.ledger import NO_STEPS, Ledger
from fixpit_core.state.order import Order
from fixpit_core.state.series_book import SeriesBook
from fixpit_core.state.strategy_book import StrategyBook

HOUSE: Final = "house:"  # no CompID or firm has a colon
_TERMS: Final = Terms(capacity="firm", time_in_force="ioc")


def fill(ledger: Ledger, order: Order, quantity: int, cents: int | None) -> None:
    """The quantity and the price are as the order wrote its own. With no price, it trades at its limit."""
    book, units = order.book, quantity * order.lot
    _check_fillable(order, units)
    price = _price(order, cents)
    if isinstance(book, SeriesBook):
        checks.check_price(ledger, price)
        ledger.trade(book, _contra(ledger, order, units, price), order, units, price, "house", NO_STEPS)
    else:
        assert isinstance(book, StrategyBook)
        legs = LegPricer(LegMarkets(book), "anywhere", order.side).prices(price)
        if legs is None or any(leg > 100 * ledger.settings.max_price_cents for leg in legs):
            raise Refusal("NO_LEG_PRICES", "no leg prices add up to that net price; give another")
        contra = _contra(ledger, order, units, price)
        matching.trade(ledger, book, contra, order, units, Pricing(price, legs), "house", NO_STEPS)


def _check_fillable(order: Order, units: int) -> None:
    if not order.live:
        raise Refusal("TOO_LATE", f"the order is already {order.status}")
    if order.role in ("cross", "response"):
        raise Refusal("AUCTION_LOCKED", "a cross or a response trades only in its auction; move the clock on")
    if order.pending_cancel is not None:
        raise Refusal("CANCEL_PENDING", "the order is already withdrawn; its report waits for the routed quantity")
    here = order.available // order.lot
    if not 0 < units <= order.available:
        raise Refusal("BAD_QUANTITY", f"the order has {here} open here, so {units // order.lot} cannot be filled")
    if order.all_or_none and units < order.available:
        raise Refusal("BAD_QUANTITY", f"the order is all-or-none, so fill all {here}")


def _price(order: Order, cents: int | None) -> int:
    """In its book's terms."""
    if cents is None:
        if is_market(order.own_limit_cents):
            raise Refusal("BAD_PRICE", "a market order has no limit to fill at; give a price")
        return order.own_limit_cents
    price, rest = divmod(order.side * order.written_side * cents * order.book.ticks_per_cent, order.lot)
    if rest:
        raise Refusal("BAD_PRICE", f"{dollars(cents)} does not divide by {order.lot}, as the legs' ratios do")
    if not reaches(order.side, order.own_limit_cents, price):
        raise Refusal("BAD_PRICE", f"{dollars(cents)} is worse than the order's limit")
    return price


def _contra(ledger: Ledger, order: Order, units: int, price: int) -> Order:
    """The house has an order of its own, so that the trade has two sides like any other."""
    owner, name = ledger.order_index.owner(HOUSE, HOUSE), f"#{ledger.last_exec_id + 1}"
    contra, spread = Order(owner, name, order.book, -order.side, units, price, _TERMS), order.spread
    if spread is not None:
        legs = tuple(Leg(leg.symbol, leg.side, leg.ratio, leg.stock) for leg in spread.legs)
        contra.lot = order.lot
        contra.spread = Spread(legs, spread.scale, order.side * order.written_side * order.per_lot(price))
    ledger.accept(contra)
    ledger.note(order, "", f"filled against the house, as order {contra.id}: a tester chose it, and no rule did")
    return contra
