"""The private venue, and the proxy in front of it."""

from typing import Self

from fixpit_client.certify.proxy import HOST, Proxy
from fixpit_client.certify.step import CannotRunError
from fixpit_client.certify.tape import Tape
from fixpit_client.describe import Names
from fixpit_client.venue import Venue

SENDER = "CLIENT1"
CALL, FAR_CALL = "XYZ301220C00100000", "XYZ301220C00105000"
PUT = "XYZ301220P00097500"
NICKEL_CALL = "NKL301220C00100000"  # its prices are multiples of 0.05
_CONFIG = """
away_market = [{{ id = "C" }}]
timers = {{ coop_delay_ms = 0 }}
protections = {{ order_price = true, trade_range = "1.00" }}
venue = {{ clock = "manual", start_time = 2030-06-03T14:00:00Z, accept_unknown = false }}

[[class]]
symbol = "XYZ"
increments = "all-penny"
expiries = [2030-12-20]
strikes = [97.5, 100, 105]
market_makers = ["{sender}"]

[[class]]
symbol = "NKL"
increments = "standard"
expiries = [2030-12-20]
strikes = [100]

[[session]]
comp_id = "{sender}"
dialect = "{dialect}"
pending_states = true
fresh_start = true
notices = false
"""


class Bench:
    def __init__(self, version: str, dialect: str, port: int = 0) -> None:
        self.version = version
        self.dialect = dialect
        self.tape = Tape()
        self.venue = Venue.start(_CONFIG.format(sender=SENDER, dialect=dialect))
        try:
            self.proxy = Proxy(self.venue.fix_port, self.tape, port)
        except OSError as error:
            self.venue.close()
            raise CannotRunError(f"Port {port} cannot be used: {error.strerror}") from None
        self.names = Names(self.venue.api.get_dictionary())
        self.variables = {
            "FIXPIT_FIX": f"{HOST}:{self.proxy.port}",
            "FIXPIT_SENDER": SENDER,
            "FIXPIT_TARGET": self.venue.comp_id,
            "FIXPIT_FIX_VERSION": version,
            "FIXPIT_DIALECT": dialect,
        }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.proxy.close()
        self.venue.close()
