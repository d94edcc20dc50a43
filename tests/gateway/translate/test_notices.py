"""Requests for Response and other notices: what they say, and who gets them."""

import pytest

from fixpit_client import Venue
from fixpit_gateway.storage import commands
from support.counter import LEG_100, LEG_105, SIDES, STYLES, body, column, configuration, cross, order, spread

CANONICAL = f"555=2|{LEG_100}623=1|624=1|{LEG_105}623=1|624=2|"
NOW = "60=20300603-14:00:00.000|"


def test_a_solicitation_s_notice_has_no_side(counter):
    counter["CLIENT2"].send("s", cross("S"))
    series = "55=XYZ|167=OPT|541=20301220|201=1|202=100|"
    assert list(map(body, counter.user.read())) == [
        f"35=R|131=1|146=1|{series}38=1000|40=2|{NOW}44=1.05|58=SOLICITATION|"
    ]


@pytest.mark.parametrize(
    ("legs", "price", "size"),
    [
        (CANONICAL, "0.50", 1000),
        (f"555=2|{LEG_105}623=1|624=1|654=X|{LEG_100}623=1|624=2|654=Y|", "-0.50", 1000),
        (f"555=2|{LEG_105}623=2|624=2|{LEG_100}623=2|624=1|", "1.00", 2000),
    ],
)
def test_legs_are_announced_in_one_form_however_they_were_written(counter, legs, price, size):
    counter.quote_legs()
    counter["CLIENT2"].send("As", cross("S", price, sides=SIDES + legs, series=""))
    (notice,) = counter.user.read()
    assert body(notice) == f"35=R|131=1|146=1|55=XYZ|38={size}|{CANONICAL}40=2|{NOW}44=0.50|58=SOLICITATION|"


def test_the_other_kinds_give_a_side_a_size_and_a_price(counter):
    sender = counter["CLIENT2"]
    counter.quote_legs()
    sender.send("AB", spread("COOP", price="0.41"))
    counter.advance(500)
    sender.send("AB", spread("COLA", 2, 7, "0.55"))
    counter.advance(500)
    counter.away(101, 109)
    sender.send("D", order("EXPOSED", 2, 5, "1.01"))
    sender.send("q", "11=Q|530=7|")
    counter.execute(commands.Halt("XYZ"))
    sender.send("D", order("EARLY", 1, 3, "1.09", "847=FIND|"))
    counter.execute(commands.Open("XYZ"))
    assert column(counter.user.read(), 58, 54, 38, 44)[:4] == [
        "COOP 1 0 0.00",
        "COLA 2 7 0.55",
        "EXPOSURE 2 5 1.01",
        "OPENING 1 3 1.09",
    ]


@pytest.mark.parametrize(("version", "dialect"), STYLES)
def test_all_but_standard_fix42_get_notices(open_counter, version, dialect):
    counter = open_counter(version, dialect)
    counter["CLIENT2"].send("s", cross("S"))
    assert column(counter.user.read(), 35) == ([] if (version, dialect) == STYLES[0] else ["R"])


def test_a_session_may_do_without(open_counter):
    counter = open_counter(session="notices = false")
    assert column(counter.user.send("s", cross("S")), 35) == ["8", "8"]


def test_notices_are_not_kept_for_the_absent_nor_sent_again(counter):
    counter["CLIENT1"].drop()
    counter.user.send("s", cross("S"))
    assert column(counter.log_on("CLIENT1", next_out=2).logon_replies, 35, 34) == ["A 2"]
    assert column(counter.user.send("2", "7=2|16=0|"), 35, 34, 36) == ["8 2 -", "8 3 -", "4 4 5"]


def test_a_solicitation_runs_on_the_wall_clock_over_sockets():
    config = configuration().replace('"manual"', '"wall"').replace("start_time", "# start_time")
    config = config.replace("[timers]", "[timers]\nsolicitation_ms = 2000").replace("2030-12-20", "2099-12-18")
    series = "55=XYZ991218C00100000|"
    with Venue.start(config) as venue:
        broker, responder = venue.client("CLIENT1", timeout=30), venue.client("MM1", timeout=30)
        broker.send("s", cross("S", series=series))
        notice = responder.expect("R", "58=SOLICITATION")
        responder.send("D", order("R", 2, 1000, "1.04", f"204=5|9370={notice[131]}|", series))
        fill = broker.expect("8", "11=AGENCY|39=2")
        assert fill.has("31=1.04")
        assert fill[60] > notice[60]
        assert broker.expect("8", "11=CONTRA|39=4")[58].startswith("PRICE_IMPROVED")
        assert responder.expect("8", "11=R|39=2").has("9730=40")
