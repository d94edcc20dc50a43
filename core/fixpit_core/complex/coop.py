"""The Complex Order Opening Process (Rule 1080.07(d)), whose one-price execution also ends a COLA."""

from __future__ import annotations

from typing import Final

from core import auction as auctions
from core.auction import Auction
from core.calendar import NS_PER_MS
from core.complex import matching
from core.complex.leg_prices import leg_prices, net_range
from core.complex.strategy import StrategyBook, cbook_tier
from core.ledger import Ledger
from core.order import Order
from core.prices import BUY, SELL, dollars, reaches
from core.uncross import Uncross

_PRICES_TRIED: Final = 200


def await_opening(ledger: Ledger, book: StrategyBook) -> None:
    """(d)(ii): start a COOP once every leg has been open for the delay, if nothing else has opened the strategy."""
    if book.state == "open" or book.auction is not None:
        return
    if any(leg.state != "open" for leg in book.option_books):
        book.coop_due_ns = 0
        return
    due_ns = max(leg.opened_ns for leg in book.option_books) + ledger.settings.timers.coop_delay_ms * NS_PER_MS
    if due_ns > ledger.now_ns:
        if due_ns != book.coop_due_ns:
            book.coop_due_ns = due_ns
            ledger.timers.set(due_ns, "coop-delay", f"{book.option_class.symbol} {book.symbol}")
    elif not ledger.near_close():
        _start(ledger, book)


def _start(ledger: Ledger, book: StrategyBook) -> None:
    book.state, book.coop_due_ns = "pre-open", 0
    interest = _interest(book, [])
    cents = _price(book, interest)
    imbalance = 0 if cents is None else interest.size(BUY, cents) - interest.size(SELL, cents)
    side = SELL if imbalance < 0 else BUY
    auctions.start(ledger, "COOP", book, side, abs(imbalance), cents or 0, ledger.settings.timers.coop_ms)


def conclude(ledger: Ledger, book: StrategyBook, auction: Auction) -> None:
    """(d)(ii)(C): the strategy opens whether or not anything trades."""
    book.state = "open"
    finish_auction(ledger, book, auction, False)


def finish_auction(ledger: Ledger, book: StrategyBook, auction: Auction, traded: bool) -> None:
    """(d)(ii)(C)(2): what crosses trades at one price, what is left may leg, and what cannot rest is cancelled."""
    last_exec_id = ledger.last_exec_id
    _trade_at_one_price(ledger, book, auction)
    matching.review(ledger, book, list(auction.responses))
    auctions.end(ledger, auction, "traded" if traded or ledger.last_exec_id > last_exec_id else "no-trade")
    for order in book.orders():
        matching.cancel_unless_it_rests(ledger, order)


def _interest(book: StrategyBook, responses: list[Order]) -> Uncross:
    guests = [(order.limit_cents, order, cbook_tier(order)) for order in responses]
    return Uncross(book, guests + book.all_or_none_guests(BUY) + book.all_or_none_guests(SELL))


def _price(book: StrategyBook, interest: Uncross) -> int | None:
    low, high = net_range(book)
    if low is not None and leg_prices(book, low) is None:  # a customer is at the cPBBO
        low += 1
    if high is not None and leg_prices(book, high) is None:
        high -= 1
    prices = interest.best_prices(low, high)
    if not prices:
        return None
    low, high = prices[0], prices[-1]
    middle = interest.nearest_as_good(_wanted_cents(interest, low, high), prices)
    nearby = range(max(low, middle - _PRICES_TRIED), min(high, middle + _PRICES_TRIED) + 1)
    for cents in sorted(nearby, key=lambda cents: abs(cents - middle)):
        if leg_prices(book, cents) is not None:
            return cents
    return None


def _wanted_cents(interest: Uncross, low_cents: int, high_cents: int) -> int:
    """(d)(ii)(C)(2): the midpoint of the best prices, rounded down when the offers are larger and otherwise up."""
    for side, cents in ((BUY, high_cents), (SELL, low_cents)):
        if interest.size(side, cents + side) > interest.volume(cents)[0]:
            return cents  # the larger side is priced beyond the cPBBO, so go as far its way as the cPBBO allows
    offers_larger = interest.size(SELL, high_cents) > interest.size(BUY, low_cents)
    return (low_cents + high_cents + (0 if offers_larger else 1)) // 2


def _trade_at_one_price(ledger: Ledger, book: StrategyBook, auction: Auction) -> None:
    interest = _interest(book, list(auction.responses))
    cents = _price(book, interest)
    if cents is None:
        return
    plain, short = leg_prices(book, cents), leg_prices(book, cents, short_sale=True)
    if short is None:
        orders = [*book.orders(), *auction.responses]
        barred = [o for o in orders if matching.sells_short(o) and reaches(o.side, o.limit_cents, cents)]
        for order in barred:
            ledger.cancel(order, matching.SHORT_SALE_REASON)
        if barred:
            _trade_at_one_price(ledger, book, auction)
            return
    for buyer, seller, units, steps in interest.pairings(cents):
        prices = short if matching.sells_short(buyer) or matching.sells_short(seller) else plain
        if prices is not None:
            text = f"the strategy's crossing interest traded at {dollars(cents)}, the price that trades the most"
            for order in (buyer, seller):
                ledger.note(order, "Rule 1080.07(d)(ii)(C)(2)", text)
            taker, maker = (seller, buyer) if buyer.role == "response" else (buyer, seller)
            matching.trade(ledger, book, taker, maker, units, (cents, prices), "opening", steps)
