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

from fixpit_core.exchange.exchange import Exchange
from fixpit_core.model.calendar import NS_PER_MS
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.series import Series, parse_osi
from fixpit_core.state.auction import Auction
from fixpit_core.state.option_class import OptionClass
from fixpit_gateway.bots import reach
from fixpit_gateway.bots.model import drift
from fixpit_gateway.bots.players import CUSTOMERS, LEAD_SIZE, Players
from fixpit_gateway.bots.recorded import Recorded
from fixpit_gateway.config.setup import BotSettings
from fixpit_gateway.engine.sequencer import Sequencer
from fixpit_gateway.storage import commands

# Each series is requoted in one of five batches, every 80 ticks. Any oftener, and a day's journal is large.
_TICKS_A_BATCH = 16
_BATCHES = 5
_RESTING_ORDERS = 50
_SHUT = ("closed", "halted")
_TICKS_AN_ADVANCE = 14_400  # so that one call does not hold the venue up for long


class _Patch(NamedTuple):
    """A class as the bots play it. It stands until the day or the listings change."""

    option_class: OptionClass
    as_of: tuple[date, int]  # the trading day, and how many series were listed one by one, but not on demand
    series: dict[str, Series]
    makers: list[str]
    middle_cents: float


class Bots:
    def __init__(self, sequencer: Sequencer, settings: BotSettings) -> None:
        self._sequencer = sequencer
        self._settings = settings
        self._tick_ns = settings.tick_ms * NS_PER_MS
        self._played = self._tick_now()
        self._answered_ns = self._exchange.ledger.now_ns
        self._patches: dict[str, _Patch] = {}
        self._whole: tuple[object, list[_Patch]] = (None, [])  # with the series listed on demand, and as of when
        if settings.enabled and sequencer.lister is not None:
            sequencer.lister.quote = self._greet
        self.longest_advance_ms = _TICKS_AN_ADVANCE * settings.tick_ms if settings.enabled else 2**62

    def next_tick_ns(self) -> int | None:
        """Or sooner, to answer a PIXL."""
        if not self._settings.enabled:
            return None
        return min([(self._played + 1) * self._tick_ns, *map(_halfway_ns, self._unanswered_pixls())])

    def prime(self) -> None:
        """At a start or a reset. On the manual clock a restart changes nothing, so what follows is the same."""
        self._played, self._patches, self._whole = self._tick_now(), {}, (None, [])
        self._answered_ns = self._exchange.ledger.now_ns
        owners = self._exchange.order_index.owners
        left = [order for name, owner in owners.items() if name.startswith("bot:") for order in owner.live_orders()]
        if not self._settings.enabled:
            self._play(commands.CancelOrder(order.id) for order in left)
        elif not (left and self._sequencer.manual):
            self.refresh()

    def refresh(self) -> None:
        """Quote whatever is unquoted, so that a first order finds a market."""
        if self._settings.enabled:
            self._play(self._repairs())

    def play_if_due(self) -> None:
        if not self._settings.enabled:
            return
        now_ns = self._exchange.ledger.now_ns
        due = [auction for auction in self._unanswered_pixls() if _halfway_ns(auction) <= now_ns]
        self._answered_ns = now_ns
        for auction in due:
            self._play(self._responses(auction, Random(f"{self._exchange.settings.seed} {auction.started_ns}")))
        if self._tick_now() > self._played:
            self._play(self._tick())

    def advance(self, to_ns: int) -> None:
        """Move the manual clock, stopping for each tick on the way."""
        while (due_ns := self.next_tick_ns()) is not None and due_ns <= to_ns:
            self._sequencer.perform(commands.Advance(due_ns))
            self.play_if_due()
        self._sequencer.execute(commands.Advance(to_ns))

    @property
    def _exchange(self) -> Exchange:
        return self._sequencer.dispatcher.exchange

    @property
    def _recorded(self) -> Recorded:
        dispatcher = self._sequencer.dispatcher
        replay = dispatcher.setup.replay
        return Recorded("" if replay is None else replay.market, dispatcher.replayed.latest)

    def _tick_now(self) -> int:
        return self._exchange.ledger.now_ns // self._tick_ns

    def _play(self, moves: Iterable[commands.Command]) -> None:
        """Each move is made before the next is thought of."""
        self._sequencer.begin()
        try:
            self._make(moves)
        finally:
            self._sequencer.commit()

    def _make(self, moves: Iterable[commands.Command]) -> None:
        for command in moves:
            if isinstance(command, commands.Enter | commands.Cross) and self._is_killed(command.party.firm):
                continue
            with suppress(Refusal):  # the market may have moved, or halted, as it may for anyone
                self._sequencer.perform(command)

    def _greet(self, added: list[Series]) -> None:
        """Quote what has just been listed on demand, as part of the work that asked for it."""
        for root, series in reach.by_root(added[-reach.DEMANDED :]).items():
            option_class = self._exchange.listings.classes[root]
            if option_class.state not in _SHUT:
                chance = Random(f"{self._exchange.settings.seed} {series[0].symbol} {self._played}")
                self._make(self._quotes(self._patch_with(option_class, {}, series), series, chance))

    def _is_killed(self, name: str) -> bool:
        firm = self._exchange.ledger.firms.get(name)
        return firm is not None and bool(firm.killed)

    def _reentries(self, patch: _Patch) -> Iterator[commands.Command]:
        """A purged market maker stays out until the next batch of quotes."""
        root = patch.option_class.symbol
        for name in patch.makers:
            firm = self._exchange.ledger.firms.get(name)
            if firm is not None and root in firm.purged and not (firm.killed or firm.suspended):
                yield commands.Reenter(name, root)

    def _quoting(self, patch: _Patch) -> _Patch:
        """With only the market makers that may quote now."""
        firms, root = self._exchange.ledger.firms, patch.option_class.symbol
        if not firms:
            return patch
        return patch._replace(
            makers=[name for name in patch.makers if name not in firms or firms[name].may_quote(root)]
        )

    def _tick(self) -> Iterator[commands.Command]:
        before, self._played = self._played, self._tick_now()
        settings, patches = self._settings, self._open_patches()
        if not patches:
            return
        chance = Random(f"{self._exchange.settings.seed} {self._played}")
        if self._played // _TICKS_A_BATCH > before // _TICKS_A_BATCH:
            for patch in patches:
                yield from self._reentries(patch)
                batch = list(patch.series.values())[self._played // _TICKS_A_BATCH % _BATCHES :: _BATCHES]
                yield from self._quotes(patch, batch, chance)
        for auction in self._auctions_since(before):
            if auction.kind != "PIXL":
                yield from self._responses(auction, chance)
        for _ in range(int(settings.orders_per_minute * settings.tick_ms / 60_000 + chance.random())):
            patch = chance.choice(patches)
            yield self._players(patch, chance).customer_order(chance.choice(list(patch.series.values())))
        for _ in range(int(settings.crosses_per_hour * settings.tick_ms / 3_600_000 + chance.random())):
            patch = chance.choice(patches)
            yield self._players(patch, chance).cross(chance.choice(list(patch.series.values())))
        customers = self._exchange.order_index.owners.get(CUSTOMERS.owner_name)
        for order in [] if customers is None else list(customers.live)[:-_RESTING_ORDERS]:
            yield commands.CancelOrder(order.id)
        yield from self._repairs()

    def _responses(self, auction: Auction, chance: Random) -> Iterator[commands.Command]:
        for patch in self._open_patches():
            if auction.book is not None and auction.book.option_class is patch.option_class:
                yield from self._players(patch, chance).responses(auction)

    def _unanswered_pixls(self) -> list[Auction]:
        """A PIXL is briefer than a tick, so it is answered halfway through."""
        ledger = self._exchange.ledger
        since_ns = ledger.now_ns - ledger.settings.timers.pixl_ms * NS_PER_MS
        recent = takewhile(lambda auction: auction.started_ns >= since_ns, reversed(ledger.auctions.values()))
        return [each for each in recent if each.kind == "PIXL" and _halfway_ns(each) > self._answered_ns][::-1]

    def _auctions_since(self, tick: int) -> list[Auction]:
        """Those that started in `tick` or after it, but before the present one."""
        newest_first = reversed(self._exchange.ledger.auctions.values())
        recent = takewhile(lambda auction: auction.started_ns >= tick * self._tick_ns, newest_first)
        return [auction for auction in recent if auction.started_ns < self._played * self._tick_ns][::-1]

    def _repairs(self) -> Iterator[commands.Command]:
        ledger, recorded = self._exchange.ledger, self._recorded
        stale_ns = ledger.now_ns - 2 * _BATCHES * _TICKS_A_BATCH * self._tick_ns
        for patch in map(self._quoting, self._open_patches()):
            for attempt in range(2):  # resting orders may take the first
                wanting = [each for key, each in patch.series.items() if _wants_quotes(patch, key, stale_ns, recorded)]
                if not wanting:
                    break
                chance = Random(f"{ledger.settings.seed} {patch.option_class.symbol} {self._played} {attempt}")
                yield from self._quotes(patch, wanting, chance)

    def _quotes(self, patch: _Patch, series: list[Series], chance: Random) -> Iterator[commands.Command]:
        if series:
            players = self._players(self._quoting(patch), chance)
            if patch.option_class.symbol not in self._recorded.latest:
                yield players.underlying()
            yield from players.quotes(series)

    def _players(self, patch: _Patch, chance: Random) -> Players:
        exchange, option_class, volatility = self._exchange, patch.option_class, self._settings.volatility_percent / 100
        stock = f"{exchange.settings.seed} {option_class.symbol.rstrip('0123456789')}"  # a mini shares its stock
        stock_cents = self._recorded.stock_cents(option_class.symbol)
        stock_cents = stock_cents or patch.middle_cents * drift(stock, exchange.ledger.now_ns, volatility)
        return Players(exchange, option_class, patch.makers, stock_cents, volatility, chance, self._recorded)

    def _open_patches(self) -> list[_Patch]:
        listings = self._exchange.listings
        patches = [self._patch(each) for each in reach.classes(listings)]
        if listings.demanded:
            as_of = (listings, listings.demand_changes, [(each.option_class, each.as_of) for each in patches])
            if self._whole[0] != as_of:
                self._whole = (as_of, self._with_demanded(patches))
            patches = self._whole[1]
        return [patch for patch in patches if patch.series and patch.option_class.state not in _SHUT]

    def _with_demanded(self, patches: list[_Patch]) -> list[_Patch]:
        listings, by_root = self._exchange.listings, {each.option_class.symbol: each for each in patches}
        for root, series in reach.demanded(listings).items():
            own = by_root[root].series if root in by_root else {}
            by_root[root] = self._patch_with(listings.classes[root], own, series)
        return list(by_root.values())

    def _patch_with(self, option_class: OptionClass, own: dict[str, Series], demanded: list[Series]) -> _Patch:
        """The stock does not move because a far strike was asked for."""
        patch = self._patch(option_class)
        middle_cents = option_class.reference_cents or patch.middle_cents or _last_middle_cents(option_class)
        return patch._replace(series=own | {each.symbol: each for each in demanded}, middle_cents=middle_cents)

    def _patch(self, option_class: OptionClass) -> _Patch:
        listings, patch = self._exchange.listings, self._patches.get(option_class.symbol)
        as_of = (listings.today, len(option_class.singles) - len(option_class.demanded))
        if patch is None or patch.option_class is not option_class or patch.as_of != as_of:
            series = {each.symbol: each for each in reach.series(listings, option_class)}
            middle_cents = median([each.strike_mills for each in series.values()] or [0]) / 10
            makers = reach.makers(option_class, self._sequencer.dispatcher.setup.sessions)
            patch = _Patch(option_class, as_of, series, makers, middle_cents)
            if not option_class.reference_cents:  # or it would outlive a class that is taken back
                self._patches[option_class.symbol] = patch
        return patch


def _last_middle_cents(option_class: OptionClass) -> float:
    """Of a class whose own series have all expired."""
    own = option_class.singles - option_class.demanded or option_class.singles
    return median(option_class.strikes_mills or [parse_osi(symbol).strike_mills for symbol in own]) / 10


def _halfway_ns(auction: Auction) -> int:
    return (auction.started_ns + auction.ends_ns) // 2


def _wants_quotes(patch: _Patch, symbol: str, stale_ns: int, recorded: Recorded) -> bool:
    book = patch.option_class.books.get(symbol)
    if book is None or not patch.makers:
        return book is None and bool(patch.makers)
    sides = book.quotes.get(patch.makers[0], ())
    best = recorded.best(symbol, patch.option_class.increments) if recorded.latest else None
    if best is not None:
        shown = {order.side: order.limit_cents for order in sides if order.available >= LEAD_SIZE}
        if shown == {side: cents for side, cents in best.items() if cents}:
            return False
    elif (
        len(sides) == 2 and min(sides[0].available, sides[1].available) >= LEAD_SIZE and sides[0].entered_ns > stale_ns
    ):
        return False
    # A fresh quote would fill an order that is waiting to route, and then none ever would.
    return book.state != "halted" and not any(
        o.route_due_ns for o in book.bids.repriced_orders() + book.offers.repriced_orders()
    )
