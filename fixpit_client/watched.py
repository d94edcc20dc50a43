"""A handle on the session of the client under test."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from fixpit_client.api import Api, ApiError
from fixpit_client.blocking import Client
from fixpit_client.describe import Names
from fixpit_client.insider import Insider
from fixpit_client.message import Fields, Message
from fixpit_client.message_types import type_advice
from fixpit_client.session import WaitError, seconds
from fixpit_client.vocabulary import Price

_SHOWN = 30


class WatchedSession:
    """The venue's side of someone else's session. Get one from `Venue.session`. A wait raises WaitError."""

    def __init__(
        self, api: Api, comp_id: str, own_client: Callable[[], Client | None], insider: Insider | None = None
    ) -> None:
        self.comp_id = comp_id
        self._api = api
        self._insider = insider
        self._own_client = own_client

    def wait_logon(self, timeout: float = 5) -> None:
        """Wait until it is logged on."""
        with self._waiting():
            self._api.wait_logon(self.comp_id, seconds(timeout))

    def expect(self, msg_type: str, fields: Fields = "", timeout: float = 5) -> Message:
        """The oldest such message that the client has sent since the reset, and that has not been returned before."""
        with self._waiting(msg_type):
            return Message.parse(
                self._api.expect_message(self.comp_id, msg_type, fields, seconds(timeout))["text"].encode("latin-1")
            )

    def sync(self, timeout: float = 5) -> None:
        """Wait until the client has answered a TestRequest, and so has read all that came before it."""
        client = self._own_client()
        if client is not None:  # a blocking client reads only while it is being called
            client.sync(timeout)
            return
        with self._waiting():
            self._api.sync_session(self.comp_id, seconds(timeout))

    def fill(self, cl_ord_id: str, quantity: int, price: Price | None = None) -> dict[str, Any]:
        """Fill that very order against the house, by default at its limit. Return the order, with its story."""
        return self._api.fill_order(self.comp_id, cl_ord_id, quantity, price)

    def hold(self, *msg_types: str) -> None:
        """Keep the client's messages of these types waiting, unanswered but for a pending state."""
        self._api.hold_messages(self.comp_id, *msg_types)

    def release(self) -> None:
        """End the hold, and act on what was held, in order."""
        self._api.release_messages(self.comp_id)

    def set_faults(self, **faults: int | bool) -> None:
        """Replace the session's faults, as `Api.set_faults` does."""
        self._api.set_faults(self.comp_id, **faults)

    def findings(self) -> list[dict[str, Any]]:
        """What the client has done wrong since the reset. Each has a code, text, why, remedy and message."""
        return self._api.get_findings(self.comp_id)

    def positions(self) -> dict[str, int]:
        """Net contracts by OSI symbol, after busts and corrections. A flat position is left out."""
        return self._api.get_positions(self.comp_id)

    @contextmanager
    def _waiting(self, msg_type: str | None = None) -> Iterator[None]:
        try:
            yield
        except ApiError as error:
            if error.code != "TIMED_OUT":
                raise
            names = Names(self._api.get_dictionary())
            lines = [names.wire_line(each) for each in self._api.get_wire(session=self.comp_id, limit=_SHOWN)]
            shown = "".join(f"\n  {line}" for line in lines) or " none"
            advice = self._insider.running_timers() if msg_type is not None and self._insider is not None else ""
            raise WaitError(
                f"{str(error).partition(': ')[2]}{type_advice(msg_type or '0')}.{advice} Its latest traffic:{shown}"
            ) from None
