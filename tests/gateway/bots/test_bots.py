"""The demo's living market."""

import os
from math import exp, pi, sqrt

import pytest

from fixpit_core.model.calendar import CLOSING_BELL, moment_ns
from fixpit_core.model.prices import BUY, SELL, SIDES
from fixpit_core.model.terms import Leg, Terms
from fixpit_gateway.api.books import series_view
from fixpit_gateway.config.loading import load_demo
from fixpit_gateway.engine.recovery import close_venue
from fixpit_gateway.storage import commands
from support.rig import RigWithBots
from support.shell import run
from support.web import call, packaged

DEMO = packaged("demo.toml")
MANUAL = packaged("demo.toml", 'clock = "manual"\nstart_time = 2030-06-03T14:00:00Z')
BUSY = MANUAL.replace("enabled = true", "enabled = true\norders_per_minute = 600\ncrosses_per_hour = 3600")
LONG = bool(os.environ.get("FIXPIT_LONG"))
DAY_S = 86_400


class Market(RigWithBots):
    def wait(self, seconds):
        self.pass_time(seconds)
        self.bots.play_if_due()

    def series(self):
        listings = self.exchange.listings
        return [series for each in listings.classes.values() for series in each.listed(listings.today)]

    def order(self, side, quantity, symbol="", cents=None, legs=()):
        ticket = commands.Ticket(side, quantity, cents, Terms(), symbol, legs)
        return self.execute(commands.Enter(commands.Party("NEWCOMER"), ticket))[0]

    def picture(self):
        """All that can be seen of the market, but for ids."""
        trades = [(t.time_ns, t.symbol, t.quantity, t.cents, t.mechanism) for t in self.exchange.ledger.trades]
        views = [series_view(self.exchange.listings.peek(series.symbol)) for series in self.series()]
        return trades, [(view.symbol, view.pbbo, view.internal_pbbo, view.abbo, view.volume) for view in views]

    def check_first_orders_fill(self):
        for series in self.series():
            book = self.exchange.listings.peek(series.symbol)
            if not (book.bids.repriced or book.offers.repriced):  # a bot's order is waiting to route
                assert [self.order(side, 10, series.symbol).status for side in SIDES] == ["filled"] * 2, series


@pytest.fixture
def start(tmp_path):
    markets = []

    def started(config):
        markets.append(Market(tmp_path / str(len(markets)), config))
        return markets[-1]

    yield started
    for market in markets:
        close_venue(market.sequencer)


def test_they_are_on_in_the_demo_and_off_elsewhere(start):
    assert load_demo().bots.enabled
    quiet = start(MANUAL.replace("[bots]\nenabled = true", ""))
    quiet.advance(60_000)
    assert quiet.exchange.ledger.last_order_id == 0


@pytest.mark.parametrize("seed", range(1, 40 if LONG else 3))
def test_a_first_order_fills_in_every_series_at_any_time(start, seed):
    market = start(MANUAL.replace("[venue]\n", f"[venue]\nseed = {seed}\n"))
    assert len(market.series()) == 56
    for ms in (0, 250, 7_100, 45_000):
        market.advance(ms)
        market.check_first_orders_fill()
    ask = series_view(market.exchange.listings.peek("XYZ300719C00100000")).nbbo.ask
    assert market.order(BUY, 1, "XYZ300719C00100000", round(float(ask) * 100)).status == "filled"


def test_they_carry_on_under_the_protections(start, caplog):
    protections = '[protections]\norder_price = true\ntrade_range = "0.02"\nanti_internalization = true\n'
    market = start(f'{BUSY}\n{protections}[[firm]]\nname = "BOT1"\nquote_risk = {{ window_ms = 9000, volume = 1 }}\n')
    market.execute(commands.Kill("BOT2"))
    market.execute(commands.SetUnderlying("XYZ", 9998, 10_002, False, True))
    market.advance(20_000)
    exchange = market.exchange
    assert exchange.ledger.firms["BOT1"].purges > len(exchange.listings.classes)  # so it has re-entered
    assert not [owner for owner in exchange.order_index.owners.values() if owner.firm == "BOT2" and owner.live]
    assert exchange.listings.classes["XYZ"].limit_state
    assert not [record for record in caplog.records if record.exc_info]


