"""Reading a configuration file."""

import re
import tomllib
from decimal import Decimal
from importlib.resources import files
from pathlib import Path

import msgspec

from core.settings import ClassSettings, Settings
from fixpit_client.textfile import TextFileError, read_text
from gateway.config.classes import check_unique, class_settings, root_of
from gateway.config.errors import ConfigError, explain
from gateway.config.keys import ClassKeys, FileKeys
from gateway.config.series_file import read_series
from gateway.config.setup import Config, Setup, TlsSettings

_LOOKALIKES = re.compile("[\xa0\u200b\u2018\u2019\u201c\u201d]")  # what a word processor or a web page leaves


def load_demo() -> Config:
    return parse_config(files("fixpit_config").joinpath("demo.toml").read_text("utf-8"), Path())


def load_config(path: Path) -> Config:
    """Raises a ConfigError that starts with the file."""
    try:
        return parse_config(read_text(path), path.parent)
    except (ConfigError, TextFileError) as error:
        raise ConfigError(f"{path}: {error}") from None


def parse_config(text: str, folder: Path) -> Config:
    """Files that the text names are found from `folder`."""
    try:
        # Not strict, so that a number or a date in quotes means what it says.
        keys = msgspec.convert(tomllib.loads(text, parse_float=Decimal), FileKeys, strict=False)
    except msgspec.ValidationError as error:
        raise ConfigError(explain(error, FileKeys, is_toml=True)) from None
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise ConfigError(f"this is not valid TOML: {error}{_syntax_hint(text, str(error))}") from None
    venue, limits = keys.venue, keys.limits
    _check(keys)
    settings = Settings(
        classes=_classes(keys, folder),
        away_markets=keys.away_market,
        timers=keys.timers,
        seed=venue.seed,
        opening=venue.opening,
        default_routing=venue.default_routing,
        no_stock_agreement=venue.no_stock_agreement,
        max_quantity=limits.max_quantity,
        max_price_cents=limits.max_price * 100,
        max_open_orders=limits.max_open_orders,
        finished_orders_kept=limits.finished_orders_kept,
    )
    start_ns = int(venue.start_time.timestamp()) * 10**9 + venue.start_time.microsecond * 1000
    return Config(
        setup=Setup(venue.comp_id, venue.clock, start_ns, venue.accept_unknown, settings, keys.session),
        limits=limits,
        storage=keys.storage,
        bots=keys.bots,
        log=keys.log,
        tls=None if keys.tls is None else _tls(keys.tls, folder),
        fsync=venue.fsync,
        api_token=venue.api_token,
        allowed_hosts=venue.allowed_hosts,
        host=venue.host,
        fix_port=venue.fix_port,
        http_port=venue.http_port,
        data_dir="fixpit-data" if venue.data_dir is None else str(folder / venue.data_dir),
    )


def _syntax_hint(text: str, complaint: str) -> str:
    """The line itself is not shown, as it may hold a password."""
    place = re.search("at line ([0-9]+)", complaint)
    line = "" if place is None else text.split("\n")[int(place[1]) - 1]
    if _LOOKALIKES.search(line):
        return "; that line has a curly quote or an unusual space, so type it again"
    if "\\" in line:
        return "; write a Windows path in single quotes, or with forward slashes"
    return "; text needs quotes" if re.search(r"[=\[,]\s*[A-Za-z+]", line) and "Invalid value" in complaint else ""


def _check(keys: FileKeys) -> None:
    check_unique("class.symbol", (each.symbol for each in keys.classes))
    check_unique("away_market.id", (market.id for market in keys.away_market))
    check_unique("session.comp_id", (session.comp_id for session in keys.session))
    if any(market.id == "X" for market in keys.away_market):
        raise ConfigError("away_market.id: X is this exchange's own code in LastMkt(30); choose another")
    if not 2000 <= keys.venue.start_time.year <= 2098:
        raise ConfigError("venue.start_time: it must be in the years 2000 to 2098")
    for session in keys.session:
        if session.password == "":
            raise ConfigError(f"session.password: {session.comp_id}'s is empty; give one, or leave the key out")


def _classes(keys: FileKeys, folder: Path) -> tuple[ClassSettings, ...]:
    """A root that only a listings file names gets a class with every default."""
    by_root: dict[str, list[str]] = {}
    for name in keys.listings.files:
        try:
            symbols = read_series(read_text(folder / name, ascii_is_enough=True))
        except (ConfigError, TextFileError) as error:
            raise ConfigError(f"listings.files: {name}: {error}") from None
        for symbol in symbols:
            by_root.setdefault(root_of(symbol), []).append(symbol)
    named = {each.symbol for each in keys.classes}
    classes = []
    for each in keys.classes + [ClassKeys(root) for root in by_root if root not in named]:
        try:
            classes.append(class_settings(each, by_root.get(each.symbol, ())))
        except ConfigError as error:
            raise ConfigError(f"class {each.symbol}: {error}") from None
    return tuple(classes)


def _tls(tls: TlsSettings, folder: Path) -> TlsSettings:
    key, client_ca = (name and str(folder / name) for name in (tls.key, tls.client_ca))
    return TlsSettings(str(folder / tls.certificate), key, client_ca)
