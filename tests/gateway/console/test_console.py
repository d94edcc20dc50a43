"""The console in Chromium, against a real venue. One module, so that one browser serves every test."""

# ruff: noqa: RUF001 (the page uses real dashes and multiplication signs)

import re
from datetime import datetime
from pathlib import Path

import pytest

from fixpit_client import Venue
from fixpit_gateway.about import BUILD
from support.web import packaged

CALL, PUT, WING = "XYZ301220C00100000", "XYZ301220P00100000", "XYZ301220C00105000"
CLIPPED = Path(__file__).with_name("clipped.js").read_text("utf-8")
MARKUP = "<img src=x onerror=alert(1)>"
WALL_CLOCK_AND_TOKEN = """
[venue]
api_token = "s3cret"

[timers]
coop_delay_ms = 0
coop_ms = 60000

[[class]]
symbol = "XYZ"
expiries = ["+1m", "+3m"]
strikes = [100, 105]
"""


@pytest.fixture(scope="module")
def guarded():
    with Venue.start(WALL_CLOCK_AND_TOKEN, token="s3cret") as venue:
        yield venue


def signed_in(new_tab, venue):
    return new_tab(http_credentials={"username": "anyone", "password": "s3cret"}).open(venue.api.url)


def test_the_chain_and_the_ladder_follow_the_book(venue, tab):
    api = venue.api
    api.set_quote("MM1", CALL, "1.00", 10, "1.20", 20)
    api.set_quote("MM1", PUT, "2.00", 30, "2.20", 40)
    api.set_away_quote("C", CALL, "1.00", 7, "1.10", 5)
    api.enter_order("A", "buy", 3, CALL, "1.15")  # booked at the away offer, and displayed a penny behind it
    api.enter_order("A", "buy", 50, CALL, "1.00", all_or_none=True)
    api.enter_order("A", "sell", 4, PUT, "2.00")

    calls, puts = ["", "", "3", "1.09", "1.20", "20"], ["26", "2.00", "2.20", "40", "2.00", "4"]
    tab.says("#strikes tr[data-key='100'] td", [*calls, "100", *puts])
    tab.says("#depth tr[data-key='1'] td", ["7 C", "50", "10", "1.00", "", "", ""])
    tab.says("#depth tr[data-key='1.1'] td", ["", "3", "", "1.10", "", "", "5 C"])
    tab.says("#depth td.strike", ["1.20", "1.10", "1.09", "1.00"])
    tab.says("#depth footer span", ["PBBO 1.09 × 1.20", "ABBO 1.00 × 1.10", "NBBO 1.09 × 1.10"])

    tab(f"#strikes .buy[data-symbol={PUT}]").click()
    tab.says("#depth td.strike", ["2.20", "2.00"])
    tab.expect(tab("#order-form [name=instrument]")).to_have_value(PUT)

    tab.page.get_by_label("Class", exact=True).select_option("NKL")
    tab.says("#strikes td.strike", ["100", "105"])
    tab.says("#depth .subject", "NKL 20Dec30 100C")


def test_a_spread_is_built_from_the_chain_and_has_its_own_book(venue, tab):
    tab(f"#strikes .buy[data-symbol={WING}]").click(modifiers=["Shift"])
    tab.submit("#order-form", "Send order", quantity=5, price="0.40")
    tab.says("#timers .running", "COOP")
    venue.advance(1000)

    tab("#strategies").get_by_text("XYZ 20Dec30 +100C −105C").click()
    tab.says("#depth tbody td", ["", "", "5", "0.40", "", "", ""])
    tab.says("#chart", "leg by leg")


