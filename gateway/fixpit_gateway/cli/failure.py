"""How a subcommand gives up."""

from pathlib import Path

import click

from fixpit_client.describe import printable


class UnusableError(click.ClickException):
    """What it was given cannot be used: a short message, no traceback, and exit status 2."""

    exit_code = 2

    def __init__(self, cause: object) -> None:
        super().__init__(printable(str(cause)))


def write_report(flag: str, path: Path, data: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    except OSError as error:
        raise UnusableError(f"{flag}: {path} cannot be written: {error.strerror}") from None
