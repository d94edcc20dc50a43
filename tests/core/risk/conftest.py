from functools import partial

import pytest

from support.spreads import SpreadPit


@pytest.fixture(params=[False, True], ids=["as-written", "mirrored"])
def new_pit(request):
    return partial(SpreadPit, request.param)