def test_the_chart_and_the_tape_show_trades_and_leave_out_a_bust(venue, tab):
    for series, price in ((CALL, "1.00"), (CALL, "1.20"), (PUT, "3.00"), (CALL, "1.10")):
        venue.api.enter_order("A", "sell", 2, series, price)
        last = venue.api.enter_order("B", "buy", 2, series, price)
    tab.says("#tape tbody td:nth-child(4)", ["1.10", "3.00", "1.20", "1.00"])
    tab.expect(tab("#chart rect")).to_have_count(3)
    first, high, end = map(float, re.findall(r"(?:M\S+ |V)([\d.]+)", tab("#chart .price").get_attribute("d")))
    assert high < end < first
    assert end == pytest.approx((first + high) / 2)

    tab("#tape").get_by_label("This series").check()
    venue.api.bust_trade(venue.api.list_trades()[0]["id"])
    tab.says("#tape tbody td:nth-child(3)", ["2", "2", "busted"])
    tab.expect(tab("#chart svg")).to_have_attribute("aria-label", "Trades from 1.20 to 1.10")
    tab("#tape tbody tr").first.click()
    tab.says("#story .summary", f"Order {last['id']} ")


def test_an_order_is_entered_explained_refused_and_cancelled(venue, tab):
    venue.api.enter_order("RETAIL", "sell", 10, CALL, "1.10")
    for firm, size in (("SPEC", 50), ("MM1", 60), ("MM2", 40)):
        venue.api.set_quote(firm, CALL, ask="1.10", ask_size=size)
    tab.submit("#order-form", "Send order", quantity=60, price="1.10", capacity="firm")
    tab.says("#outcome", "is filled: 60 filled, 0 open")
    tab.says("#story .bar span", ["10", "SPEC 20", "MM1 18", "MM2 12"])
    tab.says("#story figure .swatch", ["RETAIL", "SPEC", "MM1", "MM2"])
    widths = [each.bounding_box()["width"] for each in tab("#story .bar span").all()]
    assert [round(60 * width / sum(widths)) for width in widths] == [10, 20, 18, 12]
    tab.says("#story figure", "(B) Specialist's entitlement: 40% of 50")

    tab.submit("#order-form", "Send order", price="1.005")
    tab.says("#outcome.refused", "BAD_REQUEST: price: '1.005' is not a price in whole pennies")

    terms = {"capacity": "customer", "time_in_force": "gtc", "all_or_none": True}
    tab.submit("#order-form", "Send order", side="sell", quantity=7, price="9", **terms)
    tab.says("#story .summary", "GTC · DNR · all or none")
    tab("#orders").get_by_label("Open only").check()
    tab.says("#orders tbody td:nth-child(n+4)", ["XYZ 20Dec30 100C", "sell", "7", "9.00", "", "new", "14:00:00.000"])
    tab.page.get_by_role("button", name="Cancel order").click()
    tab.says("#story .badge", "cancelled")
    assert venue.api.list_orders(status="open") == []

    tab.page.get_by_label("OrderID").fill("99999")
    tab.page.keyboard.press("Enter")
    tab.says("#story", "No order is known as 99999")
    tab.forgive_failed_requests()


def test_a_cross_counts_down_takes_a_response_and_ends(venue, tab):
    venue.api.set_quote("MM1", CALL, "1.00", 10, "1.20", 10)
    tab.show("Cross")
    tab.submit("#cross-form", "Send cross", price="1.10")
    tab.says("#timers .running", "buy 500 XYZ 20Dec30 100C at 1.10")
    tab.submit("#advance", "Advance clock", ms=200)
    tab.says("#timers .countdown", ["300 ms"])
    tab.says("#market-time", "14:00:00.200")

    tab.page.get_by_role("button", name="Respond").click()
    tab.submit("#order-form", "Send order", firm="MM2", price="1.08")
    tab.says("#timers .running", "1 response")
    tab.submit("#advance", "Advance clock", ms=300)
    tab.says("#timers tbody td:last-child", ["improved"])
    tab.says("#tape tbody td:nth-child(n+3):not(.action)", ["500", "1.08", "solicitation"])

    tab.show("Cross")
    tab.submit("#cross-form", "Send cross", kind="qcc", quantity=1000)
    tab.says("#tape tbody tr:first-child td:nth-child(n+3):not(.action)", ["1,000", "1.10", "qcc"])


