"""What is under way when the venue goes down goes on when it comes back, from the journal or from a snapshot."""

import pytest

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.settings import AwayMarket
from fixpit_gateway.storage import commands
from support.rig import CALL, START_NS, TEST_VENUE, Rig
from support.storage import fills, hash_of, order, restart, resume, status

CROSS = f"548=X|9373=S|55={CALL}|40=2|44=1.05|38=500|552=2|54=1|11=AGENCY|54=2|11=SOLICITED|204=1|"
SPREAD = f"38=10|40=2|44=0.50|555=2|600={CALL}|623=1|624=1|600=XYZ301220C00105000|623=1|624=2|"
WALL_CLOCK = TEST_VENUE.replace('clock = "manual"', 'clock = "wall"')

pytestmark = pytest.mark.parametrize("clean", [False, True], ids=["crash", "clean stop"])


def advance_to(rig, ms):
    rig.execute(commands.Advance(START_NS + ms * 10**6))


def offer_away(rig, market="C"):
    rig.execute(commands.SetAway(market, [commands.TwoSides(CALL, 0, 0, 110, 10)]))


def test_a_solicitation_keeps_its_response_and_ends_on_time(rig, clean):
    broker, other = rig.log_on(), rig.log_on("CLIENT2")
    broker.send("s", CROSS)
    (notice,) = other.read()
    other.send("D", order("RESPONSE", "sell", 500, "1.03", f"9370={notice[131]}|"))
    advance_to(rig, 300)
    restart(rig, clean)
    broker = resume(rig, broker)
    advance_to(rig, 499)
    assert broker.read() == []
    advance_to(rig, 500)
    assert fills(broker.read()) == [("AGENCY", 500, "1.03")]


def test_a_coop_goes_on(rig, clean):
    client = rig.log_on()
    client.send("AB", f"11=BUY|54=1|{SPREAD}")
    client.send("AB", f"11=SELL|54=2|{SPREAD}")
    restart(rig, clean)
    client = resume(rig, client)
    advance_to(rig, 500)
    assert fills(m for m in client.read() if m.get(442) == "3") == [("BUY", 10, "0.50"), ("SELL", 10, "0.50")]


def test_a_route_timer_and_then_a_slow_answer_go_on(rig, clean):
    client = rig.log_on()
    rig.execute(commands.SetAwayBehaviour(AwayMarket("C", delay_ms=100)))
    offer_away(rig)
    client.send("D", order("A", "buy", 10, "1.10", "847=FIND|"))
    for ms in (199, 299):
        advance_to(rig, ms)
        restart(rig, clean)
    client = resume(rig, client)
    assert status(client, "A") == ("0", 0, 10)
    advance_to(rig, 300)
    assert [(report[30], report[32]) for report in client.read()] == [("C", "10")]


def test_a_timer_that_fell_due_while_down_fires_with_its_own_time(tmp_path, clean):
    rig = Rig(tmp_path, WALL_CLOCK)
    client = rig.log_on()
    client.send("s", CROSS)
    (rig.stop if clean else rig.crash)()
    rig.now_ns += 60 * 10**9
    rig.start()
    reports = [message for message in resume(rig, client).send("2", "7=1|16=0|") if 32 in message]
    assert [(report[11], report[60]) for report in reports] == [
        ("AGENCY", "20300603-14:00:00.500"),
        ("SOLICITED", "20300603-14:00:00.500"),
    ]
    rig.crash()


def test_a_pixl_keeps_its_improved_stop_its_claims_and_its_responses(rig, clean):
    broker, other = rig.log_on(), rig.log_on("CLIENT2")
    broker.send("s", CROSS.replace("9373=S", "9373=P|9043=2|9044=1.03|9204=10"))
    (notice,) = other.read()
    for size, price in ((20, "1.02"), (40, "1.03"), (500, "1.04")):
        other.send("D", order(price, "sell", size, price, f"204=1|9370={notice[131]}|"))
    broker.send("G", "41=SOLICITED|" + order("BETTER", "sell", 500, "1.04", "204=1|"))
    advance_to(rig, 60)
    restart(rig, clean)
    broker = resume(rig, broker)
    advance_to(rig, 99)
    assert broker.read() == []
    advance_to(rig, 100)
    assert [fill[1:] for fill in fills(broker.read()) if fill[0] == "BETTER"] == [(40, "1.03"), (40, "1.04")]


