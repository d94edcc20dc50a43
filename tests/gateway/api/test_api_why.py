"""An order's explanation, as the API gives it."""

import re

import pytest

from fixpit_client import ApiError
from support.web import CALL, HIGHER, SPREAD, call


def told(venue, order):
    return "\n".join(f"{entry['text']} [{entry['rule']}]" for entry in venue.api.get_order(order["id"])["history"])


def test_booking_and_repricing(venue):
    venue.api.set_away_quote("C", CALL, ask="1.10", ask_size=5)
    plain, locking = (venue.api.enter_order("F", "buy", 10, CALL, price) for price in ("1.00", "1.15"))
    assert "booked and displayed at its limit, 10 at 1.00" in told(venue, plain)
    assert "10 at 1.10, and displayed one increment away at 1.09 [Rule 1093(a)(iii)(A)]" in told(venue, locking)
    assert (locking["booked_price"], locking["displayed_price"]) == ("1.10", "1.09")


def test_routing(venue):
    venue.api.set_away_quote("C", CALL, ask="1.10", ask_size=4)
    order = venue.api.enter_order("F", "buy", 10, CALL, "1.15", routing="FIND")
    venue.advance(200)
    story = told(venue, order)
    places = [story.index(words) for words in ("200 ms Route Timer", "routed 4 to C", "C filled 4", "6 at 1.15")]
    assert places == sorted(places)


@pytest.mark.parametrize(
    ("price", "terms", "why"),
    [
        ("1.10", {}, "is a DNR order [Rule 1093(a)(iii)(A)]"),
        (None, {}, "is a DNR order"),
        ("1.00", {"routing": "FIND"}, "not marketable against the ABBO on receipt [Rule 1093(a)(iii)(B)(3)]"),
        ("1.10", {"routing": "FIND", "time_in_force": "ioc"}, "an IOC order does not route"),
        ("1.10", {"routing": "FIND", "all_or_none": True}, "did not route: an all-or-none order"),
        ("1.10", {"routing": "SRCH"}, "no longer marketable against the ABBO when its Route Timer ended"),
    ],
)
def test_not_routing(venue, price, terms, why):
    venue.api.set_away_quote("C", CALL, ask="1.10", ask_size=4)
    order = venue.api.enter_order("F", "buy", 10, CALL, price, **terms)
    venue.api.set_away_quote("C", CALL)
    venue.advance(200)
    assert why in told(venue, order)
    assert venue.api.list_routes() == []


# Offers at one price (a size is a quote), the order that takes them, and steps that its explanation must have.
ALLOCATIONS = [
    (
        {"SPEC": 15, "MM1": 20, "MM2": 10, "C": (7, "customer")},
        (40, None),
        [
            ("customer", "(A)", "C", 7, "in time order"),
            ("specialist", "(B)", "SPEC", 13, "40% of 33"),
            ("rot", "(E)", "MM1", 13, "20/30 of 20"),
            ("odd-lot", "(F)", "SPEC", 1, "odd lot"),
        ],
    ),
    ({"SPEC": 90, "MM1": 10}, (10, None), [("specialist-declined", "(B)", "SPEC", 0, "60% of 10")]),
    ({"SPEC": 10, "MM1": 90}, (5, None), [("small-order", "(D)", "SPEC", 5, "5 or fewer")]),
    ({"MM1": 20, "MM2": 80}, (20, "MM1"), [("drot", "(C)", "MM1", 8, "40% of 20")]),
    ({"MM1": 80, "MM2": 20}, (20, "MM1"), [("drot-pro-rata", "(C)", "MM1", 16, "80/100 of 20")]),
    (
        {"A": (10, "firm"), "B": (10, "firm")},
        (5, None),
        [("other", "(G)", "B", 2, "10/20 of 5"), ("residue", "(G)", "A", 1, "time order")],
    ),
    ({"C": (50, "customer", True), "MM1": 10}, (10, None), [("passed-over", "(A)", "C", 0, "its 50 do not fit")]),
]


