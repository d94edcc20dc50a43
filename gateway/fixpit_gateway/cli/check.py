"""`fixpit check`."""

import time
from pathlib import Path

import click

from core.exchange import Exchange
from core.option_class import OptionClass
from gateway.cli.concerns import concerns
from gateway.cli.failure import UnusableError
from gateway.config.errors import ConfigError
from gateway.config.loading import load_config
from gateway.fix.settings import SessionSettings
from gateway.service.tls import tls_context

_FLAGS = ("strict", "reset_on_logon", "fresh_start", "cancel_on_disconnect", "floor_broker", "drop_copy", "password")


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--series", "with_series", is_flag=True, help="Also print every series that is listed.")
def check(file: Path, with_series: bool) -> None:
    """Validate a configuration, and print what it defines."""
    try:
        config = load_config(file)
    except ConfigError as error:
        raise UnusableError(error) from None
    try:
        tls_context(config.tls)
    except ConfigError as error:
        raise UnusableError(f"{file}: {error}") from None
    setup, settings = config.setup, config.setup.settings
    listings = Exchange(settings, setup.start_ns if setup.clock == "manual" else time.time_ns()).listings
    extras = (
        ["any CompID accepted"] * setup.accept_unknown + ["TLS"] * bool(config.tls) + ["bots"] * config.bots.enabled
    )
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
    for line in concerns(config, listings):
        click.echo(f"warning: {line}", err=True)


def _describe_class(option_class: OptionClass, symbols: list[str]) -> str:
    settings = option_class.settings
    listed = f"{len(symbols)} series, such as {symbols[0]}" if symbols else "no series, as every expiry has passed"
    parts = [listed, f"{settings.increments} increments"] + ["mini"] * settings.mini
    parts += [f"specialist {settings.specialist}"] * bool(settings.specialist)
    return "; ".join(parts + [f"market makers {', '.join(settings.market_makers)}"] * bool(settings.market_makers))


def _describe_session(session: SessionSettings) -> str:
    flags = [flag for flag in _FLAGS if getattr(session, flag)]
    return ", ".join([f"firm {session.firm or session.comp_id}", f"{session.dialect} dialect", *flags])
