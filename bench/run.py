"""Run the benchmarks against the installed fixpit, and print a table: python -m bench.run [--rounds N] [NAME...]"""

import argparse
import os
import platform
import sys
from importlib import import_module

from fixpit_gateway.about import BUILD, VERSION

NAMES = ("speed", "varied", "mix", "scaling", "growth", "pauses", "lifetime", "replay")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}; by default all")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    if not set(arguments.names) <= set(NAMES):
        parser.error(f"the benchmarks are {', '.join(NAMES)}")
    print(f"fixpit {VERSION}, {BUILD}; Python {platform.python_version()}; {os.cpu_count()} cores\n")
    print("| Figure | Measured | Target |\n|---|--:|---|")
    missed = False
    for name in arguments.names or NAMES:
        for figure in import_module(f"bench.{name}").measure(arguments.rounds):
            print(figure.row(), flush=True)
            missed = missed or not figure.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
