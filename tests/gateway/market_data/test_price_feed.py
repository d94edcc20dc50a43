"""Snapshots and increments of the top, the depth, trades, the NBBO and strategies."""

import pytest

from fixpit_gateway.storage import commands
from support.counter import CALL_105, SERIES, SPREAD, STYLES, code, column, cross, order, quote, spread
from support.rig import CALL

BOOK, TRADES = "267=2|269=0|269=1|", "267=1|269=2|"


def request(depth=0, kinds=BOOK, what=SERIES, kind=1, more="", request_id="M"):
    return f"262={request_id}|263={kind}|264={depth}|{more}{kinds}146=1|{what}"


def entries(messages):
    """Each as `[action] type price size`."""
    tags = (279, 269, 270, 271)
    return [" ".join(row) for m in messages for row in zip(*filter(None, map(m.all, tags)), strict=True)]


@pytest.mark.parametrize(("version", "dialect"), STYLES)
def test_a_snapshot_and_then_new_changed_and_deleted_levels(open_counter, version, dialect):
    counter = open_counter(version, dialect)
    counter["MM1"].send("S", quote("Q"))
    (snapshot,) = counter.user.send("V", request())
    assert snapshot.has("35=W|262=M|55=XYZ|201=1|202=100")
    assert entries([snapshot]) == ["0 1.00 10", "1 1.10 10"]
    for fields in (order("A", price="0.99"), order("B"), order("C", 2, 25, "0.99")):
        counter["CLIENT2"].send("D", fields)
    updates = counter.user.read()
    assert column(updates, 35, 262, 202) == ["X M 100"] * 3
    assert entries(updates) == ["0 0 0.99 10", "1 0 1.00 20", "2 0 1.00 0", "1 0 0.99 5"]


def test_depth_is_limited_and_the_next_level_moves_up(counter):
    for price in ("1.00", "0.99", "0.98"):
        counter["CLIENT2"].send("D", order(price, price=price))
    (snapshot,) = counter.user.send("V", request(2))
    assert (snapshot.all(270), snapshot.all(290)) == (["1.00", "0.99"], ["1", "2"])
    counter["CLIENT2"].send("D", order("DEEP", price="0.50"))
    counter["CLIENT2"].send("F", "11=X|41=1.00|")
    assert entries(counter.user.read()) == ["2 0 1.00 0", "0 0 0.98 10"]


def test_full_refresh_sends_a_snapshot_for_each_change(counter):
    counter.user.send("V", request(1, more="265=0|"))
    counter["MM1"].send("S", quote("Q"))
    counter["MM1"].send("S", quote("SAME"))
    counter["MM1"].send("Z", "298=4|")
    assert column(counter.user.read(), 35, 268) == ["W 2", "W 0"]


def test_trades_here_are_printed_once_and_a_snapshot_has_the_last(counter):
    counter.user.send("V", request(kinds=TRADES))
    counter["MM1"].send("S", quote("Q"))
    counter["CLIENT2"].send("D", order("A", 2, 3))
    counter["CLIENT2"].send("s", cross("Q"))
    counter.away(104, 0)
    counter["CLIENT2"].send("D", order("ROUTED", 2, 1, more="847=FIND|"))
    counter.advance(200)
    assert entries(counter.user.read()) == ["0 2 1.00 3", "0 2 1.05 1000"]
    assert entries(counter.user.send("V", request(kinds=TRADES, kind=0, request_id="N"))) == ["2 1.05 1000"]
    counter.execute(commands.CorrectTrade(2, 0, None))
    assert entries(counter.user.read()) == ["2 2 1.05 1000"]
    assert entries(counter.user.send("V", request(kinds=TRADES, kind=0, request_id="N"))) == ["2 1.00 3"]


@pytest.mark.parametrize(
    ("more", "published"),
    [
        ("", [["2 2 1.01 5", "0 2 1.02 4"], ["2 2 1.02 4"], ["2 2 1.00 3"]]),
        ("265=0|", [["2 1.02 4"], ["2 1.00 3"], []]),
    ],
)
def test_corrections_and_busts_are_published(counter, more, published):
    for name, quantity, price in (("A", 3, "1.00"), ("B", 5, "1.01")):
        for side in (1, 2):
            counter["CLIENT2"].send("D", order(f"{name}{side}", side, quantity, price))
    counter.user.send("V", request(kinds=TRADES, more=more))
    counter["CLIENT1"].send("V", request())
    for change in ((2, 4, 102), (2, 0, None), (1, 0, None)):
        counter.execute(commands.CorrectTrade(*change))
    assert [entries([message]) for message in counter.user.read()] == published
    assert counter["CLIENT1"].read() == []


