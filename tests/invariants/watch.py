"""Holds an exchange to every invariant, a command or a timer at a time."""

from invariants.halts import check_halts, check_trade_is_open
from invariants.hidden import check_hidden
from invariants.leftovers import check_leftovers
from invariants.legs import check_legs, check_sums
from invariants.orders import check_orders
from invariants.picture import Picture
from invariants.pixl import check_pixls
from invariants.priority import check_priority
from invariants.protections import check_protected_trade, check_protections
from invariants.replay import Replay
from invariants.risk import RiskWatch
from invariants.timers import check_timers

from fixpit_core.state.events import Notice, Trade
from support.findings import require


class Watch:
    def __init__(self, exchange):
        self.picture, self.risk = Picture(exchange), RiskWatch()

    def check(self, exchange, events):
        """`events` are all since the last check. Raises AuditError; returns the Replay."""
        before, self.picture = self.picture, Picture(exchange)
        after = self.picture
        running = {book.auction.id for book in before.books.values() if book.auction}  # a PIXL's notice may come again
        seen = sum(isinstance(e, Trade) or (isinstance(e, Notice) and e.id not in running) for e in events)
        require(seen == after.published - before.published, "events", "some trades or notices were not seen")
        routes = [exchange.markets.routes[n + 1] for n in range(before.last_route_id, after.last_route_id)]
        replay = Replay(before, after, events, routes)
        for execution in replay.executions():
            if execution.mechanism == "house":  # outside the rules: docs/reference/watching.md, "Filling an order"
                check_sums(execution)
                continue
            check_trade_is_open(replay, execution)
            check_legs(replay, execution)
            check_priority(replay, execution)
            check_protected_trade(replay, execution, exchange.settings.protections)
        check_halts(replay)
        check_hidden(replay)
        check_orders(replay, exchange)
        check_pixls(replay)
        check_timers(replay, exchange)
        check_leftovers(replay)
        check_protections(replay, exchange)
        self.risk.check(exchange, replay)
        return replay
