"""Test against fixpit from Python: FIX clients, the HTTP API, and a private venue.

The names in `__all__` are the supported interface. The modules behind them are internal, and are imported on first
use, so that the pytest plugin costs nothing in a run that does not use it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fixpit_client.aio import AsyncClient
    from fixpit_client.api import Api, ApiError
    from fixpit_client.blocking import Client
    from fixpit_client.message import Message
    from fixpit_client.order import Fill, Order
    from fixpit_client.session import SessionError, WaitError
    from fixpit_client.trader import CapacityWarning
    from fixpit_client.venue import StartError, Venue
    from fixpit_client.vocabulary import CrossSide, Leg, OrderOptions, osi
    from fixpit_client.watched import WatchedSession

__all__ = [
    "Api",
    "ApiError",
    "AsyncClient",
    "CapacityWarning",
    "Client",
    "CrossSide",
    "Fill",
    "Leg",
    "Message",
    "Order",
    "OrderOptions",
    "SessionError",
    "StartError",
    "Venue",
    "WaitError",
    "WatchedSession",
    "osi",
]
_MODULES = ("vocabulary", "message", "order", "session", "api", "trader", "blocking", "aio", "watched", "venue")


def __getattr__(name: str) -> Any:
    for module_name in _MODULES if name in __all__ else ():
        module = import_module(f"{__name__}.{module_name}")
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
