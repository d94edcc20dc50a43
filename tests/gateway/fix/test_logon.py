"""Logging on and out, and the ways of starting the numbers again."""

from importlib.resources import files

import pytest

from support.rig import Rig, frame
from support.talk import again, order, said

LOGON = "35=A|49=CLIENT1|56=PHLX|34=1|52=20300603-14:00:00|98=0|108=30|"


def log_on(rig, number, fields="", **who):
    peer = rig.connect(**who)
    peer.next_out = number
    return peer, said(peer.send("A", "98=0|108=0|" + fields))


def trade_and_drop(rig):
    """Leaves both sides to go on from 3."""
    peer = rig.log_on()
    peer.send("D", order("A"))
    peer.drop()


@pytest.mark.parametrize(("version", "extra"), [("FIX.4.2", ""), ("FIX.4.4", ""), ("FIXT.1.1", "1137=9|")])
def test_a_logon_is_answered_in_its_own_version(rig, version, extra):
    peer = rig.connect()
    [reply] = peer.feed(frame(LOGON + extra, version))
    expected = frame("35=A|49=PHLX|56=CLIENT1|34=1|52=20300603-14:00:00.000|98=0|108=30|" + extra, version)
    assert repr(reply) == expected.decode().replace("\x01", "|")


def test_fixt_trades_and_resends(rig):
    peer = rig.log_on(version="FIXT.1.1")
    assert said(peer.send("D", "1128=9|" + order("A"))) == ["35=8|34=2|11=A|150=0"]
    assert [m[8] for m in peer.send("2", "7=1|16=0|")] == ["FIXT.1.1", "FIXT.1.1"]


@pytest.mark.parametrize(
    ("body", "version", "code"),
    [
        (LOGON, "FIX.4.1", "BAD_VERSION"),
        (LOGON, "FIXT.1.1", "BAD_VERSION"),
        (LOGON + "1137=7|", "FIXT.1.1", "BAD_VERSION"),
        (LOGON.replace("56=PHLX", "56=CBOE"), "FIX.4.4", "WRONG_COMP_ID"),
        (LOGON.replace("49=CLIENT1", "49=bot:1"), "FIX.4.4", "BAD_COMP_ID"),
        (LOGON.replace("14:00:00", "13:57:59"), "FIX.4.4", "BAD_SENDING_TIME"),
        (LOGON.replace("20300603", "20300231"), "FIX.4.4", "BAD_SENDING_TIME"),
        (LOGON.replace("20300603-", "2030-06-03T"), "FIX.4.4", "BAD_FORMAT"),
        (LOGON.replace("108=30|", ""), "FIX.4.4", "MISSING_TAG"),
        (LOGON.replace("108=30", "108=-1"), "FIX.4.4", "BAD_VALUE"),
        (LOGON.replace("98=0", "98=1"), "FIX.4.4", "BAD_VALUE"),
    ],
)
def test_a_refused_logon_is_told_why_and_moves_no_number(rig, body, version, code):
    peer = rig.connect()
    assert said(peer.feed(frame(body, version))) == [f"35=5|34=1|58={code}"]
    assert peer.closed
    assert log_on(rig, 1)[1] == ["35=A|34=1|98=0|108=0"]


def test_anything_but_a_logon_first_closes_the_connection(rig, caplog):
    peer = rig.connect()
    assert peer.send("D", order("A")) == []
    assert peer.closed
    assert "NOT_LOGGED_ON" in caplog.text


def test_an_unknown_comp_id_needs_accept_unknown(tmp_path):
    rig = Rig(tmp_path, '[[class]]\nsymbol = "XYZ"\nexpiries = [2030-12-20]\nstrikes = [100]')
    assert log_on(rig, 1)[1] == ["35=5|34=1|58=UNKNOWN_COMP_ID"]
    rig.crash()