def test_a_pixl_auto_matches(venue, tab):
    tab.show("Cross")
    tab.page.locator("#cross-form [name=kind]").select_option("pixl")
    tab.submit("#cross-form", "Send cross", instrument=CALL, quantity=50, price="1.10", auto_match_limit="1.08")
    tab.says("#timers .countdown", ["100 ms"])
    venue.api.enter_order("MM2", "sell", 10, CALL, "1.08", auction_id=venue.api.get_series(CALL)["auction_id"])
    venue.advance(100)
    tab.says(
        "#tape tbody td:nth-child(n+3):not(.action)", ["30", "1.10", "pixl", "10", "1.08", "pixl", "10", "1.08", "pixl"]
    )


def test_an_away_quote_starts_a_route_timer(venue, tab):
    tab.show("Away quote")
    tab.submit("#away-form", "Set away quote", market="I", ask="1.10", ask_size=8)
    tab.says("#outcome", "is – × 1.10")
    order = venue.client().buy(8, CALL, "1.10", routing="FIND")
    venue.advance(50)
    tab.says("#timers .countdown", ["150 ms"])
    tab.says("#timers .running", f"FIND order {order.id}, CLIENT1")
    venue.advance(150)
    tab.says("#timers", "No auction or Route Timer is running")
    assert [fill.market for fill in order.fills] == ["I"]


def test_a_class_or_a_series_is_halted_and_opened(venue, tab):
    tab.show("Halt / open")
    tab.submit("#state-form", "Halt")
    tab.says("#strikes .badge", ["halted"] * 8)
    tab.submit("#state-form", "Open")
    tab.says("#strikes .badge", [])
    tab.submit("#state-form", "Halt", scope="series")
    tab.says("#depth .badge", "halted")
    assert [each["symbol"] for each in venue.api.list_series("XYZ") if each["state"] == "halted"] == [CALL]


def test_a_firm_shows_its_limits_and_is_let_back_in_or_killed(venue, tab):
    row = "#firms [data-key=MM1]"
    venue.api.set_risk("MM1", quote_risk={"window_ms": 500, "volume": 10}, order_risk={"window_ms": 900, "orders": 5})
    venue.client("MM1").quote(CALL, "1.00", 20, "1.10", 20)
    venue.api.enter_order("BD", "buy", 4, CALL, "1.10")
    tab.show("Firms")
    tab.says(f"{row} div", ["XYZ: volume 4 of 10 in 500 ms", "Orders: orders 0 of 5 in 900 ms"])
    venue.api.enter_order("BD", "buy", 6, CALL, "1.10")
    tab.says(row, "purged in XYZvolume in XYZ came to 10")
    for verb, state in (("reenter", "trading"), ("kill", "killed"), ("restore", "trading")):
        tab(f"{row} [data-verb={verb}]").click()
        if verb == "kill":
            tab.submit("#confirm", "Kill firm")
        tab.says(f"{row} td:nth-child(2)", [state])
        assert bool(venue.api.get_firm("MM1")["killed"]) == (state == "killed")


def test_sessions_show_their_numbers_and_take_faults(venue, tab):
    client = venue.client("CLIENT2", version="FIX.4.2")
    client.buy(1, CALL, "1.00")
    session, row = venue.api.get_session("CLIENT2"), "#sessions [data-key=CLIENT2]"
    tab.show("Sessions")
    tab.says(f"{row} td", ["CLIENT2", "FIX.4.2", str(session["next_in"]), str(session["next_out"]), "1", ""])

    tab(row).click()
    tab.submit("#fault-form", "Inject fault", fault="reject_orders", amount=2)
    tab.says(row, "reject orders 2")
    tab.submit("#fault-form", "Inject fault", fault="duplicate", amount=3)
    tab.says(row, "duplicate 3, reject orders 2")
    assert client.buy(1, CALL, "1.00").text.startswith("INJECTED_FAULT")
    tab.submit("#fault-form", "Clear faults")
    tab.says(f"{row} td:last-child", [""])

    tab.submit("#fault-form", "Inject fault", fault="disconnect")
    tab.says(row, "offline")
    tab.submit("#fault-form", "Inject fault", fault="next_in", amount=77)
    tab.says(f"{row} td:nth-child(3)", ["77"])
    tab.submit("#fault-form", "Inject fault", fault="logout")
    tab.says("#outcome.refused", "NOT_LOGGED_ON: CLIENT2 is not connected")
    tab.forgive_failed_requests()


