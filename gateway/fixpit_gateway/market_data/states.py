"""SecurityStatus and TradingSessionStatus: the answers, and later changes for those who subscribe."""

from __future__ import annotations

from typing import Final

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.series import parse_osi
from fixpit_core.state.listings import Listings
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.fix.codec.wire import text_field
from fixpit_gateway.market_data.subscriber import Subscriber
from fixpit_gateway.translate.instruments import Name
from fixpit_gateway.translate.refusals import echoed_instrument
from fixpit_gateway.translate.report_format import ReportFormat

_SECURITY_STATES: Final = {"pre-open": 21, "open": 17, "halted": 2, "closed": 18}
_SESSION_STATES: Final = {"pre-open": 4, "open": 2, "closed": 3}


class Watch:
    """`symbol` is a root or an OSI symbol."""

    def __init__(self, request: Message, symbol: str, is_class: bool) -> None:
        self.head = f"{request.return_route()}324={request.get(324)}\x01"
        self.symbol = symbol
        self.is_class = is_class
        self.told = 0  # the SecurityTradingStatus last sent


class StateFeed:
    def __init__(self) -> None:
        self._watches: dict[Subscriber, dict[str, Watch]] = {}
        self._day_watches: dict[Subscriber, Message] = {}

    def request_security(self, subscriber: Subscriber, message: Message, listings: Listings, stamp: str) -> None:
        """Raises Refusal."""
        watches, request_id = self._watches.setdefault(subscriber, {}), message.get(324)
        if message.get(263) == "2":
            watches.pop(request_id, None)
            return
        if message.get(263) == "1" and len(watches) >= subscriber.context.limits.max_subscriptions:
            raise Refusal("TOO_MANY_SUBSCRIPTIONS", f"a session may have {len(watches)}; unsubscribe from some")
        name = Name(message.series_key())
        name.check_kind("CS")
        is_class = name.is_only_a_root
        listed = listings.option_class(name.root) if is_class else listings.peek(name.series(listings).symbol)
        watch = Watch(message, listed.symbol, is_class)
        _tell(listings, stamp, subscriber, watch, "")
        if message.get(263) == "1":
            watches[request_id] = watch

    def request_day(self, subscriber: Subscriber, message: Message, phase: str) -> None:
        if message.get(263) == "2":
            self._day_watches.pop(subscriber, None)
            return
        subscriber.answer(message, "h", _day_status(message.get(335), phase, "N"))
        if message.get(263) == "1":
            self._day_watches[subscriber] = message

    def drop(self, subscriber: Subscriber) -> None:
        self._watches.pop(subscriber, None)
        self._day_watches.pop(subscriber, None)

    def day_changed(self, listings: Listings, phase: str, stamp: str) -> None:
        for subscriber, request in self._day_watches.items():
            subscriber.answer(request, "h", _day_status(request.get(335), phase, "Y"))
        if phase != "open":  # everything enters these, though the same command may go on to open it again
            self.publish(listings, stamp, phase)

    def publish(self, listings: Listings, stamp: str, passing_state: str = "") -> None:
        for subscriber, watches in self._watches.items():
            for watch in watches.values():
                _tell(listings, stamp, subscriber, watch, passing_state)


def rejection(form: ReportFormat, listings: Listings, message: Message, refusal: Refusal) -> str:
    instrument = echoed_instrument(listings, form, message)
    return f"324={message.get(324)}\x01{instrument}326=20\x01{text_field(str(refusal))}"


def _day_status(request_id: str, phase: str, unsolicited: str) -> str:
    return f"335={request_id}\x01336=1\x01325={unsolicited}\x01340={_SESSION_STATES[phase]}\x01"


def _tell(listings: Listings, stamp: str, subscriber: Subscriber, watch: Watch, passing_state: str) -> None:
    form = subscriber.format
    try:
        listed = listings.option_class(watch.symbol) if watch.is_class else listings.peek(watch.symbol)
        state = passing_state or listed.state
    except Refusal:
        state = "closed"  # it has expired, or was listed before a reset
    code = _SECURITY_STATES["closed" if state == "pre-open" and form.stock_fix42 else state]
    if code != watch.told:
        instrument = f"55={watch.symbol}\x01" if watch.is_class else form.series(parse_osi(watch.symbol))
        flag = "Y" if watch.told else "N"
        subscriber.send("f", f"{watch.head}{instrument}325={flag}\x01326={code}\x0160={stamp}\x01")
        watch.told = code
