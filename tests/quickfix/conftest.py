import pytest

from fixpit_client import Venue
from support.counter import STYLES, VERSIONS
from support.counter_fixtures import counter, open_counter  # noqa: F401
from support.quickfix_engine import Initiator, stock_folder
from support.rig import TEST_VENUE

SESSIONS = {f"{dialect}-{version}": (version, dialect, "") for version, dialect in STYLES}
SESSIONS["nasdaq-FIX.4.2"] = ("FIX.4.2", "nasdaq", "")
SESSIONS |= {f"keyed-{version}": (version, "standard", "") for version in VERSIONS}
SESSIONS["IMPATIENT"] = ("FIX.4.4", "standard", "HeartBtInt=1")


class Bench:
    """A venue, and QuickFIX logged on to it in every version and dialect. The sessions are strict, and firm MM4's."""

    def __init__(self, venue, initiator):
        self.venue, self.api, self.sessions = venue, venue.api, initiator.sessions


@pytest.fixture(scope="session")
def quickfix_bench(tmp_path_factory):
    stock_folder()
    config = TEST_VENUE
    for name, (_, dialect, _) in SESSIONS.items():
        config += f'\n[[session]]\ncomp_id = "{name}"\nfirm = "MM4"\ndialect = "{dialect}"\nstrict = true\n'
        config += "pending_states = true\nomit_tags = [201]\n" if name.startswith("keyed") else ""
    with Venue.start(config) as venue:
        initiator = Initiator(venue.fix_port, SESSIONS, tmp_path_factory.mktemp("quickfix"))
        try:
            for session in initiator.sessions.values():
                session.expect("logon")
            yield Bench(venue, initiator)
        finally:
            initiator.close()


@pytest.fixture
def bench(quickfix_bench):
    """The same, with an empty market."""
    quickfix_bench.api.reset()
    for name, session in quickfix_bench.sessions.items():
        if name != "IMPATIENT":
            session.sync()
            session.history.clear()
    return quickfix_bench
