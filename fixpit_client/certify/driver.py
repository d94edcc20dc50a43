"""The seam between a run and the client under test."""

from collections.abc import Mapping
from typing import Protocol

from fixpit_client.certify.belief import Json


class Driver(Protocol):
    """A program, or a person at the client's screen. Any call may raise CannotRunError."""

    polled: bool  # whether it may be asked the same thing over and over

    def start(self, variables: Mapping[str, str]) -> None:
        """Have the client connect to where the variables say."""

    def ask(self, request: Json, truth: Json | None = None) -> Json:
        """Make a request. A question comes with its right answer, which only a person is shown."""

    def check(self) -> None:
        """Called during every wait, to notice a driver that has failed."""

    def stop(self) -> None:
        """Leave nothing running. It may then be started again."""