def test_the_log_names_tags_and_is_searched(venue, tab):
    one, two = venue.client("LOG1"), venue.client("LOG2")
    one.buy(5, CALL, "1.00", cl_ord_id="needle")
    two.sell(5, CALL, "2.00", cl_ord_id="hay")
    search = tab.page.get_by_label("Search the FIX log")

    search.fill("clordid=needle")
    tab.says("#log .heading b", ["ExecutionReport", "NewOrderSingle"])
    tab("#log summary").last.click()
    tab.says("#log dl", "Side(54)1 buy")
    tab.says("#log code", "|11=needle|")
    two.sell(5, CALL, "1.00")
    tab.redrawn()
    tab.expect(tab("#log dl")).to_be_visible()
    tab.says("#log .heading b", ["ExecutionReport", "NewOrderSingle"])
    tab("#log .held").click()
    tab.says("#log .heading b", ["ExecutionReport", "ExecutionReport", "NewOrderSingle"])

    search.fill("NewOrderSingle")
    tab.page.get_by_label("Messages of session").select_option("LOG2")
    tab.says("#log .heading .accent", ["from LOG2"] * 2)
    search.fill("no such text")
    tab.says("#log", "No recent message matches")


def test_the_log_goes_back_a_page_at_a_time(venue, tab):
    client = venue.client("PAGED")
    for number in range(60):
        client.buy(1, CALL, "1.00", cl_ord_id=f"page{number}")
    tab.page.get_by_label("Search the FIX log").fill("11=page")
    tab.redrawn()
    tab.expect(tab("#log summary")).to_have_count(100)
    tab.page.get_by_role("button", name="Older messages").click()
    tab.expect(tab("#log summary")).to_have_count(120)
    tab.says("#log tr:last-child", "ClOrdID=page0 ")


def test_a_clients_text_stays_text(venue, tab):
    client = venue.client(MARKUP)
    client.sell(1, CALL, "1.00", cl_ord_id=MARKUP, fields={58: f"{MARKUP}\nforged"})
    client.buy(1, CALL, "1.00")
    client.buy(0, CALL, "1.00", cl_ord_id=f"2{MARKUP}")

    tab.says("#orders tbody tr:last-child td:is(:nth-child(2), :nth-child(3))", [MARKUP, MARKUP])
    tab("#orders tbody tr").last.click()
    tab.says("#story .summary", f"{MARKUP} · {MARKUP}")
    tab.says("#story .bar", f"{MARKUP} 1")
    tab.page.get_by_label("Search the FIX log").fill("forged")
    tab.says("#log .heading b", ["NewOrderSingle"])
    tab("#log summary").click()
    tab.says("#log dl", f"Text(58){MARKUP}\\u{{a}}forged")
    assert tab("main img").count() == 0

    tab.show("Rejected")
    tab.says("#rejections tbody", f"{MARKUP}2{MARKUP}")
    tab.show("Sessions")
    tab("#sessions").get_by_text(MARKUP).click()
    tab.submit("#fault-form", "Clear faults")
    tab.says("#outcome", f"{MARKUP} has no faults")
    assert tab("main img").count() == 0


