"""What a scenario's steps act on while it plays."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from fixpit_client.blocking import Client
from fixpit_client.message import Message
from fixpit_client.order import Order
from fixpit_client.scenario.scope import USUAL_SERIES
from fixpit_client.venue import Venue
from fixpit_client.vocabulary import Leg

OSI_SUFFIX = 15  # what follows the root in an OSI symbol


@dataclass
class Difference:
    expected: str
    actual: str
    order: Order | None = None  # whose story would explain it


Action = Callable[["Stage"], Difference | None]


class Stage:
    def __init__(self, venue: Venue) -> None:
        self.venue = venue
        self.api = venue.api
        self.line = 0
        self.clients: dict[str, Client] = {}
        self.orders: dict[str, Order] = {}
        self.instruments: dict[str, str | list[Leg]] = {}
        self.unexpected: dict[Message, int] = {}  # refusals that no `expect` has owned up to, each with its line
        self.matched: set[Message] = set()
        self.notices_checked = 0
        self._caught_up = True

    def log_on(self, who: str, options: dict[str, str]) -> None:
        self.clients[who] = self.venue.client(who, **options)
        self.clients[who].auto_sync = False  # the others need read only when something is checked

    def instrument(self, name: str) -> str | list[Leg]:
        if name == USUAL_SERIES and name not in self.instruments:
            self.instruments[name] = self.venue.series()
        return self.instruments[name]

    def series(self, name: str) -> str:
        symbol = self.instrument(name)
        assert isinstance(symbol, str)
        return symbol

    def root(self, name: str) -> str:
        what = self.instrument(name)
        symbol = what if isinstance(what, str) else what[0].symbol
        return symbol[:-OSI_SUFFIX] or symbol

    def view(self, name: str) -> dict[str, object]:
        what = self.instrument(name)
        return self.api.get_series(what) if isinstance(what, str) else self.api.get_strategy(what)

    @contextmanager
    def sending(self, who: str) -> Iterator[Client]:
        """The next step starts only once the venue has acted on this one."""
        client = self.clients[who]
        start = len(client.received)
        yield client
        client.sync()
        self.unexpected |= {message: self.line for message in client.received[start:] if _is_refusal(message)}

    def acted(self) -> None:
        self._caught_up = False

    def catch_up(self) -> None:
        if not self._caught_up:
            for client in self.clients.values():
                if client.logged_on:
                    client.sync()
        self._caught_up = True

    def notices(self) -> list[Message]:
        """Every session that takes notices gets the same ones."""
        lists = ([message for message in client.received if message.type == "R"] for client in self.clients.values())
        return max(lists, key=len, default=[])


def _is_refusal(message: Message) -> bool:
    return message.type in ("3", "9", "j", "Y") or any(map(message.has, ("150=8", "297=5", "531=0", "1882=2")))
