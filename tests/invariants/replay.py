"""One command's events played over the picture from before it, to show the market that each execution met.

Events do not tell everything: a quote leaves, a stop is elected and an order routes without one. Such interest is left
out until it is certain, so the replay may miss a fault but does not invent one.
"""

from collections import defaultdict
from copy import copy
from typing import NamedTuple

from invariants.picture import BUY, SIDES, Interest, at_or_through, best, held_to, picture_of

from fixpit_core.exchange.house import HOUSE
from fixpit_core.model.prices import MARKET_CENTS
from fixpit_core.state.events import Notice, Purged, Report, StateChanged, Switched, Trade


class Execution(NamedTuple):
    """A series' trade, or a strategy's. A party is an Interest with its report; legging has only one."""

    book: object
    mechanism: str
    parties: list
    quantity: int
    price: object  # in the book's ticks

    def __str__(self):
        names = " and ".join(str(order) for order, _ in self.parties)
        return f"{self.mechanism} trade of {self.quantity} @{self.price / self.book.ticks} for {names}"


class Replay:
    def __init__(self, before, after, events, routes):
        self.before, self.after, self.events, self.routes = before, after, events, routes
        self.states = {symbol: book.state for symbol, book in before.books.items()}
        self._standing = defaultdict(dict)
        reported = {event.order.id for event in events if isinstance(event, Report)}
        for order in before.orders.values():
            later = after.orders.get(order.id)
            if order.place and (order.id in reported if later is None else not later.cancelling):
                self._stand(copy(order), self.states.get(order.symbol) == "open" and order.place == "book")
        quotes = [order for order in after.orders.values() if order.role == "quote" and order.id not in before.orders]
        if len({order.symbol for order in quotes}) == 1:  # of a mass quote, the later series are yet to come
            traded = [event.order for event in events if isinstance(event, Report) and event.order.role == "quote"]
            bid_traded = any(order.side == BUY and order.id not in before.orders for order in traded)
            for order in () if bid_traded else quotes:  # a bid trades before its offer arrives
                if order.id not in reported and self._only_quoted_book(order.symbol):
                    self._stand(copy(order), False)

    def executions(self):
        fills, skip = {}, None
        for index, event in enumerate(self.events):
            if isinstance(event, StateChanged) and event.symbol:
                self.states[event.symbol] = event.state
            elif isinstance(event, Purged):
                self._purge(event)
            elif isinstance(event, Switched) and event.cause:
                self._kill(event.firm)
            elif isinstance(event, Trade) and event.mechanism != "complex":
                reports = [fills[each] for each in (event.buy_exec_id, event.sell_exec_id) if each in fills]
                if reports:  # a leg of a house fill has none
                    yield from self._execute(event.mechanism, reports)
            elif not isinstance(event, Report) or event.market or event is skip:
                continue
            elif event.kind != "fill":
                self._follow(event)
            elif event.order.spread is None:
                fills[event.exec_id] = event
            else:
                following = self.events[index + 1]  # its contra's fill, or the first in a leg
                skip = following if following.order.spread is not None else None
                yield from self._execute("complex", [event, skip]) if skip else self._execute("legging", [event])

    def known(self, symbol, side):
        """What has stood in a book in this command, though it may since have been filled."""
        return [order for order in self._standing[symbol].values() if order.side == side]

    def standing(self, symbol, side):
        """What is certainly in a book now, hidden or not, and the responses to its auction."""
        return [o for o in self.known(symbol, side) if o.size > 0 and o.place != "stop" and o.role != "cross"]

    def displayed(self, symbol, side):
        return [order for order in self.standing(symbol, side) if not order.whole and order.role != "response"]

    def elected(self, symbol, side):
        """The stops that this command elected, and that then rested for some of it."""
        rested = {order.id for order in self.after.orders.values() if order.place == "book"}
        rested |= {each.order.id for each in self.events if isinstance(each, Report) and each.liquidity == "maker"}
        return [o for o in self.known(symbol, side) if o.place == "stop" and o.id in rested]

    def in_transit(self, symbol, side):
        """The orders that routed in this command, had contracts back, or began to wait for those to be cancelled."""
        after, orders = self.after.orders, self.before.books[symbol].orders if symbol in self.before.books else ()
        moved = {route.order_id for route in self.routes}
        moved |= {o.id for o in orders if o.routed > (after[o.id].routed if o.id in after else 0)}
        moved |= {o.id for o in orders if o.id in after and after[o.id].cancelling and not o.cancelling}
        return [order for order in orders if order.side == side and order.id in moved]

    def unseen(self, symbol, side):
        """The orders that came to a book or left it in this command, at a moment that the events do not show."""
        return self.elected(symbol, side) + self.in_transit(symbol, side)

    def least_shown(self, order):
        """Where it may be displayed. If its Route Timer ends in this command, that may be yet to come."""
        waiting = order.route_due_ns == self.after.now_ns and order.id in self.before.orders
        return order.shown or (self.before.orders[order.id].shown if waiting else self.least_price(order))

    def abbos(self, symbol, side):
        """What one side of the ABBO may be now, best first. Only a route moves it once a command is under way."""
        last = self.after.books[symbol].abbo(side) if symbol in self.after.books else None
        routed = {route.cents for route in self.routes if route.symbol == symbol and route.side == -side}
        return [*sorted(routed - {last}, key=lambda cents: -side * cents), last]

    def price(self, order, away):
        """Where an order ranks, given the ABBO opposite (Rule 1093(a)): one that the ABBO crosses keeps its price."""
        if order.role == "response" or order.terms.iso:
            return order.limit
        cents = held_to(order.side, order.limit, away)
        return cents if order.shown is None or at_or_through(order.side, cents, order.shown) else order.booked

    def least_price(self, order):
        return best(-order.side, [self.price(order, away) for away in self.abbos(order.symbol, -order.side)])

    def tops(self, symbol):
        """By side, the internal PBBO's price and whether a public customer is at it."""
        tops = {}
        for side in SIDES:
            # As its Route Timer ends, a market order may leave before the report of that comes.
            orders = [o for o in self.displayed(symbol, side) if not (o.market and o.route_due_ns == self.after.now_ns)]
            prices = [(self.least_price(order), order.customer) for order in orders]
            cents = best(side, [cents for cents, _ in prices if abs(cents) != MARKET_CENTS])
            tops[side] = cents, (cents, True) in prices
        return tops

    def leg_tops(self, book):
        return {leg.symbol: self.tops(leg.symbol) for leg in book.options}

    def opens(self, symbol):
        return symbol in self.before.books and self.before.books[symbol].state != "open"

    def auction(self, symbol):
        """As it ran before the command."""
        return self.before.books[symbol].auction if symbol in self.before.books else None

    def stop_price(self, symbol):
        """Of a PIXL, which this command may have started or improved."""
        notices = [event for event in self.events if isinstance(event, Notice) and event.book.symbol == symbol]
        return next((each.cents for each in notices if each.kind == "PIXL"), None) or self.auction(symbol).cents

    def halting(self, symbol):
        return symbol in self.after.books and self.after.books[symbol].state == "halted"

    def _only_quoted_book(self, symbol):
        fills = [event.order for event in self.events if isinstance(event, Report) and event.order.role == "quote"]
        return all(order.id in self.before.orders or order.book.symbol == symbol for order in fills)

    def _stand(self, order, booked):
        order.size -= sum(route.quantity for route in self.routes if route.order_id == order.id)
        if not booked or self.after.now_ns in (order.route_due_ns, order.range and order.range.due_ns):
            order.booked = order.shown = None
        self._standing[order.symbol][order.id] = order

    def _purge(self, event):
        for symbol, orders in self._standing.items():
            for order in list(orders.values()):
                if (order.role, order.firm) == ("quote", event.firm) and event.root in ("", symbol[:-15]):
                    del orders[order.id]

    def _kill(self, firm):
        """The cancel of an order that has contracts away is reported only when they come back."""
        for orders in self._standing.values():
            for order in [order for order in orders.values() if order.firm == firm and order.routed]:
                del orders[order.id]

    def _follow(self, report):
        if report.kind not in ("new", "replaced", "cancelled", "expired"):
            return
        former = self._standing[report.order.book.symbol].pop(report.order.id, None)
        if report.status in ("new", "partial"):
            order = Interest(report.order)
            order.size = report.order.quantity - report.filled
            order.place = "stop" if order.stop else ""
            if former is not None and former.priority == order.priority:
                order.place, order.booked, order.shown = former.place, former.booked, former.shown
            self._stand(order, order.place == "book")

    def _party(self, report):
        order = self._standing[report.order.book.symbol].get(report.order.id)
        if order is None or order.place == "stop":
            order = Interest(report.order)
            order.place, order.size = "", report.last_quantity
            order.booked = order.shown = None
        return order

    def _execute(self, mechanism, reports):
        first, parties = reports[0], [(self._party(report), report) for report in reports]
        book = picture_of(first.order.book, [])
        mechanism = "house" if any(each.order.owner.name == HOUSE for each in reports) else mechanism
        yield Execution(book, mechanism, parties, first.last_quantity, book.in_ticks(first.last_cents, first.order.lot))
        for order, report in parties:
            order.size -= report.last_quantity
