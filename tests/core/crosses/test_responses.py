"""A solicitation's responses, where they meet each other and resting orders (Rule 1081(ii)(A), (E) and (G))."""

from support.pit import filled
from support.refusals import refusal


def respond(pit, who, text):
    return pit.order(who, text, auction_id=pit.auction_id())


def test_a_moved_price_is_allocated_customers_first(pit):
    pit.order("BD", "buy 5 @2.03")
    agency, _ = pit.cross("solicitation", "2.06", "CUST buy 800", "FIRM sell 800")
    customer, maker = pit.order("CUST2", "sell 50 @2.04"), respond(pit, "MM1", "sell 800 @2.03")
    pit.advance(500)
    assert (agency.fills, filled(customer, maker)) == ({"2.04": 800}, [50, 750])


def test_a_firm_has_one_response_at_a_price_and_side(pit):
    pit.cross("solicitation", "2.00", "CUST buy 700", "BD sell 700")
    first = respond(pit, "MM1", "sell 700 @1.97")
    assert refusal(respond, pit, "MM1", "sell 1 @1.97") == "DUPLICATE_RESPONSE"
    other, _ = respond(pit, "MM1", "sell 700 @1.98"), respond(pit, "MM1", "buy 700 @1.97")
    assert refusal(lambda: pit.replace(other, "sell 700 @1.97", auction_id=pit.auction_id())) == "DUPLICATE_RESPONSE"
    pit.replace(first, "sell 600 @1.97", auction_id=pit.auction_id())
    pit.cancel(first)
    again, rival = respond(pit, "MM1", "sell 700 @1.97"), respond(pit, "MM2", "sell 700 @1.97")
    pit.advance(500)
    assert filled(again, rival) == [350, 350]
