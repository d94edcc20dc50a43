"""Cancels and replaces."""

import pytest

from fixpit_core.state.events import Report
from support.pit import filled, states
from support.refusals import refusal


@pytest.mark.parametrize(
    ("new_terms", "expected"),
    [("sell 9 @1.10", [5, 0]), ("sell 10 @1.10", [5, 0]), ("sell 11 @1.10", [0, 5]), ("sell 9 @1.10 GTC", [0, 5])],
)
def test_a_replace_keeps_its_place_only_if_it_just_lowers_the_size(pit, new_terms, expected):
    first, second = pit.order("CUST", "sell 10 @1.10"), pit.order("CUST2", "sell 10 @1.10")
    pit.replace(first, new_terms)
    pit.order("BD", "buy 5 @1.10")
    assert filled(first, second) == expected


def test_a_change_of_price_loses_the_place(pit):
    first, second = pit.order("CUST", "sell 10 @1.11"), pit.order("CUST2", "sell 10 @1.10")
    pit.replace(first, "sell 10 @1.10")
    pit.order("BD", "buy 15 @1.10")
    assert filled(first, second) == [5, 10]


def test_a_partial_fill_never_loses_the_place(pit):
    first, second = pit.order("CUST", "sell 10 @1.10"), pit.order("CUST2", "sell 10 @1.10")
    pit.order("BD", "buy 4 @1.10")
    pit.order("BD", "buy 4 @1.10")
    assert filled(first, second) == [8, 0]


def test_the_new_quantity_is_the_total_and_later_reports_carry_the_new_id(pit):
    order = pit.order("CUST", "sell 10 @1.10")
    pit.order("BD", "buy 4 @1.10")
    pit.replace(order, "sell 7 @1.15")
    assert pit.pbbo() == "- 1.15x3"
    pit.order("BD", "buy 9 @1.15")
    old, new = order.ids
    assert [(r.kind, r.cl_ord_id, r.orig_cl_ord_id, r.status) for r in order.reports[2:]] == [
        ("replaced", new, old, "partial"),
        ("fill", new, "", "filled"),
    ]


@pytest.mark.parametrize("new_terms", ["sell 4 @1.10", "sell 3 @1.10", "sell 3 @1.05"])
def test_a_total_at_or_below_the_filled_quantity_finishes_the_order(pit, new_terms):
    order = pit.order("CUST", "sell 10 @1.10")
    pit.order("BD", "buy 4 @1.10")
    pit.replace(order, new_terms)
    assert (order.reports[-1].kind, order.state, order.filled, pit.pbbo()) == ("replaced", "filled", 4, "- -")


def test_a_replace_that_becomes_marketable_is_reported_before_it_trades(pit):
    pit.order("BD", "sell 5 @1.10")
    order = pit.order("CUST", "buy 5 @1.00")
    pit.replace(order, "buy 5 @1.10")
    assert [report.kind for report in order.reports] == ["new", "replaced", "fill"]


@pytest.mark.parametrize(
    ("new_terms", "code"), [("sell 5 @1.00", "REPLACE_MISMATCH"), ("buy 5 @1.01 SRCH", "SRCH_NOT_ALLOWED")]
)
def test_a_refused_replace_leaves_the_order_as_it_was(pit, new_terms, code):
    order = pit.order("FIRM", "buy 5 @1.00")
    assert refusal(pit.replace, order, new_terms) == code
    assert (pit.pbbo(), len(order.reports)) == ("1.00x5 -", 1)


def test_a_finished_order_is_too_late_to_change(pit):
    done, withdrawn = pit.order("CUST", "sell 1 @1.10"), pit.order("CUST", "sell 1 @1.20")
    pit.order("BD", "buy 1 @1.10")
    pit.cancel(withdrawn)
    for order in (done, withdrawn):
        assert refusal(pit.cancel, order) == refusal(pit.replace, order, "sell 2 @1.30") == "TOO_LATE"
    assert (done.order.status, withdrawn.order.status) == ("filled", "cancelled")


def test_an_order_that_finished_long_ago_still_has_its_final_status(new_pit):
    pit = new_pit(finished_orders_kept=0)
    order = pit.order("CUST", "sell 3 @1.10")
    pit.order("BD", "buy 3 @1.10")
    assert (refusal(pit.cancel, order), order.order.status, order.order.filled) == ("TOO_LATE", "filled", 3)


def test_a_clordid_from_many_replaces_ago_no_longer_names_the_order(pit):
    order = pit.order("CUST", "sell 20 @1.10")
    for size in range(19, 9, -1):
        pit.replace(order, f"sell {size} @1.10")
    assert refusal(pit.exchange.cancel, order.owner, order.ids[0], "X") == "UNKNOWN_ORDER"
    assert pit.pbbo() == "- 1.10x10"


def test_only_its_own_session_can_cancel_an_order(pit):
    order = pit.order("CUST", "sell 1 @1.10")
    assert refusal(pit.exchange.cancel, pit.owner("FIRM"), order.ids[0], "X") == "UNKNOWN_ORDER"
    assert pit.pbbo() == "- 1.10x1"


def test_a_cancel_needs_an_unused_clordid(pit):
    order = pit.order("CUST", "sell 1 @1.10")
    assert refusal(pit.exchange.cancel, order.owner, order.ids[0], order.ids[0]) == "DUPLICATE_ID"


def test_a_mass_cancel_reaches_every_kind_of_order_and_reports_oldest_first(pit):
    pit.away("- 1.10x10")
    texts = ("sell 1 @1.30", "buy 5 @1.05 AON", "buy 1 stop=1.20", "buy 1 @1.15 FIND", "buy 1 @1.00")
    orders = [pit.order("CUST", text) for text in texts]
    pit.events.clear()
    pit.run(pit.exchange.cancel_all, list(pit.owner("CUST").live), "MASS_CANCEL: asked for")
    pit.advance(200)
    assert [report.cl_ord_id for report in pit.seen(Report)] == [order.ids[0] for order in orders]
    assert (states(*orders), pit.internal_pbbo()) == (["cancelled"] * 5, "- -")
