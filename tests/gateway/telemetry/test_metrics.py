"""Each metric counts what happened."""

import re
import sys
from itertools import count

import pytest

from fixpit_core.model.settings import AwayMarket
from fixpit_gateway.about import BUILD, VERSION
from fixpit_gateway.storage import commands
from support.rig import CALL, START_NS, TEST_VENUE, Rig
from support.scrape import ALERTS, DASHBOARD, REPOSITORY, scrape

HIGHER_CALL = "XYZ301220C00105000"
SPREAD = "555=2|600=XYZ|608=OC|611=20301220|612=100|623=1|624=1|600=XYZ|608=OC|611=20301220|612=105|623=1|624=2|"
BUY_WRITE = "555=2|600=XYZ|608=OC|611=20301220|612=100|623=1|624=2|600=XYZ|608=ES|623=100|624=1|"
BUY, SELL = 1, 2
_ids = count()


@pytest.fixture
def rig(tmp_path):
    rig = Rig(tmp_path, TEST_VENUE + '[[session]]\ncomp_id = "LOCKED"\npassword = "right"\n')
    yield rig
    rig.stop()


def order(peer, side, quantity, price, more="", series=CALL):
    return peer.send("D", f"11=O{next(_ids)}|55={series}|54={side}|38={quantity}|40=2|44={price}|{more}")


def spread(peer, side, quantity, price, legs=SPREAD):
    return peer.send("AB", f"11=O{next(_ids)}|54={side}|38={quantity}|40=2|44={price}|{legs}")


def cross(peer, kind, quantity, contra_capacity=1):
    sides = f"54=1|11=O{next(_ids)}|38={quantity}|204=0|54=2|11=O{next(_ids)}|38={quantity}|204={contra_capacity}|"
    return peer.send("s", f"548=X{next(_ids)}|9373={kind}|55={CALL}|40=2|44=1.10|552=2|{sides}")


def quote(rig):
    maker = rig.log_on("MM1")
    maker.send("S", f"117=Q1|55={CALL}|132=1.00|133=1.20|134=50|135=50|")
    maker.send("S", f"117=Q2|55={HIGHER_CALL}|132=0.40|133=0.60|134=50|135=50|")
    return maker


def advance(rig, ms):
    rig.execute(commands.Advance(rig.sequencer.dispatcher.exchange.ledger.now_ns + ms * 10**6))


def test_sessions_up_follows_logons_and_pools_the_unconfigured(rig):
    client, stranger, _ = rig.log_on("CLIENT1"), rig.log_on("ANYONE"), rig.log_on("SOMEONE")
    assert scrape(rig).nonzero("sessions_up") == {"CLIENT1": 1, ":unconfigured": 2}
    client.send("5")
    stranger.drop()
    assert scrape(rig).nonzero("sessions_up") == {":unconfigured": 1}
    assert scrape(rig).nonzero("session_events_total") == {"logon": 3, "disconnect": 2}


def test_messages_are_counted_by_direction_and_type(rig):
    client = rig.log_on()
    order(client, BUY, 5, "1.00")
    order(client, SELL, 5, "1.00")
    client.send("1", "112=PING|")
    client.send("??")
    received = {("in", "A"): 1, ("in", "D"): 2, ("in", "1"): 1, ("in", "other"): 1}
    sent = {("out", "A"): 1, ("out", "8"): 4, ("out", "0"): 1, ("out", "3"): 1}
    assert scrape(rig).nonzero("messages_total") == received | sent


def test_refusals_are_counted_once_at_every_level(rig):
    client = rig.log_on()
    order(client, BUY, 5, "1.01", series="NKL301220C00100000")
    client.send("F", "11=C1|41=NOTHING|")
    client.send("D", f"55={CALL}|54=1|38=1|40=1|")
    client.send("E")
    assert len(cross(client, "Q", 10)) == 2
    rig.connect("LOCKED").send("A", "98=0|108=0|554=wrong|")
    rig.connect("QUITTER").drop()
    codes = scrape(rig).series("refusals_total")
    assert codes.keys() > {"BAD_INCREMENT", "UNKNOWN_ORDER", "MISSING_TAG", "UNSUPPORTED_MESSAGE", "BAD_PASSWORD"}
    assert list(codes.values()) == [1] * 6
    assert scrape(rig).value("orders_total") == 0


