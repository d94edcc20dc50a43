"""Names of messages, tags and values, for the subcommands that print them."""

from functools import cache
from importlib.resources import files
from typing import Any

from fixpit_client.describe import Names
from fixpit_gateway.fix.dialect.fields import FIELDS
from fixpit_gateway.fix.dialect.messages import MESSAGES

_MESSAGES = {code: message.name for code, message in MESSAGES.items()}
_FIELDS: dict[str, dict[str, Any]] = {
    str(tag): {"name": field.name, "values": field.values} for tag, field in FIELDS.items()
}
NAMES = Names({"messages": _MESSAGES, "fields": _FIELDS})


@cache
def _sections() -> dict[str, list[list[str]]]:
    """The rows of standard_names.txt, which says how it is laid out."""
    _, *sections = files(__package__).joinpath("standard_names.txt").read_text("ascii").split("\n[")
    parts = (section.partition("]\n") for section in sections)
    return {title: [row.split() for row in rows.splitlines()] for title, _, rows in parts}


@cache
def data_tags() -> dict[str, str]:
    """Each data field's tag, by the tag of its length."""
    return dict(_sections()["data"])


def standard_names(version: str) -> Names:
    """The dialect's names, and the standard's for all else, as this BeginString has them."""
    return _standard_names(version if version.startswith("FIX") and version in _sections() else "")


@cache
def _standard_names(version: str) -> Names:
    fields: dict[str, dict[str, Any]] = {}
    for tag, name, *values in _sections()["fields"] + _sections().get(version, []):
        known = fields[tag]["values"] if tag in fields else {}
        fields[tag] = {"name": name, "values": known | dict(value.rsplit("=", 1) for value in values)}
    for tag, field in _FIELDS.items():
        standard = fields.get(tag, field)["values"]
        own = {value: meaning for value, meaning in field["values"].items() if meaning != value}
        fields[tag] = {"name": field["name"], "values": standard | own}
    return Names({"messages": dict(_sections()["messages"]) | _MESSAGES, "fields": fields})
