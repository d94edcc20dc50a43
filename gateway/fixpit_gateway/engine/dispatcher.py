"""The exchange and its members: moving its time on, and fanning its events out as messages."""

from __future__ import annotations

from fixpit_core.exchange.exchange import Exchange
from fixpit_core.state.events import (
    Concluded,
    Event,
    Notice,
    PhaseChanged,
    Protected,
    Purged,
    Report,
    StateChanged,
    Switched,
    Trade,
    TradeChanged,
)
from fixpit_gateway.config.setup import Setup
from fixpit_gateway.engine.members import Member, Members
from fixpit_gateway.fix.codec.wire import Stamps
from fixpit_gateway.fix.session.state import SessionContext
from fixpit_gateway.market_data.prices import PriceFeed
from fixpit_gateway.market_data.states import StateFeed
from fixpit_gateway.storage.records import Replayed
from fixpit_gateway.storage.snapshot_file import State
from fixpit_gateway.storage.store import SnapshotSource
from fixpit_gateway.telemetry.counters import Counters
from fixpit_gateway.translate import nasdaq_reports
from fixpit_gateway.translate.codes import PENDING_CANCEL
from fixpit_gateway.translate.reports import execution_report, leg_report, quote_request
from fixpit_gateway.translate.rewriting import as_pending
from fixpit_gateway.translate.risk import kill_notice, news, purge_notice


