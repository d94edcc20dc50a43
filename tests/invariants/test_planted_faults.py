"""Each invariant fires. A fault is planted in the state or the events, behind the back of the rules or the watch."""

import re
from contextlib import contextmanager

import pytest
from invariants.watched_pit import WatchedPit

from fixpit_core.complex import matching
from fixpit_core.complex.leg_prices import Pricing
from fixpit_core.complex.legging import execute_legs
from fixpit_core.crosses import auction as auctions
from fixpit_core.crosses.series_pixl import SeriesPixl
from fixpit_core.model.risk import FirmSettings, QuoteRisk
from fixpit_core.state.ledger import NO_STEPS
from support.findings import AuditError


@pytest.fixture(params=[False, True], ids=["as-written", "mirrored"])
def pit(request):
    return WatchedPit(request.param)


@pytest.fixture
def opened(pit):
    """A is 1.00 to 1.20 and B is 0.50 to 0.60, so A-B is 0.40 to 0.70."""
    pit.quote_legs()
    pit.open_strategy()
    return pit


@contextmanager
def fires(pit, check, words):
    """The body is one faulty command."""
    yield pit.exchange.ledger
    with pytest.raises(AuditError, match=re.escape(words)) as caught:
        pit.run(lambda: None)
    assert caught.value.check == check


def accept(pit, order):
    pit.exchange.ledger.accept(order)
    return order


def rest(pit, order):
    """Book an order without matching it."""
    accept(pit, order).book.side(order.side).add(order, order.limit_cents, order.limit_cents)
    return order


def trade(pit, taker, maker, quantity, price, mechanism="book"):
    pit.exchange.ledger.trade(pit.book(), taker, maker, quantity, pit.cents(price), mechanism, NO_STEPS)


def take(pit, text, maker, price):
    taker = accept(pit, pit.build("BD", text))
    trade(pit, taker, maker.order, taker.quantity, price)


def take_spread(pit, text, maker, a, b, net=None):
    taker = accept(pit, pit.build_spread("FIRM2", text))
    legs = [100 * pit.cents(a), 100 * pit.cents(b)]
    pricing = Pricing(pit.cents(net or a) - pit.cents(b), legs)
    matching.trade(pit.exchange.ledger, pit.strategy(), taker, maker.order, taker.quantity, pricing, "complex", [])


# Nothing is left that could trade


@pytest.mark.parametrize(
    ("resting", "planted", "words"),
    [
        (["sell 5 @1.10"], "buy 5 @1.10", "is booked against"),
        (["sell 2 @1.09", "sell 3 @1.10"], "buy 5 @1.10 AON", "could be filled by"),
        (["sell 2 @1.09", "sell 4 @1.09 AON", "sell 3 @1.10 AON"], "buy 5 @1.10 AON", "could be filled by"),
        (["buy 1 stop=1.10"], "buy 5 @1.10", "was not elected"),
    ],
)
def test_an_order_is_left_that_could_trade(pit, resting, planted, words):
    for text in resting:
        pit.order("CUST", text)
    with fires(pit, "leftovers", words):
        rest(pit, pit.build("CUST2", planted))


def test_a_repriced_order_does_not_follow_the_abbo(pit):
    pit.away("- 1.10x5")
    pit.order("CUST", "buy 5 @1.15")
    with fires(pit, "leftovers", "is held at"):
        pit.book().set_away(pit.side("sell"), "C", 0, pit.cents("1.12"), 5)


@pytest.mark.parametrize(
    ("planted", "words"), [("buy 5 @0.60", "could trade with"), ("buy 5 @0.60 AON", "could be filled by")]
)
def test_the_cbook_is_left_crossed(opened, planted, words):
    opened.spread("FIRM", "sell 5 @0.60")
    with fires(opened, "leftovers", words):
        rest(opened, opened.build_spread("CUST", planted))


def test_stock_option_orders_are_left_crossed_between_two_pennies_of_their_lowest_terms(opened):
    opened.stock("9.99", "10.01")
    opened.open_strategy("4A-100STOCK")
    opened.spread("FIRM", "sell 1 @-5.61", "4A-100STOCK")
    with fires(opened, "leftovers", "could trade with"):
        rest(opened, opened.build_spread("FIRM2", "buy 1 @-5.61", "4A-100STOCK"))


