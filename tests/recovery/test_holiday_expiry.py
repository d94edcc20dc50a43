"""Orders in a series that was listed on a holiday, before the calendar had any."""

import shutil
from pathlib import Path

import pytest

from fixpit_gateway.storage import commands
from support.rig import Rig
from support.storage import fills, order, restart, status

KEPT = Path(__file__).with_name("holiday-expiry")
CONFIG = (KEPT / "venue.toml").read_text()
GOOD_FRIDAY = "XYZ300419C00100000"


@pytest.fixture
def rig(tmp_path):
    shutil.copytree(KEPT / "data", tmp_path / "data")
    rig = Rig(tmp_path, CONFIG)
    yield rig
    rig.crash()


@pytest.mark.parametrize("clean", [False, True])
def test_the_stored_order_trades_and_the_day_before_is_listed_too(rig, clean):
    restart(rig, clean)
    seller = rig.log_on("SELLER")
    assert fills(seller.send("D", order("S", "sell", 2, "1.00", series=GOOD_FRIDAY))) == [("S", 2, "1.00")]
    assert seller.send("D", order("T", "sell", 2, "1.00", series="XYZ300418C00100000"))[0][39] == "0"
    assert status(rig.log_on(next_out=3), "GOOD-FRIDAY") == ("1", 2, 3)


def test_it_expires_at_the_last_close_before_the_holiday(rig):
    owner = rig.log_on(next_out=3)
    for _ in range(3):
        rig.execute(commands.EndDay())
    assert "C" not in [message.get(39) for message in owner.read()]
    rig.execute(commands.EndDay())
    assert [message[39] for message in owner.read() if message.type == "8"] == ["C"]
    assert str(rig.sequencer.dispatcher.exchange.listings.today) == "2030-04-22"


def test_a_journal_is_replayed_under_the_calendar_that_wrote_it(tmp_path):
    rig = Rig(tmp_path, CONFIG.replace("[venue]", "[venue]\nholidays = false"))
    rig.execute(commands.Reset())  # which lists the series afresh, in the replay too
    rig.log_on().send("D", order("B", "buy", 5, "1.00", series=GOOD_FRIDAY))
    restart(rig, config=CONFIG)
    assert status(rig.log_on(next_out=3), "B") == ("0", 0, 5)
    rig.crash()