class Dispatcher(SnapshotSource):
    def __init__(self, setup: Setup, exchange: Exchange, context: SessionContext) -> None:
        self.setup = setup
        self.exchange = exchange
        self.context = context
        self.members = Members(context, setup, exchange.order_index)
        self.prices = PriceFeed()
        self.states = StateFeed()
        self.counters = Counters()
        self.days_ended = 0
        self.replayed = Replayed()
        self.rows_replayed = 0  # by this process, so a reset does not take from it
        self._stamps = Stamps()
        self._stamp_ns = -1
        self._stamp = ""

    def stamp(self) -> str:
        """Market time, for TransactTime."""
        now_ns = self.exchange.ledger.now_ns
        if now_ns != self._stamp_ns:
            self._stamp_ns, self._stamp = now_ns, self._stamps.text(now_ns)
        return self._stamp

    def settle(self) -> None:
        """Deliver what a command caused, and fire the timers that it left already due."""
        self._deliver()
        ledger = self.exchange.ledger
        if ledger.timers.heap and ledger.timers.heap[0].due_ns <= ledger.now_ns:
            self.advance(ledger.now_ns)

    def advance(self, now_ns: int) -> bool:
        """Move market time on, a timer at a time so that each report bears its own. Return whether any fired."""
        exchange, fired = self.exchange, False
        timers = exchange.ledger.timers
        while timers.heap and timers.heap[0].due_ns <= now_ns:
            exchange.advance(timers.heap[0].due_ns)
            self._deliver()
            fired = True
        if now_ns > exchange.ledger.now_ns:
            exchange.advance(now_ns)
        return fired

    def reset(self, now_ns: int) -> None:
        before = self.exchange
        self.exchange = before.successor(now_ns)
        self.replayed = Replayed()
        self.members.rejoin(self.exchange.order_index)
        self.prices.follow_reset(self.exchange.listings, self.stamp())
        self.states.publish(self.exchange.listings, self.stamp())
        if self.exchange.day.phase != before.day.phase:
            self.states.day_changed(self.exchange.listings, self.exchange.day.phase, self.stamp())

    def work(self) -> int:
        ledger = self.exchange.ledger
        return ledger.last_order_id + ledger.last_exec_id + self.rows_replayed

    def state(self) -> State:
        return State(self.setup.without_secrets(), self.members.records(), self.exchange, self.replayed)

    def forget_before(self, position: int) -> None:
        for member in self.members.by_name.values():
            member.sent_index.forget_before(position)

    def _deliver(self) -> None:
        ledger = self.exchange.ledger
        if ledger.events:
            events = self.exchange.take_events()
            if not self.context.muted:
                self._dispatch(events)
        if ledger.touched:
            if self.prices.by_symbol:
                self.prices.publish(self.exchange.listings, ledger.touched, self.stamp())
            ledger.touched.clear()

    def _dispatch(self, events: list[Event]) -> None:
        counters, stamp, states_changed = self.counters, self.stamp(), False
        for event in events:
            if isinstance(event, Report):
                self._report(event, stamp)
            elif isinstance(event, Trade):
                counters.contracts[event.mechanism] = counters.contracts.get(event.mechanism, 0) + event.quantity
                self.prices.traded(event)
            elif isinstance(event, Notice):
                self._broadcast(event)
            elif isinstance(event, Concluded):
                counts = counters.routes if event.subject == "route" else counters.auctions
                counts[event.name, event.outcome] = counts.get((event.name, event.outcome), 0) + 1
            elif isinstance(event, Protected):
                key = event.code, event.action
                counters.protections[key] = counters.protections.get(key, 0) + 1
            elif isinstance(event, StateChanged):
                states_changed = True
            elif isinstance(event, TradeChanged):
                self.prices.trade_changed(self.exchange.listings, event, self.stamp())
            elif isinstance(event, PhaseChanged):
                self.days_ended += event.state == "closed"
                if event.state == "pre-open":
                    self._start_day(event.carried)
                self.states.day_changed(self.exchange.listings, event.state, self.stamp())
            elif isinstance(event, Purged):
                self._tell_of_purge(event)
            elif isinstance(event, Switched):
                self._tell_of_switch(event)
        if states_changed:
            self.states.publish(self.exchange.listings, self.stamp())

    def _tell_of_purge(self, event: Purged) -> None:
        self.counters.purges[event.cause] = self.counters.purges.get(event.cause, 0) + 1
        for member in self.members.of_firm(event.firm):
            if not member.settings.drop_copy:
                member.tell("b", purge_notice(event))

    def _tell_of_switch(self, event: Switched) -> None:
        if event.cause:
            self.counters.kills[event.cause] = self.counters.kills.get(event.cause, 0) + 1
        for member in self.members.of_firm(event.firm):
            if member.format.phlx:
                member.tell("UDC", kill_notice(event, self.stamp(), not member.nasdaq))
            else:
                member.tell("B", news(event.text))

    def _start_day(self, carried: list[Report]) -> None:
        members, day = self.members, f"{self.exchange.listings.today:%Y%m%d}"
        members.start_day()
        for report in carried:
            owner = report.order.owner
            member = members.by_name.get(owner.name)
            for reader in [member, *members.copied_to(owner.firm)]:
                if reader is not None and reader.nasdaq:
                    route = report.order.reply_to if reader is member else ""
                    reader.send("8", route + nasdaq_reports.restatement(reader.format, report, day, self.stamp()))

    def _report(self, report: Report, stamp: str) -> None:
        order, members = report.order, self.members
        if report.kind == "new":
            self.counters.orders += 1
        member = members.by_name.get(order.owner.name)
        pending = PENDING_CANCEL if report.awaits_cancel else ""
        if member is not None:
            if member.held and not pending and report.status in ("new", "partial"):
                pending = member.held_state(order)
            _send_report(member, report, pending, order.reply_to, stamp)
        if members.has_drop_copies:
            for reader in members.copied_to(order.owner.firm):
                _send_report(reader, report, pending, "", stamp)

    def _broadcast(self, notice: Notice) -> None:
        bodies: dict[object, str] = {}
        for member in self.members.by_name.values():
            form = member.format
            if member.responder is not None and member.settings.notices and not form.stock_fix42:
                if form not in bodies:
                    bodies[form] = quote_request(form, notice, self.stamp())
                member.tell("R", bodies[form])


def _send_report(member: Member, report: Report, pending: str, route: str, stamp: str) -> None:
    if member.nasdaq:
        for body in nasdaq_reports.event_reports(member.format, report, pending, stamp):
            member.send("8", route + body)
        return
    body = execution_report(member.format, report, stamp)
    member.send("8", route + (as_pending(body, pending) if pending and member.pending_states else body))
    if report.legs is not None:
        for fill in report.legs:
            member.send("8", route + leg_report(member.format, report, fill, stamp))
