"""Gaps in what a client sends, and resends of what it missed."""

import pytest

from support.rig import CALL
from support.talk import again, order, said


def test_messages_behind_a_gap_wait_their_turn_after_one_request(client):
    assert said(client.send("D", order("C"), number=4)) == ["35=2|34=2|7=2|16=0"]
    assert client.send("1", "112=T|", number=5) == []
    assert said(client.send("D", again(client) + order("A"), number=2)) == ["35=8|34=3|11=A|150=0"]
    assert said(client.send("D", again(client) + order("B"), number=3)) == [
        "35=8|34=4|11=B|150=0",
        "35=8|34=5|11=C|150=0",
        "35=0|34=6|112=T",
    ]
    assert client.send("D", again(client) + order("C"), number=4) == []
    assert said(client.send("0", number=9)) == ["35=2|34=7|7=6|16=0"]


def test_when_both_sides_have_a_gap_theirs_is_served_first(client):
    client.send("D", order("A"))
    assert said(client.send("2", "7=2|16=0|", number=5)) == ["35=8|34=2|43=Y|11=A|150=0", "35=2|34=3|7=3|16=0"]
    assert said(client.send("2", "7=2|16=2|", number=6)) == ["35=8|34=2|43=Y|11=A|150=0"]
    assert client.send("4", again(client) + "123=Y|36=5|", number=3) == []
    assert said(client.send("1", "112=T|", number=7)) == ["35=0|34=4|112=T"]


def test_a_request_left_open_by_a_disconnect_is_made_afresh(rig, client):
    client.send("D", order("HELD"), number=4)
    client.drop()
    assert said(rig.log_on(next_out=5).logon_replies) == ["35=A|34=3|98=0|108=0", "35=2|34=4|7=2|16=0"]


def test_a_gap_fill_needs_no_original_time_and_its_duplicate_is_ignored(client):
    assert client.send("4", "43=Y|123=Y|36=5|", number=2) == []
    assert client.send("4", "43=Y|123=Y|36=5|", number=2) == []
    assert said(client.send("1", "112=T|", number=5)) == ["35=0|34=2|112=T"]


def test_a_gap_fill_drops_the_held_messages_that_it_covers(client):
    client.send("D", order("COVERED"), number=3)
    client.send("D", order("KEPT"), number=4)
    assert said(client.send("4", "123=Y|36=4|", number=2)) == ["35=8|34=3|11=KEPT|150=0"]


def test_a_sequence_reset_ignores_its_own_number_and_only_goes_forward(client):
    assert client.send("4", "36=20|", number=1) == []
    assert said(client.send("4", "36=10|", number=99)) == ["35=3|34=2|45=99|372=4|373=5|58=SEQUENCE_TOO_LOW"]
    assert said(client.send("1", "112=T|", number=20)) == ["35=0|34=3|112=T"]


def test_too_low_a_number_ends_the_session(client):
    assert said(client.send("0", number=1)) == ["35=5|34=2|58=SEQUENCE_TOO_LOW"]
    assert client.closed


def test_a_possible_duplicate_needs_an_earlier_original_time(rig, client):
    assert said(client.send("D", "43=Y|" + order("A"))) == ["35=3|34=2|45=2|371=122|372=D|373=1|58=MISSING_TAG"]
    assert said(client.send("D", f"43=Y|122={rig.stamp(1)}|" + order("A"))) == [
        "35=3|34=3|45=3|372=D|373=10|58=BAD_SENDING_TIME",
        "35=5|34=4|58=BAD_SENDING_TIME",
    ]


def test_a_possible_resend_is_entered_once(client):
    assert said(client.send("D", "97=Y|" + order("A"))) == ["35=8|34=2|11=A|150=0"]
    assert client.send("D", "97=Y|" + order("A")) == []


@pytest.mark.parametrize("end", [0, 7, 999999])
def test_runs_of_administrative_messages_become_one_gap_fill(client, end):
    for code, fields in [("1", "112=T|"), ("D", order("A")), ("D", order("B")), *[("1", "112=T|")] * 3]:
        client.send(code, fields)
    assert said(client.send("2", f"7=1|16={end}|")) == [
        "35=4|34=1|43=Y|123=Y|36=3",
        "35=8|34=3|43=Y|11=A|150=0",
        "35=8|34=4|43=Y|11=B|150=0",
        "35=4|34=5|43=Y|123=Y|36=8",
    ]
    assert said(client.send("2", "7=4|16=5|")) == ["35=8|34=4|43=Y|11=B|150=0", "35=4|34=5|43=Y|123=Y|36=6"]
    assert said(client.send("1", "112=T|")) == ["35=0|34=8|112=T"]


