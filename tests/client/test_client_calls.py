"""The blocking and asyncio clients, against a real venue."""

import inspect
import socket
from datetime import date
from decimal import Decimal

import pytest

import fixpit_client
from fixpit_client import (
    Api,
    ApiError,
    Client,
    CrossSide,
    Leg,
    Message,
    SessionError,
    StartError,
    Venue,
    WaitError,
    osi,
)

CALL, HIGH = osi("XYZ", "2030-12-20", "C", 100), osi("XYZ", "2030-12-20", "C", 105)
VERSIONS = pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])


@VERSIONS
def test_an_order_follows_its_reports(venue, version):
    client = venue.client(version=version)
    order = client.buy(10, CALL, 1.1, expire_date=date(2030, 7, 1))
    venue.client("CLIENT2").sell(4, CALL)
    assert (order.status, order.filled, order.leaves, order.average_price) == ("partial", 4, 6, Decimal("1.10"))
    client.replace(order, price="1.05")
    assert order.reports[-1].has({150: 5, 38: 10, 44: "1.05", 432: 20300701})
    client.cancel(order)
    client.replace(order, 20)
    assert (order.status, order.refusals[0].type, order.text[:8]) == ("cancelled", "9", "TOO_LATE")


@VERSIONS
def test_busts_and_corrections_change_the_fills(venue, version):
    order = venue.client(version=version).buy(10, CALL, "1.10")
    for _ in range(2):
        venue.api.enter_order("OTHER", "sell", 5, CALL)
    first, second = sorted(trade["id"] for trade in venue.api.list_trades())
    venue.api.bust_trade(first)
    venue.api.correct_trade(second, 3, "1.09")
    assert order.fills == [(3, Decimal("1.09"), "X")]


def test_refusals_of_every_kind_reach_the_order(venue):
    client = venue.client()
    orders = [client.buy(1, "NOPE", 1), client.buy(1, CALL, 1, fields="77=?"), client.quote(CALL, 1, 1)]
    assert [order.status for order in orders] == ["rejected"] * 3
    assert [(order.reports + order.refusals)[0].type for order in orders] == ["8", "3", "b"]
    assert "NOT_ASSIGNED" in venue.explain(orders[2])
    agency, _ = client.solicit("buy", 500, CALL, 1)
    client.replace(agency, 600)
    assert agency.text.startswith("AUCTION_LOCKED")


def test_a_cl_ord_id_used_twice_leaves_the_first_order_alone(venue):
    client = venue.client()
    first, second = (client.buy(1, CALL, 1, cl_ord_id="SAME") for _ in range(2))
    client.send("D", {11: (third := client.buy(1, HIGH, 1)).cl_ord_id, 55: CALL, 54: 1, 38: 1, 40: 1})
    assert third.status == "new"
    venue.api.enter_order("OTHER", "sell", 1, CALL)
    assert (first.status, second.status) == ("filled", "rejected")


@pytest.mark.parametrize("options", [{}, {"cl_ord_id": "SAME"}])
def test_a_client_outlives_a_reset_of_the_market(venue, options):
    client = venue.client()
    before = client.buy(1, CALL, 1, **options)
    venue.api.reset()
    after = client.buy(2, CALL, 1, **options)
    assert (after.status, after.leaves, len(before.reports)) == ("new", 2, 1)


def test_a_second_client_for_a_comp_id_makes_up_new_ids(venue):
    with venue.client() as client:
        client.buy(1, CALL, 1)
    assert venue.client().buy(1, CALL, 1).status == "new"


@VERSIONS
def test_a_response_takes_its_strategy_from_the_notice(venue, version):
    maker = venue.client("MM1", version=version)
    sides = [CrossSide("buy", 500), CrossSide("sell", 500, "firm")]
    agency, _ = venue.client().cross("solicitation", [Leg(CALL, "buy"), Leg(HIGH, "sell")], "0.60", sides)
    maker.respond(maker.expect("R"), "sell", 500, "0.55", capacity="market-maker")
    venue.advance(500)
    assert (agency.fills, len(agency.leg_reports)) == ([(500, Decimal("0.55"), "X")], 2)


