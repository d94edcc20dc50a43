"""The Complex Order Opening Process (Rule 1080.07(d)), whose one-price execution also ends a COLA."""

from __future__ import annotations

from math import gcd

from fixpit_core.complex import matching
from fixpit_core.complex.leg_markets import LegMarkets
from fixpit_core.complex.leg_prices import LegPricer, Pricing, between, common_penny
from fixpit_core.complex.leg_search import Range
from fixpit_core.complex.legging import first_to_leg
from fixpit_core.complex.matching import sells_short
from fixpit_core.crosses import auction as auctions
from fixpit_core.matching.uncross import Uncross
from fixpit_core.model.calendar import NS_PER_MS
from fixpit_core.model.prices import BUY, MARKET_CENTS, SELL, SIDES
from fixpit_core.state.auction import Auction
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order, penny_in_ticks
from fixpit_core.state.records import OpeningNotice
from fixpit_core.state.strategy_book import StrategyBook


def await_opening(ledger: Ledger, book: StrategyBook) -> None:
    """(d)(ii): start a COOP once every leg has been open for the delay, if nothing else has opened the strategy."""
    if book.state == "open" or book.auction is not None:
        return
    if any(leg.state != "open" for leg in book.option_books):
        book.coop_due_ns = 0
        return
    due_ns = max(leg.opened_ns for leg in book.option_books) + ledger.settings.timers.coop_delay_ms * NS_PER_MS
    if due_ns > ledger.now_ns or 0 < due_ns == book.coop_due_ns:  # only its own timer ends a wait, so in its turn
        if due_ns != book.coop_due_ns:
            book.coop_due_ns = due_ns
            ledger.timers.set(due_ns, "coop-delay", f"{book.option_class.symbol} {book.symbol}")
    elif ledger.near_close():  # (f)(i)(F): there is no time for an auction, but what is marketable still trades
        book.state, book.coop_due_ns = "open", 0
        _cross(ledger, book)
        cancel_what_cannot_rest(ledger, book)
    else:
        book.state, book.coop_due_ns = "pre-open", 0
        side, imbalance, cents = _indication(book)
        auctions.start(ledger, "COOP", book, side, imbalance, cents, ledger.settings.timers.coop_ms)


def conclude(ledger: Ledger, book: StrategyBook, auction: Auction) -> None:
    """(d)(ii)(C): the strategy opens whether or not anything trades."""
    book.state = "open"
    finish_auction(ledger, book, auction, False)


def finish_auction(ledger: Ledger, book: StrategyBook, auction: Auction, traded: bool) -> None:
    """(d)(ii)(C)(2): what crosses trades at one price, what is left may leg, and what cannot rest is cancelled."""
    last_trade_id = ledger.last_trade_id
    for side in SIDES:
        auctions.seat_responses(book, auction, side)
    _cross(ledger, book)
    auctions.end(ledger, auction, "traded" if traded or ledger.last_trade_id > last_trade_id else "no-trade")
    cancel_what_cannot_rest(ledger, book)


def cancel_what_cannot_rest(ledger: Ledger, book: StrategyBook) -> None:
    for order in list(book.transients):
        matching.cancel_unless_it_rests(ledger, order)


def _indication(book: StrategyBook) -> OpeningNotice:
    """(d)(ii)(A)(1): the price and imbalance, or zero, zero and buy if nothing can trade."""
    opening = _Opening(book)
    if opening.cents is not None:
        executable = opening.interest.at(opening.cents).executable
        imbalance = executable[BUY] - executable[SELL]
        return OpeningNotice(SELL if imbalance < 0 else BUY, abs(imbalance), opening.cents)
    for side in SIDES:
        found = first_to_leg(book, side)
        if found is not None:
            cents = side * (side * found[1].lot_cents // found[0].lot)
            return OpeningNotice(side, book.side(side).size_reaching(cents), cents)
    return OpeningNotice(BUY, 0, 0)


def _cross(ledger: Ledger, book: StrategyBook) -> None:
    opening = _Opening(book)
    for order in opening.barred:
        ledger.cancel(order, matching.SHORT_SALE_REASON)
    cents = opening.cents
    if cents is not None:
        text = f"the strategy's crossing interest traded at {book.dollars(cents)}, the price that trades the most"
        for buyer, seller, units, steps in opening.interest.pairings(cents, "", book.option_class.wheel):
            legs = opening.pricer.prices(cents, sells_short(buyer) or sells_short(seller))
            assert legs is not None  # `_Opening` has left out whoever has none
            for order in (buyer, seller):
                ledger.note(order, "Rule 1080.07(d)(ii)(C)(2)", text)
            taker, maker = (seller, buyer) if buyer.role == "response" else (buyer, seller)
            matching.trade(ledger, book, taker, maker, units, Pricing(cents, legs), "opening", steps)
    matching.review(ledger, book)


class _Opening:
    """The one price for a strategy's crossing interest, and who takes part."""

    def __init__(self, book: StrategyBook) -> None:
        self.book = book
        self.pricer = LegPricer(LegMarkets(book))
        self.barred: list[Order] = []  # would trade but for the short-sale test
        left_out: set[Order] = set()
        while True:
            self.interest = Uncross(book, left_out)
            self.cents = self._price(False)
            if self.cents is None or self.pricer.prices(self.cents, True) is not None:
                return
            pairings = self.interest.would_trade(self.cents)
            shorts = [(a, b) for p in pairings for a, b in ((p.buyer, p.seller), (p.seller, p.buyer)) if sells_short(a)]
            if not shorts:
                return
            lawful_cents = self._price(True)
            if (
                lawful_cents is not None
                and self.interest.at(lawful_cents).volume >= self.interest.at(self.cents).volume
            ):
                self.cents = lawful_cents
                return
            left_out.update(short for short, _ in shorts)  # one that has a lawful price meets its contra afterwards
            lawful = {short for short, contra in shorts if self._is_lawful(short, contra)}
            self.barred += [short for short in dict(shorts) if short not in lawful]

    def _is_lawful(self, short: Order, contra: Order) -> bool:
        limits, step = between(short, contra.limit_cents), common_penny(short, contra.lot)
        return self.pricer.nearest(short.side, contra.limit_cents, limits, step, True) is not None

    def _price(self, short_sale: bool) -> int | None:
        """(d)(ii)(C)(2): the midpoint of the best prices or, if it has no leg prices, the nearest that does as well."""
        interest, pricer = self.interest, self.pricer
        if not interest.lots:
            return None
        step = penny_in_ticks(self.book.ticks_per_cent, gcd(*interest.lots))
        everywhere = Range(-MARKET_CENTS, MARKET_CENTS)
        low, high = (pricer.nearest(BUY, end, everywhere, step, short_sale) for end in everywhere)
        prices = interest.best_prices(None if low is None else low.net_cents, None if high is None else high.net_cents)
        if not prices:
            return None
        offers_larger = interest.size(SELL, prices[-1]) > interest.size(BUY, prices[0])
        middle = (prices[0] + prices[-1] + (0 if offers_larger else 2 * step - 1)) // (2 * step) * step
        wanted = interest.price_among(prices, middle)
        found = [
            pricer.nearest(BUY, wanted, limits, step, short_sale)
            for limits in (Range(-MARKET_CENTS, wanted), Range(wanted, MARKET_CENTS))
        ]
        nearest = [each.net_cents for each in found if each is not None and interest.at(each.net_cents).volume]
        return max(nearest, key=lambda cents: (interest.at(cents).score, -abs(cents - wanted)), default=None)
