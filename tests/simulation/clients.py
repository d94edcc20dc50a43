"""A FIX client with an engine's memory: it keeps its numbers, notices gaps, and resends what it is asked for."""


class Client:
    def __init__(self, name, version, transcript):
        self.name, self.version, self.transcript = name, version, transcript
        self.peer = None
        self.next_in = self.next_out = 1
        self.asked = False  # for a resend that has yet to start
        self.lost = {}  # by MsgSeqNum: what it sent that never arrived
        self.open = {}  # by OrderID: the ClOrdID of each order that it believes is open
        self.notices = []
        self.subscriptions = {}

    def log_on(self, rig, name_next_expected=False):
        self.peer, self.subscriptions = rig.connect(self.name, self.version), {}
        self.asked = name_next_expected and not self.lost
        fields = "98=0|108=0|" + (f"789={self.next_in}|" if self.asked else "")
        self.send("A", fields + ("1137=9|" if self.version == "FIXT.1.1" else ""))

    def drop(self):
        """What it has not read is lost with the connection."""
        peer, self.peer = self.peer, None
        if peer is not None:
            peer.drop()

    def send(self, code, fields, lose=False):
        """Nothing happens until the rig gives turns, so several messages may share a batch."""
        number, self.next_out = self.next_out, self.next_out + 1
        if lose:
            self.lost[number] = (code, fields)
        else:
            self._write(code, fields, number)

    def read(self):
        """Return whether anything had come."""
        messages = self.peer.read() if self.peer.unread else []
        for message in messages:
            self.transcript.received.append((self.name, message))
            number = int(message[34])
            if message.type == "2" and 43 not in message:
                self._resend(int(message[7]))
            if number == self.next_in:
                self.next_in, self.asked = int(message[36]) if message.type == "4" else number + 1, False
                self._learn(message)
            elif number > self.next_in and not self.asked:
                self.asked = True
                self.send("2", f"7={self.next_in}|16=0|")
        assert not self.peer.closed, f"the venue disconnected {self.name}: {messages[-1:]}"
        return bool(messages)

    def _write(self, code, fields, number):
        self.peer.connection.feed(self.peer.encode(code, fields, number))
        self.peer.woken = True

    def _resend(self, first):
        again = f"43=Y|122={self.peer.rig.stamp()}|"
        for number in range(first, self.next_out):
            code, fields = self.lost.pop(number, ("4", f"123=Y|36={number + 1}|"))
            self._write(code, again + fields, number)

    def _learn(self, message):
        if message.type == "R":
            self.notices = [*self.notices[-5:], message]
        elif message.type == "8" and message[39] in "015":
            self.open[message[37]] = message[11]
        elif message.type == "8":
            self.open.pop(message[37], None)
