"""The auditor's picture of each order, built from its reports, which must add up."""

from decimal import Decimal

from simulation.tickets import cents_of, series_in

from support.findings import require

_KINDS = {"0": "new", "4": "cancelled", "5": "replaced", "8": "rejected", "C": "expired", "H": "bust", "G": "correct"}
_KINDS["D"] = "restated"
_KINDS_42 = {"1": "bust", "2": "correct", "3": "status"}


def kind_of(report):
    if report[17] == "0":
        return "status"
    return _KINDS_42.get(report.get(20)) or _KINDS.get(report[150], "fill")


def side_of(report):
    return 1 if report[54] == "1" else -1


class Order:
    def __init__(self, session, ticket, exec_id):
        self.session, self.ticket = session, ticket
        self.quantity = ticket.quantity
        self.fills = {}  # (quantity, price) by ExecID
        self.live = True
        self.undone = 0  # by a bust or a correction, and yet to be restated
        self.accepted = self.changed = exec_id  # its time priority lies between these
        self.elected = not ticket.stop
        self.maybe_away = False

    def __str__(self):
        return f"{self.session}'s {self.ticket}, {self.filled} filled"

    @property
    def filled(self):
        return sum(quantity for quantity, _ in self.fills.values())

    @property
    def rests(self):
        """Whether it is sure to be on its book, and to trade in any size."""
        ticket = self.ticket
        passing = ticket.lasts in "34" or ticket.iso or ticket.limit is None or ticket.role != "order"
        return self.elected and not (passing or ticket.all_or_none or self.maybe_away)


class Orders:
    def __init__(self, tickets, seen):
        self.tickets, self.seen = tickets, seen
        self.by_id = {}
        self.live = {}  # but for quotes, which end without a report
        self.answered = set()

    def follow(self, session, report):
        """Take in a report of an order or of a whole strategy, and return the order."""
        kind, exec_id, order = kind_of(report), int(report[17]), self.by_id.get(report[37])
        self.seen[kind] += 1
        if 58 in report:
            self.seen[report[58].partition(":")[0]] += 1
        if kind == "rejected":
            require(order is None or report[39] != "8", "reports", "an OrderID was given out twice", report)
            if order is not None:  # a repeated ClOrdID is refused with its order's state
                self.check_progress(order, report)
                self.seen["repeat"] += 1
            self.answered.add(report[11])
            return None
        if kind == "new":
            require(order is None and report[11] not in self.answered, "reports", "accepted twice", report)
            self.answered.add(report[11])
            order = self.by_id[report[37]] = self.live[report[37]] = Order(session, self.tickets[report[11]], exec_id)
        elif order is None:
            ticket = self.tickets.get((report[11], series_in(report), side_of(report)))
            require(ticket is not None, "reports", "a report came before its order's New", report)
            order = self.by_id[report[37]] = Order(session, ticket, exec_id)
        require(order.session == session, "reports", "a report went to another session", report)
        require(order.live or kind in ("bust", "correct"), "reports", "a report followed the last", report)
        require(bool(order.undone) == (kind == "restated"), "reports", "Restated must follow a bust", report)
        self._apply(order, kind, report)
        self.check_progress(order, report)
        if not order.live:
            self.live.pop(report[37], None)
        return order

    def _apply(self, order, kind, report):
        if kind == "fill":
            self._fill(order, report)
        elif kind == "replaced":
            ticket = self.tickets[report[11]]
            order.ticket, order.quantity, order.changed = ticket, max(ticket.quantity, order.filled), int(report[17])
        elif kind in ("bust", "correct"):
            before = order.fills.pop(report[19], None)
            require(before is not None, "reports", "a correction names no fill of its order", report)
            left = int(report[32]) if kind == "correct" else 0
            order.fills[report[17]] = (left, cents_of(report[31]))
            if order.ticket.role == "quote":  # whether it still stood is not on the wire
                order.live = order.live and report[39] in "01"
            order.undone = (before[0] - left) * order.live
        elif kind == "restated":
            order.quantity, order.undone = order.quantity - order.undone, 0
        order.live = order.live and kind not in ("cancelled", "expired") and order.filled < order.quantity

    def _fill(self, order, report):
        ticket, quantity, cents = order.ticket, int(report[32]), cents_of(report[31])
        require(quantity > 0 and order.filled + quantity <= order.quantity, "limits", "overfilled", order, report)
        within = ticket.limit is None or ticket.side * (ticket.limit - cents) >= 0
        require(within, "limits", "a fill is beyond the order's price", order, report)
        order.fills[report[17]] = (quantity, cents)
        self.seen[f"{'complex' if ticket.legs else 'single'} {ticket.role} filled"] += 1
        for name in ("stop", "all_or_none", "iso"):
            self.seen[f"{name} filled"] += bool(getattr(ticket, name))

    def check_progress(self, order, report):
        filled, value = order.filled, sum(quantity * cents for quantity, cents in order.fills.values())
        told = (int(report[38]), int(report[14]), int(report[151]))
        expected = (order.quantity, filled, order.quantity - filled if order.live else 0)
        require(told == expected, "reports", f"OrderQty, CumQty and LeavesQty should be {expected}", report)
        statuses = ("1" if filled else "0") if order.live else "2" if filled == order.quantity else "4C"
        if statuses == "0" and report[150] == "5" and 20 in report:
            statuses = "5"
        require(report[39] in statuses, "reports", f"OrdStatus should be one of {statuses}", report)
        average = Decimal(value) / 100 / (filled or 1)
        require(abs(Decimal(report[6]) - average) <= Decimal("5e-7"), "reports", f"AvgPx should be {average}", report)

    def check_step_end(self, traded):
        for order in traded:
            whole = (
                order.ticket.all_or_none
                or order.ticket.lasts == "4"
                or order.ticket.role in ("qcc", "solicitation", "pixl")
            )
            require(not whole or order.filled == order.quantity, "limits", "all or none was filled in part", order)

    def forget_all(self):
        for order in self.by_id.values():
            order.live = False
        self.live.clear()
