"""`fixpit certify`."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from fixpit_client.certify.bench import Bench
from fixpit_client.certify.junit import junit_xml
from fixpit_client.certify.person import Person
from fixpit_client.certify.program import Program
from fixpit_client.certify.progress import Progress
from fixpit_client.certify.report import html_report
from fixpit_client.certify.runner import run_steps
from fixpit_client.certify.step import CannotRunError, Step
from fixpit_client.certify.steps import STEPS, SUITES
from fixpit_client.process import StartError
from fixpit_gateway.cli.failure import UnusableError, write_report

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.option("--driver", metavar="COMMAND", help="Runs your client's adapter. Without it, you are prompted.")
@click.option("--suite", metavar="NAME,...", help=f"Of {', '.join(SUITES)}; or single steps.  [default: all]")
@click.option(
    "--fix-version",
    type=click.Choice(["FIX.4.2", "FIX.4.4", "FIXT.1.1"]),
    help="[default: FIX.4.4; FIX.4.2 for nasdaq]",
)
@click.option("--dialect", type=click.Choice(["standard", "phlx", "nasdaq"]), default="standard", show_default=True)
@click.option("--junit", type=_FILE, help="Write JUnit XML to this file.")
@click.option("--html", type=_FILE, help="Write a report, with a sequence diagram of each failure, to this file.")
@click.option("--fix-port", type=click.IntRange(0, 65_535), default=0, help="For a client with a fixed port.")
@click.option(
    "--patience",
    type=click.FloatRange(0.1, 3600),
    default=5,
    show_default=True,
    metavar="SECONDS",
    help="How long the client has to react. A driver has 3 times this to answer, and a logon 7 times.",
)
def certify(
    driver: str | None,
    suite: str | None,
    fix_version: str | None,
    dialect: str,
    junit: Path | None,
    html: Path | None,
    fix_port: int,
    patience: float,
) -> None:
    """Put your own FIX client through an exchange's certification, on a private venue.

    The exit status is 0 if it passed, 1 if it failed, and 2 if it could not be run.
    """
    steps = STEPS if suite is None else _chosen(suite)
    version = fix_version or ("FIX.4.2" if dialect == "nasdaq" else "FIX.4.4")
    if dialect == "nasdaq" and version != "FIX.4.2":
        raise UnusableError(f"--fix-version: the nasdaq dialect is FIX.4.2 only, not {version}")
    adapter = Person() if driver is None else Program(driver, 3 * patience)
    with _stopping_on_signals(), _bench(version, dialect, fix_port) as bench:
        progress, results = Progress(len(steps), bench.names, prompting=driver is None), []
        try:
            for result in run_steps(bench, adapter, steps, patience, progress.begin):
                results.append(result)
                progress.end(result)
        finally:
            adapter.stop()
    progress.finish(results)
    if junit is not None:
        write_report("--junit", junit, junit_xml(results, bench.names))
    if html is not None:
        write_report("--html", html, html_report(results, bench.names, f"{version}, {dialect} dialect"))
    outcomes = {result.outcome for result in results}
    raise SystemExit(2 if "error" in outcomes else 1 if "failed" in outcomes else 0)


def _chosen(text: str) -> list[Step]:
    names = [name.strip() for name in text.split(",")]
    known = {step: {step.suite, step.name, f"{step.suite}/{step.name}"} for step in STEPS}
    for name in names:
        if not any(name in its_names for its_names in known.values()):
            raise UnusableError(f"--suite: '{name}' is not one of {', '.join(SUITES)}, nor the name of a step")
    return [step for step in STEPS if known[step].intersection(names)]


def _bench(version: str, dialect: str, port: int) -> Bench:
    try:
        return Bench(version, dialect, port)
    except (CannotRunError, StartError) as error:
        raise UnusableError(error) from None


@contextmanager
def _stopping_on_signals() -> Iterator[None]:
    """So that the driver has time to log out, and the venue's folder is removed."""

    def stop(number: int, _: object) -> None:
        raise UnusableError(f"stopped by {signal.Signals(number).name}")

    numbers = [signal.SIGINT, signal.SIGTERM] + ([] if sys.platform == "win32" else [signal.SIGHUP])
    before = {number: signal.signal(number, stop) for number in numbers if signal.getsignal(number) != signal.SIG_IGN}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
