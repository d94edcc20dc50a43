"""Throughput and round trips on one flow of orders and cancels, beside QuickFIX C++."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from statistics import median, quantiles

from bench import harness
from bench.figure import Figure
from bench.harness import Wire
from gateway.about import BUILD

_MESSAGES = 40_000
_ROUND_TRIPS = 5000

Starter = Callable[[], AbstractContextManager[int]]


@contextmanager
def fixpit() -> Iterator[int]:
    with harness.fixpit(harness.configuration()) as process:
        yield process.fix_port


def throughput(start: Starter) -> tuple[float, int]:
    """Messages a second, and how many reports they earned."""
    with start() as port:
        wire = Wire(port)
        return _MESSAGES / wire.play(harness.flow(_MESSAGES)), wire.reports


def _round_trips(start: Starter) -> tuple[float, float]:
    """The median and the 99th percentile, in microseconds, from one message to its first report."""
    with start() as port:
        wire, seconds = Wire(port), []
        for message in harness.flow(_ROUND_TRIPS):
            seconds.append(wire.time(wire.encode([message]), b"\x0135=8\x01"))
            wire.play([("0", "")])  # so that its fills are not timed with the next
    return median(seconds) * 1e6, quantiles(seconds, n=100)[98] * 1e6


def measure(rounds: int) -> Iterator[Figure]:
    rows = []
    for _ in range(rounds):
        (ours, our_reports), (theirs, their_reports) = throughput(fixpit), throughput(harness.peer)
        assert our_reports == their_reports, f"fixpit sent {our_reports} reports, and the peer {their_reports}"
        rows.append((ours, theirs, *_round_trips(fixpit), *_round_trips(harness.peer)))
    ours, theirs, our_p50, our_p99, their_p50, their_p99 = map(median, zip(*rows, strict=True))
    compiled = BUILD == "compiled"
    yield Figure("Messages a second, fixpit", ours, "")
    yield Figure("Messages a second, peer", theirs, "")
    yield Figure("Throughput against the peer", ours / theirs, "x", at_least=3 if compiled else 1.5)
    yield Figure("Median round trip, fixpit", our_p50, " µs")
    yield Figure("Median round trip against the peer", our_p50 / their_p50, "x", at_most=1.25 if compiled else None)
    yield Figure("99th-percentile round trip, fixpit", our_p99, " µs")
    yield Figure("99th percentile against the peer", our_p99 / their_p99, "x", at_most=1 if compiled else None)
