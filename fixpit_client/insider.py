"""What a FIX client can learn only from its venue's HTTP API, for its warnings and errors."""

from contextlib import suppress
from weakref import WeakKeyDictionary

from fixpit_client.api import Api, ApiError

_SHOWN = 5
# Each with its FIX address, so that a client made by hand is served as well as one from `Venue.client`.
_KNOWN: "WeakKeyDictionary[Insider, tuple[str, str]]" = WeakKeyDictionary()


class Insider:
    """Advice is never worth an error of its own, so a failed call gives none."""

    def __init__(self, api: Api, host: str, fix_port: int) -> None:
        self._api = api
        _KNOWN[self] = _address(host, fix_port)

    def close(self) -> None:
        _KNOWN.pop(self, None)

    def is_assigned(self, comp_id: str, root: str) -> bool:
        with suppress(ApiError, ConnectionError):
            if root.isalnum():
                listed = self._api.get_class(root)
                return self._api.get_session(comp_id)["firm"] in (listed["specialist"], *listed["market_makers"])
        return False

    def is_holding(self, comp_id: str, msg_type: str) -> bool:
        with suppress(ApiError, ConnectionError):
            ever_held = any(comp_id in each._api._held for each in list(_KNOWN))  # which saves a call for each quote
            return ever_held and msg_type in self._api.get_session(comp_id)["held_types"]
        return False

    def running_timers(self) -> str:
        """Sentences to follow a wait's timing out, if the manual clock may be why."""
        with suppress(ApiError, ConnectionError):
            venue = self._api.get_venue()
            if venue["clock"] != "manual":
                return ""
            # The day's schedule always runs, and is to the point only before the opening.
            timers = [t for t in self._api.list_timers() if t["kind"] != "day" or venue["phase"] == "pre-open"]
            timers.sort(key=lambda timer: timer["left_ms"])
            named = [f"venue.advance({timer['left_ms']}) ends {timer['text']}" for timer in timers[:_SHOWN]]
            more = f"; and {len(timers) - _SHOWN} more are running" if len(timers) > _SHOWN else ""
            if named:
                return f" The clock is manual, so waiting ends no timer: {'; '.join(named)}{more}."
        return ""


def insider_at(host: str, fix_port: int) -> Insider | None:
    address = _address(host, fix_port)
    return next((each for each, at in reversed(list(_KNOWN.items())) if at == address), None)


def _address(host: str, port: int) -> tuple[str, str]:
    return "127.0.0.1" if host == "localhost" else host, str(port)
