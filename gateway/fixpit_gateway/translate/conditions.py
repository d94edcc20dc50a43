"""Instructions that few orders carry. Each is put in the core's terms where those can keep it, or else refused."""

from datetime import UTC, date, datetime
from decimal import Decimal

from msgspec.structs import replace

from fixpit_core.exchange.exchange import Exchange
from fixpit_core.model.calendar import NS_PER_S, ONE_DAY, OPENING_BELL, date_at, moment_ns
from fixpit_core.model.refusal import Refusal
from fixpit_core.model.terms import Terms
from fixpit_gateway.fix.codec.message import Fields
from fixpit_gateway.fix.dialect.fields import label
from fixpit_gateway.translate.instruments import date_of


def with_conditions(exchange: Exchange, message: Fields, terms: Terms, quantity: int) -> Terms:
    for tag in (111, 210, 1138):
        if message.get(tag) and not terms.cross_id and Decimal(message.get(tag)) < quantity:
            raise _unsupported(message, tag, "an order shows its whole quantity")
    if message.get(100) and any(market.id == message.get(100) for market in exchange.settings.away_markets):
        raise _unsupported(message, 100, "an order cannot be sent to an away market; let it route with 847")
    if message.get(168) and _moment_ns(message, 168) > exchange.ledger.now_ns:
        raise _unsupported(message, 168, "an order takes effect as it arrives")
    return _with_expiry(message, _with_minimum(message, terms, quantity), exchange)


def with_capacity(fields: Fields, terms: Terms) -> Terms:
    """The stock dictionaries have no CustomerOrFirm(204) after FIX.4.2. Where it is given, it says more."""
    if fields.get(204):
        return terms
    if "5" in fields.get(529).split():
        return replace(terms, capacity="market-maker")
    if fields.get(528) in ("G", "P", "R") or fields.get(47) == "P":
        return replace(terms, capacity="firm")
    return terms


def check_lasts_the_day(fields: Fields, tag: int, exchange: Exchange, day: date | None = None) -> None:
    calendar, day = exchange.listings.calendar, day or exchange.listings.today
    if fields.get(tag) and _moment_ns(fields, tag) < calendar.close_ns(day):
        close = f"{calendar.closing_bell(day):%H:%M} in New York"
        raise _unsupported(fields, tag, f"nothing expires before the close, at {close}")


def _with_minimum(message: Fields, terms: Terms, quantity: int) -> Terms:
    least = Decimal(message.get(110) or "0")
    if least <= 1:
        return terms
    if least > quantity:
        raise Refusal("BAD_QUANTITY", f"MinQty(110) is {least}, which is more than the order's {quantity}")
    if terms.all_or_none or terms.time_in_force == "fok" or terms.cross_id:
        return terms
    if least < quantity:
        raise _unsupported(message, 110, "the only minimum is the whole quantity")
    if terms.time_in_force == "ioc":
        return replace(terms, time_in_force="fok")
    if terms.capacity not in ("customer", "professional"):
        raise _unsupported(message, 110, "all-or-none is for customers and professionals (Rule 1078)")
    return replace(terms, all_or_none=True)


def _with_expiry(message: Fields, terms: Terms, exchange: Exchange) -> Terms:
    lasts = terms.time_in_force
    if lasts == "gtd" and message.get(126):
        expiry_ns = _moment_ns(message, 126)
        day = date_at(expiry_ns)
        if expiry_ns <= moment_ns(day, OPENING_BELL):
            day -= ONE_DAY
        elif exchange.listings.calendar.trades_on(day):
            check_lasts_the_day(message, 126, exchange, day)
        if terms.expire_date not in (None, day):
            raise Refusal("BAD_EXPIRE_DATE", f"ExpireDate(432) disagrees with ExpireTime(126), which ends on {day}")
        return replace(terms, expire_date=day)
    if lasts == "gtc":
        for tag in (126, 432):
            if message.get(tag):
                raise _unsupported(message, tag, "only TimeInForce(59) 6 takes an expiry")
    if lasts == "day":
        if message.get(432) > f"{exchange.listings.today:%Y%m%d}" and not message.get(59) and not message.get(41):
            raise _unsupported(message, 432, "with no TimeInForce(59) it is a day order; add 59=6")
        check_lasts_the_day(message, 126, exchange)
    return terms


def _moment_ns(fields: Fields, tag: int) -> int:
    text = fields.get(tag)
    day = date_of(text[:8], "BAD_EXPIRE_DATE")
    day = min(max(day, date(1971, 1, 1)), date(9998, 12, 31))  # so that New York has a date for it
    hours, minutes, seconds = map(int, text[9:17].split(":"))
    return (int(datetime(day.year, day.month, day.day, hours, minutes, tzinfo=UTC).timestamp()) + seconds) * NS_PER_S


def _unsupported(fields: Fields, tag: int, reason: str) -> Refusal:
    return Refusal("UNSUPPORTED_FIELD", f"{label(tag)} is {fields.get(tag)}, but {reason}")
