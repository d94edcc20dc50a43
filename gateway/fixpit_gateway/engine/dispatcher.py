"""Where commands meet the exchange, and its events become messages. Live work and recovery both come through here."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from core.events import Concluded, Event, Notice, PhaseChanged, Report, StateChanged, Trade
from core.exchange import Exchange
from core.refusal import Refusal
from gateway.config.setup import Setup
from gateway.fix.message import Message
from gateway.fix.session import Post
from gateway.fix.wire import Stamps
from gateway.market_data import reference
from gateway.market_data.prices import PriceFeed
from gateway.market_data.states import StateFeed
from gateway.members import Member, Members
from gateway.tally import Tally
from gateway.translate import order_entry, quoting
from gateway.translate.refusals import refuse
from gateway.translate.reports import execution_report, leg_report, quote_request

Handler = Callable[["Desk", Member, Message], None]

# The messages that may change the exchange, and so are done again in recovery.
COMMANDS: Final[dict[str, Handler]] = {
    "D": order_entry.enter,
    "AB": order_entry.enter,
    "F": order_entry.cancel,
    "G": order_entry.replace,
    "AC": order_entry.replace,
    "q": order_entry.mass_cancel,
    "s": order_entry.cross,
    "As": order_entry.cross,
    "S": quoting.quote,
    "i": quoting.mass_quote,
    "Z": quoting.cancel_quotes,
}
_QUERIES: Final[dict[str, Handler]] = {
    "H": order_entry.status,
    "AF": order_entry.mass_status,
    "x": reference.security_list,
    "c": reference.security_definition,
    "V": lambda desk, member, message: desk.prices.request(desk, member, message),
    "e": lambda desk, member, message: desk.states.request_security(desk, member, message),
    "g": lambda desk, member, message: desk.states.request_day(desk, member, message),
}


class Desk:
    def __init__(self, setup: Setup, exchange: Exchange, post: Post) -> None:
        self.setup = setup
        self.exchange = exchange
        self.post = post
        self.members = Members(post, setup.sessions, exchange.registry)
        self.prices: PriceFeed = PriceFeed()
        self.states: StateFeed = StateFeed()
        self.tally = Tally()
        self.days_ended = 0
        self._stamps = Stamps()
        self._stamp_ns = -1
        self._stamp = ""

    def stamp(self) -> str:
        """Market time, for TransactTime."""
        now_ns = self.exchange.ledger.now_ns
        if now_ns != self._stamp_ns:
            self._stamp_ns, self._stamp = now_ns, self._stamps.text(now_ns)
        return self._stamp

    def command(self, member: Member, message: Message) -> None:
        if order_entry.is_repeat(member, message):
            return
        try:
            if member.settings.drop_copy:
                raise Refusal("DROP_COPY", "a drop-copy session enters nothing; use a trading session")
            if member.orders_to_reject and message.type in ("D", "AB", "s", "As"):
                member.orders_to_reject -= 1
                raise Refusal("INJECTED_FAULT", "rejected on purpose, as was asked through the API; send a new order")
            COMMANDS[message.type](self, member, message)
        except Refusal as refusal:
            refuse(self, member, message, refusal)
        self.settle()

    def query(self, member: Member, message: Message) -> None:
        try:
            _QUERIES[message.type](self, member, message)
        except Refusal as refusal:
            refuse(self, member, message, refusal)

    def count_refusal(self, refusal: Refusal) -> None:
        self.tally.refusals[refusal.code] = self.tally.refusals.get(refusal.code, 0) + 1

    def settle(self) -> None:
        """Deliver what a command caused, and fire the timers that it left already due."""
        self._deliver()
        self.advance(self.exchange.ledger.now_ns)

    def advance(self, now_ns: int) -> bool:
        """Move market time on, a timer at a time so that each report bears its own. Return whether any fired."""
        exchange, fired = self.exchange, False
        timers = exchange.ledger.timers
        while timers.heap and timers.heap[0][0] <= now_ns:
            exchange.advance(timers.heap[0][0])
            self._deliver()
            fired = True
        if now_ns > exchange.ledger.now_ns:
            exchange.advance(now_ns)
        return fired

    def reset(self, now_ns: int) -> None:
        before = self.exchange
        self.exchange = before.successor(now_ns)
        self.members.rejoin(self.exchange.registry)
        self.prices.follow_reset(before.listings, self.exchange.listings, self.stamp())
        self.states.publish(self)
        if self.exchange.day.phase != before.day.phase:
            self.states.day_changed(self, self.exchange.day.phase)

    def _deliver(self) -> None:
        ledger = self.exchange.ledger
        if ledger.events:
            events = self.exchange.take_events()
            if not self.post.muted:
                self._dispatch(events)
        if ledger.touched:
            if self.prices.by_symbol:
                self.prices.publish(self.exchange.listings, ledger.touched, self.stamp())
            ledger.touched.clear()

    def _dispatch(self, events: list[Event]) -> None:
        tally, states_changed = self.tally, False
        for event in events:
            if isinstance(event, Report):
                self._report(event)
            elif isinstance(event, Trade):
                tally.contracts[event.mechanism] = tally.contracts.get(event.mechanism, 0) + event.quantity
                self.prices.traded(event)
            elif isinstance(event, Notice):
                self._broadcast(event)
            elif isinstance(event, Concluded):
                counts = tally.routes if event.subject == "route" else tally.auctions
                counts[event.name, event.outcome] = counts.get((event.name, event.outcome), 0) + 1
            elif isinstance(event, StateChanged):
                states_changed = True
            elif isinstance(event, PhaseChanged):
                self.days_ended += event.state == "closed"
                self.states.day_changed(self, event.state)
        if states_changed:
            self.states.publish(self)

    def _report(self, report: Report) -> None:
        owner, members = report.order.owner, self.members
        if report.kind == "new":
            self.tally.orders += 1
        member = members.by_name.get(owner.name)
        if member is not None:
            self._send_report(member, report)
        if members.has_drop_copies:
            for reader in members.copied_to(owner.firm):
                self._send_report(reader, report)

    def _send_report(self, member: Member, report: Report) -> None:
        member.send("8", execution_report(member.style, report, self.stamp()))
        if report.legs is not None:
            for fill in report.legs:
                member.send("8", leg_report(member.style, report, fill, self.stamp()))

    def _broadcast(self, notice: Notice) -> None:
        bodies: dict[object, str] = {}
        for member in self.members.by_name.values():
            style = member.style
            if member.link is not None and member.settings.notices and not style.stock_fix42:
                if style not in bodies:
                    bodies[style] = quote_request(style, notice, self.stamp())
                member.send("R", bodies[style])
