"""What a session may see and touch, drop copies, and cancel on disconnect."""

import pytest

from support.rig import CALL, frame
from support.talk import order, said

COPY = '[[session]]\ncomp_id = "COPY"\nfirm = "CLIENT1"\ndrop_copy = true\n'
SIBLING = '[[session]]\ncomp_id = "SIBLING"\nfirm = "CLIENT1"\n'
QUOTE = f"117=Q|55={CALL}|132=0.90|134=10|133=1.10|135=10|"


@pytest.mark.parametrize("behalf", ["", "115=CLIENT1|"])
@pytest.mark.parametrize("comp_id", ["CLIENT2", "UNKNOWN", "FLOOR", "SIBLING"])
def test_no_other_session_can_see_or_touch_an_order(start, comp_id, behalf):
    rig = start(more=SIBLING + '[[session]]\ncomp_id = "FLOOR"\nfloor_broker = true')
    owner, other = rig.log_on(), rig.log_on(comp_id)
    order_id = owner.send("D", order("A"))[0][37]
    names = f"41=A|37={order_id}|"
    for code, fields in [("F", "11=C|" + names), ("G", names + order("R")), ("H", f"11=A|37={order_id}|")]:
        [reply] = other.send(code, behalf + fields)
        assert reply.has("37=NONE|39=8"), reply
    assert other.send("AF", behalf + "584=S|585=7|")[0][58].startswith("NO_OPEN_ORDERS")
    assert other.send("q", behalf + "11=M|530=7|")[0].has("533=0")
    assert owner.read() == []
    assert owner.send("H", "11=A|")[0].has("39=0|38=10")


def test_no_other_firm_can_cancel_a_quote(rig, client):
    other = rig.log_on("CLIENT2")
    client.send("S", QUOTE)
    other.send("Z", "115=CLIENT1|298=4|")
    assert said(other.send("D", order("A", price="1.10"))) == ["35=8|34=2|11=A|150=0", "35=8|34=3|11=A|150=F"]


def test_sessions_have_their_own_cl_ord_ids_and_a_fill_names_no_contra(rig, client):
    client.send("D", order("A") + "1=PRIVATE|")
    replies = rig.log_on("CLIENT2").send("D", order("A", side=2))
    assert [reply[150] for reply in replies] == ["0", "F"]
    assert "CLIENT1" not in repr(replies)
    assert "PRIVATE" not in repr(replies)


def test_a_session_cannot_speak_as_another(rig, client):
    client.send("D", order("A"))
    forged = frame(f"35=F|49=CLIENT1|56=PHLX|34=2|52={rig.stamp()}|11=C|41=A|")
    assert said(rig.log_on("CLIENT2").feed(forged))[-1] == "35=5|34=3|58=WRONG_COMP_ID"
    assert client.read() == []


def test_an_unknown_comp_id_cannot_take_the_name_of_a_firm(start):
    peer = start(client1='firm = "BANK"').connect("BANK")
    assert said(peer.send("A", "98=0|108=0|")) == ["35=5|34=1|58=UNKNOWN_COMP_ID"]


def test_a_drop_copy_gets_the_reports_of_all_its_firms_sessions_and_no_others(start):
    rig = start(more=COPY + SIBLING)
    copy, first, sibling, other = (rig.log_on(name) for name in ("COPY", "CLIENT1", "SIBLING", "CLIENT2"))
    reports = first.send("D", order("A")) + sibling.send("D", order("B", price="0.001"))
    other.send("D", order("S", side=2, quantity=4))
    reports += first.read() + first.send("F", "11=C|41=A|")
    assert [report[150] for report in reports] == ["0", "8", "F", "4"]
    assert [m.pairs[7:-1] for m in copy.read()] == [m.pairs[7:-1] for m in reports]


def test_a_drop_copy_is_written_in_its_own_version_and_recovers_by_resend(start):
    rig = start(more=COPY)
    rig.log_on("COPY", "FIX.4.2").drop()
    rig.log_on().send("D", order("A"))
    [report] = rig.log_on("COPY", "FIX.4.2", next_out=2).send("2", "7=2|16=2|")
    assert report.has("8=FIX.4.2|43=Y|11=A|20=0|150=0")


@pytest.mark.parametrize(
    ("code", "fields"), [("D", order("B")), ("F", "11=C|41=A|"), ("q", "11=M|530=7|"), ("S", QUOTE), ("Z", "298=4|")]
)
def test_a_drop_copy_enters_nothing(start, code, fields):
    rig = start(more=COPY)
    trader = rig.log_on()
    trader.send("D", order("A"))
    [reply] = rig.log_on("COPY").send(code, fields)
    assert reply[58].startswith("DROP_COPY")
    assert trader.read() == []


def restart(peer):
    peer.rig.crash()
    peer.rig.start()


def time_out(peer):
    peer.rig.pass_time(36)
    peer.rig.pass_time(36)


@pytest.mark.parametrize("leave", [lambda peer: peer.drop(), lambda peer: peer.send("5"), time_out, restart])
def test_cancel_on_disconnect_stores_the_cancels_for_resend(start, leave):
    rig = start(client1="cancel_on_disconnect = true")
    peer = rig.log_on(fields="108=30|")
    peer.send("D", order("DAY"))
    peer.send("D", order("GTC") + "59=1|")
    peer.send("S", QUOTE)
    leave(peer)
    assert said(rig.log_on("CLIENT2").send("D", order("S", side=2, price="0.50"))) == ["35=8|34=2|11=S|150=0"]
    resent = rig.log_on(next_out=peer.next_out).send("2", "7=4|16=0|")
    cancels = [(m[11], m[150], m[58].partition(":")[0]) for m in resent if m.type == "8"]
    assert cancels == [("DAY", "4", "DISCONNECTED"), ("GTC", "4", "DISCONNECTED")]


def test_cancel_on_disconnect_is_not_set_off_by_others(start):
    rig = start(client1="cancel_on_disconnect = true", more=SIBLING + "cancel_on_disconnect = true")
    peer = rig.log_on()
    peer.send("D", order("A"))
    rig.connect().send("A", "98=0|108=0|141=Y|")
    rig.log_on("SIBLING").drop()
    assert peer.send("H", "11=A|")[0].has("39=0")
