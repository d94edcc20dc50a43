"""Rule 1089. The numbered examples are those of SR-Phlx-2019-20."""

import pytest

from support.pit import MAKERS, filled


def offers(pit, interest):
    """Rest each `who size` at 1.10: a market maker's as a quote, unless it says `order`."""
    tickets = []
    for who, size, *words in map(str.split, interest.split(",")):
        quoted = who in MAKERS and words != ["order"]
        tickets.append(pit.quote(who, f"- 1.10x{size}") if quoted else pit.order(who, f"sell {size} @1.10"))
    return tickets


@pytest.fixture
def shares(new_pit):
    """What each offer gets of an order for `size`, given the firms that come first on the odd-lot wheel."""

    def run(interest, size, wheel="", to=""):
        pit = new_pit(wheel=[*wheel.split(), *(firm for firm in MAKERS if firm not in wheel.split())])
        pit.away("1.00x10 1.10x10")
        resting = offers(pit, interest)
        assert pit.order("BD9", f"buy {size} @1.10", directed_to=to).fills == {"1.10": size}
        return filled(*resting)

    return run


def test_specialist_example_1(shares):
    assert shares("SPEC 15, CUST 5, FIRM 5, MM1 20, MM2 10, CUST 2", 40, "SPEC") == [14, 5, 0, 13, 6, 2]


def test_specialist_example_2(shares):
    assert shares("MM1 10, CUST 10, FIRM 15, SPEC 10, MM2 10, CUST 10", 40) == [6, 10, 0, 8, 6, 10]


def test_specialist_example_3_goes_to_pro_rata_as_the_greater(shares):
    assert shares("MM1 10, FIRM 25, SPEC 20, MM2 10, MM3 20, CUST 2", 40, "MM1 SPEC") == [7, 0, 13, 6, 12, 2]


def test_rounding_example_1(pit):
    resting = offers(pit, "CUST 137, MM1 30, MM2 15, MM3 10, MM4 10, MM5 10")
    pit.order("BD", "buy 200 @1.10")
    assert filled(*resting) == [137, 26, 13, 8, 8, 8]
    pit.order("BD", "buy 2 @1.10")
    assert filled(*resting) == [137, 26, 13, 9, 9, 8]


def test_rounding_example_2(shares):
    assert shares("BD3 5, BD2 3, BD1 3, CUST 100, MM1 91", 200) == [5, 2, 2, 100, 91]


def test_directed_example_1(shares):
    assert shares("SPEC 15, CUST 5, FIRM 5, MM3 20, MM1 10, CUST 2", 40, "SPEC", to="MM3") == [12, 5, 0, 14, 7, 2]


def test_directed_example_2(shares):
    assert shares("MM3 15, CUST 5, FIRM 5, MM1 20, MM2 10, CUST 2", 40, "MM3", to="MM3") == [14, 5, 0, 13, 6, 2]


def test_directed_example_3(shares):
    assert shares("SPEC 15, CUST 5, FIRM 5, MM1 30, CUST 2", 40, to="SPEC") == [15, 5, 0, 18, 2]


def test_directed_example_4(shares):
    assert shares("MM1 31, MM2 7, SPEC 51", 63, "MM2", to="SPEC") == [22, 5, 36]


def test_customers_go_first_in_time_order(shares):
    assert shares("SPEC 50, FIRM 50, CUST 4, CUST2 30, CUST3 4", 20) == [0, 0, 4, 16, 0]


def test_a_professional_is_not_a_customer(shares):
    assert shares("PRO 10, MM1 10, CUST 10", 22) == [2, 10, 10]


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        ("MM1 900", [60, 40]),
        ("MM1 450, MM2 450", [40, 30, 30]),
        ("MM1 400, MM2 400, MM3 200", [30, 28, 28, 14]),
        ("MM1 300, MM2 300, MM3 200, MM4 200", [30, 21, 21, 14, 14]),
    ],
)
def test_the_specialists_percentage_falls_as_other_rots_join(shares, others, expected):
    assert shares(f"SPEC 100, {others}", 100) == expected


def test_other_rots_are_counted_by_firm(shares):
    assert shares("SPEC 100, MM1 450, MM1 450 order, FIRM 50", 100) == [60, 20, 20, 0]


def test_the_specialists_entitlement_is_capped_at_its_size(shares):
    assert shares("SPEC 10, MM1 90", 50) == [10, 40]


def test_an_entitlement_that_only_equals_pro_rata_is_not_taken(shares):
    # 40% of 11 and 12/30 of 11 are both 4. Taking it would leave 7 to the others, and MM1 5 of those.
    assert shares("SPEC 12, MM1 13, MM2 5", 11, "SPEC MM2") == [5, 4, 2]


def test_the_specialists_entitlements_need_its_quote(shares):
    assert shares("SPEC 50 order, MM1 50", 20) == [10, 10]
    assert shares("SPEC 50 order, MM1 50", 4) == [2, 2]


def test_a_small_order_goes_to_the_specialist(shares):
    assert shares("MM1 50, SPEC 10", 5, "MM1") == [0, 5]
    assert shares("MM1 50, SPEC 10", 6, "MM1") == [3, 3]


def test_a_small_order_goes_whole_to_a_specialist_that_is_the_drot(shares):
    assert shares("MM1 50, SPEC 10", 5, "MM1", to="SPEC") == [0, 5]


def test_a_small_order_beyond_the_specialists_size_is_shared(shares):
    assert shares("MM1 20, MM2 10, SPEC 2", 5) == [2, 1, 2]


