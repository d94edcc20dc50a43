"""`fixpit decode`."""

import io
import os
import re
import sys
from collections.abc import Iterator
from typing import cast

import click

from fixpit_client.describe import printable
from fixpit_client.textfile import TextFileError
from fixpit_gateway.cli.failure import UnusableError
from fixpit_gateway.cli.log_fields import legible
from fixpit_gateway.cli.log_messages import SEPARATORS_LOST, Found, find_messages
from fixpit_gateway.cli.log_text import text_of
from fixpit_gateway.cli.names import standard_names
from fixpit_gateway.fix.dialect.fields import SECRET_TAGS

_SECRETS = "|".join(map(str, sorted(SECRET_TAGS)))
# A quoted message, or a change of separator, puts a secret inside another field. An escaped SOH ends in 1.
_SECRET_INSIDE = re.compile(rf"((?<![02-9])(?:{_SECRETS})=|<(?:\w+:)?(?:New)?Password>|Password=).*", re.DOTALL)
_SECRET_AFTER_DAMAGE = re.compile(f"((?:{_SECRETS})=).*", re.DOTALL)  # where a separator may have been lost
_SECRET_TAG = re.compile(f"0*(?:{_SECRETS})").fullmatch
_SECRET_TAG_BEHIND_AN_ESCAPE = re.compile(f"0*1(?:{_SECRETS})").fullmatch


@click.command()
@click.argument("source", required=False)
def decode(source: str | None) -> None:
    """Explain a FIX log, whatever its separator and line prefixes. SOURCE is a file, which may be compressed, a pasted
    message, or standard input. The exit status is 1 if a message is cut short, or its BodyLength or CheckSum is
    wrong."""
    count, readable, flawed, lost = 0, False, False, False
    unread: list[str] = []
    for count, found in enumerate(find_messages(_chunks(source, unread)), 1):
        readable = readable or bool(found.pairs)
        flawed, lost = flawed or bool(found.problems), lost or SEPARATORS_LOST in found.problems
        click.echo(("\n" if count > 1 else "") + "\n".join(map(printable, _describe(found))))
    if unread:
        raise UnusableError(unread[0])
    if lost and not readable:
        raise UnusableError(SEPARATORS_LOST)
    if not count:
        raise UnusableError("no FIX message was found; one starts with 8=FIX")
    sys.exit(1 if flawed else 0)


def _chunks(source: str | None, unread: list[str]) -> Iterator[str]:
    """Why the rest could not be read goes into `unread`, so that all that came before it is still shown."""
    try:
        if source is None or source == "-":
            yield from text_of(cast(io.BufferedIOBase, sys.stdin.buffer))
        elif re.search("8=FIX|35=", source) and not os.path.exists(source):
            yield source
        else:
            with open(source, "rb") as file:
                yield from text_of(file)
    except (OSError, TextFileError) as error:
        unread.append(f"{source or 'the input'}: {getattr(error, 'strerror', error)}")


def _describe(found: Found) -> Iterator[str]:
    checked = not found.problems and found.pairs[0][0] == "8"
    pairs = [(tag, _masked(tag, legible(value), checked)) for tag, value in found.pairs]
    first = dict(reversed(pairs))
    names = standard_names(first.get("8", ""))
    route = f", {first['49']} to {first['56']}" if "49" in first and "56" in first else ""
    yield f"line {found.line}: {names.message(first.get('35', 'missing'))}{route}"
    for tag, value in pairs:
        meaning = names.meaning(tag, value)
        yield f"{tag:>7} {names.tag(tag):<24} {value}" + (f"  ({meaning})" if meaning else "")
    yield from (f"  WRONG: {problem}" for problem in found.problems)
    if not found.problems and not checked and "10" in first:
        yield "  NOTE: it has no BeginString(8), so its CheckSum was not checked"


def _masked(tag: str, value: str, checked: bool) -> str:
    if _SECRET_TAG(tag) or (not checked and _SECRET_TAG_BEHIND_AN_ESCAPE(tag)):
        return "***"
    if not checked:
        value = _SECRET_AFTER_DAMAGE.sub(r"\1***", value)
    return _SECRET_INSIDE.sub(r"\1***", value)
