"""Seeds of the generator pass and reach every meeting, and a failure becomes a scenario that `fixpit run` plays."""

import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from click.testing import CliRunner
from invariants.generator import Generator
from invariants.hunt import hunt, play, shrink
from invariants.meetings import PAIRS
from invariants.player import Player, declarations
from invariants.watched_pit import WatchedPit

from fixpit_core.state.events import Report
from fixpit_gateway.cli.run import run

SEEDS = range(1, 2000 if os.environ.get("FIXPIT_LONG") else 50)
STEPS = 120


def fixpit_run(venue, folder, text):
    (folder / "it.scenario").write_text(text, "utf-8")
    return CliRunner().invoke(run, [str(folder / "it.scenario"), *(["--url", venue.api.url] if venue else [])])


def test_seeds_pass_and_every_pair_of_features_meets():
    """A change in the rules sends each seed another way, so more are tried for a pair that is rare."""
    met = Counter()
    for seed in range(SEEDS.start, SEEDS.stop + 100):
        if seed not in SEEDS and all(met[pair] for pair in PAIRS):
            break
        failure, more = hunt(seed, STEPS)
        assert failure is None, shrink(failure).scenario(f"seed {seed}")
        met += more
    assert [pair for pair in PAIRS if not met[pair]] == []


def test_features_meet_only_in_one_series_and_at_one_time():
    def met(*lines):
        player = Player()
        assert play(player, lines) is None
        return set(player.pit.met)

    stop = "CUST buy 1 stop 1.20 in A as stop"
    assert met(stop, "CUST buy 5 @1.00 AON in A as o1") == {("all-or-none", "stop")}
    assert met(stop, "CUST buy 5 @0.50 AON in B as o1") == set()
    assert met(stop, "CUST cancel stop", "CUST buy 5 @1.00 AON in A as o1") == set()
    assert met(stop, "CUST buy 5 @0.10 in R12 as o1") == {("ratio", "stop")}


class FaultyPit(WatchedPit):
    """It reports an all-or-none order's fills a dollar worse than they were."""

    def check(self, events):
        for event in events:
            if isinstance(event, Report) and event.kind == "fill" and event.order.all_or_none:
                event.last_cents += 100 * event.order.side
        super().check(events)


def test_a_failure_shrinks_to_a_least_scenario_that_fixpit_run_plays(venue, tmp_path):
    failures = (hunt(seed, STEPS, FaultyPit)[0] for seed in SEEDS)
    found = next(each for each in failures if each is not None and len(each.lines) > 20)
    least = shrink(found, FaultyPit)
    assert least.kind == found.kind
    assert len(least.lines) <= 6
    for index in range(len(least.lines)):
        trial = play(Player(FaultyPit), least.lines[:index] + least.lines[index + 1 :])
        assert trial is None or trial.kind != least.kind

    text = least.scenario("the least")
    assert f"  # AuditError: {str(least.error).splitlines()[0]}\n" in text
    result = fixpit_run(venue, tmp_path, text)
    assert (result.exit_code, result.output.split()[0]) == (0, "PASS"), result.output


def test_a_venue_gives_the_generators_lines_the_same_fills_as_the_player(tmp_path):
    """Or a scenario file would not show what the invariants saw."""
    scenarios, everything = [], []
    for seed in SEEDS[:4]:
        player = Player()
        lines = [line for line in Generator(seed, player).lines(STEPS) if player.play(line)]
        filled = {name: ticket.filled for name, (ticket, *_) in player.orders.items()}
        assert any(filled.values())
        scenarios += [f"scenario {seed}", *lines, *(f"expect {name} filled {size}" for name, size in filled.items())]
        everything += lines
    result = fixpit_run(None, tmp_path, "\n".join(declarations(everything) + scenarios))
    assert (result.exit_code, result.output.count("PASS")) == (0, 4), result.output


@pytest.mark.parametrize("options", [[], ["--features"]], ids=["plain", "features"])
def test_the_script_counts_seeds_and_steps(options):
    command = [sys.executable, Path(__file__).with_name("run.py"), "--minutes", "0", "--steps", "9", *options]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert lines[-1].startswith("1 seeds passed: 9 steps")
    assert len(lines) == 1 + len(PAIRS) * len(options)
