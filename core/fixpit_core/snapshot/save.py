"""From a live exchange to records. Equal states give equal records, so a hash of them compares two exchanges."""

from hashlib import sha256
from typing import Any

from msgspec import msgpack
from msgspec.structs import astuple, replace

from fixpit_core.exchange.exchange import Exchange
from fixpit_core.model.prices import SIDES
from fixpit_core.model.terms import Terms
from fixpit_core.snapshot.firms import save_firms
from fixpit_core.snapshot.records import (
    AuctionRecord,
    AwayQuoteRecord,
    ClassRecord,
    ExchangeRecord,
    OrderRecord,
    OwnerRecord,
    SeriesRecord,
    StockRecord,
    StrategyRecord,
    TradeRecord,
)
from fixpit_core.state.auction import Auction
from fixpit_core.state.notes import Note, Step, Traded
from fixpit_core.state.option_class import OptionClass
from fixpit_core.state.order import Order, Owner
from fixpit_core.state.series_book import SeriesBook
from fixpit_core.state.strategy_book import STOCK_TICKS_PER_CENT


def save(exchange: Exchange) -> ExchangeRecord:
    tables = OrderTables()
    orders = [tables.record(order) for order in exchange.order_index.orders.values()]
    owners = [_owner(owner) for owner in owners_with_history(exchange, tables)]
    return replace(outline(exchange, tables), orders=orders, owners=owners)


def outline(exchange: Exchange, tables: "OrderTables") -> ExchangeRecord:
    """All but the orders and their owners. Every order must have been through `tables`."""
    ledger, markets, order_index = exchange.ledger, exchange.markets, exchange.order_index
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
        orders=[],
        finished=[order.id for order in order_index.finished],
        owners=[],
        auctions=[_auction(auction) for auction in ledger.auctions.values()],
        trades=[
            TradeRecord(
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
        stock_ticks_per_cent=STOCK_TICKS_PER_CENT,
        firms=save_firms(ledger),
        demanded=list(exchange.listings.demanded),
    )


def state_hash(exchange: Exchange) -> str:
    """Equal for two exchanges in the same state, whatever their clocks read."""
    record = replace(save(exchange), now_ns=0)
    return sha256(msgpack.encode(record, order="deterministic")).hexdigest()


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
            order.available,
            order.entered_ns,
            order.priority,
            order.place,
            order.booked_cents,
            order.shown_cents,
            order.routable,
            order.route_due_ns,
            order.pending_cancel,
            [self._note(note) for note in order.story],
            order.reply_to,
            order.trade_range,
        )

    def _note(self, note: Note) -> tuple[Any, ...]:
        facts = astuple(note)[1:]
        if not isinstance(note, Traded):
            return (note.time_ns, note.kind, *facts)
        steps = note.steps
        key = id(steps) if steps else 0
        if key not in self._allocation_index:
            self._allocation_index[key] = len(self.allocations)
            self.allocations.append(steps)
        return (note.time_ns, note.kind, *facts[:-1], self._allocation_index[key])


def owners_with_history(exchange: Exchange, tables: OrderTables) -> list[Owner]:
    owners = sorted(exchange.order_index.owners.items())
    return [owner for name, owner in owners if owner.ids or owner.positions or name in tables.owners]


def stored_id(found: Order | str) -> int | str:
    return found if isinstance(found, str) else found.id


def _owner(owner: Owner) -> OwnerRecord:
    ids = {cl_ord_id: stored_id(found) for cl_ord_id, found in owner.ids.items()}
    earlier_ids = {cl_ord_id: order.id for cl_ord_id, order in owner.earlier_ids.items()}
    return replace(owner_outline(owner), ids=ids, earlier_ids=earlier_ids)


def owner_outline(owner: Owner) -> OwnerRecord:
    """All but its long tables of ClOrdIDs."""
    refused, positions = tuple(owner.refused_ids.items()), dict(sorted(owner.positions.items()))
    return OwnerRecord(owner.name, owner.firm, owner.floor_broker, {}, {}, refused, positions)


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
        stock=StockRecord(
            option_class.stock_bid_cents,
            option_class.stock_ask_cents,
            option_class.short_sale_restricted,
            option_class.limit_state,
        ),
        series=[_series(book) for book in option_class.books_in_order()],
        strategies=[
            StrategyRecord(each.symbol, each.state, each.coop_due_ns) for each in option_class.strategies_in_order()
        ],
        reference_cents=option_class.reference_cents,
    )


def _series(book: SeriesBook) -> SeriesRecord:
    return SeriesRecord(
        symbol=book.symbol,
        state=book.state,
        opened_ns=book.opened_ns,
        opening_wait=book.opening_wait,
        opening_due_ns=book.opening_due_ns,
        opening_notices=book.opening_notices,
        away=[
            AwayQuoteRecord(side, quote.market, quote.cents, quote.size)
            for side in SIDES
            for quote in book.away_quotes(side)
        ],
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
