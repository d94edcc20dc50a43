"""`fixpit serve`."""

import logging
import os
import re
import shlex
from collections.abc import Callable
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fixpit_gateway.cli.failure import UnusableError
from fixpit_gateway.cli.own_command import own_command
from fixpit_gateway.cli.variables import OwnVariableOption, passed_over

if TYPE_CHECKING:
    from fixpit_gateway.api.context import Context

_PORT = click.IntRange(0, 65_535)


def _option(name: str, text: str, **more: Any) -> Callable[[Callable[..., None]], Callable[..., None]]:
    variable = "FIXPIT_" + name.partition("/")[0].upper().replace("-", "_")
    return click.option(f"--{name}", cls=OwnVariableOption, envvar=variable, show_envvar=True, help=text, **more)


@click.command()
@_option("config", "A TOML configuration. Default: the demo.", type=click.Path(path_type=Path), metavar="FILE")
@_option("data-dir", "Where state is kept. Default: ./fixpit-data.", metavar="DIR")
@_option("host", "The address to listen on. Default: 127.0.0.1.", metavar="HOST")
@_option("fix-port", "Default: 9878; 0 picks a free one.", type=_PORT, metavar="N")
@_option("http-port", "Default: 9879; 0 picks a free one.", type=_PORT, metavar="N")
@_option("api-token", "Require this token of the API. The variable keeps it out of `ps`.", metavar="TOKEN")
@_option("allowed-hosts", "Dotted names that the API may be called by, with commas.", multiple=True, metavar="NAMES")
@_option("list-on-demand/--no-list-on-demand", "List any unexpired option at first sight.", default=None)
@_option("log-format", "Default: text.", type=click.Choice(["text", "json"]))
@_option("log-level", "Default: info.", type=click.Choice(["info", "warning", "error"]))
@click.option("--until-stdin-closes", is_flag=True, help="Also stop then, so as not to outlive a test run.")
def serve(
    config: Path | None,
    list_on_demand: bool | None,
    log_format: str | None,
    log_level: str | None,
    until_stdin_closes: bool,
    **overrides: Any,
) -> None:
    """Run the exchange. A flag beats its variable, which beats the file."""
    _import_aiohttp_without_certificates()
    from msgspec.structs import replace

    from fixpit_gateway.cli.concerns import host_name_faults
    from fixpit_gateway.config.errors import ConfigError
    from fixpit_gateway.config.loading import load_config, load_demo
    from fixpit_gateway.config.setup import TOKEN_PATTERN, LogSettings
    from fixpit_gateway.service.log_output import start_logging
    from fixpit_gateway.service.server import run
    from fixpit_gateway.storage.framing import StorageError

    if overrides["api_token"] and re.match(TOKEN_PATTERN, overrides["api_token"]) is None:
        raise UnusableError("--api-token or FIXPIT_API_TOKEN: it must be ASCII text, with no space at either end")
    overrides["allowed_hosts"] = tuple(re.findall(r"[^,\s]+", ",".join(overrides["allowed_hosts"])))
    if fault := next(host_name_faults(overrides["allowed_hosts"]), None):
        raise UnusableError(f"--allowed-hosts or FIXPIT_ALLOWED_HOSTS: {fault}")

    def start_log(settings: LogSettings) -> None:
        nonlocal log_format
        log_format = log_format or settings.format
        start_logging(log_format, log_level or settings.level)

    try:
        loaded = load_demo(start_log) if config is None else load_config(config, start_log)
        loaded = replace(loaded, **{key: value for key, value in overrides.items() if value not in (None, "", ())})
        if list_on_demand is not None:
            settings = replace(loaded.setup.settings, list_on_demand=list_on_demand)
            loaded = replace(loaded, setup=replace(loaded.setup, settings=settings))
        for line in passed_over(serve):
            logging.getLogger("fixpit").warning("%s", line)
        run(loaded, lambda context: _announce(context, config is None), until_stdin_closes)
    except (ConfigError, StorageError) as error:
        if log_format != "json":
            raise UnusableError(error) from None
        start_logging(log_format, "error")
        logging.getLogger("fixpit").error("%s", error)
        raise SystemExit(UnusableError.exit_code) from None


def _import_aiohttp_without_certificates() -> None:
    """Its client, which a venue never uses, reads every root certificate on import. That is a sixth of a start."""
    before = os.environ.get("SSL_CERT_FILE")
    os.environ["SSL_CERT_FILE"] = os.devnull
    try:
        import_module("aiohttp")
    finally:
        if before is None:
            del os.environ["SSL_CERT_FILE"]
        else:
            os.environ["SSL_CERT_FILE"] = before


def _announce(context: "Context", is_demo: bool) -> None:
    from fixpit_gateway.about import BUILD, VERSION
    from fixpit_gateway.cli.concerns import concerns
    from fixpit_gateway.service.log_output import flush_log

    log, setup = logging.getLogger("fixpit"), context.config.setup
    log.info("fixpit %s, %s build, %s clock, data in %s", VERSION, BUILD, setup.clock, context.config.data_dir)
    for each in context.config.files:
        log.info("%s: %s", each.name, each.how[0])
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
    where = "" if fix == "127.0.0.1:9878" else f" --fix {shlex.quote(fix)}"
    return [
        f"This is the demo venue. Log on at {fix} with FIX.4.2, FIX.4.4 or FIXT.1.1.",
        f"TargetCompID is {setup.comp_id}. Your client's SenderCompID is any you like, or one of: "
        + ", ".join(session.comp_id for session in setup.sessions if session.comp_id != "CLIENT1"),
        "Leave CLIENT1 to the next command, which logs on as that and resets its sequence numbers.",
        f"A first trade: {own_command()} send buy 1 {series[-1]}{where}",
        f"Series to try, as Symbol(55): {', '.join(series)}",
        f"The console: http://{http}/",
    ]
