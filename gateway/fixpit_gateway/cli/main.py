"""The group of subcommands."""

import gc
import io
import os
import sys
from importlib import import_module

import click

_COMMANDS = ("serve", "check", "dictionary", "certify", "run", "send", "explain", "decode", "journal", "load")


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"fixpit_gateway.cli.{cmd_name}"), cmd_name)
        return command


def _print_version(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        from fixpit_gateway.about import BUILD, VERSION

        click.echo(f"fixpit {VERSION} ({BUILD})")
        ctx.exit()


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version, and whether the build is compiled.",
)
def fixpit() -> None:
    """A US options exchange for testing FIX clients."""


def main() -> None:
    if sys.argv[1:2] == ["serve"]:
        gc.disable()  # all that start-up makes is kept; the server turns it on again
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a log may hold what the terminal cannot show
    try:
        fixpit(prog_name="fixpit")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
