"""The journal's segments must join up, and only the last may be torn."""

import os
import re
import shutil

import pytest
from click.testing import CliRunner

from fixpit_gateway.cli.main import fixpit
from fixpit_gateway.storage.framing import StorageError
from fixpit_gateway.storage.journal import records_in, segments_in
from support.storage import order, restart, resume


@pytest.fixture
def client(rig):
    """It has an order in each of four segments."""
    client = rig.log_on()
    for number in range(4):
        if number:
            restart(rig, clean=True)
            client = resume(rig, client)
        client.send("D", order(number, "buy", 1, "1.00"))
    rig.crash()
    return client


def cut_in_a_record(segment):
    os.truncate(segment.path, segment.path.stat().st_size - 5)


def cut_between_records(segment):
    os.truncate(segment.path, list(records_in(segment, False))[-1][0] - segment.start)


def empty(segment):
    os.truncate(segment.path, 0)


def zero_the_end(segment):
    segment.path.write_bytes(segment.path.read_bytes()[:-20] + bytes(20))


def lengthen(segment):
    segment.path.write_bytes(segment.path.read_bytes() + bytes(20))


def delete(segment):
    segment.path.unlink()


@pytest.mark.parametrize("spoil", [cut_in_a_record, cut_between_records, empty, zero_the_end, lengthen, delete])
def test_a_spoiled_closed_segment_is_named(rig, data, client, spoil):
    segments = segments_in(data)
    for segment in segments[spoil is delete : -1]:
        whole = segment.path.read_bytes()
        spoil(segment)
        with pytest.raises(StorageError) as refusal:
            rig.start()
        assert [each for each in segments if each.path.name in str(refusal.value)] == [segment]
        printed = CliRunner().invoke(fixpit, ["journal", "--data-dir", str(data)])
        assert (printed.exit_code, segment.path.name in printed.output) == (2, True)
        segment.path.write_bytes(whole)
    rig.start()
    assert [m[11] for m in resume(rig, client).send("2", "7=1|16=0|") if m.type == "8"] == list("0123")


def test_a_missing_last_segment_is_named(rig, data, client):
    last = segments_in(data)[-1]
    delete(last)
    with pytest.raises(StorageError, match=re.escape(last.path.name)):
        rig.start()


def test_the_oldest_segment_may_be_deleted_and_is_missed_in_the_log(rig, data, client, caplog):
    first = segments_in(data)[0]
    delete(first)
    rig.start()
    assert f"{first.path} is missing" in caplog.text
    assert [m[11] for m in resume(rig, client).send("2", "7=1|16=0|") if m.type == "8"] == list("123")


def test_a_copy_of_a_stopped_venue_is_a_backup_and_deleting_it_starts_afresh(rig, data, client, tmp_path):
    shutil.copytree(data, tmp_path / "copy")
    shutil.rmtree(data)
    rig.start()
    assert not rig.sequencer.dispatcher.exchange.order_index.orders
    rig.stop()
    shutil.rmtree(data)
    shutil.copytree(tmp_path / "copy", data)
    rig.start()
    assert [m[11] for m in resume(rig, client).send("2", "7=1|16=0|") if m.type == "8"] == list("0123")
