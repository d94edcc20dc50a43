"""What release 1541903 left when it was killed just after wrong results. What it told clients stays true."""

import shutil
from pathlib import Path

import pytest

from fixpit_client import Message
from fixpit_gateway.fix.codec.parser import read_fields
from fixpit_gateway.storage import commands
from fixpit_gateway.storage.traffic import traffic_in
from support.rig import Rig
from support.storage import batches, hash_of, restart, status

KEPT = Path(__file__).with_name("wrong-fills")


@pytest.fixture
def rig(tmp_path):
    shutil.copytree(KEPT / "data", tmp_path / "data")
    rig = Rig(tmp_path, (KEPT / "venue.toml").read_text())
    yield rig
    rig.crash()


def log_on(rig, name):
    return rig.log_on(name, next_out=rig.sequencer.dispatcher.members.named(name).next_in)


def reports(folder):
    """Every stored ExecutionReport, with its session."""
    sent = [each for batch in batches(folder) for each in traffic_in(batch) if each.direction == "out"]
    messages = [(each.session, Message(list(zip(*read_fields(each.raw.decode()), strict=True)))) for each in sent]
    return [(session, message) for session, message in messages if message.type == "8"]


def test_every_order_goes_on_from_what_its_owner_was_told(rig):
    before, after = reports(KEPT / "data"), reports(rig.folder / "data")
    assert [message.pairs for _, message in after[: len(before)]] == [message.pairs for _, message in before]
    assert len({message[17] for _, message in after}) == len(after)
    told = {}
    for session, message in after:
        if message.get(442) != "2" and message.get(40):
            filled = told.get((session, message[11]), ("", 0))[1] + int(message.get(32) or 0)
            assert int(message[14]) == filled
            told[session, message[11]] = message[39], filled, int(message[151])
    peers = {name: log_on(rig, name) for name in {session for session, _ in told}}
    quotes = {message[11] for session, message in after if session == "MM1" and message.get(202) == "105"}
    orders = {key: state for key, state in told.items() if key[1] not in quotes}
    assert len(orders) == 19
    assert {key: status(peers[key[0]], key[1]) for key in orders} == orders


def test_the_wrong_fills_stand_and_the_missed_ones_are_not_made_up(rig):
    firm, customer = log_on(rig, "FIRM"), log_on(rig, "CUST2")
    assert [status(firm, name)[1] for name in ("LATE", "OLDER", "RATIO-BID", "STOP")] == [12, 12, 0, 0]
    assert [status(customer, name) for name in ("SKIPPED", "CUSTOMER", "PASSED")] == [("0", 0, n) for n in (4, 12, 50)]


def test_the_trades_are_those_that_were_reported(rig):
    exchange = rig.sequencer.dispatcher.exchange
    trades = [(t.quantity, t.cents, t.mechanism, t.buy_exec_id, t.sell_exec_id) for t in exchange.ledger.trades]
    assert trades[:3] == [(12, 200, "book", 4, 5), (12, 213, "book", 8, 9), (800, 204, "solicitation", 20, 21)]
    book = exchange.listings.book("XYZ301220C00100000")
    assert (book.volume, book.last_cents) == (12, 200)


def test_orders_that_should_have_traded_and_still_can_do_so_with_new_reports(rig):
    new = reports(rig.folder / "data")[len(reports(KEPT / "data")) :]
    assert [(m[11], m[32], m[31]) for _, m in new if m.get(442) == "3"] == [
        ("HEDGE-OFFER", "3", "-5.61"),
        ("HEDGE-BID", "3", "-5.61"),
    ]


def test_a_stacked_response_that_was_accepted_stays_hidden_and_takes_part(rig):
    exchange, maker = rig.sequencer.dispatcher.exchange, log_on(rig, "MM1")
    assert exchange.listings.book("XYZ301220P00100000").offers.displayed(1) == []
    rig.execute(commands.Advance(exchange.ledger.now_ns + 500 * 10**6))
    maker.read()
    assert [status(maker, name)[1] for name in ("FIRST", "SECOND")] == [350, 350]


def test_the_next_start_finds_nothing_to_restate(rig, caplog):
    settled = hash_of(rig)
    caplog.clear()
    restart(rig)
    assert (hash_of(rig), caplog.text) == (settled, "")
