"""A correct client earns no finding."""

from support.counter import STYLES, order
from support.rig import CALL


def test_quickfix_goes_through_gaps_resends_a_race_and_a_reconnect(bench):
    names = [f"{dialect}-{version}" for version, dialect in STYLES]
    for name in names:
        client, session = bench.sessions[name], bench.venue.session(name)
        client.send("D", order("A"))
        session.expect("D", "11=A")
        session.set_faults(drop=1, garble=1, duplicate=1)
        for _ in range(3):
            session.fill("A", 1)
        session.sync(60)
        client.expect("in", "11=A|14=3")

        bench.api.set_sequence_numbers(name, next_in=bench.api.get_session(name)["next_in"] - 1)
        session.sync(60)
        session.expect("4", "123=Y")

        session.hold("G")
        client.send("G", "41=A|" + order("B", quantity=8))
        session.expect("G", timeout=60)
        bench.api.disconnect_session(name)
        session.fill("A", 1)
        session.release()
    for name in names:
        client, session = bench.sessions[name], bench.venue.session(name)
        session.sync(60)
        client.expect("in", "11=B|150=5|14=4")
        assert (session.findings(), session.positions()) == ([], {CALL: 4})
