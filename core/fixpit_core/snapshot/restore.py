"""From records to a live exchange, under settings that may have changed since they were saved."""

from collections.abc import Iterator
from typing import Any, cast

from fixpit_core.complex.strategy import legs_of, limit_in_ticks, rebuild_strategy
from fixpit_core.exchange.exchange import Exchange
from fixpit_core.exchange.families import settle
from fixpit_core.model.prices import is_market
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.series import parse_osi
from fixpit_core.model.settings import Settings
from fixpit_core.model.terms import Spread
from fixpit_core.routing import route_timer
from fixpit_core.snapshot.firms import restore_firms
from fixpit_core.snapshot.parts import Parts
from fixpit_core.snapshot.records import (
    AuctionRecord,
    ClassRecord,
    ExchangeRecord,
    OrderRecord,
    OwnerRecord,
    SeriesRecord,
)
from fixpit_core.state.auction import Auction
from fixpit_core.state.book import Book
from fixpit_core.state.events import Trade
from fixpit_core.state.notes import NOTES, Note, Priced, Traded
from fixpit_core.state.odd_lot_wheel import OddLotWheel
from fixpit_core.state.order import ROT, Order, Owner, by_priority
from fixpit_core.state.series_book import SeriesBook
from fixpit_core.state.strategy_book import STOCK_TICKS_PER_CENT

_VALUES_SHARED = 8192


def restore(record: ExchangeRecord | Parts, settings: Settings) -> Exchange:
    """Raises a Refusal that names a live order if the settings no longer have a place for it."""
    parts = record if isinstance(record, Parts) else Parts(record, iter(record.orders), iter(record.owners))
    return _Restorer(parts, settings).run()


class _Ids:
    """An owner's ClOrdIDs while its orders are restored. Its own table holds their ids until they come."""

    def __init__(self, owner: Owner, record: OwnerRecord) -> None:
        self._owner = owner
        self._table = cast(dict[str, Any], owner.ids)
        self._table.update(record.ids)
        owner.refused_ids = dict(record.refused_ids)
        owner.positions = dict(record.positions or {})
        self._lacks_positions = record.positions is None
        self._earlier = record.earlier_ids
        self._awaited = [name for name, found in record.ids.items() if isinstance(found, int)]
        self._awaited.sort(key=self._table.__getitem__, reverse=True)

    def link(self, order: Order) -> None:
        """The order and the table share one copy of its ClOrdID, as they did."""
        if self._lacks_positions:
            order.move_position(order.filled)
        while self._awaited and self._table[self._awaited[-1]] == order.id:
            name = self._awaited.pop()
            self._table[name] = order
            if name == order.cl_ord_id:
                order.cl_ord_id = name

    def finish(self, orders: dict[int, Order], outcomes: dict[int, str]) -> None:
        for name in self._awaited:
            self._table[name] = orders.get(self._table[name]) or outcomes[self._table[name]]
        self._owner.earlier_ids = {name: orders[found] for name, found in self._earlier.items() if found in orders}


