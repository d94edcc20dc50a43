"""A whole venue in this process, on real files but with no sockets, and with clocks that the test moves."""

import re
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path

from fixpit_client import Message
from fixpit_gateway.bots.market import Bots
from fixpit_gateway.config.loading import parse_config
from fixpit_gateway.engine.recovery import close_venue, open_venue
from fixpit_gateway.fix.session.connection import Connection

TEST_VENUE = files("fixpit_config").joinpath("test.toml").read_text()
START_NS = int(datetime(2030, 6, 3, 14, tzinfo=UTC).timestamp()) * 10**9
CALL = "XYZ301220C00100000"


def frame(body, version="FIX.4.4"):
    """Wrap `tag=value|...|` in BeginString, BodyLength and CheckSum, owing nothing to the gateway's codec."""
    raw = body.replace("|", "\x01").encode("latin-1")
    head = b"8=%s\x019=%d\x01%s" % (version.encode(), len(raw), raw)
    return head + b"10=%03d\x01" % (sum(head) % 256)


class Peer:
    """The far end of one connection. To the venue's end it is the transport."""

    def __init__(self, rig, comp_id, version):
        self.rig, self.comp_id, self.version = rig, comp_id, version
        self.address, self.congested = f"test:{len(rig.peers)}", False
        self.unread, self.closed, self.woken = b"", False, False
        self.next_out = 1
        rig.sequencer.begin()
        self.connection = Connection(rig.sequencer, self)

    def write(self, data):
        if not self.closed:
            self.unread += data

    def unsent_bytes(self):
        return len(self.unread) if self.congested else 0

    def close(self):
        self.closed = True

    def abort(self):
        self.closed = self.woken = True

    def wake(self):
        self.woken = True

    def encode(self, code, fields="", number=None):
        if number is None:
            number, self.next_out = self.next_out, self.next_out + 1
        header = f"35={code}|49={self.comp_id}|56=PHLX|34={number}|52={self.rig.stamp()}|"
        return frame(header + fields, self.version)

    def feed(self, data):
        """Give the venue these bytes, let it finish, and return what this peer was sent."""
        self.connection.feed(data)
        self.woken = True
        self.rig.settle()
        return self.read()

    def send(self, code, fields="", number=None):
        return self.feed(self.encode(code, fields, number))

    def read(self):
        """The messages that have come since the last read, each with its framing checked."""
        messages, start = [], 0
        while head := re.compile(rb"8=[^\x01]+\x019=([0-9]+)\x01").match(self.unread, start):
            end = head.end() + int(head[1])
            assert self.unread[end : end + 7] == b"10=%03d\x01" % (sum(self.unread[start:end]) % 256)
            fields = self.unread[start : end + 6].decode("latin-1").split("\x01")
            messages.append(Message([(int(field.partition("=")[0]), field.partition("=")[2]) for field in fields]))
            start = end + 7
        assert start == len(self.unread), f"not a message: {self.unread[start:]}"
        self.unread = b""
        return messages

    def drop(self):
        self.abort()
        self.rig.settle()


class Rig:
    def __init__(self, folder, config=TEST_VENUE, now_ns=START_NS):
        self.folder, self.config, self.now_ns = Path(folder), config, now_ns
        self.clock_error_ns = 0  # how far the wall clock has been set, with no time passing
        self.start()

    def start(self):
        self.peers = []
        config = parse_config(self.config, self.folder)
        self.sequencer = open_venue(
            config, self.folder / "data", lambda: self.now_ns + self.clock_error_ns, lambda: self.now_ns - START_NS + 1
        )

    @property
    def exchange(self):
        return self.sequencer.dispatcher.exchange

    def stop(self):
        close_venue(self.sequencer)

    def crash(self):
        """Let go of the files with no last snapshot, as a killed process would."""
        self.sequencer.store.close()

    def stamp(self, offset_s=0):
        return datetime.fromtimestamp(self.now_ns // 10**9 + offset_s, UTC).strftime("%Y%m%d-%H:%M:%S")

    def connect(self, comp_id="CLIENT1", version="FIX.4.4"):
        self.peers.append(Peer(self, comp_id, version))
        return self.peers[-1]

    def log_on(self, comp_id="CLIENT1", version="FIX.4.4", fields="108=0|", next_out=1):
        peer = self.connect(comp_id, version)
        peer.next_out = next_out
        peer.logon_replies = peer.send("A", "98=0|" + fields + ("1137=9|" if version == "FIXT.1.1" else ""))
        assert peer.logon_replies[0].type == "A", peer.logon_replies
        return peer

    def execute(self, command):
        orders = self.sequencer.execute(command)
        self.settle()
        return orders

    def pass_time(self, seconds):
        """Move the wall clock, which is session time, and give every connection a turn."""
        self.now_ns += int(seconds * 10**9)
        self.sequencer.begin()
        self.sequencer.commit()
        for peer in self.peers:
            peer.woken = True
        self.settle()

    def settle(self):
        """Give turns, as the acceptor does, until no connection wants one."""
        while woken := [peer for peer in self.peers if peer.woken]:
            for peer in woken:
                peer.woken = False
                self.sequencer.begin()
                if peer.closed:
                    peer.connection.lost("the connection was closed")
                else:
                    peer.connection.tick()
                    peer.woken = peer.connection.work() or peer.woken
                self.sequencer.commit()


class RigWithBots(Rig):
    def start(self):
        super().start()
        self.bots = Bots(self.sequencer, parse_config(self.config, self.folder).bots)
        self.bots.prime()

    def advance(self, ms):
        self.bots.advance(self.exchange.ledger.now_ns + ms * 10**6)
