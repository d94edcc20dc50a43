"""Throughput and round trips on one flow of orders and cancels, beside QuickFIX C++.

The two venues take turns every few batches, so that whatever else the machine is doing falls on both.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median, quantiles

from bench import harness
from bench.figure import Figure
from bench.harness import Wire, batches
from gateway.about import BUILD

_MESSAGES = 40_000
_MESSAGES_A_TURN = 2000
_ROUND_TRIPS = 5000
_ROUND_TRIPS_A_TURN = 250


@contextmanager
def _both() -> Iterator[list[Wire]]:
    with harness.fixpit(harness.configuration()) as process, harness.peer() as port:
        yield [Wire(process.fix_port), Wire(port)]


def throughputs() -> list[float]:
    """Messages a second: fixpit's, and the peer's."""
    with _both() as wires:
        turns = [[wire.play(turn) for wire in wires] for turn in batches(harness.flow(_MESSAGES), _MESSAGES_A_TURN)]
    ours, theirs = (wire.reports for wire in wires)
    assert ours == theirs, f"fixpit sent {ours} reports, and the peer {theirs}"
    return [_MESSAGES / sum(seconds) for seconds in zip(*turns, strict=True)]


def _round_trips() -> list[float]:
    """The median and the 99th percentile of each, in microseconds, from one message to its first report."""
    seconds: list[list[float]] = [[], []]
    with _both() as wires:
        for turn in batches(harness.flow(_ROUND_TRIPS), _ROUND_TRIPS_A_TURN):
            for wire, times in zip(wires, seconds, strict=True):
                for message in turn:
                    times.append(wire.time(wire.encode([message]), b"\x0135=8\x01"))
                    wire.play([("0", "")])  # so that its fills are not timed with the next
    return [figure * 1e6 for times in seconds for figure in (median(times), quantiles(times, n=100)[98])]


def measure(rounds: int) -> Iterator[Figure]:
    rows = [throughputs() + _round_trips() for _ in range(rounds)]
    ours, theirs, our_p50, our_p99, their_p50, their_p99 = map(median, zip(*rows, strict=True))
    compiled = BUILD == "compiled"
    yield Figure("Messages a second, fixpit", ours, "")
    yield Figure("Messages a second, peer", theirs, "")
    yield Figure("Throughput against the peer", ours / theirs, "x", at_least=3 if compiled else 1.5)
    yield Figure("Median round trip, fixpit", our_p50, " µs")
    yield Figure("Median round trip against the peer", our_p50 / their_p50, "x", at_most=1.25 if compiled else None)
    yield Figure("99th-percentile round trip, fixpit", our_p99, " µs")
    yield Figure("99th percentile against the peer", our_p99 / their_p99, "x", at_most=1 if compiled else None)
