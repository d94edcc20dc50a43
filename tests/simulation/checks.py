"""All that is asked of one seed."""

from itertools import zip_longest

from simulation.auditor import audit
from simulation.world import simulate

from support.findings import require


def check_seed(folder, seed, steps):
    """Raises AuditError. Returns the run's transcript, and how often each feature was seen."""
    transcript = simulate(folder / "restarted", seed, steps)
    seen = audit(transcript)
    compare(transcript, simulate(folder / "unbroken", seed, steps, restarts=False))
    return transcript, seen


def compare(restarted, unbroken):
    """A hash covers only what a snapshot holds. This finds what it leaves out: clients must see no difference."""
    for one, other in zip_longest(restarted.received, unbroken.received, fillvalue=("", None)):
        same = one[0] == other[0] and one[1].pairs == other[1].pairs
        require(same, "recovery", "a venue that never went down said something else", one, other)