class _Restorer:
    def __init__(self, parts: Parts, settings: Settings) -> None:
        self.record = record = parts.outline
        self.parts = parts
        self.values: dict[Any, Any] = {}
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
        for series in map(parse_osi, record.demanded):
            if series.root in exchange.listings.classes:
                exchange.listings.add_demanded(series)
        exchange.ledger.timers.heap = sorted(
            timer
            for timer in record.timers
            if timer.kind != "coop-delay" or timer.subject.split()[0] in exchange.listings.classes
        )
        self._restore_orders()
        for book in self.lost_quotes:
            if book.state == "open":
                route_timer.away_changed(exchange.ledger, book)
            settle(exchange.ledger, book)
        day.catch_up()
        return exchange

    def _restore_ledger(self) -> None:
        record, ledger, markets = self.record, self.exchange.ledger, self.exchange.markets
        ledger.last_order_id, ledger.last_exec_id = record.last_order_id, record.last_exec_id
        ledger.last_trade_id, ledger.last_notice_id = record.last_trade_id, record.last_notice_id
        ledger.last_priority, markets.last_route_id = record.last_priority, record.last_route_id
        ledger.timers.count = record.timer_count
        ledger.conduct = record.conduct
        restore_firms(ledger, record.firms)
        ledger.rejections.extend(record.rejections)
        for saved in record.trades:
            trade = Trade(saved.id, saved.time_ns, saved.symbol, saved.quantity, saved.cents, saved.mechanism)
            trade.buy_order_id, trade.buy_exec_id = saved.buy_order_id, saved.buy_exec_id
            trade.sell_order_id, trade.sell_exec_id = saved.sell_order_id, saved.sell_exec_id
            ledger.trades.append(trade)
        markets.markets.update({market.id: market for market in record.changed_markets if market.id in markets.ranks})
        markets.routes = {route.id: route for route in record.routes}
        markets.pending = {route.id: route for route in record.routes if route.outcome == "pending"}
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
        if not (option_class.settings.expiries or option_class.settings.series):  # it may since have been configured
            option_class.reference_cents = record.reference_cents
        if record.wheel == option_class.wheel.firms:
            option_class.wheel = OddLotWheel(record.wheel, record.wheel_position)
        stock = record.stock
        option_class.stock_bid_cents, option_class.stock_ask_cents = stock.bid_cents, stock.ask_cents
        option_class.short_sale_restricted, option_class.limit_state = stock.short_sale_restricted, stock.limit_state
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
        record, order_index = self.record, self.exchange.order_index
        ids = dict(self._restore_owners())
        orders = order_index.orders
        live: list[Order] = []
        outcomes: dict[int, str] = {}  # of the orders whose class has gone
        for order_record in self.parts.orders:
            order = self._order(order_record)
            if order is None:
                outcomes[order_record.id] = _outcome(order_record)
            else:
                orders[order.id] = order
                ids[order_record.owner].link(order)
                if order.live:
                    order.owner.live[order] = None
                    live.append(order)
        order_index.finished.extend(orders[order_id] for order_id in record.finished if order_id in orders)
        for each in ids.values():
            each.finish(orders, outcomes)
        for auction_record in record.auctions:
            self._restore_auction(auction_record)
        live.sort(key=by_priority)
        for order in live:
            order.book.put_back(order)

    def _restore_owners(self) -> Iterator[tuple[str, _Ids]]:
        for saved in self.parts.owners:
            yield saved.name, _Ids(self.exchange.order_index.owner(saved.name, saved.firm, saved.floor_broker), saved)

    def _order(self, record: OrderRecord) -> Order | None:
        live = record.status in ("new", "partial")
        book = self.books.get(record.symbol) or (None if live else self._former_book(record))
        if book is None:
            if live:
                raise _orphan(record, f"{record.symbol} is no longer listed")
            return None
        owner, terms = self.exchange.order_index.owners[record.owner], self.record.terms[record.terms]
        if len(self.values) > _VALUES_SHARED:
            self.values.clear()
        # Decoding makes a copy of each time, price and text, where neighbouring orders shared one.
        shared = self.values.setdefault
        quantity, limit_cents = shared(record.quantity, record.quantity), shared(record.limit_cents, record.limit_cents)
        order = Order(owner, record.cl_ord_id, book, record.side, quantity, limit_cents, terms)
        if live and order.tier == ROT and record.role != "cross" and order.firm not in book.option_class.rots:
            raise _orphan(record, f"{order.firm} is no longer a market maker in {book.option_class.symbol}")
        order.id, order.former_ids, order.stop_cents = record.id, record.former_ids, record.stop_cents
        order.role, order.spread, order.status, order.place = record.role, record.spread, record.status, record.place
        order.lot = 1 if record.spread is None else abs(record.spread.scale)
        order.filled, order.value_cents = record.filled, record.value_cents
        order.available = shared(record.available, record.available)
        order.entered_ns = shared(record.entered_ns, record.entered_ns)
        order.priority, order.routable = record.priority, record.routable
        order.booked_cents = shared(record.booked_cents, record.booked_cents)
        order.shown_cents = shared(record.shown_cents, record.shown_cents)
        order.route_due_ns, order.pending_cancel = record.route_due_ns, record.pending_cancel
        order.reply_to, order.trade_range = record.reply_to, record.trade_range
        order.story = [self._note(note) for note in record.story]
        if record.spread is not None and not self.record.stock_ticks_per_cent:
            _to_ticks(order, record.spread)
        return order

    def _note(self, stored: tuple[Any, ...]) -> Note:
        shared = self.values.setdefault
        time_ns, kind, *facts = [shared(fact, fact) if type(fact) in (int, str) else fact for fact in stored]
        if kind == Traded.kind:
            facts[-1] = self.record.allocations[facts[-1]]
        return NOTES[kind](time_ns, *facts)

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
        if "-" in record.symbol and any(leg.stock for leg in legs_of(record.symbol)):
            auction.ticks_per_cent = STOCK_TICKS_PER_CENT
            if not self.record.stock_ticks_per_cent and not is_market(record.cents):
                auction.cents *= STOCK_TICKS_PER_CENT
        self.exchange.ledger.auctions[auction.id] = auction
        book, orders = self.books.get(record.symbol), self.exchange.order_index.orders
        if not auction.outcome and book is not None:
            auction.book, book.auction = book, auction
            auction.orders = [orders[order_id] for order_id in record.order_ids if order_id in orders]
        elif not auction.outcome:
            auction.outcome = "cancelled"


def _to_ticks(order: Order, spread: Spread) -> None:
    """For a complex order that was stored with whole cents in lowest terms."""
    cents = limit_in_ticks(order.book, order.side, spread.scale, spread.limit_cents)
    order.limit_cents = order.booked_cents = order.shown_cents = cents
    for note in order.story:
        if isinstance(note, Priced) and not is_market(note.cents):
            note.cents *= order.lot


def _outcome(record: OrderRecord) -> str:
    scale = 1 if record.spread is None else record.spread.scale
    value_cents = record.value_cents if scale > 0 else -record.value_cents
    return f"{record.id} {record.status} {record.quantity // abs(scale)} {record.filled // abs(scale)} {value_cents}"


def _orphan(record: OrderRecord, cause: str) -> Refusal:
    return Refusal("ORPHANED_ORDER", f"{record.owner}'s {record.role} {record.cl_ord_id} is still open, but {cause}")
