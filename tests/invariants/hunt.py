"""Playing a seed under the invariants, and shrinking a failure to a scenario file."""

from typing import NamedTuple

from invariants.generator import Generator
from invariants.player import Player, declarations
from invariants.watched_pit import WatchedPit


class Failure(NamedTuple):
    lines: list  # the accepted ones; the last is the one that failed
    error: Exception

    @property
    def kind(self):
        """The invariant, or the exception if the exchange itself failed."""
        return getattr(self.error, "check", type(self.error).__name__)

    def scenario(self, name):
        complaint = [f"# {line.strip()}" for line in f"{type(self.error).__name__}: {self.error}".splitlines()]
        body = [*self.lines[:-1], *complaint, self.lines[-1]]
        return "\n".join([*declarations(self.lines), "", f"scenario {name}", *(f"  {line}" for line in body), ""])


def play(player, lines):
    """The first Failure, or None."""
    accepted = []
    for line in lines:
        try:
            if player.play(line):
                accepted.append(line)
        except Exception as error:
            return Failure([*accepted, line], error)
    return None


def hunt(seed, steps, new_pit=WatchedPit):
    """The seed's Failure or None, and how often each pair of features met."""
    player = Player(new_pit)
    failure = play(player, Generator(seed, player).lines(steps))
    return failure, player.pit.met


def shrink(failure, new_pit=WatchedPit):
    """A failure of the same kind, from which no one line can be taken."""
    size = len(failure.lines) // 2
    while size:
        length, start = len(failure.lines), 0
        while start < len(failure.lines):
            trial = play(Player(new_pit), failure.lines[:start] + failure.lines[start + size :])
            if trial is not None and trial.kind == failure.kind:
                failure = trial
            else:
                start += size
        if size > 1 or len(failure.lines) == length:
            size //= 2
    return failure