def expected_payoff(series, stock, now_ns):
    """By summing over the lognormal, so as to owe nothing to the closed form."""
    deviation = 0.3 * sqrt((moment_ns(series.expiry, CLOSING_BELL) - now_ns) / 1e9 / (365 * DAY_S))
    sign, strike, total = 1 if series.right == "C" else -1, series.strike_mills / 1000, 0
    for z in (step / 50 for step in range(-300, 301)):
        final = stock * exp(deviation * z - deviation**2 / 2)
        total += max(0, sign * (final - strike)) * exp(-z * z / 2) / sqrt(2 * pi) / 50
    return total


def test_quotes_straddle_the_black_scholes_value_of_a_stock_that_drifts(start):
    market, stocks = start(DEMO.replace("enabled = true", "enabled = true\norders_per_minute = 0")), set()
    for _ in range(3):
        market.wait(3600)
        market.wait(0.25)
        for series in market.series():
            book = market.exchange.listings.peek(series.symbol)
            stock = (book.option_class.stock_bid_cents + 1) / 100
            value, top = expected_payoff(series, stock, market.now_ns), series_view(book).nbbo
            assert float(top.bid) <= max(value, 0.05), series
            assert value <= float(top.ask) <= value * 1.03 + 0.2, series
        stocks.add(market.exchange.listings.classes["XYZ"].stock_bid_cents)
    assert len(stocks) == 3


def test_every_kind_of_bot_acts(start):
    market = start(BUSY)
    market.advance(90_000)
    counters = market.sequencer.dispatcher.counters
    assert counters.contracts.keys() >= {"book", "solicitation", "pixl", "qcc"}
    assert counters.routes.keys() == {("C", "filled"), ("I", "filled")}
    assert counters.auctions.keys() >= {("SOLICITATION", "crossed"), ("SOLICITATION", "improved")}
    assert len(market.exchange.order_index.owners["bot:RETAIL"].live) <= 50


def test_they_answer_a_newcomers_spread(start):
    market = start(MANUAL)
    market.advance(2000)
    legs = (Leg("XYZ300719C00100000", BUY, 1), Leg("XYZ300719C00105000", SELL, 1))
    order = market.order(BUY, 5, legs=legs)
    market.advance(1500)
    assert order.status == "filled"
    assert any(each.role == "response" and each.filled for each in market.exchange.order_index.orders.values())


@pytest.mark.parametrize("restart", [False, True])
def test_they_answer_a_pixl_halfway_through_it(start, restart):
    market, symbol = start(MANUAL), "XYZ300719C00100000"
    cents = market.exchange.listings.peek(symbol).national_cents(SELL)
    pair = [commands.Ticket(side, 60, cents, Terms(who), symbol) for side, who in ((BUY, "customer"), (SELL, "firm"))]
    agency, _ = market.execute(commands.Cross(commands.Party("NEWCOMER"), "pixl", pair))
    counts = []
    for ms in (49, 1, 49):
        market.advance(ms)
        if restart:
            market.crash()
            market.start()
        counts.append(len(market.exchange.listings.peek(symbol).auction.responses))
    market.advance(1)
    assert 0 == counts[0] < counts[1] == counts[2]
    assert 0 < market.exchange.order(agency.id).value_cents < 60 * cents


