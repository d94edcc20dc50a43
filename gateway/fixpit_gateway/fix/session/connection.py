"""One connection's life: its bytes in and out, its Logon, its timers and its end."""

from __future__ import annotations

from typing import Final

from fixpit_gateway.fix.codec.framing import Framer, GarbledError, TooLargeError
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.fix.codec.parser import Parser
from fixpit_gateway.fix.codec.wire import frame, optional, text_field
from fixpit_gateway.fix.dialect.messages import FIX44, VERSIONS
from fixpit_gateway.fix.session.checks import SendingTimes, check_entitled, check_logon
from fixpit_gateway.fix.session.faults import Faults
from fixpit_gateway.fix.session.heartbeats import NEVER_NS, NS_PER_S
from fixpit_gateway.fix.session.protocol import SessionProtocol
from fixpit_gateway.fix.session.responder import Responder
from fixpit_gateway.fix.session.send_queue import Transport
from fixpit_gateway.fix.session.state import Application, LogonRefusedError, Session

_MESSAGES_A_TURN: Final = 256
_MESSAGES_A_LOOK: Final = 32  # at the clock
_BYTES_A_TURN: Final = 65_536
_GARBLE_COST_BYTES: Final = 8192  # of a turn: finding out what is wrong can mean reading far ahead
_LOGOUT_WAIT_NS: Final = NS_PER_S
_DRAIN_WAIT_NS: Final = 5 * NS_PER_S  # for a closed connection's peer to read some more of a resend


