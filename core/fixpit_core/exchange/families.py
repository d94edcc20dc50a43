"""Which rules govern a book: a series' or a strategy's. `rules_for` is the one place that chooses."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

from fixpit_core.complex import orders as complex_orders
from fixpit_core.crosses import auction as auctions
from fixpit_core.crosses import qcc
from fixpit_core.crosses.paired import PairedAuction
from fixpit_core.exchange.follow_up import follow_up_series, paired_in_series
from fixpit_core.model.prices import is_market
from fixpit_core.model.refusal import Refusal
from fixpit_core.orders import arrival, checks, stops
from fixpit_core.price_protections import entry
from fixpit_core.risk.review import review_risk
from fixpit_core.state.auction import Auction, AuctionKind
from fixpit_core.state.book import Book
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.order import Order
from fixpit_core.state.series_book import SeriesBook
from fixpit_core.state.strategy_book import StrategyBook


def rules_for(ledger: Ledger, book: Book) -> Rules:
    if isinstance(book, SeriesBook):
        return SeriesRules(ledger, book)
    assert isinstance(book, StrategyBook)
    return StrategyRules(ledger, book)


def settle(ledger: Ledger, book: Book, firm: str = "") -> None:
    rules_for(ledger, book).settle(firm)


def settle_together(ledger: Ledger, books: Iterable[Book], firm: str = "") -> None:
    """Follow up books that all changed before any was looked at."""
    ledger.unsettled.update(dict.fromkeys(books))
    settle_others(ledger, firm)


def settle_others(ledger: Ledger, firm: str = "") -> None:
    """Follow up the books that were changed from elsewhere: by legging, a purge or a kill switch."""
    while ledger.unsettled or ledger.executions:
        for book in list(ledger.unsettled):  # a copy, as finding the first of a dict costs all that were deleted
            if ledger.executions:
                review_risk(ledger)
            del ledger.unsettled[book]
            rules_for(ledger, book)._follow_up(firm)
        if ledger.executions:
            review_risk(ledger)


class Rules:
    """What every order goes through. The methods that raise are each family's own."""

    ledger: Ledger
    book: Book

    def check(self, order: Order, today: date, elected: bool = False, replaced: Order | None = None) -> None:
        """Refuse an order, or the new terms of one, that breaks a rule."""
        checks.check_not_closed(self.book)
        self._check_order(order, elected)
        checks.check_terms(order, today)
        if order.terms.auction_id:
            auction = auctions.answered_by(order)
            if auction.paired:
                if order.terms.sweep:
                    raise Refusal("SWEEP_NOT_ALLOWED", "a sweep answers a COOP or a COLA; send a plain response")
                self.paired(auction.kind).check_response(auction, order, replaced)
            order.role = "response"

    def protect(self, order: Order, elected: bool = False) -> None:
        """Refuse an order that a price protection bars. A stop meets them when it is elected."""
        guarded = self.ledger.protections is not None or self.book.option_class.limit_state
        if guarded and (elected or not order.stop_cents):
            entry.check(self.ledger, order)

    def check_cross_side(self, order: Order) -> None:
        """A cross has its own rules on increments, capacities and contingencies, so few of an order's checks apply."""
        checks.check_not_closed(self.book)
        if is_market(order.limit_cents) or order.stop_cents:
            raise Refusal("BAD_CROSS", "a cross must be made of limit orders")
        self._check_cross_side(order)

    def place(self, order: Order, elected: bool = False) -> None:
        """Send an accepted order where it belongs."""
        if order.role == "response" and self.book.auction is not None:
            auctions.hold_response(self.ledger, self.book.auction, order)
        else:
            self._arrive(order, elected)

    def settle(self, firm: str = "") -> None:
        """Follow up a change in the book, caused by `firm` if by anyone, until nothing more follows from it."""
        ledger = self.ledger
        if ledger.executions:
            review_risk(ledger)
        self._follow_up(firm)
        if ledger.unsettled or ledger.executions:
            settle_others(ledger, firm)

    def conclude_auction(self) -> None:
        """End the book's auction as its timer would."""
        if self.book.auction is not None:
            self._conclude(self.book.auction)
        self.settle()

    def paired(self, kind: AuctionKind) -> PairedAuction:
        raise NotImplementedError

    def qualified_contingent_cross(self, originating: Order, contras: list[Order], cents: int) -> None:
        raise NotImplementedError

    def resume(self, order: Order) -> None:
        """Bring back an order that is out of its book, but is not arriving anew."""
        raise NotImplementedError

    def _check_order(self, order: Order, elected: bool) -> None:
        raise NotImplementedError

    def _check_cross_side(self, order: Order) -> None:
        raise NotImplementedError

    def _arrive(self, order: Order, elected: bool) -> None:
        raise NotImplementedError

    def _follow_up(self, firm: str) -> None:
        raise NotImplementedError

    def _conclude(self, auction: Auction) -> None:
        raise NotImplementedError


