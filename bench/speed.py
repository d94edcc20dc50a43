"""Throughput and round trips on one flow of orders and cancels, beside QuickFIX C++.

The two venues take turns every few batches, so that whatever else the machine is doing falls on both.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from statistics import median, quantiles

from bench import harness
from bench.figure import Figure
from bench.harness import Message, Wire, batches
from fixpit_gateway.about import BUILD

MESSAGES = 40_000
_MESSAGES_A_TURN = 2000
_ROUND_TRIPS = 5000
_ROUND_TRIPS_A_TURN = 250


@contextmanager
def _both() -> Iterator[list[Wire]]:
    with harness.fixpit(harness.configuration()) as process, harness.peer() as port:
        yield [Wire(process.fix_port), Wire(port)]


def throughputs(flow: Iterator[Message] | None = None) -> list[float]:
    """Messages a second: fixpit's, and the peer's."""
    with _both() as wires:
        messages = flow or harness.flow(MESSAGES)
        turns = [[wire.play(turn) for wire in wires] for turn in batches(messages, _MESSAGES_A_TURN)]
    ours, theirs = (wire.reports for wire in wires)
    assert ours == theirs, f"fixpit sent {ours} reports, and the peer {theirs}"
    return [MESSAGES / sum(seconds) for seconds in zip(*turns, strict=True)]


def _reports_owed() -> list[int]:
    with harness.fixpit(harness.configuration()) as process:
        wire, totals = Wire(process.fix_port), [0]
        for message in harness.flow(_ROUND_TRIPS):
            wire.play([message])
            totals.append(wire.reports)
    return [after - before for before, after in pairwise(totals)]


def _round_trip(wire: Wire, message: Message, owed: int) -> float:
    data, answer = wire.encode([message]), b""
    began = time.perf_counter()
    wire.socket.sendall(data)
    while answer.count(b"\x0135=8\x01") < owed:
        answer += wire.read_until(b"\x0135=8\x01")
    seconds = time.perf_counter() - began
    wire.check(answer)
    return seconds


def _round_trips(owed: list[int]) -> list[float]:
    """The median and the 99th percentile of each, in microseconds, from one message to its last report."""
    seconds: list[list[float]] = [[], []]
    work = list(zip(harness.flow(_ROUND_TRIPS), owed, strict=True))
    with _both() as wires:
        for start in range(0, _ROUND_TRIPS, _ROUND_TRIPS_A_TURN):
            for wire, times in zip(wires, seconds, strict=True):
                times += [_round_trip(wire, *each) for each in work[start : start + _ROUND_TRIPS_A_TURN]]
    return [figure * 1e6 for times in seconds for figure in (median(times), quantiles(times, n=100)[98])]


def measure(rounds: int) -> Iterator[Figure]:
    owed = _reports_owed()
    rows = [throughputs() + _round_trips(owed) for _ in range(rounds)]
    ours, theirs, our_p50, our_p99, their_p50, their_p99 = map(median, zip(*rows, strict=True))
    compiled = BUILD == "compiled"
    yield Figure("Messages a second, fixpit", ours, "")
    yield Figure("Messages a second, peer", theirs, "")
    yield Figure("Throughput against the peer", ours / theirs, "x", at_least=6.5 if compiled else 1.5)
    yield Figure("Median round trip, fixpit", our_p50, " µs")
    yield Figure("Median round trip against the peer", our_p50 / their_p50, "x", at_most=1 if compiled else None)
    yield Figure("99th-percentile round trip, fixpit", our_p99, " µs")
    yield Figure("99th percentile against the peer", our_p99 / their_p99, "x", at_most=0.6 if compiled else None)