def test_updates_leave_focus_selection_and_scroll_alone(venue, tab):
    def enter(count):
        return [venue.api.enter_order("A", "buy", 1, CALL, "1.00")["id"] for _ in range(count)][-1]

    rows, scroller = tab("#orders tbody tr"), tab("#orders .scroll")
    newest = enter(30)
    tab.page.get_by_role("button", name=f"Explain order {newest}").focus()
    enter(1)
    tab.expect(rows).to_have_count(31)
    tab.expect(tab(":focus")).to_have_text(str(newest))

    scroller.evaluate("list => { list.scrollTop = 100 }")
    tab("#order-form [name=price]").press_sequentially("1.2")
    enter(1)
    venue.api.cancel_order(newest)
    tab.says(f"#orders [data-key='{newest}']", "cancelled")
    assert (rows.count(), scroller.evaluate("list => list.scrollTop")) == (31, 100)
    tab.expect(tab(":focus")).to_have_value("1.2")

    tab("#orders").get_by_role("button", name="Held: resume").click()
    tab.expect(rows).to_have_count(32)
    rows.first.locator("td").nth(3).select_text()
    enter(1)
    tab.redrawn()
    assert (rows.count(), tab.page.evaluate("getSelection().toString()")) == (32, "XYZ 20Dec30 100C")


def test_it_works_by_keyboard_and_every_control_has_a_name(venue, tab):
    tab.page.get_by_label("Expiry").focus()
    for key in ("Tab", "ArrowDown", "ArrowDown", "ArrowDown", "ArrowRight", "Enter"):
        tab.page.keyboard.press(key)
    tab.says("#depth .subject", "XYZ 20Dec30 105P")
    for key in ("Tab", "Tab", "ArrowRight"):
        tab.page.keyboard.press(key)
    tab.expect(tab("#cross-form")).to_be_visible()
    unnamed = "controls => controls.filter((each) => !each.labels.length && !each.ariaLabel).map((each) => each.name)"
    assert tab("input, select").evaluate_all(unnamed) == []


def test_no_panel_is_cut_off_at_any_width(venue, tab):
    venue.api.set_quote("MM1", CALL, "10.00", 100, "10.20", 100)
    venue.api.enter_order("RETAIL", "buy", 10, CALL, "10.20")
    tab.says("#tape", "10.20")
    too_wide = (
        "all => all.filter((each) => each.scrollWidth > each.clientWidth).map((each) => each.outerHTML.slice(0, 80))"
    )
    assert tab("html, section, .scroll, .forms").evaluate_all(too_wide) == []
    for width in (900, 400):
        tab.page.set_viewport_size({"width": width, "height": 720})
        assert tab("html, section").evaluate_all(too_wide) == []


def test_requests_never_overlap_and_stop_while_the_tab_is_hidden(venue, new_tab):
    tab = new_tab()
    tab.page.clock.install()
    tab.page.add_init_script("""
        const realFetch = fetch;
        Object.assign(window, { calls: 0, inFlight: 0, mostInFlight: 0 });
        window.fetch = (...request) => {
            calls++;
            mostInFlight = Math.max(mostInFlight, ++inFlight);
            return realFetch(...request).finally(() => inFlight--);
        };
        window.hide = (value) => {
            Object.defineProperty(document, "hidden", { value, configurable: true });
            document.dispatchEvent(new Event("visibilitychange"));
        };""")
    tab.open(venue.api.url)
    tab.page.evaluate("""() => {
        document.querySelector("#advance").requestSubmit();
        document.querySelector("#advance").requestSubmit();
        document.querySelector("#order-form").requestSubmit();
    }""")
    tab.says("#orders", "api:DESK")
    tab.says("#market-time", "14:00:00.200")  # the second press was ignored

    tab.page.evaluate("hide(true)")
    queue_is_empty = "import('/console/api.js').then(async (api) => { await api.get('venue'); await api.get('venue') })"
    tab.page.evaluate(queue_is_empty)
    calls = tab.page.evaluate("calls")
    venue.advance(1000)
    tab.page.clock.run_for(60_000)
    assert tab.page.evaluate("[calls, mostInFlight]") == [calls, 1]
    tab.page.evaluate("hide(false)")
    tab.says("#market-time", "14:00:01.200")


