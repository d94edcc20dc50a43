"""When the bots act. Their commands are journalled like anyone's, so recovery does not run them."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from random import Random
from statistics import median

from core.calendar import NS_PER_MS
from core.option_class import OptionClass
from core.refusal import Refusal
from core.series import Series
from gateway import commands
from gateway.bots.model import drift
from gateway.bots.players import CUSTOMERS, Players
from gateway.config.setup import BotSettings
from gateway.venue import Venue

_CLASSES = 20
_SERIES_A_CLASS = 200
_TICKS_A_REQUOTE = 4
_SERIES_A_REQUOTE = 4
_RESTING_ORDERS = 50
_TICKS_AN_ADVANCE = 2400  # the clock jumps over any before these


class Bots:
    def __init__(self, venue: Venue, settings: BotSettings) -> None:
        self._venue = venue
        self._settings = settings
        self._tick_ns = settings.tick_ms * NS_PER_MS
        self._played = self._tick_now()
        self._taken_firms = {session.firm or session.comp_id for session in venue.desk.setup.sessions}

    def next_tick_ns(self) -> int | None:
        return (self._played + 1) * self._tick_ns if self._settings.enabled else None

    def prime(self) -> None:
        """Quote whatever is unquoted, so that a first order finds a market."""
        self._played = self._tick_now()
        if self._settings.enabled:
            self._play(False)

    def play_if_due(self) -> None:
        if self._settings.enabled and self._tick_now() > self._played:
            self._played = self._tick_now()
            self._play(True)

    def advance(self, to_ns: int) -> None:
        """Move the manual clock, stopping for each tick on the way."""
        if self._settings.enabled:
            last = to_ns // self._tick_ns
            for tick in range(max(self._played, last - _TICKS_AN_ADVANCE) + 1, last + 1):
                self._venue.execute(commands.Advance(tick * self._tick_ns))
                self.play_if_due()
        self._venue.execute(commands.Advance(to_ns))

    def _tick_now(self) -> int:
        return self._venue.desk.exchange.ledger.now_ns // self._tick_ns

    def _play(self, trading: bool) -> None:
        venue = self._venue
        venue.begin()
        classes = list(islice(venue.desk.exchange.listings.classes.values(), _CLASSES))
        for option_class in classes:
            for command in self._moves(option_class, 1 / len(classes) if trading else 0):
                with suppress(Refusal):  # the market may have moved, or halted, as it may for anyone
                    venue.perform(command)
        venue.commit()

    def _moves(self, option_class: OptionClass, share: float) -> Iterator[commands.Command]:
        """`share` is this class's part of the order flow."""
        exchange, settings = self._venue.desk.exchange, self._settings
        listed = list(islice(option_class.listed(exchange.listings.today), _SERIES_A_CLASS))
        if not listed or option_class.state in ("closed", "halted"):
            return
        makers = sorted(option_class.rots - self._taken_firms)
        chance = Random(f"{exchange.settings.seed} {option_class.symbol} {self._played}")
        volatility = settings.volatility_percent / 100
        stock = f"{exchange.settings.seed} {option_class.symbol.rstrip('0123456789')}"  # a mini shares its stock
        stock_cents = median(s.strike_mills for s in listed) / 10 * drift(stock, exchange.ledger.now_ns, volatility)
        players = Players(exchange, option_class, makers, stock_cents, volatility, chance)

        stale = [series for series in listed if _unquoted(option_class, series, makers)]
        if share and self._played % _TICKS_A_REQUOTE == 0:
            first = self._played // _TICKS_A_REQUOTE * _SERIES_A_REQUOTE
            stale += [listed[(first + step) % len(listed)] for step in range(_SERIES_A_REQUOTE)]
        if stale:
            yield players.underlying()
            yield from players.quotes(list(dict.fromkeys(stale)))
        for book in [*option_class.books.values(), *option_class.strategies.values()] if share else []:
            if book.auction is not None and book.auction.started_ns // self._tick_ns == self._played - 1:
                yield from players.responses(book.auction)
        for _ in range(int(share * settings.orders_per_minute * settings.tick_ms / 60_000 + chance.random())):
            yield players.customer_order(chance.choice(listed))
        if chance.random() < share * settings.crosses_per_hour * settings.tick_ms / 3_600_000:
            yield players.cross(chance.choice(listed))
        customers = exchange.registry.owners.get(CUSTOMERS.owner_name)
        if customers is not None:
            for order in list(customers.live)[:-_RESTING_ORDERS]:
                yield commands.CancelOrder(order.id)


def _unquoted(option_class: OptionClass, series: Series, makers: list[str]) -> bool:
    book = option_class.books.get(series.symbol)
    return book is None or any(not any(side.here for side in book.quotes.get(firm, [])) for firm in makers)
