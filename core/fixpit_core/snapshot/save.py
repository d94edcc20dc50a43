"""From a live exchange to records. Equal states give equal records, so a hash of them compares two exchanges."""

from core.allocation import Step
from core.auction import Auction
from core.exchange import Exchange
from core.option_class import OptionClass
from core.order import Note, Order, Owner
from core.prices import SIDES
from core.series_book import SeriesBook
from core.snapshot.records import AuctionRecord, ClassRecord, ExchangeRecord, OrderRecord, OwnerRecord, SeriesRecord
from core.terms import Terms


def save(exchange: Exchange) -> ExchangeRecord:
    ledger, markets, registry = exchange.ledger, exchange.markets, exchange.registry
    tables = OrderTables()
    orders = [tables.record(order) for order in registry.orders.values()]
    configured = {settings.symbol for settings in exchange.settings.classes}
    return ExchangeRecord(
        now_ns=ledger.now_ns,
        today=exchange.listings.today,
        day_number=exchange.day.number,
        phase=exchange.day.phase,
        day_due_ns=exchange.day.due_ns,
        last_order_id=ledger.last_order_id,
        last_exec_id=ledger.last_exec_id,
        last_trade_id=ledger.last_trade_id,
        last_notice_id=ledger.last_notice_id,
        last_priority=ledger.last_priority,
        last_route_id=markets.last_route_id,
        timers=sorted(ledger.timers.heap),
        timer_count=ledger.timers.count,
        classes=[_class(each, each.symbol not in configured) for each in exchange.listings.classes.values()],
        changed_markets=[market for market in markets.markets.values() if market not in exchange.settings.away_markets],
        routes=list(markets.routes.values()),
        error_account=list(markets.error_account),
        terms=list(tables.terms),
        allocations=tables.allocations,
        orders=orders,
        finished=[order.id for order in registry.finished],
        owners=[_owner(owner) for _, owner in sorted(registry.owners.items()) if _has_history(owner, tables)],
        auctions=[_auction(auction) for auction in ledger.auctions.values()],
        trades=[
            (
                trade.id,
                trade.time_ns,
                trade.symbol,
                trade.quantity,
                trade.cents,
                trade.mechanism,
                trade.buy_order_id,
                trade.buy_exec_id,
                trade.sell_order_id,
                trade.sell_exec_id,
            )
            for trade in ledger.trades
        ],
        conduct=ledger.conduct,
        rejections=list(ledger.rejections),
    )


class OrderTables:
    """Writes orders, and stores once what many of them share."""

    def __init__(self) -> None:
        self.terms: dict[Terms, int] = {}
        self.allocations: list[list[Step]] = []
        self.owners: set[str] = set()
        self._allocation_index: dict[int, int] = {}

    def record(self, order: Order) -> OrderRecord:
        self.owners.add(order.owner.name)
        return OrderRecord(
            order.id,
            order.owner.name,
            order.cl_ord_id,
            order.former_ids,
            order.book.symbol,
            order.side,
            order.quantity,
            order.limit_cents,
            order.stop_cents,
            self.terms.setdefault(order.terms, len(self.terms)),
            order.role,
            order.spread,
            order.status,
            order.filled,
            order.value_cents,
            order.here,
            order.entered_ns,
            order.priority,
            order.place,
            order.booked_cents,
            order.shown_cents,
            order.routable,
            order.route_due_ns,
            order.pending_cancel,
            [self._note(note) if note[1] == "traded" else note for note in order.story],
        )

    def _note(self, note: Note) -> Note:
        steps = note[-1]
        key = id(steps) if steps else 0
        if key not in self._allocation_index:
            self._allocation_index[key] = len(self.allocations)
            self.allocations.append(steps)
        return (*note[:-1], self._allocation_index[key])


def _has_history(owner: Owner, tables: OrderTables) -> bool:
    return bool(owner.ids) or owner.name in tables.owners


def _owner(owner: Owner) -> OwnerRecord:
    ids = {cl_ord_id: found if isinstance(found, str) else found.id for cl_ord_id, found in owner.ids.items()}
    earlier_ids = {cl_ord_id: order.id for cl_ord_id, order in owner.earlier_ids.items()}
    return OwnerRecord(owner.name, owner.firm, owner.floor_broker, ids, earlier_ids)


def _class(option_class: OptionClass, added: bool) -> ClassRecord:
    settings = option_class.settings
    return ClassRecord(
        symbol=option_class.symbol,
        added=settings if added else None,
        state=option_class.state,
        opened_ns=option_class.opened_ns,
        relative_expiries=sorted(day for day in option_class.expiries if day.isoformat() not in settings.expiries),
        added_series=sorted(option_class.singles.difference(settings.series)),
        wheel=option_class.wheel.firms,
        wheel_position=option_class.wheel.position,
        stock=(option_class.stock_bid_cents, option_class.stock_ask_cents, option_class.short_sale_restricted),
        series=[_series(book) for book in option_class.books_in_order()],
        strategies=[(each.symbol, each.state, each.coop_due_ns) for each in option_class.strategies_in_order()],
    )


def _series(book: SeriesBook) -> SeriesRecord:
    return SeriesRecord(
        symbol=book.symbol,
        state=book.state,
        opened_ns=book.opened_ns,
        opening_wait=book.opening_wait,
        opening_due_ns=book.opening_due_ns,
        opening_notices=book.opening_notices,
        away=[(side, quote.market, quote.cents, quote.size) for side in SIDES for quote in book.away_quotes(side)],
        last_cents=book.last_cents,
        volume=book.volume,
        traded_range_cents=(book.low_cents, book.high_cents),
    )


def _auction(auction: Auction) -> AuctionRecord:
    return AuctionRecord(
        auction.id,
        auction.kind,
        auction.symbol,
        auction.started_ns,
        auction.ends_ns,
        auction.side,
        auction.quantity,
        auction.cents,
        auction.priority,
        auction.outcome,
        [order.id for order in auction.orders if order.live],  # a cancelled one may be forgotten before the end
    )
