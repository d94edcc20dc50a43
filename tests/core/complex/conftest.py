from functools import partial

import pytest

from support.spreads import SpreadPit


@pytest.fixture(params=[False, True], ids=["as-written", "mirrored"])
def new_pit(request):
    return partial(SpreadPit, request.param)


@pytest.fixture
def quoted(pit):
    """A-B is 0.40 bid, 0.70 offered, and has not opened."""
    pit.quote_legs()
    return pit


@pytest.fixture
def opened(quoted):
    quoted.open_strategy()
    return quoted
