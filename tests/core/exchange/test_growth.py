"""The growth benchmark's jobs, with their work counted in lines of Python, which does not depend on the machine."""

import sys
from pathlib import Path

import pytest

from fixpit_gateway.about import BUILD

sys.path.append(str(Path(__file__).parents[3]))  # the benchmarks are not installed

from bench.jobs import JOBS
from bench.market import Market


def lines_run(job, n):
    market, lines = Market(n + 2), 0

    def count(frame, event, argument):
        nonlocal lines
        lines += 1
        return count

    before = sys.gettrace()
    sys.settrace(count)
    try:
        job(market, n)
    finally:
        sys.settrace(before)
    return lines


@pytest.mark.skipif(BUILD == "compiled", reason="compiled code has no lines to count")
@pytest.mark.parametrize("name", JOBS)
def test_three_times_the_job_is_little_more_than_three_times_the_work(name):
    assert lines_run(JOBS[name], 180) / lines_run(JOBS[name], 60) < 4