def test_the_wheel_goes_on_round(rig, clean):
    makers, client = [rig.log_on(name) for name in ("MM1", "MM2", "MM3")], rig.log_on()
    for maker in makers:
        maker.send("S", f"117=Q|55={CALL}|133=1.10|135=10|")
    served = []
    for number in range(4):
        client.send("D", order(f"B{number}", "buy", 1, "1.10"))
        served += [maker.comp_id for maker in makers if fills(maker.read())]
        restart(rig, clean)
        makers, client = [resume(rig, maker) for maker in makers], resume(rig, client)
    assert served == ["MM1", "MM2", "MM3", "MM1"]


def test_priority_ids_and_numbers_go_on(rig, clean):
    client = rig.log_on()
    before = [*client.send("D", order("FIRST", "buy", 5, "1.00")), *client.send("D", order("SECOND", "buy", 5, "1.00"))]
    restart(rig, clean)
    client = resume(rig, client)
    assert [(reply.type, reply[34]) for reply in client.logon_replies] == [("A", "4")]
    assert client.send("D", order("FIRST", "buy", 5, "1.00"))[0][58].startswith("DUPLICATE_ID")
    after = client.send("D", order("SELL", "sell", 6, "1.00"))
    assert fills(after)[1::2] == [("FIRST", 5, "1.00"), ("SECOND", 1, "1.00")]
    assert after[0][37] not in [report[37] for report in before]
    assert len({report[17] for report in before + after}) == len(before + after)


def test_a_restart_counts_as_a_disconnect(tmp_path, clean):
    rig = Rig(tmp_path, TEST_VENUE + '[[session]]\ncomp_id = "NERVOUS"\ncancel_on_disconnect = true\n')
    client = rig.log_on("NERVOUS")
    client.send("D", order("A", "buy", 5, "1.00"))
    restart(rig, clean)
    restart(rig, clean)
    reports = [message for message in resume(rig, client).send("2", "7=1|16=0|") if message.type == "8"]
    assert [report[39] for report in reports] == ["0", "4"]
    rig.crash()


def test_numbers_set_before_the_first_logon_survive(rig, clean):
    rig.sequencer.begin()
    rig.sequencer.dispatcher.members.named("CLIENT1").renumber(70, 50)
    rig.sequencer.commit()
    restart(rig, clean)
    assert [(reply.type, reply[34]) for reply in rig.log_on(next_out=70).logon_replies] == [("A", "50")]


def test_a_message_right_behind_the_logon_is_replayed_in_its_version(rig, clean):
    peer = rig.connect("STANDARD", "FIX.4.2")
    peer.feed(peer.encode("A", "98=0|108=0|") + peer.encode("q", "11=ALL|530=7|"))  # no 35=r, so no id is used
    before = hash_of(rig)
    restart(rig, clean)
    assert hash_of(rig) == before


@pytest.mark.parametrize(
    "command",
    [commands.SetAwayBehaviour(AwayMarket("not an id")), commands.CancelOrder(2**70), commands.Halt("\udc80")],
    ids=["pattern", "integer", "text"],
)
def test_a_command_that_cannot_be_stored_is_refused_and_spoils_nothing(rig, clean, command):
    with pytest.raises(Refusal, match="BAD_VALUE"):
        rig.execute(command)
    client = rig.log_on()
    client.send("D", order("A", "buy", 5, "1.00"))
    restart(rig, clean)
    assert status(resume(rig, client), "A") == ("0", 0, 5)


@pytest.mark.parametrize("shares", [10**7, 10**15, 10**19, 10**25])
def test_no_ratio_is_accepted_that_cannot_be_stored(rig, clean, shares):
    client = rig.log_on()
    legs = f"555=2|600={CALL}|623=1|624=2|600=XYZ|608=ES|623={shares}|624=1|"
    assert client.send("AB", f"11=A|54=1|38=1|40=2|44=1|{legs}")
    before = hash_of(rig)
    restart(rig, clean)
    assert hash_of(rig) == before
