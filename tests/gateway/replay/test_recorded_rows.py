"""Vendors' layouts, their times, and what is done with each kind of bad row."""

import gzip
import logging
from datetime import UTC, datetime

import pytest

from fixpit_gateway.chains import source
from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.replay import sorting
from support.replaying import CALL, HEADER, PUT, configuration, row
from support.shell import run

OPEN_NS = int(datetime(2024, 3, 4, 14, 30, tzinfo=UTC).timestamp()) * 10**9
GOOD = row("09:30:00", "5,1.00,10,1.10")
LAYOUTS = {
    "datashop": "underlying_symbol,quote_datetime,root,expiration,strike,option_type,open,bid_size,bid,ask_size,ask\n"
    "SPY,2024-03-04 09:30:00,SPY,2024-03-15,510.000,C,0,5,1.0000,10,1.1000\n",
    "databento": "ts_recv,ts_event,side,price,size,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00,symbol\n"
    "2024-03-04T14:30:00.000000000Z,,N,,0,1.000000000,1.100000000,5,10,SPY   240315C00510000\n",
    "databento-raw": "ts_recv,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00,symbol\n"
    f"{OPEN_NS},1000000000,1100000000,5,10,SPY   240315C00510000\n",
    "optionsdx": "[QUOTE_UNIXTIME], [QUOTE_READTIME], [QUOTE_DATE], [EXPIRE_DATE], [C_SIZE], [C_BID], [C_ASK], "
    "[STRIKE], [P_BID], [P_ASK], [P_SIZE]\n"
    "1709562600, 2024-03-04 09:30, 2024-03-04, 2024-03-15, 5 x 10, 1.0, 1.1, 510.0, 2.0, 2.1, 1 x 1\n",
    "end-of-day": "date,symbol,option_expiration,strike,call/put,ask,bid,bid size,ask size\n"
    "3/4/2024,SPY,3/15/2024,510,C,1.1,1,5,10\n",
    "day-first": "Date;Time;Root;Expiry;Type;Strike;Bid;Ask;BidSize;AskSize\n"
    "04.03.2024;9:30 AM;SPY;15.03.2024;C;510;1,00;1,10;5;10\n",
    "milliseconds": f"ms_of_day,date,symbol,bid,ask,bid_size,ask_size\n34200000,20240304,{CALL},1,1.1,5,10\n",
    "spreadsheet": f"time,symbol,bid,ask,bid_size,ask_size\n45355.39583333333,{CALL},$1.00,1.100000023,5.0,10.0\n",
    "offset": f"time,symbol,bid,ask,bid_size,ask_size\n2024-03-04T08:30:00.000-06:00,{CALL},1,1.1,5,10\n",
    **{
        f"{header} {clock}": f"date,{header},symbol,bid,ask,bid_size,ask_size\n20240304,{clock},{CALL},1,1.1,5,10\n"
        for header, clock in (
            *(("time", each) for each in ("093000", "93000", "930", "34200", "34200000", "93000000", "0.395833333")),
            ("time", "45355.39583333333"),
            ("Time (UTC)", "14:30:00"),
            ("time_utc", "143000"),
            ("Timestamp (CT)", "2024-03-04 08:30:00"),
        )
    },
    "gzip": gzip.compress(f"A title\n{HEADER}{GOOD}Total,,5\n".encode()),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_same_quote_at_the_same_time(play, name):
    rig = play(LAYOUTS[name], replay='root = "SPY"')
    assert (rig.away(), rig.exchange.ledger.now_ns) == ((100, 5, 110, 10), OPEN_NS)
    assert (rig.position.rows, rig.position.treated) == (1, {})


def test_calls_beside_puts_each_get_their_own_quote(play):
    rig = play(
        f"Expiration Date,Calls,Bid,Ask,Strike,Puts,Bid,Ask\nFri Mar 15 2024,{CALL},1,1.1,510,{PUT},2,2.1\n",
        venue="start_time = 2024-03-04T14:30:00Z",
        replay="default_size = 7",
    )
    assert (rig.away(), rig.away(PUT)) == ((100, 7, 110, 7), (200, 7, 210, 7))


def test_a_last_trades_time_is_not_a_quotes(play):
    rig = play(
        "contractSymbol,lastTradeDate,strike,bid,ask\nSPY310117C00510000,2024-03-01 20:59:00+00:00,510.0,1,1.1\n",
        clock="wall",
    )
    assert (rig.away("SPY310117C00510000"), rig.exchange.ledger.now_ns) == ((100, 100, 110, 100), rig.now_ns)


def test_keys_give_a_time_its_date_and_zone(play):
    rig = play(
        f"time,symbol,bid,ask\n08:30:00.25,{CALL},1,1.1\n", replay='date = 2024-03-04\ntime_zone = "America/Chicago"'
    )
    assert rig.exchange.ledger.now_ns == OPEN_NS + 250_000_000


@pytest.mark.parametrize(
    ("quote", "away", "treated"),
    [
        (",1.01,,1.11", (101, 100, 111, 100), ["missing_size"]),
        ("0,,4,1.11", (0, 0, 111, 4), ["no_bid"]),
        ("3,0.00,4,1.11", (0, 0, 111, 4), ["no_bid"]),
        ("0,1.20,4,1.11", (0, 0, 111, 4), ["no_bid"]),
        ("3,-1,4,NaN", (0, 0, 0, 0), ["no_bid", "no_ask"]),
        ("3,1.20,4,1.11", (100, 5, 110, 10), ["crossed"]),
        ("3,1.11,4,1.11", (111, 3, 111, 4), []),
        ("3,3.01,4,3.10", (301, 3, 310, 4), ["off_increment"]),
        ("3,1.015,4,1.105", (101, 3, 111, 4), ["off_increment"]),
        ("3,about 1,4,1.11", (100, 5, 110, 10), ["unreadable"]),
        ("3,1,4.5,1.11", (100, 5, 110, 10), ["unreadable"]),
        ("3,1,4,1e99", (100, 5, 110, 10), ["unreadable"]),
    ],
)
def test_a_bad_quote_is_treated_and_counted(play, quote, away, treated):
    rig = play(HEADER + GOOD + row("09:30:01", quote))
    rig.advance(1000)
    assert (rig.away(), rig.position.treated) == (away, dict.fromkeys(treated, 1))


def test_bad_times_and_stocks_and_expired_series_are_counted(play):
    rows = [row("noon", "1,2,1,3"), GOOD, row("09:30:01", "1,1,1,2", "SPY240301C00510000")]
    rig = play(
        HEADER + "".join(rows) + row("09:30:01", "1,2,1,3", PUT, "9,8") + row("09:30:02", "1,511,1,512", "SPY", ",")
    )
    rig.advance(1000)
    assert (rig.away(), rig.away(PUT), rig.stock()) == ((100, 5, 110, 10), (200, 1, 300, 1), (51000, 51002))
    assert rig.position.treated == {"unreadable": 1, "not_listed": 1, "bad_stock_quote": 1}
    rig.advance(1000)
    assert (rig.stock(), rig.position.rows) == ((51100, 51200), 5)


def test_rows_out_of_order_are_played_at_their_own_times_across_a_restart(play, monkeypatch):
    monkeypatch.setattr(sorting, "_ROWS_A_RUN", 70)
    clocks = [f"09:{30 + second // 60}:{second % 60:02}" for second in range(100)]
    rows = [row(clock, f"{n + 1},1,1,2", each) for each in (CALL, PUT) for n, clock in enumerate(clocks)]
    rig = play(HEADER + "".join(rows))
    for second in range(100):
        assert (rig.away()[1], rig.away(PUT)[1]) == (second + 1, second + 1)
        if second == 60:
            rig.crash()
            rig.start()
        rig.advance(1000)
    assert (rig.position.rows, rig.position.treated) == (200, {"out_of_order": 99})


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (f"time,symbol\n2024-03-04,{CALL}\n", "", "line 1: there is no bid or ask column; name them"),
        (f"time,symbol,bid\n09:30:00,{CALL},1\n", "", 'line 2: the times in column 1 "time" have no date; set date'),
        (f"time,symbol,bid\n1999-01-01 09:30,{CALL},1\n", "", "line 2: 1999-01-01 09:30 in column 1"),
        (f"date,symbol,bid\n3/4/2024,{CALL},1\n", "", "line 2: 3/4/2024 could have the day or the month first"),
        (f"time,symbol,bid\n093000,{CALL},1\n", "", 'line 2: the times in column 1 "time" have no date; set date'),
        (f"date,time,symbol,bid\n20240304,73000,{CALL},1\n", "", '73000 in column 2 "time" is not of the quotes'),
        (HEADER + GOOD, 'time_zone = "Chicago"', "time_zone: Chicago is not a zone"),
        (HEADER + GOOD, "speed = 0", "replay.speed"),
        (HEADER + GOOD, 'away_market = "X"', "replay.away_market: X is this exchange's own"),
    ],
)
def test_what_cannot_be_replayed_is_named(play, text, keys, words):
    with pytest.raises(ConfigError) as raised:
        play(text, replay=keys)
    assert words in str(raised.value)


def test_check_counts_the_treatments_in_advance(tmp_path):
    (tmp_path / "q.csv").write_text(HEADER + GOOD + row("09:29:00", "1,2,1,1"))
    (tmp_path / "v.toml").write_text(configuration(clock="wall", replay="speed = 2.5"))
    output = run("check", tmp_path / "v.toml").output
    assert 'file q.csv: bid: column 4 "bid"' in output
    assert "quotes from 2024-03-04T14:29:00Z to 2024-03-04T14:30:00Z" in output
    assert "replay: as away market C at speed 2.5; treated: crossed 1, out_of_order 1" in output


def test_a_long_load_logs_its_progress(play, monkeypatch, caplog):
    monkeypatch.setattr(source, "_PROGRESS_EVERY_S", 0)
    caplog.set_level(logging.INFO, "fixpit")
    play(HEADER + GOOD)
    assert "reading q.csv: 100%, 2 lines" in caplog.messages
