"""The audit of a run. It sees the wire, the operator's commands and the log, and none of the venue's own state."""

from collections import Counter, defaultdict

from simulation.audit_away import AwayQuotes
from simulation.audit_orders import Orders, kind_of
from simulation.audit_sessions import check_drop_copies, check_market_data, first_sent, streams
from simulation.audit_trades import Trades
from simulation.market import COPY_OF, HOUSE

from fixpit_gateway.storage import commands
from support.findings import require


def audit(transcript):
    """Raises AuditError. Returns how often each feature was seen."""
    seen = Counter()
    for level, text in transcript.logged:
        require(level == "WARNING" and "today's rules" not in text, "errors", "the venue logged this", text)
    for before, after in transcript.recoveries:
        require(before == after, "recovery", "the state hash changed over a restart")
        seen["recovery"] += 1
    by_session = streams(transcript, seen)
    for messages in by_session.values():
        check_market_data(messages, seen)
        seen.update(message[58] for message in messages if message.type == "R")
        seen.update(message.get(58).partition(":")[0] for message in messages if message.type == "b")
        seen.update(f"35={message.type}" for message in messages)
    _Market(transcript, seen).check(by_session)
    check_drop_copies(by_session, seen)
    return seen


class _Market:
    def __init__(self, transcript, seen):
        self.transcript, self.seen = transcript, seen
        self.orders, self.away = Orders(transcript.tickets, seen), AwayQuotes()
        self.trades = Trades(self.orders, self.away, seen)
        self.trades.ranged = transcript.ranged

    def check(self, by_session):
        steps, exec_ids = defaultdict(list), set()
        for session, messages in by_session.items():
            for report in messages if session not in COPY_OF else []:
                if report.type == "8":
                    require(report[17] not in exec_ids, "exec ids", "an ExecID was given out twice", report)
                    exec_ids.update([report[17]] if report[17] != "0" else [])
                    steps[first_sent(report)].append((session, report))
        operated = dict(self.transcript.commands)
        for stamp in sorted({*steps, *operated}):
            self._step(operated.get(stamp), sorted(steps[stamp], key=lambda each: int(each[1][17])))
        unanswered = set(self.transcript.entered) - self.orders.answered
        require(not unanswered, "reports", "these orders were never answered", sorted(unanswered))

    def _step(self, command, reports):
        self.away.time_passes(self.orders.live.values())
        self.trades.halting = isinstance(command, commands.Halt)
        self.seen[type(command).__name__] += command is not None
        if isinstance(command, commands.HouseFill):
            self.trades.chosen = self.orders.by_id[str(command.order_id)]
        elif isinstance(command, commands.SetAway):
            self.away.set(command.market, command.quotes[0])
        elif isinstance(command, commands.Reset):
            self.orders.forget_all()
            self.away.sure.clear()
            self.away.possible.clear()
        traded = [self._report(session, report) for session, report in reports if kind_of(report) != "status"]
        self.trades.end_step()
        self.orders.check_step_end(order for order in traded if order is not None)
        self._check_statuses([each for each in reports if kind_of(each[1]) == "status"])

    def _report(self, session, report):
        """Return the order, if this is a fill."""
        if report.get(442) == "2":
            order = self.orders.by_id.get(report[37])
            require(order is not None, "legs", "a leg's report names no order", report)
            self.trades.series_filled(order, report)
            return None
        order = self.orders.follow(session, report)
        if kind_of(report) != "fill":
            return None
        order.elected = order.elected or order is not self.trades.chosen  # the house can fill a stop that still waits
        if report[30] != "X":
            self.seen[f"routed to {report[30]}"] += 1
            self.away.filled(order, report)
        elif order.ticket.legs:
            self.trades.spread_filled(order, report)
        else:
            self.trades.series_filled(order, report)
        return order

    def _check_statuses(self, reports):
        """A status is what the reports have come to, and a mass status lists the open orders and no others."""
        for session, report in reports:
            order = self.orders.by_id.get(report[37])
            if order is not None:
                self.orders.check_progress(order, report)
                self.seen["status"] += 1
            if report.get(912) == "Y" and session != HOUSE:
                listed = {each[37] for _, each in reports} - {"NONE"}
                believed = {order_id for order_id, each in self.orders.live.items() if each.session == session}
                require(listed == believed, "reports", f"{session}'s open orders differ", sorted(listed ^ believed))
