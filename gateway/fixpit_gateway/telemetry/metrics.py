"""The Prometheus metrics, read from the venue's plain counters at scrape time."""

import platform
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import TypeVar, get_args

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from core.events import Mechanism
from gateway.about import BUILD, VERSION
from gateway.fix.dialect import INBOUND, MESSAGES
from gateway.tally import BUCKETS_NS, Histogram
from gateway.venue import Venue

Labels = TypeVar("Labels", bound=tuple[str, ...])

_OTHERS = ":unconfigured"  # no CompID has a colon
_ROUTE_OUTCOMES = ("filled", "partial", "rejected", "unanswered")
_SESSION_EVENTS = ("logon", "logout", "disconnect", "unconnected", "garbled", "reject", "rejected-by-peer", "cut")
_COUNTED_APART = ("gap", "resend")
_AUCTION_OUTCOMES = {
    "SOLICITATION": ("crossed", "improved", "cancelled"),
    "COOP": ("traded", "no-trade", "halted"),
    "COLA": ("traded", "no-trade", "halted"),
}


def make_registry(venue: Venue) -> CollectorRegistry:
    registry = CollectorRegistry(auto_describe=False)
    registry.register(_VenueCollector(venue))
    ProcessCollector(namespace="fixpit", registry=registry)
    return registry


class _VenueCollector(Collector):
    """Series that can be foreseen start at zero, so that `rate` sees their first increase."""

    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    def collect(self) -> Iterator[Metric]:
        yield from self._sessions()
        yield from self._trading()
        yield from self._health()

    def _sessions(self) -> Iterator[Metric]:
        desk, tally = self._venue.desk, self._venue.desk.tally
        up, backlog = {(_OTHERS,): 0}, {(_OTHERS,): 0}
        for member in desk.members.by_name.values():
            key, link = (member.name if member.configured else _OTHERS,), member.link
            up[key] = up.get(key, 0) + (link is not None)
            backlog[key] = backlog.get(key, 0) + (0 if link is None else link.outflow.backlog_bytes())
        yield _gauge("sessions_up", "Sessions that are logged on.", ["session"], up)
        yield _gauge("output_backlog_bytes", "Bytes that wait to be read by a client.", ["session"], backlog)

        messages = {("in", code): tally.received.get(code, 0) for code in (*INBOUND, "other", *tally.received)}
        messages |= {("out", code): desk.post.sent.get(code, 0) for code, m in MESSAGES.items() if m.sender != "client"}
        yield _counter(
            "messages", "FIX messages, by MsgType. Resends are not counted.", ["direction", "type"], messages
        )
        refusals = {(code,): count for code, count in tally.refusals.items()}
        yield _counter("refusals", "Requests and connections refused, by the code of the reason.", ["code"], refusals)
        seen = tally.session_events
        events = {(event,): seen.get(event, 0) for event in (*_SESSION_EVENTS, *seen) if event not in _COUNTED_APART}
        yield _counter("session_events", "Things that happened to sessions and connections.", ["event"], events)
        yield _counter("sequence_gaps", "Gaps found in clients' sequence numbers.", [], {(): seen.get("gap", 0)})
        yield _counter("resends", "Resends that clients asked for.", [], {(): seen.get("resend", 0)})

    def _trading(self) -> Iterator[Metric]:
        exchange, tally = self._venue.desk.exchange, self._venue.desk.tally
        yield _counter("orders", "Orders, responses and sides of crosses accepted.", [], {(): tally.orders})
        contracts = {(mechanism,): tally.contracts.get(mechanism, 0) for mechanism in get_args(Mechanism)}
        yield _counter("contracts_traded", "Contracts traded here, each counted once.", ["mechanism"], contracts)
        routes = {(market, outcome): 0 for market in exchange.markets.markets for outcome in _ROUTE_OUTCOMES}
        yield _counter("routes", "Orders routed to away markets.", ["market", "outcome"], routes | tally.routes)
        auctions = {(kind, outcome): 0 for kind, outcomes in _AUCTION_OUTCOMES.items() for outcome in outcomes}
        yield _counter("auctions", "Auctions that have ended.", ["kind", "outcome"], auctions | tally.auctions)
        resting = sum(len(owner.live) for owner in exchange.registry.owners.values())
        yield _gauge("resting_orders", "Open orders and sides of quotes.", [], {(): resting})

    def _health(self) -> Iterator[Metric]:
        venue, tally = self._venue, self._venue.desk.tally
        yield _histogram("processing", "Time to act on one batch of input.", tally.processing)
        yield _histogram("journal_write", "Time to journal one batch.", tally.journalling)
        yield _histogram("event_loop_lag", "How late the event loop ran a timer.", tally.loop_lag)
        yield _counter("journal_bytes", "Bytes journalled in this data directory.", [], {(): venue.store.files.end})
        yield _counter("snapshots", "Snapshots written.", [], {(): venue.store.snapshots_written})
        yield _gauge("storage_failed", "1 once a journal write has failed.", [], {(): int(bool(venue.failure))})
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
