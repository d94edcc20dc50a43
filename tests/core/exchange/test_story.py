"""An order's story names the paragraph behind each thing that was done with it."""

from fixpit_core.exchange.story import tell
from support.pit import Pit


def test_a_routed_order_cites_each_paragraph_in_turn(pit):
    pit.away("- 1.10x4")
    order = pit.order("CUST", "buy 10 @1.15 FIND")
    pit.advance(200)
    pit.cancel(order)
    assert [chapter.rule.removeprefix("Rule 1093") for chapter in tell(order.order)] == [
        "",
        "(a)(iii)(B)(5), (7)",
        "(a)(iii)(A)",
        "(a)(iii)(B)(6), (8)",
        "(a)(ii)",
        "(a)(iii)",
        "",
    ]


def test_a_trade_shows_the_whole_allocation(pit):
    for who, size in (("SPEC", 15), ("MM1", 20), ("MM2", 10)):
        pit.quote(who, f"- 1.10x{size}")
    seller = pit.order("CUST", "sell 7 @1.10")
    pit.order("BD", "buy 40 @1.10")
    lines = tell(seller.order)[-1].allocation
    assert [(line.rule[-3:], line.firm, line.contracts) for line in lines] == [
        ("(A)", "CUST", 7),
        ("(B)", "SPEC", 13),
        ("(E)", "MM1", 13),
        ("(E)", "MM2", 6),
        ("(F)", "SPEC", 1),
    ]
    assert "40% of 33" in lines[1].text


def test_a_repriced_order_is_told_both_its_prices():
    pit = Pit()
    pit.away("- 1.10x4")
    text = tell(pit.order("CUST", "buy 10 @1.15").order)[-1].text
    assert "10 at 1.10" in text
    assert text.endswith("1.09")


def test_a_long_story_keeps_its_beginning_and_end(pit):
    order = pit.order("CUST", "buy 1000 @1.00")
    for size in range(999, 499, -1):
        pit.replace(order, f"buy {size} @1.00")
    story = tell(order.order)
    assert len(story) <= 200
    assert (story[0].kind, story[-1].text[:17]) == ("accepted", "replaced: now 500")
    assert "omitted" in [chapter.kind for chapter in story]
