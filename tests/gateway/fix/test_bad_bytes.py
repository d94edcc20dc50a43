"""What is accepted, ignored or rejected, whatever the reads that it comes in."""

import pytest

from support.rig import frame
from support.talk import order, said

HEADER = "49=CLIENT1|56=PHLX|34=2|52=20300603-14:00:00|"
PING = frame(f"35=1|{HEADER}112=T|")
PONG = ["35=0|34=2|112=T"]


def sealed(text):
    """With the right checksum, and whatever BodyLength it has."""
    raw = text.replace("|", "\x01").encode("latin-1")
    return raw + b"10=%03d\x01" % (sum(raw) % 256)


def with_length(length):
    return sealed(f"8=FIX.4.4|9={length}|35=1|{HEADER}112=T|")


def test_the_replies_do_not_depend_on_where_the_reads_fall(rig):
    def replies(cut):
        peer = rig.connect(f"U{len(rig.peers):04d}")
        data = peer.encode("A", "98=0|108=0|") + b"junk8=F" + peer.encode("D", order("A") + "354=8|355=|10=000||")
        data += peer.encode("0", number=3)[:-2] + b"x\x01" + peer.encode("1", "112=T|")
        return said([message for part in cut(data) for message in peer.feed(part)]), len(data)

    whole, size = replies(lambda data: [data])
    assert whole == ["35=A|34=1|98=0|108=0", "35=8|34=2|11=A|150=0", "35=0|34=3|112=T"]
    assert replies(lambda data: [bytes([byte]) for byte in data])[0] == whole
    for at in range(1, size):
        assert replies(lambda data, at=at: [data[:at], data[at:]])[0] == whole, at


@pytest.mark.parametrize(("length_tag", "tag"), [(95, 96), (212, 213), (354, 355)])
@pytest.mark.parametrize("data", ["a|b", "|10=000|", "|8=FIX.4.4|9=5|", "|112=OTHER"])
def test_a_data_field_is_read_by_its_length(client, length_tag, tag, data):
    assert said(client.send("1", f"{length_tag}={len(data)}|{tag}={data}|112=T|")) == PONG


@pytest.mark.parametrize("length", [2, 10, 30, 999999999, -1, "x"])
def test_a_data_field_is_never_read_past_its_frame(client, length):
    assert said(client.feed(frame(f"35=1|{HEADER}112=BAD|354={length}|355=abc|") + PING)) == PONG


@pytest.mark.parametrize(
    "raw",
    [
        with_length("000056"),
        frame(f"35=1|{HEADER.replace('34=2', '34=000002')}112=T|"),
        *(frame(f"35=1|{HEADER[:-1]}.{'123456789'[:places]}|112=T|") for places in (3, 6, 9)),
        frame(f"35=1|{HEADER}112=T|58=caf\xc3\xa9 \xff a=b|"),
        frame(f"35=1|112=T|{HEADER}"),
        frame(f"35=1|{HEADER}112=T|5001=mine|"),
    ],
)
def test_unusual_but_sound_messages_are_accepted(client, raw):
    assert said(client.feed(raw)) == PONG


def test_bytes_above_127_come_back_as_they_went(client):
    assert client.send("1", "112=\xe2\x82\xac\xff|")[0][112] == "\xe2\x82\xac\xff"


