"""A small order manager on QuickFIX (pip install quickfix-py), and its driver for `fixpit certify`.

Usage: fixpit certify --driver "python driver.py"
"""

import json
import os
import sys
import tempfile
import uuid
from datetime import UTC, datetime
from pathlib import Path

import quickfix as fix

VERSION = os.environ.get("FIXPIT_FIX_VERSION", "FIX.4.4")
SESSION = fix.SessionID(VERSION, os.environ["FIXPIT_SENDER"], os.environ["FIXPIT_TARGET"])
DONE = {"2": "filled", "3": "expired", "4": "cancelled", "8": "rejected", "C": "expired"}
TIMES_IN_FORCE = {"day": 0, "gtc": 1, "ioc": 3}


class Order:
    def __init__(self, request):
        osi = request["series"]
        self.terms = {55: osi[:-15], 167: "OPT", 201: int(osi[-9] == "C"), 202: int(osi[-8:]) / 1000}
        self.terms |= {541: f"20{osi[-15:-9]}", 54: 1 if request["side"] == "buy" else 2}
        self.instructions = {21: 1, 77: "O", 204: 0, 59: TIMES_IN_FORCE[request["time_in_force"]]}
        self.cl_ord_id = None  # the latest that the venue has accepted
        self.pending = None  # the ClOrdID of the request that it has yet to answer
        self.state = {"status": "open"}


class OrderManager(fix.Application):
    """QuickFIX sees to the session: numbers, gaps, duplicates and reconnecting."""

    def __init__(self):
        super().__init__()
        self.by_ref, self.by_id = {}, {}

    def fromApp(self, message, session_id):  # noqa: N802
        fields = dict(field.split("=", 1) for field in message.toString().split("\x01")[:-1])
        order = self.by_id.get(fields.get("11"))
        if order is None or fields.get("150") in ("6", "A", "E"):  # a pending state changes nothing
            return
        if fields["35"] == "8":
            order.state = {"status": DONE.get(fields["39"], "open"), "price": fields.get("44")}
            order.state |= {"quantity": int(fields["38"]), "filled": int(fields["14"]), "leaves": int(fields["151"])}
            order.state |= {"average_price": fields["6"]}
            if fields["150"] in ("0", "5"):
                order.cl_ord_id = fields["11"]
        if fields["11"] == order.pending:
            order.pending = None

    def ignore(self, *_):
        pass

    onCreate = onLogon = onLogout = toAdmin = fromAdmin = toApp = ignore  # noqa: N815

    def send(self, message_type, order, fields):
        order.pending = uuid.uuid4().hex[:20]
        self.by_id[order.pending] = order
        message = fix.Message()
        message.getHeader().setField(35, message_type)
        for tag, value in {
            11: order.pending,
            60: f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}",
            **order.terms,
            **fields,
        }.items():
            if value is not None:
                message.setField(tag, str(value))
        fix.Session.sendToTarget(message, SESSION)
        return {}

    def answer(self, request):
        """The driver: all that you write for a client of your own."""
        if request["do"] not in ("order", "replace", "cancel", "state"):
            return {"unsupported": True}
        priced = {38: request.get("quantity"), 40: 2 if request.get("price") else 1, 44: request.get("price")}
        if request["do"] == "order":
            order = self.by_ref[request["ref"]] = Order(request)
            return self.send("D", order, order.instructions | priced)
        order = self.by_ref[request["ref"]]
        if request["do"] == "state":
            return order.state
        if order.pending:
            return {"declined": "an earlier request is pending"}
        if request["do"] == "replace":
            return self.send("G", order, {41: order.cl_ord_id} | order.instructions | priced)
        return self.send("F", order, {41: order.cl_ord_id, 38: order.state["quantity"]})


def settings(folder):
    host, port = os.environ["FIXPIT_FIX"].split(":")
    stock = Path(sys.prefix, "share", "quickfix")  # its dictionaries know only the standard dialect
    validating = os.environ.get("FIXPIT_DIALECT", "standard") == "standard"
    path = Path(folder, "client.cfg")
    path.write_text(f"""[DEFAULT]
ConnectionType=initiator
ReconnectInterval=1
[SESSION]
BeginString={VERSION}
DefaultApplVerID=FIX.5.0SP2
SenderCompID={os.environ["FIXPIT_SENDER"]}
TargetCompID={os.environ["FIXPIT_TARGET"]}
SocketConnectHost={host}
SocketConnectPort={port}
SocketNodelay=Y
StartTime=00:00:00
EndTime=00:00:00
HeartBtInt=3
UseDataDictionary={"Y" if validating else "N"}
DataDictionary={stock / VERSION.replace(".", "")}.xml
TransportDataDictionary={stock / "FIXT11.xml"}
AppDataDictionary={stock / "FIX50SP2.xml"}
""")
    return fix.SessionSettings(str(path))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        manager, store, configuration = OrderManager(), fix.MemoryStoreFactory(), settings(folder)
    initiator = fix.SocketInitiator(manager, store, configuration)
    initiator.start()
    for line in sys.stdin:
        print(json.dumps(manager.answer(json.loads(line))), flush=True)
    initiator.stop()
    del initiator  # before the objects that it points to
