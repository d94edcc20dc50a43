"""The pytest plugin: the `venue` fixture. Nothing is imported or started until a test asks for it."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from fixpit_client.venue import Venue

_SETTINGS = {
    "config": "the configuration of the private venue (default: the packaged test venue)",
    "url": "the HTTP address of a running venue to use instead; it is reset for each test",
    "fix_port": "that venue's FIX port, if a container maps it to another",
}
_RUNNING: pytest.StashKey[tuple[Venue, int]] = pytest.StashKey()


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


@pytest.fixture
def venue(request: pytest.FixtureRequest, _fixpit_venues: Callable[[str | None], Venue]) -> Venue:
    """A fixpit venue, as at first start."""
    marker = request.node.get_closest_marker("fixpit")
    given = None if marker is None else marker.kwargs.get("config") or next(iter(marker.args), None)
    config = None if given is None else str(given)
    venue = _fixpit_venues(config if config is None or "\n" in config else str(request.path.parent / config))
    venue.reset()
    latest = venue.api.list_messages(limit=1)
    request.node.stash[_RUNNING] = (venue, latest[0]["id"] if latest else -1)
    return venue


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed and report.when != "teardown" and _RUNNING in item.stash:
        venue, since = item.stash[_RUNNING]
        try:
            traffic = venue.traffic(since) or "none"
        except ConnectionError as error:
            traffic = f"{error}\n{venue.log[-2000:]}"
        report.sections.append(("FIX traffic (-> to the venue, <- from it)", traffic))
    return report
