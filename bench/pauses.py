"""Memory for each resting order, the longest pause with many resting, and how late timers are under load."""

import re
import select
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from statistics import median, quantiles

from bench import harness, speed
from bench.figure import Figure
from bench.harness import Message, Wire, batches, flow, order, series
from bench.scaling import far_orders
from fixpit_client import Api
from fixpit_client.process import Process

_RESTING = 100_000
_MESSAGES = 200_000
_SMALL_BATCH = 20
_LOADED_S = 5
_TIMERS = 500
_FILL_TIME = re.compile(rb"\x0132=.*?\x0160=([^\x01]+)")


def _waits(process: Process, wire: Wire, messages: Iterator[Message]) -> Iterator[tuple[float, float]]:
    """For each small batch, the seconds that the client waited, and those for which the venue was running."""
    scheduler = Path(f"/proc/{process.child.pid}/schedstat")
    ran_ns = int(scheduler.read_text().split()[0])
    for batch in batches(messages, _SMALL_BATCH):
        waited, before_ns = wire.time(wire.with_sync(batch)), ran_ns
        ran_ns = int(scheduler.read_text().split()[0])
        yield waited, (ran_ns - before_ns) / 1e9


def _resting_and_pauses() -> tuple[float, float, float]:
    """While the book is built, and then through snapshots."""
    with harness.fixpit(harness.configuration()) as process:
        wire = Wire(process.fix_port)
        before = harness.resident_bytes(process)
        waits = list(_waits(process, wire, far_orders(_RESTING)))
        each = (harness.resident_bytes(process) - before) / _RESTING
        waits += _waits(process, wire, flow(_MESSAGES))
        snapshots = re.findall(
            r"(?m)^fixpit_snapshots_total (\S+)", Api(f"127.0.0.1:{process.http_port}").get_metrics()
        )
        assert float(snapshots[0]) >= 2, "no snapshot was taken during the run"
    waited, ran = map(max, zip(*waits, strict=True))
    return each, waited * 1000, ran * 1000


def _timer_starter(number: int) -> Message:
    strike = 9 + number
    if number % 2:
        return order(f"F{number}", strike, 1, 10, "2.00", "847=FIND\x01")
    sides = f"552=2\x0154=1\x0111=A{number}\x0154=2\x0111=B{number}\x01204=1\x01"
    return "s", f"548=X{number}\x019373=S\x0138=500\x0140=2\x0144=2.00\x01{series(strike)}{sides}"


def _lateness_ms(rate: float) -> tuple[float, float]:
    """From a fill's TransactTime, which is when its timer was due, cut to the millisecond, to its arrival.

    Second comes the lateness of this client's own ticks, which shows how much of that the machine accounts for.
    """
    with harness.fixpit(harness.configuration(8 + _TIMERS, 2)) as process:
        api, loader, timed = Api(f"127.0.0.1:{process.http_port}"), Wire(process.fix_port), Wire(process.fix_port, "S1")
        for strike in range(9, 9 + _TIMERS):
            api.set_away_quote("C", harness.osi(strike), "1.90", 10, "2.00", 10)
        slices = [loader.encode(batch) for batch in batches(flow(int(rate * _LOADED_S)), round(rate / 1000))]
        every, heard, start_s = (len(slices) - 600) // _TIMERS, [], time.perf_counter()
        own: list[float] = []
        for number, data in enumerate(slices):
            own.append(time.perf_counter() - start_s - number / 1000)
            loader.socket.sendall(data)
            if number % every == 0 and number // every < _TIMERS:
                timed.socket.sendall(timed.encode([_timer_starter(number // every)]))
            while (wait_s := start_s + (number + 1) / 1000 - time.perf_counter()) > 0:
                for ready in select.select([loader.socket, timed.socket], [], [], wait_s)[0]:
                    received = ready.recv(1 << 20)
                    if ready is timed.socket:
                        heard.append((time.time(), received))
    late = [at - _seconds(stamp) for at, data in heard for stamp in _FILL_TIME.findall(data)]
    assert len(late) >= _TIMERS, f"only {len(late)} fills came from {_TIMERS} timers"
    return quantiles(late, n=100)[98] * 1000, quantiles(own, n=100)[98] * 1000


def _seconds(stamp: bytes) -> float:
    return datetime.strptime(stamp.decode(), "%Y%m%d-%H:%M:%S.%f").replace(tzinfo=UTC).timestamp()


def measure(rounds: int) -> Iterator[Figure]:
    each, wait_ms, pause_ms = map(median, zip(*(_resting_and_pauses() for _ in range(rounds)), strict=True))
    yield Figure("Memory for a resting order", each, " bytes", at_most=1024)
    yield Figure("Longest pause with 100,000 resting, in the venue's CPU time", pause_ms, " ms", at_most=20)
    yield Figure("Longest wait that the client saw in that run", wait_ms, " ms")
    half = median(speed.throughputs()[0] for _ in range(rounds)) / 2
    late_ms, own_ms = map(median, zip(*(_lateness_ms(half) for _ in range(rounds)), strict=True))
    yield Figure("Lateness of auction and route timers at half load, 99th percentile", late_ms, " ms", at_most=5)
    yield Figure("Lateness of the client's own ticks in that run, 99th percentile", own_ms, " ms")
