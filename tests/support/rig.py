"""A whole venue in this process, on real files but with no sockets, and with clocks that the test moves."""

import re
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path

from fixpit_client import Message
from gateway.config.loading import parse_config
from gateway.fix.link import Link
from gateway.storage.recovery import close_venue, open_venue

TEST_VENUE = files("fixpit_config").joinpath("test.toml").read_text()
START_NS = int(datetime(2030, 6, 3, 14, tzinfo=UTC).timestamp()) * 10**9
CALL = "XYZ301220C00100000"


def frame(body, version="FIX.4.4"):
    """Wrap `tag=value|...|` in BeginString, BodyLength and CheckSum, owing nothing to the gateway's codec."""
    raw = body.replace("|", "\x01").encode("latin-1")
    head = b"8=%s\x019=%d\x01%s" % (version.encode(), len(raw), raw)
    return head + b"10=%03d\x01" % (sum(head) % 256)


class Peer:
    """The far end of one connection. To the link it is the port."""

    def __init__(self, rig, comp_id, version):
        self.rig, self.comp_id, self.version = rig, comp_id, version
        self.address, self.congested = f"test:{len(rig.peers)}", False
        self.unread, self.closed, self.woken = b"", False, False
        self.next_out = 1
        rig.venue.begin()
        self.link = Link(rig.venue, self)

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
        self.link.feed(data)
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
    def __init__(self, folder, config=TEST_VENUE):
        self.folder, self.config, self.now_ns = Path(folder), config, START_NS
        self.start()

    def start(self):
        self.peers = []
        config = parse_config(self.config, self.folder)
        self.venue = open_venue(config, self.folder / "data", lambda: self.now_ns, lambda: self.now_ns - START_NS + 1)

    def stop(self):
        close_venue(self.venue)

    def crash(self):
        """Let go of the files with no last snapshot, as a killed process would."""
        self.venue.store.close()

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
        orders = self.venue.execute(command)
        self.settle()
        return orders

    def pass_time(self, seconds):
        """Move the wall clock, which is session time, and give every connection a turn."""
        self.now_ns += int(seconds * 10**9)
        self.venue.begin()
        self.venue.commit()
        for peer in self.peers:
            peer.woken = True
        self.settle()

    def settle(self):
        """Give turns, as the acceptor does, until no connection wants one."""
        while woken := [peer for peer in self.peers if peer.woken]:
            for peer in woken:
                peer.woken = False
                self.venue.begin()
                if peer.closed:
                    peer.link.lost("the connection was closed")
                else:
                    peer.link.tick()
                    peer.woken = peer.link.work() or peer.woken
                self.venue.commit()
