"""The auditor's checks of each trade: both sides agree, the ABBO is respected, customers come first, legs add up.

The venue reports a trade's two sides with consecutive ExecIDs, the taker first.
"""

from collections import Counter
from math import gcd
from typing import NamedTuple

from simulation.audit_orders import side_of
from simulation.market import is_stock
from simulation.tickets import cents_of, series_in

from support.findings import require


class Execution(NamedTuple):
    order: object
    report: object
    symbol: str
    side: int
    quantity: int
    cents: int

    @classmethod
    def of(cls, order, report):
        return cls(order, report, series_in(report), side_of(report), int(report[32]), cents_of(report[31]))


def canonical(ticket):
    """(strategy, side, limit, units in one as written), the same however the legs were written."""
    legs = sorted(ticket.legs)
    flip, factor = legs[0].side, gcd(*(leg.ratio for leg in legs))
    strategy = tuple((leg.symbol, leg.side * flip, leg.ratio // factor) for leg in legs)
    return strategy, ticket.side * flip, None if ticket.limit is None else ticket.limit * flip / factor, factor


class Trades:
    def __init__(self, orders, away, seen):
        self.orders, self.away, self.seen = orders, away, seen
        self.ranged = self.halting = False  # Rule 1081(ii)(C) crosses a solicited pair at a halt, whatever the market
        self.chosen = None  # the order that this step has the house fill, until it is reported
        self._first_side = None
        self._spreads = {}  # by order: the execution of its strategy, and those of its legs so far

    def spread_filled(self, order, report):
        self._close_spread(order)
        execution = Execution.of(order, report)
        for other, (first, legs) in self._spreads.items():
            if not legs:
                self._check_complex_priority(other, order, first)
        self._spreads[order] = (execution, [])

    def series_filled(self, order, report):
        execution = Execution.of(order, report)
        if order.ticket.legs:
            require(order in self._spreads, "legs", "a leg's report came without its strategy's", report)
            self._spreads[order][1].append(execution)
        if (
            order is self.chosen
        ):  # no rule applies, and no session is the contra: docs/reference/watching.md, "Filling an order"
            if not order.ticket.legs or len(self._spreads[order][1]) == len(order.ticket.legs):
                self.seen[f"house filled a {'spread' if order.ticket.legs else 'single'}"] += 1
                self.chosen = None
            return
        first, self._first_side = self._first_side, None if self._first_side else execution
        if first is not None:
            agree = first[2:] == (execution.symbol, -execution.side, execution.quantity, execution.cents)
            require(agree, "conservation", "the two sides of a trade differ", first.report, report)
            self._check_trade(first, execution)

    def end_step(self):
        require(self.chosen is None, "reports", "a house fill was not reported", self.chosen)
        require(self._first_side is None, "conservation", "a fill has no other side", self._first_side)
        for order in list(self._spreads):
            self._close_spread(order)

    def _close_spread(self, order):
        if order not in self._spreads:
            return
        whole, legs = self._spreads.pop(order)
        sizes, ticket = Counter(), order.ticket
        for leg in legs:
            sizes[leg.symbol] += leg.side * leg.quantity
        wanted = {leg.symbol: ticket.side * leg.side * leg.ratio * whole.quantity for leg in ticket.legs}
        evidence = [whole.report, *(leg.report for leg in legs)]
        require(sizes == wanted, "legs", "the legs' sizes do not follow the ratios", order, *evidence)
        paid = sum(leg.side * leg.quantity * leg.cents * (1 if is_stock(leg.symbol) else 100) for leg in legs)
        net = ticket.side * whole.quantity * whole.cents * 100
        rounding = sum(leg.quantity for leg in legs if leg.cents % 1) / 200  # stock is priced to 0.0001
        require(
            abs(paid - net) <= rounding and all(leg.cents > 0 for leg in legs),
            "legs",
            "the legs do not add up",
            *evidence,
        )
        self.seen["stock leg"] += any(is_stock(leg.symbol) for leg in legs)

    def _check_trade(self, taker, maker):
        first, second = taker.order.ticket, maker.order.ticket
        crossing = first.role in ("qcc", "solicitation", "pixl")
        if second.legs:  # between two complex orders: Rule 1080.07 bounds the legs by the PBBO alone
            self.seen["complex with complex"] += 1
            if not crossing and not is_stock(taker.symbol):
                self._check_leg_price(taker, maker)
            return
        opening = taker.report.get(9730) == "1"
        self.seen["legging"] += bool(first.legs)
        self.seen["opening trade"] += opening
        self.seen["customer cross"] += taker.report.get(9730) == "42"
        both_sides = opening or first.role == "qcc" or taker.report.get(9730) == "42"
        # An auction's price was checked against the NBBO as it began, and an ISO's sender answers for the ABBO.
        for execution in (
            [taker, maker] if both_sides else [] if first.iso or (crossing and not first.legs) else [taker]
        ):
            self._check_abbo(execution)
        if second.role == "initiating" and taker.report.get(9730) != "42":
            if not self.halting:
                self._check_priority(maker, by_limit=False)
        elif second.role in ("qcc", "solicitation", "initiating"):
            for order in self._customers(taker.symbol) if not self.halting else []:
                clear = order.ticket.side * (self.away.least_booked(order) - taker.cents) < 0
                require(clear, "priority", "a cross went ahead of a customer", order, taker.report)
        else:
            # An opening or an auction fills the better limit first, whoever's it is, and may print at another price.
            # The price of an all-or-none order, or of one freed from the ABBO, may move to displayed interest. That
            # costs neither side its turn.
            whole = any(each.all_or_none or each.lasts == "4" for each in (first, second))
            moved = maker.cents != second.limit and (whole or self.away.has_freed(maker.order, maker.cents))
            self._check_priority(maker, by_limit=crossing or opening or moved or 9730 not in taker.report)

    def _check_abbo(self, execution):
        cents = self.away.best_against(execution.symbol, execution.side)
        if cents is not None:
            self.seen["trade checked against the ABBO"] += 1
            within = execution.side * (cents - execution.cents) >= 0
            require(within, "trade-through", f"an away market was at {cents} cents", execution.report)

    def _customers(self, symbol):
        """The wire does not show where a trade range holds an order, so with one only the invariants check priority."""
        live = () if self.ranged else self.orders.live.values()
        return [order for order in live if order.ticket.symbol == symbol and not order.ticket.capacity and order.rests]

    def _check_priority(self, maker, by_limit):
        ticket, side = maker.order.ticket, maker.side
        ranks_as_customer = (ticket.capacity == 0 and ticket.role != "initiating") or ticket.all_or_none
        for order in self._customers(maker.symbol):
            if order is maker.order or order.ticket.side != side:
                continue
            self.seen["trade checked against a customer"] += 1
            booked = self.away.least_booked(order)
            if by_limit and (ticket.limit is None or side * (ticket.limit - booked) > 0):
                continue
            ahead = side * (booked - maker.cents)
            first_in_line = not ranks_as_customer or order.changed < maker.order.accepted
            first_in_line = first_in_line and not (
                ranks_as_customer and (order.ticket.stop or order.ticket.routing != "DNR")
            )
            passed = (ahead >= 0 and first_in_line) or (ahead > 0 and not by_limit)
            require(not passed, "priority", "a customer was passed over", order, maker.order, maker.report)

    def _check_leg_price(self, taker, maker):
        """No leg of a complex trade prints through a customer's order in that series."""
        for order in self._customers(taker.symbol):
            through = order.ticket.side * (self.away.least_booked(order) - taker.cents) > 0
            require(not through, "priority", "a leg went through a customer", order, taker.report, maker.report)

    def _check_complex_priority(self, taker, maker, execution):
        """No customer waits at the limit of a complex order that trades, unless a lot or a short sale explains it."""
        ticket = maker.ticket
        if (
            ticket.capacity == 0
            or ticket.all_or_none
            or (ticket.role in ("solicitation", "initiating") and self.halting)
        ):
            return
        place = canonical(ticket)
        in_single_units = place[3] == canonical(taker.ticket)[3] == 1
        for order in self._customers(ticket.symbol):
            if in_single_units and canonical(order.ticket)[:2] == place[:2] and not order.ticket.more:
                self.seen["complex trade checked against a customer"] += 1
                passed = canonical(order.ticket) == place
                require(not passed, "priority", "a complex customer was passed over", order, maker, execution.report)
