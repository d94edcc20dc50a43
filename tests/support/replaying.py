"""A venue in this process that replays a file, driven as the API and the pacer drive it."""

from fixpit_gateway.bots.market import Bots
from fixpit_gateway.config.loading import parse_config
from fixpit_gateway.replay.player import Player
from support.rig import Rig

CALL, PUT = "SPY240315C00510000", "SPY240315P00510000"
HEADER = "quote_datetime,symbol,bid_size,bid,ask_size,ask,underlying_bid,underlying_ask\n"


def row(clock, quote, symbol=CALL, stock="510.00,510.02"):
    return f"2024-03-04 {clock},{symbol},{quote},{stock}\n"


def configuration(clock="manual", venue="", replay="", more=""):
    return f'[venue]\nclock = "{clock}"\naccept_unknown = true\n{venue}\n[replay]\nfile = "q.csv"\n{replay}\n{more}'


class Replaying(Rig):
    def __init__(self, folder, text, **keys):
        folder.mkdir(exist_ok=True)
        (folder / "q.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        super().__init__(folder, configuration(**keys))

    def start(self):
        super().start()
        config = parse_config(self.config, self.folder)
        self.bots = Bots(self.sequencer, config.bots)
        self.player = Player(self.sequencer, self.bots, config.replay)
        self.player.start()
        self.bots.prime()

    def stop(self):
        self.player.close()
        super().stop()

    def crash(self):
        self.player.close()
        super().crash()

    @property
    def position(self):
        return self.sequencer.dispatcher.replayed

    def advance(self, ms):
        """Return how many turns others were given."""
        return len(list(self.player.advance(self.exchange.ledger.now_ns + ms * 10**6)))

    def wait(self, seconds):
        self.pass_time(seconds)
        self.player.play_if_due()
        self.pass_time(0)

    def away(self, symbol=CALL):
        """The bid, its size, the ask and its size."""
        sides = [self.exchange.listings.peek(symbol).away[side].get("C") for side in (1, -1)]
        return tuple(each for side in sides for each in ((side.cents, side.size) if side else (0, 0)))

    def stock(self):
        option_class = self.exchange.listings.classes["SPY"]
        return option_class.stock_bid_cents, option_class.stock_ask_cents