def test_the_token_is_the_password(guarded, new_tab):
    stranger = new_tab(http_credentials={"username": "anyone", "password": "wrong"})
    assert stranger.page.goto(guarded.api.url).status == 401
    stranger.forgive_failed_requests()

    tab = signed_in(new_tab, guarded)
    tab.page.get_by_label("Expiry").select_option(index=1)
    later = guarded.api.list_series("XYZ", expiry=guarded.api.get_class("XYZ")["expiries"][1])
    tab.expect(tab("#order-form [name=instrument]")).to_have_value(later[0]["symbol"])
    tab.submit("#order-form", "Send order", price="1.00")
    tab.says("#outcome", "is new")

    new_tab().open(guarded.api.url.replace("//", "//anyone:s3cret@")).says("#orders", "api:DESK")


def test_on_the_wall_clock_a_countdown_runs_by_itself(guarded, new_tab):
    tab = signed_in(new_tab, guarded)
    tab.expect(tab("#advance")).to_be_hidden()
    legs = [(guarded.series(strike=100), "buy", 1), (guarded.series(strike=105), "sell", 1)]
    guarded.api.enter_order("A", "buy", 1, legs, "0.50")
    countdown = tab("#timers .countdown")
    first = countdown.inner_text()
    tab.expect(countdown).not_to_have_text(first)
    before, after = (int(re.sub(r"\D", "", text)) for text in (first, countdown.inner_text()))
    assert after < before <= 60_000


def test_an_outage_is_shown_and_recovered_from(guarded, new_tab):
    tab = signed_in(new_tab, guarded)
    tab.page.context.set_offline(True)
    tab.says("#link", "Unreachable")
    tab.says("#outage", "What is shown is out of date")
    tab.submit("#order-form", "Send order")
    tab.says("#outcome.refused", "This may not have been done")

    guarded.restart()
    guarded.api.enter_order("LATER", "buy", 1, guarded.series(), "0.05")
    tab.page.context.set_offline(False)
    tab.says("#orders", "api:LATER")
    tab.expect(tab("#outage")).to_be_hidden()
    tab.forgive_failed_requests()


def test_findings_are_shown_with_their_advice_and_a_clients_text_stays_text(venue, tab):
    client = venue.client("CLIENT1")
    for _ in range(2):
        client.send("D", {11: MARKUP, 55: CALL, 54: 1, 38: 1, 40: 2, 44: "1.00"})
    tab.says("#wire .facts", "1 finding, ")
    tab.show("Findings")
    tab.says("#findings", f"it used ClOrdID {MARKUP} again")
    tab.says("#findings", "To do: Keep ClOrdIDs unique")
    assert tab("#findings img").count() == 0


def explain(tab, name):
    tab.page.get_by_label("ClOrdID or OrderID").fill(name)
    tab.page.keyboard.press("Enter")


def test_an_order_is_explained_by_its_cl_ord_id_whoever_else_used_it(venue, tab):
    one, two = venue.client("CLIENT1"), venue.client("CLIENT2")
    one.buy(3, CALL, "1.00", cl_ord_id="only/one")
    one.buy(4, CALL, "1.00", cl_ord_id=MARKUP)
    two.sell(5, CALL, "2.00", cl_ord_id=MARKUP)
    venue.client("CLIENT3").buy(0, CALL, "1.00", cl_ord_id=MARKUP)

    explain(tab, "only/one")
    tab.says("#story h3", "Buy 3 ")
    explain(tab, MARKUP)
    tab.says("#story .match .badge", ["rejected", "new", "new"])
    tab.says("#story .scroll", f"3 orders answer to {MARKUP}")
    assert tab("main img").count() == 0
    tab("#story").get_by_role("button", name="CLIENT2").click()
    tab.says("#story h3", "Sell 5 ")


