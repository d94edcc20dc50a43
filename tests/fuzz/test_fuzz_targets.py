"""Each fuzz target without atheris, on its seeds and on seeded mutations of them."""

import os
import random
from importlib import import_module

import pytest

from fixpit_gateway.about import BUILD
from support.fuzz import TARGETS

# How many mutations, and what they must reach between them for the target to be worth running.
PLANS = {
    "framing": (2000, {"frame", "too large"}),
    "scanner": (1000, {"sound", "flawed", "garbled"}),
    "native": (2000, {"frame", "no frame"}),
    "session": (1000, {"A", "0", "1", "2", "3", "4", "5", "8", "j"}),
    "venue": (0, {"A", "2", "3", "4", "5", "9", "b", "r", "R", "W", "80", "84", "88", "8F"}),
    "journal": (100, {"whole", "torn", "refused"}),
    "series": (1000, {"read", "refused"}),
    "scenario": (300, {"read", "refused"}),
}


def mutated(seeds, rng):
    data, other = rng.choice(seeds), rng.choice(seeds)
    at, start = rng.randrange(len(data) + 1), rng.randrange(len(other) + 1)
    patch = rng.choice((rng.randbytes(rng.randrange(3)), other[start : start + rng.randrange(12)]))
    return data[:at] + patch + data[at + rng.randrange(3) :]


@pytest.mark.parametrize("name", TARGETS)
def test_seeded_input_does_no_harm_and_reaches_far(name):
    if name == "session" and BUILD == "compiled":
        pytest.skip("its application is a subclass, which a compiled class cannot have")
    target, (count, wanted), rng = import_module(f"support.fuzz.{name}"), PLANS[name], random.Random(0)
    if os.environ.get("FIXPIT_LONG"):
        count = max(20 * count, 3000)
    reached = set()
    for data in target.SEEDS + [mutated(target.SEEDS, rng) for _ in range(count)]:
        try:
            reached |= target.run(data)
        except Exception as error:
            error.add_note(f"The input was {data!r}")
            raise
    assert reached >= wanted
