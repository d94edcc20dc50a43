import pytest
from invariants.watched_pit import WatchedPit

from fixpit_core.model.settings import PriceProtections


@pytest.fixture(params=[False, True], ids=["as-written", "mirrored"])
def protected(request):
    """Makes pits with these protections, under the market's invariants, on each side of the market in turn."""
    return lambda **protections: WatchedPit(request.param, protections=PriceProtections(**protections))
