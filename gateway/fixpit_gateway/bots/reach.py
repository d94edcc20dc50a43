"""Where the bots play, and as whom."""

from collections.abc import Iterator
from itertools import islice

from fixpit_core.model.series import Series
from fixpit_core.state.listings import Listings
from fixpit_core.state.option_class import OptionClass
from fixpit_gateway.fix.session.settings import SessionSettings

_CLASSES = 20
_SERIES_A_CLASS = 200
DEMANDED = 1000


def classes(listings: Listings) -> list[OptionClass]:
    """Those that they play for their own series' sake, and not only for what was listed on demand."""
    return list(islice(_with_own_series(listings), _CLASSES))


def series(listings: Listings, option_class: OptionClass) -> list[Series]:
    return list(islice(_own_series(listings, option_class), _SERIES_A_CLASS))


def demanded(listings: Listings) -> dict[str, list[Series]]:
    """The latest series to be listed on demand, by root."""
    return by_root(list(islice(reversed(listings.demanded.values()), DEMANDED))[::-1])


def by_root(series: list[Series]) -> dict[str, list[Series]]:
    found: dict[str, list[Series]] = {}
    for each in series:
        found.setdefault(each.root, []).append(each)
    return found


def makers(option_class: OptionClass, sessions: tuple[SessionSettings, ...]) -> list[str]:
    """A firm with a session of its own quotes for itself."""
    return sorted(option_class.rots - {session.firm or session.comp_id for session in sessions})


def shortfalls(listings: Listings, sessions: tuple[SessionSettings, ...]) -> Iterator[str]:
    if len(list(_with_own_series(listings))) > _CLASSES:
        yield f"the bots play only in the first {_CLASSES} classes"
    for each in classes(listings):
        if not makers(each, sessions):
            yield f"no bot quotes in {each.symbol}; add a firm that has no [[session]] to its market_makers"
        if next(islice(_own_series(listings, each), _SERIES_A_CLASS, None), None) is not None:
            yield f"the bots play only in the first {_SERIES_A_CLASS} series of {each.symbol}"


def _with_own_series(listings: Listings) -> Iterator[OptionClass]:
    return (each for each in listings.classes.values() if _has_own_series(each))


def _has_own_series(option_class: OptionClass) -> bool:
    return bool(option_class.expiries) or len(option_class.singles) > len(option_class.demanded)


def _own_series(listings: Listings, option_class: OptionClass) -> Iterator[Series]:
    if _has_own_series(option_class):
        yield from (each for each in option_class.listed(listings.today) if each.symbol not in option_class.demanded)
