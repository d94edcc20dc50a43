"""What a newcomer gets wrong: it is either understood, or answered in words that say what to do."""

import warnings
from datetime import timedelta

import pytest

from fixpit_client import CapacityWarning, Client, CrossSide, Leg, SessionError, Venue, WaitError, insider, osi
from fixpit_client.message_types import _CODES
from fixpit_client.spelling import _ALSO, _bare

CALL, HIGH = osi("XYZ", "2030-12-20", "C", 100), osi("XYZ", "2030-12-20", "C", 105)
LEGS, SYMBOL = [Leg(CALL, "buy"), Leg(HIGH, "sell")], f"B1-{CALL}_S1-{HIGH}"


def capacity(venue, order):
    return venue.api.get_order(order.id)["capacity"]


@pytest.fixture
def no_api(monkeypatch):
    monkeypatch.setattr(insider, "_KNOWN", {})


def test_a_capacity_given_once_is_for_whatever_gives_none(venue):
    maker = venue.client("MM1", capacity="Market Maker")
    agency, solicited = maker.solicit("buy", 500, HIGH, "1.05")
    orders = [maker.buy(1, CALL, 1), maker.buy(1, LEGS, "0.10"), maker.buy(1, CALL, 1, capacity="firm")]
    orders += [maker.buy(1, CALL, 1, fields={204: 2}), agency, solicited]
    maker.replace(orders[0], 2)
    wanted = ["market-maker", "market-maker", "firm", "broker-dealer", "customer", "firm"]
    assert [capacity(venue, order) for order in orders] == wanted


@pytest.mark.asyncio
async def test_the_asyncio_client_takes_a_capacity_and_is_shared(venue):
    async with venue.async_client("MM1", capacity="market-maker") as maker:
        async with venue.async_client("MM1") as again:
            assert again is maker
        assert capacity(venue, await maker.wait(maker.buy(1, CALL, 1))) == "market-maker"
        assert (await maker.wait(maker.quote(HIGH, 1, 1))).status == "new"
    assert not maker.logged_on


@pytest.mark.parametrize("comp_id", ["MM1", "SPEC"])
def test_an_assigned_market_maker_with_no_capacity_is_warned_once_at_its_own_line(venue, comp_id):
    with Client(comp_id, venue.host, venue.fix_port) as maker, pytest.warns(CapacityWarning, match="in XYZ") as caught:
        orders = [maker.buy(1, CALL, 1), maker.buy(1, LEGS, "0.10")]
    assert ([each.filename for each in caught], capacity(venue, orders[0])) == ([__file__], "customer")


def test_nobody_else_is_warned(venue):
    with warnings.catch_warnings(action="error", category=CapacityWarning):
        orders = [venue.client().buy(1, CALL, 1), venue.client("MM3").buy(1, venue.series("NKL"), 1)]
        orders += [venue.client("MM1").buy(1, CALL, 1, capacity="customer")]
    assert [order.status for order in orders] == ["new"] * 3


def test_with_no_api_a_quote_shows_who_is_assigned_and_a_notice_what_is_running(venue, no_api):
    maker = venue.client("MM1")
    maker.quote(HIGH, 1, 1)
    with pytest.warns(CapacityWarning):
        maker.buy(1, CALL, "0.05")
    agency, _ = maker.solicit("buy", 500, CALL, "1.05")
    with pytest.raises(WaitError, match=r"timer of SOLICITATION .* advance"):
        maker.wait(agency, "filled", timeout=0)


def test_a_client_asked_for_twice_is_the_same_until_it_leaves(venue):
    first = venue.client(capacity="firm")
    with venue.client() as again:
        assert again is venue.client(capacity="FIRM") is first
        with pytest.raises(SessionError, match="another capacity"):
            venue.client(capacity="customer")
        first.buy(1, CALL, 1)
    assert venue.client() is not first
    assert venue.client().buy(1, CALL, 1).status == "new"


def test_a_client_that_has_not_read_of_its_cut_is_replaced(venue):
    first = venue.client()
    first.auto_sync = False
    venue.api.disconnect_session("CLIENT1")
    assert venue.client().buy(1, CALL, 1).status == "new"


