"""Run seed after seed of the simulation, and stop at the first that fails."""

import argparse
import sys
import tempfile
import time
import traceback
from collections import Counter
from itertools import count
from pathlib import Path


def main():
    from simulation.checks import check_seed

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=1, help="start no seed after this long; 0 runs just one")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--steps", type=int, default=600, help="in each seed")
    parser.add_argument("--features", action="store_true", help="also print how often each feature was seen")
    options = parser.parse_args()
    deadline, seen, failed = time.monotonic() + 60 * options.minutes, Counter(), False
    for seed in count(options.first_seed):
        try:
            with tempfile.TemporaryDirectory(prefix="fixpit-simulation-") as folder:
                seen += check_seed(Path(folder), seed, options.steps)[1]
        except Exception:
            traceback.print_exc()
            print(f"seed {seed} FAILED; repeat it with --first-seed {seed} --steps {options.steps} --minutes 0")
            failed = True
        if failed or time.monotonic() >= deadline:
            break
    for feature, times in sorted(seen.items()) if options.features else []:
        print(f"{times:>10}  {feature}")
    seeds = seed - options.first_seed + (not failed)
    print(f"{seeds} seeds passed: {seeds * options.steps} steps, {seen['fill']} fills, {seen['recovery']} recoveries")
    return int(failed)


if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).parent.parent)
    sys.exit(main())
