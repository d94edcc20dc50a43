"""The three `opening` modes, the close, and what expires or carries over."""

from datetime import date

import pytest

from fixpit_core.state.events import PhaseChanged, Report
from support.pit import filled, states, utc
from support.refusals import refusal


def state_at(pit, text):
    pit.run(pit.exchange.advance, utc(text))
    return pit.book().state


@pytest.mark.parametrize(("opening", "state"), [("immediate", "open"), ("manual", "pre-open")])
def test_an_unscheduled_day_starts_as_its_mode_says_even_at_a_weekend(new_pit, opening, state):
    pit = new_pit(opening=opening, start_ns=utc("2030-06-01T23:00:00"))
    assert pit.book().state == state
    pit.open()
    pit.end_day()
    assert pit.book().state == state


def test_an_unscheduled_day_ends_at_midnight_in_new_york(pit):
    order = pit.order("CUST", "buy 1 @1.00")
    assert (state_at(pit, "2030-06-04T03:59:59"), order.state) == ("open", "open")
    assert (state_at(pit, "2030-06-04T04:00:00"), order.state) == ("open", "expired")


@pytest.mark.parametrize(
    "moments",
    [
        ["03-08T14:29:59", "03-08T14:30:00", "03-08T20:59:59", "03-08T21:00:00", "03-10T15:00:00", "03-11T13:29:59"],
        ["11-01T13:29:59", "11-01T13:30:00", "11-01T19:59:59", "11-01T20:00:00", "11-03T15:00:00", "11-04T14:29:59"],
    ],
    ids=["clocks go forward", "clocks go back"],
)
def test_the_schedule_keeps_new_york_time_over_a_weekend(new_pit, moments):
    pit = new_pit(opening="schedule", start_ns=utc(f"2030-{moments[0]}"))
    seen = [state_at(pit, f"2030-{moment}") for moment in moments]
    assert seen == ["pre-open", "open", "open", "closed", "closed", "pre-open"]
    pit.advance(1000)
    assert pit.book().state == "open"


@pytest.mark.parametrize(
    ("start", "state"),
    [("03T12:00:00", "pre-open"), ("03T14:00:00", "open"), ("03T20:00:00", "closed"), ("08T14:00:00", "closed")],
)
def test_a_scheduled_venue_starts_where_the_day_has_got_to(new_pit, start, state):
    assert new_pit(opening="schedule", start_ns=utc(f"2030-06-{start}")).book().state == state


def test_one_jump_of_the_clock_passes_through_every_phase(new_pit):
    pit = new_pit(opening="schedule")
    state_at(pit, "2030-06-05T14:00:00")
    assert [event.state for event in pit.seen(PhaseChanged)] == ["closed", "pre-open", "open"] * 2


def test_a_closed_market_takes_only_cancels(new_pit):
    pit = new_pit(opening="schedule")
    order = pit.order("CUST", "buy 1 @1.00 GTC")
    state_at(pit, "2030-06-03T20:00:00")
    assert refusal(pit.order, "CUST", "buy 1 @1.00") == refusal(pit.quote, "MM1", "1.00x1 -") == "MARKET_CLOSED"
    assert refusal(pit.open) == "MARKET_CLOSED"
    pit.cancel(order)
    assert order.state == "cancelled"


def test_the_bell_opens_queued_orders_but_not_a_halted_class(new_pit):
    pit = new_pit(opening="schedule", start_ns=utc("2030-06-03T13:00:00"))
    orders = [pit.order("BD", f"{side} 5 @1.10", series) for series in ("A", "NICKEL") for side in ("buy", "sell")]
    pit.halt("NKL")
    state_at(pit, "2030-06-03T13:30:00")
    assert filled(*orders) == [5, 5, 0, 0]


def test_no_auction_starts_within_the_closing_cut_off(new_pit):
    pit = new_pit(opening="schedule")
    sides = ("CUST buy 500", "FIRM sell 500")
    state_at(pit, "2030-06-03T19:59:56")
    agency, _ = pit.cross("solicitation", "1.10", *sides)
    pit.advance(1000)
    assert (agency.state, refusal(pit.cross, "solicitation", "1.10", *sides)) == ("filled", "TOO_NEAR_CLOSE")
    assert states(*pit.cross("qcc", "1.10", "FIRM buy 1000", "BD sell 1000")) == ["filled"] * 2