@pytest.mark.parametrize(
    ("raw", "reason"),
    [
        (PING[:-4] + b"999\x01", f"CheckSum(10) is '999', but the bytes before it add up to {PING[-4:-1].decode()}"),
        (PING[:-4] + b"7\x01", "CheckSum(10) must have three digits"),
        (with_length(50), "BodyLength(9) is 50, but the body has 56 bytes"),
        (with_length(70), "BodyLength(9) is 70, but the body has 56 bytes"),
        (with_length(-56), "BodyLength(9) is '-56', which is not a number of bytes"),
        (with_length(""), "BodyLength(9) is '', which is not a number of bytes"),
        (with_length("9" * 5000), "BodyLength(9) is '999"),
        (PING.replace(b"\x01", b"|"), "fields are separated by '|'; FIX needs the byte 0x01 (SOH)"),
        (PING.replace(b"\x01", b"^A"), "fields are separated by '^A'"),
        (frame(f"{HEADER}35=1|112=T|"), "MsgType(35) must be the third field"),
        (frame(f"35=1|{HEADER}112|"), "the field after SendingTime(52) is not in the form tag=value"),
        (b"GET / HTTP/1.1\r\n\r\n", "this looks like HTTP"),
        (b"\x16\x03\x01\x02\x00", "this looks like a TLS handshake"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_garbled_message_is_ignored_and_the_log_says_why(client, caplog, raw, reason):
    assert client.feed(raw) == []
    assert reason in caplog.text
    assert said(client.feed(PING)) == PONG


@pytest.mark.parametrize(
    ("raw", "likeness"),
    [
        (b"\x16\x03\x01\x02\x00", "a TLS handshake"),
        (b"\x16", "a TLS handshake"),
        (b"GET / HTTP/1.1\r\n\r\n", "HTTP"),
        (b"PRI * HTTP/2.0\r\n", "HTTP"),
        (b"PROXY TCP4 ", "a PROXY protocol header"),
        (b"SSH-2.0-OpenSSH\r\n", "SSH"),
        (PING.decode().encode("utf-16"), "UTF-16"),
        (b"\xef\xbb\xbf" + PING, "a byte-order mark"),
        (PING.replace(b"\x01", b"|"), "fields are separated by '|'"),
        (b"hello", "not 'hello'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bytes_that_cannot_begin_a_logon_close_the_connection_at_once(rig, caplog, raw, likeness):
    peer = rig.connect()
    assert (peer.feed(raw), peer.closed) == ([], True)
    assert "GARBLED" in caplog.text
    assert likeness in caplog.text


def test_a_logon_may_pause_where_its_data_looks_like_a_checksum(rig):
    peer = rig.connect()
    logon = peer.encode("A", "98=0|108=0|95=8|96=|10=000||")
    pause = logon.index(b"10=000\x01") + 7
    assert said(peer.feed(logon[:pause]) + peer.feed(logon[pause:])) == ["35=A|34=1|98=0|108=0"]


def test_a_logon_that_never_ends_is_explained(rig, caplog):
    peer = rig.connect()
    logon = peer.encode("A", "98=0|108=0|")[:-1]
    peer.feed(logon)
    rig.pass_time(10)
    assert f"only {len(logon)} bytes of a message; it must end with CheckSum(10) and SOH" in caplog.text


def test_endless_junk_is_not_kept_and_is_logged_once(rig, client, caplog):
    client.feed(b"8=FIX.4.4\x019=100\x01")
    for _ in range(200):
        client.feed(b"x" * 65_536)
        assert client.connection._framer.unfinished_bytes() == 0
    assert [record.event for record in caplog.records] == ["garbled"]
    assert said(client.feed(PING)) == PONG


def test_junk_that_is_costly_to_judge_shortens_the_turn(rig, client):
    client.connection.feed(b"8=FIX.4.4\x019=500000\x01" * 100 + b"=" * 500_000)
    assert client.connection.work()
    assert rig.sequencer.dispatcher.counters.session_events["garbled"] < 10


@pytest.mark.parametrize(
    ("code", "fields", "reply"),
    [
        ("D", order("A").replace("54=1|", ""), "35=3|34=2|45=2|371=54|372=D|373=1|58=MISSING_TAG"),
        ("D", order("A", side=""), "35=3|34=2|45=2|371=54|372=D|373=4|58=EMPTY_VALUE"),
        ("D", order("A", side="Z"), "35=3|34=2|45=2|371=54|372=D|373=5|58=BAD_VALUE"),
        ("D", order("A", price="1e3"), "35=3|34=2|45=2|371=44|372=D|373=6|58=BAD_FORMAT"),
        ("D", order("A") + "38=5|", "35=3|34=2|45=2|371=38|372=D|373=13|58=REPEATED_TAG"),
        ("V", "262=M|263=0|267=2|269=0|", "35=3|34=2|45=2|371=267|372=V|373=16|58=BAD_GROUP_COUNT"),
        ("AB", "11=A|40=1|555=1|624=1|600=XYZ|", "35=3|34=2|45=2|371=555|372=AB|373=15|58=GROUP_OUT_OF_ORDER"),
        ("?", "", "35=3|34=2|45=2|372=?|373=11|58=BAD_MESSAGE_TYPE"),
        ("E", "", "35=j|34=2|45=2|372=E|380=3|58=UNSUPPORTED_MESSAGE"),
    ],
)
def test_a_malformed_message_is_rejected_and_uses_its_number(client, code, fields, reply):
    assert said(client.send(code, fields)) == [reply]
    assert said(client.send("1", "112=T|")) == ["35=0|34=3|112=T"]


def test_a_strict_session_takes_only_the_dialect(start):
    peer = start(client1="strict = true").log_on()
    assert said(peer.send("0", "55=XYZ|")) == ["35=3|34=2|45=2|371=55|372=0|373=2|58=TAG_NOT_ALLOWED"]
    assert said(peer.send("0", "5001=X|")) == ["35=3|34=3|45=3|371=5001|372=0|373=0|58=TAG_NOT_ALLOWED"]
    assert said(peer.send("0", "112=T|50=DESK|")) == ["35=3|34=4|57=DESK|45=4|371=50|372=0|373=14|58=TAG_OUT_OF_ORDER"]


@pytest.mark.parametrize("code", ["3", "j"])
def test_a_reject_is_never_answered(client, code):
    assert client.send(code, "58=even a malformed one|") == []


@pytest.mark.parametrize(
    ("raw", "code"),
    [
        (frame(f"35=0|{HEADER}", "FIX.4.2"), "BAD_VERSION"),
        (frame(f"35=0|{HEADER.replace('34=2|', '')}"), "BAD_SEQUENCE_NUMBER"),
        (frame(f"35=0|{HEADER.replace('34=2', '34=' + '9' * 5000)}"), "BAD_SEQUENCE_NUMBER"),
        (frame(f"35=0|{HEADER.replace('PHLX', 'CBOE')}"), "WRONG_COMP_ID"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_header_that_is_not_this_sessions_ends_it(client, raw, code):
    assert client.feed(raw)[-1][58].startswith(code)
    assert client.closed
