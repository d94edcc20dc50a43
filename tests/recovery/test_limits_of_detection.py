"""What the manual says a start cannot detect, and what becomes of a snapshot's writer that is killed."""

import os
import shutil
import signal
import sys

import pytest

from fixpit_gateway.storage import commands
from fixpit_gateway.storage.framing import StorageError
from fixpit_gateway.storage.journal import FileJournal, records_in, segments_in
from support.storage import last_segment, order, restart, resume


def spoil(path, offset):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(b"\xff\xff")


def test_a_last_segment_cut_between_records_looks_like_a_crash(rig, data):
    client = rig.log_on()
    client.send("D", order("KEPT", "buy", 1, "1.00"))
    size = last_segment(data).stat().st_size
    client.send("D", order("LOST", "buy", 1, "1.00"))
    rig.crash()
    os.truncate(last_segment(data), size)
    rig.start()
    assert [each.cl_ord_id for each in rig.sequencer.dispatcher.exchange.order_index.orders.values()] == ["KEPT"]
    assert resume(rig, client).logon_replies[0][34] == "3"  # the client has already had 3


def test_an_older_copy_of_the_directory_opens_as_it_was(rig, data, tmp_path):
    client = rig.log_on()
    client.send("D", order("OLD", "buy", 1, "1.00"))
    rig.stop()
    shutil.copytree(data, tmp_path / "copy")
    rig.start()
    resume(rig, client).send("D", order("NEW", "buy", 1, "1.00"))
    rig.stop()
    shutil.rmtree(data)
    shutil.copytree(tmp_path / "copy", data)
    rig.start()
    assert [each.cl_ord_id for each in rig.sequencer.dispatcher.exchange.order_index.orders.values()] == ["OLD"]


@pytest.mark.parametrize(("newer_bytes", "noticed"), [(2**27 - 100, True), (2**27, False)])
def test_only_the_newest_128_mib_before_the_snapshot_are_read(tmp_path, newer_bytes, noticed):
    journal = FileJournal(tmp_path, False)
    list(journal.recover(0, []))
    for size in (100, newer_bytes):
        journal.append(bytes(size))
        journal.roll(0)
    journal.close()
    spoil(segments_in(tmp_path)[0].path, 50)
    again = FileJournal(tmp_path, False)
    try:
        damage = list(again.recover(journal.end, []))
    except StorageError as error:
        damage = str(error)
    again.close()
    segments_in(tmp_path)[1].path.unlink()
    assert ("is damaged at offset 0" in damage) == noticed


def test_damage_that_a_resend_meets_costs_at_most_128_batches(rig, data):
    client = rig.log_on()
    for number in range(300):
        client.send("D", order(number, "buy", 1, "1.00"))
    segment = segments_in(data)[-1]
    positions = [position for position, _ in records_in(segment, False)]
    spoil(segment.path, positions[-51] - segment.start + 40)
    resent = {int(message[11]) for message in client.send("2", "7=1|16=0|") if message.type == "8"}
    lost = sorted(set(range(300)) - resent)
    assert (lost[-1], lost) == (249, list(range(lost[0], 250)))
    assert len(lost) <= 128


@pytest.mark.skipif(sys.platform != "linux", reason="only there does a forked process write the snapshot")
def test_after_its_writer_is_killed_the_venue_writes_snapshots_itself(rig, monkeypatch, caplog):
    store, dispatcher = rig.sequencer.store, rig.sequencer.dispatcher
    monkeypatch.setattr(os, "nice", lambda _: os.kill(os.getpid(), signal.SIGKILL))  # only the writer calls it
    store.snapshot(dispatcher, True)
    while store.is_writing(dispatcher):
        os.sched_yield()
    assert "no snapshot could be written" in caplog.text
    written = store.snapshots_written
    rig.execute(commands.EndDay())
    assert store.snapshots_written == written + 1
    restart(rig)
    assert rig.sequencer.dispatcher.exchange.day.number == 2
