"""What a route has to work with."""

import asyncio
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Protocol

from fixpit_core.exchange.exchange import Exchange
from fixpit_core.model.series import ROOT_PATTERN, is_osi, parse_osi
from fixpit_gateway.bots.market import Bots
from fixpit_gateway.config.setup import Config
from fixpit_gateway.engine.sequencer import Sequencer
from fixpit_gateway.replay.player import Player


class Chores(Protocol):
    """What whoever runs the venue must hear of."""

    def poke(self) -> None:
        """Work has been done, which may have set an earlier timer."""

    def expect_cycles(self) -> None:
        """Objects that refer to each other are being left for the garbage collector."""

    def sweep(self) -> None:
        """A whole exchange has been thrown away."""


@dataclass
class Context:
    config: Config
    sequencer: Sequencer
    bots: Bots
    player: Player | None
    chores: Chores
    fix_address: str
    http_address: str
    clock_in_use: asyncio.Lock = field(default_factory=asyncio.Lock)  # by an advance or a reset, which may be long
    resets_waiting: int = 0

    @property
    def exchange(self) -> Exchange:
        return self.sequencer.dispatcher.exchange

    def series(self, symbol: str) -> str:
        """The unpadded symbol of a series that is listed, or that a command may list on demand. Raises Refusal."""
        listings = self.exchange.listings
        return parse_osi(symbol).symbol if listings.on_demand else listings.peek(symbol).symbol

    def root(self, symbol: str) -> str:
        """The same, for a class."""
        listings = self.exchange.listings
        may_list = listings.on_demand and re.fullmatch(ROOT_PATTERN, symbol) is not None
        return symbol if may_list else listings.option_class(symbol).symbol

    def previewing(self, symbols: list[str]) -> AbstractContextManager[None]:
        """A GET lists nothing, but shows a series that would be listed on demand as empty."""
        lister = self.sequencer.lister
        return nullcontext() if lister is None else lister.previewing([each for each in symbols if is_osi(each)])

    @contextmanager
    def turn(self) -> Iterator[None]:
        """One piece of work, which is journalled as it ends. Nothing may be awaited inside it."""
        self.sequencer.check_working()
        self.sequencer.begin()
        try:
            yield
        finally:
            self.sequencer.commit()
            self.chores.poke()
        self.sequencer.check_working()
