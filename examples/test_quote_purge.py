"""A market maker is swept, has its quotes in the class purged, and comes back."""


def test_a_purged_market_maker_quotes_again_only_once_it_re_enters(venue):
    call, put = venue.series("XYZ", "C", 100), venue.series("XYZ", "P", 100)
    venue.api.set_risk("MM1", quote_risk={"window_ms": 15_000, "volume": 100})
    maker = venue.client("MM1")
    quote = maker.quote(call, "1.00", 150, "1.10", 150)
    maker.quote(put, "2.00", 150, "2.10", 150)

    venue.client().buy(120, call, "1.10")
    assert quote.filled == 120  # the order that reaches the threshold finishes first
    assert maker.expect("b", "297=3|311=XYZ")[58].startswith("QUOTE_RISK")
    assert venue.api.get_series(put)["pbbo"]["bid"] is None

    assert maker.quote(call, "1.05", 50, "1.15", 50).text.startswith("QUOTE_RISK")
    maker.quote(call, "1.05", 50, "1.15", 50, reenter=True)
    assert venue.api.get_series(call)["pbbo"]["bid"] == "1.05"
