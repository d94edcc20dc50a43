"""A house fill takes the order that it names, within that order's own terms. Positions follow every fill."""

import pytest

from fixpit_core.model.refusal import Refusal
from support.pit import Pit
from support.spreads import SpreadPit


def fill(pit, ticket, quantity, cents=None):
    pit.run(pit.exchange.house_fill, ticket.order, quantity, cents)


@pytest.mark.parametrize(
    ("text", "quantity", "cents", "code"),
    [
        ("buy 10 @1.00", 11, None, "BAD_QUANTITY"),
        ("buy 10 @1.00", 0, None, "BAD_QUANTITY"),
        ("buy 10 @1.00 AON", 9, None, "BAD_QUANTITY"),
        ("buy 10 @1.00", 1, 101, "BAD_PRICE"),
        ("sell 10 @1.00", 1, 99, "BAD_PRICE"),
        ("buy 10 @1.00", 1, 0, "BAD_PRICE"),
        ("buy 10 stop=1.50", 1, None, "BAD_PRICE"),
        ("buy 10 @1.00 IOC", 1, None, "TOO_LATE"),
    ],
)
def test_a_refusal_changes_nothing(text, quantity, cents, code):
    pit = Pit()
    ticket = pit.order("CUST", text)
    with pytest.raises(Refusal, match=code):
        fill(pit, ticket, quantity, cents)
    assert (pit.exchange.take_events(), pit.exchange.ledger.last_order_id) == ([], 1)


@pytest.mark.parametrize(
    ("text", "written", "cents", "net", "a", "b"),
    [
        ("buy 5 @0.40", "A-B", None, 40, 2, -2),
        ("sell 5 @0.40", "A-B", 45, 45, -2, 2),
        ("buy 5 @-0.70", "B-A", -75, -75, -2, 2),
        ("buy 5 @0.80", "2A-2B", 78, 78, 4, -4),
        ("sell 5 @0.90", "A-2B", None, 90, -2, 4),
    ],
)
def test_a_spread_is_filled_as_it_was_written(text, written, cents, net, a, b):
    pit = SpreadPit()
    ticket = pit.spread("CUST", text, written)
    fill(pit, ticket, 2, cents)
    first, second = pit.book("A").symbol, pit.book("B").symbol
    assert ticket.order.owner.positions == {first: a, second: b}
    prices = {leg.symbol: leg.cents for leg in ticket.reports[-1].legs}
    assert a * prices[first] + b * prices[second] == 2 * net * ticket.order.written_side


def test_a_side_of_a_running_auction_cannot_be_filled(pit):
    agency, _ = pit.pixl("1.05")
    with pytest.raises(Refusal, match=r"^AUCTION_LOCKED"):
        fill(pit, agency, 1)
