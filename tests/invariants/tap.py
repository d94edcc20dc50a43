"""Watching the exchange inside a whole venue, which has no hook for it and may be compiled.

The dispatcher empties `ledger.touched` after it delivers each command's or timer's events. That dict is the tap.
"""

from invariants.watch import Watch

from fixpit_core.state.book import Book


class Tap(dict):
    def __init__(self, exchange):
        super().__init__(exchange.ledger.touched)
        self.exchange, self.watch, self.events = exchange, Watch(exchange), exchange.ledger.events
        self.checks, self.error = 0, None
        # An empty dict is not emptied, so this one always holds a book that nobody subscribes to.
        self.nowhere = Book("", next(iter(exchange.listings.classes.values())), "closed")
        self[self.nowhere] = None
        exchange.ledger.touched = self

    def clear(self):
        events, self.events = self.events, self.exchange.ledger.events
        if self.error is None and (events or len(self) > 1):
            try:
                self.watch.check(self.exchange, events)
            except Exception as error:  # the venue would only log it, and carry on
                self.error = error
            self.checks += 1
        super().clear()
        self[self.nowhere] = None

    def collect(self):
        """Raise what an invariant found, or return how many checks have passed since the last call."""
        if self.error is not None:
            raise self.error
        checks, self.checks = self.checks, 0
        return checks
