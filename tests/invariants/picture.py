"""The market at one moment, copied from its orders and not from the structures that the rules search."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from fixpit_core.model.prices import BUY, MARKET_CENTS, SELL
from fixpit_core.state.series_book import SeriesBook

SIDES = (BUY, SELL)


def best(side, prices):
    """The most aggressive of these prices, or None."""
    return max(prices, key=lambda cents: side * cents, default=None)


def held_to(side, cents, cap):
    return cents if cap is None else best(-side, (cents, cap))


def at_or_through(side, cents, other):
    return cents is not None and other is not None and side * (cents - other) >= 0


def through(side, cents, other):
    return at_or_through(side, cents, other) and cents != other


class Interest:
    """A copy of an order. Sizes are in its book's units, and prices in its book's ticks."""

    def __init__(self, order):
        self.id, self.name, self.symbol = order.id, order.cl_ord_id, order.book.symbol
        self.side, self.size, self.lot, self.routed = order.side, order.available, order.lot, order.routed
        self.limit, self.booked, self.shown = order.limit_cents, order.booked_cents, order.shown_cents
        self.place, self.role, self.priority = order.place, order.role, order.priority
        self.terms, self.spread, self.stop = order.terms, order.spread, order.stop_cents
        self.route_due_ns, self.routable = order.route_due_ns, order.routable
        self.firm, self.own_limit, self.range = order.firm, order.own_limit_cents, order.trade_range
        self.cancelling = order.pending_cancel is not None
        self.whole = self.terms.all_or_none or self.terms.time_in_force == "fok"
        self.customer = self.terms.capacity == "customer"

    @property
    def market(self):
        return abs(self.limit) == MARKET_CENTS

    @property
    def short(self):
        return self.spread is not None and self.spread.stock_mark == "short"

    @property
    def lot_limit(self):
        """In cents for one unit as written, before any rounding to the book's ticks."""
        if self.spread is None or self.market:
            return self.limit
        return self.spread.limit_cents * (1 if self.spread.scale > 0 else -1)

    def __repr__(self):
        side, price = "buy" if self.side == BUY else "sell", "market" if self.market else self.lot_limit
        words = [self.terms.capacity, self.role, side, f"{self.size // self.lot} @{price}"]
        words += ["AON"] * self.whole + [f"in lots of {self.lot}"] * (self.lot > 1)
        return f"{self.name} ({' '.join(words)})"


class Running(NamedTuple):
    kind: str
    id: str
    side: int
    ends_ns: int
    priority: int
    order_ids: list
    cents: int

    @property
    def paired(self):
        return self.kind in ("SOLICITATION", "PIXL")


class Leg(NamedTuple):
    symbol: str
    side: int
    ratio: int
    stock: bool


@dataclass
class BookPicture:
    symbol: str
    state: str
    auction: Running | None
    orders: list
    away: dict  # by side, each market's price
    legs: tuple = ()
    ticks: int = 1
    multiplier: int = 100
    stock: dict | None = None  # by side, if a leg is stock
    restricted: bool = False
    opening_wait: str = ""
    due_ns: int = 0  # of the opening's Route Timer, or of the wait for a COOP

    def abbo(self, side):
        return best(side, self.away[side])

    def resting(self, side, place="book"):
        return [order for order in self.orders if order.place == place and order.side == side]

    @property
    def options(self):
        return [leg for leg in self.legs if not leg.stock]

    @property
    def trading(self):
        """Rule 1080.07(e)(viii): a strategy's orders wait for the end of a COLA."""
        return self.state == "open" and (self.auction is None or self.auction.paired)

    def in_ticks(self, lot_cents, lot):
        return Fraction(lot_cents * self.ticks, lot)


class Picture:
    def __init__(self, exchange):
        ledger, classes = exchange.ledger, exchange.listings.classes
        self.now_ns, self.published = ledger.now_ns, ledger.last_trade_id + ledger.last_notice_id
        self.last_order_id, self.last_route_id = ledger.last_order_id, exchange.markets.last_route_id
        self.class_states = {root: each.state for root, each in classes.items()}
        self.limit_states = {root for root, each in classes.items() if each.limit_state}
        self.orders, by_book = {}, defaultdict(list)
        for owner in exchange.order_index.owners.values():
            for order in owner.live:
                self.orders[order.id] = Interest(order)
                by_book[order.book.symbol].append(self.orders[order.id])
        self.sources = dict(exchange.listings.books)
        for option_class in classes.values():
            self.sources |= option_class.strategies
        self.books = {symbol: picture_of(book, by_book[symbol]) for symbol, book in self.sources.items()}


def picture_of(book, orders):
    auction, option_class = book.auction, book.option_class
    running = auction and Running(
        auction.kind,
        auction.id,
        auction.side,
        auction.ends_ns,
        auction.priority,
        [o.id for o in auction.orders],
        auction.cents,
    )
    picture = BookPicture(book.symbol, book.state, running, orders, {BUY: [], SELL: []})
    if isinstance(book, SeriesBook):
        picture.away = {side: [quote.cents for quote in book.away[side].values()] for side in SIDES}
        picture.opening_wait, picture.due_ns = book.opening_wait, book.opening_due_ns
        return picture
    picture.legs = tuple(Leg(leg.symbol, leg.side, leg.ratio, leg.book is None) for leg in book.legs)
    picture.ticks, picture.multiplier, picture.due_ns = book.ticks_per_cent, option_class.multiplier, book.coop_due_ns
    if picture.legs[-1].stock:
        picture.stock = {BUY: option_class.stock_bid_cents, SELL: option_class.stock_ask_cents}
        picture.restricted = option_class.short_sale_restricted
    return picture
