"""`pending_states`, `omit_tags`, `reset_daily` and `[unknown_sessions]`."""

from pathlib import Path

import pytest

from fixpit_client import Venue
from fixpit_core.model.settings import AwayMarket
from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.config.loading import parse_config
from fixpit_gateway.storage import commands
from support.counter import SERIES, VERSIONS, code, column, configuration, order, spread
from support.counter_fixtures import open_counter  # noqa: F401
from support.rig import CALL
from support.storage import end_day_and_crash, hash_of, restart, resume, rewrite_inputs, status
from support.tour import tour

PENDING, DAILY = "pending_states = true", "reset_daily = true"
COPY = '\n[[session]]\ncomp_id = "COPY"\nfirm = "MM4"\ndrop_copy = true\n'


@pytest.fixture
def venue_with(open_counter):  # noqa: F811
    return lambda keys, *style, **more: open_counter(*style, session=keys, **more)


@pytest.mark.parametrize("version", VERSIONS)
def test_a_pending_state_shows_the_order_as_it_was_and_comes_first(venue_with, version):
    user = venue_with(PENDING, version).user
    heard = user.send("D", order("A")) + user.send("G", "41=A|" + order("B", quantity=8, price="1.01"))
    heard += user.send("F", "11=C|41=B|")
    assert column(heard[1:], 150, 11, 41, 38, 44, 151) == [
        "E B A 10 1.00 10",
        "5 B A 8 1.01 8",
        "6 C B 8 1.01 8",
        "4 C B 8 1.01 0",
    ]
    assert column(heard[1::2], 39) == ["E", "6"]
    assert len({report[17] for report in heard}) == 5


def test_a_spreads_replace_is_pending_and_a_refused_request_never_is(venue_with):
    user = venue_with(PENDING).user
    user.send("AB", spread("A"))
    assert [m[150] for m in user.send("AC", "41=A|" + spread("B", price="0.51")) if m.type == "8"] == ["E", "5"]
    assert column(user.send("AC", "41=B|" + spread("C", side=2)) + user.send("F", "11=D|41=NONE|"), 35) == ["9", "9"]


def test_a_cancel_is_pending_while_it_waits_for_routed_contracts(venue_with):
    counter = venue_with(PENDING)
    counter.execute(commands.SetAwayBehaviour(AwayMarket("C", delay_ms=100)))
    counter.away(100, 110)
    counter.user.send("D", order("A", 1, 15, "1.10", "847=SRCH|"))
    counter.advance(200)
    counter.user.read()
    assert column(counter.user.send("F", "11=B|41=A|"), 150, 39) == ["6 6"]
    counter.advance(100)
    assert column(counter.user.read(), 150, 14) == ["F 10", "4 10"]


@pytest.mark.parametrize(("keys", "own", "copied"), [(PENDING + COPY, "64", "4"), (COPY + PENDING, "4", "64")])
def test_a_drop_copy_goes_by_its_own_key(venue_with, keys, own, copied):
    counter = venue_with(keys)
    counter.user.send("D", order("A"))
    copy = counter["COPY"]
    assert column(counter.user.send("F", "11=B|41=A|"), 150) == list(own)
    assert column(copy.read(), 150) == list(copied)


def test_an_omitted_tag_is_in_no_message_nor_in_a_resend(venue_with):
    counter = venue_with("omit_tags = [58, 779, 60, 201]", "FIXT.1.1")
    heard = tour(counter) + counter.user.send("2", "7=1|16=0|")
    assert {"8", "9", "W", "X", "R", "3"} <= {message.type for message in heard}
    assert [message for message in heard if {58, 779, 60, 201, 461} & {tag for tag, _ in message.pairs}] == []


@pytest.mark.parametrize(("version", "wanted"), [("FIX.4.2", "-"), ("FIX.4.4", "OPXXXX"), ("FIXT.1.1", "OPXXXX")])
def test_a_standard_session_is_sent_a_cfi_code_for_put_or_call(venue_with, version, wanted):
    user = venue_with("omit_tags = [201]", version, "standard").user
    assert column(user.send("D", order("A", series=SERIES.replace("C", "P"))), 201, 461) == [f"- {wanted}"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('[[session]]\ncomp_id = "A"\nomit_tags = [58, 34]', r"session.omit_tags: A's.*\(34\).*session layer"),
        ("[unknown_sessions]\nomit_tags = [268]", r"unknown_sessions.omit_tags.*NoMDEntries\(268\).*repeating group"),
        ("[unknown_sessions]\nomit_tags = [0]", "unknown_sessions.omit_tags #1"),
        ('[unknown_sessions]\ncomp_id = "A"', "unknown_sessions.comp_id: unknown key"),
        ('[unknown_sessions]\npassword = ""', "unknown_sessions.password"),
    ],
)
def test_a_key_that_is_set_wrongly_is_refused_by_name(text, complaint):
    with pytest.raises(ConfigError, match=complaint):
        parse_config(text, Path())