def test_the_close_expires_day_orders_oldest_first_and_keeps_gtc_and_away_quotes(pit):
    pit.away("0.90x10 1.10x10")
    pit.quote("MM1", "1.05x10 1.20x10")
    texts = ("sell 1 @1.30", "buy 5 @1.06 AON", "buy 1 stop=1.20", "buy 1 @1.15 FIND", "buy 1 @1.01")
    day_orders, lasting = [pit.order("CUST", text) for text in texts], pit.order("CUST", "buy 2 @1.00 GTC")
    pit.end_day()
    pit.advance(1000)
    expired = [report.cl_ord_id for report in pit.seen(Report) if report.kind == "expired"]
    assert (expired, lasting.state, pit.pbbo()) == ([order.ids[0] for order in day_orders], "open", "1.00x2 -")
    assert pit.price(pit.book().national_cents(pit.side("sell"))) == "1.10"
    assert refusal(pit.cancel, day_orders[0]) == "TOO_LATE"


def test_gtc_orders_keep_their_time_and_their_stops(pit):
    first, stop = pit.order("CUST", "buy 5 @1.00 GTC"), pit.order("CUST", "sell 5 stop=1.00 GTC")
    pit.end_day()
    second = pit.order("CUST2", "buy 5 @1.00")
    pit.order("BD", "sell 1 @1.00")
    assert filled(first, second, stop) == [5, 1, 5]


def test_gtd_lasts_through_its_date(new_pit):
    pit = new_pit(start_ns=utc("2030-06-06T14:00:00"))
    orders = [pit.order("CUST", "buy 1 @1.00 GTD", expire_date=date(2030, 6, day)) for day in (6, 7, 9, 10)]
    pit.end_day()
    assert states(*orders) == ["expired", "open", "open", "open"]
    pit.end_day()
    assert states(*orders) == ["expired", "expired", "expired", "open"]


def test_a_series_and_its_orders_expire_at_the_end_of_its_last_day(new_pit):
    pit = new_pit(start_ns=utc("2030-12-19T15:00:00"))
    order = pit.order("CUST", "buy 1 @1.00 GTC")
    pit.end_day()
    assert order.state == "open"
    pit.end_day()
    assert (order.state, order.code, refusal(pit.book)) == ("expired", "SERIES_EXPIRED", "SERIES_EXPIRED")


def test_gtc_find_that_was_treated_as_dnr_routes_at_the_next_days_opening(pit):
    find = pit.order("CUST", "buy 10 @1.10 FIND GTC")
    pit.away("- 1.10x10")
    pit.advance(1000)
    pit.end_day()
    assert (find.filled, pit.notices("OPENING")) == (0, ["buy 10 @1.10"])
    pit.advance(200)
    assert find.venues == {"C": 10}


def test_a_new_day_frees_clordids_except_those_of_orders_that_carry_over(pit):
    day_order, lasting = pit.order("CUST", "buy 1 @1.00"), pit.order("CUST", "buy 1 @1.00 GTC")
    pit.end_day()
    again, clash = pit.build("CUST", "buy 5 @1.01"), pit.build("CUST", "buy 5 @1.02")
    again.cl_ord_id, clash.cl_ord_id = day_order.ids[0], lasting.ids[0]
    pit.run(pit.exchange.submit, again)
    assert (refusal(pit.run, pit.exchange.submit, clash), pit.pbbo()) == ("DUPLICATE_ID", "1.01x5 -")


def test_a_halt_does_not_outlast_the_day(pit):
    pit.halt()
    pit.end_day()
    assert pit.book().state == "open"


def test_an_order_that_carries_over_is_restated_without_using_an_exec_id(pit):
    order = pit.order("CUST", "buy 5 @1.00 GTC")
    pit.end_day()
    [report] = [report for event in pit.seen(PhaseChanged) for report in event.carried]
    assert (report.kind, report.order, report.exec_id) == ("restated", order.order, 0)
