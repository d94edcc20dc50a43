"""From records to a live exchange, under settings that may have changed since they were saved."""

from sys import intern

from core import handling, routing
from core.auction import Auction
from core.book import Book
from core.complex.strategy import rebuild_strategy
from core.events import Trade
from core.exchange import Exchange
from core.order import ROT, Note, Order, by_priority
from core.refusal import Refusal
from core.series import parse_osi
from core.series_book import SeriesBook
from core.settings import Settings
from core.snapshot.records import AuctionRecord, ClassRecord, ExchangeRecord, OrderRecord, SeriesRecord
from core.wheel import OddLotWheel


def restore(record: ExchangeRecord, settings: Settings) -> Exchange:
    """Raises a Refusal that names a live order if the settings no longer have a place for it."""
    return _Restorer(record, settings).run()


class _Restorer:
    def __init__(self, record: ExchangeRecord, settings: Settings) -> None:
        self.record = record
        self.exchange = Exchange(settings, record.now_ns)
        self.books: dict[str, Book] = {}  # those that are still listed
        self.former_books: dict[str, Book] = {}
        self.lost_quotes: list[SeriesBook] = []

    def run(self) -> Exchange:
        record, exchange = self.record, self.exchange
        self._restore_ledger()
        exchange.listings.today, day = record.today, exchange.day
        day.number, day.phase, day.due_ns = record.day_number, record.phase, record.day_due_ns
        for option_class in exchange.listings.classes.values():
            option_class.expiries &= {
                e for e in option_class.expiries if e.isoformat() in option_class.settings.expiries
            }
            day.prepare(option_class)
        for class_record in record.classes:
            self._restore_class(class_record)
        exchange.ledger.timers.heap = sorted(
            timer
            for timer in record.timers
            if timer[2] != "coop-delay" or timer[3].split()[0] in exchange.listings.classes
        )
        self._restore_orders()
        for book in self.lost_quotes:
            if book.state == "open":
                routing.away_changed(exchange.ledger, book)
            handling.settle(exchange.ledger, book)
        day.catch_up()
        return exchange

    def _restore_ledger(self) -> None:
        record, ledger, markets = self.record, self.exchange.ledger, self.exchange.markets
        ledger.last_order_id, ledger.last_exec_id = record.last_order_id, record.last_exec_id
        ledger.last_trade_id, ledger.last_notice_id = record.last_trade_id, record.last_notice_id
        ledger.last_priority, markets.last_route_id = record.last_priority, record.last_route_id
        ledger.timers.count = record.timer_count
        ledger.conduct = record.conduct
        ledger.rejections.extend(record.rejections)
        for fields in record.trades:
            trade = Trade(*fields[:6])
            trade.buy_order_id, trade.buy_exec_id, trade.sell_order_id, trade.sell_exec_id = fields[6:]
            ledger.trades.append(trade)
        markets.markets.update({market.id: market for market in record.changed_markets if market.id in markets.ranks})
        markets.routes = {route.id: route for route in record.routes}
        markets.error_account = record.error_account

    def _restore_class(self, record: ClassRecord) -> None:
        listings = self.exchange.listings
        if record.added is not None and record.symbol not in listings.classes:
            self.exchange.list_class(record.added)
        option_class = listings.classes.get(record.symbol)
        if option_class is None:
            return
        option_class.state, option_class.opened_ns = record.state, record.opened_ns
        option_class.expiries.update(record.relative_expiries)
        option_class.singles.update(record.added_series)
        if record.wheel == option_class.wheel.firms:
            option_class.wheel = OddLotWheel(record.wheel, record.wheel_position)
        option_class.stock_bid_cents, option_class.stock_ask_cents, option_class.short_sale_restricted = record.stock
        for series_record in record.series:
            if option_class.lists(parse_osi(series_record.symbol)):
                self._restore_series(series_record)
        for symbol, state, coop_due_ns in record.strategies:
            try:
                strategy = rebuild_strategy(symbol, listings.book)
            except Refusal:
                continue  # a leg is no longer listed
            strategy.state, strategy.coop_due_ns = state, coop_due_ns
            strategy.enlist()
            self.books[symbol] = strategy

    def _restore_series(self, record: SeriesRecord) -> None:
        book = self.exchange.listings.book(record.symbol)
        self.books[book.symbol] = book
        book.state, book.opened_ns, book.opening_wait = record.state, record.opened_ns, record.opening_wait
        book.opening_due_ns, book.opening_notices = record.opening_due_ns, record.opening_notices
        book.last_cents, book.volume = record.last_cents, record.volume
        book.low_cents, book.high_cents = record.traded_range_cents
        ranks = self.exchange.markets.ranks
        for side, market, cents, size in record.away:
            if market in ranks:
                book.set_away(side, market, ranks[market], cents, size)
            else:
                self.lost_quotes.append(book)

    def _restore_orders(self) -> None:
        record, registry = self.record, self.exchange.registry
        for owner_record in record.owners:
            registry.owner(owner_record.name, owner_record.firm, owner_record.floor_broker)
        orders = registry.orders
        live: list[Order] = []
        outcomes: dict[int, str] = {}  # of the orders whose class has gone
        for order_record in record.orders:
            order = self._order(order_record)
            if order is None:
                outcomes[order_record.id] = _outcome(order_record)
            else:
                orders[order.id] = order
                if order.live:
                    order.owner.live[order] = None
                    live.append(order)
        registry.finished.extend(orders[order_id] for order_id in record.finished if order_id in orders)
        for saved in record.owners:
            owner = registry.owners[saved.name]
            for cl_ord_id, found in saved.ids.items():
                owner.ids[cl_ord_id] = found if isinstance(found, str) else orders.get(found) or outcomes[found]
            owner.earlier_ids = {name: orders[found] for name, found in saved.earlier_ids.items() if found in orders}
        for auction_record in record.auctions:
            self._restore_auction(auction_record)
        for order in sorted(live, key=by_priority):
            _put_back(order)

    def _order(self, record: OrderRecord) -> Order | None:
        live = record.status in ("new", "partial")
        book = self.books.get(record.symbol) or (None if live else self._former_book(record))
        if book is None:
            if live:
                raise _orphan(record, f"{record.symbol} is no longer listed")
            return None
        owner, terms = self.exchange.registry.owners[record.owner], self.record.terms[record.terms]
        order = Order(owner, record.cl_ord_id, book, record.side, record.quantity, record.limit_cents, terms)
        if live and order.tier == ROT and record.role != "cross" and order.firm not in book.option_class.rots:
            raise _orphan(record, f"{order.firm} is no longer a market maker in {book.option_class.symbol}")
        order.id, order.former_ids, order.stop_cents = record.id, record.former_ids, record.stop_cents
        order.role, order.spread, order.status, order.place = record.role, record.spread, record.status, record.place
        order.lot = 1 if record.spread is None else abs(record.spread.scale)
        order.filled, order.value_cents, order.here = record.filled, record.value_cents, record.here
        order.entered_ns, order.priority, order.routable = record.entered_ns, record.priority, record.routable
        order.booked_cents, order.shown_cents = record.booked_cents, record.shown_cents
        order.route_due_ns, order.pending_cancel = record.route_due_ns, record.pending_cancel
        order.story = [self._note(note) for note in record.story]
        return order

    def _note(self, note: Note) -> Note:
        if note[1] == "traded":
            return (note[0], "traded", *note[2:-1], self.record.allocations[note[-1]])
        return (note[0], intern(note[1]), *note[2:])

    def _former_book(self, record: OrderRecord) -> Book | None:
        """A book for a finished order to belong to, though its series has expired or its strategy is forgotten."""
        symbol = record.symbol
        if symbol not in self.former_books:
            try:
                book = self._detached(symbol) if record.spread is None else rebuild_strategy(symbol, self._detached)
            except Refusal:
                return None  # the whole class has gone
            self.former_books[symbol] = book
        return self.former_books[symbol]

    def _detached(self, symbol: str) -> SeriesBook:
        series = parse_osi(symbol)
        return SeriesBook(series, self.exchange.listings.option_class(series.root))

    def _restore_auction(self, record: AuctionRecord) -> None:
        auction = Auction(record.id, record.kind, record.symbol, record.started_ns, record.ends_ns)
        auction.side, auction.quantity, auction.cents = record.side, record.quantity, record.cents
        auction.priority, auction.outcome = record.priority, record.outcome
        self.exchange.ledger.auctions[auction.id] = auction
        book, orders = self.books.get(record.symbol), self.exchange.registry.orders
        if not auction.outcome and book is not None:
            auction.book, book.auction = book, auction
            auction.orders = [orders[order_id] for order_id in record.order_ids if order_id in orders]
        elif not auction.outcome:
            auction.outcome = "cancelled"


def _outcome(record: OrderRecord) -> str:
    scale = 1 if record.spread is None else record.spread.scale
    value_cents = record.value_cents if scale > 0 else -record.value_cents
    return f"{record.id} {record.status} {record.quantity // abs(scale)} {record.filled // abs(scale)} {value_cents}"


def _put_back(order: Order) -> None:
    book = order.book
    if order.place in ("book", "hidden"):
        book.side(order.side).add(order, order.booked_cents, order.shown_cents)
    elif order.place == "auction" and book.auction is not None:
        book.auction.responses[order] = None
    if isinstance(book, SeriesBook):
        if order.place == "stop":
            book.add_stop(order)
        if order.role == "quote":
            book.quotes.setdefault(order.firm, []).append(order)


def _orphan(record: OrderRecord, cause: str) -> Refusal:
    return Refusal("ORPHANED_ORDER", f"{record.owner}'s {record.role} {record.cl_ord_id} is still open, but {cause}")
