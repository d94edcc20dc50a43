"""`fixpit load`."""

import json
import secrets
from contextlib import closing

import click
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from fixpit_client.describe import printable
from fixpit_gateway.cli.address import host_and_port
from fixpit_gateway.cli.failure import UnusableError
from fixpit_gateway.load.flow import order_flow
from fixpit_gateway.load.generator import Generator, LoadError, Outcome

_PERCENTILES = {"p50": 50, "p90": 90, "p99": 99, "p99.9": 99.9, "max": 100}


@click.command()
@click.option("--rate", type=click.IntRange(1, 10**7), default=5000, show_default=True, help="Messages a second.")
@click.option("--seconds", type=click.FloatRange(0.001, 3600), default=10, show_default=True)
@click.option("--series", type=click.IntRange(1), default=8, show_default=True, help="How many series to trade.")
@click.option("--seed", type=int, default=1, show_default=True)
@click.option("--fix", envvar="FIXPIT_FIX", default="127.0.0.1:9878", show_default=True, metavar="HOST:PORT")
@click.option("--session", default="LOAD", show_default=True, help="SenderCompID. Its numbers are reset.")
@click.option("--target", default="PHLX", show_default=True, help="TargetCompID.")
@click.option("--password", envvar="FIXPIT_PASSWORD", show_envvar=True)
@click.option("--json", "as_json", is_flag=True, help="Print the figures as JSON.")
def load(
    rate: int,
    seconds: float,
    series: int,
    seed: int,
    fix: str,
    session: str,
    target: str,
    password: str | None,
    as_json: bool,
) -> None:
    """Send orders and cancels at a steady rate, and report the latency of their first answers.

    Each is timed from when it was due, not from when it was sent, so a venue or a sender that falls behind shows in
    the figures. The session's orders are cancelled at the end. The exit status is 1 if any message was refused.
    """
    host, port = host_and_port(fix)
    total, prefix, console = max(1, round(rate * seconds)), f"{secrets.token_hex(3)}-", Console(stderr=True)
    columns = (BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    bar = Progress(*columns, console=console, transient=True, refresh_per_second=4, disable=not console.is_terminal)
    try:
        with closing(Generator(host, port, session, target)) as generator, bar:
            generator.log_on(password)
            flow, task = order_flow(generator.list_series(series), seed, prefix), bar.add_task("", total=total)
            outcome = generator.run(flow, total, rate, lambda done: bar.update(task, completed=done))
            generator.finish(prefix)
    except (LoadError, OSError, UnicodeError) as error:
        raise UnusableError(error) from None
    click.echo(_as_json(outcome, rate) if as_json else _as_text(outcome, rate))
    raise SystemExit(1 if outcome.refused else 0)


def _as_json(outcome: Outcome, rate: int) -> str:
    count = len(outcome.latencies_s)
    latency = {name: round(outcome.percentile(percent) * 1000, 3) for name, percent in _PERCENTILES.items()}
    figures = {"messages": count, "seconds": round(outcome.seconds, 3), "asked_rate": rate}
    return json.dumps(
        figures | {"rate": round(count / outcome.seconds), "refused": outcome.refused, "latency_ms": latency}
    )


def _as_text(outcome: Outcome, rate: int) -> str:
    count = len(outcome.latencies_s)
    latency = "  ".join(f"{name} {outcome.percentile(percent) * 1000:.2f}" for name, percent in _PERCENTILES.items())
    lines = [
        f"{count:,} messages in {outcome.seconds:.2f} s: {count / outcome.seconds:,.0f} a second ({rate:,} asked)",
        f"latency in ms, queueing included:  {latency}",
    ]
    if outcome.refused:
        lines.append(printable(f"{outcome.refused:,} were refused; the first: {outcome.first_refusal}"))
    return "\n".join(lines)
