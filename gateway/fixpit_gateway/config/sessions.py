"""From the keys of a session to its settings."""

from pathlib import Path
from typing import Any

from msgspec.structs import asdict

from fixpit_client.textfile import TextFileError, read_text
from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.config.keys import FileSession, FileUnknownSessions
from fixpit_gateway.fix.session.settings import SessionSettings, UnknownSessions


def session_settings(keys: FileSession, folder: Path) -> SessionSettings:
    return SessionSettings(**_with_password("session", keys, folder))


def unknown_sessions(keys: FileUnknownSessions, folder: Path) -> UnknownSessions:
    return UnknownSessions(**_with_password("unknown_sessions", keys, folder))


def _with_password(table: str, keys: FileSession | FileUnknownSessions, folder: Path) -> dict[str, Any]:
    values = asdict(keys)
    name = values.pop("password_file")
    if name is None:
        return values
    place = f"{table}.password_file: {name}"
    if keys.password is not None:
        raise ConfigError(f"{place}: there is a password too; give one or the other")
    try:
        password = read_text(folder / name).rstrip("\n")
    except TextFileError as error:
        raise ConfigError(f"{place}: {error}") from None
    if not password or "\n" in password:
        raise ConfigError(f"{place}: it must have the password alone, on one line")
    return values | {"password": password}
