"""Saying what is wrong with a configuration or a request, by the name of the key."""

import re
from difflib import get_close_matches
from typing import Any

from msgspec import ValidationError, inspect

from fixpit_core.model.series import ROOT_PATTERN
from fixpit_gateway.config.setup import FILLED_PATTERN, TOKEN_PATTERN
from fixpit_gateway.fix.session.settings import NAME_PATTERN


class ConfigError(Exception):
    """Its text names the key, or the line, and the cause."""


_PATTERNS = {
    NAME_PATTERN: "1 to 64 ASCII characters, with no colon",
    FILLED_PATTERN: "text that is not empty and has no control character, such as a backslash in double quotes makes",
    TOKEN_PATTERN: "ASCII text that is not empty, with no space at either end",
    rf"^{ROOT_PATTERN}\Z": "a root: a capital, then up to five capitals or digits",
}


def explain(error: ValidationError, shape: type, is_toml: bool = False) -> str:
    """msgspec's complaint about a `shape`, with the nearest known key or the allowed values where that helps."""
    problem, _, place = str(error).partition(" - at `$")
    place = place.rstrip("`").lstrip(".")
    info = _type_at(inspect.type_info(shape), place, problem.startswith("Object"))
    place = re.sub(r"\[([0-9]+)\]", lambda match: f" #{int(match[1]) + 1}", place)
    unknown = re.fullmatch("Object contains unknown field `(.*)`", problem, re.DOTALL)
    lacking = re.fullmatch("Object missing required field `(.*)`", problem)
    if unknown and isinstance(info, inspect.StructType):
        known = [field.encode_name for field in info.fields]
        nearest = get_close_matches(unknown[1].lower(), known, 1, 0.5)
        advice = f"did you mean {nearest[0]}?" if nearest else f"the keys here are {', '.join(known)}"
        home = _home_of(unknown[1], shape) if is_toml else None
        advice = advice if home is None else f"it belongs under {home}"
        return f"{_within(place, unknown[1][:64])}: unknown key; {advice}"
    if lacking:
        return f"{_within(place, lacking[1])}: this key is required"
    if isinstance(info, inspect.LiteralType):
        problem = f"{problem}; it must be one of {', '.join(map(str, info.values))}"
    elif isinstance(info, inspect.StrType) and "regex" in problem and info.pattern in _PATTERNS:
        problem = f"it must be {_PATTERNS[info.pattern]}"
    elif is_toml and "got `object`" in problem and isinstance(getattr(info, "item_type", None), inspect.StructType):
        problem = f"there may be several, so write [[{place}]]"
    elif is_toml and "got `array`" in problem and isinstance(info, inspect.StructType) and "#" not in place:
        problem = f"there is only one, so write [{place}]"
    elif isinstance(info, inspect.DateTimeType) and "timezone" not in problem:
        problem = "give a date, a time and a time zone, as in 2030-06-03T14:00:00Z"
    elif isinstance(info, inspect.StrType) and re.search("got `(int|float|decimal)", problem):
        problem = "it must be a string, so put it in quotes"
    elif "timezone" in problem:
        problem = "give a time zone, as in 2030-06-03T14:00:00Z"
    return f"{place or 'the body'}: {problem[0].lower()}{problem[1:].replace('`', '')}"


def _home_of(key: str, shape: type) -> str | None:
    """The table that has this key."""
    for table in getattr(inspect.type_info(shape), "fields", ()):
        item = getattr(table.type, "item_type", None)
        if any(field.encode_name == key for field in getattr(item or _plain(table.type), "fields", ())):
            return f"[[{table.encode_name}]]" if item else f"[{table.encode_name}]"
    return None


def _within(place: str, key: str) -> str:
    return f"{place}.{key}" if place else key


def _type_at(info: Any, place: str, is_table: bool) -> Any:
    for step in re.findall(r"\[|[A-Za-z_]+", place):
        info = _plain(info) if step == "[" else _table(info)
        if step == "[":
            info = getattr(info, "item_type", None)
        else:
            info = next((field.type for field in getattr(info, "fields", ()) if field.encode_name == step), None)
    return _table(info) if is_table else _plain(info)


def _table(info: Any) -> Any:
    """Of a key that may be a table or something else."""
    return next((each for each in getattr(info, "types", ()) if isinstance(each, inspect.StructType)), _plain(info))


def _plain(info: Any) -> Any:
    while isinstance(info, inspect.UnionType | inspect.Metadata):
        info = info.types[0] if isinstance(info, inspect.UnionType) else info.type
    return info