def test_an_order_is_left_that_could_leg(opened):
    with fires(opened, "leftovers", "could leg"):
        rest(opened, opened.build_spread("FIRM", "buy 5 @0.70"))


# No execution passes over a better price or a public customer


@pytest.mark.parametrize(
    ("who", "text", "favoured"),
    [("FIRM", "@1.09", "FIRM2"), ("CUST", "@1.10", "FIRM"), ("CUST", "@1.10", "CUST2"), ("PRO", "@1.10 AON", "FIRM")],
)
def test_a_resting_order_is_passed_over(pit, who, text, favoured):
    passed, maker = pit.order(who, f"sell 5 {text}"), pit.order(favoured, "sell 5 @1.10")
    with fires(pit, "priority", f"passed over {passed.ids[0]}"):
        take(pit, "buy 5 @1.10", maker, "1.10")


def test_a_customer_is_passed_over_on_the_side_that_takes(pit):
    pit.away("- 1.05x5")
    maker = pit.order("MM1", "sell 5 @1.10")
    firm, customer = pit.order("FIRM", "buy 5 @1.10"), pit.order("CUST", "buy 5 @1.10")
    with fires(pit, "priority", f"passed over {customer.ids[0]}"):
        pit.book().set_away(pit.side("sell"), "C", 0, None, 0)
        trade(pit, firm.order, maker.order, 5, "1.10")


def test_an_all_or_none_order_trades_through_displayed_interest(pit):
    whole, shown = pit.order("CUST", "sell 5 @1.00 AON"), pit.order("FIRM", "buy 1 @1.05")
    with fires(pit, "priority", f"is through {shown.ids[0]}"):
        take(pit, "buy 5 @1.10", whole, "1.00")


def test_a_trade_goes_through_the_abbo(pit):
    pit.away("- 1.05x5")
    maker = pit.order("FIRM", "sell 5 @1.10")
    with fires(pit, "priority", "through the ABBO"):
        take(pit, "buy 5 @1.10", maker, "1.10")


@pytest.mark.parametrize(("side", "against"), [("buy", "pair"), ("sell", "pair"), ("buy", "response")])
def test_a_solicitation_goes_ahead_of_a_customer(pit, side, against):
    agency, contra = pit.cross("solicitation", "1.10", "CUST buy 500", "BD sell 500")
    price = "1.10" if against == "pair" else "1.08"
    if against == "response":
        contra = pit.order("MM1", "sell 500 @1.08", auction_id=pit.auction_id())
    customer = pit.order("CUST", f"{side} 1 @{price}")
    with fires(pit, "priority", f"passed over {customer.ids[0]}"):
        trade(pit, agency.order, contra.order, 500, price, "solicitation")


def test_an_all_or_none_order_trades_through_a_bid_in_an_auction(pit):
    agency, _ = pit.cross("solicitation", "1.10", "CUST buy 500", "BD sell 500")
    whole, bid = pit.order("CUST2", "sell 500 @1.05 AON"), pit.order("FIRM2", "buy 1 @1.08")
    with fires(pit, "priority", f"is through {bid.ids[0]}"):
        trade(pit, agency.order, whole.order, 500, "1.05", "solicitation")


def test_a_complex_customer_is_passed_over(opened):
    maker, customer = opened.spread("FIRM", "sell 5 @0.60"), opened.spread("CUST", "sell 5 @0.60")
    opened.advance(500)
    with fires(opened, "priority", f"passed over {customer.ids[0]}"):
        take_spread(opened, "buy 5 @0.60", maker, "1.15", "0.55")


def test_an_order_legs_at_a_worse_price_than_the_cbooks(opened):
    better = opened.spread("FIRM", "sell 5 @0.60")
    with fires(opened, "priority", f"passed over {better.ids[0]}") as ledger:
        order = accept(opened, opened.build_spread("FIRM2", "buy 5 @0.70"))
        execute_legs(ledger, opened.strategy(), order, 5, order.limit_cents)


# Nothing trades or routes in a halt


