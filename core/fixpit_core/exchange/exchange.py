"""The exchange's commands. Each either raises a Refusal and changes nothing, or runs to its end and leaves events."""

from __future__ import annotations

from typing import Literal

from core import amend, corrections, day, entry, handling, opening, qcc, quotes, routing
from core.away import AwayMarkets
from core.book import Book
from core.events import Event, Trade
from core.ledger import Ledger
from core.listings import Listings
from core.option_class import OptionClass
from core.order import Order, Owner
from core.prices import BUY, SELL, dollars
from core.refusal import Refusal
from core.series import Series
from core.series_book import SeriesBook
from core.settings import AwayMarket, ClassSettings, Settings
from core.timers import TimerKind
from core.trading_day import TradingDay

CrossKind = Literal["solicitation", "qcc"]


class Exchange:
    def __init__(self, settings: Settings, now_ns: int) -> None:
        self.settings = settings
        self.ledger = Ledger(settings, now_ns)
        self.registry = self.ledger.registry
        self.listings = Listings(day.first_day(settings.opening, now_ns))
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
        while ledger.timers.heap:
            timer = ledger.timers.pop_due(max(now_ns, ledger.now_ns))
            if timer is None:
                break
            due_ns, _, kind, subject = timer
            ledger.now_ns = max(due_ns, ledger.now_ns)
            self._fire(due_ns, kind, subject)
        ledger.now_ns = max(now_ns, ledger.now_ns)

    def _fire(self, due_ns: int, kind: TimerKind, subject: str) -> None:
        ledger = self.ledger
        if kind == "route":
            order = routing.timed_order(ledger, due_ns, subject)
            if order is not None and isinstance(order.book, SeriesBook):
                routing.end_timer(ledger, self.markets, order.book, order)
                handling.settle(ledger, order.book, order.firm)
        elif kind == "away-answer":
            handling.away_answered(ledger, self.markets, self.markets.routes[int(subject)])
        elif kind == "auction":
            auction = ledger.auctions.get(subject)
            if auction is not None and auction.book is not None:
                handling.conclude_auction(ledger, auction.book)
        elif kind == "opening":
            book = self.listings.books.get(subject)
            if book is not None and book.opening_due_ns == due_ns:
                opening.end_timer(ledger, self.markets, book)
                handling.settle(ledger, book)
        elif kind == "coop-delay":
            root, symbol = subject.split()
            strategy = self.listings.classes[root].strategies.get(symbol)
            if strategy is not None:
                handling.settle(ledger, strategy)
        else:
            self.day.catch_up()

    # Members' commands

    def submit(self, order: Order) -> None:
        ledger = self.ledger
        self._check_room(order)
        handling.check(ledger, order, self.listings.today)
        ledger.accept(order)
        handling.place(ledger, order)
        handling.settle(ledger, order.book, order.firm)

    def reject(self, owner: Owner, cl_ord_id: str, text: str) -> int:
        """Note that an order was refused, which uses up its ClOrdID. Return the order id that it is known by."""
        ledger = self.ledger
        ledger.last_order_id += 1
        self.registry.add_rejected(owner, cl_ord_id, ledger.last_order_id)
        ledger.rejections.append((ledger.last_order_id, ledger.now_ns, owner.name, cl_ord_id, text))
        return ledger.last_order_id

    def cancel(self, owner: Owner, orig_cl_ord_id: str, cl_ord_id: str) -> None:
        order = amend.find_live(self.ledger, owner, orig_cl_ord_id, cl_ord_id)
        amend.cancel(self.ledger, order, cl_ord_id)
        handling.settle(self.ledger, order.book, order.firm)

    def replace(self, orig_cl_ord_id: str, wanted: Order) -> None:
        order = amend.find_live(self.ledger, wanted.owner, orig_cl_ord_id, wanted.cl_ord_id)
        amend.replace(self.ledger, order, wanted, self.listings.today)
        handling.settle(self.ledger, order.book, order.firm)

    def cross(self, kind: CrossKind, sides: list[Order]) -> None:
        """The first side is the agency or originating order; the price is the second side's limit."""
        self._check_sides(sides)
        first, contras, book, cents = sides[0], sides[1:], sides[0].book, sides[1].limit_cents
        if kind == "solicitation":
            handling.solicitation_in(self.ledger, book).start(first, contras, cents)
        elif isinstance(book, SeriesBook):
            qcc.cross(self.ledger, book, first, contras, cents)
        else:
            raise Refusal("BAD_CROSS", "a QCC is in one series; a strategy can only be solicited")
        handling.settle(self.ledger, book, first.firm)

    def quote(
        self,
        owner: Owner,
        quote_id: str,
        book: SeriesBook,
        bid_cents: int,
        bid_size: int,
        ask_cents: int,
        ask_size: int,
    ) -> None:
        quotes.enter(self.ledger, book, owner, quote_id, bid_cents, bid_size, ask_cents, ask_size)
        handling.settle(self.ledger, book, owner.firm)

    def cancel_quotes(self, firm: str, books: list[SeriesBook]) -> None:
        quoted = [book for book in books if firm in book.quotes]
        for book in quoted:
            quotes.withdraw(self.ledger, book, firm, "cancelled by its market maker")
        for book in quoted:
            handling.settle(self.ledger, book, firm)

    def cancel_all(self, orders: list[Order], reason: str) -> None:
        """Cancel these together, so that none trades because another has gone."""
        books: dict[Book, None] = {}
        for order in orders:
            if order.live and order.role != "cross":
                self.ledger.cancel(order, reason)
                books[order.book] = None
        for book in books:
            handling.settle(self.ledger, book)

    def _check_room(self, order: Order) -> None:
        owner = order.owner
        self.registry.check_unused(owner, order.cl_ord_id)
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
            handling.check_cross_side(self.ledger, order)

    # The operator's commands

    def operator_cancel(self, orders: list[Order]) -> None:
        """Rule 1091. Routed quantity is not waited for: a late fill goes to the error account."""
        ledger, reason = self.ledger, "OPERATOR_CANCEL: cancelled by the exchange (Rule 1091)"
        books = dict.fromkeys(order.book for order in orders)
        for order in orders:
            if order.live and order.role == "cross" and order.book.auction is not None:
                handling.solicitation_in(ledger, order.book).call_off(order.book.auction, reason)
            elif order.live:
                ledger.finish(order, "cancelled", reason, order.pending_cancel[0] if order.pending_cancel else "")
        for book in books:
            handling.settle(ledger, book)

    def correct_trade(self, trade_id: int, quantity: int | None, cents: int | None) -> Trade:
        return corrections.correct(self.ledger, trade_id, quantity, cents)

    def set_away(
        self, book: SeriesBook, market: str, bid_cents: int | None, bid_size: int, ask_cents: int | None, ask_size: int
    ) -> None:
        rank = self.markets.rank(market)
        for cents, size in ((bid_cents, bid_size), (ask_cents, ask_size)):
            if cents is not None and size:
                entry.check_price(self.settings, cents)
        book.set_away(BUY, market, rank, bid_cents, bid_size)
        book.set_away(SELL, market, rank, ask_cents, ask_size)
        if book.state == "open":
            routing.away_changed(self.ledger, book)
        handling.settle(self.ledger, book)

    def set_away_behaviour(self, market: AwayMarket) -> None:
        self.markets.rank(market.id)
        self.markets.markets[market.id] = market

    def set_underlying(self, root: str, bid_cents: int | None, ask_cents: int | None, restricted: bool) -> None:
        option_class = self.listings.option_class(root)
        for cents in (bid_cents, ask_cents):
            if cents is not None:
                entry.check_price(self.settings, cents)
        if bid_cents is not None and ask_cents is not None and bid_cents > ask_cents:
            raise Refusal("CROSSED_QUOTE", f"the bid {dollars(bid_cents)} is above the ask {dollars(ask_cents)}")
        option_class.stock_bid_cents, option_class.stock_ask_cents = bid_cents, ask_cents
        option_class.short_sale_restricted = restricted
        for strategy in option_class.strategies_in_order():
            if strategy.has_stock:
                handling.settle(self.ledger, strategy)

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
