"""Route Timers that end at one moment. Price ranks only the orders on one side of one series."""


def test_different_series_route_in_the_order_that_their_timers_began(pit):
    orders = []
    for series, price in (("B", "1.10"), ("C", "3.10"), ("A", "2.10")):
        pit.away(f"- {price}x5", series=series)
        orders.append(pit.order("CUST", f"buy 5 @{price} FIND", series))
    pit.advance(200)
    assert [route.order_id for route in pit.exchange.markets.routes.values()] == [each.order.id for each in orders]
