"""`venue.session`, on a client that does nothing it is not told to."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from fixpit_client import ApiError, WaitError
from support.talk import Wire, order
from support.web import CALL, HIGHER, SPREAD, call


@pytest.fixture
def dial(venue):
    wires = []

    def dial(comp_id="OMS"):
        wires.append(Wire(venue.fix_port, comp_id))
        return wires[-1].log_on()

    yield dial
    for wire in wires:
        wire.send("5")
        wire.read_to("35=5")
        wire.socket.close()


def codes(session):
    return [finding["code"] for finding in session.findings()]


def test_a_handle_is_set_up_before_the_first_logon(venue, dial):
    session = venue.session("EARLY")
    assert (session.findings(), session.positions()) == ([], {})
    with pytest.raises(WaitError, match="EARLY did not log on within 0 s"):
        session.wait_logon(0)
    assert "EARLY" not in [each["comp_id"] for each in venue.api.list_sessions()]
    session.set_faults(reject_orders=1)
    session.hold("D")
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(session.wait_logon, 60)
        wire = dial("EARLY")
        waiting.result()
    wire.send("D", order("A"))
    assert wire.sync() == []
    session.release()
    assert wire.read()[58].startswith("INJECTED_FAULT")


def test_a_comp_id_that_could_never_log_on_is_refused(venue):
    with pytest.raises(ApiError, match="BAD_COMP_ID"):
        venue.session("a:b").wait_logon()


def test_expect_returns_each_message_once_oldest_first(venue, dial):
    wire, other, session = dial(), dial("OTHER"), venue.session("OMS")
    other.ask("D", order("THEIRS"))
    for name, quantity in (("A", 10), ("B", 100), ("C", 10)):
        wire.ask("D", order(name, quantity=quantity))
    assert session.expect("D", {38: 100})[11] == "B"
    assert [session.expect("D", "54=1|38=10")[11] for _ in range(2)] == ["A", "C"]
    with pytest.raises(WaitError, match=r"(?s)OMS sent no new 35=D 54=1 within.*ClOrdID\(11\)=C"):
        session.expect("D", "54=1", timeout=0)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(session.expect, "F", timeout=60)
        wire.send("F", "11=X|41=A|")
        assert waiting.result()[41] == "A"
    wire.ask("D", order("BEFORE"))
    venue.reset()
    assert call(venue, "POST", "/api/sessions/OMS/expect", {"msg_type": "D", "timeout": 0}).status == 408
    assert call(venue, "POST", "/api/sessions/OMS/expect", {"msg_type": "D", "fields": "side"}).status == 400


def test_expect_tells_apart_messages_that_came_in_one_read(venue, dial):
    wire, session = dial(), venue.session("OMS")
    wire.socket.sendall(b"".join(wire.encode("D", order(name, quantity=size)) for name, size in ("A1", "B2", "C1")))
    assert session.expect("D", {38: 2})[11] == "B"
    assert [session.expect("D")[11] for _ in range(2)] == ["A", "C"]
    with pytest.raises(WaitError):
        session.expect("D", timeout=0)


def test_expect_compares_prices_and_quantities_by_value(venue, dial):
    wire, session = dial(), venue.session("OMS")
    for name, quantity, price in (("A", "100", "15"), ("B", "10.0", "1.5"), ("1.50", "01", "0.50")):
        wire.ask("D", order(name, quantity=quantity, price=price))
    with pytest.raises(WaitError):
        session.expect("D", "11=1.5", timeout=0)
    assert [session.expect("D", each)[11] for each in ("38=1|44=.5", "38=10|44=1.50", "44=15.00")] == ["1.50", "B", "A"]


def test_sync_asks_again_when_a_resend_passes_over_its_test_request(venue, dial):
    wire, session = dial(), venue.session("OMS")
    session.set_faults(drop=1)
    wire.send("D", order("A"))
    session.expect("D")
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(session.sync, 60)
        assert wire.read().has("35=1|34=3")
        wire.send("2", "7=2|16=0|")
        assert [wire.read().type for _ in range(2)] == ["8", "4"]
        test = wire.read()
        assert not waiting.done()
        wire.send("0", f"112={test[112]}|")
        waiting.result()
    assert codes(session) == []


def test_an_unanswered_sync_is_a_finding(venue, dial):
    dial()
    with pytest.raises(WaitError, match="did not answer a TestRequest"):
        venue.session("OMS").sync(0.1)
    (finding,) = venue.session("OMS").findings()
    assert finding["code"] == "TEST_REQUEST_UNANSWERED"
    assert "\x0135=1\x01" in finding["message"]
    assert "TestReqID(112)" in finding["remedy"]
    assert 'fixpit_findings_total{code="TEST_REQUEST_UNANSWERED"} 0' not in venue.api.get_metrics()


def test_a_fill_takes_that_very_order_and_can_be_corrected_and_busted(venue):
    client, session = venue.client("OMS"), venue.session("OMS")
    ahead, chosen = client.buy(10, CALL, "1.10"), client.buy(10, CALL, "1.00")
    session.fill(chosen.cl_ord_id, 4)
    session.fill(chosen.cl_ord_id, 3, "0.95")
    session.sync()
    assert [(fill.quantity, str(fill.price)) for fill in chosen.fills] == [(4, "1.00"), (3, "0.95")]
    assert (ahead.filled, session.positions()) == (0, {CALL: 7})
    assert "filled against the house" in venue.explain(chosen)
    first, second = venue.api.list_trades()
    venue.api.bust_trade(first["id"])
    venue.api.correct_trade(second["id"], 2)
    assert (chosen.filled, session.positions()) == (2, {CALL: 2})
    with pytest.raises(ApiError, match="no order with ClOrdID nothing"):
        session.fill("nothing", 1)


def test_fills_positions_findings_and_holds_survive_a_restart(venue):
    client, session = venue.client("OMS"), venue.session("OMS")
    spread, single = client.sell(5, SPREAD, "0.40"), client.buy(10, CALL, "1.00")
    session.fill(spread.cl_ord_id, 2)
    session.fill(single.cl_ord_id, 3)
    client.send("D", order(single.cl_ord_id))
    session.hold("F")
    client.cancel(single)
    for kill in (True, False):
        venue.restart(kill)
        assert (session.positions(), codes(session)) == ({CALL: 1, HIGHER: 2}, ["DUPLICATE_CL_ORD_ID"])
    client.logon()
    assert single.status == "partial"
    session.release()
    assert (single.status, single.filled) == ("cancelled", 3)
    assert "OrderCancelRequest" in venue.traffic()
    session.hold("D")
    venue.reset()
    assert (session.positions(), session.findings(), venue.traffic()) == ({}, [], "")
    assert venue.client("OMS").buy(1, CALL, "1.00").status == "new"


def test_only_requests_can_be_held(venue):
    with pytest.raises(ApiError, match="'A' cannot be held; choose from"):
        venue.session("OMS").hold("F", "A")


def test_traffic_is_what_was_on_the_wire(venue):
    client = venue.client("OMS")
    venue.session("OMS").set_faults(drop=1, garble=1)
    client.buy(1, CALL, "1.00")
    resting = client.buy(1, CALL, "1.00")
    client.disconnect()
    while venue.api.get_session("OMS")["logged_on"]:
        pass
    venue.session("OMS").fill(resting.cl_ord_id, 1)
    reports = [line for line in venue.traffic().splitlines() if "ExecutionReport" in line]
    assert [(line.partition("OMS")[0], "PossDupFlag(43)=Y" in line) for line in reports] == [
        ("(fault: dropped) ", False),
        ("", True),
        ("(fault: garbled) ", False),
        ("", True),
    ]
    assert "\nOMS -- disconnect: " in venue.traffic()
