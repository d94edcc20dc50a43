"""The acceptor on real sockets, under uvloop and under the standard loop."""

import os
import signal
import socket
from contextlib import contextmanager, suppress
from http.client import HTTPConnection

import pytest

from fixpit_client import Venue
from support.talk import PATIENCE_S, order, said, venue_config

LIMITS = "max_output_bytes = 200_000\nmax_pending_connections = 4\nmax_http_body_bytes = 1000"
BULKY = f"116={'x' * 60_000}|"  # an unsupported message's refusal echoes this, and is kept for resend
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals")


@pytest.fixture(scope="module", params=["uvloop", "asyncio"])
def running(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FIXPIT_LOOP", request.param)
        with Venue.start(venue_config(client1="cancel_on_disconnect = true", limits=LIMITS)) as venue:
            yield venue
            assert "Traceback" not in venue.log


@contextmanager
def frozen(venue):
    """All that is sent meanwhile is there at once when the venue next looks."""
    child = venue._process.child
    child.send_signal(signal.SIGSTOP)
    os.waitpid(child.pid, os.WUNTRACED)
    try:
        yield
    finally:
        child.send_signal(signal.SIGCONT)


def test_a_client_that_sends_all_it_has_and_half_closes_gets_its_answers(running, dial):
    wire = dial(running, "NETCAT")
    wire.socket.sendall(wire.encode("A", "98=0|108=0|") + b"".join(wire.encode("1", f"112={n}|") for n in range(600)))
    wire.socket.shutdown(socket.SHUT_WR)
    assert [message.get(112) for message in iter(wire.read, None)] == ["", *map(str, range(600))]


def test_a_half_close_does_not_cut_a_resend_short(running, dial):
    wire = dial(running, "CURIOUS").log_on()
    refusals = [wire.ask("E")[34] for _ in range(20)]
    wire.send("2", "7=2|16=0|")
    wire.socket.shutdown(socket.SHUT_WR)
    assert [message[34] for message in iter(wire.read, None)] == refusals


def test_the_timers_run_with_no_input(running, dial):
    wire = dial(running, "QUIET").log_on("108=1|")
    assert wire.read().type in ("0", "1")


def test_a_logout_arrives_though_more_input_follows_its_cause(running, dial):
    wire = dial(running, "HASTY").log_on()
    wire.next_out = 1
    wire.socket.sendall(wire.encode("0") + b"x" * 500_000)
    assert said(iter(wire.read, None)) == ["35=5|34=2|58=SEQUENCE_TOO_LOW"]


@posix
def test_a_flood_does_not_starve_another_session(running, dial):
    flooder, other = dial(running, "FLOODER").log_on(), dial(running, "PATIENT").log_on()
    flood = b"".join(flooder.encode("D", order(n) + "59=3|") for n in range(1000))
    flooder.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2 * len(flood))
    with frozen(running):
        flooder.socket.sendall(flood)
        other.send("D", order("ONE") + "59=3|")
    flooder.read_to("11=998|150=4")
    assert int(other.read()[37]) < int(flooder.read()[37])


def test_a_client_that_stops_reading_is_cut_and_its_long_resend_starves_nobody(running, dial):
    slow, other = dial(running, "SLOW", receive_bytes=65_536).log_on(), dial(running, "OTHER").log_on()
    with suppress(ConnectionError):
        while running.api.get_session("SLOW")["logged_on"]:
            assert slow.next_out < 1000, "it was never cut"
            slow.send("E", BULKY)
            assert other.sync() == []
    assert "SLOW_READER" in running.log

    session, back = running.api.get_session("SLOW"), dial(running, "SLOW", receive_bytes=65_536)
    back.next_out = session["next_in"]
    back.log_on("108=0|")
    for _ in range(3):  # far more than the sockets can hold
        back.send("2", "7=2|16=0|")
    back.send("1", "112=live|")
    while not running.api.get_session("SLOW")["backlog_bytes"]:
        assert other.sync() == []
    assert other.ask("D", order("MEANWHILE") + "59=3|").has("150=0")
    assert running.api.get_session("SLOW")["backlog_bytes"]
    resent = [int(message[34]) for message in back.read_to("112=live") if message.type == "j"]
    assert resent == [*range(2, session["next_out"])] * 3


def test_idle_connections_make_room_for_a_real_client(running, dial):
    member, idle = dial(running, "EARLY").log_on(), [dial(running) for _ in range(4)]
    dial(running, "LATE").log_on()
    assert idle[0].read() is None
    assert member.sync() == []
    assert "TOO_MANY_CONNECTIONS" in running.log


def test_a_closed_socket_cancels_on_disconnect(running, dial):
    watcher, wire = dial(running, "CLIENT2").log_on(), dial(running).log_on()
    wire.ask("D", order("RESTING", price="0.33"))
    assert watcher.ask("V", "262=M|263=1|264=0|267=1|269=0|146=1|55=XYZ301220C00100000|").has("270=0.33")
    wire.socket.close()
    assert watcher.read().has("35=X|279=2|270=0.33")


def test_http_body_bytes(running):
    connection = HTTPConnection(running.host, running._process.http_port, timeout=PATIENCE_S)
    for size, status in [(1000, 200), (1001, 413)]:
        connection.request("POST", "/api/clock/advance", '{"ms": 1}'.ljust(size), {"Content-Type": "application/json"})
        response = connection.getresponse()
        assert (response.status, b"BODY_TOO_LARGE" in response.read()) == (status, status == 413)
    connection.close()


@posix
def test_sigterm_logs_everyone_out_and_exits_with_zero(running, dial):
    polite, mute, stranger = dial(running, "POLITE").log_on(), dial(running, "MUTE").log_on(), dial(running)
    assert polite.sync() == []
    child = running._process.child
    child.terminate()
    try:
        assert said([polite.read(), mute.read()]) == ["35=5|34=3|58=SHUTTING_DOWN", "35=5|34=2|58=SHUTTING_DOWN"]
        assert polite.ask("5") is None
        assert mute.read() is None
        assert stranger.read() is None
        assert child.wait(PATIENCE_S) == 0
    finally:
        running.restart()
    back = dial(running, "POLITE")
    back.next_out = running.api.get_session("POLITE")["next_in"]
    assert back.next_out in (3, 4)  # 3 if its answer took more than the second that it is given
    assert back.ask("A", "98=0|108=0|").has("35=A|34=4")
