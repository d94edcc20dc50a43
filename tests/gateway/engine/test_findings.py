"""Each finding is made for the mistake that it names, and not for the correct conduct that is nearest to it."""

import pytest

from fixpit_gateway.storage import commands
from support.rig import CALL
from support.talk import again, order


def found(rig):
    member = rig.sequencer.dispatcher.members.named("CLIENT1")
    member.review_duties(False)
    return [finding.code for finding in member.findings]


def faults(rig):
    return rig.sequencer.dispatcher.members.named("CLIENT1").faults


@pytest.mark.parametrize(
    ("code", "fields", "findings"),
    [
        ("F", "11=C|41=B|", []),
        ("F", f"11=C|41=B|37=1|55={CALL}|54=1|", []),
        ("F", "11=C|41=B|37=NONE|55=XYZ|", []),
        ("F", "11=C|41=A|", ["STALE_ORIG_CL_ORD_ID"]),
        ("G", "41=A|" + order("C"), ["STALE_ORIG_CL_ORD_ID"]),
        ("F", "11=C|41=B|54=2|", ["AMEND_MISMATCH"]),
        ("F", "11=C|41=B|37=2|", ["AMEND_MISMATCH"]),
        ("F", "11=C|41=B|55=XYZ301220P00100000|", ["AMEND_MISMATCH"]),
        ("G", "41=B|" + order("C", side=2), ["AMEND_MISMATCH"]),
        ("D", order("A"), ["DUPLICATE_CL_ORD_ID"]),
        ("F", "11=B|41=B|", ["DUPLICATE_CL_ORD_ID"]),
        ("D", "97=Y|" + order("A"), []),
        ("D", order("C", quantity="ten"), ["MALFORMED_MESSAGE"]),
        ("D", order("C", price="0"), []),
    ],
)
def test_a_request_about_a_replaced_order(rig, client, code, fields, findings):
    client.send("D", order("A"))
    client.send("G", "41=A|" + order("B", quantity=8))
    client.send(code, fields)
    assert found(rig) == findings


def test_a_second_cancel_names_no_id_that_a_replace_retired(rig, client):
    client.send("D", order("A"))
    client.send("F", "11=B|41=A|")
    client.send("F", "11=C|41=A|")
    assert found(rig) == []


def test_a_flood_of_one_kind_hides_no_other_and_is_all_counted(rig, client):
    for _ in range(31):
        client.send("D", order("A"))
    client.feed(client.encode("0", number=99)[:-4] + b"999\x01")
    assert found(rig) == ["DUPLICATE_CL_ORD_ID"] * 20 + ["MALFORMED_MESSAGE"]
    assert rig.sequencer.context.findings == {"DUPLICATE_CL_ORD_ID": 30, "MALFORMED_MESSAGE": 1}


def test_a_finding_keeps_no_password(rig, client):
    client.send("0", "554=secret|112=|")
    (finding,) = rig.sequencer.dispatcher.members.named("CLIENT1").findings
    assert b"554=***" in finding.raw


@pytest.mark.parametrize("fault", ["drop", "garble"])
@pytest.mark.parametrize("asks", [False, True])
def test_a_gap_is_ignored_only_once_it_could_be_seen_and_time_has_passed(rig, client, fault, asks):
    setattr(faults(rig), fault, 1)
    client.connection.feed(client.encode("D", order("A")))
    rig.pass_time(10)
    client.unread = b""
    client.send("D", order("B"))
    client.send("D", order("C"))
    assert found(rig) == []
    if asks:
        client.send("2", "7=2|16=0|")
    rig.pass_time(3)
    client.send("D", order("D"))
    client.send("D", order("E"))
    assert found(rig) == ([] if asks else ["GAP_IGNORED"])


def test_answering_a_test_request_beyond_a_gap_proves_it_ignored(rig):
    client = rig.log_on(fields="108=1|")
    faults(rig).drop = 1
    client.send("D", order("A"))
    rig.pass_time(1.3)
    client.send("0", f"112={client.read()[-1][112]}|")
    assert found(rig) == ["GAP_IGNORED"]


@pytest.mark.parametrize(("filled", "recovers"), [(True, False), (True, True), (False, False)])
def test_a_reset_misses_only_reports_that_were_never_delivered(rig, client, filled, recovers):
    client.send("D", order("A"))
    client.drop()
    if filled:
        rig.execute(commands.HouseFill(1, 4, None))
    if recovers:
        client = rig.log_on(next_out=3)
        client.send("2", "7=3|16=0|")
        client.drop()
    rig.log_on(fields="108=0|141=Y|")
    assert found(rig) == (["REPORTS_MISSED"] if filled and not recovers else [])


@pytest.mark.parametrize("answers", [False, True])
def test_a_test_request(rig, answers):
    client = rig.log_on(fields="108=1|")
    rig.pass_time(1.3)
    if answers:
        client.send("0", f"112={client.read()[-1][112]}|")
    rig.pass_time(1.3)
    assert found(rig) == ([] if answers else ["TEST_REQUEST_UNANSWERED"])


@pytest.mark.parametrize("answers", [False, True])
def test_a_resend_request(rig, client, answers):
    client.next_out = 4
    assert client.send("D", order("A"))[0].type == "2"
    assert found(rig) == []
    if answers:
        client.send("4", again(client) + "123=Y|36=4|", number=2)
    rig.pass_time(3)
    assert found(rig) == ([] if answers else ["RESEND_UNANSWERED"])
