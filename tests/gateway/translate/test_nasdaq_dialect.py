"""The `nasdaq` dialect, a row of its page at a time."""

import logging

import pytest
from click.testing import CliRunner

from fixpit_client import Leg, Venue
from fixpit_gateway.cli.dictionary import dictionary
from fixpit_gateway.cli.run import run
from fixpit_gateway.storage import commands
from support import counter as house
from support.counter import CALL_105, code, column, configuration
from support.dictionaries import Dictionary
from support.nasdaq import NOW, cross, order, spread
from support.rig import CALL
from support.storage import end_day_and_crash, hash_of, restart, resume, rewrite_inputs, status

COPY = '\n[[session]]\ncomp_id = "COPY"\nfirm = "MM4"\ndrop_copy = true\ndialect = "nasdaq"\n'
PUBLISHED = Dictionary(CliRunner().invoke(dictionary, ["FIX.4.2", "--dialect", "nasdaq"]).output)


@pytest.fixture
def nasdaq(open_counter):
    return open_counter("FIX.4.2", "nasdaq")


def reports(messages):
    """Each checked against the dialect's dictionary."""
    found = [message for message in messages if message.type == "8"]
    for message in found:
        PUBLISHED.check(message)
    return found


def test_only_fix42_has_it(nasdaq):
    nasdaq.user.drop()
    assert code(nasdaq.connect("USER", "FIX.4.4").send("A", "98=0|108=0|")[0]) == "BAD_VERSION"
    result = CliRunner().invoke(dictionary, ["FIX.4.4", "--dialect", "nasdaq"])
    assert (result.exit_code, "FIX.4.2 only" in result.output) == (2, True)


@pytest.mark.parametrize(
    ("kind", "fields", "tag"),
    [
        *(("D", order("A").replace(f"|{tag}=", "|58="), tag) for tag in (60, 77, 204, 201, 202, 541)),
        *(("D", order("A").replace("204=0", f"204={capacity}"), 440) for capacity in (4, 5)),
        *(
            ("D", order("A", more=f"{tag}={value}|"), tag)
            for tag, value in [(18, "G f"), (1, "A" * 11), (440, "ABCDE")]
        ),
        *(("D", order("A", more=f"{tag}={value}|"), tag) for tag, value in [(76, 0), (76, 100000), (439, "12A")]),
        ("D", order("A" * 31), 11),
        ("D", order("A", quantity=1_000_000), 38),
        ("D", order("A").replace("40=2", "40=1"), 44),
        ("D", order("A", more="99=2|").replace("40=2", "40=3"), 44),
        ("D", order("A", more="9370=1|"), 9373),
        ("AB", spread("A").replace("204=0|", ""), 204),
        ("s", cross("Q").replace("548=X", "548=" + "X" * 21), 548),
        ("s", cross("Q").replace("204=1", "204=5"), 440),
        ("s", cross("Q").replace("77=O|", "", 1), 77),
    ],
    ids=lambda value: str(value)[:3],
)
def test_an_order_that_breaks_a_rule_is_rejected_by_name(nasdaq, kind, fields, tag):
    rejection = reports(nasdaq.user.send(kind, fields))[0]
    assert rejection.has("150=8|31=0|32=0")
    assert f"({tag})" in rejection[58]
    assert not nasdaq.exchange.order_index.orders


def test_an_order_at_every_limit_is_taken_and_its_clearing_is_repeated(nasdaq):
    clearing = "76=99999|439=00551|440=ABCD|1=0123456789"
    heard = nasdaq.user.send("D", order("A" * 30, quantity=999_999, more=f"{clearing}|"))
    nasdaq["CLIENT2"].send("D", house.order("S", 2, 3))
    heard = reports(heard + nasdaq.user.read())
    assert column(heard, 150, 32, 31, 541, 200, 205) == ["0 0 0 20301220 - -", "1 3 1.00 20301220 - -"]
    assert all(report.has(clearing) for report in heard)


def test_a_replace_is_pending_and_keeps_what_it_leaves_out(nasdaq):
    nasdaq.user.send("D", order("A", more="1=ACC|76=12|439=34|440=SUB|59=6|432=20300610|"))
    heard = reports(nasdaq.user.send("G", "41=A|" + order("B", quantity=8)))
    assert column(heard, 150, 1, 76, 439, 440, 59, 432) == ["E ACC 12 34 SUB 6 20300610", "5 ACC 12 - SUB 6 20300610"]
    assert code(nasdaq.user.send("F", f"11={'C' * 31}|41=B|{NOW}")[0]) == "BAD_FIELD"
    assert column(reports(nasdaq.user.send("F", f"11=C|41=B|{NOW}")), 150, 11, 41) == ["6 C B", "4 C B"]


