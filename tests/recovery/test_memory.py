"""Saving and restarting need little more memory than running, and running out of it loses nothing."""

import gc
import tracemalloc

import msgspec
import pytest

from fixpit_core.snapshot.save import save
from fixpit_gateway.engine import reconcile, recovery
from fixpit_gateway.storage.framing import HEADER_BYTES, StorageError
from fixpit_gateway.storage.records import Snapshot
from support.storage import hash_of, order, restart, resume, status


def enter(client, count):
    for first in range(0, count, 100):
        orders = (order(f"ORDER-{n}", "buy", 1, f"3.{n % 10}0") for n in range(first, first + 100))
        client.connection.feed(b"".join(client.encode("D", each) for each in orders))
        client.wake()
        client.rig.settle()
        client.unread = b""


def test_restarts_and_snapshots_need_little_more_than_the_run(rig):
    def peak(step):
        tracemalloc.reset_peak()
        step()
        return (tracemalloc.get_traced_memory()[1] - idle) / running

    def start_again():
        rig.crash()
        rig.sequencer, rig.peers = None, []
        gc.collect()
        return peak(rig.start)

    tracemalloc.start()
    try:
        restart(rig)
        gc.collect()
        idle = tracemalloc.get_traced_memory()[0]
        enter(rig.log_on(), 2500)
        running = tracemalloc.get_traced_memory()[0] - idle
        ratios = {"from the journal": start_again(), "stopping": peak(rig.stop), "from a snapshot": start_again()}
        rig.log_on("CLIENT2")
        ratios["from both"] = start_again()
    finally:
        tracemalloc.stop()
    assert max(ratios.values()) < 1.3, ratios


def test_a_snapshot_written_in_parts_is_one_record(rig, data):
    enter(rig.log_on(), 1100)
    rig.stop()
    stored = msgspec.msgpack.decode((data / "snapshot").read_bytes()[HEADER_BYTES:], type=Snapshot)
    assert stored.exchange == save(rig.sequencer.dispatcher.exchange)


def no_memory(*_):
    raise MemoryError


@pytest.mark.parametrize(
    ("module", "name"), [(recovery, "restore"), (recovery, "apply_message"), (reconcile, "follow")]
)
def test_a_start_that_runs_out_of_memory_says_so_and_loses_nothing(rig, data, monkeypatch, module, name):
    enter(rig.log_on(), 100)
    before = hash_of(rig)
    rig.crash()
    with monkeypatch.context() as patch:
        patch.setattr(module, name, no_memory)
        with pytest.raises(StorageError, match="memory ran out while opening"):
            rig.start()
    rig.start()
    assert hash_of(rig) == before


def test_running_out_of_memory_logs_everyone_out_and_the_work_in_hand_is_asked_for_again(rig):
    client = rig.log_on()
    client.send("D", order("KEPT", "buy", 1, "1.00"))
    client.connection.feed(client.encode("D", order("IN-HAND", "sell", 1, "1.00")))
    client.connection.work()
    rig.sequencer.out_of_memory()
    (logout,) = client.read()
    assert logout[58].startswith("STORAGE_FAILED: memory ran out")
    restart(rig, clean=True)
    client = resume(rig, client)
    assert client.logon_replies[1].has("35=2|7=3")
    client.send("4", "43=Y|123=Y|36=4|", number=3)
    assert status(client, "KEPT") == ("0", 0, 1)