def test_the_api_takes_a_short_leg_as_fix_does(venue):
    venue.api.set_underlying("XYZ", "99.98", "100.02")
    legs = [Leg(CALL, "buy"), Leg("XYZ", "short", 100)]
    assert venue.api.enter_order("A", "buy", 1, legs, "-99.00")["legs"][1]["side"] == "sell"
    venue.advance(500)
    sides = [CrossSide("buy", 500), CrossSide("sell", 500, "firm")]
    assert len(venue.api.enter_cross("A", "solicitation", legs, "-98.90", sides)) == 2


def test_a_wait_fails_by_showing_what_arrived(venue):
    client = venue.client()
    order = client.buy(10, CALL, "1.10")
    with pytest.raises(WaitError, match=r"(?s)timed out while waiting for CLIENT1-1 to be filled.*35=8\|.*151=10\|"):
        client.wait(order, "filled", timeout=0)
    assert client.expect("8", "150=0") is order.reports[0]
    venue.api.log_out_session("CLIENT1")
    with pytest.raises(WaitError, match=r"disconnected \(OPERATOR_LOGOUT.*35=8 150=0"):
        client.expect("8", "150=0")
    with pytest.raises(SessionError, match="OPERATOR_LOGOUT"):
        client.buy(1, CALL, 1)


def test_bad_calls_say_what_is_wrong_and_leave_the_session_whole(venue):
    client = venue.client()
    with pytest.raises(TypeError, match="no option tif"):
        client.buy(1, CALL, 1, tif="ioc")
    with pytest.raises(ValueError, match="not one of day, gtc"):
        client.buy(1, CALL, 1, time_in_force="soon")
    with pytest.raises(ValueError, match=r"tag 1 holds .* Latin-1"):
        client.buy(1, CALL, 1, account="\u20ac")
    with pytest.raises(ValueError, match="quote is replaced"):
        client.replace(client.quote(CALL, 1, 1))
    with pytest.raises(SessionError, match="could not log on"):
        Client("CLIENT1", venue.host, venue.fix_port).logon()
    with pytest.raises(ApiError) as refused:
        venue.api.halt_class("NOPE")
    assert (refused.value.status, refused.value.code) == (404, "UNKNOWN_CLASS")
    assert client.buy(1, CALL, 1).status == "new"


def skip_numbers(api):
    api.set_sequence_numbers("CLIENT1", next_out=api.get_session("CLIENT1")["next_out"] + 5)


FAULTS = {
    "drop": lambda api: api.set_faults("CLIENT1", drop=2),
    "garble": lambda api: api.set_faults("CLIENT1", garble=2),
    "duplicate": lambda api: api.set_faults("CLIENT1", duplicate=2),
    "together": lambda api: api.set_faults("CLIENT1", drop=1, garble=1, duplicate=1),
    "delay": lambda api: api.set_faults("CLIENT1", delay_ms=10),
    "stop-heartbeats": lambda api: api.set_faults("CLIENT1", stop_heartbeats=True),
    "skipped-numbers": skip_numbers,
    "forgotten-numbers": lambda api: api.set_sequence_numbers("CLIENT1", next_in=1),
}
EVERY_FAULT = pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)


@VERSIONS
@EVERY_FAULT
def test_the_blocking_client_recovers(venue, fault, version):
    venue.api.enter_order("OTHER", "sell", 10, CALL, 1)
    client = venue.client(version=version)
    fault(venue.api)
    order = client.wait(client.buy(10, CALL, 1), "filled")
    assert [report[39] for report in order.reports] == ["0", "2"]


@EVERY_FAULT
@pytest.mark.asyncio
async def test_the_asyncio_client_recovers(venue, fault):
    venue.api.enter_order("OTHER", "sell", 10, CALL, 1)
    async with venue.async_client() as client:
        fault(venue.api)
        order = await client.wait(client.buy(10, CALL, 1), "filled")
    assert [report[39] for report in order.reports] == ["0", "2"]
    assert len(venue.api.list_orders(session="CLIENT1")) == 1


def test_a_wait_finds_a_loss_that_nothing_follows(venue):
    client = venue.client()
    client.auto_sync = False
    venue.api.set_faults("CLIENT1", drop=1)
    assert client.wait(client.buy(1, CALL, 1)).reports[0][43] == "Y"