def test_a_gap_and_a_resend_are_counted_and_no_message_twice(rig):
    client = rig.log_on()
    order(client, BUY, 5, "1.00")
    client.send("0", number=4)
    client.send("0", number=5)
    client.send("4", "123=Y|36=4|", number=3)
    assert "8" in [message.type for message in client.send("2", "7=1|16=0|", number=6)]
    metrics = scrape(rig)
    assert (metrics.value("sequence_gaps_total"), metrics.value("resends_total")) == (1, 1)
    assert metrics.series("messages_total")["out", "8"] == 1
    assert metrics.series("messages_total")["in", "0"] == 2


def test_orders_contracts_and_resting_orders(rig):
    client = rig.log_on()
    order(client, SELL, 10, "1.00")
    order(client, SELL, 10, "1.01")
    order(client, BUY, 14, "1.01")
    metrics = scrape(rig)
    assert (metrics.value("orders_total"), metrics.value("resting_orders")) == (3, 1)
    assert metrics.nonzero("contracts_traded_total") == {"book": 14}
    rig.log_on("MM1").send("S", f"117=Q1|55={CALL}|132=0.50|133=2.00|134=5|135=5|")
    assert (scrape(rig).value("orders_total"), scrape(rig).value("resting_orders")) == (3, 3)


def test_each_mechanism_has_its_own_contracts(rig):
    quote(rig)
    client = rig.log_on()
    cross(client, "Q", 1000)
    cross(rig.log_on("FLOOR"), "Q", 2000)
    cross(client, "S", 600, contra_capacity=0)
    cross(client, "S", 500)
    advance(rig, 500)
    rig.execute(commands.Halt("NKL"))
    order(client, BUY, 7, "1.00", series="NKL301220C00100000")
    order(client, SELL, 7, "1.00", series="NKL301220C00100000")
    rig.execute(commands.Open("NKL"))
    traded = {"qcc": 1000, "floor-qcc": 2000, "customer-cross": 600, "solicitation": 500, "opening": 7}
    assert scrape(rig).nonzero("contracts_traded_total") == traded


def test_a_spread_counts_its_option_legs_and_not_its_stock(rig):
    quote(rig)
    rig.execute(commands.SetUnderlying("XYZ", 9998, 10_002, False))
    client = rig.log_on()
    for side, quantity, price in [(BUY, 3, "0.60"), (SELL, 3, "0.60"), (BUY, 5, "0.80")]:
        spread(client, side, quantity, price)
        advance(rig, 1000)
    assert scrape(rig).nonzero("contracts_traded_total") == {"complex": 6, "legging": 10}
    for side in (BUY, SELL):
        spread(client, side, 4, "98.90", BUY_WRITE)
        advance(rig, 1000)
    assert scrape(rig).nonzero("contracts_traded_total") == {"complex": 10, "legging": 10}


@pytest.mark.parametrize(
    ("behaviour", "outcome"),
    [({}, "filled"), ({"fill_percent": 50}, "partial"), ({"response": "reject"}, "rejected")],
)
def test_a_route_is_counted_but_its_contracts_are_not(rig, behaviour, outcome):
    rig.execute(commands.SetAwayBehaviour(AwayMarket("I", **behaviour)))
    rig.execute(commands.SetAway("I", [commands.TwoSides(CALL, 90, 10, 100, 10)]))
    order(rig.log_on(), BUY, 10, "1.00", "847=FIND|")
    advance(rig, 200)
    assert scrape(rig).nonzero("routes_total") == {("I", outcome): 1}
    assert scrape(rig).nonzero("contracts_traded_total") == {}


def test_auctions_are_counted_by_kind_and_outcome_and_start_at_zero(rig):
    foreseen = scrape(rig).series("auctions_total").keys()
    maker, client = quote(rig), rig.log_on()
    cross(client, "S", 500)
    advance(rig, 500)
    (notice,) = [message for message in cross(client, "S", 500) if message.type == "R"]
    order(maker, SELL, 500, "1.05", f"204=5|9370={notice[131]}|")
    advance(rig, 500)
    spread(client, BUY, 1, "0.45")
    advance(rig, 1000)
    spread(client, BUY, 1, "0.80")
    advance(rig, 1000)
    cross(client, "S", 500)
    order(client, SELL, 1, "1.10")  # a public customer at the stop price, too small to fill the agency order
    advance(rig, 500)
    solicitations = {("SOLICITATION", outcome): 1 for outcome in ("crossed", "improved", "cancelled")}
    assert scrape(rig).nonzero("auctions_total") == solicitations | {("COOP", "no-trade"): 1, ("COLA", "traded"): 1}
    assert scrape(rig).series("auctions_total").keys() == foreseen


