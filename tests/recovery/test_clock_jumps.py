"""The machine's clock is set, or the machine sleeps: no timer stalls, no session drops, no TransactTime goes back."""

import pytest

from support.rig import CALL, TEST_VENUE, Rig
from support.storage import fills, hash_of, order, restart, resume

CROSS = f"548=X|9373=S|55={CALL}|40=2|44=1.05|38=500|552=2|54=1|11=AGENCY|54=2|11=SOLICITED|204=1|"
S = 10**9
HOUR_S = 3600


@pytest.fixture
def rig(tmp_path):
    rig = Rig(tmp_path, TEST_VENUE.replace('clock = "manual"', 'clock = "wall"'))
    yield rig
    rig.crash()


def stamped(peer, offset_s, code="1", fields="112=T|"):
    """Send from a clock that is this far from the true time."""
    peer.rig.now_ns += offset_s * S
    data = peer.encode(code, fields)
    peer.rig.now_ns -= offset_s * S
    return peer.feed(data)


def types(messages):
    return [message.type for message in messages]


def lead_ns(rig):
    return rig.sequencer.dispatcher.exchange.ledger.now_ns - rig.now_ns - rig.clock_error_ns


@pytest.mark.parametrize("back_s", [1, 60, 400 * 24 * HOUR_S])
def test_a_running_timer_keeps_its_length_when_the_clock_is_set_back(rig, back_s):
    client = rig.log_on()
    client.send("s", CROSS)
    rig.clock_error_ns = -back_s * S
    rig.pass_time(0.49)
    assert client.read() == []
    assert rig.sequencer.wait_ns(rig.sequencer.next_timer_ns()) == pytest.approx(0.015 * S, rel=0.1)
    rig.pass_time(0.02)
    assert [report[60] for report in client.read()] == ["20300603-14:00:00.500"] * 2


def test_market_time_keeps_rising_and_meets_the_wall_clock_again(rig, caplog):
    client, times = rig.log_on(), []
    rig.clock_error_ns = -60 * S
    for number in range(12):
        rig.pass_time(10)
        times += [report[60] for report in client.send("D", order(number, "buy", 1, "1.00"))]
        assert lead_ns(rig) == (55 - 5 * number) * S
    assert times == sorted(set(times))
    rig.pass_time(10)
    assert lead_ns(rig) == 0
    assert caplog.text.count("the machine's clock was set back") == 1


@pytest.mark.parametrize("clean", [False, True])
def test_a_restart_behind_the_stored_time_replays_alike_and_its_timers_run(rig, clean):
    client = rig.log_on()
    rig.clock_error_ns = -30 * S
    rig.pass_time(2)
    client.send("s", CROSS)
    before = hash_of(rig)
    rig.clock_error_ns = -100 * S
    restart(rig, clean)
    assert hash_of(rig) == before
    client = resume(rig, client)
    rig.pass_time(0.51)
    assert [report[60] for report in client.read()] == ["20300603-14:00:01.500"] * 2


def test_a_jump_forward_fires_timers_and_ends_the_day_once(rig):
    client = rig.log_on()
    client.send("D", order("DAY", "buy", 1, "0.50"))
    client.send("s", CROSS)
    for error_s in (24 * HOUR_S, 0):
        rig.clock_error_ns = error_s * S
        rig.pass_time(0.01)
    reports = client.read()
    assert (len(fills(reports)), [report[11] for report in reports if report.get(39) == "C"]) == (2, ["DAY"])
    assert rig.sequencer.dispatcher.days_ended == 1
    assert client.send("D", order("NEXT", "buy", 1, "0.50"))[0][60].startswith("20300604")


@pytest.mark.parametrize("jump_s", [-HOUR_S, HOUR_S])
def test_a_session_outlives_a_jump_whether_or_not_its_clock_jumps_too(rig, jump_s):
    local, remote = rig.log_on(fields="108=30|"), rig.log_on("CLIENT2", fields="108=30|")
    for jumps in (1, 2):
        rig.clock_error_ns += jump_s * S
        rig.pass_time(2)
        assert types(stamped(local, (jumps - 1) * jump_s)) == ["0"], "it was on its way during the jump"
        assert types(stamped(local, jumps * jump_s)) == types(stamped(remote, 0)) == ["0"]
    assert types(stamped(remote, -jump_s)) == ["3", "5"]


def test_a_client_whose_own_clock_drifts_off_is_still_refused(rig):
    client = rig.log_on()
    assert types(stamped(client, 100)) == ["0"]
    assert types(stamped(client, 200)) == ["3", "5"]


def test_a_resend_from_before_the_clock_was_set_back_is_accepted(rig):
    client, first_sent = rig.log_on(), rig.stamp()
    rig.clock_error_ns = -HOUR_S * S
    again = order("A", "buy", 1, "1.00")
    assert types(stamped(client, -HOUR_S, "D", f"43=Y|122={first_sent}|{again}")) == ["8"]
    assert types(stamped(client, -HOUR_S, "D", f"43=Y|122={rig.stamp(HOUR_S)}|{again}")) == ["3", "5"]


def test_a_sleep_is_not_held_against_a_peer_but_silence_after_it_is(rig):
    rig.sequencer.watch_for_sleep(S)
    client, silent = rig.log_on(fields="108=1|"), rig.log_on("CLIENT2", fields="108=1|")
    for _ in range(5):
        rig.pass_time(0.25)
    assert types(client.read()) == types(silent.read()) == ["0", "1"]
    answer = client.encode("0", "112=TEST3|")
    rig.pass_time(HOUR_S)
    assert client.feed(answer) == silent.read() == []
    for _ in range(5):
        rig.pass_time(0.25)
    assert (client.closed, silent.closed) == (False, True)
