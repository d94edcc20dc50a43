"""What sessions put in the log."""

import logging

import pytest

from fixpit_gateway.telemetry.logs import Throttle
from support.rig import TEST_VENUE, Rig, frame

PASSWORD = "zqzqzqzq"


@pytest.fixture
def rig(tmp_path, caplog):
    caplog.set_level(logging.INFO, "fixpit")
    rig = Rig(tmp_path, TEST_VENUE + f'[[session]]\ncomp_id = "LOCKED"\npassword = "{PASSWORD}"\n')
    yield rig
    rig.stop()


def lines(caplog, event):
    return [record.getMessage() for record in caplog.records if record.event == event]


def test_each_event_is_one_line_with_its_cause(rig, caplog):
    client = rig.log_on()
    client.send("D", "55=XYZ|54=1|38=1|40=1|")
    client.feed(client.encode("0", number=3)[:-4] + b"999\x01")
    client.send("2", "7=1|16=2|")
    client.send("3", "45=2|58=not for me|")
    client.send("0", number=9)
    client.send("0", number=1)
    rig.connect("LOCKED").send("A", "98=0|108=0|")
    rig.log_on("CLIENT2", fields="108=1|")
    rig.pass_time(2)
    rig.pass_time(2)
    expected = [
        ("INFO", "CLIENT1", "logon", "FIX.4.4"),
        ("WARNING", "CLIENT1", "reject", "MISSING_TAG: add ClOrdID(11)"),
        ("WARNING", "CLIENT1", "garbled", "CheckSum(10) is '999'"),
        ("INFO", "CLIENT1", "resend", "1 to 2"),
        ("WARNING", "CLIENT1", "rejected-by-peer", "not for me"),
        ("WARNING", "CLIENT1", "gap", "expected MsgSeqNum 5 but got 9"),
        ("INFO", "CLIENT1", "disconnect", "SEQUENCE_TOO_LOW"),
        ("WARNING", "test:1", "unconnected", "BAD_PASSWORD"),
        ("INFO", "CLIENT2", "logon", "from test:2"),
        ("INFO", "CLIENT2", "disconnect", "HEARTBEAT_TIMEOUT"),
    ]
    found = [(r.levelname, getattr(r, "session", None) or r.peer, r.event) for r in caplog.records]
    assert found == [each[:3] for each in expected]
    for message, (*_, cause) in zip(caplog.messages, expected, strict=True):
        assert cause in message


SPOILED = {
    "sound": lambda logon: logon,
    "wrong password": lambda logon: frame(logon.decode().split("\x01", 2)[2][:-7].replace(PASSWORD, PASSWORD * 2)),
    "wrong checksum": lambda logon: logon[:-4] + b"999\x01",
    "short length": lambda logon: logon.replace(b"\x019=", b"\x019=1\x0158=", 1),
    "typed with bars": lambda logon: logon.replace(b"\x01", b"|"),
    "bars after the length": lambda logon: b"8=FIX.4.4\x019=70|" + logon[-20:].replace(b"\x01", b"|"),
}


@pytest.mark.parametrize("spoil", SPOILED.values(), ids=SPOILED)
@pytest.mark.parametrize("piece", [1000, 7, 3])
@pytest.mark.parametrize(("version", "field"), [("FIX.4.4", "554="), ("FIX.4.2", "95=8|96=")])
def test_a_password_is_never_logged(rig, caplog, spoil, piece, version, field):
    peer = rig.connect("LOCKED", version)
    data = spoil(peer.encode("A", f"98=0|108=0|{field}{PASSWORD}|"))
    for start in range(0, len(data), piece):
        peer.feed(data[start : start + piece])
    peer.drop()
    assert caplog.messages
    assert "zq" not in caplog.text


def test_a_password_in_stray_bytes_is_masked(rig, caplog):
    rig.connect().feed(f"35=A|554={PASSWORD}|".encode())
    rig.log_on().feed(f"35=A|554={PASSWORD}|".encode())
    assert lines(caplog, "unconnected")[0].endswith("35=A|554=***")
    assert lines(caplog, "garbled")[0].endswith("35=A|554=***")


def test_a_flood_is_cut_short_and_counted_and_hides_nothing_else(rig, caplog):
    noisy, quiet = rig.log_on("CLIENT1"), rig.log_on("CLIENT2")
    noisy.feed(b"".join(noisy.encode("E") for _ in range(300)))
    assert len(lines(caplog, "reject")) == 100
    assert caplog.messages[-1].endswith("(more like this may be left out)")
    caplog.clear()
    quiet.send("E")
    noisy.send("1")
    rig.pass_time(1)
    noisy.send("E")
    other_session, other_cause, later = lines(caplog, "reject")
    assert other_session.startswith("UNSUPPORTED_MESSAGE")
    assert other_cause.startswith("MISSING_TAG")
    assert later.endswith("(200 like this were left out)")
    assert rig.sequencer.dispatcher.counters.session_events["reject"] == 303


def test_new_connections_do_not_get_round_the_limit(rig, caplog):
    for _ in range(150):
        rig.connect().feed(b"hello")
    assert len(lines(caplog, "unconnected")) == 100


def test_many_kinds_of_line_share_one_limit():
    throttle = Throttle()

    def admitted(now_s):
        return sum(throttle.admit((str(number),), now_s * 10**9) is not None for number in range(12_000))

    assert [admitted(100), admitted(100), admitted(101)] == [5000, 0, 100]