def test_a_trade_in_a_halt(pit):
    maker = pit.order("FIRM", "sell 5 @1.10")
    pit.halt()
    with fires(pit, "halts", "is halted"):
        take(pit, "buy 5 @1.10", maker, "1.10")


def test_a_complex_trade_while_one_leg_is_halted(opened):
    maker = opened.spread("FIRM", "sell 5 @0.60")
    opened.run(opened.exchange.day.halt_series, [opened.book("B")])
    with fires(opened, "halts", "is halted"):
        take_spread(opened, "buy 5 @0.60", maker, "1.15", "0.55")


@pytest.mark.parametrize(("halted", "check", "words"), [(True, "halts", "is halted"), (False, "timers", "no Route")])
def test_a_route_in_a_halt_or_before_its_timer_ends(pit, halted, check, words):
    pit.away("- 1.10x5")
    order = pit.order("CUST", "buy 5 @1.10 FIND").order
    if halted:
        pit.halt()
    with fires(pit, check, words) as ledger:
        pit.exchange.markets.send(ledger, pit.book(), order, pit.book().away_quotes(-order.side)[0], 5, "")


# Hidden interest is never published


@pytest.mark.parametrize("kind", ["all-or-none", "stop", "response", "sweep"])
def test_hidden_interest_is_displayed(opened, kind):
    opened.spread("CUST", "buy 5 @0.50")
    order = {
        "all-or-none": lambda: opened.order("CUST", "buy 5 @1.05 AON"),
        "stop": lambda: opened.order("CUST", "buy 5 @1.05 stop=1.15"),
        "response": lambda: opened.respond("FIRM", "sell 5 @0.60"),
        "sweep": lambda: opened.spread("MM1", "sell 5 @0.60 SWEEP"),
    }[kind]().order
    with fires(opened, "hidden", "but may show"):
        place, order.all_or_none = order.place, False
        order.book.side(order.side).add(order, order.limit_cents, order.limit_cents)
        order.place = place


@pytest.mark.parametrize(
    ("kind", "words"), [("EXPOSURE", "tells of more"), ("OPENING", "tells of more"), ("SOLICITATION", "gives the side")]
)
def test_a_notice_tells_of_what_is_hidden(pit, kind, words):
    pit.order("CUST", "buy 2 @1.05")
    pit.order("CUST", "buy 5 @1.05 AON")
    with fires(pit, "hidden", words) as ledger:
        ledger.announce(kind, pit.book(), pit.side("buy"), 7, pit.cents("1.05"))


# Legs add up to the net price, and lie within their markets


@pytest.mark.parametrize(
    ("a", "b", "net", "words"), [("1.16", "0.55", "1.15", "do not add up"), ("1.21", "0.61", "1.21", "beyond")]
)
def test_wrong_leg_prices(opened, a, b, net, words):
    maker = opened.spread("FIRM", "sell 5 @0.60")
    with fires(opened, "legs", words):
        take_spread(opened, "buy 5 @0.60", maker, a, b, net)


def test_a_complex_trade_goes_ahead_of_a_customer_in_a_leg(opened):
    opened.order("CUST", "sell 1 @1.20", "A")
    maker = opened.spread("FIRM", "sell 5 @0.70")
    with fires(opened, "legs", "betters no leg"):
        take_spread(opened, "buy 5 @0.70", maker, "1.20", "0.50")


def test_the_stock_trades_outside_its_quote(opened):
    opened.stock("9.99", "10.01")
    opened.open_strategy("A-100STOCK")
    opened.spread("FIRM", "sell 1 @-8.90", "A-100STOCK")
    with fires(opened, "legs", "outside its quote"):
        opened.exchange.submit(opened.build_spread("FIRM2", "buy 1 @-8.90", "A-100STOCK"))
        option_class = opened.book().option_class
        option_class.stock_bid_cents = option_class.stock_ask_cents = opened.cents("10.50")


# No timer outlives what it was for


def test_a_route_timer_runs_on_in_a_halt(pit):
    pit.away("- 1.10x5")
    order = pit.order("CUST", "buy 5 @1.10 FIND").order
    due_ns = order.route_due_ns
    pit.halt()
    with fires(pit, "timers", "cannot route"):
        order.route_due_ns = due_ns


