"""One connection's life: its bytes in and out, its Logon, its timers and its end."""

from __future__ import annotations

from typing import Final

from gateway.fix.checks import check_logon, check_password
from gateway.fix.dialect import FIX44, VERSIONS
from gateway.fix.framing import Framer, GarbledError, TooLargeError
from gateway.fix.message import Message
from gateway.fix.outflow import Outflow, Port
from gateway.fix.parser import Parser
from gateway.fix.protocol import Protocol
from gateway.fix.pulse import NEVER_NS, NS_PER_S, Pulse
from gateway.fix.session import Host, LogonRefusedError, Session
from gateway.fix.wire import frame, optional, text_field

_MESSAGES_A_TURN: Final = 256
_BYTES_A_TURN: Final = 65_536
_GARBLE_COST_BYTES: Final = 8192  # of a turn: finding out what is wrong can mean reading far ahead
_LOGOUT_WAIT_NS: Final = NS_PER_S
_DRAIN_WAIT_NS: Final = 5 * NS_PER_S  # for a closed connection's peer to read some more of a resend


class Link:
    def __init__(self, host: Host, port: Port) -> None:
        post = host.post
        self.host = host
        self.post = post
        self.outflow = Outflow(port)
        self.pulse = Pulse()
        self.protocol: Protocol | None = None  # while logged on
        self.closed = False
        self.leaving = False  # our Logout has gone, and its answer is awaited
        self._who = port.address
        self._framer = Framer(post.limits.max_message_bytes)
        self._parser = Parser(post.lenient, post.limits.max_group_entries)
        self._deadline_ns = post.monotonic_ns + post.limits.logon_timeout_ms * 1_000_000

    def feed(self, data: bytes) -> None:
        if not self.closed:
            self._framer.feed(data)

    def work(self) -> bool:
        """Take one turn at what has been fed. Return whether more may be waiting."""
        spent = 0
        for _ in range(_MESSAGES_A_TURN):
            if self.closed or spent > _BYTES_A_TURN:
                break
            protocol = self.protocol
            if protocol is not None and protocol.gap.ahead and protocol.catch_up():
                continue
            try:
                raw = self._framer.next_frame()
                if raw is None:
                    return False
                spent += len(raw)
                message = self._parser.parse(raw)
            except GarbledError as error:
                spent += _GARBLE_COST_BYTES
                self._garbled(error)
                continue
            except TooLargeError as excess:  # mypyc gives a name one type
                self.end(f"MESSAGE_TOO_LARGE: {excess}")
                break
            self.pulse.heard_ns = self.post.monotonic_ns
            if protocol is None:
                self._log_on(message)
            else:
                protocol.receive(message)
        return not self.closed

    def deliver(self, session: Session, frames: list[bytes], blob: bytes) -> None:
        """Send messages that have just been journalled. `blob` is the frames joined."""
        post, faults, outflow = self.post, session.faults, self.outflow
        if self.leaving:
            return
        if faults.drop or faults.garble or faults.duplicate:
            blob = b"".join(faults.spoil(frames, post.stamp))
        self.pulse.spoke_ns = post.monotonic_ns
        if (outflow.port.congested or outflow.waiting) and self.overflowing():
            return
        outflow.push(blob, post.monotonic_ns + faults.delay_ms * 1_000_000 if faults.delay_ms else 0)

    def overflowing(self) -> bool:
        """Cut a peer that has left too much unread. The port then reports the loss as it would any other."""
        limit = self.post.limits.max_output_bytes
        if not self.outflow.exceeds(limit):
            return False
        self.host.notify("cut", self._who, f"SLOW_READER: over {limit} bytes are unread; log on and ask for a resend")
        self.leaving = self.closed = True
        self.outflow.abort()
        return True

    def due_ns(self) -> int:
        """When `tick` next has something to do, in monotonic time."""
        waiting = self.outflow.waiting
        held_ns = waiting[0][0] if waiting and waiting[0][0] > self.post.monotonic_ns else NEVER_NS
        if self.closed:
            return min(held_ns, self._deadline_ns) if waiting else NEVER_NS
        return min(held_ns, self._deadline_ns if self.protocol is None or self.leaving else self.pulse.due_ns())

    def tick(self) -> None:
        now_ns, outflow = self.post.monotonic_ns, self.outflow
        if self.closed and not outflow.port.congested:
            self._deadline_ns = now_ns + _DRAIN_WAIT_NS
        outflow.pump(now_ns, self.post.stamp)
        if self.closed:
            if outflow.waiting and now_ns >= self._deadline_ns:
                outflow.abort()
        elif self.protocol is not None and not self.leaving:
            self.protocol.keep_alive(self.pulse.beat(now_ns))
        elif now_ns >= self._deadline_ns:
            self.close("the Logout was not answered" if self.leaving else self._why_no_logon())

    def _why_no_logon(self) -> str:
        text = f"LOGON_TIMEOUT: no Logon came within {self.post.limits.logon_timeout_ms} ms"
        count = self._framer.unfinished_bytes()
        return f"{text}, only {count} bytes of a message; it must end with CheckSum(10) and SOH" if count else text

    def log_out(self, text: str) -> None:
        """Send a Logout, and give the peer a moment to answer it."""
        if self.protocol is None:
            self.close(text)
        elif not self.leaving:
            self._say_goodbye(self.protocol.session, text)
            self.host.notify("logout", self._who, text)
            self._deadline_ns = self.post.monotonic_ns + _LOGOUT_WAIT_NS
            self.outflow.release()

    def end(self, text: str) -> None:
        """Send a Logout, with this Text if any, and close."""
        if self.protocol is not None and not self.leaving:
            self._say_goodbye(self.protocol.session, text)
        self.close(text or "it logged out")

    def end_unjournalled(self, text: str) -> None:
        """The one message that goes without being journalled: the Logout that says the journal has failed."""
        if self.protocol is not None and not self.leaving:
            session = self.protocol.session
            session.send("5", text_field(text))
            self.outflow.push(session.outbox.pop(), 0)
        self.close(text)

    def _say_goodbye(self, session: Session, text: str) -> None:
        session.send("5", text_field(text) if text else "")
        self.host.commit()
        self.leaving = True

    def close(self, reason: str) -> None:
        self.host.commit()
        self._deadline_ns = self.post.monotonic_ns + _DRAIN_WAIT_NS
        self.outflow.close()
        self.lost(reason)

    def lost(self, reason: str) -> None:
        """The connection is gone, or is as good as gone."""
        protocol, was_closed = self.protocol, self.closed
        self.protocol, self.closed = None, True
        if protocol is not None:
            protocol.session.link = None
            protocol.session.faults.silent = False
            self.host.notify("disconnect", self._who, reason)
            self.host.logged_off(protocol.session)
        elif not was_closed:
            self.host.notify("unconnected", self._who, reason)

    def _garbled(self, error: GarbledError) -> None:
        if self.protocol is None and error.framed:
            self.close(f"GARBLED: {error}")
        else:
            self.host.notify("garbled", self._who, str(error))

    def _log_on(self, logon: Message) -> None:
        post, number = self.post, 1
        self.host.commit()
        try:
            check_logon(post, logon)
            session = self.host.find_session(logon.get(49))
            if session.link is not None:
                # Any reply would take a number from the session that is running.
                self.close(f"ALREADY_LOGGED_ON: {session.name} is connected from {session.link.outflow.port.address}")
                return
            number = session.next_out
            check_password(session, logon)
        except LogonRefusedError as refusal:
            self._turn_away(logon, number, str(refusal))
            return
        if session.settings.strict:
            self._parser = Parser(post.strict, post.limits.max_group_entries)
        self._who, session.link = session.name, self
        session.speak(logon.get(8))
        self.protocol = Protocol(self, session)
        self.protocol.log_on(logon)

    def _turn_away(self, logon: Message, number: int, text: str) -> None:
        """The Logout is outside any session, so that a stranger cannot move one's numbers."""
        version, sender = logon.get(8) if logon.get(8) in VERSIONS else FIX44, logon.get(49)[:64]
        if logon.type == "A" and not text.startswith("STORAGE_FAILED"):  # a retrying client would count each one
            header = f"35=5\x0149={self.post.comp_id}\x01{optional(56, sender)}34={number}\x0152={self.post.stamp}\x01"
            self.outflow.push(frame(version, header + text_field(text)), 0)
        self.close(f"{text} (SenderCompID {sender or 'absent'})")
