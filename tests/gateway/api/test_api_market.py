"""The routes that show and move the market."""

import pytest

from support.web import CALL, HIGHER, PUT, SPREAD, call

EMPTY = {"bid": None, "bid_size": 0, "ask": None, "ask_size": 0}


def top(bid, bid_size, ask, ask_size):
    return {"bid": bid, "bid_size": bid_size, "ask": ask, "ask_size": ask_size}


def test_an_unused_series_is_open_and_empty(venue):
    series = call(venue, "GET", f"/api/series/{CALL}").body
    assert series["state"] == "open"
    assert [series[name] for name in ("pbbo", "internal_pbbo", "abbo", "nbbo")] == [EMPTY] * 4


def test_the_four_best_prices_differ_for_a_repriced_order(venue):
    assert call(venue, "PUT", f"/api/series/{CALL}/away/C", top("1.00", 7, "1.10", 5)).status == 200
    venue.api.enter_order("F", "buy", 10, CALL, "1.15")
    series = venue.api.get_series(CALL)
    assert series["pbbo"] == top("1.09", 10, None, 0)
    assert series["internal_pbbo"] == top("1.10", 10, None, 0)
    assert series["abbo"] == top("1.00", 7, "1.10", 5)
    assert series["nbbo"] == top("1.09", 10, "1.10", 5)
    assert call(venue, "PUT", f"/api/series/{CALL}/away/C", EMPTY).body["abbo"] == EMPTY


def test_depth_marks_what_is_hidden(venue):
    api = venue.api
    api.set_away_quote("C", CALL, ask="1.10", ask_size=5)
    api.set_quote("MM1", CALL, "1.00", 20)
    api.enter_order("F", "buy", 10, CALL, "1.15")
    api.enter_order("F", "buy", 30, CALL, "1.00", all_or_none=True)
    api.enter_order("F", "sell", 4, CALL, stop_price="0.50")
    depth = api.get_depth(CALL)
    assert [
        (level["price"], level["displayed"], level["hidden"], [(o["kind"], o["hidden"]) for o in level["orders"]])
        for level in depth["bids"] + depth["asks"]
    ] == [
        ("1.10", 0, 10, [("repriced", True)]),
        ("1.09", 10, 0, []),
        ("1.00", 20, 30, [("quote", False), ("all-or-none", True)]),
        ("0.50", 0, 4, [("stop", True)]),
        ("1.10", 0, 0, []),
    ]
    assert depth["asks"][1]["away"] == {"C": 5}
    assert len(api.get_depth(CALL, levels=1)["bids"]) == 1


def test_a_halted_series_or_class_trades_again_once_opened(venue):
    api = venue.api
    assert api.halt_series(CALL)["state"] == "halted"
    assert api.get_series(PUT)["state"] == "open"
    assert api.open_series(CALL)["state"] == "open"
    assert api.halt_class("XYZ")["state"] == api.get_series(PUT)["state"] == "halted"
    orders = [api.enter_order(firm, side, 5, PUT, "1.00") for firm, side in (("A", "buy"), ("B", "sell"))]
    assert api.list_trades() == []
    assert api.open_class("XYZ")["state"] == "open"
    assert [api.get_order(order["id"])["status"] for order in orders] == ["filled"] * 2


def test_the_underlying_is_kept(venue):
    quote = {"bid": "99.98", "ask": "100.02", "short_sale_restricted": True, "limit_state": True}
    assert call(venue, "PUT", "/api/classes/XYZ/underlying", quote).status == 200
    assert venue.api.get_class("XYZ")["underlying"] == quote


def test_a_route_is_followed_from_its_timer_to_the_error_account(venue):
    api = venue.api
    api.set_away_behaviour("C", delay_ms=100, fill_percent=50)
    assert [(market["id"], market["delay_ms"]) for market in api.list_away_markets()] == [("C", 100), ("I", 0)]
    api.set_away_quote("C", CALL, ask="1.10", ask_size=10)
    order = api.enter_order("F", "buy", 10, CALL, "1.10", routing="FIND")
    venue.advance(199)
    assert [each["route_timer_ends"] for each in api.list_route_timers()] == ["2030-06-03T14:00:00.200000Z"]
    venue.advance(1)
    assert api.list_route_timers() == api.list_routes(market="I") == []
    [route] = api.list_routes(order_id=order["id"])
    assert (route["outcome"], route["iso"], route["time_in_force"], route["quantity"]) == ("pending", True, "ioc", 10)
    api.cancel_order(order["id"])
    venue.advance(100)
    assert [(each["outcome"], each["filled"]) for each in api.list_error_account()] == [("partial", 5)]


