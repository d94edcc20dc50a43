"""The exchange's commands. Each either raises a Refusal and changes nothing, or runs to its end and leaves events.

But a protection's refusal is noted for `fixpit explain`, and the order that breaks a rate limit trips the kill switch.
"""

from __future__ import annotations

from typing import Literal, cast

from fixpit_core.day import opening, schedule
from fixpit_core.exchange import cancel_replace, house, returns
from fixpit_core.exchange.families import rules_for, settle, settle_others, settle_together
from fixpit_core.exchange.phases import TradingDay
from fixpit_core.model.calendar import Calendar
from fixpit_core.model.prices import BUY, SELL, dollars
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.risk import FirmSettings
from fixpit_core.model.series import Series
from fixpit_core.model.settings import AwayMarket, ClassSettings, Settings
from fixpit_core.orders import arrival, checks, corrections, quotes
from fixpit_core.price_protections import entry, trade_range
from fixpit_core.risk import kill_switch, quote_risk
from fixpit_core.risk.review import review_risk
from fixpit_core.routing import route_timer
from fixpit_core.routing.away_markets import AwayMarkets
from fixpit_core.state.book import Book
from fixpit_core.state.events import Event, Trade
from fixpit_core.state.firm import Firm
from fixpit_core.state.ledger import Ledger
from fixpit_core.state.listings import Listings
from fixpit_core.state.option_class import OptionClass
from fixpit_core.state.order import Order, Owner
from fixpit_core.state.records import Rejection, TimerKind
from fixpit_core.state.series_book import SeriesBook

CrossKind = Literal["solicitation", "qcc", "pixl"]


