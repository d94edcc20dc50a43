from functools import partial

import pytest

from support.pit import Pit


@pytest.fixture(params=[False, True], ids=["as-written", "mirrored"])
def new_pit(request):
    """Makes pits. Every test that uses it runs twice, once on each side of the market."""
    return partial(Pit, request.param)


@pytest.fixture
def pit(new_pit):
    return new_pit()
