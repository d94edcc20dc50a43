"""Session time: heartbeats, dead connections and SendingTime."""

import pytest

from support.rig import frame
from support.talk import order, said


def after(peer, seconds):
    peer.rig.pass_time(seconds)
    return said(peer.read())


def test_a_heartbeat_goes_when_nothing_else_has(rig):
    peer = rig.log_on(fields="108=30|")
    assert after(peer, 20) == []
    peer.send("D", order("A"))
    assert after(peer, 29) == []
    assert after(peer, 1) == ["35=0|34=3"]


def test_a_silent_client_is_tested_and_any_message_will_do(rig):
    peer = rig.log_on(fields="108=30|")
    assert after(peer, 35) == ["35=0|34=2"]
    assert after(peer, 1) == ["35=1|34=3|112=TEST3"]
    assert after(peer, 10) == []
    peer.send("0")
    assert after(peer, 30) == ["35=0|34=4"]


def test_a_dead_connection_holds_its_comp_id_until_it_times_out(rig, caplog):
    dead = rig.log_on(fields="108=10|")
    newcomer = rig.connect()
    assert newcomer.send("A", "98=0|108=10|141=Y|") == []
    assert newcomer.closed
    assert f"ALREADY_LOGGED_ON: CLIENT1 is connected from {dead.address}" in caplog.text
    assert after(dead, 12) == ["35=1|34=2|112=TEST2"]
    assert after(dead, 11) == []
    assert after(dead, 1) == ["35=5|34=3|58=HEARTBEAT_TIMEOUT"]
    assert dead.closed
    assert said(rig.log_on(next_out=2).logon_replies) == ["35=A|34=4|98=0|108=0"]


def test_an_interval_of_zero_means_no_heartbeats_and_no_time_out(client):
    assert client.logon_replies[0][108] == "0"
    assert after(client, 86_400) == []
    assert said(client.send("1", "112=T|")) == ["35=0|34=2|112=T"]


@pytest.mark.parametrize("stamp", ["20300603-13:58:00", "20300603-14:02:00.999", "20300603-13:59:60"])
def test_sending_time_may_be_two_minutes_out(client, stamp):
    assert said(client.feed(frame(f"35=1|49=CLIENT1|56=PHLX|34=2|52={stamp}|112=T|"))) == ["35=0|34=2|112=T"]


@pytest.mark.parametrize("stamp", ["20300603-13:57:59", "20300603-14:02:01", "20300231-14:00:00", "00000101-00:00:00"])
def test_any_other_sending_time_ends_the_session(client, stamp):
    assert said(client.feed(frame(f"35=0|49=CLIENT1|56=PHLX|34=2|52={stamp}|"))) == [
        "35=3|34=2|45=2|372=0|373=10|58=BAD_SENDING_TIME",
        "35=5|34=3|58=BAD_SENDING_TIME",
    ]


def test_a_stamp_that_passed_once_goes_stale(rig, client):
    client.send("0")
    stale = client.encode("0")
    rig.pass_time(121)
    assert said(client.feed(stale))[-1] == "35=5|34=3|58=BAD_SENDING_TIME"
