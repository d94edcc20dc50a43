"""SecurityStatus and TradingSessionStatus: the answers, and later changes for those who subscribe."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from core.refusal import Refusal
from core.series import parse_osi
from gateway.fix import rejects
from gateway.fix.message import Message
from gateway.fix.wire import text_field
from gateway.members import Member
from gateway.translate.instruments import names_only_a_root, series_named
from gateway.translate.refusals import echoed_instrument

if TYPE_CHECKING:
    from gateway.desk import Desk

_SECURITY_STATES: Final = {"pre-open": 21, "open": 17, "halted": 2, "closed": 18}
_SESSION_STATES: Final = {"pre-open": 4, "open": 2, "closed": 3}


class Watch:
    """`symbol` is a root or an OSI symbol."""

    def __init__(self, request_id: str, symbol: str, is_class: bool) -> None:
        self.request_id = request_id
        self.symbol = symbol
        self.is_class = is_class
        self.told = 0  # the SecurityTradingStatus last sent


class StateFeed:
    def __init__(self) -> None:
        self._watches: dict[Member, dict[str, Watch]] = {}
        self._day_watches: dict[Member, str] = {}

    def request_security(self, desk: Desk, member: Member, message: Message) -> None:
        watches, request_id = self._watches.setdefault(member, {}), message.get(324)
        if message.get(263) == "2":
            watches.pop(request_id, None)
            return
        listings, key = desk.exchange.listings, message.series_key()
        try:
            if message.get(263) == "1" and len(watches) >= member.post.limits.max_subscriptions:
                raise Refusal("TOO_MANY_SUBSCRIPTIONS", f"a session may have {len(watches)}; unsubscribe from some")
            is_class = names_only_a_root(key)
            listed = listings.option_class(key[0]) if is_class else listings.peek(series_named(listings, key).symbol)
        except Refusal as refusal:
            desk.count_refusal(refusal)
            if member.style.stock_fix42:  # its SecurityStatus has no Text
                rejects.business_reject(member, message, rejects.OTHER, str(refusal))
            else:
                instrument = echoed_instrument(listings, member.style, message)
                member.send("f", f"324={request_id}\x01{instrument}326=20\x01{text_field(str(refusal))}")
            return
        watch = Watch(request_id, listed.symbol, is_class)
        _tell(desk, member, watch, "")
        if message.get(263) == "1":
            watches[request_id] = watch

    def request_day(self, desk: Desk, member: Member, message: Message) -> None:
        if message.get(263) == "2":
            self._day_watches.pop(member, None)
            return
        member.send("h", _day_status(message.get(335), desk.exchange.day.phase, "N"))
        if message.get(263) == "1":
            self._day_watches[member] = message.get(335)

    def drop(self, member: Member) -> None:
        self._watches.pop(member, None)
        self._day_watches.pop(member, None)

    def day_changed(self, desk: Desk, phase: str) -> None:
        for member, request_id in self._day_watches.items():
            member.send("h", _day_status(request_id, phase, "Y"))
        if phase != "open":  # everything enters these, though the same command may go on to open it again
            self.publish(desk, phase)

    def publish(self, desk: Desk, passing_state: str = "") -> None:
        for member, watches in self._watches.items():
            for watch in watches.values():
                _tell(desk, member, watch, passing_state)


def _day_status(request_id: str, phase: str, unsolicited: str) -> str:
    return f"335={request_id}\x01336=1\x01325={unsolicited}\x01340={_SESSION_STATES[phase]}\x01"


def _tell(desk: Desk, member: Member, watch: Watch, passing_state: str) -> None:
    listings, style = desk.exchange.listings, member.style
    try:
        listed = listings.option_class(watch.symbol) if watch.is_class else listings.peek(watch.symbol)
        state = passing_state or listed.state
    except Refusal:
        state = "closed"  # it has expired, or was listed before a reset
    code = _SECURITY_STATES["closed" if state == "pre-open" and style.stock_fix42 else state]
    if code != watch.told:
        instrument = f"55={watch.symbol}\x01" if watch.is_class else style.series(parse_osi(watch.symbol))
        flag = "Y" if watch.told else "N"
        member.send("f", f"324={watch.request_id}\x01{instrument}325={flag}\x01326={code}\x0160={desk.stamp()}\x01")
        watch.told = code
