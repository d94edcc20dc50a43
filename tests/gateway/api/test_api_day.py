"""The clock, the end of the day, and starting again."""

from datetime import date

import pytest

from support.web import CALL, HIGHER, call, packaged

WALL = packaged("test.toml").replace('clock = "manual"', 'opening = "manual"\ndefault_routing = "SRCH"')


def test_an_advance_fires_each_timer_at_its_own_time(venue):
    api = venue.api
    for series in (CALL, HIGHER):
        api.set_away_quote("C", series, ask="1.10", ask_size=1)
        api.enter_order("F", "buy", 1, series, "1.10", routing="FIND")
        venue.advance(50)
    assert call(venue, "POST", "/api/clock/advance", {"ms": 900}).body["now"] == "2030-06-03T14:00:01Z"
    assert [(route["symbol"], route["time"][17:22]) for route in api.list_routes()] == [
        (CALL, "00.20"),
        (HIGHER, "00.25"),
    ]


def test_the_days_end_expires_day_orders_and_quotes_but_keeps_the_rest(venue):
    api, client = venue.api, venue.client()
    api.set_away_quote("C", CALL, "0.50", 5, "2.00", 5)
    api.set_quote("MM1", CALL, "0.60", 5, "1.90", 5)
    day = client.order("buy", 1, CALL, "1.00", cl_ord_id="A")
    until_today = client.order("buy", 2, CALL, "0.95", expire_date=date(2030, 6, 3))
    kept = client.order("buy", 3, CALL, "0.90", time_in_force="gtc")
    answer = call(venue, "POST", "/api/day/end").body
    client.sync()
    assert (answer["trading_day"], answer["phase"]) == ("2030-06-04", "open")
    assert [order.status for order in (day, until_today, kept)] == ["expired", "expired", "new"]
    series = api.get_series(CALL)
    assert series["pbbo"] == {"bid": "0.90", "bid_size": 3, "ask": None, "ask_size": 0}
    assert series["abbo"] == {"bid": "0.50", "bid_size": 5, "ask": "2.00", "ask_size": 5}


def test_a_reset_is_silent_and_leaves_the_sessions_as_they_were(venue):
    api, client = venue.api, venue.client()
    first = api.get_venue(), api.list_classes(), api.list_series("XYZ"), api.list_away_markets()
    client.order("buy", 5, CALL, "1.00", cl_ord_id="A", time_in_force="gtc")
    api.enter_order("F", "sell", 1, CALL, "1.00")
    api.set_away_quote("C", CALL, ask="1.10", ask_size=5)
    api.set_away_behaviour("I", response="none")
    api.set_underlying("XYZ", "99.00", "101.00", True)
    api.add_class("NEW", expiries=["+1m"], strikes=[5])
    api.end_day()
    api.enter_order("F", "buy", 1, CALL, "1.10", routing="FIND")
    api.halt_class("NKL")
    venue.advance(100)
    before, heard = api.get_session("CLIENT1"), len(client.received)

    assert call(venue, "POST", "/api/reset").status == 200
    assert api.get_session("CLIENT1") == before | {"open_orders": 0}
    assert (api.get_venue(), api.list_classes(), api.list_series("XYZ"), api.list_away_markets()) == first
    venue.advance(1000)
    assert api.list_orders() == api.list_trades() == api.list_routes() == []
    assert client.received[heard:] == []
    client.send("D", f"11=A|55={CALL}|54=1|38=1|40=2|44=1.00")
    assert client.expect("8", "11=A|38=1")[150] == "0"


def test_the_state_hash_follows_the_state(venue):
    before = venue.api.get_state_hash()
    venue.api.get_depth(CALL)
    assert venue.api.get_state_hash() == before
    venue.api.enter_order("F", "buy", 1, CALL, "1.00")
    assert venue.api.get_state_hash() != before


@pytest.mark.fixpit(WALL.replace("2030-12-20", '"+3m"'))
class TestOnTheWallClockWithAManualOpening:
    def test_the_clock_cannot_be_moved(self, venue):
        status, body, _ = call(venue, "POST", "/api/clock/advance", {"ms": 1})
        assert (status, body["code"]) == (409, "WALL_CLOCK")

    def test_the_next_day_waits_to_be_opened(self, venue):
        assert venue.api.open_class("XYZ")["state"] == "open"
        venue.api.end_day()
        assert venue.api.get_series(venue.series())["state"] == "pre-open"

    def test_a_counterparty_takes_the_default_routing_where_it_may(self, venue):
        series = venue.series()
        assert venue.api.enter_order("F", "buy", 1, series, "1.00")["routing"] == "SRCH"
        assert venue.api.enter_order("F", "buy", 1, series, "1.00", capacity="firm")["routing"] == "DNR"
