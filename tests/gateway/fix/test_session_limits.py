"""Each limit lets through all that it allows, and then refuses by name."""

import re
from pathlib import Path

import pytest
from msgspec.structs import asdict

from fixpit_gateway.config.setup import Limits
from support.rig import CALL
from support.talk import again, order, said


def padded(peer, size):
    """A TestRequest with this BodyLength."""
    bare = peer.encode("1", "112=|", number=peer.next_out)
    return peer.encode("1", f"112={'x' * (size - int(bare.split(bytes([1]))[1][2:]))}|")


def test_message_bytes(start):
    rig = start(limits="max_message_bytes = 300")
    peer, other = rig.log_on(), rig.log_on("CLIENT2")
    assert peer.feed(padded(peer, 300))[0].type == "0"
    assert said(peer.feed(padded(peer, 301)[:20])) == ["35=5|34=3|58=MESSAGE_TOO_LARGE"]
    assert peer.closed
    assert said(other.send("1", "112=T|")) == ["35=0|34=2|112=T"]


def test_a_huge_body_length_before_the_logon(rig, caplog):
    peer = rig.connect()
    assert peer.feed(b"8=FIX.4.4\x019=99999999999\x01") == []
    assert peer.closed
    assert "MESSAGE_TOO_LARGE: BodyLength(9) is 99999999999; the limit is 1048576 bytes" in caplog.text


def test_group_entries(start):
    peer = start(limits="max_group_entries = 2").log_on()
    request = "262=M|263=0|264=0|146=1|55=" + CALL + "|267={}|{}"
    assert peer.send("V", request.format(2, "269=0|269=1|"))[0].type == "W"
    for count in (3, 10**17):
        [reject] = peer.send("V", request.format(count, "269=0|269=1|269=2|"))
        assert reject.has(f"35=3|371=267|58=GROUP_TOO_LARGE: NoMDEntryTypes(267) is {count}; the limit is 2")


def test_logon_timeout_is_not_put_off_by_a_trickle(start, caplog):
    rig = start(limits="logon_timeout_ms = 3000")
    peer, prompt = rig.connect(), rig.log_on("CLIENT2")
    rig.pass_time(2.999)
    peer.feed(b"8=FIX")
    assert not peer.closed
    rig.pass_time(0.002)
    assert peer.closed
    assert not prompt.closed
    assert "LOGON_TIMEOUT: no Logon came within 3000 ms" in caplog.text


def test_unknown_sessions(start):
    rig = start(limits="max_unknown_sessions = 2")
    rig.log_on("ONE").drop()
    rig.log_on("TWO")
    assert said(rig.connect("THREE").send("A", "98=0|108=0|")) == ["35=5|34=1|58=TOO_MANY_SESSIONS"]
    assert not rig.log_on("ONE").closed
    assert not rig.log_on("CLIENT1").closed


@pytest.mark.parametrize("limit", ["max_gap_messages = 3", "max_gap_bytes = 3500"])
def test_the_queue_behind_a_gap(start, limit):
    peer = start(limits=limit).log_on()
    for first in (2, 6):  # what has been released no longer counts
        peer.next_out = first + 1
        assert [m.type for m in peer.feed(b"".join(padded(peer, 1000) for _ in range(3)))] == ["2"]
        if first == 2:
            assert len(peer.send("4", again(peer) + "123=Y|36=3|", number=2)) == 3
    assert said(peer.feed(padded(peer, 1000))) == ["35=5|34=7|58=GAP_NOT_FILLED"]
    assert peer.closed


def test_output_bytes(start, caplog):
    rig = start(limits="max_output_bytes = 1000")
    slow, other = rig.log_on(), rig.log_on("CLIENT2")
    slow.send("D", order("A"))
    slow.congested = True
    for number in range(10):
        was_over = len(slow.unread) > 1000
        assert len(other.send("D", order(number, side=2, quantity=1))) == 2
        assert slow.closed == was_over
    assert "SLOW_READER: over 1000 bytes are unread" in caplog.text
    resent = rig.log_on(next_out=3).send("2", "7=3|16=0|")
    assert [m[14] for m in resent if m.type == "8"] == [str(n) for n in range(1, 11)]


