"""Moving classes and series through the day's states: pre-open, open, halted, closed."""

from __future__ import annotations

from fixpit_core.complex import orders as complex_orders
from fixpit_core.day import halt, opening, schedule
from fixpit_core.exchange import returns
from fixpit_core.exchange.families import rules_for, settle, settle_together
from fixpit_core.model.refusal import Refusal
from fixpit_core.risk.review import review_risk
from fixpit_core.routing.away_markets import AwayMarkets
from fixpit_core.state.book import State
from fixpit_core.state.events import PhaseChanged, Report, StateChanged
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.listings import Listings
from fixpit_core.state.option_class import OptionClass
from fixpit_core.state.series_book import SeriesBook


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
        option_class.start_day(self.listings.calendar, self.listings.today, self.number, self.ledger.settings.seed)
        option_class.state, option_class.opened_ns = self.phase, self.ledger.now_ns

    def catch_up(self) -> None:
        """Make the changes of phase that are due, and set the timer for the next."""
        ledger, mode, calendar = self.ledger, self.ledger.settings.opening, self.listings.calendar
        while True:
            if mode == "schedule":
                ledger.close_ns = calendar.close_ns(self.listings.today)
            due_ns = schedule.next_change_ns(calendar, mode, self.listings.today, self.phase)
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
        settle(self.ledger, book)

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
                rules_for(ledger, book).paired(book.auction.kind).conclude(book.auction, "halt")
            for symbol in sorted(book.strategies):
                complex_orders.halt(ledger, book.strategies[symbol])
        wholly_away = self.markets.wholly_away(ledger)
        for book in books:
            halt.halt(ledger, book, wholly_away.get(book.symbol, []))
        settle_together(ledger, books)  # only now, or a strategy whose legs are yet to halt could start its COOP

    def _check_not_closed(self) -> None:
        if self.phase == "closed":
            raise Refusal("MARKET_CLOSED", "the trading day is over; start the next with /api/day/end")

    def _set_state(self, option_class: OptionClass, state: State) -> None:
        if option_class.state != state:
            option_class.state = state
            self.ledger.events.append(StateChanged(option_class.symbol, "", state))

    def _enter(self, phase: State) -> None:
        self.phase = phase
        orders = self.ledger.order_index.orders.values() if phase == "pre-open" else ()
        self.ledger.events.append(PhaseChanged(phase, [Report("restated", each, 0) for each in orders if each.live]))
        for option_class in self.listings.classes.values():
            if phase != "open":
                self._set_state(option_class, phase)
                for strategy in option_class.strategies.values():  # or what follows the close could still trade there
                    strategy.state, strategy.coop_due_ns = "pre-open", 0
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
            if self.ledger.executions:
                review_risk(self.ledger)
        settle_together(self.ledger, books)

    def _close(self) -> None:
        ledger, listings = self.ledger, self.listings
        ledger.close_ns = ledger.now_ns  # so that one auction's end starts no other
        for auction in list(ledger.auctions.values()):
            if auction.book is not None:
                rules_for(ledger, auction.book).conclude_auction()
        ledger.close_ns = None
        self._enter("closed")
        for route in self.markets.write_off_unanswered(ledger):
            order = ledger.order_index.orders.get(route.order_id)
            if order is not None and order.live:
                returns.take_back(ledger, order, route.quantity, route.market)

        listings.today = schedule.day_after(listings.calendar, ledger.settings.opening, listings.today, ledger.now_ns)
        self.number += 1
        for order in [order for order in ledger.order_index.orders.values() if order.live]:
            reason = schedule.expiry_reason(order, listings.today)
            if reason and order.pending_cancel is not None:  # the cancel came first, and is still owed its answer
                ledger.finish_cancel(order)
            elif reason:
                ledger.finish(order, "expired", reason)
            elif order.spread is None and order.terms.routing == "FIND" and not order.routable:
                place = order.place
                order.book.withdraw(order)
                order.adopt(order.terms)  # routable again at the next opening (Rule 1093(a)(iii)(B))
                order.place = place
                order.book.put_back(order)
        ledger.order_index.start_day()
        for firm in ledger.firms.values():
            firm.start_counting()
        for option_class in listings.classes.values():
            self._roll_over(option_class)
        listings.forget_expired_demands()

    def _roll_over(self, option_class: OptionClass) -> None:
        option_class.start_day(self.listings.calendar, self.listings.today, self.number, self.ledger.settings.seed)
        for strategy in option_class.strategies_in_order():
            self.ledger.touched[strategy] = None
            if strategy.is_empty():
                strategy.delist()
        for book in option_class.books_in_order():
            book.volume = 0
            if book.series.expiry < self.listings.today:
                self.listings.delist(book)
