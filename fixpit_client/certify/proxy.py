"""The network between the client and the venue: it records each message, and can lose, split, join or cut."""

import re
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import pairwise

from fixpit_client.certify.tape import Kind, Tape, read

HOST = "127.0.0.1"
_TRAILER = re.compile(rb"\x0110=[^\x01]{0,8}\x01")
_LONGEST_FRAME = 1 << 20
_SPLIT_PAUSE_S = 0.03


class Proxy:
    def __init__(self, venue_port: int, tape: Tape, port: int = 0) -> None:
        self.splitting = False
        self.withheld: list[bytes] = []
        self._venue_port = venue_port
        self._tape = tape
        self._to_lose: set[tuple[Kind, str]] = set()
        self._withholding = False
        self._delivery = threading.Lock()
        self._reachable = threading.Event()
        self._reachable.set()
        self._links: list[tuple[socket.socket, socket.socket]] = []
        self._listener = socket.create_server((HOST, port))
        self.port: int = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def lose(self, kind: Kind, msg_type: str) -> None:
        """Lose the next such message that the client sends, or would receive."""
        self._to_lose.add((kind, msg_type))

    @contextmanager
    def withholding(self) -> Iterator[None]:
        """What the venue sends meanwhile is delivered at the end, in one write."""
        self._withholding = True
        try:
            yield
        finally:
            with self._delivery:
                frames, self.withheld, self._withholding = self.withheld, [], False
                for client, _ in self._links[-1:]:
                    self._write(client, frames)

    @contextmanager
    def outage(self) -> Iterator[None]:
        """Cut the connection. A new one waits until the end, so that the client loses no reconnect interval."""
        self._reachable.clear()
        self._tape.note("The connection is cut")
        self._cut()
        try:
            yield
        finally:
            self._reachable.set()

    def mend(self) -> None:
        self.splitting = False
        self._to_lose.clear()

    def close(self) -> None:
        _shut(self._listener)
        self._listener.close()
        self._cut()

    def _cut(self) -> None:
        for link in list(self._links):
            for end in link:
                _shut(end)

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                threading.Thread(target=self._serve, args=(self._listener.accept()[0],), daemon=True).start()

    def _serve(self, client: socket.socket) -> None:
        self._reachable.wait()
        with client, suppress(OSError), socket.create_connection((HOST, self._venue_port)) as venue:
            for end in (client, venue):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._links.append((client, venue))
            self._tape.note("The client connects")
            delivering = threading.Thread(target=self._deliver, args=(venue, client), daemon=True)
            delivering.start()
            for frames in self._frames(client, "sent"):
                for raw in frames:
                    self._tape.record("sent", raw)
                with suppress(OSError):  # what it says after the venue has gone is still recorded
                    venue.sendall(b"".join(frames))
            self._tape.note("The connection is closed")
            _shut(venue)
            delivering.join()
            self._links.remove((client, venue))

    def _deliver(self, venue: socket.socket, client: socket.socket) -> None:
        for frames in self._frames(venue, "received"):
            with self._delivery:
                if self._withholding:
                    self.withheld += frames
                else:
                    self._write(client, frames)
        _shut(client, socket.SHUT_WR)

    def _write(self, client: socket.socket, frames: list[bytes]) -> None:
        data, splitting = b"".join(frames), self.splitting
        for raw in frames:
            self._tape.record("received", raw)
        with suppress(OSError):
            if not (splitting and data):
                client.sendall(data)
                return
            # Inside BeginString, BodyLength, the body and CheckSum, and before the last SOH.
            for start, end in pairwise((0, 1, 13, len(data) // 2, len(data) - 3, len(data) - 1, len(data))):
                client.sendall(data[start:end])
                time.sleep(_SPLIT_PAUSE_S)

    def _frames(self, source: socket.socket, kind: Kind) -> Iterator[list[bytes]]:
        """The whole messages of each read, but for those to be lost. Cut by trailer, as a BodyLength may be wrong."""
        rest = b""
        with suppress(OSError):
            while len(rest) < _LONGEST_FRAME and (data := source.recv(65_536)):
                rest += data
                ends = [0, *(trailer.end() for trailer in _TRAILER.finditer(rest))]
                frames, rest = [rest[start:end] for start, end in pairwise(ends)], rest[ends[-1] :]
                yield [raw for raw in frames if not self._loses(kind, raw)]
        if rest and kind == "sent":
            self._tape.note(f"The client sent {len(rest)} bytes that are not a whole FIX message")

    def _loses(self, kind: Kind, raw: bytes) -> bool:
        if not self._to_lose or (which := (kind, read(raw).get(35))) not in self._to_lose:
            return False
        self._to_lose.discard(which)
        self._tape.record(kind, raw, lost=True)
        return True


def _shut(end: socket.socket, how: int = socket.SHUT_RDWR) -> None:
    with suppress(OSError):
        end.shutdown(how)
