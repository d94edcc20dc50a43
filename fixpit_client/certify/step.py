"""What a step is, and the ways in which one ends."""

from collections.abc import Callable
from dataclasses import dataclass, field
from inspect import cleandoc
from typing import TYPE_CHECKING, Literal

from fixpit_client.certify.tape import Event

if TYPE_CHECKING:
    from fixpit_client.certify.stage import Stage

Outcome = Literal["passed", "failed", "skipped", "error"]


class StepFailedError(Exception):
    """The client did not do what the FIX standard or the manual requires."""

    def __init__(self, expected: str, happened: str) -> None:
        super().__init__(f"Expected: {expected}\nHappened: {happened}")


class StepSkippedError(Exception):
    """The step does not apply to this client."""


class CannotRunError(Exception):
    """The run cannot go on, as when the driver hangs, dies or prints rubbish."""


@dataclass(frozen=True)
class Step:
    """A function of a suite's module. Its docstring says what is required of the client."""

    play: Callable[["Stage"], None]

    @property
    def suite(self) -> str:
        return self.play.__module__.rpartition(".")[2]

    @property
    def name(self) -> str:
        return self.play.__name__.replace("_", "-")

    @property
    def requirement(self) -> str:
        return " ".join(cleandoc(self.play.__doc__ or "").split())


@dataclass
class Result:
    step: Step
    outcome: Outcome
    text: str = ""
    seconds: float = 0
    warnings: list[str] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