def test_a_trade_is_listed_corrected_and_busted(venue):
    api = venue.api
    seller, buyer = (api.enter_order(firm, side, 10, CALL, "1.00") for firm, side in (("A", "sell"), ("B", "buy")))
    [trade] = api.list_trades(symbol=CALL)
    assert (trade["buy_order_id"], trade["sell_order_id"], trade["price"]) == (buyer["id"], seller["id"], "1.00")
    assert api.list_trades(symbol=PUT) == []
    corrected = api.correct_trade(trade["id"], 6, "0.95")
    assert (corrected["quantity"], api.get_order(buyer["id"])["average_price"]) == (6, "0.95")
    assert api.bust_trade(trade["id"])["quantity"] == api.get_order(seller["id"])["filled"] == 0
    assert call(venue, "POST", f"/api/trades/{trade['id']}/bust").status == 409


def test_a_strategy_is_found_however_its_legs_are_written(venue):
    api = venue.api
    api.set_quote("MM1", CALL, "2.00", 10, "2.20", 10)
    api.set_quote("MM1", HIGHER, "1.00", 10, "1.20", 10)
    api.enter_order("F", "buy", 5, SPREAD, "0.90", do_not_auction=False)
    venue.advance(2000)
    [strategy] = api.list_strategies(root="XYZ")
    assert api.get_strategy(f"B2-{HIGHER}_S2-{CALL}") == strategy
    assert (strategy["cpbbo_bid"], strategy["cpbbo_ask"], strategy["cbook"]["bid"]) == ("0.80", "1.20", "0.90")
    assert [(level["price"], level["displayed"]) for level in api.get_strategy_depth(SPREAD)["bids"]] == [("0.90", 5)]


def test_sessions_are_shown_and_can_be_broken(venue):
    api, client = venue.api, venue.client("CLIENT1")
    order = client.order("buy", 1, CALL, "1.00")
    session = api.get_session("CLIENT1")
    assert (session["logged_on"], session["open_orders"], session["configured"]) == (True, 1, True)
    assert api.cancel_session_orders("CLIENT1")["open_orders"] == 0
    assert order.status == "cancelled"
    assert api.set_faults("CLIENT1", reject_orders=1)["faults"]["reject_orders"] == 1
    rejected = client.order("buy", 1, CALL, "1.00")
    assert api.list_rejections(cl_ord_id=rejected.cl_ord_id)[0]["text"].startswith("INJECTED_FAULT")
    assert "INJECTED_FAULT" in api.list_messages(session="CLIENT1", contains="|150=8|", limit=1)[0]["text"]
    assert api.disconnect_session("CLIENT1")["logged_on"] is False
    assert call(venue, "POST", "/api/sessions/CLIENT1/logout").status == 409
    assert api.set_sequence_numbers("CLIENT1", next_out=50)["next_out"] == 50
    other = venue.client("CLIENT2")
    api.log_out_session("CLIENT2")
    assert other.expect("5")[58].startswith("OPERATOR_LOGOUT")


def test_health_metrics_and_the_dictionary(venue):
    assert call(venue, "GET", "/healthz")[:2] == (200, {"status": "ok"})
    assert "fixpit_contracts_traded_total" in call(venue, "GET", "/metrics").body
    assert venue.api.get_dictionary()["fields"]["54"]["name"] == "Side"


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("limit", [1, 3, 7, 8])
def test_pages_cover_a_list_once_though_it_grows(venue, limit, newest_first):
    ids = [venue.api.enter_order("F", "buy", 1, CALL, "1.00")["id"] for _ in range(7)]
    pages, after = [], None
    while not pages or after is not None:
        page = venue.api.request("GET", "/api/orders", limit=limit, after=after, newest_first=newest_first, firm="F")
        venue.api.enter_order("OTHER", "buy", 1, CALL, "1.00")
        pages.append([order["id"] for order in page["items"]])
        after = page["next"]
    ids.sort(reverse=newest_first)
    assert pages == [ids[start : start + limit] for start in range(0, 7, limit)]
