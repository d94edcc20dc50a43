"""Its record of an order, which adds up the executions rather than trust CumQty and AvgPx."""

from collections import Counter
from decimal import Decimal

from fixpit_client.vocabulary import series_in

_DONE = {"2": "filled", "3": "expired", "4": "cancelled", "8": "rejected", "C": "expired"}


class Order:
    def __init__(self, request, cl_ord_id, traits):
        self.request, self.cl_ord_id, self.traits = request, cl_ord_id, traits
        self.status, self.quantity, self.price = "open", request["quantity"], request["price"]
        self.fills, self.legs, self.pending = [], Counter(), None

    def state(self):
        filled = sum(quantity for _, quantity, _ in self.fills)
        average = sum(quantity * price for _, quantity, price in self.fills) / (filled or 1)
        if self.fills and "averages without weights" in self.traits:
            average = sum(price for *_, price in self.fills) / len(self.fills)
        terms = {"status": self.status, "quantity": self.quantity, "price": self.price, "filled": filled}
        return terms | {"leaves": self.quantity - filled if self.status == "open" else 0, "average_price": str(average)}

    def receive(self, report):
        kind, traits = report.get(150), self.traits
        if kind == "6" and "takes pending cancel for cancelled" in traits:
            self.status = "cancelled"
        if kind in ("6", "E"):
            return
        asked_for = report[11] == self.pending
        if asked_for:
            self.pending = None
        if report.type == "9":
            if "takes a refusal for a rejection" in traits:
                self.status = "rejected"
        elif report.get(442) == "2":
            self.legs[series_in(report)] += int(report[32]) * (1 if report[54] == "1" else -1)
            if "counts legs as fills" in traits:
                self.execute(report)
        elif not self.overlooks(report, asked_for):
            self.execute(report)
            self.status, self.price = _DONE.get(report[39], "open"), report.get(44) or None
            self.quantity = int(report[38])
            if self.status == "open" and self.fills and not self.price and "takes a market order for an IOC" in traits:
                self.status = "cancelled"
            if kind == "5" and "keeps the first ClOrdID" not in traits:
                self.cl_ord_id = report[11]

    def overlooks(self, report, asked_for):
        blind_spots = {
            "ignores unsolicited cancels": report[150] == "4" and not asked_for,
            "ignores expiry": report[150] == "C",
            "ignores rejections": report[150] == "8",
            "ignores restatements": report[150] == "D",
            "ignores busts": report[150] == "H",
            "ignores fills while pending": report[150] == "F" and self.pending,
            "ignores away fills": report.get(30, "X") != "X",
            "knows a duplicate by size and price": any(str(fill[1]) == report.get(32) for fill in self.fills),
        }
        return any(blind_spots.get(trait) for trait in self.traits)

    def execute(self, report):
        if report[150] == "I" or report.get(20) == "3":
            self.fills = [("", int(report[14]), Decimal(report[6]))]
            return
        if "takes a correction for a fill" not in self.traits:
            self.fills = [fill for fill in self.fills if fill[0] != report.get(19, None)]
        if report.get(32, "0") != "0" and report[150] != "H" and report.get(20) != "1":
            self.fills.append((report[17], int(report[32]), Decimal(report[31])))
