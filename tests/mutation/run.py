"""Mutation-test the rule modules against tests/core. Fails if a mutant survives that equivalent.toml does not list."""

import argparse
import os
import sys
import tomllib
from pathlib import Path

import pytest
from mutants import CORE, sample
from trial import Trial

SEED, SIZE = 1089, 320
ROOT = CORE.parents[1]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--size", type=int, default=SIZE)
    parser.add_argument("names", nargs="*", help="try only the mutants whose names contain one of these")
    options = parser.parse_args()
    os.chdir(ROOT)
    sys.path[:0] = map(str, (ROOT / "core", ROOT / "gateway", ROOT))  # the source, never a compiled build
    equivalent = tomllib.loads(Path(__file__).with_name("equivalent.toml").read_text())
    chosen = [m for m in sample(options.seed, options.size) if any(part in m.name for part in options.names or [""])]
    trial = Trial([mutant for mutant in chosen if mutant.name not in equivalent])
    pytest.main(["tests/core", "-qq", "-s", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"], [trial])
    if not trial.finished:
        sys.exit("The tests fail without a mutant.")
    tried, survived = len(trial.mutants), len(trial.survivors)
    print(f"{len(chosen)} mutants: {tried - survived} killed, {len(chosen) - tried} equivalent, {survived} survived")
    sys.exit(bool(survived))


if __name__ == "__main__":
    main()
