"""Rule 1089(a)(1) at a price with so many orders that they are indexed, and not walked."""

from fixpit_core.exchange.story import tell
from support.pit import filled


def test_the_large_order_takes_its_share_and_the_oldest_take_the_residue(pit):
    small = [pit.order("BD", "sell 2 @1.10") for _ in range(39)]
    large = pit.order("FIRM", "sell 122 @1.10")
    buyer = pit.order("CUST", "buy 10 @1.10")
    assert filled(large, *small) == [6] + [1] * 4 + [0] * 35
    assert [line.size for line in tell(buyer.order)[1].allocation if line.kind == "crowd"] == [39]


def test_orders_that_come_and_go_between_trades_are_counted(pit):
    small = [pit.order("BD", "sell 2 @1.10") for _ in range(39)]
    large = pit.order("FIRM", "sell 122 @1.10")
    pit.order("CUST", "buy 10 @1.10")
    pit.cancel(large)
    late = pit.order("FIRM", "sell 26 @1.10")
    pit.order("CUST", "buy 10 @1.10")  # 26/100 of 10, and then one each for the oldest eight
    assert filled(large, late, *small) == [6, 2] + [2] * 4 + [1] * 4 + [0] * 31


def test_the_entitled_specialist_leaves_the_denominator_and_stays_on_the_wheel(pit):
    small = [pit.order("MM2", "sell 2 @1.10") for _ in range(40)]
    large, specialist = pit.order("MM1", "sell 120 @1.10"), pit.quote("SPEC", "- 1.10x20")
    pit.order("CUST", "buy 20 @1.10")  # 40% of 20; 120/200 of the other 12; five odd lots
    assert filled(specialist, large, *small) == [8 + 2, 7 + 2, 1] + [0] * 39