def test_the_same_seed_gives_the_same_market_however_it_is_run(start):
    def play(market, *steps):
        for step in steps:
            if step == "take":
                market.order(BUY, 1000, "XYZ300719C00100000")
            elif step == "reset":
                market.execute(commands.Reset())
                market.bots.prime()
            elif step in ("stop", "crash"):
                getattr(market, step)()
                market.start()
            else:
                market.advance(step)
        return market.picture()

    whole = play(start(BUSY), 10_100, "take", 15_000)
    assert len(whole[0]) > 100
    assert play(start(BUSY), 1, 249, 0, 9_850, "take", *[125] * 120) == whole
    assert play(start(BUSY), 4_321, "crash", 5_779, "take", "stop", 7_600, "stop", 7_400) == whole
    assert play(start(BUSY), 3_333, "reset", 10_100, "take", 15_000) == whole
    assert play(start(BUSY.replace("[venue]\n", "[venue]\nseed = 2\n")), 10_100, "take", 15_000) != whole


def test_turning_them_off_takes_their_orders_away(start):
    market = start(MANUAL)
    market.advance(10_000)
    market.stop()
    market.config = MANUAL.replace("enabled = true", "enabled = false")
    market.start()
    assert not any(order.live for order in market.exchange.order_index.orders.values())


def test_a_class_with_no_market_maker_left_for_them_is_explained(tmp_path, start):
    config = MANUAL.replace(', "BOT1", "BOT2", "BOT3"', "")
    (tmp_path / "v.toml").write_text(config)
    warnings = [line for line in run("check", tmp_path / "v.toml").output.splitlines() if "warning" in line]
    assert warnings == ["warning: no bot quotes in XYZ; add a firm that has no [[session]] to its market_makers"]
    market = start(config)
    market.advance(20_000)
    assert market.exchange.listings.peek("XYZ300719C00100000").quotes == {}


def test_the_journal_grows_slowly(start):
    market = start(MANUAL)
    market.advance(120_000)
    assert market.sequencer.store.files.end / 120 * DAY_S < 120e6


def test_a_demo_left_for_days_levels_off(start):
    market, sizes = start(DEMO + "\n[limits]\nfinished_orders_kept = 100\n"), []
    for _ in range(8):
        for _ in range(2000 if LONG else 200):
            market.wait(0.25)
        market.wait(DAY_S)
        market.sequencer.store.snapshot(market.sequencer.dispatcher, False)
        order_index = market.exchange.order_index
        ids = sum(len(owner.ids) + len(owner.earlier_ids) for owner in order_index.owners.values())
        journals = sum(path.stat().st_size for path in (market.folder / "data").glob("journal-*"))
        sizes.append((len(order_index.orders) + ids, journals))
    for early, late in zip(sizes[2], sizes[-1], strict=True):
        assert late < 1.6 * early


@pytest.mark.parametrize("days", [0.1, 5, 200])
def test_a_demo_restarted_later_has_fresh_expiries_and_quotes(start, days):
    market = start(DEMO)
    market.wait(1)
    market.crash()
    market.now_ns += int(days * DAY_S * 10**9)
    market.start()
    assert 56 <= len(market.series()) <= 120
    assert min(series.expiry for series in market.series()) >= market.exchange.listings.today
    assert all(order.entered_ns == market.now_ns for order in market.exchange.order_index.owners["bot:BOT1"].live)
    market.check_first_orders_fill()


@pytest.mark.fixpit(MANUAL)
class TestThroughTheApi:
    def test_they_quote_at_once_after_a_reset_a_new_day_an_opening_or_a_listing(self, venue):
        api = venue.api
        for change in (api.reset, api.end_day, lambda: (api.halt_class("XYZ"), api.open_class("XYZ"))):
            change()
            assert api.enter_order("F", "buy", 1, venue.series())["status"] == "filled"
        api.add_class("NEW", expiries=["+1m"], strikes=[100], market_makers=["BOT9"])
        assert api.enter_order("F", "buy", 1, venue.series("NEW"))["status"] == "filled"

    def test_an_advance_too_long_to_play_is_refused(self, venue):
        status, body, _ = call(venue, "POST", "/api/clock/advance", {"ms": 3_600_001})
        assert status == 400
        assert "ms: the bots play every tick, so advance by at most 3600000" in body["error"]
