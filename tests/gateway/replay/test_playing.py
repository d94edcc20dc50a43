"""Orders against recorded quotes, on each clock, and across restarts."""

import os
from random import Random

import pytest

from fixpit_core.model.terms import Terms
from fixpit_core.snapshot.save import state_hash
from fixpit_gateway.storage import commands
from fixpit_gateway.storage.framing import StorageError
from support.replaying import CALL, HEADER, PUT, configuration, row

DAY = HEADER + "".join(
    [
        row("09:30:00", "5,1.00,10,1.10"),
        row("09:30:01", "5,0.95,20,1.05", stock="509.00,509.02"),
        row("09:30:02", "5,1.10,30,1.20"),
        row("09:31:00", "5,1.20,40,1.30"),
    ]
)
MARKETS = '[[away_market]]\nid = "C"\n[[away_market]]\nid = "I"\n'
BOTS = MARKETS + "[bots]\nenabled = true\norders_per_minute = {}\ncrosses_per_hour = 0\n"


def enter(rig, side, cents, stop_cents=0, **terms):
    ticket = commands.Ticket(side, 10, cents, Terms(**terms), CALL, stop_cents=stop_cents)
    return rig.execute(commands.Enter(commands.Party("F"), ticket))[0]


def busy(count):
    chance, rows = Random(1), []
    for n in range(count):
        bid = chance.randrange(90, 120)
        rows.append(row(f"09:30:{n // 100:02}.{n % 100:02}", f"9,{bid / 100},9,{(bid + 4) / 100}", (CALL, PUT)[n % 2]))
    return HEADER + "".join(rows)


def test_a_row_is_played_at_its_time_and_no_sooner(play):
    rig = play(DAY)
    rig.advance(999)
    assert (rig.away(), rig.stock()) == ((100, 5, 110, 10), (51000, 51002))
    rig.advance(1)
    assert (rig.away(), rig.stock()) == ((95, 5, 105, 20), (50900, 50902))


def test_a_start_time_plays_the_rows_before_it_at_once(play):
    assert play(DAY, venue="start_time = 2024-03-04T14:30:30Z").away() == (110, 5, 120, 30)
    assert play(DAY, venue="start_time = 2024-03-04T14:00:00Z").away() == (0, 0, 0, 0)


def test_a_resting_order_routes_to_a_quote_that_comes_and_goes_within_one_advance(play):
    rig = play(DAY)
    order = enter(rig, 1, 106, routing="SRCH")
    rig.advance(120_000)
    [route] = rig.exchange.markets.routes.values()
    assert (order.status, route.market, route.cents) == ("filled", "C", 105)


def test_an_order_is_repriced_and_freed_and_so_elects_a_stop(play):
    rig = play(DAY)
    rig.advance(1000)
    order, stop = enter(rig, 1, 115), enter(rig, 1, 112, stop_cents=112)
    assert (order.shown_cents, stop.place) == (104, "stop")
    rig.advance(1000)
    assert (order.shown_cents, stop.shown_cents) == (115, 112)


@pytest.mark.parametrize("end", ["stop", "crash"])
def test_the_result_is_the_same_however_it_is_split_and_restarted(play, end):
    whole, split = (play(busy(900), more=BOTS.format(600) + "[storage]\nsnapshot_every = 500") for _ in range(2))
    whole.advance(9000)
    for ms in (1, 2333, 666, 3505, 2495):
        split.advance(ms)
        getattr(split, end)()
        split.start()
    assert whole.exchange.ledger.trades
    assert (state_hash(split.exchange), split.position) == (state_hash(whole.exchange), whole.position)
    assert split.position.rows == 900


def test_a_long_advance_gives_others_a_turn_every_256_rows(play):
    assert play(busy(1025)).advance(60_000) == 4