@pytest.mark.parametrize("waiting", ["Route Timer", "auction", "opening timer"])
def test_a_timer_is_lost(pit, waiting):
    if waiting == "auction":
        pit.cross("solicitation", "1.05", "CUST buy 500", "BD sell 500")
    else:
        pit.away("- 1.10x5")
        pit.order("CUST", "buy 5 @1.10 FIND")
    if waiting == "opening timer":
        pit.halt()
        pit.open()
    with fires(pit, "timers", waiting) as ledger:
        ledger.timers.heap.clear()


def test_an_auction_outlives_its_orders(pit):
    pair = pit.cross("solicitation", "1.05", "CUST buy 500", "BD sell 500")
    with fires(pit, "timers", "outlived its orders") as ledger:
        for ticket in pair:
            ledger.cancel(ticket.order, "")


def test_a_response_outlives_its_auction(opened):
    opened.spread("CUST", "buy 5 @0.50")
    opened.respond("FIRM", "sell 5 @0.60")
    with fires(opened, "timers", "outlived its auction"):
        opened.strategy().auction = None


# A PIXL keeps its guarantee


def test_a_pixl_is_cancelled(pit):
    pit.pixl("1.05")
    with fires(pit, "pixl", "did not fill") as ledger:
        SeriesPixl(ledger, pit.book()).call_off(pit.book().auction, "NO_REASON: none")


@pytest.mark.parametrize(
    ("claims", "response", "check", "words"),
    [
        ({"match": "1.04"}, "FIRM2 sell 5 @1.05", "pixl", "beyond its own"),
        ({}, "CUST sell 5 @1.03", "priority", "passed"),
    ],
)
def test_an_initiator_takes_what_it_may_not(pit, claims, response, check, words):
    agency, initiating = (each.order for each in pit.pixl("1.05", **claims))
    pit.order(*response.split(" ", 1), auction_id=pit.auction_id())
    with fires(pit, check, words) as ledger:
        trade(pit, agency, initiating, 100, "1.03" if claims else "1.05", "pixl")
        auctions.end(ledger, pit.book().auction, "crossed")


# Each order keeps to its terms


@pytest.mark.parametrize(
    ("text", "price", "words"), [("sell 5 @1.10", "1.09", "beyond its limit"), ("sell 9 @1.10 AON", "1.10", "in part")]
)
def test_a_fill_breaks_an_orders_terms(pit, text, price, words):
    maker = pit.order("CUST", text)
    with fires(pit, "orders", words):
        take(pit, "buy 5 @1.10", maker, price)


def test_contracts_go_missing(pit):
    order = pit.order("CUST", "sell 5 @1.10").order
    with fires(pit, "orders", "has 2 away") as ledger:
        ledger.reduce(order, 2)


def test_the_watch_misses_a_trade(pit):
    pit.order("FIRM", "buy 5 @1.10")
    with fires(pit, "events", "not seen"):
        pit.exchange.submit(pit.build("CUST", "sell 5 @1.10"))
        pit.exchange.take_events()


# A barred firm has nothing in the market


@pytest.mark.parametrize(("bar", "words"), [("killed", "outlived a kill"), ("suspended", "outlived a purge")])
def test_a_quote_outlives_its_firms_bar(pit, bar, words):
    pit.run(pit.exchange.set_risk, FirmSettings("MM1", QuoteRisk(1000, volume=5)))
    pit.quote("MM1", "1.00x5 -")
    with fires(pit, "risk", words) as ledger:
        setattr(ledger.firms["MM1"], bar, "planted")


@pytest.mark.parametrize(("forgotten", "words"), [(False, "never counted"), (True, "was not purged")])
def test_a_fill_is_not_held_against_a_threshold(pit, forgotten, words):
    pit.run(pit.exchange.set_risk, FirmSettings("MM1", QuoteRisk(1000, volume=5)))
    pit.quote("MM1", "- 1.10x9")
    (side,) = pit.owner("MM1").live
    with fires(pit, "risk", words) as ledger:
        trade(pit, accept(pit, pit.build("BD", "buy 5 @1.10")), side, 5, "1.10")
        if forgotten:
            ledger.executions.clear()
