"""Session tests as wire strings: a small venue, a short form of its replies, and a client on a bare socket."""

import re
import socket
from datetime import UTC, datetime

from fixpit_client import Message
from support.rig import CALL, frame

_UNSHOWN = {8, 9, 10, 49, 52, 56, 122}
_SHOWN_OF_A_REPORT = {35, 34, 43, 11, 41, 150, 58}
_FRAME = re.compile(rb"8=FIX.*?\x0110=[0-9]{3}\x01", re.DOTALL)
PATIENCE_S = 60  # only a test that is failing waits this long


def venue_config(client1="", limits="", more=""):
    """`client1` and `limits` are keys of those tables, and `more` is whole tables."""
    return f"""
        [venue]
        clock = "manual"
        start_time = 2030-06-03T14:00:00Z
        accept_unknown = true
        [limits]
        {limits}
        [[class]]
        symbol = "XYZ"
        increments = "all-penny"
        expiries = [2030-12-20]
        strikes = [100, 105]
        market_makers = ["CLIENT1", "CLIENT2"]
        [[session]]
        comp_id = "CLIENT1"
        {client1}
        [[session]]
        comp_id = "CLIENT2"
        {more}
    """


def order(cl_ord_id, side=1, quantity=10, price="1.00"):
    return f"11={cl_ord_id}|55={CALL}|54={side}|38={quantity}|40=2|44={price}|"


def said(messages):
    """Each without its envelope, and with only the code of its Text. A report keeps only its ids and its kind."""
    return ["|".join(f"{tag}={_short(tag, value)}" for tag, value in m.pairs if _shown(m, tag)) for m in messages]


def _shown(message, tag):
    return tag in _SHOWN_OF_A_REPORT if message.type in ("8", "9") else tag not in _UNSHOWN


def _short(tag, value):
    return value.partition(":")[0] if tag == 58 else value


def again(peer):
    """The header fields of a message that the client sends for the second time."""
    return f"43=Y|122={peer.rig.stamp(-1)}|"


class Wire:
    """A FIX client that does nothing it is not told to."""

    def __init__(self, port, comp_id="CLIENT1", tls=None, receive_bytes=None):
        self.comp_id, self.next_out, self._buffer, self._at = comp_id, 1, b"", 0
        self.socket = socket.socket()
        if receive_bytes:
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_bytes)
        self.socket.settimeout(PATIENCE_S)
        self.socket.connect(("127.0.0.1", port))
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_hostname="127.0.0.1")

    def encode(self, code, fields=""):
        self.next_out += 1
        stamp = datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S")
        return frame(f"35={code}|49={self.comp_id}|56=PHLX|34={self.next_out - 1}|52={stamp}|{fields}")

    def send(self, code, fields=""):
        self.socket.sendall(self.encode(code, fields))

    def ask(self, code, fields=""):
        self.send(code, fields)
        return self.read()

    def log_on(self, fields="108=0|141=Y|"):
        reply = self.ask("A", "98=0|" + fields)
        assert reply is not None, "the connection was closed"
        assert reply.type == "A", reply
        return self

    def read(self):
        """The next message, or None once the connection has ended."""
        while not (found := _FRAME.match(self._buffer, self._at)):
            try:
                data = self.socket.recv(1 << 16)
            except ConnectionError:
                data = b""
            if not data:
                return None
            self._buffer, self._at = self._buffer[self._at :] + data, 0
        self._at = found.end()
        fields = (field.partition("=") for field in found[0].decode("latin-1").split("\x01")[:-1])
        return Message([(int(tag), value) for tag, _, value in fields])

    def sync(self):
        """All that comes before the answer to a TestRequest."""
        self.send("1", "112=sync|")
        return self.read_to("35=0|112=sync")

    def read_to(self, fields):
        messages = []
        while not (message := self.read()).has(fields):
            messages.append(message)
        return messages
