"""Resends come from the journal, for as long as it is kept."""

import time

import pytest

from fixpit_gateway.storage import commands
from fixpit_gateway.storage.journal import segments_in
from support.rig import TEST_VENUE, Rig
from support.storage import content, order, restart, resume, status


def finish_snapshot(rig):
    """Wait for the forked writer, as the running venue's chores would."""
    while rig.sequencer.store.is_writing(rig.sequencer.dispatcher):
        time.sleep(0.002)


@pytest.mark.parametrize("keep_days", [0, 2])
def test_old_days_are_pruned_and_gap_filled(tmp_path, keep_days):
    rig = Rig(tmp_path, TEST_VENUE + f"[storage]\nkeep_days = {keep_days}\n")
    client = rig.log_on()
    for day in range(1, 6):
        client.send("D", order(f"DAY{day}", "buy", 1, "1.00", "59=1|"))
        if day < 5:
            rig.execute(commands.EndDay())
            finish_snapshot(rig)
    first_kept = 5 - keep_days
    assert [segment.day for segment in segments_in(tmp_path / "data")] == list(range(first_kept, 6))
    restart(rig)
    client = resume(rig, client)
    gap_fill, *reports, _ = client.send("2", "7=1|16=0|")
    assert gap_fill.has(f"35=4|34=1|123=Y|36={first_kept + 1}")
    assert [report[11] for report in reports] == [f"DAY{day}" for day in range(first_kept, 6)]
    assert status(client, "DAY1") == ("0", 0, 1)
    rig.crash()


def test_days_that_end_while_a_snapshot_is_written_are_each_counted(rig, data):
    for _ in range(10):
        rig.execute(commands.EndDay())
    rig.stop()
    assert [segment.day for segment in segments_in(data)] == list(range(6, 12))


def test_any_range_is_resent_across_segments_snapshots_and_restarts(tmp_path):
    rig = Rig(tmp_path, TEST_VENUE + "[storage]\nsnapshot_every = 500\n")
    client, other, reports = rig.log_on(), rig.log_on("CLIENT2"), {}
    for number in range(450):
        burst = [
            client.encode("D", order(f"{number}-{n}", "buy", 1, "1.00")) for n in range(300 if number == 77 else 1)
        ]
        reports.update({int(report[34]): content(report) for report in client.feed(b"".join(burst))})
        if number % 7 == 0:
            other.send("1", "112=BETWEEN|")
            client.send("1", "112=ADMIN|")
        if number in (150, 300):
            restart(rig, clean=number == 300)
            client, other = resume(rig, client), resume(rig, other)
    assert len(segments_in(tmp_path / "data")) > 3
    last = max(reports)
    for first, end in [
        (1, last),
        (2, 2),
        (100, 101),
        (120, 500),
        (last - 1, last),
        *((n, n + 3) for n in range(1, 790, 29)),
    ]:
        resent = client.send("2", f"7={first}|16={end}|")
        wanted = {number: report for number, report in reports.items() if first <= number <= end}
        assert {int(message[34]): content(message) for message in resent if message.type == "8"} == wanted
        follows = [int(message.get(36) or int(message[34]) + 1) for message in resent]
        assert [first, *follows] == [*(int(message[34]) for message in resent), end + 1]
    rig.crash()


def test_nothing_from_before_a_sequence_reset_is_resent(rig):
    rig.log_on().send("D", order("BEFORE", "buy", 1, "1.00"))
    restart(rig)
    client = rig.log_on(fields="108=0|141=Y|")
    client.send("D", order("AFTER", "buy", 1, "1.00"))
    restart(rig)
    assert [m[11] for m in resume(rig, client).send("2", "7=1|16=0|") if m.type == "8"] == ["AFTER"]
