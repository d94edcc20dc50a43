"""The sums behind all-or-none fills and a one-price execution, at edges that whole orders seldom reach."""

from fixpit_core.matching.fitting import can_total
from fixpit_core.matching.uncross import Uncross


def test_all_or_none_orders_add_up_only_to_sums_of_their_sizes(pit):
    for size in (4, 4, 7):
        pit.order("CUST", f"buy {size} @1.00 AON")
    groups = pit.book().side(pit.side("buy")).hidden.up_to(pit.cents("1.00"), 20, 20)
    assert [total for total in range(1, 20) if can_total(groups, total, total)] == [4, 7, 8, 11, 15]


def test_a_midpoint_rounded_past_the_best_prices_gives_way_to_the_nearest(pit):
    pit.halt()
    pit.order("CUST", "buy 10 @1.10")
    pit.order("CUST2", "sell 10 @1.08")
    interest = Uncross(pit.book())
    assert pit.price(interest.price_among(interest.best_prices(None, None), pit.cents("1.12"))) == "1.10"