def test_an_unsolicited_cancel_names_the_order_twice(nasdaq):
    assert column(reports(nasdaq.user.send("D", order("A", more="59=3|"))), 150, 11, 41) == ["0 A -", "4 A A"]


def test_a_repeated_cl_ord_id_is_ignored(nasdaq, caplog):
    caplog.set_level(logging.INFO, "fixpit")
    nasdaq.user.send("D", order("A"))
    before = nasdaq.interest()
    assert nasdaq.user.send("D", order("A", quantity=5)) + nasdaq.user.send("F", f"11=A|41=A|{NOW}") == []
    assert nasdaq.interest() == before
    assert "DUPLICATE_ID" in caplog.text


def test_a_days_end_for_a_session_and_its_drop_copy(open_counter):
    nasdaq = open_counter("FIX.4.2", "nasdaq", session=COPY)
    copy = nasdaq.log_on("COPY", "FIX.4.2")
    for name, more in {"DAY": "", "GTC": "59=1|", "OVER": "59=6|432=20300603|", "GTD": "59=6|432=20300610|"}.items():
        nasdaq.user.send("D", order(name, more=more))
    nasdaq.execute(commands.Halt(CALL))
    nasdaq["CLIENT2"].send("D", house.order("S", 2, 4, more="59=1|"))
    copy.read(), nasdaq.user.read()
    nasdaq.execute(commands.EndDay())
    wanted = ["DAY 3 3 - 0 -", "OVER C C - 0 -", "GTC D 0 1 10 -", "GTD D 0 1 10 -", "GTC 1 1 - 6 6"]
    for peer in (nasdaq.user, copy):
        assert column(reports(peer.read()), 11, 150, 39, 378, 151, 9730) == wanted


def test_a_correction_is_a_cancel_and_a_new_trade(nasdaq):
    nasdaq["CLIENT2"].send("D", house.order("S", 2))
    fill = nasdaq.user.send("D", order("A"))[-1]
    nasdaq.execute(commands.CorrectTrade(1, None, 99))
    cancel, trade = heard = reports(nasdaq.user.read())
    assert column(heard, 20, 39, 32, 31, 14, 151, 6) == ["1 0 10 1.00 0 10 0", "0 2 10 0.99 10 0 0.99"]
    assert cancel[19] == trade[19] == fill[17]
    assert len({fill[17], cancel[17], trade[17]}) == 3
    nasdaq.execute(commands.CorrectTrade(1, 0, None))
    assert column(reports(nasdaq.user.read()), 20, 19) == [f"1 {trade[17]}"]


def liquidity(nasdaq, heard=()):
    nasdaq.advance(500)
    fills = [report for report in reports([*heard, *nasdaq.user.read()]) if 9730 in report]
    return {report[11]: report[9730] for report in fills}


@pytest.mark.parametrize(
    ("kind", "mechanism", "contra", "wanted"),
    [("s", "S", 1, "39"), ("s", "Q", 1, "41"), ("s", "C", 0, "42"), ("As", "S", 1, "47"), ("As", "C", 0, "50")],
)
def test_the_liquidity_of_a_cross(nasdaq, kind, mechanism, contra, wanted):
    nasdaq.open_spread()
    heard = nasdaq.user.send(kind, cross(mechanism, kind).replace("204=1", f"204={contra}"))
    assert liquidity(nasdaq, heard) == {"AGENCY": wanted, "CONTRA": wanted}


def test_a_customer_cross_needs_customers(nasdaq):
    assert code(nasdaq.user.send("s", cross("C"))[0]) == "BAD_CROSS"


def test_a_response_must_name_its_auctions_kind(nasdaq):
    nasdaq["CLIENT2"].send("s", house.cross("S"))
    more = f"9370={nasdaq.exchange.ledger.last_notice_id}|9373=P|"
    assert "9373) must be S" in nasdaq.user.send("D", order("A", 2, 100, "1.04", more))[-1][58]


