"""Its session layer."""

import re
import socket
import threading
import time
from contextlib import suppress

from fixpit_client import Message
from fixpit_client.session import timestamp

_FRAME = re.compile(rb"8=FIX.*?\x0110=\d{3}\x01", re.DOTALL)
_ADMIN = set("012345A")


class Engine(threading.Thread):
    def __init__(self, variables, traits, application):
        super().__init__(daemon=True)
        self.variables, self.traits, self.application = variables, traits, application
        self.interval = 1 if "quick heartbeats" in traits else 30
        self.lock, self.stopping = threading.RLock(), threading.Event()
        self.next_in = self.next_out = 1
        self.sent, self.socket, self.spoke = {}, None, 0

    def send(self, code, pairs, number=None):
        variables = self.variables
        header = [(35, code), (49, variables["FIXPIT_SENDER"]), (56, variables["FIXPIT_TARGET"])]
        header += [(34, number or self.next_out), (52, stamp := timestamp())]
        body = "".join(f"{tag}={value}\x01" for tag, value in [*header, *pairs] if value is not None)
        raw = f"8={variables['FIXPIT_FIX_VERSION']}\x019={len(body)}\x01{body}".encode()
        if number is None:
            self.sent[self.next_out] = (code, stamp, pairs)
            self.next_out += 1
        self.spoke = time.monotonic()
        with suppress(OSError):
            self.socket.sendall(raw + b"10=%03d\x01" % (sum(raw) % 256))

    def stop(self):
        self.stopping.set()
        self.join()

    def run(self):
        host, port = self.variables["FIXPIT_FIX"].split(":")
        while not self.stopping.is_set():
            with suppress(OSError), socket.create_connection((host, port)) as self.socket:
                self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.socket.settimeout(0.05)
                self.log_on()
                self.read()
            self.stopping.wait(None if "never reconnects" in self.traits else 3 if "slow" in self.traits else 0.01)

    def log_on(self):
        resets, fixt = "resets at logon" in self.traits, self.variables["FIXPIT_FIX_VERSION"] == "FIXT.1.1"
        with self.lock:
            if resets:
                self.next_in = self.next_out = 1
            self.asked_through = 0
            self.send("A", [(98, 0), (108, self.interval), (141, "Y" if resets else None), (1137, 9 if fixt else None)])

    def read(self):
        buffer = b""
        while not self.stopping.is_set():
            with self.lock:
                if time.monotonic() - self.spoke > self.interval and "sends no heartbeats" not in self.traits:
                    self.send("0", [])
            try:
                data = self.socket.recv(65_536)
            except TimeoutError:
                continue
            if not data:
                return
            buffer += data
            frames = list(_FRAME.finditer(buffer))
            buffer = b"" if "drops a part message" in self.traits else buffer[frames[-1].end() if frames else 0 :]
            for frame in frames[:1] if "takes one message a read" in self.traits else frames:
                if int(frame[0][-4:-1]) == sum(frame[0][:-7]) % 256 or "trusts any checksum" in self.traits:
                    with self.lock:
                        self.receive(Message.parse(frame[0]))

    def receive(self, message):
        number, traits = int(message[34]), self.traits
        if message.type == "A":
            self.application.logged_on()
        elif message.type == "2" and number >= self.next_in:
            self.resend(int(message[7]))
        elif message.type == "5" and "does not answer a Logout" not in traits:
            self.send("5", [])
        if number < self.next_in:
            if message.type == "8" and "applies duplicates" in traits:
                self.application.receive(message)
        elif number > self.next_in and "ignores gaps" not in traits:
            if self.asked_through < self.next_in:
                self.asked_through = number
                self.send("2", [(7, self.next_in), (16, 0)])
        else:
            jumps = message.type == "4" and "ignores NewSeqNo" not in traits
            self.next_in = int(message[36]) if jumps else number + 1
            if message.type == "1":
                self.send("0", [(112, None if "leaves out TestReqID" in traits else message[112])])
            elif message.type in ("b", "B", "UDC"):
                self.application.notice(message)
            elif message.type in "89" and not (43 in message and "discards all PossDups" in traits):
                self.application.receive(message)

    def resend(self, first):
        for number in range(first, first if "ignores ResendRequests" in self.traits else self.next_out):
            code, stamp, pairs = self.sent[number]
            if code in _ADMIN or {"gap-fills its orders", "resends under a new id"} & self.traits:
                self.send("4", [(43, "Y"), (122, stamp), (123, "Y"), (36, number + 1)], number)
                if code == "D" and "resends under a new id" in self.traits:
                    self.send(code, [(tag, f"{value}-again" if tag == 11 else value) for tag, value in pairs])
            else:
                marks = [(43, "Y"), (122, None if "leaves out OrigSendingTime" in self.traits else stamp)]
                self.send(code, marks + pairs, number)
