"""Plain counters for the hot path. metrics.py reads them when Prometheus scrapes."""

from typing import Final

from fixpit_gateway.common.tally import Tally

BUCKETS_NS: Final = [int(us * 1000) for us in (10, 25, 50, 100, 250, 500, 1e3, 2500, 5e3, 1e4, 25e3, 1e5, 5e5, 25e5)]


class Histogram:
    def __init__(self) -> None:
        self.counts = [0] * (len(BUCKETS_NS) + 1)
        self.total_ns = 0

    def observe(self, duration_ns: int) -> None:
        index = 0
        while index < len(BUCKETS_NS) and BUCKETS_NS[index] < duration_ns:
            index += 1
        self.counts[index] += 1
        self.total_ns += duration_ns


class Counters:
    """Every key comes from the venue's own vocabulary or its configuration, so none of these can grow for ever."""

    def __init__(self) -> None:
        self.received = Tally()  # by MsgType
        self.refusals: dict[str, int] = {}  # by code
        self.session_events: dict[str, int] = {}
        self.contracts: dict[str, int] = {}  # by mechanism
        self.routes: dict[tuple[str, str], int] = {}  # by market and outcome
        self.auctions: dict[tuple[str, str], int] = {}  # by kind and outcome
        self.purges: dict[str, int] = {}  # by cause
        self.kills: dict[str, int] = {}  # by cause
        self.protections: dict[tuple[str, str], int] = {}  # by code and action
        self.orders = 0
        self.processing = Histogram()
        self.journalling = Histogram()
        self.loop_lag = Histogram()

    def count_refusal(self, code: str) -> None:
        self.refusals[code] = self.refusals.get(code, 0) + 1
