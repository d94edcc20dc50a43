"""A venue that lists an option at first sight."""

import pytest

from fixpit_client import ApiError, Venue
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.terms import Terms
from fixpit_core.snapshot.save import state_hash
from fixpit_gateway.storage import commands
from support.counter import STYLES, code, column, configuration, cross, order, quote, spread
from support.rig import CALL, Rig, RigWithBots
from support.shell import FREE_PORTS, run, serving

ON = "list_on_demand = true"
BOTS = "\n[bots]\nenabled = true\norders_per_minute = 0\ncrosses_per_hour = 0\n"
SPY, HIGHER, PUT = "SPY301220C00600000", "SPY301220C00605000", "SPY301220P00600000"
NAMED = f"55={SPY}|"
LEGS = f"555=2|600={SPY}|623=1|624=1|600=SPY|608=OC|611=20301220|612=605|623=1|624=2|"
PRICES = "262=M|263=1|264=0|267=2|269=0|269=1|146=1|"


class Pit(RigWithBots):
    def listed(self):
        """The classes and the series that are not in the configuration."""
        configured, classes = {each.symbol for each in self.exchange.settings.classes}, self.exchange.listings.classes
        return sorted([*(set(classes) - configured), *(s for each in classes.values() for s in each.singles)])

    def stock_cents(self, root):
        return self.exchange.listings.classes[root].stock_bid_cents


@pytest.fixture
def open_pit(tmp_path, caplog):
    pits = []

    def open_one(more="", dialect="phlx", venue=ON, limits="", text=None):
        pits.append(Pit(tmp_path / str(len(pits)), (text or configuration(dialect, venue, limits=limits)) + more))
        return pits[-1]

    yield open_one
    for pit in pits:
        pit.crash()
    assert not [record for record in caplog.get_records("call") if record.exc_info]


def buy(peer, symbol, price="1.00", more=""):
    return peer.send("D", order(f"O{peer.next_out}", price=price, series=f"55={symbol}|", more=more))


NAMES = [
    "55=SPY301220C00600000|",
    "55=SPY   301220C00600000|",
    "48=SPY301220C00600000|22=8|",
    "55=SPY|167=OPT|201=1|202=600|541=20301220|",
    "55=SPY|461=OCXXXX|202=600.00|200=20301220|",
    "55=SPY|201=1|202=600|200=203012|205=20|231=100|",
    "55=SPY|201=1|202=600|200=203012|",
    "55=SPY|201=1|202=600|200=203012w3|",
]


@pytest.mark.parametrize(("version", "dialect"), STYLES)
def test_a_first_order_is_taken_however_it_names_its_series(open_pit, version, dialect):
    pit = open_pit(dialect=dialect)
    user = pit.log_on("USER", version)
    for name in NAMES:
        assert column(user.send("D", order("A", price="3.01", series=name)), 39, 55, 202) == ["0 SPY 600"], name
        assert pit.listed() == ["SPY", SPY]
        pit.execute(commands.Reset())
        assert pit.listed() == []


def test_so_is_one_in_the_nasdaq_dialect(open_pit):
    pit = open_pit(dialect="nasdaq")
    fields = f"55=SPY|201=0|202=600|541=20301220|60={pit.stamp()}|77=O|204=0|"
    assert column(pit.log_on("USER", "FIX.4.2").send("D", order("A", series=fields)), 39) == ["0"]
    assert pit.listed() == ["SPY", PUT]


@pytest.mark.parametrize(
    ("month", "expiry"),
    [("203101", "20310117"), ("203101w1", "20310103"), ("203104w2", "20310410"), ("203206", "20320617")],
)
def test_a_month_means_its_usual_expiry_whatever_else_was_asked_for(open_pit, month, expiry):
    """Good Friday is 11 April 2031, and Juneteenth is kept on Friday 18 June 2032."""
    user = open_pit().log_on()
    buy(user, f"SPY{month[2:6]}07C00600000")
    assert column(user.send("D", order("A", series=f"55=SPY|201=1|202=600|200={month}|")), 39, 541) == [f"0 {expiry}"]


