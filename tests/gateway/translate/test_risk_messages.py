"""The risk protections over FIX and HTTP, and across a restart."""

from pathlib import Path

import pytest

from fixpit_client import ApiError
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.risk import FirmSettings, OrderRisk, QuoteRisk
from fixpit_core.model.terms import Terms
from fixpit_core.snapshot.save import state_hash
from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.config.loading import parse_config
from fixpit_gateway.storage import commands
from support.counter import CALL_105, SERIES, code, column, kill, order, quote
from support.rig import CALL, TEST_VENUE, Rig
from support.scrape import scrape


def limited(volume):
    return f'{TEST_VENUE}\n[[firm]]\nname = "MM1"\nquote_risk = {{ window_ms = 15000, volume = {volume} }}\n'


@pytest.mark.parametrize(
    ("dialect", "answers"),
    [("nasdaq", ["UDB", "UDC", "b"]), ("phlx", ["UDB", "UDC", "b"]), ("standard", ["B", "B", "b"])],
)
def test_a_firm_trips_its_own_switch_and_is_told_of_the_reset(open_counter, dialect, answers):
    counter = open_counter("FIX.4.2", dialect)
    counter.user.send("S", quote("Q1"))
    heard = counter.user.send("UDA", kill("MM4"))
    assert [message.type for message in heard] == answers
    assert (58 in heard[1], heard[2][297], counter.best()) == (dialect != "nasdaq", "4", ([], []))
    assert code(counter.user.send("S", quote("Q2"))[0]) == "KILL_SWITCH"
    counter.execute(commands.Restore("MM4"))
    assert column(counter.user.read(), 1324, 148) == ["- RESTORED" if dialect == "standard" else "R -"]
    metrics = scrape(counter)
    assert (metrics.nonzero("kill_switch_trips_total"), metrics.value("firms_killed")) == ({"firm": 1}, 0)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (kill("MM1"), "NOT_YOURS"),
        (kill("MM4").replace("=D", "=R"), "NOT_YOURS"),
        (kill("MM4").replace("=59", "=55"), "UNSUPPORTED_VALUE"),
        ("1770=K1|1772=0|", "MISSING_FIELD"),
    ],
)
def test_a_request_for_anything_else_is_refused(counter, fields, expected):
    (answer,) = counter.user.send("UDA", fields)
    assert (answer.type, answer[1882], code(answer), counter.exchange.ledger.firms) == ("UDB", "2", expected, {})


def test_a_drop_copy_is_told_but_may_not_ask_and_a_held_order_is_refused(counter):
    client, copy = counter["CLIENT1"], counter["DROPCOPY"]
    assert code(copy.send("UDA", kill("CLIENT1"))[0]) == "DROP_COPY"
    counter.execute(commands.Hold("CLIENT1", ["D"]))
    client.send("D", order("HELD"))
    counter.execute(commands.Kill("CLIENT1"))
    counter.execute(commands.Release("CLIENT1"))
    for peer in (client, copy):
        assert [(m.type, code(m)) for m in peer.read()] == [("UDC", "KILL_SWITCH"), ("8", "KILL_SWITCH")]


def test_a_mass_quote_cannot_undo_the_purge_that_it_causes(counter):
    counter.execute(commands.SetRisk(FirmSettings("MM4", QuoteRisk(1000, volume=5))))
    counter["CLIENT1"].send("D", order("RESTING", 2, 50))
    counter.user.send("S", quote("Q1"))
    entries = f"299=1|{SERIES}132=1.00|134=5|299=2|55={CALL_105}|132=0.50|134=5|"
    heard = counter.user.send("i", f"117=Q2|20010=Y|296=1|302=1|295=2|{entries}")
    assert column(heard, 35, 299, 368, 32, 311) == ["b 2 3 - -", "8 - - 5 -", "b - - - XYZ"]
    assert scrape(counter).nonzero("quote_purges_total") == {"volume": 2}


def test_a_barred_mass_quote_is_kept_once_for_explaining(counter):
    counter.execute(commands.Kill("MM4"))
    entries = f"299=1|{SERIES}132=1.00|134=5|299=2|55={CALL_105}|132=0.50|134=5|"
    counter.user.send("i", f"117=Q2|296=1|302=1|295=2|{entries}")
    (kept,) = counter.exchange.ledger.rejections
    assert (kept.cl_ord_id, kept.text.partition(":")[0]) == ("Q2", "KILL_SWITCH")


