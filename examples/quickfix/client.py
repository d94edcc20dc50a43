"""Buy one contract of the first series that the venue lists, with QuickFIX (pip install quickfix-py).

Usage: python client.py client.cfg
"""

import queue
import sys
import uuid

import quickfix as fix


class Client(fix.Application):
    """QuickFIX calls this on its own thread, so all that it does is queue what arrives."""

    def __init__(self):
        super().__init__()
        self.arrivals = queue.Queue()

    def onCreate(self, session_id):  # noqa: N802
        self.session = session_id.toString()

    def onLogon(self, session_id):  # noqa: N802
        self.arrivals.put({35: "A"})

    def fromApp(self, message, session_id):  # noqa: N802
        fields = [field.split("=", 1) for field in message.toString().split("\x01")[:-1]]
        self.arrivals.put({int(tag): value for tag, value in reversed(fields)})  # of a group, the first entry

    def ignore(self, *_):
        pass

    onLogout = toAdmin = fromAdmin = toApp = ignore  # noqa: N815

    def send(self, message_type, fields):
        message, session_id = fix.Message(), fix.SessionID()
        message.getHeader().setField(35, message_type)
        for tag, value in fields.items():
            message.setField(tag, str(value))
        session_id.fromString(self.session)
        fix.Session.sendToTarget(message, session_id)

    def receive(self, message_type):
        while (message := self.arrivals.get(timeout=30))[35] != message_type:
            pass
        return message


def trade(client):
    client.receive("A")
    client.send("x", {320: "chain", 559: 4})
    listed = client.receive("y")
    series = {tag: listed[tag] for tag in (55, 541, 201, 202)}
    client.send("D", {11: uuid.uuid4().hex, **series, 54: 1, 38: 1, 40: 1})
    while True:
        report = client.receive("8")
        print(f"OrdStatus={report[39]} CumQty={report[14]} AvgPx={report[6]} {report.get(58, '')}".strip())
        if report[151] == "0":
            return


if __name__ == "__main__":
    client, store, settings = Client(), fix.MemoryStoreFactory(), fix.SessionSettings(sys.argv[1])
    initiator = fix.SocketInitiator(client, store, settings)
    initiator.start()
    try:
        trade(client)
    finally:
        initiator.stop()
    del initiator  # before the objects that it points to