def test_a_resend_larger_than_the_output_limit_is_not_cut(start):
    peer = start(limits="max_output_bytes = 1000").log_on()
    peer.feed(b"".join(peer.encode("D", order(n)) for n in range(50)))
    peer.congested = True
    assert peer.feed(peer.encode("2", "7=2|16=0|") + peer.encode("1", "112=T|")) == []
    peer.congested = False
    assert len(peer.feed(b"")) == 51


def test_resend_requests_cannot_pile_up(client):
    client.congested = True
    client.feed(b"".join(client.encode("2", "7=1|16=0|") for _ in range(1000)))
    assert not client.closed
    client.send("2", "7=1|16=0|")
    assert client.closed


def test_subscriptions(start):
    peer = start(limits="max_subscriptions = 1").log_on()
    request = "262={}|263={}|264=0|267=1|269=0|146=1|55=" + CALL + "|"
    assert peer.send("V", request.format("ONE", 1))[0].type == "W"
    assert said(peer.send("V", request.format("TWO", 1))) == ["35=Y|34=3|262=TWO|281=2|58=TOO_MANY_SUBSCRIPTIONS"]
    peer.send("V", request.format("ONE", 2))
    assert peer.send("V", request.format("TWO", 1))[0].type == "W"
    assert 58 not in peer.send("e", f"324=ONE|263=1|55={CALL}|")[0]
    assert peer.send("e", f"324=TWO|263=1|55={CALL}|")[0][58].startswith("TOO_MANY_SUBSCRIPTIONS")


@pytest.mark.parametrize(
    ("limit", "allowed", "refused", "code"),
    [
        ("max_quantity = 50", order("A", quantity=50), order("B", quantity=51), "BAD_QUANTITY"),
        ("max_price = 20", order("A", price="20.00"), order("B", price="20.01"), "BAD_PRICE"),
        ("max_open_orders = 1", order("A"), order("B"), "TOO_MANY_ORDERS"),
    ],
)
def test_limits_on_orders(start, limit, allowed, refused, code):
    peer = start(limits=limit).log_on()
    assert said(peer.send("D", allowed)) == ["35=8|34=2|11=A|150=0"]
    assert said(peer.send("D", refused)) == [f"35=8|34=3|11=B|150=8|58={code}"]


def test_message_rate(start):
    rig = start(client1="max_messages_per_second = 2")
    peer, other = rig.log_on(), rig.log_on("CLIENT2")
    assert said(peer.feed(b"".join(peer.encode("D", order(name)) for name in "ABC"))) == [
        "35=8|34=2|11=A|150=0",
        "35=8|34=3|11=B|150=0",
        "35=j|34=4|45=4|372=D|379=C|380=0|58=RATE_LIMIT",
    ]
    assert said(peer.send("1", "112=T|")) == ["35=0|34=5|112=T"]
    assert [other.send("D", order(name))[0].type for name in "ABC"] == ["8", "8", "8"]
    rig.pass_time(0.5)
    assert [peer.send("D", order(name))[0].get(150, "refused") for name in "CD"] == ["0", "refused"]
    rig.pass_time(60)
    assert [peer.send("D", order(name))[0].type for name in "DEF"] == ["8", "8", "j"]


def test_the_manual_states_every_limit_with_its_default():
    page = (Path(__file__).parents[3] / "docs/reference/sessions.md").read_text("utf-8")
    rows = re.findall(r"^\| `(\w+)` \| ([0-9,]+)\b", page.partition("\n## Limits")[2], re.MULTILINE)
    assert {key: int(default.replace(",", "")) for key, default in rows} == asdict(Limits())
