"""The pytest plugin and its fixtures. Nothing is imported or started until a test asks for one."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import pytest

if TYPE_CHECKING:
    from fixpit_client.venue import Venue

_SETTINGS = {
    "config": "the configuration of the private venue (default: the packaged test venue)",
    "url": "the HTTP address of a running venue to use instead; it is reset for each test",
    "fix_port": "that venue's FIX port, if a container maps it to another",
}
# Not an item's stash, which came with pytest 7: the plugin loads in every run, whether or not it is wanted.
_RUNNING: WeakKeyDictionary[pytest.Item, Venue] = WeakKeyDictionary()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("fixpit")
    for name, text in _SETTINGS.items():
        group.addoption(f"--fixpit-{name.replace('_', '-')}", help=text)
        parser.addini(f"fixpit_{name}", text)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "fixpit(config): give this test's venue a configuration file, or TOML text")


@pytest.fixture(scope="session")
def _fixpit_venues(pytestconfig: pytest.Config) -> Iterator[Callable[[str | None], Venue]]:
    """One venue for each configuration, in each pytest-xdist worker."""
    from fixpit_client.venue import Venue

    url, port = (
        pytestconfig.getoption(name) or pytestconfig.getini(name) for name in ("fixpit_url", "fixpit_fix_port")
    )
    token, venues = os.environ.get("FIXPIT_API_TOKEN"), dict[str | None, Venue]()

    def venue_for(config: str | None) -> Venue:
        if config not in venues:
            if url and config is None:
                if int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1")) > 1:
                    pytest.fail("parallel tests cannot share one running venue; drop -n or --fixpit-url", pytrace=False)
                venue = Venue.attach(url, fix_port=int(port) if port else None, token=token, wait=30)
            else:
                venue = Venue.start(config or _configured_file(pytestconfig), token=token)
            venues[config] = stack.enter_context(venue)
        return venues[config]

    with ExitStack() as stack:
        yield venue_for


def _configured_file(config: pytest.Config) -> str | None:
    option, ini = config.getoption("fixpit_config"), config.getini("fixpit_config")
    return str(config.invocation_params.dir / option) if option else str(config.rootpath / ini) if ini else None


@pytest.fixture(scope="session")
def fixpit_venue(_fixpit_venues: Callable[[str | None], Venue]) -> Venue:
    """The venue that `venue` resets, for starting a client once for the whole run."""
    return _fixpit_venues(None)


@pytest.fixture
def venue(request: pytest.FixtureRequest, _fixpit_venues: Callable[[str | None], Venue]) -> Venue:
    """A fixpit venue, as at first start."""
    marker = request.node.get_closest_marker("fixpit")
    given = None if marker is None else marker.kwargs.get("config") or next(iter(marker.args), None)
    config = None if given is None else str(given)
    venue = _fixpit_venues(config if config is None or "\n" in config else str(request.path.parent / config))
    venue.reset()
    _RUNNING[request.node] = venue
    return venue


@pytest.hookimpl(hookwrapper=True)  # pluggy has `wrapper` only from 1.1
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    outcome = yield
    if outcome.excinfo is not None:
        return
    report = outcome.get_result()
    if report.failed and report.when != "teardown" and item in _RUNNING:
        report.sections += _evidence(_RUNNING[item])


def _evidence(venue: Venue) -> list[tuple[str, str]]:
    from fixpit_client.api import ApiError
    from fixpit_client.describe import Names

    title = "FIX traffic (-> to the venue, <- from it)"
    try:
        traffic, names = venue.traffic() or "none", Names(venue.api.get_dictionary())
        findings = "\n".join(map(names.finding, venue.api.get_all_findings()))
    except (ConnectionError, ApiError) as error:
        return [(title, f"{error}\n{venue.log[-2000:]}")]
    return [(title, traffic), ("What fixpit found wrong", findings)] if findings else [(title, traffic)]