def test_a_bust_the_days_end_and_a_reset_each_ask_first(venue, tab):
    api = venue.api
    for price in ("1.00", "1.10"):
        api.enter_order("A", "sell", 2, CALL, price)
    api.enter_order("B", "buy", 9, CALL, "1.10")
    api.enter_order("B", "buy", 1, CALL, "0.50", time_in_force="gtc")
    first, second = (f"[data-bust='{trade['id']}']" for trade in api.list_trades())

    before = api.request("GET", "/api/state-hash")
    for control, key in ((f"#tape {first}", "Escape"), ("#end-day", "Enter"), ("#reset", "Enter")):
        tab(control).click()
        tab.expect(tab("#confirm")).to_be_visible()
        tab.page.keyboard.press(key)
        tab.expect(tab("#confirm")).to_be_hidden()
    tab.redrawn()
    assert api.request("GET", "/api/state-hash") == before

    tab(f"#tape {first}").click()
    tab.says("#confirm", "2 XYZ 20Dec30 100C at 1.00")
    tab.submit("#confirm", "Bust trade")
    tab.says("#story .trades td:nth-child(3)", ["busted", "2 at 1.10"])
    tab(f"#story {second}").click()
    tab.submit("#confirm", "Bust trade")
    tab.says("#tape tbody td:nth-child(3)", ["busted", "busted"])

    today = api.get_venue()["trading_day"]
    tab("#end-day").click()
    tab.submit("#confirm", "End day")
    tab.says("#outcome", "The trading day is now")
    assert api.get_venue()["trading_day"] > today
    assert [order["time_in_force"] for order in api.list_orders(status="open")] == ["gtc"]

    tab("#reset").click()
    tab.submit("#confirm", "Reset venue")
    tab.says("#orders tbody", "No orders.")
    tab.says("#story", "Choose an order")
    assert (api.list_orders(), api.get_venue()["trading_day"]) == ([], today)
    tab.forgive_failed_requests()  # the order on show may be asked for once more


def test_an_order_has_its_time_and_an_older_one_its_date(venue, tab):
    venue.advance(1234)
    entered = venue.api.enter_order("A", "buy", 1, CALL, "1.00", time_in_force="gtc")["entered"]
    tab.says("#orders tbody td:last-child", ["14:00:01.234"])
    venue.advance(86_400_000)
    tab.says("#orders tbody td:last-child", [f"{datetime.fromisoformat(entered):%d %b} 14:00:01.234"])


def test_the_bots_orders_are_hidden_once_there_are_others(new_tab):
    config = packaged("demo.toml", 'clock = "manual"\nstart_time = 2030-06-03T14:00:00Z')
    with Venue.start(config.replace("[bots]", "[bots]\norders_per_minute = 600", 1)) as demo:
        demo.advance(2000)
        tab = new_tab().open(demo.api.url)
        bots = tab("#orders").get_by_label("Bots")
        tab.says("#orders tbody", "bot:")
        tab.expect(bots).to_be_checked()

        mine = demo.client("CLIENT1").buy(1, demo.series(), "0.05")
        demo.advance(20_000)
        assert int(mine.id) not in [order["id"] for order in demo.api.list_orders(newest_first=True, limit=100)]
        assert [order["id"] for order in demo.api.list_orders(bots=False)] == [int(mine.id)]
        tab.redrawn()
        tab.says("#orders tbody td:nth-child(2)", ["CLIENT1"])

        bots.check()
        tab.redrawn()
        tab.expect(tab("#orders tbody tr")).to_have_count(100)
        tab.forgive_failed_requests()  # the venue stops before the tab does


def test_the_masthead_names_the_build_and_leads_to_the_manual_and_the_api(venue, new_tab):
    tab = new_tab().open(venue.api.url)
    tab.says("#build", BUILD)
    for link, shown in (("Manual", "article a[href$='.md']"), ("API", "h3:text-is('OrderStory')")):
        with tab.page.context.expect_page() as opened:
            tab.page.get_by_role("link", name=link, exact=True).click()
        tab.expect(opened.value.locator(shown).first).to_be_visible()
        tab.expect(opened.value.locator("nav")).to_have_css("display", "flex")
        opened.value.set_viewport_size({"width": 390, "height": 780})
        assert opened.value.evaluate(CLIPPED) == []


