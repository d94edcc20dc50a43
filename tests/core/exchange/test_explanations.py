"""The reasons and labels that come with a decision: in a story, a refusal or a fill."""

import pytest

from fixpit_core.exchange.story import tell
from fixpit_core.model.refusal import Refusal


def test_an_order_is_told_that_it_waits_for_the_opening_and_a_quote_is_not(pit):
    pit.halt()
    pit.quote("MM1", "1.00x5 -")
    assert tell(pit.order("CUST", "buy 5 @1.00").order)[-1].rule == "Rule 1017"
    assert [tell(side) for side in pit.book().quotes["MM1"]] == [[]]


def test_a_dnr_order_is_told_why_it_did_not_route(pit):
    pit.away("- 1.10x4")
    story = tell(pit.order("CUST", "buy 10 @1.15 DNR").order)
    assert [chapter.rule for chapter in story if "did not route" in chapter.text] == ["Rule 1093(a)(iii)(A)"]


@pytest.mark.parametrize(("by", "rule"), [("FIRM", "Rule 1088(a)(1)"), ("FLOOR", "Rule 1064(e)")])
def test_a_qcc_cites_the_rule_for_where_it_came_from(pit, by, rule):
    originating, _ = pit.cross("qcc", "1.10", "BD buy 1000", "BD sell 1000", by=by)
    assert tell(originating.order)[1].rule == rule


@pytest.mark.parametrize(("size", "kind", "contracts"), [(20, "drot", 8), (80, "drot-pro-rata", 10)])
def test_a_drot_is_told_which_was_the_greater(pit, size, kind, contracts):
    pit.quote("MM1", f"- 1.10x{size}")
    pit.quote("MM2", "- 1.10x80")
    line = tell(pit.order("CUST", "buy 20 @1.10", directed_to="MM1").order)[1].allocation[0]
    assert (line.rule, line.kind, line.firm, line.contracts) == ("Rule 1089(a)(1)(C)", kind, "MM1", contracts)


@pytest.mark.parametrize(("sellers", "lines"), [(12, [12] * 12), (13, [13] + [0] * 12)])
def test_only_a_short_allocation_is_repeated_with_each_of_its_trades(pit, sellers, lines):
    for _ in range(sellers):
        pit.order("CUST", "sell 1 @1.10")
    story = tell(pit.order("BD", f"buy {sellers} @1.10").order)
    assert [len(chapter.allocation) for chapter in story[1:]] == lines


def test_a_replace_that_changes_the_side_is_told_what_to_do_instead(pit):
    with pytest.raises(Refusal, match="cancel and enter anew"):
        pit.replace(pit.order("CUST", "buy 5 @1.00"), "sell 5 @1.00")


def test_both_sides_of_a_solicitation_that_crosses_are_marked_as_such(pit):
    pair = pit.cross("solicitation", "1.10", "CUST buy 500", "BD sell 500")
    pit.advance(500)
    assert [side.reports[-1].liquidity for side in pair] == ["solicitation", "solicitation"]


def test_a_resting_order_that_improves_a_solicitation_is_a_maker(pit):
    agency, _ = pit.cross("solicitation", "1.10", "CUST buy 500", "BD sell 500")
    resting = pit.order("BD", "sell 500 @1.08")
    pit.advance(500)
    assert [side.reports[-1].liquidity for side in (agency, resting)] == ["solicitation", "maker"]