class SeriesRules(Rules):
    def __init__(self, ledger: Ledger, book: SeriesBook) -> None:
        self.ledger = ledger
        self.book = self.series = book

    def paired(self, kind: AuctionKind) -> PairedAuction:
        return paired_in_series(self.ledger, self.series, kind)

    def qualified_contingent_cross(self, originating: Order, contras: list[Order], cents: int) -> None:
        qcc.cross(self.ledger, self.series, originating, contras, cents)

    def resume(self, order: Order) -> None:
        arrival.resume(self.ledger, self.series, order)

    def _check_order(self, order: Order, elected: bool) -> None:
        checks.check_single(self.ledger, order)
        if order.stop_cents and not elected:
            stops.check_not_electable(self.series, order)

    def _check_cross_side(self, order: Order) -> None:
        checks.check_quantity(self.ledger, order.quantity)
        checks.check_price(self.ledger, order.limit_cents)

    def _arrive(self, order: Order, elected: bool) -> None:
        if order.stop_cents and not elected:
            stops.hold(self.ledger, self.series, order)
        else:
            arrival.arrive(self.ledger, self.series, order)

    def _follow_up(self, firm: str) -> None:
        book = self.series
        self.ledger.touched[book] = None
        if book.opening_wait or book.auction or book.stop_count or book.watchers or book.has_all_or_none():
            follow_up_series(self.ledger, book, firm)

    def _conclude(self, auction: Auction) -> None:
        self.paired(auction.kind).conclude(auction, "timer")


class StrategyRules(Rules):
    def __init__(self, ledger: Ledger, book: StrategyBook) -> None:
        self.ledger = ledger
        self.book = self.strategy = book

    def place(self, order: Order, elected: bool = False) -> None:
        complex_orders.screen(self.ledger, self.strategy, order)
        if order.live:
            super().place(order)

    def paired(self, kind: AuctionKind) -> PairedAuction:
        return complex_orders.paired(self.ledger, self.strategy, kind)

    def qualified_contingent_cross(self, originating: Order, contras: list[Order], cents: int) -> None:
        raise Refusal("BAD_CROSS", "a QCC is in one series; cross a strategy in a solicitation or a PIXL")

    def resume(self, order: Order) -> None:
        self.place(order)

    def _check_order(self, order: Order, elected: bool) -> None:
        complex_orders.check(self.ledger, self.strategy, order)

    def _check_cross_side(self, order: Order) -> None:
        complex_orders.check(self.ledger, self.strategy, order)

    def _arrive(self, order: Order, elected: bool) -> None:
        complex_orders.arrive(self.ledger, self.strategy, order)

    def _follow_up(self, firm: str) -> None:
        book = self.strategy
        self.ledger.touched[book] = None
        if book.symbol in book.option_class.strategies:
            complex_orders.review(self.ledger, book, firm)

    def _conclude(self, auction: Auction) -> None:
        complex_orders.conclude_auction(self.ledger, self.strategy, auction)
