"""The fuzz target without atheris, on seeded input."""

import os
import random

from support.session_fuzz import run


def test_seeded_scripts_do_no_harm_and_reach_the_order_handlers():
    kinds = set()
    for seed in range(3000 if os.environ.get("FIXPIT_LONG") else 60):
        print("seed", seed)
        kinds |= {message.type + message.get(150) for message in run(random.Random(seed).randbytes(400))}
    assert kinds >= {"A", "2", "3", "4", "5", "9", "b", "r", "R", "W", "80", "84", "88", "8F"}
