"""What is valid in a configuration, but is probably not what was meant."""

from collections.abc import Iterator
from itertools import islice

from core.listings import Listings
from gateway.bots import reach
from gateway.config.setup import Config

_CLASSES_NAMED = 5


def concerns(config: Config, listings: Listings) -> Iterator[str]:
    setup = config.setup
    if not (setup.sessions or setup.accept_unknown):
        yield "nobody can log on; add a [[session]], or set accept_unknown"
    if not listings.classes:
        yield "nothing is listed; add a [[class]]"
    expired = (root for root, each in listings.classes.items() if next(each.listed(listings.today), None) is None)
    for root in islice(expired, _CLASSES_NAMED):
        yield f'every series of {root} expired before {listings.today}; add a later expiry, or one such as "+1m"'
    if config.bots.enabled:
        yield from reach.shortfalls(listings, setup.sessions)