@pytest.mark.parametrize(
    ("kind", "fields", "answer", "symbols"),
    [
        ("AB", spread("A", legs=LEGS), "8", [SPY, HIGHER]),
        ("AB", spread("A", legs=f"555=2|600=SPY|608=ES|623=100|624=1|600={SPY}|623=1|624=2|"), "8", [SPY]),
        ("s", cross("Q", series=NAMED), "8", [SPY]),
        ("S", quote("Q", series=NAMED, more="301=2|"), "b", [SPY]),
        ("i", "117=Q|301=2|296=1|302=S|311=SPY|295=1|299=E|201=0|202=600|541=20301220|132=1|134=5|", "b", [PUT]),
        ("V", PRICES + NAMED, "W", [SPY]),
        ("V", f"{PRICES}55=SPY|{LEGS}", "W", [SPY, HIGHER]),
        ("c", f"320=D|321=0|{NAMED}", "d", [SPY]),
        ("c", f"320=D|321=1|{LEGS}", "d", [SPY, HIGHER]),
        ("e", f"324=E|263=0|{NAMED}", "f", [SPY]),
    ],
)
def test_other_messages_list_what_they_name(open_pit, kind, fields, answer, symbols):
    pit = open_pit()
    first = pit.log_on("USER").send(kind, fields)[0]
    assert (first.type, first.get(58)) == (answer, "")
    assert pit.listed() == ["SPY", *symbols]


@pytest.mark.parametrize("bots", ["", BOTS], ids=["no bots", "bots"])
def test_a_refused_request_leaves_nothing_listed(open_pit, bots):
    pit = open_pit(bots)
    user, live = pit.log_on(), set(pit.exchange.order_index.orders)
    for kind, fields, reason in [
        ("D", order("A", quantity=0, series=NAMED), "BAD_QUANTITY"),
        ("D", order("B", series=f"{NAMED}231=10|"), "SERIES_MISMATCH"),
        ("D", order("C", price="1.01", series="55=NKL301220C00107000|"), "BAD_INCREMENT"),
        ("D", order("D", series="55=SPY300531C00600000|"), "SERIES_EXPIRED"),
        ("D", order("E", series="55=SPY301220C00000000|"), "UNKNOWN_SERIES"),
        ("D", order("F", series="55=spy|201=1|202=600|541=20301220|"), "UNKNOWN_SERIES"),
        ("D", order("G", series="55=SPY|201=1|202=600|200=203102w5|"), "UNKNOWN_SERIES"),
        ("AB", spread("H", legs=f"555=2|600={SPY}|623=1|624=1|600={CALL}|623=1|624=2|"), "MIXED_CLASSES"),
        ("S", quote("Q", series=NAMED), "NOT_ASSIGNED"),
        ("V", PRICES.replace("264=0", "264=0|266=N") + NAMED, "NOT_AGGREGATED"),
        ("G", "41=NONE|" + order("I", series=NAMED), "UNKNOWN_SERIES"),
    ]:
        assert [code(reply) for reply in user.send(kind, fields)] == [reason]
        assert (pit.listed(), set(pit.exchange.order_index.orders)) == ([], live), reason
    with pytest.raises(Refusal, match="BAD_QUANTITY"):
        pit.execute(commands.Enter(commands.Party("F"), commands.Ticket(1, 0, 100, Terms(), SPY)))
    assert pit.listed() == []


def test_a_mass_quote_lists_only_for_the_entries_that_stand(open_pit):
    pit = open_pit()
    entries = f"299=A|55={SPY}|132=1|134=5|299=B|55={PUT}|132=2|133=1|134=5|135=5|299=C|55=QQQ301220C00500000|132=1|"
    pit.log_on("MM1").send("i", f"117=Q|296=1|302=S|295=3|{entries}")
    assert pit.listed() == ["SPY", SPY]