def test_too_high_a_logon_is_answered_before_the_resend_request(rig):
    peer, replies = log_on(rig, 5)
    assert replies == ["35=A|34=1|98=0|108=0", "35=2|34=2|7=1|16=0"]
    assert peer.send("4", again(peer) + "123=Y|36=5|", number=1) == []
    assert said(peer.send("1", "112=T|")) == ["35=0|34=3|112=T"]


def test_too_low_a_logon_gets_a_logout_with_both_numbers(rig):
    trade_and_drop(rig)
    peer = rig.connect()
    [logout] = peer.send("A", "98=0|108=0|")
    assert logout.type == "5"
    assert logout[58].startswith("SEQUENCE_TOO_LOW: MsgSeqNum too low, expecting 3 but received 1")
    assert peer.closed


def test_a_failed_logon_in_another_version_leaves_reports_valid(rig):
    trade_and_drop(rig)
    log_on(rig, 1, version="FIX.4.2")
    rig.log_on("CLIENT2").send("D", order("S", side=2))
    fill = rig.log_on(version="FIX.4.2", next_out=3).send("2", "7=4|16=4|")[0]
    assert fill.has("8=FIX.4.2|20=0|150=2")


def test_reset_flag_starts_both_sides_again(rig):
    trade_and_drop(rig)
    peer, replies = log_on(rig, 1, "141=Y|")
    assert replies == ["35=A|34=1|98=0|108=0|141=Y"]
    assert said(peer.send("F", "11=C|41=A|")) == ["35=8|34=2|11=C|41=A|150=4"]


def test_reset_flag_with_another_number_resets_nothing(rig):
    trade_and_drop(rig)
    assert log_on(rig, 3, "141=Y|")[1] == ["35=5|34=3|58=BAD_RESET"]
    assert log_on(rig, 3)[1] == ["35=A|34=4|98=0|108=0"]


def test_a_reset_in_mid_session_forgets_the_gap_and_what_was_sent(client):
    client.send("D", order("A"))
    client.send("D", order("HELD"), number=4)
    client.next_out = 1
    assert said(client.send("A", "98=0|108=0|141=Y|")) == ["35=A|34=1|98=0|108=0|141=Y"]
    assert said(client.send("D", order("B"))) == ["35=8|34=2|11=B|150=0"]
    assert said(client.send("2", "7=1|16=0|")) == ["35=4|34=1|43=Y|123=Y|36=2", "35=8|34=2|43=Y|11=B|150=0"]
    assert said(client.send("1", "112=T|")) == ["35=0|34=3|112=T"]


def test_a_reset_in_mid_session_is_no_disconnect(start):
    peer = start(client1="cancel_on_disconnect = true").log_on()
    peer.send("D", order("A"))
    peer.next_out = 1
    peer.send("A", "98=0|108=0|141=Y|")
    assert peer.send("H", "11=A|")[0].has("39=0")


def test_a_second_logon_without_the_reset_flag_ends_the_session(client):
    assert said(client.send("A", "98=0|108=0|")) == ["35=5|34=2|58=ALREADY_LOGGED_ON"]


def test_reset_on_logon_starts_the_numbers_but_keeps_cl_ord_ids(start):
    rig = start(client1="reset_on_logon = true")
    trade_and_drop(rig)
    peer, replies = log_on(rig, 1)
    assert replies == ["35=A|34=1|98=0|108=0"]
    assert said(peer.send("D", order("A"))) == ["35=8|34=2|11=A|150=8|58=DUPLICATE_ID"]


def test_fresh_start_goes_on_when_the_logon_is_not_the_first_message(start):
    rig = start(client1="fresh_start = true")
    trade_and_drop(rig)
    peer, replies = log_on(rig, 3)
    assert replies == ["35=A|34=3|98=0|108=0"]
    assert said(peer.send("D", order("A"))) == ["35=8|34=4|11=A|150=8|58=DUPLICATE_ID"]


