"""`fixpit run`."""

from collections import Counter
from contextlib import nullcontext
from pathlib import Path
from textwrap import indent

import click

from fixpit_client.api import ApiError
from fixpit_client.describe import printable
from fixpit_client.scenario.junit import junit_xml
from fixpit_client.scenario.player import Result
from fixpit_client.scenario.runner import Runner
from fixpit_client.venue import Venue
from fixpit_gateway.cli.failure import UnusableError, write_report

_COLOURS = {"PASS": "green", "FAIL": "red", "ERROR": "yellow"}


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--config",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="The private venue's configuration, for files that name none.  [default: the test venue]",
)
@click.option("--url", help="Play on the venue running at this HTTP address. It is reset for each scenario.")
@click.option("--fix-port", type=click.IntRange(1, 65_535), help="Its FIX port, if a container maps it to another.")
@click.option("--api-token", envvar="FIXPIT_API_TOKEN", show_envvar=True)
@click.option("--junit", type=click.Path(dir_okay=False, path_type=Path), help="Write JUnit XML to this file.")
@click.option("-v", "--verbose", is_flag=True, help="Print each scenario's FIX messages.")
def run(
    files: tuple[Path, ...],
    config: Path | None,
    url: str | None,
    fix_port: int | None,
    api_token: str | None,
    junit: Path | None,
    verbose: bool,
) -> None:
    """Play scenario files, or the *.scenario files under a folder.

    The exit status is 0 if all was as expected, 1 for a difference, and 2 for a mistake in a file.
    """
    if url and config:
        raise UnusableError("--config is for a private venue; the one at --url has its own")
    if fix_port and not url:
        raise UnusableError("--fix-port needs --url; a private venue picks free ports")
    results = []
    attached = _attach(url, fix_port, api_token) if url else nullcontext()
    with attached as running, Runner(running, config, api_token, verbose) as runner:
        for result in runner.run(files):
            results.append(result)
            _show(result, verbose)
    counts = Counter(map(_outcome, results))
    click.echo(f"{counts['PASS']} passed, {counts['FAIL']} failed, {counts['ERROR']} could not be played")
    if junit is not None:
        write_report("--junit", junit, junit_xml(results))
    raise SystemExit(2 if counts["ERROR"] else 1 if counts["FAIL"] else 0)


def _attach(url: str, fix_port: int | None, token: str | None) -> Venue:
    try:
        return Venue.attach(url, fix_port=fix_port, token=token)
    except (ApiError, ConnectionError, ValueError) as error:
        raise UnusableError(error) from None


def _outcome(result: Result) -> str:
    return "ERROR" if result.mistakes else "FAIL" if result.differences else "PASS"


def _show(result: Result, verbose: bool) -> None:
    outcome = _outcome(result)
    click.echo(click.style(f"{outcome:<6}", _COLOURS[outcome]) + printable(f"{result.path}: {result.name}"))
    for text in result.differences + result.mistakes:
        click.echo(indent(text, "  "))
    for text in filter(None, [result.story, result.traffic if verbose else ""]):
        click.echo("\n" + indent(text, "  ") + "\n")
