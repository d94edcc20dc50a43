"""A password lets its session in, and is kept nowhere."""

import json

import pytest

from fixpit_client import Venue
from fixpit_gateway.common import passwords
from support.rig import frame
from support.talk import order, said, venue_config

SECRET = "s3same-street"
KEYS = f'password = "{SECRET}"'


@pytest.mark.parametrize(
    ("version", "fields", "let_in"),
    [
        ("FIX.4.4", f"554={SECRET}|", True),
        ("FIXT.1.1", f"553=anyone|554={SECRET}|1137=9|", True),
        ("FIX.4.2", f"95=13|96={SECRET}|", True),
        ("FIX.4.2", f"554={SECRET}|", True),
        ("FIX.4.4", f"95=13|96={SECRET}|", False),
        ("FIX.4.4", f"554={SECRET[:-1]}|", False),
        ("FIX.4.4", f"554={SECRET}x|", False),
        ("FIX.4.4", f"554={SECRET.upper()}|", False),
        ("FIX.4.4", "", False),
    ],
)
def test_only_the_password_logs_on(start, version, fields, let_in):
    peer = start(client1=KEYS).connect(version=version)
    [reply] = peer.send("A", "98=0|108=0|" + fields)
    assert (reply.type, reply.get(58).partition(":")[0]) == (("A", "") if let_in else ("5", "BAD_PASSWORD"))
    assert peer.closed != let_in


def test_a_guess_of_any_length_gets_the_same_constant_time_comparison(start, monkeypatch):
    lengths = []
    monkeypatch.setattr(passwords, "compare_digest", lambda *pair: lengths.append(tuple(map(len, pair))) or False)
    rig = start(client1=KEYS)
    for guess in ("s", SECRET * 9):
        rig.connect().send("A", f"98=0|108=0|554={guess}|")
    assert lengths == [(32, 32), (32, 32)]


def test_a_password_beyond_ascii_is_sent_as_utf_8(start):
    assert not start(client1='password = "é"').log_on(fields="108=0|554=\xc3\xa9|").closed


def test_a_wrong_password_cannot_reset_the_session(start):
    rig = start(client1=f"{KEYS}\nfresh_start = true")
    rig.log_on(fields=f"108=0|554={SECRET}|").drop()
    assert said(rig.connect().send("A", "98=0|108=0|141=Y|554=guess|")) == ["35=5|34=2|58=BAD_PASSWORD"]
    assert said(rig.log_on(fields=f"108=0|554={SECRET}|", next_out=2).logon_replies) == ["35=A|34=2|98=0|108=0"]


BODY = f"35=A|554={SECRET}|49=CLIENT1|56=PHLX|34=1|52=20300603-14:00:00|98=0|108=0|"


@pytest.mark.parametrize(
    "raw",
    [
        frame(BODY).replace(b"\x01", b"|"),
        frame(BODY).replace(b"\x01", b"|").replace(b"|", b"\x01", 1),
        frame(BODY).replace(b"8=FIX.4.4\x01", b""),
        frame(BODY).replace(b"8=FIX", b"8=fix"),
        frame(BODY.replace("108=0|", f"108=0;554={SECRET}|")),
        frame(BODY.replace("35=A|", "35=A;")),
    ],
    ids=range(6),
)
def test_a_spoiled_logon_does_not_put_its_password_in_the_log(start, caplog, raw):
    rig = start(client1=KEYS)
    rig.connect().feed(raw)
    assert caplog.records
    if b"|" in raw[:10]:  # once the fault is known, the rest is passed over wherever the next read starts
        for cut in range(10, 30):
            rig.pass_time(1)
            peer = rig.connect()
            peer.feed(raw[:cut])
            peer.feed(raw[cut:])
    assert SECRET[:6] not in caplog.text


def test_a_password_is_in_no_file_log_or_answer(tmp_path, dial):
    with Venue.start(venue_config(client1=KEYS), data_dir=tmp_path) as venue:
        assert dial(venue).ask("A", f"98=0|108=0|554={SECRET}-mistyped|").type == "5"
        wire = dial(venue).log_on(
            f"108=0|554={SECRET}|925={SECRET}|1401=13|1402={SECRET}|1403=13|1404={SECRET}|95=13|96={SECRET}|"
        )
        wire.send("D", order("A") + f"554={SECRET}|")
        wire.send("BE", f"553=me|554={SECRET}|")
        wire.send("1", f"554={SECRET}|")
        replies = wire.sync()
        assert [reply.type for reply in replies] == ["8", "j", "3"]
        api = venue.api
        shown = json.dumps([api.list_messages(), api.list_sessions(), api.get_venue(), api.get_metrics()])
        assert shown.count("554=***") == 4
        wire.socket.close()
        venue.restart(kill=False)  # for a snapshot
        stored = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
        assert b"554=***" in stored
        assert SECRET not in shown + venue.log + repr(replies) + stored.decode("latin-1")