@pytest.mark.parametrize(("offers", "taker", "wanted"), ALLOCATIONS, ids=[row[2][0][0] for row in ALLOCATIONS])
def test_each_kind_of_allocation_step(venue, offers, taker, wanted):
    for firm, offer in offers.items():
        if isinstance(offer, int):
            venue.api.set_quote(firm, CALL, ask="1.10", ask_size=offer)
        else:
            venue.api.enter_order(firm, "sell", offer[0], CALL, "1.10", capacity=offer[1], all_or_none=len(offer) > 2)
    order = venue.api.enter_order("T", "buy", taker[0], CALL, "1.10", directed_to=taker[1])
    steps = order["history"][-1]["allocation"]
    assert sum(step["contracts"] for step in steps) == order["filled"] == taker[0]
    for kind, paragraph, firm, contracts, arithmetic in wanted:
        [step] = [step for step in steps if (step["kind"], step["firm"]) == (kind, firm)]
        assert (step["rule"], step["contracts"]) == (f"Rule 1089(a)(1){paragraph}", contracts)
        assert arithmetic in step["text"]


def test_a_professionals_all_or_none_order_in_a_solicitation(venue):
    api = venue.api
    api.set_quote("MM1", CALL, "1.00", 10, "1.20", 10)
    api.enter_order("P", "sell", 400, CALL, "1.08", capacity="professional", all_or_none=True)
    agency, _ = api.enter_cross("A", "solicitation", CALL, "1.10", [("buy", 500), ("sell", 500, "firm")])
    api.enter_order("B", "sell", 100, CALL, "1.08", capacity="firm", auction_id=agency["auction_id"])
    venue.advance(500)
    trade = next(entry for entry in api.get_order(agency["id"])["history"] if entry["kind"] == "traded")
    assert [(step["kind"], step["contracts"]) for step in trade["allocation"]] == [("all-or-none", 400), ("other", 100)]


def test_an_auction(venue):
    api = venue.api
    api.set_quote("MM1", CALL, "1.00", 10, "1.20", 10)
    agency, _ = api.enter_cross("A", "solicitation", CALL, "1.10", [("buy", 500), ("sell", 500, "firm")])
    response = api.enter_order("B", "sell", 100, CALL, "1.08", auction_id=agency["auction_id"])
    venue.advance(500)
    assert "stopped at 1.10 [Rule 1081(ii)(A)]" in told(venue, agency)
    assert "too little interest bettered the stop price [Rule 1081(ii)(E)(2)]" in told(venue, agency)
    assert "held unseen" in told(venue, response)
    assert "AUCTION_ENDED" in told(venue, response)


def test_a_spread(venue):
    venue.api.set_quote("MM1", CALL, "2.00", 10, "2.20", 10)
    venue.api.set_quote("MM1", HIGHER, "1.00", 10, "1.20", 10)
    first = venue.api.enter_order("A", "buy", 5, SPREAD, "0.90")
    venue.advance(2000)
    second = venue.api.enter_order("B", "buy", 5, SPREAD, "1.20")
    venue.advance(2000)
    assert "COOP [Rule 1080.07(d)(ii)]" in told(venue, first)
    for words in ("COLA-eligible", "legged into the single-series books", "traded 5 at 1.20"):
        assert words in told(venue, second)


def test_a_rejected_order_is_explained_by_its_refusal(venue):
    order = venue.client().order("buy", 1, "NKL301220C00100000", "1.02")
    status, body, _ = call(venue, "GET", f"/api/orders/{order.id}")
    assert status == 404
    assert "was rejected: BAD_INCREMENT" in body["error"]


def test_a_cl_ord_id_is_explained_for_every_session_that_used_it(venue):
    one, two = venue.client("CLIENT1"), venue.client("CLIENT2")
    first = one.buy(1, CALL, "1.00", cl_ord_id="a/b &c")
    second = two.buy(1, "NKL301220C00100000", "1.02", cl_ord_id="a/b &c")
    numbered = two.buy(2, CALL, "1.00", cl_ord_id=str(first.id))
    one.replace(first, quantity=3)

    def meant(name, **filters):
        found = venue.api.list_explanations(name, **filters)
        return [str((each["order"] or each["rejection"])["id"]) for each in found]

    assert meant("a/b &c") == [first.id, second.id]
    assert meant("a/b &c", newest_first=True, limit=1) == meant("a/b &c", session="CLIENT2") == [second.id]
    assert meant(first.id) == [first.id, numbered.id]
    assert meant("nothing") == meant("9" * 5000) == []
    assert re.search(r"(?s)CLIENT1.*accepted.*\(CLIENT2, a/b &c\) was rejected: BAD_INCREMENT", venue.explain("a/b &c"))
    assert "CLIENT2" not in venue.explain("a/b &c", session="CLIENT1")
    with pytest.raises(ApiError, match="no order is known as 'nothing'"):
        venue.explain("nothing")
