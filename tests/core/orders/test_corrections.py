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
    *reports, restated = traded[0].reports[-2], traded[1].reports[-1], traded[0].reports[-1]
    assert (reports[0].quantity, restated.kind, restated.quantity) == (10, "restated", 4)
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
        report = next(report for report in order.reports if report.ref_exec_id)
        assert (report.kind, report.filled, report.value_cents) == ("corrected", 4, 4 * pit.cents("1.08"))


def test_volume_and_last_price_are_those_of_the_trades_that_stand(pit, traded):
    book = traded[0].order.book
    pit.order("BD", "buy 3 @1.10")
    seen = []
    for change in ((1, 5, pit.cents("1.07")), (2, None, pit.cents("1.08")), (2, 0, None), (1, 0, None)):
        pit.run(pit.exchange.correct_trade, *change)
        seen.append((book.volume, book.last_cents))
    assert seen == [(8, pit.cents("1.10")), (8, pit.cents("1.08")), (5, pit.cents("1.07")), (0, None)]


@pytest.mark.parametrize(
    ("trade_id", "quantity", "cents", "code"),
    [(2, 0, None, "UNKNOWN_TRADE"), (1, 7, None, "BAD_QUANTITY"), (1, None, 0, "BAD_PRICE")],
)
def test_a_refused_correction_changes_nothing(pit, traded, trade_id, quantity, cents, code):
    assert refusal(pit.exchange.correct_trade, trade_id, quantity, cents) == code
    assert ([order.order.filled for order in traded], pit.exchange.take_events()) == ([6, 6], [])


def test_a_correction_says_what_the_trade_was_before(pit, traded):
    pit.run(pit.exchange.correct_trade, 1, 6, pit.cents("1.09"))
    report = traded[1].reports[-1]
    assert (report.former_quantity, pit.price(report.former_cents), pit.price(report.last_cents)) == (6, "1.10", "1.09")
