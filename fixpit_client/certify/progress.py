"""A run as it goes, on a terminal or in a CI log."""

import sys
from collections.abc import Sequence

import click

from fixpit_client.certify.report import totals, verdict
from fixpit_client.certify.step import Result, Step
from fixpit_client.describe import Names, printable

_LABELS = {
    "passed": ("PASS", "green"),
    "failed": ("FAIL", "red"),
    "skipped": ("SKIP", "yellow"),
    "error": ("ERROR", "red"),
}
_SHOWN_EVENTS = 12


class Progress:
    def __init__(self, total: int, names: Names, prompting: bool) -> None:
        self._total = total
        self._names = names
        self._prompting = prompting
        self._live = sys.stdout.isatty() and not prompting
        self._begun = 0
        self._stopped = False

    def begin(self, step: Step) -> None:
        self._begun += 1
        running = f"[{self._begun}/{self._total}] {step.suite}/{step.name}"
        if self._prompting:
            click.echo(f"\n{running}: {step.requirement}")
        elif self._live:
            click.secho(f"{running} ...", dim=True, nl=False)

    def end(self, result: Result) -> None:
        if self._stopped:
            return
        self._stopped = result.outcome == "error"
        (label, colour), step = _LABELS[result.outcome], result.step
        reason = printable(f": {result.text}") if result.outcome == "skipped" else ""
        click.echo("\r\x1b[K" * self._live + click.style(f"{label:<6}", colour) + f"{step.suite}/{step.name}{reason}")
        lines = [f"Warning: {warning}" for warning in result.warnings]
        if result.outcome in ("failed", "error"):
            shown = [f"  {event.line(self._names)}" for event in result.events[-_SHOWN_EVENTS:]]
            lines = [step.requirement] * (not self._stopped) + result.text.split("\n") + lines + shown
        for line in lines:
            click.echo(f"      {printable(line)}", err=self._stopped)

    def finish(self, results: Sequence[Result]) -> None:
        click.secho(f"{verdict(results)}: {totals(results)}", bold=True)
