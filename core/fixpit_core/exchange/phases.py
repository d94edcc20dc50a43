"""Moving classes and series through the day's states: pre-open, open, halted, closed."""

from __future__ import annotations

from core import day, halt, handling, opening
from core.away import AwayMarkets
from core.book import State
from core.calendar import CLOSING_BELL, moment_ns
from core.complex import orders as complex_orders
from core.events import PhaseChanged, StateChanged
from core.ledger import Ledger
from core.listings import Listings
from core.option_class import OptionClass
from core.refusal import Refusal
from core.series_book import SeriesBook
from core.solicitation import SeriesSolicitation


class TradingDay:
    def __init__(self, ledger: Ledger, listings: Listings, markets: AwayMarkets) -> None:
        self.ledger = ledger
        self.listings = listings
        self.markets = markets
        self.number = 1
        self.phase: State = "closed"
        self.due_ns = 0

    def prepare(self, option_class: OptionClass) -> None:
        """Bring a new class to where the day has got to."""
        option_class.start_day(self.listings.today, self.number, self.ledger.settings.seed)
        option_class.state, option_class.opened_ns = self.phase, self.ledger.now_ns

    def catch_up(self) -> None:
        """Make the changes of phase that are due, and set the timer for the next."""
        ledger, mode = self.ledger, self.ledger.settings.opening
        while True:
            if mode == "schedule":
                ledger.close_ns = moment_ns(self.listings.today, CLOSING_BELL)
            due_ns = day.next_change_ns(mode, self.listings.today, self.phase)
            if self.phase == "closed" and (mode != "schedule" or due_ns <= ledger.now_ns):
                self._enter("pre-open")
            elif self.phase == "pre-open" and (mode == "immediate" or (mode == "schedule" and due_ns <= ledger.now_ns)):
                self._enter("open")
            elif due_ns <= ledger.now_ns:
                self._close()
            else:
                break
        if due_ns != self.due_ns:
            self.due_ns = due_ns
            ledger.timers.set(due_ns, "day", "")

    def end(self) -> None:
        """End the day now, and start the next."""
        if self.phase != "closed":
            self._close()
        self._enter("pre-open")
        self.catch_up()

    def open_class(self, option_class: OptionClass) -> None:
        self._check_not_closed()
        self._open(option_class, option_class.books_in_order())

    def open_series(self, book: SeriesBook) -> None:
        self._check_not_closed()
        opening.begin(self.ledger, book)
        handling.settle(self.ledger, book)

    def halt_class(self, option_class: OptionClass) -> None:
        self._check_not_closed()
        self._set_state(option_class, "halted")
        self.halt_series(option_class.books_in_order())

    def halt_series(self, books: list[SeriesBook]) -> None:
        self._check_not_closed()
        ledger = self.ledger
        # Auctions end first, while the quotes that their leg prices refer to still stand (Rule 1081(ii)(C)).
        for book in books:
            if book.auction is not None:
                SeriesSolicitation(ledger, book).conclude(book.auction, "halt")
            for strategy in book.strategies:
                complex_orders.halt(ledger, strategy)
        for book in books:
            halt.halt(ledger, book)
            handling.settle(ledger, book)

    def _check_not_closed(self) -> None:
        if self.phase == "closed":
            raise Refusal("MARKET_CLOSED", "the trading day is over; start the next with /api/day/end")

    def _set_state(self, option_class: OptionClass, state: State) -> None:
        if option_class.state != state:
            option_class.state = state
            self.ledger.events.append(StateChanged(option_class.symbol, "", state))

    def _enter(self, phase: State) -> None:
        self.phase = phase
        self.ledger.events.append(PhaseChanged(phase))
        for option_class in self.listings.classes.values():
            if phase != "open":
                self._set_state(option_class, phase)
                for book in option_class.books_in_order():
                    halt.suspend(self.ledger, book, phase)
                    self.ledger.touched[book] = None
            elif option_class.state != "halted":
                self._open(option_class, [book for book in option_class.books_in_order() if book.state != "halted"])

    def _open(self, option_class: OptionClass, books: list[SeriesBook]) -> None:
        if option_class.state != "open":
            option_class.opened_ns = self.ledger.now_ns
        self._set_state(option_class, "open")
        for book in books:
            opening.begin(self.ledger, book)
        for book in books:
            handling.settle(self.ledger, book)

    def _close(self) -> None:
        ledger, listings = self.ledger, self.listings
        ledger.close_ns = ledger.now_ns  # so that one auction's end starts no other
        for auction in list(ledger.auctions.values()):
            if auction.book is not None:
                handling.conclude_auction(ledger, auction.book)
        ledger.close_ns = None
        self._enter("closed")
        for route in self.markets.write_off_unanswered(ledger):
            order = ledger.registry.orders.get(route.order_id)
            if order is not None and order.live:
                handling.take_back(ledger, order, route.quantity, route.market)

        listings.today = day.day_after(ledger.settings.opening, listings.today, ledger.now_ns)
        self.number += 1
        for order in [order for order in ledger.registry.orders.values() if order.live]:
            reason = day.expiry_reason(order, listings.today)
            if reason and order.pending_cancel is not None:  # the cancel came first, and is still owed its answer
                ledger.finish(order, "cancelled", order.pending_cancel[1], order.pending_cancel[0])
            elif reason:
                ledger.finish(order, "expired", reason)
            elif order.spread is None:
                order.adopt(order.terms)  # routable again at the next opening (Rule 1093(a)(iii)(B))
        ledger.registry.start_day()
        for option_class in listings.classes.values():
            self._roll_over(option_class)

    def _roll_over(self, option_class: OptionClass) -> None:
        option_class.start_day(self.listings.today, self.number, self.ledger.settings.seed)
        for strategy in option_class.strategies_in_order():
            strategy.state, strategy.coop_due_ns = "pre-open", 0
            self.ledger.touched[strategy] = None
            if not strategy.orders():
                strategy.delist()
        for book in option_class.books_in_order():
            book.volume = 0
            if book.series.expiry < self.listings.today:
                self.listings.delist(book)
