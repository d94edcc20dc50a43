"""A PIXL on the wire, in every dialect."""

import pytest

from fixpit_client import Leg, Venue
from support.counter import CALL_105, SIDES, code, column, configuration, cross
from support.rig import CALL


@pytest.mark.parametrize(
    ("dialect", "in_series", "in_strategy"),
    [("standard", "", ""), ("phlx", "37 38", "37 38"), ("nasdaq", "37 38", "45 46")],
)
def test_a_series_and_a_strategy_through_the_client(dialect, in_series, in_strategy):
    spread = [Leg(CALL, "buy"), Leg(CALL_105, "sell")]
    with Venue.start(configuration(dialect)) as venue:
        user, other = venue.client("USER"), venue.client("CLIENT2")
        for what, codes in ((CALL, in_series), (spread, in_strategy)):
            agency, initiating = user.pixl("sell", 100, what, "0.50", auto_match="0.52", share=25)
            user.replace(initiating, price="0.51")
            notices = [other.expect("R", "58=PIXL|54=2") for _ in range(2)]
            assert column(notices, 54, 38, 44) == ["2 100 0.50", "2 100 0.51"]
            other.respond(notices[1], "buy", 10, "0.52", capacity="firm")
            other.respond(notices[1], "buy", 100, "0.51", capacity="firm")
            venue.advance(100)
            assert (agency.filled, initiating.filled, initiating.status) == (100, 10 + 20, "cancelled")

            other.pixl("buy", 10, what, "0.50")
            response = user.respond(user.expect("R", "58=PIXL|54=1"), "sell", 10, "0.49")
            venue.advance(100)
            heard = {report[9730] for each in (agency, response) for report in each.reports if 9730 in report}
            assert (response.filled, sorted(heard)) == (10, codes.split())
            assert response.reports[0].get(9373) == ("P" if dialect == "nasdaq" else "")


@pytest.mark.parametrize(
    ("more", "on_side", "refusal"),
    [
        ("9043=2|", "", "BAD_AUTO_MATCH"),
        ("9044=1.04|", "", "BAD_AUTO_MATCH"),
        ("9043=2|9044=1.06|", "", "BAD_AUTO_MATCH"),
        ("9043=0|", "9043=1|", "BAD_AUTO_MATCH"),
        ("9204=51|", "", "BAD_SHARE"),
        ("9204=-1|", "", "BAD_SHARE"),
        ("9204=5|", "9204=10|", "BAD_SHARE"),
    ],
)
def test_a_bad_claim_rejects_both_sides(counter, more, on_side, refusal):
    replies = counter.user.send("s", cross("P", more=more, sides=SIDES.replace("204=1|", f"204=1|{on_side}")))
    assert [(reply[39], code(reply)) for reply in replies] == [("8", refusal)] * 2


def test_a_claim_may_be_written_on_the_initiating_side(counter):
    *_, notice = counter.user.send("s", cross("P", sides=SIDES.replace("204=1|", "204=1|9043=1|")))
    counter["CLIENT2"].send("D", f"11=R|55={CALL}|54=2|38=10|40=2|44=1.03|9370={notice[131]}|")
    counter.advance(100)
    assert "CONTRA 10 1.03" in column(counter.user.read(), 11, 32, 31)
