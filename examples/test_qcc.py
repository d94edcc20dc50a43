"""A Qualified Contingent Cross trades at once, unless a public customer is in the way."""


def test_a_qcc_inside_the_market_trades(venue):
    call = venue.series("XYZ", "C", 100)
    venue.api.set_quote("MM1", call, "1.00", 10, "1.20", 10)

    originating, contra = venue.client().qcc("buy", 1000, call, "1.10")
    assert (originating.status, contra.status) == ("filled", "filled")


def test_a_customer_at_the_price_cancels_it(venue):
    call = venue.series("XYZ", "C", 100)
    venue.api.enter_order("RETAIL", "sell", 1, call, "1.10")

    originating, _ = venue.client().qcc("buy", 1000, call, "1.10")
    assert originating.status == "cancelled"
    assert originating.text.startswith("QCC_CUSTOMER_PRIORITY")
