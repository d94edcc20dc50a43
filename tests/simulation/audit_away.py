"""What the auditor can know of the away markets, from the quotes that were set and the routed fills that came back."""

from simulation.market import HONEST_MARKET
from simulation.tickets import cents_of

from support.findings import require


class AwayQuotes:
    def __init__(self):
        self.sure = {}  # [price, size] by (series, side), then by market: those that are certainly still there
        self.possible = {}  # the same, as they were last set
        self.earlier = {}  # the best of those by (series, side), as the step began

    def set(self, market, quote):
        for side, cents, size in ((1, quote.bid_cents, quote.bid_size), (-1, quote.ask_cents, quote.ask_size)):
            for book in (self.sure, self.possible):
                quotes = book.setdefault((quote.series, side), {})
                quotes.pop(market, None)
                quotes.update({market: [cents, size]} if size else {})

    def time_passes(self, orders):
        """A route to a market that is slow, or refuses, takes its quote and shows nothing on the wire."""
        self.earlier = {key: _best(quotes, -key[1]) for key, quotes in self.possible.items()}
        for order in orders:
            ticket = order.ticket
            if ticket.routing != "DNR":
                key = (ticket.symbol, -ticket.side)
                for market, (cents, _) in self.possible.get(key, {}).items():
                    if market != HONEST_MARKET and (ticket.limit is None or ticket.side * (ticket.limit - cents) >= 0):
                        self.sure[key].pop(market, None)
                        order.maybe_away = True

    def filled(self, order, report):
        ticket, quantity = order.ticket, int(report[32])
        may_route = ticket.routing != "DNR" and ticket.lasts not in "34"
        require(may_route, "routing", "an order that may not route was filled away", order, report)
        if report[30] == HONEST_MARKET:
            quotes = self.sure.get((ticket.symbol, -ticket.side), {})
            cents, size = quotes.pop(HONEST_MARKET, (0, 0))
            require(cents == cents_of(report[31]) and quantity <= size, "routing", "no such away quote", report)
            quotes.update({HONEST_MARKET: [cents, size - quantity]} if size > quantity else {})

    def best_against(self, symbol, side):
        """The best price at which this side could surely trade away, if there is one."""
        return _best(self.sure.get((symbol, -side), {}), side)

    def has_freed(self, order, cents):
        """Whether the ABBO may have held an order back as the step began, and may now let it go beyond `cents`."""
        ticket = order.ticket
        held, now = self.earlier.get((ticket.symbol, -ticket.side)), self.best_against(ticket.symbol, ticket.side)
        was_held = held is not None and (ticket.limit is None or ticket.side * (ticket.limit - held) >= 0)
        return was_held and (now is None or ticket.side * (now - cents) > 0)

    def least_booked(self, order):
        """An order that locks or crosses the ABBO may be booked there, and not at its limit."""
        ticket = order.ticket
        away = _best(self.possible.get((ticket.symbol, -ticket.side), {}), ticket.side)
        prices = [cents for cents in (ticket.limit, away) if cents is not None]
        return min(prices, key=lambda cents: ticket.side * cents)


def _best(quotes, side):
    return min((cents for cents, _ in quotes.values()), key=lambda cents: side * cents, default=None)
