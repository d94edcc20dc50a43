"""Fixtures for the tests of application messages, which their conftest files import."""

import itertools

import pytest

from support.counter import Counter


@pytest.fixture
def open_counter(tmp_path, caplog):
    counters, numbers = [], itertools.count()

    def open_one(*style, **keys):
        counters.append(Counter(tmp_path / str(next(numbers)), *style, **keys))
        return counters[-1]

    yield open_one
    for counter in counters:
        counter.crash()
    assert not [record for record in caplog.get_records("call") if record.exc_info]


@pytest.fixture
def counter(open_counter):
    return open_counter()
