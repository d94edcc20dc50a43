"""The simulated venue: its configuration, its members, and what they trade."""

from datetime import UTC, datetime
from typing import NamedTuple

CALL, FAR_CALL, PUT = "XYZ301220C00100000", "XYZ301220C00105000", "XYZ301220P00100000"
NICKEL = "NKL301220C00100000"
START = datetime(2030, 7, 1, 14, tzinfo=UTC)
SHORT_LIVED = "XYZ300703C00100000"  # expires on the third day, which is short and comes before a holiday
UNLISTED = "XYZ301220C00120000"  # until the operator lists it
FAIR_CENTS = {CALL: 200, FAR_CALL: 100, PUT: 150, NICKEL: 300, SHORT_LIVED: 50, UNLISTED: 10, "XYZ": 10_000}

HONEST_MARKET = "C"  # always fills at once, so the wire shows each change in its quotes
MARKETS = (HONEST_MARKET, "I", "W")
MARKET_MAKERS = ("SPEC", "MM1", "MM2")
HOUSE = "HOUSE"  # trades through the API, and is seen only by its drop copy
COPY_OF = {"COPY": "CLIENT1"}
CANCELS_ON_DISCONNECT = "NERVOUS"
TRADERS = (*MARKET_MAKERS, "CLIENT1", "CLIENT2", "STANDARD", "STRANGER", "FLOOR", CANCELS_ON_DISCONNECT)
SESSIONS = ("COPY", HOUSE, *TRADERS)
VERSIONS = ("FIX.4.2", "FIX.4.4", "FIXT.1.1")


class Leg(NamedTuple):
    symbol: str
    side: int
    ratio: int


STRATEGIES = (
    (Leg(CALL, 1, 1), Leg(FAR_CALL, -1, 1)),
    (Leg(CALL, 1, 1), Leg(FAR_CALL, -1, 2)),
    (Leg(CALL, 1, 1), Leg(FAR_CALL, -1, 1), Leg(PUT, 1, 1)),
    (Leg(CALL, -1, 1), Leg("XYZ", 1, 100)),
)


def is_stock(symbol):
    return len(symbol) <= 6


def increment(symbol, cents):
    return 1 if symbol != NICKEL else 5 if cents < 300 else 10


PROTECTIONS = """
    [[firm]]
    name = "MM1"
    quote_risk = {window_ms = 2000, volume = 20, triggers = 3}

    [[firm]]
    name = "SPEC"
    quote_risk = {window_ms = 15000, percent = 100, delta = 30, vega = 30}

    [[firm]]
    name = "CLIENT1"
    order_risk = {window_ms = 1000, orders = 6, contracts = 100}

    [protections]
    order_price = true
    market_order_spread = "0.10"
    strategy_price = "0.00"
    anti_internalization = true
"""
TRADE_RANGE = 'trade_range = "0.02"'


def configuration(clock, opening, seed, snapshot_every):
    return f"""
        away_market = [{{id = "C"}}, {{id = "I"}}, {{id = "W", delay_ms = 300, fill_percent = 50}}]
        session = [
            {{comp_id = "SPEC"}}, {{comp_id = "MM1"}}, {{comp_id = "MM2"}}, {{comp_id = "CLIENT1"}},
            {{comp_id = "CLIENT2"}}, {{comp_id = "STANDARD", dialect = "standard"}},
            {{comp_id = "FLOOR", floor_broker = true}}, {{comp_id = "HOUSE", drop_copy = true}},
            {{comp_id = "COPY", firm = "CLIENT1", drop_copy = true, notices = false}},
            {{comp_id = "NERVOUS", cancel_on_disconnect = true}},
        ]
        timers = {{coop_delay_ms = 200}}
        limits = {{finished_orders_kept = 100}}
        storage = {{keep_days = 10000, snapshot_every = {snapshot_every}}}

        [venue]
        clock = "{clock}"
        opening = "{opening}"
        start_time = {START.isoformat()}
        seed = {seed}
        accept_unknown = true

        [[class]]
        symbol = "XYZ"
        increments = "all-penny"
        expiries = [2030-07-03, 2030-12-20]
        strikes = [100, 105]
        specialist = "SPEC"
        market_makers = ["MM1", "MM2"]

        [[class]]
        symbol = "NKL"
        increments = "standard"
        expiries = [2030-12-20]
        strikes = [100]
        specialist = "SPEC"
        market_makers = ["MM1"]
    """
