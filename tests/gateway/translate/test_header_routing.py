"""SubIDs, LocationIDs and third parties come back reversed."""

import pytest

from fixpit_gateway.storage import commands
from support.counter import VERSIONS, column, order, quote
from support.storage import restart, resume
from support.tour import tour

ROUTE = "50=TRADER|57=OPTIONS|142=NY|143=PA|115=HEDGE|116=DESK|144=LDN|"
BACK = {57: "TRADER", 50: "OPTIONS", 143: "NY", 142: "PA", 128: "HEDGE", 129: "DESK", 145: "LDN"}
ENVELOPE = {8, 9, 35, 49, 56, 34, 43, 52, 122}


def route_of(message):
    """The fields that come between the envelope and the body."""
    return dict([pair for pair in message.pairs if pair[0] not in ENVELOPE][: len(BACK)])


@pytest.mark.parametrize("version", VERSIONS)
def test_every_answer_and_report_goes_back_the_way_it_came(open_counter, version):
    counter = open_counter(version, session="notices = false\npending_states = true")
    send = counter.user.send
    counter.user.send = lambda code, fields: send(code, ROUTE + fields.replace("115=F|", ""))
    heard = tour(counter)
    assert {message.type for message in heard} == {*"89rbWXYydfh3j", "UDB", "UDC"}
    resent = [message for message in send("2", "7=2|16=0|") if message.type != "4"]
    assert resent
    assert [message for message in heard + resent if route_of(message) != BACK and not is_notice(message)] == []


def is_notice(message):
    """To a whole firm, so it answers nobody."""
    return message.type == "UDC" or (message.type == "b" and 117 not in message)


def test_a_notice_to_the_firm_follows_the_logon(counter):
    peer = counter.log_on("CLIENT1", fields="108=0|50=TRADER|57=OPTIONS|")
    counter.execute(commands.Kill("CLIENT1"))
    assert column(peer.read(), 35, 57, 50) == ["UDC TRADER OPTIONS"]


def test_the_session_s_own_messages_follow_its_logon(counter):
    peer = counter.log_on("CLIENT1", fields="108=0|50=TRADER|57=OPTIONS|")
    heard = peer.logon_replies + peer.send("2", "7=1|16=0|") + peer.send("1", "50=OTHER|112=T|") + peer.send("5")
    assert column(heard, 35, 57, 50) == ["A TRADER OPTIONS", "4 TRADER OPTIONS", "0 OTHER -", "5 TRADER OPTIONS"]


@pytest.mark.parametrize("clean", [False, True])
def test_each_order_and_quote_keeps_its_own_over_a_restart(counter, clean):
    counter.user.send("D", "50=ANN|" + order("A", price="1.02"))
    counter.user.send("D", order("B", price="1.01"))
    for trader in ("BOB", "CAT"):
        counter.user.send("S", f"50={trader}|" + quote("Q"))
    restart(counter, clean)
    user = resume(counter, counter.user)
    (_, *fills) = counter.log_on("CLIENT2").send("D", order("S", 2, 30))
    assert column(user.read(), 11, 57) == ["A ANN", "B -", "Q CAT"]
    assert column(fills, 57) == ["-"] * 3


def test_a_request_with_a_route_takes_the_order_over_and_one_without_does_not(counter):
    user = counter.user
    user.send("D", "50=ANN|" + order("A"))
    heard = user.send("H", "50=RISK|11=A|") + user.send("G", "41=A|" + order("B")) + user.send("H", "11=B|")
    heard += user.send("G", "50=RISK|41=B|" + order("NO", side=2)) + user.send("G", "50=BOB|41=B|" + order("C"))
    counter.execute(commands.EndDay())
    assert column(heard + user.read(), 11, 57) == ["A RISK", "B ANN", "B ANN", "NO RISK", "C BOB", "C BOB"]
