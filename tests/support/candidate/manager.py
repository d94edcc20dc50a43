"""Its order manager, which is also a driver. As a program: python -m support.candidate.manager [TRAIT ...]"""

import itertools
import json
import os
import sys
import threading
import uuid

from fixpit_client.instruments import instrument_fields
from fixpit_client.session import timestamp
from fixpit_client.vocabulary import SIDES, TIMES_IN_FORCE, Leg
from support.candidate.engine import Engine
from support.candidate.orders import Order


class Manager:
    polled = True

    def __init__(self, *traits):
        self.traits = set(traits)

    def start(self, variables):
        self.by_ref, self.by_id, self.quotes = {}, {}, {}
        self.prefix, self.numbers = uuid.uuid4().hex[:6], itertools.count(1)
        self.engine = Engine(variables, self.traits, self)
        self.engine.start()

    def check(self):
        assert self.engine.is_alive()

    def stop(self):
        self.engine.stop()

    def logged_on(self):
        if "numbers its orders by connection" in self.traits:
            self.numbers = itertools.count(1)
        for order in self.by_ref.values() if "asks for status" in self.traits else ():
            if order.status == "open":
                self.engine.send("H", [(11, order.cl_ord_id)])

    def receive(self, report):
        if order := self.by_id.get(report[11]):
            order.receive(report)
            if report.get(150) == "C" and "expires every order with the first" in self.traits:
                for each in self.by_ref.values():
                    each.status = "expired" if each.status == "open" else each.status
            if "gives a contra its agency order's fills" in self.traits and "contra_ref" in order.request:
                agency, contra = [each for each in self.by_ref.values() if each.request.get("kind")][-2:]
                contra.fills = list(agency.fills)

    def notice(self, message):
        if message.get(297) in ("3", "4") and "ignores purges" not in self.traits:
            self.quotes.clear()
        if message.type != "b" and "forgets its orders at a kill" in self.traits:
            self.by_id.clear()

    def quote(self, request):
        self.quotes[request["series"]] = {key: request[key] for key in ("bid_size", "ask_size")}
        sides = zip((132, 133, 134, 135), map(request.get, ("bid", "ask", "bid_size", "ask_size")), strict=True)
        reenters = request["reenter"] and "never re-enters" not in self.traits
        series = self.named(request | {"side": "buy"})[1:-1]
        self.engine.send("S", [(117, self.new_id()), *series, *sides, (20010, "Y" if reenters else None)])

    def quoted(self, request):
        return self.quotes.get(request["series"], {"bid_size": 0, "ask_size": 0})

    def ask(self, request, truth=None):
        with self.engine.lock:
            if "slow" in self.traits and request["do"] == "order":
                threading.Timer(0.1, self.late, [request]).start()
                return {}
            if "only the four requests" in self.traits and request["do"] not in ("order", "replace", "cancel", "state"):
                return {"unsupported": True}
            return getattr(self, request["do"])(request) or {}

    def late(self, request):
        with self.engine.lock:
            self.order(request)

    def state(self, request):
        return self.by_ref[request["ref"]].state()

    def legs(self, request):
        return dict(self.by_ref[request["ref"]].legs)

    def order(self, request):
        extras = [(847, request.get("routing")), (9370, request.get("auction_id"))]
        extras += [(9373, "S" if "auction_id" in request else None)]
        self.engine.send("D", [(11, self.book(request)), *self.named(request), *self.terms(request), *extras])

    route = respond = order

    def spread(self, request):
        legs = instrument_fields([Leg(leg["series"], leg["side"], leg["ratio"]) for leg in request["legs"]])
        self.engine.send(
            "AB",
            [(11, self.book(request)), (54, SIDES[request["side"]]), (60, timestamp()), *self.terms(request), *legs],
        )

    def cross(self, request):
        sides = [(552, 2)]
        for side, ref, capacity in ((1, request["ref"], 0), (2, request["contra_ref"], 1)):
            sides += [(54, side), (11, self.book(request | {"ref": ref})), (38, request["quantity"])]
            sides += [(204, capacity), (77, "O")]
        head = [(548, self.new_id()), (9373, request["kind"][0].upper()), (40, 2), (44, request["price"])]
        self.engine.send("s", [*head, *self.named(request)[1:], *sides])

    pixl = cross

    def cancel(self, request):
        order = self.by_ref[request["ref"]]
        side = {"side": "buy"} if "cancels everything as a buy" in self.traits else {}
        return self.amend("F", order, self.named(order.request | side))

    def replace(self, request):
        order = self.by_ref[request["ref"]]
        if "replaces with what is left" in self.traits:
            request = request | {"quantity": request["quantity"] - order.state()["filled"]}
        if "believes a replace at once" in self.traits:
            order.quantity, order.price = request["quantity"], request["price"]
        terms = order.request | request | ({"time_in_force": "day"} if "replaces as a day order" in self.traits else {})
        return self.amend("G", order, [*self.named(order.request), *self.terms(terms)])

    def amend(self, code, order, pairs):
        if order.pending and "declines while pending" in self.traits:
            return {"declined": "a request is pending"}
        previous, order.pending = order.pending or order.cl_ord_id, self.new_id()
        self.by_id[order.pending] = order
        if "moves to a ClOrdID before it is accepted" in self.traits:
            order.cl_ord_id = order.pending
        return self.engine.send(code, [(11, order.pending), (41, previous), *pairs])

    def new_id(self):
        return f"{'<b>&' if 'markup in its ids' in self.traits else ''}{self.prefix}-{next(self.numbers)}"

    def book(self, request):
        order = Order(request, self.new_id(), self.traits)
        self.by_ref[request["ref"]] = self.by_id[order.cl_ord_id] = order
        return order.cl_ord_id

    def named(self, request):
        osi = request["series"]
        strike = int(osi[-8:]) / 1000
        parts = [(55, osi[:-15]), (541, f"20{osi[-15:-9]}"), (201, int(osi[-9] == "C")), (202, strike)]
        return [
            (54, SIDES[request["side"]]),
            *([(55, osi)] if "OSI symbols" in self.traits else parts),
            (60, timestamp()),
        ]

    def terms(self, request):
        price = request["price"]
        if price and "truncates a float" in self.traits:
            price = int(float(price) * 100) / 100
        time_in_force = TIMES_IN_FORCE[request.get("time_in_force", "day")]
        return [
            (38, request["quantity"]),
            (40, 2 if price else 1),
            (44, price),
            (59, time_in_force),
            (77, "O"),
            (204, 0),
        ]


if __name__ == "__main__":
    manager = Manager(*sys.argv[1:])
    manager.start(os.environ)
    for line in sys.stdin:
        print(json.dumps(manager.ask(json.loads(line))), flush=True)
