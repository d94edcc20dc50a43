"""Playing one scenario on a venue."""

import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from fixpit_client.api import ApiError
from fixpit_client.describe import printable
from fixpit_client.scenario.reader import Mistake, Scenario
from fixpit_client.scenario.stage import Difference, Stage
from fixpit_client.session import WaitError
from fixpit_client.venue import Venue


@dataclass
class Result:
    """Each difference and mistake is a few lines of text, the first of which starts with the file and line."""

    path: Path
    name: str
    differences: list[str] = field(default_factory=list)
    mistakes: list[str] = field(default_factory=list)
    story: str = ""  # of the first order that differed
    traffic: str = ""
    seconds: float = 0.0

    def add_mistake(self, mistake: Mistake) -> None:
        self.mistakes.append(self._at(mistake.line, mistake.cause, *filter(None, [mistake.text])))

    def add_difference(self, line: int, text: str, difference: Difference) -> None:
        self.differences.append(
            self._at(line, text, f"expected: {difference.expected}", f"actual:   {difference.actual}")
        )

    def _at(self, line: int, head: str, *more: str) -> str:
        place = f"{self.path}:{line}" if line else self.path
        return "\n    ".join(printable(each.replace("\t", " ")) for each in (f"{place}: {head}", *more))


def play(scenario: Scenario, venue: Venue, with_traffic: bool) -> Result:
    """It goes on after a difference, and stops at a line that the venue cannot carry out."""
    result, stage, started = Result(scenario.path, scenario.name), Stage(venue), time.monotonic()
    text = ""
    try:
        venue.reset()
        for who, options in scenario.scope.sessions.items():
            stage.line, text = scenario.logons[who]
            stage.log_on(who, options)
        for stage.line, text, action, is_check in scenario.steps:
            if is_check:
                stage.catch_up()
            difference = action(stage)
            if not is_check:
                stage.acted()
            if difference is not None:
                result.add_difference(stage.line, text, difference)
                result.story = result.story or _story(venue, difference)
                if not is_check:
                    break
        _add_refusals(result, scenario, stage)
        if with_traffic or result.differences:
            result.traffic = venue.traffic(limit=1000)
    except (ApiError, LookupError, OSError, ValueError, WaitError) as error:
        result.add_mistake(Mistake(stage.line, text, str(error).partition("\n")[0]))
    result.seconds = time.monotonic() - started
    return result


def _add_refusals(result: Result, scenario: Scenario, stage: Stage) -> None:
    """A rejected order in the set-up would otherwise let a scenario pass for the wrong reason."""
    texts = {step.line: step.text for step in scenario.steps}
    for line, refusal in {line: refusal for refusal, line in stage.unexpected.items()}.items():
        result.add_difference(line, texts[line], Difference("accepted", f"refused {refusal.get(58)}"))


def _story(venue: Venue, difference: Difference) -> str:
    with suppress(ApiError):
        if difference.order is not None and difference.order.reports:
            return venue.explain(difference.order)
    return ""
