"""A last record that was cut short is dropped. Other damage is refused, with the file and the offset."""

import re

import pytest

from fixpit_gateway.storage.framing import StorageError
from fixpit_gateway.storage.journal import segments_in
from support.rig import Rig
from support.storage import hash_of, last_segment, order, restart, resume, status


def enter(peer, data, cl_ord_id, side="buy"):
    """Return where its record starts."""
    offset = last_segment(data).stat().st_size
    peer.send("D", order(cl_ord_id, side, 5, "1.00"))
    return offset


def flipped(content, offset):
    return content[:offset] + bytes([content[offset] ^ 0x10]) + content[offset + 1 :]


def test_the_journal_cut_at_every_byte_of_its_last_record(rig, data, caplog):
    client = rig.log_on()
    enter(client, data, "KEPT")
    before, start = hash_of(rig), enter(client, data, "TORN", "sell")
    path, after = last_segment(data), hash_of(rig)
    whole = path.read_bytes()
    for size in range(start, len(whole) + 1):
        rig.crash()
        path.write_bytes(whole[:size])
        rig.start()
        member, complete = rig.sequencer.dispatcher.members.named("CLIENT1"), size == len(whole)
        assert (hash_of(rig), member.next_in, member.next_out) == ((after, 4, 6) if complete else (before, 3, 3))
        assert path.stat().st_size == (size if complete else start)
    assert caplog.text.count(f"dropped an unfinished last record of {path} at offset {start}") == len(whole) - start - 1


@pytest.mark.parametrize("zeros", [0, 4096])
def test_the_client_is_asked_again_for_what_a_torn_record_held(rig, data, zeros):
    client = rig.log_on()
    enter(client, data, "KEPT")
    enter(client, data, "TORN", "sell")
    rig.crash()
    last_segment(data).write_bytes(last_segment(data).read_bytes()[:-40] + bytes(zeros))
    rig.start()
    client = resume(rig, client)
    assert client.logon_replies[1].has("35=2|7=3")
    client.send("D", f"43=Y|122={rig.stamp()}|" + order("TORN", "sell", 5, "1.00"), number=3)
    restart(rig)
    assert status(resume(rig, client), "KEPT") == ("2", 5, 0)


@pytest.mark.parametrize("clean", [False, True], ids=["in the tail", "before the snapshot"])
def test_damage_at_any_byte_of_an_earlier_record_is_refused(rig, data, clean):
    client = rig.log_on()
    start, end = enter(client, data, "A"), enter(client, data, "B")
    path = last_segment(data)
    whole = path.read_bytes()
    (rig.stop if clean else rig.crash)()
    for offset in [*range(start, start + 16), *range(start + 16, end, 13), end - 1]:
        path.write_bytes(flipped(whole, offset))
        with pytest.raises(StorageError, match=re.escape(f"{path} is damaged at offset {start};")):
            rig.start()
        assert path.read_bytes() == flipped(whole, offset)
    path.write_bytes(whole)
    rig.start()
    assert status(resume(rig, client), "B") == ("0", 0, 5)


@pytest.mark.parametrize("spoil", [lambda whole: flipped(whole, 100), lambda whole: whole[:-1], lambda whole: b""])
def test_a_damaged_snapshot_is_refused(rig, data, spoil):
    rig.stop()
    (data / "snapshot").write_bytes(spoil((data / "snapshot").read_bytes()))
    with pytest.raises(StorageError, match=re.escape(f"{data / 'snapshot'} is damaged at offset 0")):
        rig.start()


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [("snapshot", "has a journal but no snapshot"), ("journal-*", "lacks the journal"), ("format", "named format")],
)
def test_a_missing_file_is_refused(rig, data, pattern, cause):
    enter(rig.log_on(), data, "A")
    rig.stop()
    for path in data.glob(pattern):
        path.unlink()
    with pytest.raises(StorageError, match=cause):
        rig.start()


def test_a_snapshot_that_was_never_finished_costs_only_time(rig, data):
    first, client = (data / "snapshot").read_bytes(), rig.log_on()
    for cl_ord_id in "ABC":
        enter(client, data, cl_ord_id)
        rig.sequencer.store.snapshot(rig.sequencer.dispatcher, False)
    before = hash_of(rig)
    rig.crash()
    (data / "snapshot").write_bytes(first)
    (data / "snapshot-1-2.tmp").write_bytes(b"half")
    rig.start()
    assert hash_of(rig) == before
    assert not list(data.glob("*.tmp"))

    rig.crash()
    segments_in(data)[1].path.unlink()
    with pytest.raises(StorageError, match="lacks the journal between"):
        rig.start()


def test_a_resend_over_damage_is_gap_filled_and_logged(rig, data, caplog):
    client = rig.log_on()
    start, path = enter(client, data, "A"), last_segment(data)
    enter(client, data, "B")
    path.write_bytes(flipped(path.read_bytes(), start + 50))
    assert [(m.type, m[34]) for m in client.send("2", "7=1|16=0|")] == [("4", "1"), ("8", "3")]
    assert f"{path} is damaged at offset {start}" in caplog.text


def test_a_file_in_place_of_the_directory_is_refused(tmp_path):
    (tmp_path / "data").write_text("notes")
    with pytest.raises(StorageError, match="it is a file"):
        Rig(tmp_path)