class Connection(Responder):
    def __init__(self, application: Application, transport: Transport) -> None:
        super().__init__(transport, application.context.tap)
        context = application.context
        self.application = application
        self.context = context
        self.protocol: SessionProtocol | None = None  # while logged on
        self._who = transport.address
        self._framer = Framer(context.limits.max_message_bytes)
        self._parser = Parser(context.lenient, context.limits.max_group_entries)
        self._deadline_ns = context.monotonic_ns + context.limits.logon_timeout_ms * 1_000_000
        self._put_off: str | None = None  # the Text of a Logout that waits for a resend; empty if it is an answer

    def feed(self, data: bytes) -> None:
        if not self.closed:
            self._framer.feed(data)

    def work(self) -> bool:
        """Take one turn at what has been fed. Return whether more may be waiting."""
        spent = 0
        for count in range(1, _MESSAGES_A_TURN + 1):
            if self.closed or spent > _BYTES_A_TURN:
                break
            if count % _MESSAGES_A_LOOK == 0 and self.application.is_timer_due():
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
                self._note_malformed(f"it sent too large a message: {excess}")
                self.end(f"MESSAGE_TOO_LARGE: {excess}")
                break
            self.heartbeats.heard_ns = self.context.monotonic_ns
            if protocol is None:
                self.send_queue.who = message.get(49)[:64] or self._who
            self.context.tap.hear(self.send_queue.who, message.without_secrets)
            if protocol is None:
                self._log_on(message)
            else:
                protocol.receive(message)
        return not self.closed

    def deliver(self, faults: Faults, frames: list[bytes], blob: bytes) -> None:
        context, send_queue = self.context, self.send_queue
        if self.leaving:
            return
        if faults.drop or faults.garble or faults.duplicate:
            blob = self._spoil(faults, frames)
        elif self.protocol is not None and self.protocol.session.duties.open:
            self.protocol.session.duties.delivered(frames[-1], self.protocol.session.delivery_ns())
        self.heartbeats.spoke_ns = context.monotonic_ns
        if (send_queue.transport.congested or send_queue.waiting) and self.overflowing():
            return
        send_queue.push(blob, context.monotonic_ns + faults.delay_ms * 1_000_000 if faults.delay_ms else 0)

    def _spoil(self, faults: Faults, frames: list[bytes]) -> bytes:
        assert self.protocol is not None
        session, blob = self.protocol.session, []
        for raw in frames:
            sent = faults.spoil([raw], self.context.stamp)
            if not sent:
                self.context.tap.add(self._who, "dropped", raw)
            if raw in sent:
                session.duties.delivered(raw, session.delivery_ns())
            else:
                session.duties.undelivered([raw])
            blob += sent
        return b"".join(blob)

    def overflowing(self) -> bool:
        limit = self.context.limits.max_output_bytes
        if not self.send_queue.exceeds(limit):
            return False
        self.application.notify(
            "cut", self._who, f"SLOW_READER: over {limit} bytes are unread; log on and ask for a resend"
        )
        self.leaving = self.closed = True
        self.send_queue.abort()
        return True

    def due_ns(self) -> int:
        """When `tick` next has something to do, in monotonic time."""
        waiting = self.send_queue.waiting
        held_ns = waiting[0][0] if waiting and waiting[0][0] > self.context.monotonic_ns else NEVER_NS
        if self.closed:
            return min(held_ns, self._deadline_ns) if waiting else NEVER_NS
        on_deadline = self.protocol is None or self.leaving or self._put_off is not None
        return min(held_ns, self._deadline_ns if on_deadline else self.heartbeats.due_ns())

    def tick(self) -> None:
        now_ns, send_queue = self.context.monotonic_ns, self.send_queue
        if self.closed and not send_queue.transport.congested:
            self._deadline_ns = now_ns + _DRAIN_WAIT_NS
        send_queue.pump(now_ns, self.context.stamp)
        if self.closed:
            if send_queue.waiting and now_ns >= self._deadline_ns:
                send_queue.abort()
        elif self._put_off is not None:
            if now_ns >= self._deadline_ns:
                self.resume_logout()
        elif self.protocol is not None and not self.leaving:
            self.protocol.keep_alive(self.heartbeats.beat(now_ns))
        elif now_ns >= self._deadline_ns:
            self.close("the Logout was not answered" if self.leaving else self._why_no_logon())

    def forget_gap(self) -> None:
        if self.protocol is not None:
            self.protocol.forget_gap()

    def _why_no_logon(self) -> str:
        text = f"LOGON_TIMEOUT: no Logon came within {self.context.limits.logon_timeout_ms} ms"
        count = self._framer.unfinished_bytes()
        return f"{text}, only {count} bytes of a message; it must end with CheckSum(10) and SOH" if count else text

    def log_out(self, text: str) -> None:
        if self.protocol is None:
            self.close(text)
        elif not self.leaving and not self._wait_for_resend(text):
            self._ask_to_leave(self.protocol.session, text)

    def answer_logout(self) -> None:
        if self.leaving or not self._wait_for_resend(""):
            self.end("")

    def _wait_for_resend(self, text: str) -> bool:
        """QuickFIX counts a Logout as the message that it expected, and so never asks for one that a fault withheld.

        A TestRequest shows it the gap first, as the standard advises before a Logout.
        """
        self.application.commit()
        if self.protocol is None or not self.protocol.session.faults.withheld:
            return False
        if self._put_off is None:
            self.protocol.send_test_request()
            self.application.commit()
            self._deadline_ns = self.context.monotonic_ns + _LOGOUT_WAIT_NS
            self.send_queue.release()
        if self._put_off != "":  # a peer that has logged out is owed only the answer
            self._put_off = text
        return True

    def resume_logout(self) -> None:
        text, self._put_off = self._put_off, None
        if text is None or self.protocol is None:
            return
        if text:
            self._ask_to_leave(self.protocol.session, text)
        else:
            self.end("")

    def _ask_to_leave(self, session: Session, text: str) -> None:
        self._say_goodbye(session, text)
        self.application.notify("logout", self._who, text)
        self._deadline_ns = self.context.monotonic_ns + _LOGOUT_WAIT_NS
        self.send_queue.release()

    def end(self, text: str) -> None:
        if self.protocol is not None and not self.leaving:
            self._say_goodbye(self.protocol.session, text)
        self.close(text or "it logged out")

    def end_unjournalled(self, text: str) -> None:
        if self.protocol is not None and not self.leaving:
            session = self.protocol.session
            session.tell("5", text_field(text))
            self.send_queue.push(session.outbox.pop(), 0)
        self.close(text)

    def _say_goodbye(self, session: Session, text: str) -> None:
        session.tell("5", text_field(text) if text else "")
        self.application.commit()
        self.leaving = True

    def close(self, reason: str) -> None:
        self.application.commit()
        self._deadline_ns = self.context.monotonic_ns + _DRAIN_WAIT_NS
        self.send_queue.close()
        self.lost(reason)

    def lost(self, reason: str) -> None:
        """The connection is gone, or is as good as gone."""
        protocol, was_closed = self.protocol, self.closed
        self.protocol, self.closed = None, True
        if protocol is not None:
            protocol.session.responder = None
            protocol.session.review_duties(False)
            protocol.session.duties.disconnected()
            protocol.session.faults.silent = False
            self.application.notify("disconnect", self._who, reason)
            self.application.logged_off(protocol.session)
        elif not was_closed:
            self.application.notify("unconnected", self._who, reason)

    def _garbled(self, error: GarbledError) -> None:
        if self.protocol is None and error.certain:
            self.close(f"GARBLED: {error}")
        else:
            self.application.notify("garbled", self._who, str(error))
            self._note_malformed(f"it sent garbled bytes: {error}")

    def _note_malformed(self, text: str) -> None:
        if self.protocol is not None:
            self.protocol.session.note_finding("MALFORMED_MESSAGE", text, b"")

    def _log_on(self, logon: Message) -> None:
        context, number = self.context, 1
        self.application.commit()
        try:
            check_logon(context, logon, SendingTimes(context))
            session = self.application.find_session(logon)
            if session.responder is not None:
                # Any reply would take a number from the session that is running.
                self.close(f"ALREADY_LOGGED_ON: {session.name} is connected from {session.responder.address}")
                return
            number = session.next_out
            check_entitled(session.settings, logon)
        except LogonRefusedError as refusal:
            self._turn_away(logon, number, str(refusal))
            return
        if session.settings.strict:
            self._parser = Parser(context.strict, context.limits.max_group_entries)
        self._who, session.responder = session.name, self
        session.speak(logon.get(8))
        self.protocol = SessionProtocol(self, self.application, session)
        self.protocol.log_on(logon)

    def _turn_away(self, logon: Message, number: int, text: str) -> None:
        """The Logout is outside any session, so that a stranger cannot move one's numbers."""
        version, sender = logon.get(8) if logon.get(8) in VERSIONS else FIX44, logon.get(49)[:64]
        if logon.type == "A" and not text.startswith("STORAGE_FAILED"):  # a retrying client would count each one
            header = (
                f"35=5\x0149={self.context.comp_id}\x01{optional(56, sender)}34={number}\x0152={self.context.stamp}\x01"
            )
            self.send_queue.push(frame(version, header + text_field(text)), 0)
        self.close(f"{text} (SenderCompID {sender or 'absent'})")
