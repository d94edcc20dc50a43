"""A vertical spread trades against the markets in its legs."""

from decimal import Decimal

from fixpit_client import Leg


def test_a_spread_legs_into_the_quotes(venue):
    low, high = venue.series("XYZ", "C", 100), venue.series("XYZ", "C", 105)
    venue.api.set_quote("MM1", low, "1.00", 50, "1.20", 50)
    venue.api.set_quote("MM1", high, "0.50", 50, "0.60", 50)

    order = venue.client().buy(10, [Leg(low, "buy"), Leg(high, "sell")], "0.70")
    venue.advance(500)  # a new strategy opens by an auction

    assert (order.status, order.average_price) == ("filled", Decimal("0.70"))
    assert [(leg[32], Decimal(leg[31])) for leg in order.leg_reports] == [
        ("10", Decimal("1.20")),
        ("10", Decimal("0.50")),
    ]
