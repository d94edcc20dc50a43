"""The Complex Order Live Auction (Rule 1080.07(e))."""

from __future__ import annotations

from typing import Final

from core import auction as auctions
from core.allocation import Entitlement
from core.auction import Auction
from core.complex.coop import finish_auction
from core.complex.matching import Taker
from core.complex.strategy import StrategyBook
from core.ledger import Ledger
from core.order import Order
from core.prices import capped, dollars, is_market, reaches, through

# (e)(i)(B)(1) and (e)(viii)(C)(1): those who seek liquidity, as against Firms and market makers.
_CUSTOMERS: Final = ("customer", "professional", "broker-dealer")


def why_ineligible(ledger: Ledger, book: StrategyBook, order: Order) -> str:
    """(e)(i): "" for an order that starts a COLA."""
    own_cents = book.cpbbo_cents(order.side)
    if order.terms.capacity not in _CUSTOMERS:
        return "Firms' and market makers' orders do not start one"
    if order.terms.do_not_auction:
        return "it is marked Do Not Auction"
    if own_cents is not None and not through(order.side, order.limit_cents, own_cents):
        return "it does not improve the cPBBO"
    if book.auction is not None:
        return "another auction is running in the strategy"
    return "it is too near the close" if ledger.near_close() else ""  # (f)(i)(F)


def start(ledger: Ledger, book: StrategyBook, order: Order) -> None:
    lasts_ms = ledger.settings.timers.cola_ms
    auction = auctions.start(ledger, "COLA", book, order.side, order.here, order.limit_cents, lasts_ms)
    auction.orders = [order]
    ledger.note(order, "Rule 1080.07(e)(i)", f"COLA-eligible: started auction {auction.id}")


def conclude(ledger: Ledger, book: StrategyBook, auction: Auction) -> None:
    """(e)(vi)-(viii): the COLA-eligible order trades to the fullest extent possible, and then the rest."""
    last_exec_id = ledger.last_exec_id
    for order in [order for order in auction.orders if order.here]:
        taker = Taker(ledger, book, order)
        taker.guests += auction.guests(-order.side)
        taker.entitlement = Entitlement(book.option_class.specialist, order.quantity)  # (e)(vi)(C)
        taker.set_cents = _prices_for_arrivals(ledger, book, auction, order)
        taker.take()
    finish_auction(ledger, book, auction, ledger.last_exec_id > last_exec_id)


def _prices_for_arrivals(ledger: Ledger, book: StrategyBook, auction: Auction, order: Order) -> dict[Order, int]:
    """(e)(viii)(C)(1) and (2): the price for each unmarked order that arrived opposite during the timer."""
    side = order.side
    contras = book.side(-side).orders()
    arrivals = [contra for contra in contras if contra.priority > auction.priority]
    best_cents = order.limit_cents
    for contra in [*auction.responses, *(contra for contra in contras if contra.priority <= auction.priority)]:
        if contra.side != side and not contra.all_or_none:
            best_cents = capped(side, best_cents, contra.limit_cents)
    far_cents = book.cpbbo_cents(-side)
    if is_market(best_cents) and far_cents is not None:
        best_cents = far_cents

    prices: dict[Order, int] = {}
    for arrival in arrivals:
        if reaches(side, best_cents, arrival.limit_cents):
            cents = _arrival_price(arrival, side, best_cents, book.cpbbo_cents(side))
            # A midpoint beyond the cPBBO must not put the legs ahead of an order that betters them.
            cents = capped(-side, capped(side, cents, far_cents), arrival.limit_cents)
            if not is_market(cents):
                prices[arrival] = cents
                text = f"arrived during auction {auction.id}, so is priced at {dollars(cents)} in the strategy's terms"
                ledger.note(arrival, "Rule 1080.07(e)(viii)(C)", text)
    return prices


def _arrival_price(arrival: Order, side: int, best_cents: int, near_cents: int | None) -> int:
    """`side` is the COLA-eligible order's, and `near_cents` the cPBBO on that side."""
    cents = arrival.limit_cents
    crosses = near_cents is not None and through(side, near_cents, cents)
    if near_cents is not None and crosses:
        cents = near_cents
    elif is_market(cents):
        return best_cents
    if arrival.terms.capacity not in _CUSTOMERS:
        return cents + side if crosses else cents
    # The midpoint, rounded to the benefit of the COLA-eligible order.
    return cents if is_market(best_cents) else side * (side * (cents + best_cents) // 2)
