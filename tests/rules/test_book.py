from support.pit import filled, states


def test_an_order_takes_the_best_prices_first_at_the_resting_price(pit):
    far, near = pit.order("BD", "sell 10 @1.12"), pit.order("BD", "sell 10 @1.10")
    buyer = pit.order("CUST", "buy 15 @1.20")
    assert buyer.fills == {"1.10": 10, "1.12": 5}
    assert (filled(near, far), states(buyer, near, far)) == ([10, 5], ["filled", "filled", "open"])
    assert pit.pbbo() == "- 1.12x5"
