import json
import socket
import subprocess
import sys
from array import array
from itertools import islice

from fixpit_gateway.load.flow import order_flow
from fixpit_gateway.load.generator import Outcome


def load(port, *arguments):
    command = [sys.executable, "-P", "-m", "fixpit_gateway", "load", "--fix", f"127.0.0.1:{port}", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


def test_every_message_is_answered_and_no_order_is_left(venue):
    result = load(venue.fix_port, "--rate", "4000", "--seconds", "0.25", "--json")
    figures = json.loads(result.stdout)
    assert (result.returncode, figures["messages"], figures["refused"]) == (0, 1000, 0)
    latencies = list(figures["latency_ms"].values())
    assert latencies == sorted(latencies)
    assert latencies[0] > 0
    assert venue.api.list_trades()
    assert venue.api.list_orders(status="open") == []


def test_time_spent_waiting_to_be_sent_is_counted(venue):
    figures = json.loads(load(venue.fix_port, "--rate", "10000000", "--seconds", "0.001", "--json").stdout)
    # All were due within the first millisecond, so the last one's latency is the whole run but for that.
    assert figures["latency_ms"]["max"] > 0.9 * figures["seconds"] * 1000 - 1


def test_refusals_are_counted_and_the_first_is_shown(venue):
    venue.client("CLIENT2").logout()
    venue.api.set_faults("CLIENT2", reject_orders=3)
    result = load(venue.fix_port, "--rate", "1000", "--seconds", "0.05", "--session", "CLIENT2")
    assert result.returncode == 1
    assert "3 were refused; the first: INJECTED_FAULT" in result.stdout


def test_a_refused_logon_and_an_absent_venue_are_explained(venue):
    refused = load(venue.fix_port, "--target", "ELSEWHERE")
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        absent = load(unused.getsockname()[1])
    assert (refused.returncode, absent.returncode) == (2, 2)
    assert "WRONG_COMP_ID" in refused.stderr
    assert "cannot connect" in absent.stderr


def test_the_flow_follows_from_its_seed_and_cancels_only_what_it_entered():
    first, again, other = (list(islice(order_flow(["55=S\x01"], seed), 500)) for seed in (1, 1, 2))
    assert first == again != other
    cancelled = [fields.split("\x01")[0][3:] for code, _, fields in first if code == "F"]
    assert len(set(cancelled)) == len(cancelled) > 0
    assert set(cancelled) <= {name for code, name, _ in first if code == "D"}


def test_percentiles_are_by_nearest_rank():
    outcome = Outcome(1, array("d", range(1, 201)), 0, "")
    assert [outcome.percentile(percent) for percent in (50, 99, 99.9, 100)] == [100, 198, 200, 200]
