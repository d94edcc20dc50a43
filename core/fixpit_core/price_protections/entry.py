"""The checks on an order as it is entered, replaced or elected: limit state, market order spread and order price."""

from typing import Final

from fixpit_core.model.prices import BUY, SELL, capped, dollars, is_market, through
from fixpit_core.model.refusal import Refusal
from fixpit_core.price_protections import actions
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order
from fixpit_core.state.series_book import SeriesBook

REFUSALS: Final = ("ORDER_PRICE_PROTECTION", "MARKET_ORDER_SPREAD", "STRATEGY_PRICE_PROTECTION", "LIMIT_STATE")
_LOW_PRICE_CENTS: Final = 100


def check(ledger: Ledger, order: Order) -> None:
    book, protections = order.book, ledger.protections
    market = is_market(order.limit_cents)
    if market and book.option_class.limit_state:
        raise Refusal("LIMIT_STATE", f"{book.option_class.symbol}'s stock is in a limit state; send a limit order")
    if protections is None or not isinstance(book, SeriesBook) or book.state != "open" or order.terms.auction_id:
        return
    if market and protections.market_order_spread_cents is not None:
        _check_spread(book, protections.market_order_spread_cents)
    elif not market and protections.order_price:
        _check_limit(book, order)


def admits_elected(ledger: Ledger, order: Order) -> bool:
    """Cancel an elected stop that would be refused as a new order."""
    try:
        check(ledger, order)
    except Refusal as refusal:
        actions.cancel(ledger, order, str(refusal))
        return False
    return True


def _check_spread(book: SeriesBook, widest_cents: int) -> None:
    bid_cents, ask_cents = book.national_cents(BUY) or 0, book.national_cents(SELL)
    if ask_cents is None or ask_cents - bid_cents > widest_cents:
        market = "has no offer, so" if ask_cents is None else f"of {dollars(bid_cents)} to {dollars(ask_cents)}"
        raise Refusal(
            "MARKET_ORDER_SPREAD", f"the NBBO {market} is wider than {dollars(widest_cents)}; send a limit order"
        )


def _check_limit(book: SeriesBook, order: Order) -> None:
    """Measured from the better of the NBBO and the internal PBBO."""
    side = order.side
    cents, booked = book.national_cents(-side), book.side(-side).best()
    if booked is not None:
        cents = capped(side, booked.cents, cents)
    if cents is None:
        return
    percent = 100 if cents <= _LOW_PRICE_CENTS else 50
    furthest_cents = cents + side * (cents * percent // 100)
    if through(side, order.limit_cents, furthest_cents):
        best, further = ("offer", "higher") if side == BUY else ("bid", "lower")
        raise Refusal(
            "ORDER_PRICE_PROTECTION",
            f"{dollars(order.limit_cents)} is more than {percent}% through the best {best} of {dollars(cents)}; "
            f"price it no {further} than {dollars(furthest_cents)}",
        )
