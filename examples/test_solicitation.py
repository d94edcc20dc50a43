"""A solicitation auction: the pair crosses unless others better its price for the whole size."""

from decimal import Decimal


def test_a_better_response_displaces_the_solicited_order(venue):
    call = venue.series("XYZ", "C", 100)
    venue.api.set_away_quote("C", call, "0.95", 10, "1.05", 10)
    broker, maker = venue.client("CLIENT1"), venue.client("MM1", capacity="market-maker")

    agency, solicited = broker.solicit("buy", 500, call, "1.00")
    notice = maker.expect("R", "58=SOLICITATION")
    response = maker.respond(notice, "sell", 500, "0.98")
    venue.advance(500)

    assert agency.average_price == Decimal("0.98")
    assert (agency.status, response.status, solicited.status) == ("filled", "filled", "cancelled")


def test_with_no_response_the_pair_crosses(venue):
    agency, solicited = venue.client().solicit("buy", 500, venue.series(), "1.00")
    venue.advance(500)
    assert agency.fills == solicited.fills == [(500, Decimal("1.00"), "X")]
