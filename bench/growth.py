"""What ten times the job costs the core, in CPU time and in memory."""

import gc
import time
import tracemalloc
from collections.abc import Iterator

from bench.figure import Figure
from bench.jobs import JOBS, Job
from bench.market import Market

_SMALL, _LARGE = 300, 3000
_MOST = 15


def _seconds(job: Job, n: int) -> float:
    market = Market(_LARGE + 2)
    gc.collect()
    gc.disable()  # the venue freezes what survives, so it too never walks the whole book
    began = time.process_time()
    job(market, n)
    gc.enable()
    return time.process_time() - began


def _peak_bytes(job: Job, n: int) -> int:
    market = Market(_LARGE + 2)
    tracemalloc.start()
    job(market, n)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure(rounds: int) -> Iterator[Figure]:
    for name, job in JOBS.items():
        small, large = (min(_seconds(job, n) for _ in range(rounds)) for n in (_SMALL, _LARGE))
        yield Figure(f"Ten times {name}: CPU", large / small, "x", at_most=_MOST)
        yield Figure(
            f"Ten times {name}: memory", _peak_bytes(job, _LARGE) / _peak_bytes(job, _SMALL), "x", at_most=_MOST
        )