@pytest.mark.parametrize("end", ["disconnect_session", "log_out_session"])
@pytest.mark.asyncio
async def test_both_clients_catch_up_after_being_thrown_off(venue, end):
    blocking, background = venue.client("CLIENT1"), await venue.async_client("CLIENT2").logon()
    orders = [blocking.buy(1, CALL, 1), await background.wait(background.buy(1, CALL, 1))]
    for comp_id in ("CLIENT1", "CLIENT2"):
        getattr(venue.api, end)(comp_id)
    with pytest.raises(WaitError, match="was disconnected"):
        await background.expect("never")
    venue.api.enter_order("OTHER", "sell", 2, CALL)
    blocking.logon()
    await background.logon()
    assert [order.status for order in orders] == ["filled", "filled"]
    await background.logout()


@pytest.mark.parametrize("numbers", [{"next_in": 99}, {"next_out": 1}])
def test_numbers_that_cannot_be_mended_are_named_and_a_reset_recovers(venue, numbers):
    client = venue.client()
    venue.api.set_sequence_numbers("CLIENT1", **numbers)
    with pytest.raises(SessionError, match="MsgSeqNum"):
        client.buy(1, CALL, 1)
    assert client.logon(reset=True).buy(1, CALL, 1).status == "new"


def test_an_injected_rejection_is_for_one_order(venue):
    client = venue.client()
    venue.api.set_faults("CLIENT1", reject_orders=1)
    assert [client.buy(1, CALL, 1).text[:14] for _ in range(2)] == ["INJECTED_FAULT", ""]


def test_the_api_has_a_method_for_every_operation(venue):
    paths = venue.api.get_openapi()["paths"]
    operations = {each["operationId"] for path in paths.values() for each in path.values()}
    assert len(operations) > 40
    assert operations - set(dir(Api)) == set()


def test_lists_are_read_across_pages(venue):
    venue.api.add_class("BIG", expiries=["2030-12-20"], strikes=list(range(1, 502)))
    assert (len(venue.api.list_series("BIG")), len(venue.api.list_series("BIG", limit=3))) == (1002, 3)


def test_attach_shares_a_running_venue_and_leaves_it_running(venue):
    with Venue.attach(venue.api.url) as other:
        other.client().buy(3, CALL, 1)
        with pytest.raises(RuntimeError, match="only a private venue"):
            other.restart()
    assert venue.api.get_series(CALL)["pbbo"]["bid_size"] == 3


def test_attach_names_an_address_where_nothing_answers():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(ConnectionError, match="no fixpit API answers at http://127"):
            Venue.attach(f"127.0.0.1:{unused.getsockname()[1]}")


def test_start_takes_a_configuration_and_comes_back_from_a_kill():
    config = '[venue]\ncomp_id = "MINE"\napi_token = "t"\n[[session]]\ncomp_id = "A"\npassword = "p"\n'
    with Venue.start(config, token="t") as venue:
        with pytest.raises(SessionError, match="PASSWORD"):
            venue.client("A", password="wrong")
        assert venue.client("A", password="p", version="FIX.4.2").received[0][49] == "MINE"
        venue._process.child.kill()
        venue._process.child.wait()
        venue.reset()
        assert venue.api.get_session("A")["next_in"] == 1
    with pytest.raises(ConnectionError):
        venue.api.get_venue()


def test_start_says_why_it_could_not(monkeypatch, tmp_path):
    with pytest.raises(StartError, match="clok"):
        Venue.start('[venue]\nclok = "manual"\n')
    monkeypatch.setenv("FIXPIT", str(tmp_path / "absent"))
    with pytest.raises(StartError, match="cannot run"):
        Venue.start()


def test_a_message_is_read_by_tag():
    message = Message.parse(b"8=FIX.4.4\x019=5\x0135=8\x01600=A\x01600=B\x0110=000\x01")
    assert (message.type, message[600], message.all(600), message.get(1)) == ("8", "A", ["A", "B"], "")
    with pytest.raises(KeyError, match="no tag 44 in"):
        message[44]


@pytest.mark.parametrize("name", fixpit_client.__all__)
def test_every_public_name_is_documented(name, pytestconfig):
    public, page = getattr(fixpit_client, name), (pytestconfig.rootpath / "docs/reference/client.md").read_text()
    ours = {
        key: member
        for key, member in inspect.getmembers(public, inspect.isfunction)
        if key[0] != "_" and member.__module__.startswith("fixpit_client")
    }
    assert [key for key, member in (ours | {name: public}).items() if not member.__doc__] == []
    assert [key for key in [name, *(ours if public is not Api else ())] if f"`{key}" not in page] == []
