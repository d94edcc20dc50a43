"""When the bots act. Their commands are journalled like anyone's, so recovery does not run them.

What they do at a tick follows from the seed, the tick's number and the exchange, and from nothing that they remember.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from itertools import takewhile
from random import Random
from statistics import median
from typing import NamedTuple

from core.auction import Auction
from core.calendar import NS_PER_MS
from core.exchange import Exchange
from core.option_class import OptionClass
from core.refusal import Refusal
from core.series import Series
from gateway import commands
from gateway.bots import reach
from gateway.bots.model import drift
from gateway.bots.players import CUSTOMERS, LEAD_SIZE, Players
from gateway.config.setup import BotSettings
from gateway.venue import Venue

# Each series is requoted in one of five batches, every 80 ticks. Any oftener, and a day's journal is large.
_TICKS_A_BATCH = 16
_BATCHES = 5
_RESTING_ORDERS = 50
_TICKS_AN_ADVANCE = 14_400  # so that one call does not hold the venue up for long


class _Patch(NamedTuple):
    """A class as the bots play it. It stands until the day or the listings change."""

    option_class: OptionClass
    as_of: tuple[date, int]  # the trading day, and how many series were listed one by one
    series: dict[str, Series]
    makers: list[str]
    middle_cents: float


class Bots:
    def __init__(self, venue: Venue, settings: BotSettings) -> None:
        self._venue = venue
        self._settings = settings
        self._tick_ns = settings.tick_ms * NS_PER_MS
        self._played = self._tick_now()
        self._patches: dict[str, _Patch] = {}
        self.longest_advance_ms = _TICKS_AN_ADVANCE * settings.tick_ms if settings.enabled else 2**62

    def next_tick_ns(self) -> int | None:
        return (self._played + 1) * self._tick_ns if self._settings.enabled else None

    def prime(self) -> None:
        """At a start or a reset. On the manual clock a restart changes nothing, so what follows is the same."""
        self._played = self._tick_now()
        owners = self._exchange.registry.owners
        left = [order for name, owner in owners.items() if name.startswith("bot:") for order in owner.live]
        if not self._settings.enabled:
            self._play(commands.CancelOrder(order.id) for order in left)
        elif not (left and self._venue.manual):
            self.refresh()

    def refresh(self) -> None:
        """Quote whatever is unquoted, so that a first order finds a market."""
        if self._settings.enabled:
            self._play(self._repairs())

    def play_if_due(self) -> None:
        if self._settings.enabled and self._tick_now() > self._played:
            self._play(self._tick())

    def advance(self, to_ns: int) -> None:
        """Move the manual clock, stopping for each tick on the way."""
        if self._settings.enabled:
            for tick in range(self._played + 1, to_ns // self._tick_ns + 1):
                self._venue.perform(commands.Advance(tick * self._tick_ns))
                self.play_if_due()
        self._venue.execute(commands.Advance(to_ns))

    @property
    def _exchange(self) -> Exchange:
        return self._venue.desk.exchange

    def _tick_now(self) -> int:
        return self._exchange.ledger.now_ns // self._tick_ns

    def _play(self, moves: Iterable[commands.Command]) -> None:
        """Each move is made before the next is thought of."""
        self._venue.begin()
        try:
            for command in moves:
                with suppress(Refusal):  # the market may have moved, or halted, as it may for anyone
                    self._venue.perform(command)
        finally:
            self._venue.commit()

    def _tick(self) -> Iterator[commands.Command]:
        before, self._played = self._played, self._tick_now()
        settings, patches = self._settings, self._open_patches()
        if not patches:
            return
        chance = Random(f"{self._exchange.settings.seed} {self._played}")
        if self._played // _TICKS_A_BATCH > before // _TICKS_A_BATCH:
            for patch in patches:
                batch = list(patch.series.values())[self._played // _TICKS_A_BATCH % _BATCHES :: _BATCHES]
                yield from self._quotes(patch, batch, chance)
        for auction in self._auctions_since(before):
            for patch in patches:
                if auction.book is not None and auction.book.option_class is patch.option_class:
                    yield from self._players(patch, chance).responses(auction)
        for _ in range(int(settings.orders_per_minute * settings.tick_ms / 60_000 + chance.random())):
            patch = chance.choice(patches)
            yield self._players(patch, chance).customer_order(chance.choice(list(patch.series.values())))
        for _ in range(int(settings.crosses_per_hour * settings.tick_ms / 3_600_000 + chance.random())):
            patch = chance.choice(patches)
            yield self._players(patch, chance).cross(chance.choice(list(patch.series.values())))
        customers = self._exchange.registry.owners.get(CUSTOMERS.owner_name)
        for order in [] if customers is None else list(customers.live)[:-_RESTING_ORDERS]:
            yield commands.CancelOrder(order.id)
        yield from self._repairs()

    def _auctions_since(self, tick: int) -> list[Auction]:
        """Those that started in `tick` or after it, but before the present one."""
        newest_first = reversed(self._exchange.ledger.auctions.values())
        recent = takewhile(lambda auction: auction.started_ns >= tick * self._tick_ns, newest_first)
        return [auction for auction in recent if auction.started_ns < self._played * self._tick_ns][::-1]

    def _repairs(self) -> Iterator[commands.Command]:
        ledger = self._exchange.ledger
        stale_ns = ledger.now_ns - 2 * _BATCHES * _TICKS_A_BATCH * self._tick_ns
        for patch in self._open_patches():
            for attempt in range(2):  # resting orders may take the first
                wanting = [each for symbol, each in patch.series.items() if _wants_quotes(patch, symbol, stale_ns)]
                if not wanting:
                    break
                chance = Random(f"{ledger.settings.seed} {patch.option_class.symbol} {self._played} {attempt}")
                yield from self._quotes(patch, wanting, chance)

    def _quotes(self, patch: _Patch, series: list[Series], chance: Random) -> Iterator[commands.Command]:
        if series:
            players = self._players(patch, chance)
            yield players.underlying()
            yield from players.quotes(series)

    def _players(self, patch: _Patch, chance: Random) -> Players:
        exchange, option_class, volatility = self._exchange, patch.option_class, self._settings.volatility_percent / 100
        stock = f"{exchange.settings.seed} {option_class.symbol.rstrip('0123456789')}"  # a mini shares its stock
        stock_cents = patch.middle_cents * drift(stock, exchange.ledger.now_ns, volatility)
        return Players(exchange, option_class, patch.makers, stock_cents, volatility, chance)

    def _open_patches(self) -> list[_Patch]:
        classes = [each for each in reach.classes(self._exchange.listings) if each.state not in ("closed", "halted")]
        return [patch for patch in map(self._patch, classes) if patch.series]

    def _patch(self, option_class: OptionClass) -> _Patch:
        listings, patch = self._exchange.listings, self._patches.get(option_class.symbol)
        as_of = (listings.today, len(option_class.singles))
        if patch is None or patch.option_class is not option_class or patch.as_of != as_of:
            series = {each.symbol: each for each in reach.series(listings, option_class)}
            middle_cents = median([each.strike_mills for each in series.values()] or [0]) / 10
            makers = reach.makers(option_class, self._venue.desk.setup.sessions)
            patch = self._patches[option_class.symbol] = _Patch(option_class, as_of, series, makers, middle_cents)
        return patch


def _wants_quotes(patch: _Patch, symbol: str, stale_ns: int) -> bool:
    book = patch.option_class.books.get(symbol)
    if book is None or not patch.makers:
        return book is None and bool(patch.makers)
    sides = book.quotes.get(patch.makers[0], ())
    if len(sides) == 2 and min(sides[0].here, sides[1].here) >= LEAD_SIZE and sides[0].entered_ns > stale_ns:
        return False
    # A fresh quote would fill an order that is waiting to route, and then none ever would.
    return book.state != "halted" and not any(o.route_due_ns for o in [*book.bids.repriced, *book.offers.repriced])
