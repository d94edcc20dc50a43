"""Old data under a new configuration."""

import pytest

from fixpit_gateway.storage import commands
from fixpit_gateway.storage.framing import StorageError
from support.rig import CALL, START_NS, TEST_VENUE, Rig
from support.storage import fills, hash_of, order, restart, resume, status

CLOSED = TEST_VENUE.replace("accept_unknown = true", "accept_unknown = false")
NICKEL = "NKL301220C00100000"
NKL_CLASS = TEST_VENUE[TEST_VENUE.index('[[class]]\nsymbol = "NKL"') : TEST_VENUE.index('[[class]]\nsymbol = "XYZ7"')]
CLIENT2 = 'comp_id = "CLIENT2"\n'

pytestmark = pytest.mark.parametrize("clean", [False, True], ids=["crash", "clean stop"])


def edited(old, new, config=TEST_VENUE):
    assert old in config
    return config.replace(old, new, 1)


def test_a_new_session_class_and_strike_open_the_old_data(rig, clean):
    client = rig.log_on()
    client.send("D", order("OLD", "buy", 5, "1.00"))
    config = edited("[95, 100, 105, 110]", "[95, 100, 105, 110, 115]", CLOSED)
    config += '[[session]]\ncomp_id = "NEWCOMER"\n[[class]]\nsymbol = "ABC"\nexpiries = [2030-12-20]\nstrikes = [50]\n'
    restart(rig, clean, config)
    newcomer = rig.log_on("NEWCOMER")
    for series in ("XYZ301220C00115000", "ABC301220P00050000"):
        assert newcomer.send("D", order(series, "buy", 1, "1.00", series=series))[0][39] == "0"
    assert fills(newcomer.send("D", order("SELL", "sell", 2, "1.00"))) == [("SELL", 2, "1.00")]
    before = hash_of(rig)
    restart(rig)
    assert hash_of(rig) == before
    assert status(resume(rig, client), "OLD") == ("1", 2, 3)


def test_an_order_that_was_rejected_stays_so_once_its_strike_is_listed(rig, clean, caplog):
    client = rig.log_on()
    client.send("D", order("EARLY", "buy", 5, "1.00", series="XYZ301220C00115000"))
    restart(rig, clean, edited("105, 110]", "105, 110, 115]"))
    assert status(resume(rig, client), "EARLY") == ("8", 0, 0)
    assert "today's rules" not in caplog.text


@pytest.mark.parametrize(
    ("sender", "fields", "config", "cause"),
    [
        ("CLIENT2", "", edited("[95, 100, 105", "[95, 105"), f"{CALL} is no longer listed"),
        ("CLIENT2", "", edited('symbol = "XYZ"', 'symbol = "ZYX"'), f"{CALL} is no longer listed"),
        ("CLIENT2", "", edited(CLIENT2, 'comp_id = "OTHER"\n', CLOSED), "the session CLIENT2 is no longer configured"),
        ("CLIENT2", "", edited(CLIENT2, CLIENT2 + 'firm = "BIG"\n'), "no longer belongs to the firm CLIENT2"),
        ("CLIENT2", "", edited(CLIENT2, CLIENT2 + "drop_copy = true\n"), "is now a drop copy"),
        ("CLIENT2", "", edited('clock = "manual"', 'clock = "wall"'), "the clock was manual"),
        ("FLOOR", "", edited("floor_broker = true", ""), "is no longer a floor broker"),
        ("MM3", "204=5|", TEST_VENUE.replace('"MM3", ', ""), "MM3 is no longer a market maker in XYZ"),
    ],
    ids=["strike", "class", "session", "firm", "drop copy", "clock", "floor broker", "market maker"],
)
def test_a_change_that_would_orphan_an_order_is_refused_by_name(rig, clean, sender, fields, config, cause):
    client = rig.log_on(sender)
    client.send("D", order("LIVE", "buy", 5, "1.00", fields))
    with pytest.raises(StorageError, match=f"{sender}'s order LIVE is still open, but .*{cause}"):
        restart(rig, clean, config)

    rig.config = TEST_VENUE
    rig.start()
    assert resume(rig, client).send("F", "11=CANCEL|41=LIVE|")[0][39] == "4"
    restart(rig, clean, config)
    restart(rig, clean)


def test_a_day_order_that_expired_while_down_is_no_orphan(tmp_path, clean):
    wall = edited('clock = "manual"', 'clock = "wall"')
    rig = Rig(tmp_path, wall)
    client = rig.log_on()
    client.send("D", order("DAY", "buy", 5, "1.00", series=NICKEL))
    rig.now_ns += 86_400 * 10**9
    restart(rig, clean, edited(NKL_CLASS, "", wall))
    reports = [message for message in resume(rig, client).send("2", "7=1|16=0|") if message.type == "8"]
    assert [report[39] for report in reports] == ["0", "C"]
    rig.crash()


def test_a_removed_class_leaves_its_outcomes_and_no_timer(tmp_path, clean):
    slow = edited("coop_delay_ms = 0", "coop_delay_ms = 1000")
    rig = Rig(tmp_path, slow)
    client = rig.log_on()
    client.send("D", order("BUY", "buy", 5, "1.00", series=NICKEL))
    client.send("D", order("SELL", "sell", 5, "1.00", series=NICKEL))
    legs = f"555=2|600={NICKEL}|623=1|624=1|600=NKL301220C00105000|623=1|624=2|"
    client.send("AB", f"11=SPREAD|38=1|40=2|44=0.50|59=3|{legs}")
    restart(rig, clean, edited(NKL_CLASS, "", slow))
    rig.execute(commands.Advance(START_NS + 2 * 10**9))
    assert status(resume(rig, client), "BUY") == ("2", 5, 0)
    rig.crash()


def test_a_removed_away_market_frees_the_orders_that_it_repriced(rig, clean):
    client = rig.log_on()
    rig.execute(commands.SetAway("I", [commands.TwoSides(CALL, 0, 0, 110, 10)]))
    client.send("D", order("OFFER", "sell", 5, "1.12"))
    client.send("D", order("BID", "buy", 5, "1.15"))
    restart(rig, clean, edited('id = "I"', 'id = "W"'))
    assert fills(resume(rig, client).send("2", "7=1|16=0|")) == [("BID", 5, "1.12"), ("OFFER", 5, "1.12")]


def test_a_new_venue_comp_id_numbers_the_sessions_afresh(rig, clean):
    rig.log_on().send("D", order("A", "buy", 5, "1.00"))
    restart(rig, clean, edited("[venue]", '[venue]\ncomp_id = "OTHER"'))
    member = rig.sequencer.dispatcher.members.named("CLIENT1")
    assert (member.next_in, member.next_out, len(member.owner.live)) == (1, 1, 1)


def test_a_password_is_never_stored(tmp_path, clean):
    rig = Rig(tmp_path, edited(CLIENT2, CLIENT2 + 'password = "hunter2"\n'))
    client = rig.log_on("CLIENT2", fields="108=0|554=hunter2|")
    client.send("D", order("A", "buy", 5, "1.00", "95=7|96=hunter2|"))
    before = hash_of(rig)
    restart(rig, clean)
    assert hash_of(rig) == before
    assert not [path for path in (tmp_path / "data").iterdir() if b"hunter2" in path.read_bytes()]
    rig.crash()
