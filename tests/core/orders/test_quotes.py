"""Market makers' quotes."""

from support.pit import filled
from support.refusals import refusal


def test_a_new_quote_replaces_both_sides_of_the_old(pit):
    pit.quote("MM1", "1.00x10 1.10x10")
    pit.quote("MM1", "1.10x5 1.20x5")
    assert (pit.pbbo(), pit.trades()) == ("1.10x5 1.20x5", [])
    pit.quote("MM1", "- 1.12x5")
    assert pit.pbbo() == "- 1.12x5"


def test_a_refused_quote_leaves_the_old_one(pit):
    pit.quote("MM1", "1.00x10 1.10x10", "NICKEL")
    assert refusal(pit.quote, "MM1", "1.10x10 1.10x10", "NICKEL") == "CROSSED_QUOTE"
    assert refusal(pit.quote, "MM1", "1.00x10 1.12x10", "NICKEL") == "BAD_INCREMENT"
    assert refusal(pit.quote, "FIRM", "1.00x10 1.10x10", "NICKEL") == "NOT_ASSIGNED"
    assert pit.pbbo("NICKEL") == "1.00x10 1.10x10"


def test_a_quote_is_reported_only_when_it_trades(pit):
    quote = pit.quote("MM1", "1.00x10 1.10x10")
    pit.order("BD", "buy 4 @1.10")
    pit.quote("MM1", "- -")
    assert ([report.kind for report in quote.reports], pit.pbbo()) == (["fill"], "- -")


def test_a_marketable_side_trades_like_an_order(pit):
    resting = [pit.quote("SPEC", "- 1.10x20"), pit.quote("MM2", "- 1.10x80")]
    quote = pit.quote("MM1", "1.12x10 1.30x10")
    assert (quote.fills, filled(*resting)) == ({"1.10": 10}, [6, 4])


def test_a_side_that_would_lock_the_abbo_is_repriced_without_a_notice(pit):
    pit.away("- 1.10x10")
    quote = pit.quote("MM1", "1.12x10 1.30x10")
    assert (pit.pbbo(), pit.internal_pbbo()) == ("1.09x10 1.30x10", "1.10x10 1.30x10")
    pit.order("BD", "sell 4 @1.00")
    pit.away("- 1.20x10")
    assert (quote.fills, pit.pbbo(), pit.notices("EXPOSURE")) == ({"1.10": 4}, "1.12x6 1.30x10", [])


def test_cancelling_quotes_leaves_the_firms_orders_and_other_firms(pit):
    for series in ("A", "B"):
        pit.quote("MM1", "1.02x10 1.10x10", series)
    pit.quote("MM2", "- 1.11x5")
    pit.order("MM1", "buy 3 @1.00")
    pit.run(pit.exchange.cancel_quotes, "MM1", [pit.book("A"), pit.book("B")])
    assert (pit.pbbo("A"), pit.pbbo("B")) == ("1.00x3 1.11x5", "- -")
