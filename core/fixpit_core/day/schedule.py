"""The trading day: when it opens and ends under each `opening` mode, and what expires with it."""

from datetime import date

from fixpit_core.model.calendar import MIDNIGHT, ONE_DAY, OPENING_BELL, Calendar, date_at, moment_ns
from fixpit_core.model.settings import Opening
from fixpit_core.state.book import State
from fixpit_core.state.order import Order


def first_day(calendar: Calendar, opening: Opening, now_ns: int) -> date:
    today = date_at(now_ns)
    if opening != "schedule":
        return today
    return calendar.trading_day_from(today if now_ns < calendar.close_ns(today) else today + ONE_DAY)


def day_after(calendar: Calendar, opening: Opening, today: date, now_ns: int) -> date:
    """The next trading day. Unscheduled venues trade at weekends and on holidays too, if that is when they are run."""
    if opening != "schedule" and date_at(now_ns) > today:
        return date_at(now_ns)
    return calendar.trading_day_from(today + ONE_DAY)


def next_change_ns(calendar: Calendar, opening: Opening, today: date, phase: State) -> int:
    """When the day moves on from this phase by itself."""
    if opening != "schedule":
        return moment_ns(today + ONE_DAY, MIDNIGHT)
    if phase == "closed" or phase == "pre-open":
        return moment_ns(today, MIDNIGHT if phase == "closed" else OPENING_BELL)
    return calendar.close_ns(today)


def expiry_reason(order: Order, next_day: date) -> str:
    """Why an order does not carry over to the next trading day, or "" if it does."""
    terms = order.terms
    for series in order.book.option_series():
        if series.expiry < next_day:
            return f"SERIES_EXPIRED: {series.symbol} expired on {series.expiry}"
    if terms.time_in_force == "gtc":
        return ""
    if terms.time_in_force == "gtd" and terms.expire_date is not None:
        return f"EXPIRED: the order was good till {terms.expire_date}" if terms.expire_date < next_day else ""
    return "EXPIRED: the trading day has ended; use GTC or GTD to carry an order over"
