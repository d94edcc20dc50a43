"""Remembering what is costly to work out, within a bound."""

from typing import TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


def remember(cache: dict[Key, Value], key: Key, value: Value, most: int) -> Value:
    """A full cache is emptied, which is cheaper than tracking use. Read it with `dict.get`: a hit costs no call."""
    if len(cache) >= most:
        cache.clear()
    cache[key] = value
    return value
