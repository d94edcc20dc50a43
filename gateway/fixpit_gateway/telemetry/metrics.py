"""The Prometheus metrics, read from the venue's plain counters at scrape time."""

import platform
from collections.abc import Callable, Iterator, Mapping
from itertools import accumulate
from typing import NamedTuple, TypeVar, get_args

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from fixpit_core.price_protections.entry import REFUSALS
from fixpit_core.state.events import Mechanism
from fixpit_gateway.about import BUILD, VERSION
from fixpit_gateway.fix.dialect.messages import INBOUND, MESSAGES
from fixpit_gateway.telemetry.counters import BUCKETS_NS, Counters, Histogram
from fixpit_gateway.telemetry.findings import FINDINGS

Labels = TypeVar("Labels", bound=tuple[str, ...])

_OTHERS = ":unconfigured"  # no CompID has a colon
_ROUTE_OUTCOMES = ("filled", "partial", "rejected", "unanswered")
_SESSION_EVENTS = ("logon", "logout", "disconnect", "unconnected", "garbled", "reject", "rejected-by-peer", "cut")
_COUNTED_APART = ("gap", "resend")
_PURGE_CAUSES = ("volume", "percent", "delta", "vega", "triggers", "kill-switch")
_KILL_CAUSES = ("operator", "firm", "orders", "contracts")
_AUCTION_OUTCOMES = {
    "SOLICITATION": ("crossed", "improved", "cancelled"),
    "PIXL": ("crossed", "improved", "cancelled"),
    "COOP": ("traded", "no-trade", "halted"),
    "COLA": ("traded", "no-trade", "halted"),
}
_PROTECTIONS = (
    *((code, "cancelled") for code in (*REFUSALS, "TRADE_RANGE", "ANTI_INTERNALIZATION")),
    ("TRADE_RANGE", "paused"),
)


class SessionReading(NamedTuple):
    name: str
    configured: bool
    up: bool
    backlog_bytes: int


class ReplayReading(NamedTuple):
    rows: int
    rows_played: int
    time_ns: int
    treated: dict[str, int]


class Reading(NamedTuple):
    """The venue at the moment of a scrape."""

    counters: Counters
    sent: dict[str, int]  # by MsgType
    findings: dict[str, int]  # by code
    sessions: list[SessionReading]
    away_markets: list[str]
    resting_orders: int
    firms_killed: int
    journal_bytes: int
    snapshots: int
    storage_failed: bool
    replay: ReplayReading


def make_registry(read: Callable[[], Reading]) -> CollectorRegistry:
    registry = CollectorRegistry(auto_describe=False)
    registry.register(_VenueCollector(read))
    ProcessCollector(namespace="fixpit", registry=registry)
    return registry


