"""A FIND order trades here, waits out its Route Timer, and takes the rest from another exchange."""

from decimal import Decimal


def test_a_find_order_routes_to_the_better_market(venue):
    call = venue.series("XYZ", "C", 100)
    venue.api.set_away_quote("C", call, "1.00", 10, "1.10", 20)
    venue.api.set_quote("MM1", call, "1.00", 10, "1.10", 5)

    order = venue.client().buy(15, call, "1.10", routing="FIND")
    assert order.fills == [(5, Decimal("1.10"), "X")]

    venue.advance(200)
    assert order.fills == [(5, Decimal("1.10"), "X"), (10, Decimal("1.10"), "C")]


def test_what_the_away_market_does_not_fill_comes_back(venue):
    call = venue.series("XYZ", "C", 100)
    venue.api.set_away_quote("C", call, "1.00", 10, "1.10", 20)
    venue.api.set_away_behaviour("C", fill_percent=50)

    order = venue.client().buy(20, call, "1.10", routing="FIND")
    venue.advance(200)
    assert (order.status, order.filled, order.leaves) == ("partial", 10, 10)