@pytest.mark.parametrize("to", ["", "SPEC"])
def test_behind_a_customer_the_specialist_shares_a_small_order_as_a_rot(shares, to):
    assert shares("MM1 90, SPEC 10, CUST 1", 5, "MM1", to=to) == [4, 0, 1]


def test_a_drot_at_the_price_displaces_the_small_order_entitlement(shares):
    assert shares("SPEC 30, MM1 60, MM2 10", 5, to="MM2") == [1, 2, 2]


def test_a_drot_that_is_not_at_the_price_leaves_the_specialist_its_entitlements(shares):
    assert shares("SPEC 10, MM1 90", 5, to="MM2") == [5, 0]
    assert shares("SPEC 20, MM1 80", 20, to="MM2") == [12, 8]


def test_size_is_the_orders_at_entry_not_what_customers_leave(shares):
    assert shares("CUST 15, SPEC 10, MM1 90", 20) == [15, 3, 2]


def test_a_drot_gets_at_least_one_contract(shares):
    assert shares("MM1 50, SPEC 50, MM2 1", 1, "MM1", to="MM2") == [0, 0, 1]


def test_the_specialist_is_not_rounded_up(shares):
    assert shares("CUST 9, SPEC 50, MM1 50", 10, "MM1") == [9, 0, 1]


def test_a_drots_entitlement_goes_to_its_oldest_quote_or_order(shares):
    assert shares("MM1 20 order, MM2 80, MM1 40", 30, to="MM1") == [12, 12, 6]


def test_no_entitlement_behind_the_best_price(pit):
    pit.order("FIRM", "sell 10 @1.09")
    resting = offers(pit, "SPEC 10, MM1 80, MM2 10")
    pit.order("BD", "buy 30 @1.10", directed_to="MM2")
    assert filled(*resting) == [2, 16, 2]


@pytest.mark.parametrize(("hidden", "expected"), [(10, [2, 8]), (21, [12, 8])], ids=["fillable", "too large"])
def test_an_all_or_none_order_sets_the_best_price_only_if_it_can_be_filled(pit, hidden, expected):
    pit.order("CUST", f"sell {hidden} @1.09 AON")
    resting = offers(pit, "SPEC 20, MM1 80")
    pit.order("BD", "buy 20 @1.10")
    assert filled(*resting) == expected


def test_no_entitlement_behind_a_repriced_orders_hidden_price(pit):
    pit.away("1.09x10 -")
    pit.order("FIRM", "sell 10 @1.05")
    resting = offers(pit, "SPEC 20, MM1 80")
    assert pit.pbbo() == "- 1.10x110"
    pit.order("BD", "buy 20 @1.10")
    assert filled(*resting) == [2, 8]


def test_no_entitlement_behind_the_abbo(pit):
    pit.away("- 1.09x10")
    resting = offers(pit, "SPEC 20, MM1 80")
    pit.order("BD", "buy 10 @1.10 ISO")
    assert filled(*resting) == [2, 8]


def test_a_directed_order_that_routes_first_is_no_longer_directed(pit):
    pit.away("- 1.09x10")
    resting = offers(pit, "MM1 20, MM2 80")
    pit.order("BD", "buy 20 @1.10 FIND", directed_to="MM1")
    pit.advance(200)
    assert filled(*resting) == [2, 8]


def test_a_stop_order_cannot_be_directed(pit):
    pit.order("CUST", "buy 10 stop=1.05", directed_to="MM1")
    resting = offers(pit, "MM1 20, MM2 80")
    pit.order("BD", "buy 1 @1.05")
    assert filled(*resting) == [2, 8]


def test_rots_are_filled_before_other_interest(shares):
    assert shares("FIRM 50, AWAYMM 50, MM1 10 order, MM2 10", 22) == [1, 1, 10, 10]


def test_the_wheel_skips_firms_without_room_and_includes_the_entitled(shares):
    assert shares("SPEC 10, MM1 10, MM2 10", 7, "MM3 SPEC MM2") == [3, 2, 2]
    assert shares("SPEC 3, MM1 20, MM2 20", 10, "SPEC MM3 MM2") == [3, 3, 4]


def test_a_firms_odd_lot_goes_to_its_oldest_interest(shares):
    assert shares("MM2 10, MM1 10 order, MM1 10", 7, "MM1") == [2, 3, 2]


def test_one_wheel_serves_every_series_of_a_class(pit):
    quotes = [pit.quote(who, "- 1.10x10", series) for series in ("A", "B", "NICKEL") for who in ("MM1", "MM2")]
    for series in ("A", "B", "NICKEL"):
        pit.order("BD", "buy 1 @1.10", series)
    assert filled(*quotes) == [1, 0, 0, 1, 1, 0]


def test_the_wheel_is_drawn_each_day_from_the_seed(new_pit):
    def week(seed):
        pit, draws = new_pit(wheel=(), seed=seed), []
        for _ in range(5):
            draws.append(tuple(pit.book().option_class.wheel.firms))
            pit.end_day()
        return draws

    assert week(1) == week(1) != week(2)
    assert len(set(week(1))) > 1
    assert all(sorted(draw) == sorted(MAKERS) for draw in week(1))


def test_everyone_else_shares_pro_rata_with_the_residue_by_time(shares):
    assert shares("PRO 10, JBO 10, AWAYMM 10, FIRM 10, BD 60", 13) == [2, 2, 1, 1, 7]
