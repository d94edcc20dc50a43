"""`fixpit serve`."""

import logging
import re
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gateway.cli.failure import UnusableError

if TYPE_CHECKING:
    from gateway.api.context import Context

_PORT = click.IntRange(0, 65_535)


def _option(name: str, text: str, **more: Any) -> Callable[[Callable[..., None]], Callable[..., None]]:
    variable = "FIXPIT_" + name.upper().replace("-", "_")
    return click.option(f"--{name}", envvar=variable, show_envvar=True, help=text, **more)


@click.command()
@_option("config", "A TOML configuration. Default: the demo.", type=click.Path(path_type=Path), metavar="FILE")
@_option("data-dir", "Where state is kept. Default: ./fixpit-data.", metavar="DIR")
@_option("host", "The address to listen on. Default: 127.0.0.1.", metavar="HOST")
@_option("fix-port", "Default: 9878; 0 picks a free one.", type=_PORT, metavar="N")
@_option("http-port", "Default: 9879; 0 picks a free one.", type=_PORT, metavar="N")
@_option("api-token", "Require this token of the API. The variable keeps it out of `ps`.", metavar="TOKEN")
@_option("log-format", "Default: text.", type=click.Choice(["text", "json"]))
@_option("log-level", "Default: info.", type=click.Choice(["info", "warning", "error"]))
@click.option("--until-stdin-closes", is_flag=True, help="Also stop then, so as not to outlive a test run.")
def serve(
    config: Path | None, log_format: str | None, log_level: str | None, until_stdin_closes: bool, **overrides: Any
) -> None:
    """Run the exchange. A flag beats its variable, which beats the file."""
    from msgspec.structs import replace

    from gateway.config.errors import ConfigError
    from gateway.config.loading import load_config, load_demo
    from gateway.config.setup import TOKEN_PATTERN
    from gateway.service.log_output import start_logging
    from gateway.service.server import run
    from gateway.storage.framing import StorageError

    if overrides["api_token"] and re.match(TOKEN_PATTERN, overrides["api_token"]) is None:
        raise UnusableError("--api-token or FIXPIT_API_TOKEN: it must be ASCII text, with no space at either end")
    try:
        loaded = load_demo() if config is None else load_config(config)
        loaded = replace(loaded, **{key: value for key, value in overrides.items() if value not in (None, "")})
        log_format = log_format or loaded.log.format
        start_logging(log_format, log_level or loaded.log.level)
        run(loaded, lambda context: _announce(context, config is None), until_stdin_closes)
    except (ConfigError, StorageError) as error:
        if log_format != "json":
            raise UnusableError(error) from None
        start_logging(log_format, "error")
        logging.getLogger("fixpit").error("%s", error)
        raise SystemExit(UnusableError.exit_code) from None


def _announce(context: "Context", is_demo: bool) -> None:
    from gateway.about import BUILD, VERSION
    from gateway.cli.concerns import concerns
    from gateway.service.log_output import flush_log

    log, setup = logging.getLogger("fixpit"), context.config.setup
    log.info("fixpit %s, %s build, %s clock, data in %s", VERSION, BUILD, setup.clock, context.config.data_dir)
    for line in concerns(context.config, context.exchange.listings):
        log.warning("%s", line)
    for line in _welcome(context) if is_demo else []:
        log.info("%s", line)
    flush_log()
    print(f"fixpit ready fix={context.fix_address} http={context.http_address}", flush=True)


def _reachable(address: str) -> str:
    """A wildcard is an address to listen on, not one to connect to."""
    host, _, port = address.rpartition(":")
    return {"0.0.0.0": "127.0.0.1", "[::]": "[::1]"}.get(host, host) + f":{port}"


def _welcome(context: "Context") -> list[str]:
    setup, listings = context.config.setup, context.exchange.listings
    calls = (s for s in listings.classes["XYZ"].listed(listings.today) if s.right == "C" and s.strike == "100")
    series = [each.symbol for each in islice(calls, 3)]
    fix, http = _reachable(context.fix_address), _reachable(context.http_address)
    where = "" if fix == "127.0.0.1:9878" else f" --fix {fix}"
    return [
        f"This is the demo venue. Log on at {fix} with FIX.4.2, FIX.4.4 or FIXT.1.1.",
        f"TargetCompID is {setup.comp_id}. SenderCompID is any you like, or one of: "
        + ", ".join(session.comp_id for session in setup.sessions),
        f"Series to try, as Symbol(55): {', '.join(series)}",
        f"A first trade: fixpit send buy 1 {series[-1]}{where}",
        f"The console: http://{http}/",
    ]
