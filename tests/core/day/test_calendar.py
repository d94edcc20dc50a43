"""NYSE's holidays and short days, and what they do to expiries and the schedule."""

from datetime import date, time, timedelta

import pytest

from fixpit_core.model.calendar import Calendar
from support.pit import utc
from support.refusals import refusal

NYSE = Calendar(holidays=True)


def weekdays(year):
    days = [date(year, 1, 1) + timedelta(days=count) for count in range(366)]
    return [day for day in days if day.year == year and day.weekday() < 5]


@pytest.mark.parametrize(
    ("year", "closed", "short"),
    [
        (2019, "0101 0121 0218 0419 0527 0704 0902 1128 1225", "0703 1129 1224"),
        (2020, "0101 0120 0217 0410 0525 0703 0907 1126 1225", "1127 1224"),
        (2021, "0101 0118 0215 0402 0531 0705 0906 1125 1224", "1126"),
        (2022, "0117 0221 0415 0530 0620 0704 0905 1124 1226", "1125"),
        (2023, "0102 0116 0220 0407 0529 0619 0704 0904 1123 1225", "0703 1124"),
        (2025, "0101 0109 0120 0217 0418 0526 0619 0704 0901 1127 1225", "0703 1128 1224"),
        (2027, "0101 0118 0215 0326 0531 0618 0705 0906 1125 1224", "1126"),
    ],
)
def test_a_years_holidays_and_short_days(year, closed, short):
    days = weekdays(year)
    assert [f"{day:%m%d}" for day in days if not NYSE.trades_on(day)] == closed.split()
    assert [
        f"{day:%m%d}" for day in days if NYSE.trades_on(day) and NYSE.closing_bell(day) == time(13)
    ] == short.split()
    plain = Calendar(holidays=False)
    assert all(plain.trades_on(day) and plain.closing_bell(day) == time(16) for day in days)


@pytest.mark.parametrize("day", ["2008-03-21", "2038-04-23", "2049-04-16", "2076-04-17", "2285-03-20"])
def test_good_friday_in_the_moons_odd_years(day):
    assert not NYSE.trades_on(date.fromisoformat(day))


@pytest.mark.parametrize(
    ("today", "form", "expiry"),
    [
        ("2026-12-23", "+1w", "2026-12-24"),
        ("2026-12-23", "+2w", "2026-12-31"),
        ("2026-12-23", "+2d", "2026-12-24"),
        ("2026-12-23", "+3d", "2026-12-28"),
        ("2030-03-01", "+1m", "2030-04-18"),
        ("2027-01-12", "+4d", "2027-01-15"),  # a Saturday, and the Monday is a holiday
        ("2026-12-25", "+0d", "2026-12-28"),
        ("2026-12-23", "+0m", "2026-12-18"),
    ],
)
def test_a_relative_expiry_is_a_trading_day(today, form, expiry):
    assert str(NYSE.relative_expiry(form, date.fromisoformat(today))) == expiry


def test_the_schedule_closes_early_and_stays_closed_over_a_holiday(new_pit):
    pit = new_pit(opening="schedule", start_ns=utc("2030-07-03T14:00:00"))
    order, seen = pit.order("CUST", "buy 1 @1.00"), []
    for moment in ("03T16:59:59", "03T17:00:00", "04T15:00:00", "05T13:29:59", "05T19:59:59"):
        pit.run(pit.exchange.advance, utc(f"2030-07-{moment}"))
        seen.append((pit.book().state, order.state))
    assert [state for state, _ in seen] == ["open", "closed", "closed", "pre-open", "open"]
    assert [state for _, state in seen[:2]] == ["open", "expired"]


@pytest.mark.parametrize("start", ["03T17:00:00", "04T15:00:00"])
def test_a_scheduled_venue_started_after_a_short_day_waits_for_the_next(new_pit, start):
    pit = new_pit(opening="schedule", start_ns=utc(f"2030-07-{start}"))
    assert refusal(pit.order, "CUST", "buy 1 @1.00") == "MARKET_CLOSED"
    assert pit.exchange.listings.today == date(2030, 7, 5)


def test_the_auction_cutoff_counts_back_from_a_short_days_close(new_pit):
    ledger = new_pit(opening="schedule", start_ns=utc("2030-07-03T14:00:00")).exchange.ledger
    assert ledger.close_ns == utc("2030-07-03T17:00:00")


@pytest.mark.parametrize(("start", "holidays", "next_day"), [(3, True, 5), (3, False, 4), (4, True, 5)])
def test_an_unscheduled_venue_trades_when_it_is_run_and_ends_on_a_trading_day(new_pit, start, holidays, next_day):
    pit = new_pit(start_ns=utc(f"2030-07-0{start}T19:00:00"), holidays=holidays)
    assert pit.book().state == "open"
    pit.end_day()
    assert pit.exchange.listings.today == date(2030, 7, next_day)