def test_a_held_order_finds_its_series_when_it_is_released(open_pit):
    pit = open_pit()
    user = pit.log_on()
    pit.execute(commands.Hold("CLIENT1", ["D"]))
    assert buy(user, SPY) == []
    pit.execute(commands.Release("CLIENT1"))
    assert column(user.read(), 39) == ["0"]


def test_without_it_the_refusal_names_the_flag(open_pit):
    pit = open_pit(venue="")
    (refused,) = buy(pit.log_on(), SPY)
    assert (code(refused), "--list-on-demand" in refused[58], pit.listed()) == ("UNKNOWN_SERIES", True, [])


def test_the_limit_is_on_unexpired_series_and_on_classes(open_pit):
    pit = open_pit(limits="max_series_on_demand = 2")
    user = pit.log_on()
    buy(user, "SPY300603C00600000")
    assert code(user.send("AB", spread("A", legs=LEGS))[0]) == "TOO_MANY_SERIES"
    buy(user, "QQQ300603C00500000")
    (refused,) = buy(user, SPY)
    assert (code(refused), "limits.max_series_on_demand" in refused[58]) == ("TOO_MANY_SERIES", True)
    assert column(buy(user, "SPY300603C00600000") + buy(user, CALL), 39) == ["0", "0"]
    pit.execute(commands.EndDay())
    user.read()
    assert column(buy(user, SPY), 39) == ["0"]
    assert code(buy(user, "IWM301220C00200000")[0]) == "TOO_MANY_SERIES"
    assert pit.listed() == ["QQQ", "SPY", SPY]


def test_a_new_series_is_open_if_the_market_is(open_pit):
    pit = open_pit(venue=f'{ON}\nopening = "manual"')
    user, peek = pit.log_on(), pit.exchange.listings.peek
    buy(user, SPY)
    pit.execute(commands.Open("XYZ"))
    pit.execute(commands.Halt("NKL"))
    later = ["QQQ301220C00500000", "XYZ301220C00101000", "NKL301220C00101000"]
    for symbol in later:
        buy(user, symbol)
    assert [peek(symbol).state for symbol in (SPY, *later)] == ["pre-open", "open", "open", "halted"]


@pytest.mark.parametrize("stop", [Rig.crash, Rig.stop], ids=["journal", "snapshot"])
@pytest.mark.parametrize("flag", [ON, ""], ids=["on", "off"])
def test_a_restart_has_the_same_series(open_pit, caplog, stop, flag):
    pit = open_pit(BOTS, limits="max_series_on_demand = 3")
    user = pit.log_on()
    buy(user, SPY, more="59=1|")
    buy(user, "QQQ301220C00500000", price="0")
    user.send("V", f"{PRICES}55=XYZ301220C00101000|")
    user.send("c", f"320=D|321=0|55={PUT}|")
    assert code(buy(user, HIGHER)[0]) == "TOO_MANY_SERIES"
    before, stock_cents = state_hash(pit.exchange), pit.stock_cents("SPY")
    stop(pit)
    pit.config = pit.config.replace(ON, flag)
    pit.start()
    assert pit.listed() == ["SPY", SPY, PUT, "XYZ301220C00101000"]
    assert (state_hash(pit.exchange) == before or not flag, pit.stock_cents("SPY")) == (True, stock_cents)
    user = pit.log_on(next_out=user.next_out)
    assert column(user.send("F", "11=X|41=O2|"), 39) == ["4"]
    assert code(buy(user, HIGHER)[0]) == ("TOO_MANY_SERIES" if flag else "UNKNOWN_SERIES")
    assert [record.getMessage() for record in caplog.records if record.levelname == "WARNING"] == []