@pytest.mark.parametrize("comp_id", ["CLIENT1", "NEWCOMER"])
@pytest.mark.parametrize("flag", ["", "141=Y|"])
def test_the_same_script_succeeds_each_time_on_the_demo(tmp_path, comp_id, flag):
    rig = Rig(tmp_path, files("fixpit_config").joinpath("demo.toml").read_text())
    for run in range(3):
        peer = rig.log_on(comp_id, fields="108=30|" + flag)
        listed = peer.send("x", "320=L|559=0|55=XYZ|")[0]
        series = f"55=XYZ|201=1|202=100|541={listed[541]}|"
        assert said(peer.send("D", f"11=1|{series}54=1|38=1|40=2|44=0.05|")) == ["35=8|34=3|11=1|150=0"]
        peer.drop()
        if run == 1:
            rig.crash()
            rig.start()
    rig.crash()


def test_next_expected_in_step(rig):
    trade_and_drop(rig)
    assert log_on(rig, 3, "789=3|")[1] == ["35=A|34=3|98=0|108=0|789=4"]


def test_next_expected_behind_is_a_resend_request(rig):
    trade_and_drop(rig)
    assert log_on(rig, 3, "789=2|")[1] == [
        "35=A|34=3|98=0|108=0|789=4",
        "35=8|34=2|43=Y|11=A|150=0",
        "35=4|34=3|43=Y|123=Y|36=4",
    ]


def test_next_expected_ahead_is_refused(rig):
    trade_and_drop(rig)
    assert log_on(rig, 3, "789=4|")[1] == ["35=5|34=3|58=SEQUENCE_TOO_HIGH"]


@pytest.mark.parametrize("filled_to", [5, 6])
def test_our_next_expected_asks_for_our_gap(rig, filled_to):
    """Engines differ on whether the gap fill covers the Logon."""
    trade_and_drop(rig)
    peer, replies = log_on(rig, 5, "789=3|")
    assert replies == ["35=A|34=3|98=0|108=0|789=3"]
    assert said(peer.send("D", again(peer) + order("B"), number=3)) == ["35=8|34=4|11=B|150=0"]
    peer.send("4", again(peer) + f"123=Y|36={filled_to}|", number=4)
    assert said(peer.send("1", "112=T|")) == ["35=0|34=5|112=T"]


def test_next_expected_with_a_reset(rig):
    trade_and_drop(rig)
    assert log_on(rig, 1, "141=Y|789=1|")[1] == ["35=A|34=1|98=0|108=0|141=Y|789=2"]


def test_a_logout_is_answered_and_the_numbers_go_on(rig, client):
    assert said(client.send("5")) == ["35=5|34=2"]
    assert client.closed
    assert log_on(rig, 3)[1] == ["35=A|34=3|98=0|108=0"]


def test_too_high_a_logout_leaves_the_whole_gap_to_be_asked_for(rig, client):
    assert said(client.send("5", number=7)) == ["35=5|34=2"]
    assert log_on(rig, 8)[1] == ["35=A|34=3|98=0|108=0", "35=2|34=4|7=2|16=0"]


def log_out(peer):
    peer.rig.sequencer.begin()
    peer.connection.log_out("OPERATOR_LOGOUT: for the test")
    peer.rig.settle()
    return said(peer.read())


def test_a_client_may_recover_before_it_answers_our_logout(client):
    client.send("D", order("A"))
    assert log_out(client) == ["35=5|34=3|58=OPERATOR_LOGOUT"]
    assert said(client.send("2", "7=2|16=2|")) == ["35=8|34=2|43=Y|11=A|150=0"]
    assert not client.closed
    assert client.send("5") == []
    assert client.closed


def test_an_order_that_crosses_our_logout_is_asked_for_next_time(rig, client):
    log_out(client)
    assert client.send("D", order("LATE")) == []
    rig.pass_time(1)
    assert client.closed
    assert log_on(rig, 3)[1] == ["35=A|34=3|98=0|108=0", "35=2|34=4|7=2|16=0"]