def test_recovery_follows_reports_that_lacked_the_tags_it_reads(venue_with, caplog):
    counter = venue_with(f"{PENDING}\nomit_tags = [6, 17, 30, 37, 60, 167, 201]")
    user = counter.user
    for kind, fields in (("D", order("A")), ("G", "41=A|" + order("B", quantity=9)), ("D", order("S", 2, 4, "0.99"))):
        user.send(kind, fields)
    before = hash_of(counter)
    restart(counter)
    assert (hash_of(counter), caplog.text) == (before, "")
    counter.crash()
    rewrite_inputs(counter.folder / "data", "44=0.99", "44=1.99")
    counter.start()
    assert status(resume(counter, user), "B") == ("1", 4, 5)
    assert [(trade.symbol, trade.quantity) for trade in counter.exchange.ledger.trades] == [(CALL, 4)]


@pytest.mark.parametrize("killed", [False, True])
def test_a_new_day_ends_the_old_numbers_and_keeps_its_own_reports(venue_with, caplog, killed):
    counter = venue_with(DAILY)
    counter.user.send("D", order("DAY"))
    counter.user.send("D", order("GTC", more="59=1|"))
    counter.execute(commands.Halt(CALL))
    other = counter["CLIENT2"]
    other.send("D", order("SELL", 2, 4, more="59=1|"))
    counter.user.read()
    if killed:
        end_day_and_crash(counter)
    else:
        counter.execute(commands.EndDay())
    *reports, logout = counter.user.read()
    assert (column(reports, 11, 39), code(logout), counter.user.closed) == (["DAY C"], "NEW_TRADING_DAY", True)
    assert not other.closed
    if killed:
        counter.start()
        assert caplog.text == ""
    user = counter.log_on("USER")
    assert column(user.logon_replies, 35, 34) == ["A 2"]
    assert column(user.send("2", "7=1|16=1|"), 34, 11, 32) == ["1 GTC 4"]


def test_the_numbers_start_again_for_a_session_that_was_away(venue_with):
    counter = venue_with(DAILY)
    counter.user.send("D", order("DAY"))
    counter.user.drop()
    assert column(resume(counter, counter.user).logon_replies, 34) == ["3"]
    restart(counter)
    counter.advance(3 * 86_400_000)
    assert column(counter.log_on("USER").logon_replies, 35, 34) == ["A 1"]


def test_unknown_sessions_take_their_own_table(venue_with):
    table = f'[unknown_sessions]\npassword = "sesame"\nfirm = "GUESTS"\n{PENDING}\nomit_tags = [201]'
    counter = venue_with(table, limits="max_unknown_sessions = 1")
    assert code(counter.connect("INTRUDER").send("A", "98=0|108=0|")[0]) == "BAD_PASSWORD"
    guest = counter.log_on("GUEST", fields="108=0|554=sesame|")
    guest.send("D", order("A"))
    restart(counter, clean=True)
    assert b"sesame" not in (counter.folder / "data" / "snapshot").read_bytes()
    assert counter.exchange.order(1).firm == "GUESTS"
    restart(counter, config=counter.config.replace("[201]", "[201, 60]"))
    guest = counter.log_on("GUEST", fields="108=0|554=sesame|")
    assert column(guest.send("F", "11=B|41=A|"), 150, 461, 204, 60) == ["6 OCXXXX - -", "4 OCXXXX - -"]


def test_the_client_follows_pending_states_and_a_new_day():
    with Venue.start(configuration("standard", session=f"{PENDING}\n{DAILY}\nomit_tags = [201]")) as venue:
        user = venue.client("USER")
        bid = user.buy(10, CALL, "1.00", time_in_force="gtc")
        user.replace(bid, 8)
        venue.client("CLIENT2").solicit("buy", 500, CALL, "1.05")
        assert user.respond(user.expect("R"), "sell", 500, "1.05").status == "new"
        venue.api.end_day()
        user.expect("5")
        user.logon()
        user.cancel(bid)
        assert (bid.status, column(bid.reports, 150)) == ("cancelled", list("0E564"))


def test_a_news_without_text_counts_no_lines(venue_with):
    counter = venue_with("omit_tags = [58]", "FIX.4.4", "standard")
    counter.execute(commands.Kill("MM4"))
    assert column(counter.user.read(), 35, 148, 33, 58) == ["B KILL_SWITCH 0 -"]
