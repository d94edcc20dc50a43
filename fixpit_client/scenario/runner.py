"""Playing files, on as few venues as their configurations allow."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path

from fixpit_client.api import ApiError
from fixpit_client.scenario.player import Result, play
from fixpit_client.scenario.reader import SUFFIX, Mistake, Scenario, read_file
from fixpit_client.scenario.words import MistakeError
from fixpit_client.venue import StartError, Venue

_MOST_VENUES = 4


class Runner(ExitStack):
    """With `running`, every scenario plays there. Otherwise `config` serves those that name no configuration."""

    def __init__(self, running: Venue | None, config: Path | None, token: str | None, with_traffic: bool) -> None:
        super().__init__()
        self._running, self._config, self._token, self._with_traffic = running, config, token, with_traffic
        self._venues: dict[Path | str | None, Venue] = {}
        self._failures: dict[Path | str | None, str] = {}

    def run(self, paths: Iterable[Path]) -> Iterator[Result]:
        for path in paths:
            found = sorted(each for each in path.rglob("*") if _is_scenario(each)) if path.is_dir() else [path]
            if not found:
                yield _unplayable(path, path.name, [Mistake(0, "", f"this folder holds no *{SUFFIX} file")])
            for file in found:
                scenarios, mistakes = read_file(file)
                if mistakes:
                    yield _unplayable(file, file.stem, mistakes)
                yield from map(self._play, scenarios)

    def _play(self, scenario: Scenario) -> Result:
        try:
            venue = self._venue_for(scenario)
        except MistakeError as error:
            return _unplayable(scenario.path, scenario.name, [Mistake(*scenario.venue_line, str(error))])
        return play(scenario, venue, self._with_traffic)

    def _venue_for(self, scenario: Scenario) -> Venue:
        scope = scenario.scope
        if self._running is not None:
            if scope.config or scope.settings:
                raise MistakeError("a running venue cannot be configured; play this file without --url")
            return self._running
        file = (scenario.path.parent / scope.config).resolve() if scope.config else self._config
        if file and scope.settings:
            raise MistakeError(f"'set' changes the built-in test venue only; put this key in {file}")
        config = _test_venue_with(scope.settings) if scope.settings else file
        if config in self._failures:
            raise MistakeError(self._failures[config])
        if config not in self._venues:
            if len(self._venues) == _MOST_VENUES:
                self._venues.popitem()[1].close()
            try:
                self._venues[config] = self.enter_context(Venue.start(config, token=self._token))
            except (ApiError, StartError) as error:
                # The file that holds the `set` lines is ours, so its name would only puzzle.
                cause = re.sub(r"^Error: (.*fixpit-\w+.venue\.toml: )?", "", str(error).splitlines()[-1], count=1)
                self._failures[config] = cause
                raise MistakeError(cause) from None
        return self._venues[config]


def _is_scenario(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX and not path.name.startswith(".") and path.is_file()


def _unplayable(path: Path, name: str, mistakes: list[Mistake]) -> Result:
    result = Result(path, name)
    for mistake in mistakes:
        result.add_mistake(mistake)
    return result


def _test_venue_with(settings: dict[str, str]) -> str:
    """Values go in as strings, which the venue reads as whatever their keys need."""
    text = files("fixpit_config").joinpath("test.toml").read_text("utf-8")
    for name, value in sorted(settings.items()):
        table, key = name.split(".")
        if f"[{table}]\n" not in text:
            text += f"\n[{table}]\n"
        written = value if value.startswith(("[", '"')) else json.dumps(value)
        text = re.sub(f"(?m)^{key} = .*\n", "", text).replace(f"[{table}]\n", f"[{table}]\n{key} = {written}\n")
    return text
