"""Testing your own client: a fill beats its cancel. fixpit's client stands in for yours, on a connection of its own."""

import pytest

from fixpit_client import Client


@pytest.fixture(scope="session")
def oms(fixpit_venue):
    """Start your system here, once. It stays logged on from test to test."""
    with Client("OMS", fixpit_venue.host, fixpit_venue.fix_port, target=fixpit_venue.comp_id) as client:
        fixpit_venue.session("OMS").wait_logon()
        yield client


def test_a_fill_beats_a_cancel(venue, oms):
    session, call = venue.session("OMS"), venue.series("XYZ", "C", 100)
    order = oms.buy(10, call, "1.00")
    cl_ord_id = session.expect("D", "54=1|38=10")[11]

    session.hold("F")
    oms.cancel(order)
    session.expect("F", {41: cl_ord_id})
    session.fill(cl_ord_id, 4)
    session.release()

    oms.wait(order, "cancelled")  # for a client that reads by itself: session.sync()
    assert order.filled == 4
    assert session.positions() == {call: 4}
    assert session.findings() == []
