"""Starting the two venues, and a client that does as little as it can while the clock runs."""

import socket
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import islice
from pathlib import Path
from xml.etree import ElementTree

from fixpit_client.process import Process
from fixpit_gateway.fix.codec.wire import Stamps, frame
from fixpit_gateway.fix.dialect.dictionary import dictionary
from fixpit_gateway.load.flow import order_flow

BATCH = 200
FIRMS = ["SPEC", "MM1", "MM2", "MM3", "MM4"]
_SYNC = b"\x01112=SYNC\x01"

Message = tuple[str, str]  # MsgType and body


def configuration(strikes: int = 8, sessions: int = 1, more: str = "") -> str:
    """The defaults, so the journal and the metrics are on."""
    names = [f"S{number}" for number in range(sessions)] + FIRMS + ["WATCHER"]
    return (
        f'[[class]]\nsymbol = "XYZ"\nincrements = "all-penny"\nexpiries = [2098-12-19]\n'
        f'strikes = {list(range(1, strikes + 1))}\nspecialist = "SPEC"\nmarket_makers = {FIRMS[1:]}\n'
        '[[away_market]]\nid = "C"\n[[away_market]]\nid = "I"\n'
        + "".join(f'[[session]]\ncomp_id = "{name}"\n' for name in names)
        + more
    )


def series(strike: int) -> str:
    return f"55=XYZ\x01167=OPT\x01200=209812\x01205=19\x01201=1\x01202={strike}\x01"


def osi(strike: int) -> str:
    return f"XYZ981219C{strike * 1000:08d}"


def order(name: str, strike: int, side: int, quantity: int, price: str, more: str = "") -> Message:
    return "D", f"11={name}\x0121=1\x01{series(strike)}54={side}\x0138={quantity}\x0140=2\x0144={price}\x01{more}"


def cancel(name: str) -> Message:
    return "F", f"11=X{name}\x0141={name}\x01"


def flow(count: int, strikes: int = 8, prefix: str = "") -> Iterator[Message]:
    requests = order_flow([series(strike) for strike in range(1, strikes + 1)], 1, prefix)
    return ((code, f"11={name}\x01{fields}") for code, name, fields in islice(requests, count))


def batches(messages: Iterable[Message], size: int = BATCH) -> Iterator[list[Message]]:
    source = iter(messages)
    while batch := list(islice(source, size)):
        yield batch


class Wire:
    def __init__(self, port: int, comp_id: str = "S0") -> None:
        self.socket = socket.create_connection(("127.0.0.1", port), 60)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.reports = 0
        self._comp_id, self._number, self._stamps = comp_id, 0, Stamps()
        self.socket.sendall(self.encode([("A", "98=0\x01108=3000\x01141=Y\x01")]))
        self.read_until(b"\x0135=A\x01")

    def encode(self, messages: Iterable[Message]) -> bytes:
        stamp, frames = self._stamps.text(time.time_ns()), []
        for code, body in messages:
            self._number += 1
            header = f"35={code}\x0149={self._comp_id}\x0156=PHLX\x0134={self._number}\x0152={stamp}\x01"
            untimed = code in ("D", "F") and "\x0160=" not in f"\x01{body}"
            frames.append(frame("FIX.4.2", header + body + (f"60={stamp}\x01" if untimed else "")))
        return b"".join(frames)

    def with_sync(self, messages: list[Message]) -> bytes:
        """The answer to the TestRequest shows that all before it is done."""
        return self.encode([*messages, ("1", "112=SYNC\x01")])

    def read_until(self, marker: bytes = _SYNC) -> bytes:
        data, searched = bytearray(), 0
        while data.find(marker, searched) < 0 or data[-8:-4] != b"\x0110=":
            searched = max(0, len(data) - 1000)
            part = self.socket.recv(1 << 18)
            if not part:
                raise ConnectionError(f"the venue closed the connection after {bytes(data[-300:])!r}")
            data += part
        return bytes(data)

    def check(self, data: bytes) -> None:
        """A figure is worth nothing if the venue only refused the work."""
        self.reports += data.count(b"\x0135=8\x01")
        for refusal in (b"\x01150=8\x01", b"\x0135=3\x01", b"\x0135=9\x01", b"\x0135=j\x01", b"\x0135=b\x01"):
            if refusal in data:
                raise AssertionError(f"the venue refused something: {data[data.index(refusal) :][:400]!r}")

    def time(self, data: bytes, marker: bytes = _SYNC) -> float:
        began = time.perf_counter()
        self.socket.sendall(data)
        answer = self.read_until(marker)
        seconds = time.perf_counter() - began
        self.check(answer)
        return seconds

    def play(self, messages: Iterable[Message], size: int = BATCH) -> float:
        """Seconds spent waiting for the venue, a batch at a time."""
        return sum(self.time(self.with_sync(batch)) for batch in batches(messages, size))


@contextmanager
def fixpit(config: str) -> Iterator[Process]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:  # a snapshot's writer may outlive the kill
        folder = Path(name)
        (folder / "venue.toml").write_text(config)
        process = Process(folder / "venue.toml", folder / "data", folder / "log")
        try:
            yield process
        finally:
            process.stop(kill=True)


def resident_bytes(process: Process, which: str = "VmRSS") -> int:
    lines = Path(f"/proc/{process.child.pid}/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(which))


@cache
def _built_peer() -> tempfile.TemporaryDirectory[str]:
    folder, source = tempfile.TemporaryDirectory(), Path(__file__).with_name("peer.cpp")
    command = ["g++", "-O3", "-std=c++14", "-w", str(source), "-o", f"{folder.name}/peer", "-lquickfix", "-lpthread"]
    subprocess.run(command, check=True)
    return folder


def _peers_dictionary() -> str:
    """fixpit's own, and the Parties group, which fixpit passes over."""
    root = ElementTree.fromstring(dictionary("FIX.4.2"))
    parts = {"448": "PartyID", "447": "PartyIDSource", "452": "PartyRole"}
    for fields in root.iterfind("fields"):
        for tag, name in {"453": "NoPartyIDs", **parts}.items():
            if fields.find(f"field[@number='{tag}']") is None:
                ElementTree.SubElement(fields, "field", number=tag, name=name, type="STRING")
    for code in "DF":
        for message in root.iterfind(f"messages/message[@msgtype='{code}']"):
            group = ElementTree.SubElement(message, "group", name="NoPartyIDs", required="N")
            group.extend([ElementTree.Element("field", name=name, required="N") for name in parts.values()])
    return ElementTree.tostring(root, "unicode")


@contextmanager
def peer() -> Iterator[int]:
    """Yield its port. Like fixpit it validates what comes in, and stores what it sends without fsync."""
    program = f"{_built_peer().name}/peer"
    with tempfile.TemporaryDirectory() as folder:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        Path(folder, "FIX42.xml").write_text(_peers_dictionary())
        Path(folder, "peer.cfg").write_text(
            f"[DEFAULT]\nConnectionType=acceptor\nSocketAcceptPort={port}\nSocketNodelay=Y\nFileStorePath=store\n"
            "StartTime=00:00:00\nEndTime=00:00:00\nDataDictionary=FIX42.xml\n"
            "[SESSION]\nBeginString=FIX.4.2\nSenderCompID=PHLX\nTargetCompID=S0\n"
        )
        with subprocess.Popen(
            [program, "peer.cfg"], cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        ) as child:
            assert child.stdout is not None
            child.stdout.readline()
            yield port
