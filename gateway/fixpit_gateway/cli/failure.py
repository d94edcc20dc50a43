"""How a subcommand gives up."""

import click

from fixpit_client.describe import printable


class UnusableError(click.ClickException):
    """What it was given cannot be used: a short message, no traceback, and exit status 2."""

    exit_code = 2

    def __init__(self, cause: object) -> None:
        super().__init__(printable(str(cause)))
