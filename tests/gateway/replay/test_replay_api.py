"""A replay in a real process."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from fixpit_client import Api, ApiError, Venue
from support.replaying import CALL, HEADER, configuration, row


def started(folder, rows, **keys):
    (folder / "q.csv").write_text(HEADER + "".join(rows))
    (folder / "v.toml").write_text(configuration(**keys))
    return Venue.start(folder / "v.toml")


def test_the_position_is_shown_and_a_reset_rewinds(tmp_path):
    rows = [row("09:30:00", "5,1.00,10,1.10"), row("09:30:01", "5,1.20,10,1.10"), row("09:30:02", "5,1.00,10,1.15")]
    with started(tmp_path, rows) as venue:
        api, first = venue.api, venue.api.get_replay()
        venue.advance(1000)
        position = api.get_replay()
        assert (position["state"], position["rows_played"], position["rows"]) == ("playing", 2, 3)
        assert (position["played_time"], position["next_time"]) == ("2024-03-04T14:30:01Z", "2024-03-04T14:30:02Z")
        assert {name for name, count in position["treated"].items() if count} == {"crossed"}
        shown = {"fixpit_replay_rows_played 2.0", 'fixpit_replay_treated{treatment="crossed"} 1.0'}
        assert shown <= set(api.get_metrics().splitlines())
        venue.advance(1000)
        assert api.get_venue()["replay"]["state"] == "ended"
        venue.reset()
        assert (api.get_replay(), api.get_venue()["now"]) == (first, "2024-03-04T14:30:00Z")


def test_a_session_is_served_during_a_long_advance_and_a_reset_ends_it(tmp_path):
    rows = [row("09:30:00", "5,1.00,10,1.10")] + [row("09:30:01", "5,1.00,10,1.10")] * 100_000
    with started(tmp_path, rows) as venue, ThreadPoolExecutor() as pool:
        client, other = venue.client("CLIENT1"), Api(venue.api.url)
        advance = pool.submit(other.advance_clock, 2000)
        while venue.api.get_replay()["rows_played"] == 1:
            assert not advance.done()
        assert client.buy(1, CALL, "0.50").status == "new"
        assert venue.api.get_replay()["state"] == "playing"
        assert venue.api.reset()["replay"]["rows_played"] == 1
        assert advance.exception().code == "INTERRUPTED"
        other.close()


def test_on_the_wall_clock_a_resting_order_routes_when_its_quote_comes(tmp_path):
    rows = [row("09:30:00", "5,1.00,10,1.10"), row("09:40:00", "5,0.90,10,0.95")]
    with started(tmp_path, rows, clock="wall", replay="speed = 1200") as venue:
        client = venue.client("CLIENT1")
        order = client.buy(10, CALL, "0.96", routing="SRCH")
        client.expect("8", "39=2")
        assert (order.fills[0].market, str(order.fills[0].price)) == ("C", "0.95")


def test_a_venue_with_no_replay_says_so(venue):
    assert venue.api.get_venue()["replay"] is None
    with pytest.raises(ApiError, match="NO_REPLAY"):
        venue.api.get_replay()
