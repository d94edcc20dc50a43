"""Environment variables that look like fixpit's, but are Kubernetes's."""

import os
import re
from collections.abc import Iterator

import click

# What a Service named fixpit-http puts in FIXPIT_HTTP_PORT, in every pod of its namespace.
_SERVICE_LINK = re.compile(r"(tcp|udp|sctp)://\S+:[0-9]+")


class OwnVariableOption(click.Option):
    def resolve_envvar_value(self, ctx: click.Context) -> str | None:
        value = super().resolve_envvar_value(ctx)
        return None if _is_service_link(str(self.envvar), value or "") else value


def passed_over(command: click.Command) -> Iterator[str]:
    for option in command.params:
        name = str(option.envvar)
        if isinstance(option, OwnVariableOption) and _is_service_link(name, os.environ.get(name, "")):
            yield f"{name}={os.environ[name]} is a Kubernetes Service's address, not a port, and was passed over"


def _is_service_link(name: str, value: str) -> bool:
    return name.endswith("_PORT") and _SERVICE_LINK.fullmatch(value) is not None