def test_a_subscription_outlasts_resets_of_a_venue_with_no_class(open_pit):
    pit = open_pit(text=f'[venue]\n{ON}\n[[session]]\ncomp_id = "MM"\n')
    user = pit.log_on("MM")
    user.send("V", PRICES + NAMED)
    pit.execute(commands.Reset())
    pit.execute(commands.Reset())
    assert column(user.send("S", quote("Q", series=NAMED)), 35, 268) == ["X 2"]


def test_a_first_market_order_fills_against_the_bots_who_go_on_quoting(open_pit):
    pit = open_pit(BOTS, text=f'[venue]\n{ON}\nclock = "manual"\n[[session]]\ncomp_id = "CLIENT1"\n')
    user = pit.log_on()
    for number in range(25):  # more classes than the bots otherwise play
        assert buy(user, f"A{number}X250321C00600000", price="")[-1][39] == "2"
    assert 57_000 < pit.stock_cents("A24X") < 63_000
    buy(user, "A24X250321P00005000")
    pit.execute(commands.EndDay())
    pit.advance(250)
    assert buy(user, "A24X250321C00600000", price="")[-1][39] == "2"
    assert 57_000 < pit.stock_cents("A24X") < 63_000


def test_the_bots_take_a_stock_price_that_is_known_over_a_strike(open_pit):
    pit = open_pit(BOTS)
    user, before = pit.log_on(), pit.stock_cents("XYZ")
    pit.execute(commands.SetUnderlying("SPY", 49_999, 50_001, False))
    for symbol in (SPY, "SPY7301220C00900000", *(f"XYZ301220C0090{n}000" for n in range(9))):
        assert buy(user, symbol, price="")[-1][39] == "2"
    assert pit.stock_cents("XYZ") == before
    assert [abs(pit.stock_cents(root) - 50_000) < 4000 for root in ("SPY", "SPY7")] == [True, True]
    assert pit.exchange.listings.classes["SPY7"].multiplier == 10


def test_over_http_a_look_lists_nothing_and_a_change_does():
    with Venue.start(configuration(venue=ON)) as venue:
        api, before = venue.api, venue.api.get_state_hash()
        assert (api.get_series(SPY)["state"], api.get_depth(SPY)["bids"]) == ("open", [])
        assert api.get_strategy(f"B1-{SPY}_S1-{HIGHER}")["root"] == "SPY"
        with pytest.raises(ApiError, match="CROSSED_QUOTE"):
            api.set_quote("MM1", SPY, "2.00", 5, "1.00", 5)
        with pytest.raises(ApiError, match="UNKNOWN_CLASS"):
            api.get_class("SPY")
        assert api.get_state_hash() == before
        api.set_quote("MM1", SPY, "1.00", 5, "2.00", 5)
        api.set_away_quote("C", PUT, "1.00", 5, "2.00", 5)
        api.halt_series(HIGHER)
        assert [each["symbol"] for each in api.list_series("SPY")] == [SPY, HIGHER, PUT]
        api.add_series(["QQQ301220C00500000"])
        assert (api.halt_class("IWM")["state"], venue.series("QQQ", "C", 500)) == ("halted", "QQQ301220C00500000")


def test_the_flag_lets_the_demo_fill_any_option(tmp_path):
    with serving(tmp_path, *FREE_PORTS, "--list-on-demand") as served:
        result = run("send", "--fix", f"127.0.0.1:{served.fix}", "buy", 1, "SPY401221C00600000")
    assert "OrdStatus(39)=2[filled]" in result.output


def test_a_scenario_may_trade_any_option(tmp_path):
    (tmp_path / "spy.scenario").write_text(
        "set venue.list_on_demand = true\n"
        f"series A = SPY 2030-12-20 600 call\nseries B = {HIGHER}\n"
        "stock 599.99 600.01\nSELLER sell 5 @1.00 in B\nBUYER buy 5 @1.00 in B\nexpect SELLER fills 5 @1.00\n"
    )
    result = run("run", tmp_path / "spy.scenario")
    assert (result.exit_code, "1 passed" in result.output) == (0, True), result.output