def test_the_bots_quote_around_the_recording_and_leave_it_alone(play):
    rig = play(DAY + row("09:31:00", "0,0,10,0.01", PUT), more=BOTS.format(0), replay='away_market = "C"')
    for ms, bid, ask in ((0, 100, 110), (1000, 95, 105), (1000, 110, 120), (58_000, 120, 130)):
        rig.advance(ms)
        book = rig.exchange.listings.book(CALL)
        assert (book.bids.displayed_cents(), book.offers.displayed_cents()) == rig.away()[::2] == (bid, ask)
        assert bid - 2 <= book.away[1]["I"].cents <= bid
    put = rig.exchange.listings.book(PUT)
    assert (put.bids.displayed_cents(), put.offers.displayed_cents()) == (None, 1)
    assert (rig.stock(), list(rig.exchange.ledger.trades)) == ((51000, 51002), [])


def test_the_wall_clock_runs_at_its_speed_and_stands_still_while_the_venue_is_down(play):
    rig = play(DAY, clock="wall", replay="speed = 10")
    start_ns = rig.exchange.ledger.now_ns
    assert rig.sequencer.wait_ns(rig.player.next_row_ns()) == 10**8
    rig.wait(0.125)
    assert (rig.exchange.ledger.now_ns - start_ns, rig.away()[2]) == (1_250_000_000, 105)
    order = enter(rig, 1, 105, routing="FIND")
    rig.wait(0.03125)
    assert order.status == "filled"
    before = state_hash(rig.exchange)
    rig.crash()
    rig.now_ns += 3600 * 10**9
    rig.start()
    assert (state_hash(rig.exchange), rig.position.rows) == (before, 2)
    for _ in range(6):
        rig.wait(1)
    ended_ns = rig.exchange.ledger.now_ns
    rig.wait(1)
    assert (rig.position.rows, rig.exchange.ledger.now_ns - ended_ns) == (4, 10**9)
    rig.execute(commands.Reset())
    list(rig.player.cue())
    rig.wait(0.125)
    assert (rig.exchange.ledger.now_ns - start_ns, rig.position.rows) == (1_250_000_000, 2)


def test_market_time_waits_for_rows_that_fall_behind(play, caplog):
    rig = play(busy(900), clock="wall", replay="speed = 1000")
    start_ns = rig.exchange.ledger.now_ns
    rig.wait(2)
    assert (rig.position.rows, rig.exchange.ledger.now_ns - start_ns) == (257, 2_570_000_000)
    assert "cannot keep up speed 1000" in caplog.text


@pytest.mark.parametrize("end", ["stop", "crash"])
def test_a_restart_refuses_a_file_that_has_changed(play, end):
    rig = play(DAY)
    rig.advance(1000)
    getattr(rig, end)()
    (rig.folder / "q.csv").write_text(DAY.replace("1.30", "1.35"))
    with pytest.raises(StorageError, match=r"q\.csv has changed since .* use a new --data-dir"):
        rig.start()
    (rig.folder / "q.csv").write_text(DAY)
    rig.config = configuration(replay='time_zone = "UTC"')
    with pytest.raises(StorageError, match="is read differently"):
        rig.start()
    rig.config = configuration(more="[timers]\nroute_ms = 5")
    rig.start()
    rig.advance(1000)
    assert (rig.position.rows, rig.away()[2]) == (3, 120)


def test_a_file_that_changes_in_mid_run_stops_the_replay_but_a_touch_does_not(play):
    rig = play(DAY)
    os.utime(rig.folder / "q.csv", (1, 1))
    rig.advance(1000)
    (rig.folder / "q.csv").write_text(DAY + DAY)
    rig.advance(1000)
    assert (rig.position.rows, rig.player.trouble) == (2, "q.csv: it has changed since the venue started")


def test_a_replay_can_be_taken_out_and_put_back(play):
    rig = play(DAY, clock="wall")
    rig.wait(1)
    rig.stop()
    with_replay, rig.config = rig.config, "[venue]\naccept_unknown = true"
    super(type(rig), rig).start()
    assert rig.exchange.ledger.now_ns == rig.now_ns
    rig.stop()
    rig.config = with_replay
    rig.start()
    assert (rig.position.rows, rig.away()[2]) == (1, 110)