def test_words_may_be_spelt_out(venue):
    assert (venue.series("XYZ", "Call", "100.0"), osi("XYZ", "2030-12-20", "put", 100)[9]) == (CALL, "P")
    client = venue.client(version="4.2")
    order = client.order("BUY", 1, CALL, 1, routing="find", capacity="public_customer", expire_date="2030-07-01")
    assert client.expect("ExecutionReport").has({8: "FIX.4.2", 54: 1, 847: "FIND", 204: 0, 432: 20300701})
    venue.api.enter_order("BD", "Sell", 1, CALL, 1, capacity="broker dealer", time_in_force="Immediate or cancel")
    assert client.wait(order, "FILLED").filled == int(client.expect(8)["32"]) == 1
    assert venue.session("CLIENT1").expect("new order single")[11] == order.cl_ord_id
    agency, contra = client.solicit("Buy", 500, HIGH, "1.05")
    venue.advance(timedelta(seconds=0.5))
    assert (agency.side, contra.side, agency.status) == ("buy", "sell", "filled")


def test_no_spelling_has_two_meanings():
    forms = [_bare(form) for word, others in _ALSO.items() for form in (word, *others.split())]
    assert len(forms) == len(set(forms))


def test_the_names_of_message_types_are_the_venues(venue):
    known = {code: _bare(name) for code, name in venue.api.get_dictionary()["messages"].items()}
    ours = {(code, _bare(name)) for name, code in _CODES.items()}
    assert {code for code, name in known.items() if code in _CODES.values() and (code, name) not in ours} == set()


MISTAKES = [
    ("client.buy(1, [CALL, HIGH], 1)", "leg 1 is 'XYZ.*Leg"),
    ("client.buy(1, LEGS[0], 1)", "an instrument is"),
    ("client.buy(1, [(CALL, 'long'), (HIGH, 'sell')])", "leg 1's side 'long' is not one of buy"),
    ("client.buy(CALL, 1)", "comes before the instrument"),
    ("client.buy(1, 1.05, CALL)", "then the instrument, then the price"),
    ("client.buy(1, CALL, [1])", "a price is"),
    ("client.buy(1, CALL, 1, iso='no')", "iso is True or False"),
    ("client.buy(1, CALL, 1, expire_date='June')", "expire_date 'June' is not a date"),
    ("client.buy(1, CALL, 1, fields={'Account': 1})", "by tag number"),
    ("client.order('long', 1, CALL)", "side 'long'"),
    ("client.quote(LEGS, 1, 1)", "one OSI symbol"),
    ("client.cross('qcc', CALL, 1, CrossSide('buy', 1000))", "sides is a list"),
    ("client.respond('1', 'sell', 1, 1)", "notice first"),
    ("client.cancel('CLIENT1-1')", "takes an Order"),
    ("client.replace(None, 1)", "takes an Order"),
    ("client.wait((1, 2))", "one for each side"),
    ("client.send('35=D|11=A')", "only the code"),
    ("client.expect('8', timeout='1s')", "seconds"),
    ("client.received[0]['Text']", "a tag is a number"),
    ("venue.series('XYZ', 100, 'C')", "right 100 is not one of C, P"),
    ("venue.series('XYZ', 'C', 'ATM')", "strike 'ATM'"),
    ("venue.advance(0.5)", "whole milliseconds"),
    ("venue.session(client)", "SenderCompID"),
    ("venue.client('MM1', capacity='maker')", "capacity 'maker' is not one of"),
    ("venue.api.get_series(LEGS)", "one name, symbol or id"),
    ("venue.api.enter_order('BD', 'buy', 1, [CALL, HIGH])", "leg 1 is"),
    ("venue.api.get_strategy([CALL, HIGH])", "leg 1 is"),
    ("Client('A', 9878)", "a host and a port"),
    ("Client('A', tls=True)", "SSLContext"),
    ("osi('XYZ', '2030-12-20', 'C', '1.0005')", "does not fit"),
]


