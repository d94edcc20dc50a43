"""What a snapshot leaves out must decide nothing: a seed ends the same if the exchange is restored after each line."""

import os

import pytest
from invariants.generator import Generator
from invariants.player import Player

from fixpit_core.snapshot.save import state_hash
from support.spreads import SpreadPit

SEEDS = range(1, 2000 if os.environ.get("FIXPIT_LONG") else 13)


def ends_the_same(lines, new_pit=SpreadPit):
    unbroken, restarted = Player(new_pit), Player(new_pit)
    for line in lines:
        unbroken.play(line)
        restarted.play(line)
        restarted.pit.restart(*(ticket for ticket, *_ in restarted.orders.values()))
    return state_hash(unbroken.pit.exchange) == state_hash(restarted.pit.exchange)


def lines_of(seed):
    player = Player(SpreadPit)
    return [line for line in Generator(seed, player).lines(120) if player.play(line)]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_seed_ends_the_same_with_a_restart_after_each_line(seed):
    assert ends_the_same(lines_of(seed))


def test_a_restart_that_loses_something_is_found():
    class ForgetfulPit(SpreadPit):
        def restart(self, *tickets):
            super().restart(*tickets)
            self.exchange.ledger.timers.heap.clear()

    assert not ends_the_same(lines_of(1), ForgetfulPit)
