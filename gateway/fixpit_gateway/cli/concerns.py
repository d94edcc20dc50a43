"""What is valid in a configuration, but is probably not what was meant."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import islice

from fixpit_core.model.calendar import NS_PER_S
from fixpit_core.state.listings import Listings
from fixpit_gateway.bots import reach
from fixpit_gateway.config.keys import VenueKeys
from fixpit_gateway.config.setup import Config
from fixpit_gateway.fix.session.settings import UnknownSessions

_CLASSES_NAMED = 5
_HOST = re.compile(r"([\w.-]+|\[[0-9a-fA-F:.]+\])(:[0-9]+)?|[0-9a-fA-F:]+", re.ASCII)


def host_name_faults(names: Iterable[str]) -> Iterator[str]:
    for name in names:
        if _HOST.fullmatch(name) is None:
            yield f"{name!r} matches no host; write a whole name such as pit.example.com, with no scheme or wildcard"


def concerns(config: Config, listings: Listings) -> Iterator[str]:
    setup = config.setup
    if not (setup.sessions or setup.accept_unknown):
        yield "nobody can log on; add a [[session]], or set accept_unknown"
    if setup.unknown_sessions != UnknownSessions() and not setup.accept_unknown:
        yield "[unknown_sessions] applies to nobody; set accept_unknown"
    if not (listings.classes or listings.on_demand):
        yield "nothing is listed; add a [[class]], or set list_on_demand"
    stocked = (each for each in listings.classes.values() if each.expiries or each.singles)
    expired = (each.symbol for each in stocked if next(each.listed(listings.today), None) is None)
    for root in islice(expired, _CLASSES_NAMED):
        yield f"every series of {root} expired before {listings.today}; {_how_to_list(root, config)}"
    makers = {firm for each in listings.classes.values() for firm in each.rots}
    firms = makers | {session.firm or session.comp_id for session in setup.sessions}
    for firm in setup.settings.firms:
        if firm.quote_risk is not None and firm.name not in makers:
            yield f"the firm {firm.name} has quote_risk, but is no class's market maker"
        elif firm.name not in firms and not setup.accept_unknown:
            yield f"the firm {firm.name} has limits, but no session"
    if setup.timekeeping == "wall" and setup.start_ns != int(VenueKeys().start_time.timestamp()) * NS_PER_S:
        yield 'start_time does not apply to the wall clock; set clock = "manual"'
    if config.replay is not None and setup.replay is not None:
        if setup.clock == "manual" and config.replay.speed != 1:
            yield "replay.speed applies only to the wall clock"
        if setup.replay.first_ns and setup.start_ns > setup.replay.last_ns:
            yield "start_time is after the replay's last row, so every row is played at the start; leave the key out"
    yield from (f"{each.name}: {warning}" for each in config.files for warning in each.warnings)
    yield from (f"allowed_hosts: {fault}" for fault in host_name_faults(config.allowed_hosts))
    if config.bots.enabled:
        yield from reach.shortfalls(listings, setup.sessions)


def _how_to_list(root: str, config: Config) -> str:
    for each in config.files:
        if expiries := [symbol[-15:-9] for symbol in each.symbols if symbol[:-15] == root]:
            day = datetime.strptime(f"20{min(expiries)}", "%Y%m%d").date()
            return f'to trade {each.name}, set clock = "manual" and start_time = {day}T15:00:00Z, or earlier'
    return 'add a later expiry, or one such as "+1m"'
