"""A pit that checks the invariants after every command, and after every moment at which timers end."""

from collections import Counter

from invariants.meetings import meetings
from invariants.watch import Watch

from fixpit_core.model.refusal import Refusal
from support.spreads import SpreadPit


class WatchedPit(SpreadPit):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.watch, self.met = Watch(self.exchange), Counter()
        self.next_name = None  # for the next ClOrdID, so that a complaint names orders as their scenario does

    def next_id(self):
        name, self.next_name = self.next_name, None
        return name or super().next_id()

    def run(self, command, *arguments):
        try:
            result = command(*arguments)
        except Refusal:
            if self.exchange.ledger.events:  # it has tripped a kill switch
                self.check(self.exchange.take_events())
                self.advance(0)
            raise
        self.check(self.exchange.take_events())
        self.advance(0)
        return result

    def advance(self, ms):
        exchange = self.exchange
        end_ns = exchange.ledger.now_ns + ms * 10**6
        while (due_ns := exchange.ledger.timers.next_due_ns()) is not None and due_ns <= end_ns:
            exchange.advance(due_ns)
            self.check(exchange.take_events())
        exchange.advance(end_ns)

    def check(self, events):
        self.events += events
        self.met.update(meetings(self.watch.check(self.exchange, events)))
