"""A market timer waits neither for a client's flood nor for a snapshot."""

import pytest

from fixpit_gateway.fix.codec.wire import split_frames
from fixpit_gateway.storage import commands
from support.rig import CALL, TEST_VENUE, Rig

MS = 10**6
WALL = TEST_VENUE.replace('clock = "manual"', 'clock = "wall"').replace("start_time", "# start_time")


@pytest.fixture
def routing(tmp_path):
    """A venue on the wall clock, and a client whose order has just started a 200 ms Route Timer."""
    rig = Rig(tmp_path, WALL + "[storage]\nsnapshot_every = 400\n")
    rig.execute(commands.SetAway("C", [commands.TwoSides(CALL, 100, 10, 110, 10)]))
    client = rig.log_on()
    client.send("D", f"11=FIND|55={CALL}|54=1|38=10|40=2|44=1.10|847=FIND|")
    yield rig, client
    rig.stop()


def flood(peer, count):
    return b"".join(peer.encode("D", f"11={n}|55={CALL}|54=1|38=1|40=2|44=0.05|") for n in range(count))


def test_a_turn_ends_when_a_timer_falls_due_and_its_report_goes_out_alone(routing):
    rig, client = routing
    other, tap = rig.log_on("CLIENT2"), rig.sequencer.context.tap
    rig.pass_time(0.19)
    start = tap.count()

    def take_a_millisecond():
        rig.now_ns += MS

    tap.listeners.append(take_a_millisecond)
    assert len(other.feed(flood(other, 100))) == 100
    wire = [(each.who, each.direction) for each in tap.since(start) for _ in split_frames(each.data)]
    assert wire[: wire.index(("CLIENT1", "out"))].count(("CLIENT2", "in")) < 40
    assert client.read()[-1][39] == "2"


@pytest.mark.parametrize(("seconds", "waits"), [(0.1, False), (0.19, True)])
def test_a_snapshot_lets_a_timer_that_is_near_go_first(routing, seconds, waits):
    rig, client = routing
    segments = rig.sequencer.store.files.segments
    rig.pass_time(seconds)
    before = len(segments)
    client.feed(flood(client, 200))
    assert len(segments) == before + (not waits)
    rig.pass_time(0.2 - seconds + 0.001)
    assert len(segments) == before + 1