def test_a_kill_by_a_refused_api_order_is_told_and_survives(counter):
    ticket = commands.Ticket(1, 1, 100, Terms(), CALL)
    counter.execute(commands.SetRisk(FirmSettings("MM4", None, OrderRisk(1000, orders=1))))
    counter.execute(commands.Enter(commands.Party("MM4"), ticket))
    with pytest.raises(Refusal, match="KILL_SWITCH"):
        counter.execute(commands.Enter(commands.Party("MM4"), ticket))
    counter.settle()
    assert column(counter.user.read(), 35) == ["UDC"]
    counter.crash()
    counter.start()
    assert "it sent 2 orders" in counter.exchange.ledger.firms["MM4"].killed


@pytest.mark.parametrize("stop", [Rig.stop, Rig.crash])
def test_counts_and_bars_survive_and_the_journal_is_replayed_under_its_own_limits(tmp_path, stop):
    def restart(config):
        stop(rig)
        rig.config = config
        rig.start()
        return rig.sequencer.dispatcher.exchange

    def buy(quantity):
        rig.log_on("CLIENT1", fields="108=0|141=Y|").send("D", order(f"B{quantity}", 1, quantity, "1.10"))

    rig = Rig(tmp_path, limited(20))
    rig.log_on("MM1").send("S", quote("Q1", size=100))
    rig.log_on("CLIENT2").send("UDA", kill("CLIENT2"))
    buy(15)
    before = state_hash(rig.sequencer.dispatcher.exchange)
    assert state_hash(restart(limited(20))) == before
    assert restart(limited(16)).listings.book(CALL).offers.displayed(1) == [(110, 85)]
    buy(1)
    firms = restart(TEST_VENUE).ledger.firms
    assert (list(firms["MM1"].purged), firms["MM1"].settings.quote_risk) == (["XYZ"], None)
    assert firms["CLIENT2"].killed == "its session CLIENT2 tripped it"
    rig.execute(commands.Reset())
    assert rig.sequencer.dispatcher.exchange.ledger.firms == {}
    rig.crash()


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("quote_risk = { volume = 1 }", "firm #1.quote_risk.window_ms: this key is required"),
        ("quote_risk = { window_ms = 0, volume = 1 }", "quote_risk.window_ms: expected int >= 1"),
        ("quote_risk = { window_ms = 1, delta = 0 }", "quote_risk.delta: expected int >= 1"),
        ("quote_risk = { window_ms = 1, triggers = 1 }", "quote_risk: give at least one of volume"),
        ("quote_risk = { window_ms = 1, volum = 1 }", "quote_risk.volum: unknown key; did you mean volume?"),
        ("order_risk = { window_ms = 1 }", "order_risk: give orders, contracts or both"),
        ('[[firm]]\nname = "MM1"', "firm.name: MM1 is given twice"),
    ],
)
def test_a_bad_setting_is_refused_by_name(keys, complaint):
    with pytest.raises(ConfigError) as caught:
        parse_config(f'[[firm]]\nname = "MM1"\n{keys}', Path())
    assert complaint in str(caught.value)


def test_the_api_shows_what_is_used_and_works_the_switch(venue):
    api = venue.api
    api.set_risk("MM1", {"window_ms": 1000, "volume": 10}, {"window_ms": 1000, "orders": 5})
    api.set_quote("MM1", CALL, "1.00", 20, "1.10", 20)
    api.enter_order("MM1", "sell", 4, CALL)
    firm = api.get_firm("MM1")
    assert firm["quoting"] == {"XYZ": {"volume": 4, "percent": 20, "delta": 4, "vega": 4}}
    assert (firm["orders"], firm["contracts"]) == (1, 4)
    api.enter_order("BD", "sell", 6, CALL)
    assert (list(api.get_firm("MM1")["purged"]), api.reenter_firm("MM1")["purged"]) == (["XYZ"], {})
    assert api.kill_firm("BD")["killed"] == "the operator tripped it"
    with pytest.raises(ApiError, match="KILL_SWITCH"):
        api.enter_order("BD", "sell", 1, CALL)
    assert [each["name"] for each in api.list_firms() if each["killed"]] == ["BD"]
    assert api.restore_firm("BD")["killed"] is None
    with pytest.raises(ApiError, match=r"UNKNOWN_FIRM.*a session of CLIENT1"):
        api.kill_firm("DROPCOPY")
    with pytest.raises(ApiError, match="order_risk: give orders"):
        api.set_risk("MM1", order_risk={"window_ms": 1})
