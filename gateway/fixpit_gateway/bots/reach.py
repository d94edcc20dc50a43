"""Where the bots play, and as whom."""

from collections.abc import Iterator
from itertools import islice

from core.listings import Listings
from core.option_class import OptionClass
from core.series import Series
from gateway.fix.settings import SessionSettings

_CLASSES = 20
_SERIES_A_CLASS = 200


def classes(listings: Listings) -> list[OptionClass]:
    return list(islice(listings.classes.values(), _CLASSES))


def series(listings: Listings, option_class: OptionClass) -> list[Series]:
    return list(islice(option_class.listed(listings.today), _SERIES_A_CLASS))


def makers(option_class: OptionClass, sessions: tuple[SessionSettings, ...]) -> list[str]:
    """A firm with a session of its own quotes for itself."""
    return sorted(option_class.rots - {session.firm or session.comp_id for session in sessions})


def shortfalls(listings: Listings, sessions: tuple[SessionSettings, ...]) -> Iterator[str]:
    if len(listings.classes) > _CLASSES:
        yield f"the bots play only in the first {_CLASSES} classes"
    for each in classes(listings):
        if not makers(each, sessions):
            yield f"no bot quotes in {each.symbol}; add a firm that has no [[session]] to its market_makers"
        if next(each.listed(listings.today, None, _SERIES_A_CLASS), None) is not None:
            yield f"the bots play only in the first {_SERIES_A_CLASS} series of {each.symbol}"