class Exchange:
    def __init__(self, settings: Settings, now_ns: int) -> None:
        self.settings = settings
        self.ledger = Ledger(settings, now_ns, review_risk)
        self.order_index = self.ledger.order_index
        calendar = Calendar(settings.holidays)
        self.listings = Listings(settings, calendar, schedule.first_day(calendar, settings.opening, now_ns))
        self.markets = AwayMarkets(settings.away_markets)
        self.day = TradingDay(self.ledger, self.listings, self.markets)
        for class_settings in settings.classes:
            self.list_class(class_settings)
        self.day.catch_up()
        self.take_events()

    def take_events(self) -> list[Event]:
        events = self.ledger.events
        self.ledger.events = []
        return events

    # Time

    def advance(self, now_ns: int) -> None:
        """Move time on, firing each timer that falls due at its own moment. Time never runs backwards."""
        ledger = self.ledger
        while due := ledger.timers.pop_next_due(max(now_ns, ledger.now_ns)):
            ledger.now_ns = max(due[0].due_ns, ledger.now_ns)
            due = route_timer.in_turn(ledger, due)
            if ledger.now_ns == self.day.due_ns:  # an away market's answer comes first, or the close writes it off
                due.sort(key=lambda timer: timer.kind != "away-answer")
            paused = trade_range.ending_together(ledger, due)
            for timer in due:
                if timer.kind != "trade-range":
                    self._fire(timer.due_ns, timer.kind, timer.subject)
                elif orders := paused.get(timer.number):
                    arrival.end_pauses(ledger, cast(SeriesBook, orders[0].book), orders, timer.due_ns)
                    settle(ledger, orders[0].book, orders[0].firm)
        ledger.now_ns = max(now_ns, ledger.now_ns)

    def _fire(self, due_ns: int, kind: TimerKind, subject: str) -> None:
        ledger = self.ledger
        if kind == "route":
            order = route_timer.timed_order(ledger, due_ns, subject)
            if order is not None:
                route_timer.end_timer(ledger, self.markets, cast(SeriesBook, order.book), order)
                settle(ledger, order.book, order.firm)
        elif kind == "away-answer":
            returns.away_answered(ledger, self.markets, self.markets.routes[int(subject)])
            settle_others(ledger)
        elif kind == "auction":
            auction = ledger.auctions.get(subject)
            if auction is not None and auction.book is not None:
                rules_for(ledger, auction.book).conclude_auction()
        elif kind == "opening":
            book = self.listings.books.get(subject)
            if book is not None and book.opening_due_ns == due_ns:
                opening.end_timer(ledger, self.markets, book)
                settle(ledger, book)
        elif kind == "coop-delay":
            root, symbol = subject.split()
            strategy = self.listings.classes[root].strategies.get(symbol)
            if strategy is not None:
                if strategy.coop_due_ns == due_ns:
                    strategy.coop_due_ns = 0
                settle(ledger, strategy)
        else:
            self.day.catch_up()

    # Members' commands

    def submit(self, order: Order) -> None:
        rules = rules_for(self.ledger, order.book)
        self._check_room(order)
        if self.ledger.firms:
            self._check_firm([order])
        rules.check(order, self.listings.today)
        rules.protect(order)
        self.ledger.accept(order)
        if self.ledger.firms:
            kill_switch.count_entered(self.ledger, [order])
        rules.place(order)
        rules.settle(order.firm)

    def reject(self, owner: Owner, cl_ord_id: str, text: str) -> Rejection:
        """Note that an order was refused, which uses up its ClOrdID."""
        ledger = self.ledger
        ledger.last_order_id += 1
        self.order_index.add_rejected(owner, cl_ord_id, ledger.last_order_id)
        ledger.rejections.append(Rejection(ledger.last_order_id, ledger.now_ns, owner.name, cl_ord_id, text))
        return ledger.rejections[-1]

    def cancel(self, owner: Owner, orig_cl_ord_id: str, cl_ord_id: str) -> None:
        order = cancel_replace.find_live(self.ledger, owner, orig_cl_ord_id, cl_ord_id)
        cancel_replace.cancel(self.ledger, order, cl_ord_id)
        settle(self.ledger, order.book, order.firm)

    def replace(self, orig_cl_ord_id: str, wanted: Order) -> None:
        if self.ledger.firms:
            for firm in kill_switch.firms_of(self.ledger, wanted):
                kill_switch.check_not_killed(firm)
        order = cancel_replace.find_live(self.ledger, wanted.owner, orig_cl_ord_id, wanted.cl_ord_id)
        try:
            cancel_replace.replace(self.ledger, order, wanted, self.listings.today)
        except Refusal as refusal:
            if refusal.code in entry.REFUSALS:
                self.ledger.note(order, "", f"replace {wanted.cl_ord_id} was refused: {refusal}")
            raise
        settle(self.ledger, order.book, order.firm)

    def cross(self, kind: CrossKind, sides: list[Order]) -> None:
        """The first side is the agency or originating order; the price is the second side's limit."""
        self._check_sides(sides)
        if self.ledger.firms:
            self._check_firm(sides)
        first, contras, cents = sides[0], sides[1:], sides[1].limit_cents
        rules = rules_for(self.ledger, first.book)
        if kind == "qcc":
            rules.qualified_contingent_cross(first, contras, cents)
        else:
            rules.paired("PIXL" if kind == "pixl" else "SOLICITATION").start(first, contras, cents)
        if self.ledger.firms:
            kill_switch.count_entered(self.ledger, sides)
        rules.settle(first.firm)

    def quote(
        self,
        owner: Owner,
        quote_id: str,
        book: SeriesBook,
        bid_cents: int,
        bid_size: int,
        ask_cents: int,
        ask_size: int,
        reentering: bool = False,
    ) -> None:
        firm = self.ledger.firms.get(owner.firm) if self.ledger.firms else None
        if firm is not None and (bid_size or ask_size or reentering):
            try:
                kill_switch.check_not_killed(firm)
                quote_risk.check_may_quote(firm, book.option_class.symbol, reentering)
            except Refusal as refusal:
                self._reject_quote(owner, quote_id, str(refusal))
                raise
        quotes.enter(self.ledger, book, owner, quote_id, bid_cents, bid_size, ask_cents, ask_size)
        if firm is not None and reentering:
            firm.purged.pop(book.option_class.symbol, None)
        settle(self.ledger, book, owner.firm)

    def _reject_quote(self, owner: Owner, quote_id: str, text: str) -> None:
        """Once for a mass quote, not once for each entry. Its QuoteID may be used again."""
        ledger = self.ledger
        last = ledger.rejections[-1] if ledger.rejections else None
        if last is None or (last.owner, last.cl_ord_id, last.text) != (owner.name, quote_id, text):
            ledger.last_order_id += 1
            ledger.rejections.append(Rejection(ledger.last_order_id, ledger.now_ns, owner.name, quote_id, text))

    def cancel_quotes(self, firm: str, books: list[SeriesBook]) -> None:
        quoted = [book for book in books if firm in book.quotes]
        for book in quoted:
            quotes.withdraw(self.ledger, book, firm, "cancelled by its market maker")
        settle_together(self.ledger, quoted, firm)

    def cancel_all(self, orders: list[Order], reason: str) -> None:
        """Cancel these together, so that none trades because another has gone."""
        books: dict[Book, None] = {}
        for order in orders:
            if order.live and order.role != "cross":
                self.ledger.cancel(order, reason)
                books[order.book] = None
        settle_together(self.ledger, books)

    def reenter(self, name: str, root: str) -> None:
        """Let a firm quote again in a class from which it was purged or, with no root, in every such class."""
        if root:
            self.listings.option_class(root)
        firm = self.ledger.firms.get(name)
        if firm is not None:
            kill_switch.check_not_killed(firm)
            quote_risk.check_may_quote(firm, root, True)
            firm.purged = {each: why for each, why in firm.purged.items() if root not in ("", each)}

    def kill(self, name: str, cause: str, why: str) -> None:
        kill_switch.trip(self.ledger, name, cause, why)
        settle_others(self.ledger)

    def _check_firm(self, orders: list[Order]) -> None:
        try:
            kill_switch.check_may_enter(self.ledger, orders)
        finally:
            settle_others(self.ledger)

    def _check_room(self, order: Order) -> None:
        owner = order.owner
        self.order_index.check_unused(owner, order.cl_ord_id)
        if len(owner.live) >= self.settings.max_open_orders:
            raise Refusal("TOO_MANY_ORDERS", f"{owner.name} has {len(owner.live)} open; cancel some or raise the limit")

    def _check_sides(self, sides: list[Order]) -> None:
        if len(sides) < 2 or any(contra.side == sides[0].side for contra in sides[1:]):
            raise Refusal("BAD_CROSS", "a cross is one order followed by its contras, all on the other side")
        if len({order.cl_ord_id for order in sides}) < len(sides):
            raise Refusal("DUPLICATE_ID", "each side of a cross needs its own ClOrdID")
        for order in sides:
            order.role = "cross"
            self._check_room(order)
            rules_for(self.ledger, order.book).check_cross_side(order)

    # The operator's commands

    def order(self, order_id: int) -> Order:
        order = self.order_index.orders.get(order_id)
        if order is None:
            raise Refusal("UNKNOWN_ORDER", f"there is no order {order_id}, or it finished too long ago to be kept")
        return order

    def operator_cancel(self, orders: list[Order]) -> None:
        """Rule 1091. Routed quantity is not waited for: a late fill goes to the error account."""
        ledger, reason = self.ledger, "OPERATOR_CANCEL: cancelled by the exchange (Rule 1091)"
        books = dict.fromkeys(order.book for order in orders)
        for order in orders:
            if order.live and order.role == "cross" and order.book.auction is not None:
                rules_for(ledger, order.book).paired(order.book.auction.kind).call_off(order.book.auction, reason)
            elif order.live:
                ledger.finish(
                    order, "cancelled", reason, order.pending_cancel.cl_ord_id if order.pending_cancel else ""
                )
        settle_together(ledger, books)

    def restore_firm(self, name: str) -> None:
        kill_switch.restore(self.ledger, name)

    def set_risk(self, settings: FirmSettings) -> None:
        """What has been counted is forgotten. A bar stays."""
        firm = self.ledger.firms.setdefault(settings.name, Firm(settings))
        firm.settings = settings
        firm.start_counting()

    def house_fill(self, order: Order, quantity: int, cents: int | None) -> None:
        house.fill(self.ledger, order, quantity, cents)
        settle(self.ledger, order.book)

    def correct_trade(self, trade_id: int, quantity: int | None, cents: int | None) -> Trade:
        return corrections.correct(self.ledger, self.listings, trade_id, quantity, cents)

    def set_away(
        self, book: SeriesBook, market: str, bid_cents: int | None, bid_size: int, ask_cents: int | None, ask_size: int
    ) -> None:
        rank = self.markets.rank(market)
        for cents, size in ((bid_cents, bid_size), (ask_cents, ask_size)):
            if cents is not None and size:
                checks.check_price(self.ledger, cents)
        book.set_away(BUY, market, rank, bid_cents, bid_size)
        book.set_away(SELL, market, rank, ask_cents, ask_size)
        if book.state == "open":
            route_timer.away_changed(self.ledger, book)
        settle(self.ledger, book)

    def set_away_behaviour(self, market: AwayMarket) -> None:
        self.markets.rank(market.id)
        self.markets.markets[market.id] = market

    def set_underlying(
        self, root: str, bid_cents: int | None, ask_cents: int | None, restricted: bool, limit_state: bool = False
    ) -> None:
        option_class = self.listings.option_class(root)
        for cents in (bid_cents, ask_cents):
            if cents is not None:
                checks.check_price(self.ledger, cents)
        if bid_cents is not None and ask_cents is not None and bid_cents > ask_cents:
            raise Refusal("CROSSED_QUOTE", f"the bid {dollars(bid_cents)} is above the ask {dollars(ask_cents)}")
        option_class.stock_bid_cents, option_class.stock_ask_cents = bid_cents, ask_cents
        option_class.short_sale_restricted, option_class.limit_state = restricted, limit_state
        for _, strategy in sorted(option_class.stock_watchers.items()):
            settle(self.ledger, strategy)

    def list_class(self, settings: ClassSettings) -> None:
        if settings.symbol in self.listings.classes:
            raise Refusal("ALREADY_LISTED", f"{settings.symbol} is already listed; add series to it instead")
        option_class = self.listings.classes[settings.symbol] = OptionClass(settings)
        self.day.prepare(option_class)

    def list_series(self, added: list[Series]) -> None:
        for series in added:
            self.listings.option_class(series.root)
            if series.expiry < self.listings.today:
                raise Refusal("SERIES_EXPIRED", f"{series.symbol} expired on {series.expiry}; choose a later expiry")
        for series in added:
            self.listings.classes[series.root].singles.add(series.symbol)

    def successor(self, now_ns: int) -> Exchange:
        """The exchange as at first start. Only the counters carry on, so that no id is ever given out twice."""
        fresh, ledger = Exchange(self.settings, now_ns), self.ledger
        fresh.ledger.last_order_id, fresh.ledger.last_exec_id = ledger.last_order_id, ledger.last_exec_id
        fresh.ledger.last_trade_id, fresh.ledger.last_notice_id = ledger.last_trade_id, ledger.last_notice_id
        return fresh
