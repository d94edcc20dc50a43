"""The Complex Order Live Auction (Rule 1080.07(e))."""

from __future__ import annotations

from typing import Final

from fixpit_core.complex.coop import finish_auction
from fixpit_core.complex.matching import StrategyMatcher
from fixpit_core.crosses import auction as auctions
from fixpit_core.matching.allocation import Entitlement
from fixpit_core.model.prices import SIDES, capped, is_market, reaches, through
from fixpit_core.state.auction import Auction
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order
from fixpit_core.state.strategy_book import StrategyBook

# (e)(i)(B)(1) and (e)(viii)(C)(1): those who seek liquidity, as against Firms and market makers.
_CUSTOMERS: Final = ("customer", "professional", "broker-dealer")


def why_ineligible(ledger: Ledger, book: StrategyBook, order: Order) -> str:
    """(e)(i): "" for an order that starts a COLA."""
    own_cents = book.cpbbo_cents(order.side, order.penny)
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
    auction = auctions.start(ledger, "COLA", book, order.side, order.available, order.limit_cents, lasts_ms)
    auction.orders = [order]
    ledger.note(order, "Rule 1080.07(e)(i)", f"COLA-eligible: started auction {auction.id}")


def conclude(ledger: Ledger, book: StrategyBook, auction: Auction) -> None:
    """(e)(vi)-(viii): the COLA-eligible order trades to the fullest extent possible, and then the rest."""
    last_exec_id = ledger.last_exec_id
    # One that a replace has given a new time is now like any other that came during the auction.
    for order in [order for order in auction.orders if order.available and order.priority <= auction.priority]:
        matcher = StrategyMatcher(ledger, book, True)
        matcher.entitlement = Entitlement(book.option_class.specialist, order.quantity, every_price=True)  # (e)(vi)(C)
        best_cents, prices = _prices_for_arrivals(ledger, book, auction, order)
        demoted = [each for each in prices if _loses_its_rank(book, each, prices[each], best_cents)]
        for each in demoted:
            _seat(book, each, prices.pop(each))
        matcher.set_prices(prices)
        for side in SIDES:  # its own too, which an all-or-none contra may not pass over
            auctions.seat_responses(book, auction, side)
        matcher.take(order)
        for each in demoted:
            if each.available:
                _seat(book, each, each.limit_cents)
    finish_auction(ledger, book, auction, ledger.last_exec_id > last_exec_id)


def _loses_its_rank(book: StrategyBook, arrival: Order, cents: int, best_cents: int) -> bool:
    """An arrival ranks by its limit, unless the cPBBO prices it no better than the best that was there without it.

    All-or-none orders must see every limit, since they never trade through one.
    """
    side, near_cents = -arrival.side, book.cpbbo_cents(-arrival.side, arrival.penny)
    if cents == arrival.limit_cents or near_cents is None or book.has_all_or_none():
        return False
    return reaches(side, cents, best_cents) and reaches(side, cents, near_cents)  # nothing trades beyond the cPBBO


def _seat(book: StrategyBook, order: Order, cents: int) -> None:
    book.side(order.side).remove(order)
    book.side(order.side).add(order, cents, cents)


def _prices_for_arrivals(
    ledger: Ledger, book: StrategyBook, auction: Auction, order: Order
) -> tuple[int, dict[Order, int]]:
    """(e)(viii)(C)(1) and (2): the best price, and from it one for each unmarked order that arrived opposite."""
    side, contra = order.side, book.side(-order.side)
    arrivals = [
        each for each in contra.hidden.fitting(order.limit_cents, order.available) if each.priority > auction.priority
    ]
    best_cents = order.limit_cents
    for response in auction.responses:
        if response.side != side and not response.all_or_none:
            best_cents = capped(side, best_cents, response.limit_cents)
    for level in contra.reaching(best_cents):
        newer = level.newer_than(auction.priority)
        arrivals += newer
        if sum(each.available for each in newer) < level.size:
            best_cents = capped(side, best_cents, level.cents)
            break
    far_cents = book.cpbbo_cents(-side, order.penny)
    if is_market(best_cents) and far_cents is not None:
        best_cents = far_cents

    prices: dict[Order, int] = {}
    for arrival in arrivals:
        if reaches(side, best_cents, arrival.limit_cents):
            cents = _arrival_price(arrival, side, best_cents, book.cpbbo_cents(side, arrival.penny))
            # A midpoint beyond the cPBBO must not put the legs ahead of an order that betters them.
            cents = capped(-side, capped(side, cents, far_cents), arrival.limit_cents)
            if not is_market(cents):
                prices[arrival] = cents
                price = book.dollars(cents)
                text = f"arrived during auction {auction.id}, so is priced at {price} in the strategy's terms"
                ledger.note(arrival, "Rule 1080.07(e)(viii)(C)", text)
    return best_cents, prices


def _arrival_price(arrival: Order, side: int, best_cents: int, near_cents: int | None) -> int:
    """`side` is the COLA-eligible order's, and `near_cents` the cPBBO on that side."""
    cents = arrival.limit_cents
    crosses = near_cents is not None and through(side, near_cents, cents)
    if near_cents is not None and crosses:
        cents = near_cents
    elif is_market(cents):
        return best_cents
    if arrival.terms.capacity not in _CUSTOMERS:
        return cents + side * arrival.penny if crosses else cents
    # The midpoint, rounded to the benefit of the COLA-eligible order.
    return cents if is_market(best_cents) else side * (side * (cents + best_cents) // 2)
