"""`fixpit check`."""

import logging
import time
from collections import Counter
from pathlib import Path

import click

from fixpit_core.exchange.exchange import Exchange
from fixpit_core.state.option_class import OptionClass
from fixpit_gateway.chains.quotes import TREATMENTS, QuoteReader
from fixpit_gateway.chains.source import Source
from fixpit_gateway.cli.concerns import concerns
from fixpit_gateway.cli.failure import UnusableError
from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.config.loading import load_config
from fixpit_gateway.config.setup import Config, LogSettings, Replay
from fixpit_gateway.fix.session.settings import SessionSettings
from fixpit_gateway.service.tls import tls_context

_FLAGS = (
    "strict",
    "reset_on_logon",
    "fresh_start",
    "cancel_on_disconnect",
    "floor_broker",
    "drop_copy",
    "password",
    "pending_states",
    "reset_daily",
)


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--series", "with_series", is_flag=True, help="Also print every series that is listed.")
def check(file: Path, with_series: bool) -> None:
    """Validate a configuration, and print what it defines."""
    try:
        config = load_config(file, _show_progress)
    except ConfigError as error:
        raise UnusableError(error) from None
    try:
        tls_context(config.tls)
    except ConfigError as error:
        raise UnusableError(f"{file}: {error}") from None
    setup, settings = config.setup, config.setup.settings
    listings = Exchange(settings, setup.first_ns(time.time_ns())).listings
    extras = (
        ["any CompID accepted"] * setup.accept_unknown + ["TLS"] * bool(config.tls) + ["bots"] * config.bots.enabled
    )
    extras += ["lists on demand"] * settings.list_on_demand
    extras += ["API token"] * bool(config.api_token) + ["fsync"] * config.fsync
    basics = [f"{setup.clock} clock", f"{settings.opening} opening", f"seed {settings.seed}", *extras]
    click.echo(f"venue {setup.comp_id}: {', '.join(basics)}")
    timers = settings.timers
    click.echo("timers: " + ", ".join(f"{name} {getattr(timers, name)}" for name in timers.__struct_fields__))
    for option_class in listings.classes.values():
        symbols = [series.symbol for series in option_class.listed(listings.today)]
        click.echo(f"class {option_class.symbol}: {_describe_class(option_class, symbols)}")
        if with_series:
            click.echo("".join(f"  {symbol}\n" for symbol in symbols), nl=False)
    for market in settings.away_markets:
        click.echo(f"away market {market.id}: {market.response}, {market.fill_percent}%, after {market.delay_ms} ms")
    for session in setup.sessions:
        click.echo(f"session {session.comp_id}: {_describe_session(session)}")
    if setup.accept_unknown:
        click.echo(f"unknown sessions: {_describe_session(setup.unknown_sessions.given_to('as its CompID'))}")
    for each in config.files:  # not indented, which is how a series is told from the rest
        click.echo("\n".join(f"file {each.name}: {line}" for line in each.how))
    if config.replay is not None:
        click.echo(f"replay: {_describe_replay(config, config.replay)}")
    for line in concerns(config, listings):
        click.echo(f"warning: {line}", err=True)


def _show_progress(_: LogSettings) -> None:
    logging.basicConfig(format="%(message)s", level=logging.INFO)


def _describe_replay(config: Config, replay: Replay) -> str:
    assert config.setup.replay is not None
    with replay.recording.path.open("rb") as file:
        rows = QuoteReader(replay.recording, config.setup.settings).rows(Source(file, replay.name), 0, "checking")
        counts = Counter(name for _, _, _, treatments in rows for name in treatments)
    speed = "" if config.setup.clock == "manual" else f" at speed {replay.speed:g}"
    treated = ", ".join(f"{name} {counts[name]:,}" for name in TREATMENTS if counts[name]) or "none"
    return f"as away market {config.setup.replay.market}{speed}; treated: {treated}"


def _describe_class(option_class: OptionClass, symbols: list[str]) -> str:
    settings = option_class.settings
    listed = f"{len(symbols)} series, such as {symbols[0]}" if symbols else "no series, as every expiry has passed"
    parts = [listed, f"{settings.increments} increments"] + ["mini"] * settings.mini
    parts += [f"specialist {settings.specialist}"] * bool(settings.specialist)
    return "; ".join(parts + [f"market makers {', '.join(settings.market_makers)}"] * bool(settings.market_makers))


def _describe_session(session: SessionSettings) -> str:
    flags = [flag for flag in _FLAGS if getattr(session, flag)]
    flags += [f"omits {' '.join(map(str, session.omit_tags))}"] * bool(session.omit_tags)
    return ", ".join([f"firm {session.firm or session.comp_id}", f"{session.dialect} dialect", *flags])
