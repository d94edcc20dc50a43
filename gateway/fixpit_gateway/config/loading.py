"""Reading a configuration file."""

import re
import tomllib
from collections.abc import Callable
from decimal import Decimal
from importlib.resources import files
from pathlib import Path

import msgspec

from fixpit_client.textfile import TextFileError, read_text
from fixpit_core.model.risk import FirmSettings
from fixpit_core.model.settings import AwayMarket, ClassSettings, Settings
from fixpit_gateway.config.classes import check_unique, class_settings, root_of
from fixpit_gateway.config.errors import ConfigError, explain
from fixpit_gateway.config.files import read_listings, read_replay, replay_setup
from fixpit_gateway.config.keys import ClassKeys, FileKeys
from fixpit_gateway.config.protections import price_protections
from fixpit_gateway.config.sessions import session_settings, unknown_sessions
from fixpit_gateway.config.setup import Config, FileRead, LogSettings, Setup, TlsSettings
from fixpit_gateway.fix.dialect.fields import label
from fixpit_gateway.fix.dialect.omissions import INDISPENSABLE
from fixpit_gateway.fix.session.settings import SessionKeys

_LOOKALIKES = re.compile("[\xa0\u200b\u2018\u2019\u201c\u201d]")  # what a word processor or a web page leaves


def load_demo(start_log: Callable[[LogSettings], None] | None = None) -> Config:
    return parse_config(files("fixpit_config").joinpath("demo.toml").read_text("utf-8"), Path(), start_log)


def load_config(path: Path, start_log: Callable[[LogSettings], None] | None = None) -> Config:
    """Raises a ConfigError that starts with the file."""
    try:
        return parse_config(read_text(path), path.parent, start_log)
    except (ConfigError, TextFileError) as error:
        raise ConfigError(f"{path}: {error}") from None


def parse_config(text: str, folder: Path, start_log: Callable[[LogSettings], None] | None = None) -> Config:
    """Files that the text names are found from `folder`. A long one logs its progress, so `start_log` comes first."""
    try:
        # Not strict, so that a number or a date in quotes means what it says.
        tables = tomllib.loads(text, parse_float=Decimal)
        keys = msgspec.convert(tables, FileKeys, strict=False)
    except msgspec.ValidationError as error:
        raise ConfigError(explain(error, FileKeys, is_toml=True)) from None
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise ConfigError(f"this is not valid TOML: {error}{_syntax_hint(text, str(error))}") from None
    venue, limits = keys.venue, keys.limits
    _check(keys)
    if start_log is not None:
        start_log(keys.log)
    chains = tuple(read_listings(keys.listings, folder))
    replay, played, markets = None, None, keys.away_market
    if keys.replay is not None:
        replay, read = read_replay(keys.replay, folder)
        played = replay_setup(replay, keys.replay.away_market or (markets[0].id if markets else "C"))
        chains += (read,)
        markets += () if any(each.id == played.market for each in markets) else (AwayMarket(played.market),)
    settings = Settings(
        classes=_classes(keys, chains),
        away_markets=markets,
        timers=keys.timers,
        seed=venue.seed,
        opening=venue.opening,
        holidays=venue.holidays,
        default_routing=venue.default_routing,
        no_stock_agreement=venue.no_stock_agreement,
        max_quantity=limits.max_quantity,
        max_price_cents=limits.max_price * 100,
        max_open_orders=limits.max_open_orders,
        list_on_demand=venue.list_on_demand,
        max_series_on_demand=limits.max_series_on_demand,
        finished_orders_kept=limits.finished_orders_kept,
        firms=tuple(
            FirmSettings(each.name, each.quote_risk, each.order_risk)
            for each in keys.firm
            if each.quote_risk or each.order_risk
        ),
        protections=price_protections(keys.protections),
    )
    start_ns = int(venue.start_time.timestamp()) * 10**9 + venue.start_time.microsecond * 1000
    if played is not None and played.first_ns and "start_time" not in tables.get("venue", {}):
        start_ns = played.first_ns
    sessions = tuple(session_settings(each, folder) for each in keys.session)
    unknown = unknown_sessions(keys.unknown_sessions, folder)
    return Config(
        setup=Setup(
            venue.comp_id, venue.clock, start_ns, venue.accept_unknown, settings, sessions, unknown, replay=played
        ),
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
        files=chains,
        replay=replay,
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
    check_unique("firm.name", (firm.name for firm in keys.firm))
    check_unique("session.comp_id", (session.comp_id for session in keys.session))
    if any(market.id == "X" for market in keys.away_market):
        raise ConfigError("away_market.id: X is this exchange's own code in LastMkt(30); choose another")
    if keys.replay is not None and keys.replay.away_market == "X":
        raise ConfigError("replay.away_market: X is this exchange's own code in LastMkt(30); choose another")
    if not 2000 <= keys.venue.start_time.year <= 2098:
        raise ConfigError("venue.start_time: it must be in the years 2000 to 2098")
    for session in keys.session:
        _check_session("session", f"{session.comp_id}'s", session)
    _check_session("unknown_sessions", "theirs", keys.unknown_sessions)


def _check_session(table: str, whose: str, session: SessionKeys) -> None:
    if session.password == "":
        raise ConfigError(f"{table}.password: {whose} is empty; give one, or leave the key out")
    for tag in session.omit_tags:
        if tag in INDISPENSABLE:
            raise ConfigError(f"{table}.omit_tags: {whose} has {label(tag)}, which {INDISPENSABLE[tag]}; take it out")


def _classes(keys: FileKeys, chains: tuple[FileRead, ...]) -> tuple[ClassSettings, ...]:
    """A root that only a file names gets a class with every default, and a bot to quote it if it is replayed."""
    by_root: dict[str, list[str]] = {}
    for chain in chains:
        for symbol in chain.symbols:
            by_root.setdefault(root_of(symbol), []).append(symbol)
    named = {each.symbol for each in keys.classes}
    quoted = {root_of(symbol) for symbol in chains[-1].symbols} if keys.replay and keys.bots.enabled else set()
    implied = [ClassKeys(root, market_makers=("BOT1",) * (root in quoted)) for root in by_root if root not in named]
    classes = []
    for each in keys.classes + implied:
        try:
            classes.append(class_settings(each, by_root.get(each.symbol, ())))
        except ConfigError as error:
            raise ConfigError(f"class {each.symbol}: {error}") from None
    return tuple(classes)


def _tls(tls: TlsSettings, folder: Path) -> TlsSettings:
    key, client_ca = (name and str(folder / name) for name in (tls.key, tls.client_ca))
    return TlsSettings(str(folder / tls.certificate), key, client_ca)