def test_a_range_that_holds_nothing(client):
    assert client.send("2", "7=50|16=0|") == []
    assert said(client.send("2", "7=2|16=1|")) == ["35=3|34=2|45=3|371=16|372=2|373=5|58=BAD_RANGE"]


def test_a_reject_is_resent_and_market_data_is_not(client):
    client.send("1")
    assert client.send("V", f"262=M|263=0|264=0|267=1|269=0|146=1|55={CALL}|")[0].type == "W"
    assert said(client.send("2", "7=2|16=0|")) == [
        "35=3|34=2|43=Y|45=2|371=112|372=1|373=1|58=MISSING_TAG",
        "35=4|34=3|43=Y|123=Y|36=4",
    ]


def test_a_resend_has_the_first_body_and_the_first_time(rig, client):
    [first] = client.send("x", "320=L|559=0|55=XYZ|")
    assert len(first.all(202)) == 4
    for _ in range(2):
        rig.pass_time(5)
        [second] = client.send("2", "7=2|16=2|")
        assert second.pairs[6:9] == [(43, "Y"), (52, rig.stamp() + ".000"), (122, first[52])]
        assert second.pairs[2:6] + second.pairs[9:-1] == first.pairs[2:6] + first.pairs[7:-1]


def test_a_clock_set_back_does_not_put_a_resend_before_its_original(rig, client):
    rig.pass_time(10)
    client.send("D", order("A"))
    rig.pass_time(-5)
    [resent] = client.send("2", "7=2|16=2|")
    assert resent[52] == resent[122]


def test_live_traffic_waits_behind_a_resend(client):
    client.feed(b"".join(client.encode("D", order(n)) for n in range(600)))
    replies = client.feed(client.encode("2", "7=2|16=0|") + client.encode("D", order("LIVE")))
    assert [(int(m[34]), m.get(43)) for m in replies] == [*((n, "Y") for n in range(2, 602)), (602, "")]


@pytest.mark.parametrize(("first", "last"), [(2, 301), (127, 130), (128, 128), (129, 257), (301, 301)])
def test_any_range_is_found_among_many_journal_records(client, first, last):
    for n in range(2, 302):
        client.send("D", order(n))
    assert [m[11] for m in client.send("2", f"7={first}|16={last}|")] == [str(n) for n in range(first, last + 1)]


def test_fills_while_away_come_by_resend(rig, client):
    client.send("D", order("A"))
    client.drop()
    rig.log_on("CLIENT2").send("D", order("S", side=2))
    back = rig.log_on(next_out=3)
    assert said(back.logon_replies) == ["35=A|34=4|98=0|108=0"]
    assert said(back.send("2", "7=3|16=0|")) == ["35=8|34=3|43=Y|11=A|150=F", "35=4|34=4|43=Y|123=Y|36=5"]


def test_a_resend_is_finished_before_the_logout_that_follows_it(client):
    client.send("D", order("A"))
    replies = client.feed(client.encode("2", "7=2|16=0|") + client.encode("5"))
    assert said(replies) == ["35=8|34=2|43=Y|11=A|150=0", "35=5|34=3"]
    assert client.closed


def test_a_closed_connection_does_not_wait_for_ever_on_an_unread_resend(rig, client):
    client.send("D", order("A"))
    client.congested = True
    client.feed(client.encode("2", "7=2|16=0|") + client.encode("5"))
    assert client.connection.due_ns() == rig.sequencer.context.monotonic_ns + 5 * 10**9
    rig.pass_time(5)
    assert client.closed


def test_injected_faults_spoil_only_the_delivery(rig, client):
    faults = rig.sequencer.dispatcher.members.by_name["CLIENT1"].faults
    faults.drop = faults.duplicate = 1
    assert client.send("D", order("A")) == []
    assert said(client.send("D", order("B"))) == ["35=8|34=3|11=B|150=0", "35=8|34=3|43=Y|11=B|150=0"]
    assert said(client.send("2", "7=2|16=2|")) == ["35=8|34=2|43=Y|11=A|150=0"]