@pytest.mark.parametrize(("call", "words"), MISTAKES)
def test_a_wrong_argument_is_named_and_nothing_is_sent(venue, call, words):
    client = venue.client()
    number = client.next_out
    with pytest.raises((TypeError, ValueError), match=words):
        eval(call, globals() | {"CrossSide": CrossSide, "client": client, "venue": venue})
    assert client.next_out == number


def test_a_wait_for_what_is_no_message_type_says_so(venue):
    for waiter in (venue.client(), venue.session("CLIENT1")):
        with pytest.raises(WaitError, match="'fill' is neither a code"):
            waiter.expect("fill", timeout=0)


def test_a_strategy_has_one_spelling_everywhere(venue):
    client = venue.client()
    ids = [client.buy(1, what, "0.10").id for what in (SYMBOL, LEGS)]
    ids += [venue.api.enter_order("BD", "buy", 1, what, "0.10")["id"] for what in (SYMBOL, LEGS)]
    assert [venue.api.get_order(each)["symbol"] for each in ids] == [SYMBOL] * 4


def route_timer(venue, client):
    venue.api.set_away_quote("C", CALL, ask="1.10", ask_size=5)
    return client.buy(5, CALL, "1.10", routing="FIND")


def slow_market(venue, client):
    venue.api.set_away_behaviour("C", delay_ms=70)
    order = route_timer(venue, client)
    venue.advance(200)
    return order


def coop(venue, client):
    venue.api.enter_order("BD", "sell", 5, LEGS, "0.50")
    return client.buy(5, LEGS, "0.50")


@pytest.mark.parametrize(
    ("start", "words"),
    [
        (route_timer, "the Route Timer of order"),
        (slow_market, "market C's delay"),
        (coop, "the timer of COOP"),
        (lambda _, client: client.pixl("buy", 100, CALL, "1.00")[0], "the timer of PIXL"),
    ],
)
def test_a_timed_out_wait_names_the_timer_and_the_advance_that_ends_it(venue, start, words):
    client = venue.client()
    order = start(venue, client)
    venue.advance(10)
    (timer,) = (each for each in venue.api.list_timers() if each["kind"] != "day")
    advice = rf"venue.advance\({timer['left_ms']}\) ends {words}"
    with pytest.raises(WaitError, match=advice):
        client.wait(order, "filled", timeout=0)
    with pytest.raises(WaitError, match=advice):
        venue.session("CLIENT1").expect("F", timeout=0)
    venue.advance(timer["left_ms"] - 1)
    assert order.filled == 0
    venue.advance(1)
    assert order.status == "filled"


def test_the_advice_outlasts_another_handle_on_the_venue(venue):
    client = venue.client()
    Venue.attach(venue.api.url).close()
    with pytest.raises(WaitError, match=r"advance\(200\)"):
        client.wait(route_timer(venue, client), "filled", timeout=0)


def test_a_timer_whose_order_has_gone_is_not_named(venue):
    client = venue.client()
    order = route_timer(venue, client)
    client.cancel(order)
    with pytest.raises(WaitError) as caught:
        client.wait(order, "filled", timeout=0)
    assert "advance" not in str(caught.value)


def test_not_open_says_how_a_strategy_opens_and_that_works(venue):
    client = venue.client()
    text = client.buy(1, LEGS, "0.50", do_not_auction=True).text
    assert (text[:8], "starts the COOP" in text, "advance" in text) == ("NOT_OPEN", True, True)
    venue.advance(min(timer["left_ms"] for timer in venue.api.list_timers()))
    assert venue.api.get_strategy(LEGS)["state"] == "open"
    assert "NOT_OPEN" not in client.buy(1, LEGS, "0.50", do_not_auction=True).text


def test_a_quote_is_new_once_the_venue_has_acted_on_it(venue):
    maker, session = venue.client("MM1"), venue.session("MM1")
    assert (maker.quote(CALL, 1, 5).status, maker.quote(CALL, 2, 5, 1, 5).status) == ("new", "rejected")
    session.hold("Quote")
    held = maker.quote(CALL, 1, 5)
    assert held.status == "pending"
    session.release()
    assert held.status == "new"
    venue.client().sell(2, CALL)
    assert held.status == "partial"
