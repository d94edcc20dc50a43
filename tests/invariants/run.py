"""Play seed after seed of the generator under the invariants. The first failure is shrunk to a scenario file."""

import argparse
import sys
import time
from collections import Counter
from itertools import count
from pathlib import Path


def main():
    from invariants.hunt import hunt, shrink
    from invariants.meetings import PAIRS

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=1, help="start no seed after this long; 0 runs just one")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--steps", type=int, default=120, help="in each seed")
    parser.add_argument("--features", action="store_true", help="also print how often each pair of features met")
    options = parser.parse_args()
    deadline, met = time.monotonic() + 60 * options.minutes, Counter()
    for seed in count(options.first_seed):
        failure, more = hunt(seed, options.steps)
        met += more
        if failure is not None:
            path = Path(f"seed-{seed}.scenario")
            path.write_text(shrink(failure).scenario(f"seed {seed}"), "utf-8")
            print(f"{failure.error}\nseed {seed} FAILED; `fixpit run {path}` plays the least that fails")
        if failure is not None or time.monotonic() >= deadline:
            break
    for pair in PAIRS if options.features else []:
        print(f"{met[pair]:>10}  {' with '.join(pair)}")
    seeds = seed - options.first_seed + (failure is None)
    print(f"{seeds} seeds passed: {seeds * options.steps} steps, {len(met)} of {len(PAIRS)} pairs of features met")
    return int(failure is not None)


if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).parent.parent)
    sys.exit(main())
