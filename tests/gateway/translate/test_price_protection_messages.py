"""The price protections over FIX and HTTP, and across a restart."""

import pytest

from fixpit_core.snapshot.save import state_hash
from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.config.loading import parse_config
from fixpit_gateway.storage import commands
from support.counter import STYLES, code, column, configuration, order, quote, spread
from support.rig import CALL, TEST_VENUE, Rig
from support.scrape import scrape

ALL = """
[protections]
order_price = true
market_order_spread = "0.10"
trade_range = "0.20"
strategy_price = "0.10"
anti_internalization = true
"""
OPEN = "77=O|204=0|60=20300603-14:00:00|"
SERIES = "55=XYZ|541=20301220|201=1|202=100|"


@pytest.mark.parametrize(("version", "dialect"), [*STYLES, ("FIX.4.2", "nasdaq")])
def test_each_has_its_code_and_its_count_in_every_dialect(tmp_path, version, dialect):
    def send(name, *terms):
        return user.send("D", order(name, *terms, more=OPEN, series=SERIES))

    rig = Rig(tmp_path, configuration(dialect) + ALL)
    user = rig.log_on("USER", version)
    user.send("S", quote("Q1", "0.95", "1.10"))
    heard = send("FAT", 1, 1, "1.66") + send("WIDE", 1, 1, None) + user.send("AB", spread("DEAR", 1, 1, "5.11", OPEN))
    rig.execute(commands.SetUnderlying("XYZ", 9998, 10_002, False, True))
    heard += send("LIMITED", 1, 1, None)
    assert [(each[39], code(each)) for each in heard] == [
        ("8", "ORDER_PRICE_PROTECTION"),
        ("8", "MARKET_ORDER_SPREAD"),
        ("8", "STRATEGY_PRICE_PROTECTION"),
        ("8", "LIMIT_STATE"),
    ]
    own = order("OWN", 2, 1, "0.95", OPEN.replace("204=0", "204=5") + "440=A|", SERIES)
    cancel = user.send("D", own)[-1]
    assert (cancel[11], cancel[39], code(cancel)) == ("Q1", "4", "ANTI_INTERNALIZATION")
    assert column(send("FAR", 1, 20, "1.90"), 44)[0] == "1.90"
    rig.execute(commands.Advance(rig.sequencer.dispatcher.exchange.ledger.now_ns + 10**9))
    counts = scrape(rig).nonzero("price_protections_total")
    assert sorted(counts.values()) == [1, 1, 1, 1, 1, 2]
    rig.crash()


@pytest.mark.parametrize("stop", [Rig.stop, Rig.crash])
@pytest.mark.parametrize(
    ("later", "bids"), [(ALL, [(150, 5)]), (ALL.replace("0.20", "0.05"), [(135, 5)]), ("", [(160, 5)])]
)
def test_a_pause_and_a_limit_state_survive_and_then_follow_the_new_settings(tmp_path, stop, later, bids):
    rig = Rig(tmp_path, TEST_VENUE + ALL)
    rig.log_on("MM1").send("S", quote("Q1"))
    client = rig.log_on("CLIENT1")
    client.send("D", order("FAT", 1, 1, "1.66"))
    client.send("D", order("PAUSED", 1, 15, "1.60"))
    rig.execute(commands.SetUnderlying("XYZ", 9998, 10_002, False, True))
    before = state_hash(rig.sequencer.dispatcher.exchange)
    stop(rig)
    rig.config = TEST_VENUE + later
    rig.start()
    exchange = rig.sequencer.dispatcher.exchange
    book = exchange.listings.book(CALL)
    assert later != ALL or state_hash(exchange) == before
    assert (book.bids.displayed(1), book.option_class.limit_state) == ([(130, 5)], True)
    rig.execute(commands.Advance(exchange.ledger.now_ns + 10**9))
    assert book.bids.displayed(1) == bids
    rig.crash()


@pytest.mark.parametrize(
    "line",
    [
        'trade_range = "0.00"',
        'trade_range = "0.005"',
        "trade_range = true",
        'market_order_spread = "wide"',
        'strategy_price = "-0.10"',
        'order_price = "yes"',
        "anti_internalisation = true",
    ],
)
def test_a_bad_setting_is_refused_by_name(tmp_path, line):
    with pytest.raises(ConfigError, match=f"protections.{line.split()[0]}: "):
        parse_config(f"{TEST_VENUE}\n[protections]\n{line}\n", tmp_path)
