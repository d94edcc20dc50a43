"""The trading day: when it opens and ends under each `opening` mode, and what expires with it."""

from datetime import date

from core.book import State
from core.calendar import CLOSING_BELL, MIDNIGHT, ONE_DAY, OPENING_BELL, date_at, moment_ns, weekday_from
from core.complex.strategy import StrategyBook
from core.order import Order
from core.series_book import SeriesBook
from core.settings import Opening


def first_day(opening: Opening, now_ns: int) -> date:
    today = date_at(now_ns)
    if opening != "schedule":
        return today
    return weekday_from(today if now_ns < moment_ns(today, CLOSING_BELL) else today + ONE_DAY)


def day_after(opening: Opening, today: date, now_ns: int) -> date:
    """The next trading day. Unscheduled venues trade at weekends too, if that is when they are run."""
    if opening != "schedule" and date_at(now_ns) > today:
        return date_at(now_ns)
    return weekday_from(today + ONE_DAY)


def next_change_ns(opening: Opening, today: date, phase: State) -> int:
    """When the day moves on from this phase by itself."""
    if opening != "schedule":
        return moment_ns(today + ONE_DAY, MIDNIGHT)
    return moment_ns(today, MIDNIGHT if phase == "closed" else OPENING_BELL if phase == "pre-open" else CLOSING_BELL)


def expiry_reason(order: Order, next_day: date) -> str:
    """Why an order does not carry over to the next trading day, or "" if it does."""
    book, terms = order.book, order.terms
    legs = book.option_books if isinstance(book, StrategyBook) else [book]
    for leg in legs:
        if isinstance(leg, SeriesBook) and leg.series.expiry < next_day:
            return f"SERIES_EXPIRED: {leg.symbol} expired on {leg.series.expiry}"
    if terms.time_in_force == "gtc":
        return ""
    if terms.time_in_force == "gtd" and terms.expire_date is not None:
        return f"EXPIRED: the order was good till {terms.expire_date}" if terms.expire_date < next_day else ""
    return "EXPIRED: the trading day has ended; use GTC or GTD to carry an order over"