def test_the_liquidity_of_responses(nasdaq):
    def respond(name, build, quantity, price, kind):
        more = f"9370={nasdaq.exchange.ledger.last_notice_id}|9373={kind}|"
        if build is order:
            return nasdaq.user.send("D", order(name, 2, quantity, price, more))
        return nasdaq.user.send("AB", spread(name, quantity, price, f"54=2|{more}"))

    nasdaq.open_spread()
    nasdaq["CLIENT2"].send("s", house.cross("S"))
    assert liquidity(nasdaq, respond("A", order, 1000, "1.04", "S")) == {"A": "40"}
    sides = house.SIDES.replace("11=", "11=M") + house.SPREAD
    nasdaq["CLIENT2"].send("As", house.cross("S", "0.50", sides=sides, series=""))
    assert liquidity(nasdaq, respond("B", spread, 1000, "0.49", "S")) == {"B": "48"}
    nasdaq["CLIENT2"].send("AB", house.spread("COLA", price="0.55"))
    assert liquidity(nasdaq, respond("C", spread, 10, "0.50", "E")) == {"C": "14"}


def test_the_liquidity_of_spreads(nasdaq):
    nasdaq.quote_legs()
    heard = nasdaq.user.send("AB", spread("BUY")) + nasdaq.user.send("AB", spread("SELL", more="54=2|"))
    assert liquidity(nasdaq, heard) == {"BUY": "16", "SELL": "16"}
    heard = nasdaq.user.send("AB", spread("MAKER").replace("204=0", "204=1"))
    heard += nasdaq.user.send("AB", spread("TAKER", more="54=2|9202=N|"))
    assert liquidity(nasdaq, heard) == {"MAKER": "12", "TAKER": "13"}
    heard = nasdaq.user.send("D", order("LEG", 2, 10, "1.05"))
    heard += nasdaq.user.send("AB", spread("LEGGING", price="0.55", more="9202=N|76=7|"))
    assert liquidity(nasdaq, heard) == {"LEG": "19", "LEGGING": "18"}
    assert column([report for report in heard if report.has("442=2")], 9730, 76) == ["18 7", "18 7"]


def test_recovery_reads_the_dialects_reports(nasdaq, caplog):
    user = nasdaq.user
    user.send("D", order("GTC", more="59=1|76=12|"))
    user.send("D", order("DAY", price="0.50"))
    user.send("D", order("IOC", price="0.50", more="59=3|"))
    user.send("G", "41=GTC|" + order("NEW", quantity=9))
    user.send("D", order("SELL", 2, 4, "0.99"))
    nasdaq.execute(commands.CorrectTrade(1, None, 98))
    nasdaq.crash()
    rewrite_inputs(nasdaq.folder / "data", "44=0.99", "44=1.99")
    nasdaq.start()
    assert [(trade.quantity, trade.cents) for trade in nasdaq.exchange.ledger.trades] == [(4, 98)]
    caplog.clear()
    before = end_day_and_crash(nasdaq)
    nasdaq.start()
    assert (hash_of(nasdaq), caplog.text) == (before, "")
    restart(nasdaq, clean=True)
    user = resume(nasdaq, user)
    assert (status(user, "NEW"), status(user, "DAY")) == (("1", 4, 5), ("3", 0, 0))
    assert user.send("H", "11=NEW|")[0].has("76=12|59=1")


def test_the_client_speaks_it():
    with Venue.start(configuration("nasdaq")) as venue:
        user = venue.client("USER")
        bid, kept = user.buy(10, CALL, "1.00", capacity="market-maker"), user.buy(1, CALL, "0.10", time_in_force="gtc")
        user.replace(bid, 8)
        venue.client("CLIENT2").sell(3, CALL, "1.00")
        venue.api.correct_trade(1, price="0.99")
        venue.client("CLIENT1").solicit("buy", 500, CALL, "1.05")
        others = [user.respond(user.expect("R"), "sell", 500, "1.04"), *user.qcc("buy", 1000, CALL_105, "0.55")]
        others.append(user.buy(1, [Leg(CALL, "buy"), Leg(CALL_105, "sell")], "0.10"))
        venue.api.end_day()
        user.sync()
        assert (bid.status, bid.filled, str(bid.fills[0].price), kept.status) == ("expired", 3, "0.99", "new")
        assert [each.status for each in others] == ["filled", "filled", "filled", "expired"]


def test_a_scenario_plays_against_it(tmp_path):
    (tmp_path / "venue.toml").write_text(configuration("nasdaq"))
    steps = "USER buy 10 @1.00 as A\nCLIENT2 sell 4 @1.00\nUSER cancel A\nexpect A is cancelled\n"
    (tmp_path / "it.scenario").write_text(f"config venue.toml\n{steps}")
    result = CliRunner().invoke(run, [str(tmp_path / "it.scenario")])
    assert result.exit_code == 0, result.output
