"""Starting, running for a million messages, and starting again after a kill."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from bench import harness
from bench.figure import Figure
from bench.harness import Message, Wire, cancel, order
from fixpit_client import Api

_MESSAGES = 1_000_000
_RESTING = 300_000
_MB = 2**20


def _start(config: str) -> tuple[float, int]:
    began = time.perf_counter()
    with harness.fixpit(config) as process:
        return time.perf_counter() - began, harness.resident_bytes(process, "VmHWM")


def _steady(first: int, count: int) -> Iterator[Message]:
    """Orders that trade or are cancelled, so that the book stays the same size. Each message uses up a ClOrdID."""
    for n in range(first, first + count, 4):
        yield order(f"A{n}", 1 + n // 4 % 8, 2, 10, "2.00")
        yield order(f"B{n}", 1 + n // 4 % 8, 1, 10, "2.00")
        yield order(f"C{n}", 1 + n // 4 % 8, 1, 10, "1.90")
        yield cancel(f"C{n}")


def _long_run() -> Iterator[Figure]:
    fifth = _MESSAGES // 5
    with harness.fixpit(harness.configuration()) as process:
        wire, api = Wire(process.fix_port), Api(f"127.0.0.1:{process.http_port}")
        wire.play(_steady(0, fifth))
        early = harness.resident_bytes(process)
        wire.play(_steady(fifth, _MESSAGES - fifth))
        each = (harness.resident_bytes(process) - early) / (_MESSAGES - fifth)
        state = api.get_state_hash()
        process.stop(kill=True)
        began = time.perf_counter()
        process.start()
        yield Figure(
            "Ready after a kill, with 1,000,000 messages behind it", time.perf_counter() - began, " s", at_most=5
        )
        assert api.get_state_hash() == state, "recovery gave another exchange"
        yield Figure("Memory for each of the day's ClOrdIDs", each, " bytes")

    with harness.fixpit(harness.configuration()) as process:
        wire, api, sizes = Wire(process.fix_port), Api(f"127.0.0.1:{process.http_port}"), []
        for day in range(10):
            wire.play(_steady(day * _MESSAGES // 10, _MESSAGES // 10))
            api.end_day()
            sizes.append(harness.resident_bytes(process))
        yield Figure(
            "Memory after the tenth day of 100,000 messages against the third", sizes[9] / sizes[2], "x", at_most=1.1
        )


def _restart_memory() -> Iterator[Figure]:
    """With no snapshot on the way, so that the kill leaves every order in the journal's tail."""
    with harness.fixpit(harness.configuration(more="[storage]\nsnapshot_every = 100_000_000\n")) as process:
        Wire(process.fix_port).play(order(f"R{n}", 1 + n % 8, 1, 1, f"1.{n % 100:02}") for n in range(_RESTING))
        running = harness.resident_bytes(process, "VmHWM")
        for how, kill in (("a kill", True), ("a clean stop", False)):
            process.stop(kill=kill)
            process.start()
            ratio = harness.resident_bytes(process, "VmHWM") / running
            yield Figure(
                f"Peak memory after {how} with {_RESTING:,} open orders, against the run", ratio, "x", at_most=1.3
            )


def measure(rounds: int) -> Iterator[Figure]:
    ready_s = median(_start(harness.configuration())[0] for _ in range(3 * rounds))
    yield Figure("Ready after starting", ready_s, " s", at_most=0.7)
    with tempfile.TemporaryDirectory() as folder:
        listing = Path(folder, "series.txt")
        listing.write_text("".join(f"BIG98{1 + n % 10:02d}19C{1000 + n // 10 * 500:08d}\n" for n in range(100_000)))
        config = harness.configuration(more=f"[listings]\nfiles = [{str(listing)!r}]\n")
        seconds, size = map(median, zip(*(_start(config) for _ in range(rounds)), strict=True))
    yield Figure("Ready with 100,000 series listed from a file", seconds, " s", at_most=2)
    yield Figure("Peak memory with those series", size / _MB, " MB", at_most=300)
    yield from _long_run()
    yield from _restart_memory()