def test_the_backlog_is_what_a_client_has_not_read(rig):
    slow = rig.log_on("CLIENT1")
    order(slow, SELL, 10, "1.00")
    slow.congested = True
    order(rig.log_on("CLIENT2"), BUY, 10, "1.00")
    assert scrape(rig).nonzero("output_backlog_bytes") == {"CLIENT1": len(slow.unread)}
    slow.read()
    assert scrape(rig).nonzero("output_backlog_bytes") == {}


def test_a_batch_is_timed_in_seconds_and_its_bytes_counted(rig):
    before = scrape(rig)
    rig.sequencer.begin()
    rig.sequencer.perform(commands.Advance(START_NS + 1))
    rig.now_ns += 2_000_000
    rig.sequencer.commit()
    after = scrape(rig)
    buckets = after.series("processing_seconds_bucket")
    assert (buckets["0.001"], buckets["0.0025"], buckets["+Inf"]) == (0, 1, 1)
    assert after.value("processing_seconds_sum") == 0.002
    assert after.value("journal_write_seconds_count") == 1
    assert after.value("journal_bytes_total") > before.value("journal_bytes_total")


def test_snapshots_and_the_build(rig):
    before = scrape(rig).value("snapshots_total")
    rig.sequencer.store.snapshot(rig.sequencer.dispatcher, False)
    assert scrape(rig).value("snapshots_total") == before + 1
    assert scrape(rig).series("build_info") == {(BUILD, sys.version.split()[0], VERSION): 1}


def test_a_reset_lowers_no_counter_and_recovery_counts_nothing_again(rig):
    client = rig.log_on()
    order(client, SELL, 10, "1.00")
    order(client, BUY, 4, "1.00")
    rig.execute(commands.Reset())
    assert (scrape(rig).value("orders_total"), scrape(rig).value("resting_orders")) == (2, 0)
    order(client, SELL, 10, "1.00")
    order(client, BUY, 4, "1.00")
    order(client, BUY, 0, "1.00")
    assert scrape(rig).nonzero("contracts_traded_total") == {"book": 8}
    rig.crash()
    rig.start()
    metrics = scrape(rig)
    assert metrics.value("resting_orders") == 1
    for name in ("orders_total", "contracts_traded_total", "messages_total", "refusals_total"):
        assert metrics.nonzero(name) == {}


def test_nothing_that_a_client_says_becomes_a_label(rig):
    def misbehave(word):
        client = rig.log_on(word)
        client.send(word)
        order(client, BUY, 1, "1.00", series=word)
        client.send("F", f"11={word}|41={word}|")
        client.send("3", f"45=1|58={word}: NO|")
        client.feed(word.encode())
        rig.connect(word).send("A", "98=0|108=0|")
        rig.connect(f"{word}:").send("A", "98=0|108=0|")
        return {(sample.name, *sample.labels.values()) for sample in scrape(rig).samples}

    first = misbehave("ZEBRA")
    assert "ZEBRA" not in str(first)
    assert misbehave("YAK") == first


@pytest.mark.skipif(sys.platform != "linux", reason="the process metrics come from /proc")
def test_the_dashboard_the_alerts_and_the_manual_name_real_metrics(rig):
    order(rig.log_on(), BUY, 0, "1.00")
    metrics = scrape(rig)
    assert set(re.findall(r"fixpit_\w+", ALERTS + str(DASHBOARD))) <= {sample.name for sample in metrics.samples}
    own = {f.name + "_total" * (f.type == "counter") for f in metrics.families if "_process_" not in f.name}
    assert (
        set(re.findall(r"^\| `(fixpit_\w+)` \|", (REPOSITORY / "docs/reference/operating.md").read_text(), re.M)) == own
    )
