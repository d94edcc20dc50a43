"""A Logout waits for the client to ask for what a fault withheld."""

import pytest

from support.talk import order, said

TEST_REQUEST = ["35=1|34=3|112=TEST3"]
RESENT = ["35=8|34=2|43=Y|11=A|150=0", "35=4|34=3|43=Y|123=Y|36=4"]


@pytest.fixture
def behind(client):
    """A client whose acknowledgement was dropped."""
    client.connection.protocol.session.faults.drop = 1
    assert client.send("D", order("A")) == []
    return client


def log_out(rig, peer):
    peer.connection.log_out("OPERATOR_LOGOUT: go")
    rig.settle()
    return said(peer.read())


def test_the_venues_logout_follows_the_resend(rig, behind):
    assert log_out(rig, behind) == TEST_REQUEST
    assert said(behind.send("2", "7=2|16=0|")) == [*RESENT, "35=5|34=4|58=OPERATOR_LOGOUT"]
    assert (behind.send("5"), behind.closed) == ([], True)


def test_the_answer_to_a_logout_follows_the_resend(behind):
    assert said(behind.send("5")) == TEST_REQUEST
    assert said(behind.send("2", "7=2|16=0|")) == [*RESENT, "35=5|34=4"]
    assert behind.closed


def test_a_client_that_does_not_ask_is_logged_out_after_a_second(rig, behind):
    log_out(rig, behind)
    assert behind.connection.due_ns() == rig.sequencer.context.monotonic_ns + 10**9
    rig.pass_time(1)
    assert said(behind.read()) == ["35=5|34=4|58=OPERATOR_LOGOUT"]


@pytest.mark.parametrize(("code", "fields", "number"), [("2", "7=2|16=0|", None), ("A", "98=0|108=0|141=Y|", 1)])
def test_nothing_is_waited_for_after_a_resend_or_a_reset(behind, code, fields, number):
    behind.send(code, fields, number)
    assert [reply.type for reply in behind.send("5")] == ["5"]
