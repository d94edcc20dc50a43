"""The data directory's files: what is in them, when they reach the disk, and what is not kept."""

import errno
import os

import pytest

from fixpit_core.model.refusal import Refusal
from fixpit_gateway.storage import commands
from fixpit_gateway.storage.framing import StorageError
from fixpit_gateway.storage.journal import segments_in
from support.rig import CALL, TEST_VENUE, Rig
from support.storage import order, restart, resume

FSYNC = TEST_VENUE.replace("[venue]\n", "[venue]\nfsync = true\n")


@pytest.mark.parametrize("left", [b"", b"fixpit da", b"fixpit data format ", bytes(21)])
def test_a_first_start_that_failed_on_the_format_file_is_made_good(tmp_path, left):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/format").write_bytes(left)
    Rig(tmp_path).stop()
    assert (tmp_path / "data/format").read_text() == "fixpit data format 1\n"


def test_another_file_named_format_is_left_alone(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/format").write_text("my notes")
    with pytest.raises(StorageError, match="format is damaged"):
        Rig(tmp_path)
    assert (tmp_path / "data/format").read_text() == "my notes"


def test_a_clean_stop_leaves_these_files_no_tail_and_no_token(tmp_path):
    rig = Rig(tmp_path, TEST_VENUE.replace("[venue]\n", '[venue]\napi_token = "kept-to-myself"\n'))
    rig.log_on().send("D", order("A", "buy", 1, "1.00"))
    rig.stop()
    files = {path.name: path.read_bytes() for path in (tmp_path / "data").iterdir()}
    first = "journal-0000000000000000-day1.log"
    last = f"journal-{len(files[first]):016d}-day1.log"
    assert sorted(files) == ["format", first, last, "lock", "snapshot"]
    assert files["lock"] == files[last] == b""
    assert b"kept-to-myself" not in b"".join(files.values())


@pytest.mark.parametrize("config", [TEST_VENUE, FSYNC], ids=["without", "with"])
def test_fsync_waits_for_the_disk_before_sending(tmp_path, monkeypatch, config):
    monkeypatch.delattr("fcntl.F_FULLFSYNC", raising=False)
    rig, sent_by_then = Rig(tmp_path, config), []
    client = rig.log_on()
    monkeypatch.setattr(os, "fsync", lambda _: sent_by_then.append(client.unread))
    assert len(client.send("D", order("A", "buy", 1, "1.00"))) == 1
    assert sent_by_then == ([b""] if config is FSYNC else [])
    rig.crash()


@pytest.mark.parametrize("supported", [True, False])
def test_a_full_sync_is_used_where_the_system_has_one(tmp_path, monkeypatch, supported):
    fcntl, synced = pytest.importorskip("fcntl"), {"full": set(), "plain": set()}

    def full_sync(fd, command):
        assert command == fcntl.F_FULLFSYNC
        if not supported:
            raise OSError(errno.ENOTSUP, "not supported")
        synced["full"].add(os.fstat(fd).st_ino)

    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", full_sync)
    monkeypatch.setattr(os, "fsync", lambda fd: synced["plain"].add(os.fstat(fd).st_ino))
    rig, data = Rig(tmp_path, FSYNC), tmp_path / "data"
    rig.log_on()
    rig.crash()
    inodes = {path.stat().st_ino for path in (tmp_path, data, *data.iterdir()) if path.name != "lock"}
    assert synced == ({"full": inodes, "plain": set()} if supported else {"full": set(), "plain": inodes})


def test_a_failed_write_refuses_commands_and_leaves_a_mark_until_the_next_start(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.EIO, "Input/output error")

    rig = Rig(tmp_path, FSYNC)
    with monkeypatch.context() as patch:
        patch.delattr("fcntl.F_FULLFSYNC", raising=False)
        patch.setattr(os, "fsync", fail)
        with pytest.raises(Refusal, match=r"STORAGE_FAILED.*Input/output error"):
            rig.execute(commands.Halt("XYZ"))
    with pytest.raises(Refusal, match="STORAGE_FAILED"):
        rig.execute(commands.Halt("XYZ"))
    assert (tmp_path / "data/write-failed").read_bytes() == b""
    restart(rig, clean=True)
    assert not (tmp_path / "data/write-failed").exists()
    assert rig.sequencer.dispatcher.exchange.listings.classes["XYZ"].state == "open"
    rig.crash()


def test_a_reset_deletes_nothing(rig, data):
    client = rig.log_on()
    client.send("D", order("A", "buy", 1, "1.00"))
    rig.execute(commands.Reset())
    restart(rig, clean=True)
    assert segments_in(data)[0].start == 0
    assert [m[11] for m in resume(rig, client).send("2", "7=1|16=0|") if m.type == "8"] == ["A"]


@pytest.mark.parametrize("clean", [False, True])
def test_faults_and_subscriptions_do_not_carry_on(rig, clean):
    client = rig.log_on()
    assert client.send("V", f"262=M|263=1|264=1|265=1|267=2|269=0|269=1|146=1|55={CALL}|")[0].type == "W"
    rig.sequencer.dispatcher.members.named("CLIENT1").faults.drop = 5
    restart(rig, clean)
    assert [m.type for m in resume(rig, client).send("D", order("A", "buy", 1, "1.00"))] == ["8"]


def test_resends_and_gap_fills_are_not_stored(rig, data):
    client = rig.log_on()
    client.send("D", order("A", "buy", 1, "1.00"))
    assert [m.type for m in client.send("2", "7=1|16=0|")] == ["4", "8"]
    assert b"\x0143=Y\x01" not in segments_in(data)[0].path.read_bytes()
