"""When today's rules would replay the journal's tail differently, orders follow what their owners were told."""

import pytest

from fixpit_gateway.storage import commands
from support.rig import CALL
from support.storage import fills, hash_of, order, restart, resume, rewrite_inputs, rewrite_rules, status


@pytest.fixture
def reopen(rig, data, caplog):
    def reopen(peer, old="", new="", **rules):
        rig.crash()
        if old:
            rewrite_inputs(data, old, new)
        else:
            rewrite_rules(data, **rules)
        rig.start()
        assert "follow" in caplog.text
        assert "stored reports" in caplog.text
        caplog.clear()
        settled = hash_of(rig)
        restart(rig)
        assert (hash_of(rig), caplog.text) == (settled, "")
        return resume(rig, peer)

    return reopen


def test_a_trade_that_would_not_happen_now_stands(rig, reopen):
    client = rig.log_on()
    client.send("D", order("BID", "buy", 10, "1.00"))
    client.send("D", order("SELL", "sell", 4, "0.99"))
    client = reopen(client, "44=0.99", "44=1.99")
    assert (status(client, "BID"), status(client, "SELL")) == (("1", 4, 6), ("2", 4, 0))
    assert fills(client.send("D", order("REST", "sell", 10, "1.00"))) == [("REST", 6, "1.00"), ("BID", 6, "1.00")]


@pytest.mark.parametrize("in_snapshot", [False, True])
def test_a_trade_that_would_happen_only_now_does_not(rig, reopen, in_snapshot):
    client = rig.log_on()
    client.send("D", order("BID", "buy", 10, "1.00"))
    if in_snapshot:
        rig.sequencer.store.snapshot(rig.sequencer.dispatcher, False)
    client.send("D", order("IOC", "sell", 10, "1.99", "59=3|"))
    client = reopen(client, "44=1.99", "44=0.99")
    assert (status(client, "BID"), status(client, "IOC")) == (("0", 0, 10), ("4", 0, 0))
    assert fills(client.send("D", order("SELL", "sell", 10, "1.00"))) == [("SELL", 10, "1.00"), ("BID", 10, "1.00")]


def test_a_quote_that_would_be_taken_only_now_still_stands(rig, reopen):
    rig.log_on("MM1").send("S", f"117=Q|55={CALL}|132=1.00|134=10|")
    client = rig.log_on()
    client.send("D", order("IOC", "sell", 10, "1.99", "59=3|"))
    client = reopen(client, "44=1.99", "44=0.99")
    assert fills(client.send("D", order("SELL", "sell", 20, "1.00"))) == [("SELL", 10, "1.00")]


def test_a_quote_that_the_operator_cancelled_is_not_brought_back(rig, caplog):
    rig.log_on("MM1").send("S", f"117=Q|55={CALL}|132=1.00|134=10|133=1.10|135=10|")
    rig.log_on().send("D", order("SELL", "sell", 4, "1.00"))
    rig.execute(commands.CancelSession("MM1"))
    before = hash_of(rig)
    restart(rig)
    assert (hash_of(rig), caplog.text) == (before, "")


def test_an_order_that_would_be_rejected_now_is_still_open(rig, reopen):
    client = rig.log_on()
    (accepted,) = client.send("D", order("LARGE", "buy", 900, "1.00"))
    client = reopen(client, max_quantity=100)
    assert client.send("F", "11=CANCEL|41=LARGE|")[0].has(f"39=4|37={accepted[37]}|38=900")


def test_an_order_that_would_be_accepted_now_is_still_rejected(rig, reopen):
    client = rig.log_on()
    assert client.send("D", order("HUGE", "buy", 2_000_000, "1.00"))[0][39] == "8"
    client = reopen(client, max_quantity=5_000_000)
    assert status(client, "HUGE") == ("8", 0, 0)
    assert fills(client.send("D", order("SELL", "sell", 1, "1.00"))) == []


def test_a_replace_that_would_be_refused_now_keeps_its_price(rig, reopen):
    client = rig.log_on()
    client.send("D", order("OLD", "buy", 10, "1.00"))
    client.send("G", order("NEW", "buy", 900, "1.05", "41=OLD|"))
    client = reopen(client, max_quantity=100)
    assert fills(client.send("D", order("SELL", "sell", 50, "1.00"))) == [("SELL", 50, "1.05"), ("NEW", 50, "1.05")]


def test_a_replace_that_would_be_accepted_now_is_undone(rig, reopen):
    client = rig.log_on()
    client.send("D", order("OLD", "buy", 10, "1.00"))
    rig.sequencer.store.snapshot(rig.sequencer.dispatcher, False)
    assert client.send("G", order("NEW", "buy", 2_000_000, "1.05", "41=OLD|"))[0].type == "9"
    client = reopen(client, max_quantity=5_000_000)
    assert fills(client.send("D", order("SELL", "sell", 50, "1.00"))) == [("SELL", 10, "1.00"), ("OLD", 10, "1.00")]


@pytest.mark.parametrize(("size", "most"), [(2_000_000, 5_000_000), (900, 100)], ids=["accepted now", "refused now"])
def test_orders_keep_their_ids_behind_a_quote_that_turns_out_differently(rig, reopen, size, most):
    maker = rig.log_on("MM1")
    quote = maker.encode("S", f"117=Q|55={CALL}|132=0.50|134={size}|")
    told = maker.feed(quote + maker.encode("D", order("SAME BATCH", "buy", 5, "1.00")))
    told += maker.send("D", order("LATER", "buy", 7, "0.99"))
    maker = reopen(maker, max_quantity=most)
    expected = [(report[11], report[37], report[44]) for report in told if report.type == "8"]
    open_orders = [(report[11], report[37], report[44]) for report in maker.send("AF", "584=1|585=7|")]
    assert sorted(open_orders) == sorted(expected)
    assert sum(fill[1] for fill in fills(maker.send("D", order("SELL", "sell", 50, "0.99")))) == 2 * 12