def crowd_every_panel(venue):
    """Long names, large numbers and something in every list. Returns a ClOrdID that two sessions have used."""
    api, cl_ord_id = venue.api, "0f8fad5b-d9cb-469f-a165-70867728950e"
    long, other = venue.client("WWW_A_BROKERS_ORDER_GATEWAY_01"), venue.client("CLIENT2")
    api.set_risk("MM2", quote_risk={"window_ms": 500, "volume": 10}, order_risk={"window_ms": 900, "orders": 5})
    api.set_quote("MM1", CALL, "100.00", 12_000, "100.20", 12_000)
    api.set_quote("MM2", CALL, "100.00", 12_000, "100.20", 12_000)
    for market in api.list_away_markets():
        api.set_away_quote(market["id"], CALL, "99.00", 10_000, "101.00", 10_000)
    api.set_away_quote("C", WING, "1.00", 10, "1.10", 10)
    long.buy(5, [(CALL, "buy", 1), (WING, "sell", 2), (PUT, "buy", 3)], "0.40")
    other.solicit("buy", 5000, PUT, "11.10")
    venue.advance(2000)
    long.sell(1500, CALL, "100.20", cl_ord_id=cl_ord_id)
    other.buy(9000, CALL, "100.20", cl_ord_id=cl_ord_id)
    long.send("D", {11: cl_ord_id, 55: CALL, 54: 1, 38: 1, 40: 2, 44: "1.00"})
    long.buy(10, WING, "1.10", routing="FIND")
    api.enter_cross("A", "pixl", PUT, "11.10", [("buy", 50), ("sell", 50, "firm")])
    api.request("PUT", "/api/sessions/CLIENT2/faults", {"reject_orders": 200, "duplicate": 300})
    return cl_ord_id


@pytest.mark.parametrize("width", [1400, 390])
def test_nothing_is_clipped(venue, tab, width):
    def check():
        tab.redrawn()
        assert tab.page.evaluate(CLIPPED) == []

    tab.page.set_viewport_size({"width": width, "height": 780})
    check()
    explain(tab, crowd_every_panel(venue))
    tab.says("#story", "3 orders answer")
    check()
    tab("#story").get_by_role("button", name="CLIENT2").click()
    tab("#log summary").first.click()
    tab.submit("#order-form", "Send order", price="1.005")
    tab.says("#outcome.refused", "whole pennies")
    tab.forgive_failed_requests()
    tab("#cross-form [name=kind]").select_option("pixl", force=True)  # the tallest form
    check()
    # The lists of tabs are stepped through side by side.
    lists = [each.get_by_role("tab").all() for each in tab("[role=tablist]").all()]
    for index in range(1, max(map(len, lists))):
        for tabs in lists:
            tabs[index % len(tabs)].click()
        check()
    tab("#strategies tbody tr").first.click()
    tab("#story [data-bust]").first.click()
    check()

    tab.page.evaluate("document.querySelector('h1').append('W'.repeat(200))")
    assert tab.page.evaluate(CLIPPED) != []


def test_the_top_bar_has_a_replays_position(new_tab, tmp_path):
    name = "<b>UnderlyingOptionsIntervals_60sec_calcs_oi_2030_06_03_first_half.csv"
    (tmp_path / name).write_text(f"time,symbol,bid,ask\n2030-06-03 10:00,{CALL},1,2\n2030-06-03 10:01,{CALL},2,1\n")
    (tmp_path / "v.toml").write_text(f'[venue]\nclock = "manual"\n[replay]\nfile = "{name}"')
    with Venue.start(tmp_path / "v.toml") as venue:
        tab = new_tab().open(venue.api.url)
        tab.says("#replay", f"Replay {name}: row 1 of 2")
        venue.advance(60_000)
        tab.says("#replay", "row 2 of 2, ended")
        assert tab("#replay").get_attribute("title") == "missing_size 1, crossed 1"
        for width in (1400, 390):
            tab.page.set_viewport_size({"width": width, "height": 780})
            tab.redrawn()
            assert tab.page.evaluate(CLIPPED) == []
        tab.forgive_failed_requests()
