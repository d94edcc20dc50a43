"""The ways in which a user may spell a word, where only one thing can be meant."""

import re
from collections.abc import Collection
from functools import lru_cache

_ALSO = {
    "buy": "b",
    "sell": "s",
    "short": "sell-short short-sell",
    "short-exempt": "sell-short-exempt",
    "C": "call calls",
    "P": "put puts",
    "customer": "public-customer",
    "professional": "professional-customer",
    "broker-dealer": "bd",
    "market-maker": "mm",
    "joint-back-office": "jbo",
    "gtc": "good-till-cancel good-till-cancelled good-till-canceled",
    "gtd": "good-till-date",
    "ioc": "immediate-or-cancel",
    "fok": "fill-or-kill",
    "opening": "opg at-the-opening",
    "DNR": "do-not-route",
    "SRCH": "search",
    "solicitation": "solicit",
    "partial": "partially-filled",
    "cancelled": "canceled",
    "FIX.4.2": "4.2",
    "FIX.4.4": "4.4",
    "FIXT.1.1": "FIX.5.0SP2 5.0SP2",
}


def spelt(words: Collection[str], given: object) -> str | None:
    """Which of `words` is meant, whatever the case and the separators."""
    if not isinstance(given, str):
        return None
    return given if given in words else _forms(tuple(words)).get(_bare(given))


def one_of(name: str, words: Collection[str], given: object) -> str:
    word = spelt(words, given)
    if word is None:
        raise ValueError(f"{name} {given!r} is not one of {', '.join(words)}")
    return word


@lru_cache
def _forms(words: tuple[str, ...]) -> dict[str, str]:
    return {_bare(form): word for word in words for form in (word, *_ALSO.get(word, "").split())}


def _bare(text: str) -> str:
    return re.sub("[-_. ]", "", text).lower()
