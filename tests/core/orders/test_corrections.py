"""The operator's busts and corrections."""

import pytest

from support.refusals import refusal


@pytest.fixture
def traded(pit):
    """A seller of 10 and a buyer of 6, after trade number 1."""
    return pit.order("CUST", "sell 10 @1.10"), pit.order("BD", "buy 6 @1.10")


def test_a_bust_restates_both_orders_and_returns_nothing_to_the_book(pit, traded):
    fill_ids = [order.reports[-1].exec_id for order in traded]
    pit.run(pit.exchange.correct_trade, 1, 0, None)
    reports = [order.reports[-1] for order in traded]
    assert [(r.kind, r.status, r.filled) for r in reports] == [("busted", "new", 0), ("busted", "cancelled", 0)]
    assert ([report.ref_exec_id for report in reports], pit.pbbo()) == (fill_ids, "- 1.10x4")
    assert refusal(pit.exchange.correct_trade, 1, 0, None) == "TOO_LATE"


def test_an_order_trades_on_to_its_end_after_a_bust(pit, traded):
    pit.run(pit.exchange.correct_trade, 1, 0, None)
    pit.order("BD", "buy 10 @1.10")
    assert (traded[0].state, traded[0].reports[-1].filled) == ("filled", 4)


def test_a_correction_changes_the_price_and_lowers_the_size(pit, traded):
    pit.run(pit.exchange.correct_trade, 1, 4, pit.cents("1.08"))
    for order in traded:
        report = order.reports[-1]
        assert (report.kind, report.filled, report.value_cents) == ("corrected", 4, 4 * pit.cents("1.08"))


@pytest.mark.parametrize(
    ("trade_id", "quantity", "cents", "code"),
    [(2, 0, None, "UNKNOWN_TRADE"), (1, 7, None, "BAD_QUANTITY"), (1, None, 0, "BAD_PRICE")],
)
def test_a_refused_correction_changes_nothing(pit, traded, trade_id, quantity, cents, code):
    assert refusal(pit.exchange.correct_trade, trade_id, quantity, cents) == code
    assert ([order.order.filled for order in traded], pit.exchange.take_events()) == ([6, 6], [])