def test_a_bust_of_yesterday_s_trade_leaves_today_s_volume_and_the_metrics(counter):
    for quantity in (3, 5):
        counter.execute(commands.EndDay())
        for side in (1, 2):
            counter.user.send("D", order(f"{quantity}{side}", side, quantity))
    counter.execute(commands.CorrectTrade(1, 0, None))
    assert counter.exchange.listings.peek(CALL).volume == 5
    assert counter.sequencer.dispatcher.counters.contracts == {"book": 8}


def test_the_nbbo_adds_up_the_markets_at_the_best_price(counter):
    counter["MM1"].send("S", quote("Q"))
    counter.away(100, 109, 7)
    counter.away(99, 109, 5, "I")
    (snapshot,) = counter.user.send("V", request(what=f"{SERIES}207=NBBO|"))
    assert (snapshot[207], entries([snapshot])) == ("NBBO", ["0 1.00 17", "1 1.09 12"])
    counter.away(0, 0)
    assert entries(counter.user.read()) == ["1 0 1.00 10", "1 1 1.09 5"]


def test_hidden_interest_does_not_show(counter):
    counter.away(0, 105)
    counter.user.send("V", request())
    sender = counter["CLIENT2"]
    sender.send("D", order("AON", more="18=G|"))
    sender.send("D", f"11=STOP|{SERIES}54=1|38=1|40=4|44=9|99=9|")
    *_, notice = sender.send("s", cross("S", "1.03"))
    counter["MM1"].send("D", order("RESPONSE", 2, 10, "1.02", f"9370={notice[131]}|"))
    counter.advance(500)
    sender.send("D", order("REPRICED", price="1.20"))
    assert entries(counter.user.read()) == ["0 0 1.04 10"]


def test_a_strategy_shows_its_cbook_and_its_trades_print_in_the_legs(counter):
    counter.open_spread()
    (snapshot,) = counter.user.send("V", request(what=f"55=XYZ|{SPREAD}"))
    assert (snapshot[268], snapshot.all(612)) == ("0", ["100", "105"])
    counter.user.send("V", request(kinds=TRADES, what=f"55={CALL_105}|", request_id="LEG"))
    counter["CLIENT2"].send("AB", spread("A", more="204=1|"))
    counter["CLIENT1"].send("AB", spread("B", 2, 4, more="204=1|"))
    updates = counter.user.read()
    assert column(updates, 262, 279, 269, 271) == ["M 0 0 10", "M 1 0 6", "LEG 0 2 4"]


def test_one_request_may_name_several_series_and_ends_for_all(counter):
    assert column(counter.user.send("V", f"262=M|263=1|146=2|{SERIES}55={CALL_105}|"), 35, 202) == ["W 100", "W 105"]
    assert counter.user.send("V", "262=M|263=2|") == []
    counter.quote_legs()
    assert counter.user.read() == []


def test_subscriptions_end_with_the_connection_and_are_not_resent(counter):
    counter.user.send("V", request())
    counter.user.drop()
    user = counter.log_on("USER", next_out=3)
    counter.quote_legs()
    assert column(user.send("2", "7=1|16=0|"), 35, 36) == ["4 4"]
    assert user.send("V", request())[0].type == "W"


@pytest.mark.parametrize(
    ("fields", "reason", "expected"),
    [
        (request(request_id="TAKEN"), "1", "DUPLICATE_ID"),
        (request(kind=2), "", "UNKNOWN_REQUEST"),
        (request(-1), "5", "BAD_DEPTH"),
        (request(more="266=N|"), "7", "NOT_AGGREGATED"),
        (request(kinds="267=1|269=4|"), "8", "BAD_ENTRY_TYPE"),
        ("262=M|263=1|", "0", "UNKNOWN_SERIES"),
        (f"262=M|263=1|146=2|{SERIES}55=XYZ|", "0", "UNKNOWN_SERIES"),
        (f"262=M|263=1|146=3|{SERIES * 3}", "2", "TOO_MANY_SUBSCRIPTIONS"),
        (request(what=f"55=XYZ|207=NBBO|{SPREAD}"), "0", "NO_NBBO"),
    ],
)
def test_a_refused_request_subscribes_to_nothing(open_counter, fields, reason, expected):
    counter = open_counter(limits="max_subscriptions = 3")
    counter.user.send("V", request(what="55=NKL301220C00100000|", request_id="TAKEN"))
    (refusal,) = counter.user.send("V", fields)
    assert (refusal.type, refusal.get(281), code(refusal)) == ("Y", reason, expected)
    counter.quote_legs()
    assert counter.user.read() == []
