"""Trading with no FIX session."""

import pytest

from support.web import CALL, HIGHER, PUT, SPREAD, call


def test_a_fix_client_trades_with_an_order_and_a_quote_from_the_api(venue):
    api = venue.api
    resting = api.enter_order("ACME", "sell", 4, CALL, "1.00", cl_ord_id="MINE")
    assert [side["role"] for side in api.set_quote("MM1", CALL, "0.90", 10, "1.05", 10)] == ["quote"] * 2
    assert venue.client().order("buy", 10, CALL).status == "filled"
    assert [(trade["quantity"], trade["price"]) for trade in api.list_trades()] == [(4, "1.00"), (6, "1.05")]
    assert [order["id"] for order in api.list_orders(session="api:ACME", cl_ord_id="MINE")] == [resting["id"]]
    assert api.list_orders(status="open") == []
    assert len(api.list_orders(status="open", quotes=True)) == 2
    assert api.set_quote("MM1", CALL) == api.list_orders(status="open", quotes=True) == []


def test_only_its_own_firm_replaces_an_order_but_the_operator_cancels_any(venue):
    api = venue.api
    order = api.enter_order("A", "buy", 10, CALL, "1.00")
    wanted = {"side": "buy", "quantity": 6, "series": CALL, "price": "1.01"}
    assert call(venue, "PUT", f"/api/orders/{order['id']}", wanted | {"firm": "B"}).body["code"] == "NOT_YOURS"
    replaced = call(venue, "PUT", f"/api/orders/{order['id']}", wanted | {"firm": "A"}).body
    assert (replaced["id"], replaced["leaves"], replaced["price"]) == (order["id"], 6, "1.01")
    assert api.cancel_order(order["id"])["status"] == "cancelled"
    assert call(venue, "DELETE", f"/api/orders/{order['id']}").status == 409


def test_a_solicitation_is_improved_by_a_response(venue):
    api = venue.api
    api.set_quote("MM1", CALL, "1.00", 10, "1.20", 10)
    agency, solicited = api.enter_cross("A", "solicitation", CALL, "1.10", [("buy", 500), ("sell", 500, "firm")])
    [auction] = api.list_auctions(running=True)
    assert agency["auction_id"] == auction["id"] == api.get_series(CALL)["auction_id"]
    own = {"firm": "A", "side": "sell", "quantity": 1, "series": CALL, "price": "1.08", "auction_id": auction["id"]}
    assert call(venue, "POST", "/api/orders", own).body["code"] == "OWN_AUCTION"
    response = api.enter_order("B", "sell", 500, CALL, "1.08", capacity="firm", auction_id=auction["id"])
    assert [each["id"] for each in api.get_auction(auction["id"])["responses"]] == [response["id"]]
    venue.advance(500)
    assert api.get_order(agency["id"])["average_price"] == "1.08"
    assert api.get_order(solicited["id"])["status"] == "cancelled"
    assert [each["outcome"] for each in api.list_auctions(running=False, symbol=CALL)] == ["improved"]
    assert api.list_auctions(running=True) == api.list_auctions(symbol=PUT) == []
    assert api.list_conduct() == [{"firm": "A", "own_responses": 1, "early_endings": 0}]


def test_a_pixl_is_improved_matched_and_explained(venue):
    api, sides = venue.api, [("buy", 100), ("sell", 100, "firm")]
    agency, initiating = api.enter_cross("A", "pixl", CALL, "1.10", sides, auto_match_limit="1.07", share=25)
    better = {"firm": "A", "side": "sell", "quantity": 100, "series": CALL, "price": "1.09", "capacity": "firm"}
    assert call(venue, "PUT", f"/api/orders/{initiating['id']}", better).body["price"] == "1.09"
    for firm, size, price in (("B", 10, "1.07"), ("C", 100, "1.09")):
        api.enter_order(firm, "sell", size, CALL, price, capacity="firm", auction_id=agency["auction_id"])
    venue.advance(100)
    story = api.get_order(initiating["id"])
    assert (story["filled"], story["status"]) == (10 + 20, "cancelled")
    assert "25% of the 80" in str(story)
    assert [(each["kind"], each["outcome"]) for each in api.list_auctions()] == [("PIXL", "improved")]
    assert 'fixpit_auctions_total{kind="PIXL",outcome="improved"} 1' in call(venue, "GET", "/metrics").body


@pytest.mark.parametrize(
    ("kind", "claim", "field"),
    [
        ("pixl", {"share": 51}, "share"),
        ("pixl", {"auto_match_limit": "1.11"}, "auto_match_limit"),
        ("solicitation", {"auto_match": True}, "kind"),
    ],
)
def test_a_bad_claim_of_an_initiator_is_refused_by_name(venue, kind, claim, field):
    sides = [{"side": "buy", "quantity": 500}, {"side": "sell", "quantity": 500, "capacity": "firm"}]
    body = {"firm": "A", "kind": kind, "series": CALL, "price": "1.10", "sides": sides}
    assert call(venue, "POST", "/api/crosses", body | claim).body["error"].count(f"{field}: ") == 1


def test_a_qcc_trades_at_once(venue):
    venue.api.set_quote("MM1", CALL, "1.00", 10, "1.20", 10)
    sides = [("buy", 1000, "firm"), ("sell", 600, "firm"), ("sell", 400, "firm")]
    assert [order["filled"] for order in venue.api.enter_cross("A", "qcc", CALL, "1.10", sides)] == [1000, 600, 400]


def test_a_spread_is_shown_in_the_terms_that_it_was_written_in(venue):
    api = venue.api
    api.set_quote("MM1", CALL, "2.00", 10, "2.20", 10)
    api.set_quote("MM1", HIGHER, "1.00", 10, "1.20", 10)
    buyer = api.enter_order("A", "buy", 4, SPREAD, "1.00")
    venue.advance(2000)
    seller = api.enter_order("B", "buy", 2, [(HIGHER, "buy", 2), (CALL, "sell", 2)], "-2.00")
    venue.advance(2000)
    views = [api.get_order(order["id"]) for order in (buyer, seller)]
    assert [(view["side"], view["filled"], view["average_price"]) for view in views] == [
        ("buy", 4, "1.00"),
        ("buy", 2, "-2.00"),
    ]
