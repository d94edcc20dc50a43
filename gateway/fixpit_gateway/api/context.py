"""What a route has to work with."""

from dataclasses import dataclass

from core.exchange import Exchange
from gateway.bots.market import Bots
from gateway.config.setup import Config
from gateway.service.garbage import Collector
from gateway.service.pacer import Pacer
from gateway.venue import Venue


@dataclass
class Context:
    config: Config
    venue: Venue
    bots: Bots
    pacer: Pacer
    collector: Collector
    fix_address: str
    http_address: str
    on_loopback: bool = True

    @property
    def exchange(self) -> Exchange:
        return self.venue.desk.exchange
