"""The search for leg prices gives up, so that one order cannot hold the exchange."""

from fixpit_core.complex.leg_search import Range, solve


def test_a_total_that_six_wide_legs_cannot_make_is_abandoned_after_20_000_tries():
    # Each sum is within 100,000 of a whole number of millions.
    weights = [1_000_000 + extra for extra in (3, 33, 37, 39, 81, 99)]
    prices, tries = solve(weights, [Range(1, 100)] * 6, [50] * 6, 300_500_000)
    assert prices is None
    assert 20_000 < tries <= 20_000 + len(weights)
