"""Adding classes and series to a running venue, and reading a large chain."""

from datetime import date, timedelta

import pytest

from fixpit_client import Venue
from support.web import CALL, call


def test_a_class_added_while_running_trades_over_fix(venue):
    keys = {"expiries": ["2030-12-20", "+1w"], "strikes": [5, 7.5, "10"], "market_makers": ["MM9"]}
    added = venue.api.add_class("NEW", **keys)
    assert (added["state"], added["expiries"]) == ("open", ["2030-06-07", "2030-12-20"])
    assert [each["symbol"] for each in venue.api.list_classes()][-1] == "NEW"
    venue.api.set_quote("MM9", "NEW301220P00007500", ask="1.00", ask_size=5)
    assert venue.client().order("buy", 5, "NEW301220P00007500").status == "filled"
    assert call(venue, "POST", "/api/classes", {"symbol": "NEW", **keys}).status == 409


def test_series_are_added_by_symbol_or_from_a_file(venue):
    assert venue.api.add_series(["XYZ   310117C00050000", "XYZ310117C00050000"]) == {"count": 1}
    table = "Root;Expiry;Type;Strike\r\nXYZ;17.01.2031;Put;52,5\r\n".encode("utf-16")
    assert venue.api.import_series(table) == {"count": 1}
    listed = [each["symbol"] for each in venue.api.list_series("XYZ", expiry="2031-01-17")]
    assert listed == ["XYZ310117C00050000", "XYZ310117P00052500"]
    assert venue.client().order("buy", 1, listed[1], "1.00").status == "new"


@pytest.mark.parametrize("bad", ["QQQ310117C00050000", "XYZ200117C00050000", "XYZ310117C00000000", "junk"])
def test_one_bad_symbol_lists_none(venue, bad):
    status, body, _ = call(venue, "POST", "/api/series", {"symbols": ["XYZ310117C00050000", bad]})
    assert 400 <= status < 500
    assert "symbols" in body["error"]
    assert venue.api.list_series("XYZ", expiry="2031-01-17") == []


@pytest.mark.parametrize("limit", [1, 3, 8, 9])
def test_a_chain_is_paged_across_its_grid_and_its_singles(venue, limit):
    singles = ["XYZ300719C00001000", "XYZ301220P00001000", "XYZ310117C00050000"]
    venue.api.add_series([*reversed(singles), CALL])
    symbols, after = [], None
    while not symbols or after is not None:
        page = venue.api.request("GET", "/api/classes/XYZ/series", limit=limit, after=after)
        symbols, after = symbols + [each["symbol"] for each in page["items"]], page["next"]
    assert symbols == [f"XYZ301220{right}{strike:05}000" for strike in (95, 100, 105, 110) for right in "CP"] + singles


@pytest.mark.parametrize("source", ["grid", "file"])
def test_a_hundred_thousand_series_are_usable_and_survive_a_restart(tmp_path, source):
    days, strikes = [date(2031, 1, 3) + timedelta(weeks=week) for week in range(50)], list(range(1, 1001))
    if source == "grid":
        listing = f'[[class]]\nsymbol = "BIG"\nexpiries = [{", ".join(map(str, days))}]\nstrikes = {strikes}\n'
    else:
        rows = (f"BIG,{day},{right},{strike}\n" for day in map(str, days) for right in "CP" for strike in strikes)
        (tmp_path / "big.csv").write_text("root,expiry,right,strike\n" + "".join(rows))
        listing = '[listings]\nfiles = ["big.csv"]\n'
    (tmp_path / "big.toml").write_text(f'[venue]\nclock = "manual"\naccept_unknown = true\n{listing}')
    last = "BIG311212P01000000"
    with Venue.start(tmp_path / "big.toml") as venue:
        page = venue.api.request("GET", "/api/classes/BIG/series", after=99_998)
        assert ([each["symbol"] for each in page["items"]], page["next"]) == ([last], None)
        assert len(venue.api.list_series("BIG", expiry=days[20])) == 2000
        assert len(venue.api.get_class("BIG")["expiries"]) == 50
        venue.api.enter_order("F", "buy", 1, last, "1.00")
        venue.restart()
        assert venue.api.get_series(last)["pbbo"]["bid"] == "1.00"