class _VenueCollector(Collector):
    """Series that can be foreseen start at zero, so that `rate` sees their first increase."""

    def __init__(self, read: Callable[[], Reading]) -> None:
        self._read = read

    def collect(self) -> Iterator[Metric]:
        reading = self._read()
        yield from self._sessions(reading, reading.counters)
        yield from self._trading(reading, reading.counters)
        yield from self._replay(reading.replay)
        yield from self._health(reading, reading.counters)

    def _sessions(self, reading: Reading, counters: Counters) -> Iterator[Metric]:
        up, backlog = {(_OTHERS,): 0}, {(_OTHERS,): 0}
        for session in reading.sessions:
            key = (session.name if session.configured else _OTHERS,)
            up[key] = up.get(key, 0) + session.up
            backlog[key] = backlog.get(key, 0) + session.backlog_bytes
        yield _gauge("sessions_up", "Sessions that are logged on.", ["session"], up)
        yield _gauge("output_backlog_bytes", "Bytes that wait to be read by a client.", ["session"], backlog)

        received = counters.received.totals()
        messages = {("in", code): received.get(code, 0) for code in (*INBOUND, "other", *received)}
        messages |= {("out", code): reading.sent.get(code, 0) for code, m in MESSAGES.items() if m.sender != "client"}
        yield _counter(
            "messages", "FIX messages, by MsgType. Resends are not counted.", ["direction", "type"], messages
        )
        refusals = {(code,): count for code, count in counters.refusals.items()}
        yield _counter("refusals", "Requests and connections refused, by the code of the reason.", ["code"], refusals)
        findings = {(code,): reading.findings.get(code, 0) for code in FINDINGS}
        yield _counter("findings", "Mistakes that clients have made.", ["code"], findings)
        seen = counters.session_events
        events = {(event,): seen.get(event, 0) for event in (*_SESSION_EVENTS, *seen) if event not in _COUNTED_APART}
        yield _counter("session_events", "Things that happened to sessions and connections.", ["event"], events)
        yield _counter("sequence_gaps", "Gaps found in clients' sequence numbers.", [], {(): seen.get("gap", 0)})
        yield _counter("resends", "Resends that clients asked for.", [], {(): seen.get("resend", 0)})

    def _trading(self, reading: Reading, counters: Counters) -> Iterator[Metric]:
        yield _counter("orders", "Orders, responses and sides of crosses accepted.", [], {(): counters.orders})
        contracts = {(mechanism,): counters.contracts.get(mechanism, 0) for mechanism in get_args(Mechanism)}
        yield _counter("contracts_traded", "Contracts traded here, each counted once.", ["mechanism"], contracts)
        routes = {(market, outcome): 0 for market in reading.away_markets for outcome in _ROUTE_OUTCOMES}
        yield _counter("routes", "Orders routed to away markets.", ["market", "outcome"], routes | counters.routes)
        auctions = {(kind, outcome): 0 for kind, outcomes in _AUCTION_OUTCOMES.items() for outcome in outcomes}
        yield _counter("auctions", "Auctions that have ended.", ["kind", "outcome"], auctions | counters.auctions)
        purges = {(cause,): counters.purges.get(cause, 0) for cause in _PURGE_CAUSES}
        yield _counter("quote_purges", "Times that a firm's quotes were purged.", ["cause"], purges)
        kills = {(cause,): counters.kills.get(cause, 0) for cause in _KILL_CAUSES}
        yield _counter("kill_switch_trips", "Times that a firm's kill switch was tripped.", ["cause"], kills)
        yield _gauge("firms_killed", "Firms whose kill switch is tripped now.", [], {(): reading.firms_killed})
        acted = {(code, "refused"): counters.refusals.get(code, 0) for code in REFUSALS}
        acted |= dict.fromkeys(_PROTECTIONS, 0) | counters.protections
        yield _counter("price_protections", "Orders that a price protection acted on.", ["code", "action"], acted)
        yield _gauge("resting_orders", "Open orders and sides of quotes.", [], {(): reading.resting_orders})

    def _replay(self, replay: ReplayReading) -> Iterator[Metric]:
        """Gauges, since a reset rewinds them."""
        yield _gauge("replay_rows", "Rows in the file that is replayed.", [], {(): replay.rows})
        yield _gauge("replay_rows_played", "Rows played since the reset.", [], {(): replay.rows_played})
        yield _gauge("replay_position_seconds", "The time of the latest row played.", [], {(): replay.time_ns // 10**9})
        treated = {(name,): count for name, count in replay.treated.items()}
        yield _gauge("replay_treated", "Quotes given each treatment since the reset.", ["treatment"], treated)

    def _health(self, reading: Reading, counters: Counters) -> Iterator[Metric]:
        yield _histogram("processing", "Time to act on one batch of input.", counters.processing)
        yield _histogram("journal_write", "Time to journal one batch.", counters.journalling)
        yield _histogram("event_loop_lag", "How late the event loop ran a timer.", counters.loop_lag)
        yield _counter("journal_bytes", "Bytes journalled in this data directory.", [], {(): reading.journal_bytes})
        yield _counter("snapshots", "Snapshots written.", [], {(): reading.snapshots})
        yield _gauge("storage_failed", "1 once a journal write has failed.", [], {(): int(reading.storage_failed)})
        build = {(VERSION, BUILD, platform.python_version()): 1}
        yield _gauge("build_info", "Which fixpit this is.", ["version", "build", "python"], build)


def _counter(name: str, text: str, labels: list[str], values: Mapping[Labels, int]) -> Metric:
    family = CounterMetricFamily(f"fixpit_{name}", text, labels=labels)
    for key, value in values.items():
        family.add_metric(key, value)
    return family


def _gauge(name: str, text: str, labels: list[str], values: Mapping[Labels, int]) -> Metric:
    family = GaugeMetricFamily(f"fixpit_{name}", text, labels=labels)
    for key, value in values.items():
        family.add_metric(key, value)
    return family


def _histogram(name: str, text: str, histogram: Histogram) -> Metric:
    bounds = [*(str(bound_ns / 1e9) for bound_ns in BUCKETS_NS), "+Inf"]
    buckets = list(zip(bounds, accumulate(histogram.counts), strict=True))
    return HistogramMetricFamily(f"fixpit_{name}_seconds", text, buckets, histogram.total_ns / 1e9)
