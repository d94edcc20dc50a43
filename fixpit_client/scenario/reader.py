"""From a file to its scenarios."""

import re
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from fixpit_client.scenario.checks import expect_line
from fixpit_client.scenario.market import MARKET_LINES
from fixpit_client.scenario.risk import RISK_LINES
from fixpit_client.scenario.scope import Scope
from fixpit_client.scenario.stage import Action
from fixpit_client.scenario.trading import VERBS, trading_line
from fixpit_client.scenario.words import MistakeError, Words
from fixpit_client.textfile import TextFileError, read_text

SUFFIX = ".scenario"
_KEYWORDS = (*MARKET_LINES, *RISK_LINES, "expect", "scenario")
_CONTROL = re.compile(r"[\x00\x02-\x08\x0e-\x1f\x7f]")  # SOH may separate raw fields
_COMMENT = re.compile(r"(^|\s)#.*")


class Step(NamedTuple):
    line: int
    text: str
    action: Action
    is_check: bool


class Mistake(NamedTuple):
    line: int  # 0 if it is the whole file's
    text: str
    cause: str


@dataclass
class Scenario:
    path: Path
    name: str
    scope: Scope = field(default_factory=Scope)
    steps: list[Step] = field(default_factory=list)
    logons: dict[str, tuple[int, str]] = field(default_factory=dict)  # where each session is first named
    venue_line: tuple[int, str] = (0, "")  # the last `config` or `set`


def read_file(path: Path) -> tuple[list[Scenario], list[Mistake]]:
    """The lines above the first `scenario` heading start each of the file's scenarios."""
    try:
        lines, is_unicode = _lines(path)
    except TextFileError as error:
        return [], [Mistake(0, "", str(error))]
    shared = current = Scenario(path, path.stem)
    headed: list[Scenario] = []
    mistakes: list[Mistake] = []
    broken: list[Scenario] = []
    for number, line in enumerate(lines, 1):
        text = _COMMENT.sub("", line).strip()
        words = Words(text)
        try:
            if not (is_unicode or text.isascii()):
                raise MistakeError("this line is not UTF-8 text; save the file as UTF-8")
            if control := _CONTROL.search(text):
                raise MistakeError(f"this line holds the control character {control[0]!r}; remove it")
            if words.skip("scenario") or words.skip("scenario:"):
                current = Scenario(
                    path, "", deepcopy(shared.scope), shared.steps[:], dict(shared.logons), shared.venue_line
                )
                headed.append(current)
                current.name = " ".join(words.rest("a name for the scenario").split())
            # One mistake leaves names undefined, so what follows it would only give false alarms.
            elif words and not any(each is current or each is shared for each in broken):
                _add_line(current, words, number, text)
        except MistakeError as error:
            mistakes.append(Mistake(number, text, str(error)))
            broken.append(current)
    if not mistakes:
        inherited = len(shared.steps) if headed else 0
        empty = [each for each in headed or [shared] if len(each.steps) == inherited]
        mistakes = [Mistake(0, "", f"the scenario '{each.name}' has no steps") for each in empty]
    return ([] if mistakes else headed or [shared]), mistakes


def _lines(path: Path) -> tuple[list[str], bool]:
    """An unknown code page does no harm in a comment."""
    try:
        return read_text(path).split("\n"), True
    except TextFileError:
        return read_text(path, ascii_is_enough=True).split("\n"), False


def _add_line(scenario: Scenario, words: Words, number: int, text: str) -> None:
    first, scope = words.peek(), scenario.scope
    action: Action | None
    if first == "expect":
        words.need("expect")
        action = expect_line(words, scope)
    elif first in MARKET_LINES:
        words.need(first)
        action = MARKET_LINES[first](words, scope)
    elif first in RISK_LINES and words.peek(1) not in VERBS:  # a sender may have such a name
        words.need(first)
        action = RISK_LINES[first](words, scope)
    elif words.peek(1) in VERBS or (words.peek(1) and text.split()[0].isupper()):
        action = trading_line(words, scope)
    else:
        raise words.wanted(f"a CompID and what it does, or one of {', '.join(_KEYWORDS)}", _KEYWORDS)
    words.end()
    if first in ("config", "set"):
        scenario.venue_line = (number, text)
    for who in scope.sessions:
        scenario.logons.setdefault(who, (number, text))
    if action is not None:
        scenario.steps.append(Step(number, text, action, first == "expect"))
