"""A PIXL auction: the agency order always fills, and its initiator shares it with those who respond."""

from decimal import Decimal


def test_an_initiator_that_auto_matches_keeps_up_with_a_better_response(venue):
    call = venue.series("XYZ", "C", 100)
    venue.api.set_away_quote("C", call, "0.95", 10, "1.05", 10)
    broker, maker = venue.client("CLIENT1"), venue.client("MM1", capacity="market-maker")

    agency, initiating = broker.pixl("buy", 100, call, "1.00", auto_match="0.98")
    response = maker.respond(maker.expect("R", "58=PIXL"), "sell", 20, "0.98")
    venue.advance(100)

    assert initiating.fills == [(20, Decimal("0.98"), "X"), (60, Decimal("1.00"), "X")]
    assert (agency.status, response.status, initiating.status) == ("filled", "filled", "cancelled")


def test_the_initiator_may_improve_its_price(venue):
    broker = venue.client()
    agency, initiating = broker.pixl("buy", 10, venue.series(), "1.00")
    broker.replace(initiating, price="0.99")
    venue.advance(100)
    assert agency.fills == [(10, Decimal("0.99"), "X")]
