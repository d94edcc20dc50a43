"""Sending a flow at a fixed rate, whatever the venue does, and timing each message from when it was due."""

import re
import select
import socket
import time
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from fixpit_gateway.fix.codec.wire import Stamps, frame
from fixpit_gateway.load.flow import Request

_VERSION = "FIX.4.4"
_PATIENCE_S = 10.0
_MOST_UNSENT_BYTES = 2**16
_MOST_AT_ONCE = 100
_LONGEST_WAIT_S = 0.05
# Exactly one of these comes for each request, in order: a New, the answer to a cancel, or a refusal.
_ANSWER = re.compile(rb"\x01(?:150=0\x01|41=|(150=8|35=[3j])\x01)")
_TEXT = re.compile(rb"\x0158=([^\x01]*)")


class LoadError(Exception):
    """The run could not start, or could not go on."""


@dataclass
class Outcome:
    seconds: float
    latencies_s: "array[float]"
    refused: int
    first_refusal: str

    def percentile(self, percent: float) -> float:
        """By nearest rank. The latencies are sorted."""
        return self.latencies_s[max(0, -int(-len(self.latencies_s) * percent // 100) - 1)]


class Generator:
    def __init__(self, host: str, port: int, sender: str, target: str) -> None:
        try:
            self._socket = socket.create_connection((host, port), _PATIENCE_S)
        except OSError as error:
            raise LoadError(f"cannot connect to {host}:{port}: {error.strerror or error}") from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._comp_ids = f"49={sender}\x0156={target}\x01"
        self._number = 0
        self._stamps = Stamps()
        self._unread = b""

    def log_on(self, password: str | None) -> None:
        secret = "" if password is None else f"554={password.encode().decode('latin-1')}\x01"
        self._ask("A", f"98=0\x01108=0\x01141=Y\x01{secret}")

    def list_series(self, most: int) -> list[str]:
        """The fields that name each of the venue's first series."""
        listing = self._ask("x", "320=LOAD\x01559=4\x01").decode("latin-1")
        series = re.findall("(55=[^\x01]+\x01167=OPT\x01.*?)231=", listing)
        if not series:
            raise LoadError("the venue lists no series")
        return series[:most]

    def run(self, flow: Iterator[Request], total: int, rate: float, progress: Callable[[int], None]) -> Outcome:
        outcome, unsent, sent = Outcome(0, array("d"), 0, ""), b"", 0
        latencies = outcome.latencies_s
        self._socket.setblocking(False)
        start_s = heard_s = time.perf_counter()
        while len(latencies) < total:
            due = min(total, int((time.perf_counter() - start_s) * rate) + 1, sent + _MOST_AT_ONCE)
            if sent == len(latencies):
                heard_s = time.perf_counter()
            if due > sent and len(unsent) < _MOST_UNSENT_BYTES:
                unsent += self._encode_requests([next(flow) for _ in range(due - sent)])
                sent = due
            wait_s = _LONGEST_WAIT_S if unsent or sent == total else start_s + sent / rate - time.perf_counter()
            writers = [self._socket] if unsent else []
            readable, writable, _ = select.select([self._socket], writers, [], min(max(wait_s, 0), _LONGEST_WAIT_S))
            if writable:
                unsent = unsent[self._socket.send(unsent) :]
            if readable:
                data, heard_s = self._receive(), time.perf_counter()
                for answer in _ANSWER.finditer(data):
                    latencies.append(heard_s - start_s - len(latencies) / rate)
                    if answer[1]:
                        outcome.refused += 1
                        outcome.first_refusal = outcome.first_refusal or _text(data[answer.start() :])
                progress(len(latencies))
            elif time.perf_counter() - heard_s > _PATIENCE_S:
                raise LoadError(f"the venue has said nothing for {_PATIENCE_S:.0f} s")
        outcome.seconds, outcome.latencies_s = time.perf_counter() - start_s, array("d", sorted(latencies))
        self._socket.settimeout(_PATIENCE_S)
        return outcome

    def finish(self, prefix: str) -> None:
        """Leave no orders behind."""
        self._ask("q", f"11={prefix}END\x01530=7\x01")
        self._socket.sendall(self._encode("5", "", self._stamps.text(time.time_ns())))
        self._socket.recv(4096)

    def close(self) -> None:
        self._socket.close()

    def _encode(self, code: str, body: str, stamp: str) -> bytes:
        self._number += 1
        return frame(_VERSION, f"35={code}\x01{self._comp_ids}34={self._number}\x0152={stamp}\x01{body}")

    def _encode_requests(self, requests: list[Request]) -> bytes:
        stamp = self._stamps.text(time.time_ns())
        return b"".join(
            self._encode(code, f"11={name}\x01{rest}60={stamp}\x01", stamp) for code, name, rest in requests
        )

    def _ask(self, code: str, body: str) -> bytes:
        """All that comes in answer, up to the Heartbeat that answers a TestRequest sent behind it."""
        stamp, parts = self._stamps.text(time.time_ns()), [b""]
        self._socket.sendall(self._encode(code, body, stamp) + self._encode("1", "112=LOAD\x01", stamp))
        while b"\x01112=LOAD\x01" not in parts[-1]:
            parts.append(self._receive())
        return b"".join(parts)

    def _receive(self) -> bytes:
        """Whole messages only."""
        data = self._socket.recv(1 << 18)
        if not data:
            raise LoadError("the venue closed the connection; is this CompID already logged on? Its log says why")
        data = self._unread + data
        trailer = data.rfind(b"\x0110=", 0, max(0, len(data) - 4))
        end = trailer + 8 if trailer >= 0 else 0
        whole, self._unread = data[:end], data[end:]
        if b"\x0135=5\x01" in whole:
            raise LoadError(f"the venue logged out: {_text(whole[whole.index(b'35=5') :])}")
        return whole


def _text(data: bytes) -> str:
    found = _TEXT.search(data)
    return found[1].decode("latin-1") if found else "it gave no reason"
