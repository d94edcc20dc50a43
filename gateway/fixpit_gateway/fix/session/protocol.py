"""The FIX session protocol between a Logon and a Logout: sequence numbers and the administrative messages."""

from __future__ import annotations

from fixpit_gateway.fix.codec.chosen import sequence_number
from fixpit_gateway.fix.codec.layout import BAD_VALUE, INVALID_MESSAGE_TYPE, Flaw, missing
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.fix.codec.wire import quoted
from fixpit_gateway.fix.dialect.messages import FIXT, INBOUND, is_message_type
from fixpit_gateway.fix.session import checks, rejects
from fixpit_gateway.fix.session.gap import Gap
from fixpit_gateway.fix.session.heartbeats import NS_PER_S, Beat
from fixpit_gateway.fix.session.rate_limit import RateLimit
from fixpit_gateway.fix.session.resend import Resend
from fixpit_gateway.fix.session.responder import Responder
from fixpit_gateway.fix.session.state import Application, LogonRefusedError, Session


class SessionProtocol:
    def __init__(self, responder: Responder, application: Application, session: Session) -> None:
        self.responder = responder
        self.application = application
        self.context = application.context
        self.session = session
        self.gap = Gap(self.context.limits)
        rate = session.settings.max_messages_per_second
        self._rate_limit = RateLimit(rate) if rate else None
        self._sending_times = checks.SendingTimes(self.context)
        self._good_stamp = ""  # the last SendingTime that passed, and until when it need not be looked at again
        self._good_until_ns = 0

    def log_on(self, logon: Message) -> None:
        session, settings = self.session, self.session.settings
        number, asks_reset, wanted = int(logon.get(34)), logon.get(141) == "Y", logon.get(789)
        self.application.witness(session, logon)
        session.route = logon.return_route()
        if asks_reset and number != 1:
            self.responder.end(f"BAD_RESET: a Logon with ResetSeqNumFlag(141) must have MsgSeqNum 1, not {number}")
            return
        afresh = settings.fresh_start and number == 1
        if asks_reset or afresh or settings.reset_on_logon:
            session.duties.reset_numbers()
            session.renumber(1, 1)
            self.forget_gap()
        if number < session.next_in:
            self.responder.end(f"{self._too_low(number)}; go on from there, or log on with ResetSeqNumFlag 141=Y")
            return
        if wanted and int(wanted) > session.next_out:
            self.responder.end(
                f"SEQUENCE_TOO_HIGH: NextExpectedMsgSeqNum(789) is {wanted}; the next is {session.next_out}"
            )
            return

        in_turn, missed = number == session.next_in, bool(wanted) and 0 < int(wanted) < session.next_out
        if in_turn:
            session.expect(number + 1)
        self._answer_logon(logon, asks_reset)
        self.application.logged_on(session, afresh)
        if missed:
            self._resend(int(wanted), 0)
        if not in_turn:
            if wanted:  # our own 789 has already asked for the gap
                self.gap.asked_through = number - 1
            self._hold(number, None)

    def _answer_logon(self, logon: Message, reset: bool) -> None:
        session, seconds = self.session, int(logon.get(108))
        self.responder.heartbeats.interval_ns = seconds * NS_PER_S
        body = f"98=0\x01108={seconds}\x01" + ("141=Y\x01" if reset else "")
        body += f"789={session.next_in}\x01" if logon.get(789) else ""
        session.tell("A", body + ("1137=9\x01" if session.version == FIXT else ""))

    def receive(self, message: Message) -> None:
        session, code = self.session, message.type
        number = sequence_number(message.values[message.layout.number_at])
        if message.layout.administrative:
            self.application.commit()  # so that an answer follows all that earlier input has caused
        if session.duties.open:
            session.duties.heard(message, session.next_in, self.context.monotonic_ns)
        if not self._header_holds(message, number):
            return
        if self.responder.leaving and code != "5" and code != "2":  # a peer may recover before it answers our Logout
            self.application.witness(session, message)  # its number is not taken, so the next Logon asks for it again
        elif code == "A" and message.get(141) == "Y" and message.flaw is None:
            self._reset(message)
        elif code == "4" and message.get(123) != "Y":
            self._act(message)  # a SequenceReset-Reset's own number means nothing
        elif number == session.next_in:
            session.expect(number + 1)
            self._act(message)
        elif code == "5":
            self._act(message)
        elif number > session.next_in:
            self._ahead_of_turn(message, number)
        else:
            self._behind(message, number)

    def catch_up(self) -> bool:
        """Act on a held message whose turn has come. Return whether there was one."""
        number = self.session.next_in
        if number not in self.gap.ahead or self.responder.leaving:
            return False
        message = self.gap.take(number)
        self.application.commit()
        self.session.expect(number + 1)
        if message is not None:
            self._act(message)
        return True

    def forget_gap(self) -> None:
        self.session.duties.forget_resend()
        self.gap = Gap(self.context.limits)

    def keep_alive(self, beat: Beat) -> None:
        if beat == "dead":
            self.session.review_duties(True)
            self.responder.end("HEARTBEAT_TIMEOUT: nothing came in answer to a TestRequest")
        elif beat == "test" and not self.session.faults.silent:
            self.send_test_request()
        elif beat == "heartbeat" and not self.session.faults.silent:
            self.session.tell("0", "")

    def send_test_request(self) -> None:
        self.session.test(f"TEST{self.session.next_out}")

    def _header_holds(self, message: Message, number: int) -> bool:
        context, session, stamp = self.context, self.session, message.values[message.layout.sent_at]
        flaw = checks.identity_flaw(context, session, message)
        if flaw is None and (stamp != self._good_stamp or context.monotonic_ns > self._good_until_ns):
            flaw = self._sending_times.flaw(stamp)
            self._good_stamp, self._good_until_ns = stamp, context.monotonic_ns + NS_PER_S
        if flaw is None and number >= 0 and message.values[0] == session.version:
            return True
        self.application.witness(session, message)
        if message.values[0] != session.version:
            self.responder.end(f"BAD_VERSION: this session logged on with BeginString(8) {session.version}")
        elif flaw is None or number < 0:
            self.responder.end("BAD_SEQUENCE_NUMBER: every message needs a whole number in MsgSeqNum(34)")
        else:
            if number == session.next_in:
                session.expect(number + 1)
            self._reject_and_end(message, flaw)
        return False

    def _ahead_of_turn(self, message: Message, number: int) -> None:
        if message.type == "2":  # served at once, or each side could wait for the other
            self._act(message)
        if not self.responder.closed:
            self._hold(number, None if message.type == "2" else message)

    def _hold(self, number: int, message: Message | None) -> None:
        session = self.session
        if not self.gap.hold(number, message):
            session.review_duties(True)
            self.responder.end(
                f"GAP_NOT_FILLED: too much is waiting behind MsgSeqNum {session.next_in}; resend from there"
            )
        elif self.gap.asked_through < session.next_in:
            self.gap.asked_through = number - 1
            self.application.notify("gap", session.name, f"expected MsgSeqNum {session.next_in} but got {number}")
            session.tell("2", f"7={session.next_in}\x0116=0\x01")
            session.duties.asked_to_resend(session.next_in, number - 1, session.outbox[-1], session.delivery_ns())

    def _behind(self, message: Message, number: int) -> None:
        self.application.witness(self.session, message)
        if message.get(43) != "Y":
            self.responder.end(self._too_low(number))
        else:
            self._is_sound_repeat(message)

    def _is_sound_repeat(self, message: Message) -> bool:
        flaw = checks.original_time_flaw(self.context, message)
        if message.flaw is not None:
            self._reject(message, message.flaw)
        elif not message.get(122) and message.type != "4":
            self._reject(message, missing(122))
        elif flaw is not None:
            self._reject_and_end(message, flaw)
        else:
            return True
        return False

    def _act(self, message: Message) -> None:
        if message.flaw is None and message.layout.for_application:
            self._pass_on(message)
            return
        session, code = self.session, message.type
        self.application.witness(session, message)
        if code == "5":
            session.route = message.return_route() or session.route
            self.responder.answer_logout()
        elif code == "3" or code == "j":  # never answered, so that two sides cannot reject each other for ever
            self.application.notify(
                "rejected-by-peer", session.name, f"message {message.get(45)}: {message.get(58)[:200]}"
            )
        elif code and code not in INBOUND:
            self._unsupported(message)
        elif message.flaw is not None:
            self._reject(message, message.flaw)
        elif code == "1" and not session.faults.silent:
            session.answer(message, "0", f"112={message.get(112)}\x01")
        elif code == "2":
            self._answer_resend_request(message)
        elif code == "4":
            self._move_on(message)
        elif code == "A":
            self.responder.end("ALREADY_LOGGED_ON: a second Logon is allowed only to reset the numbers, with 141=Y")

    def _pass_on(self, message: Message) -> None:
        session, rate_limit = self.session, self._rate_limit
        if message.marked_resent and message.get(43) == "Y" and not self._is_sound_repeat(message):
            self.application.witness(session, message)
        elif rate_limit is not None and not rate_limit.take(self.context.monotonic_ns):
            self.application.witness(session, message)
            self._business_reject(message, rejects.OTHER, f"RATE_LIMIT: send at most {rate_limit.per_second} a second")
        else:
            self.application.apply(session, message)

    def _unsupported(self, message: Message) -> None:
        name = f"MsgType(35) {quoted(message.type)}"
        if is_message_type(message.type):
            text = f"UNSUPPORTED_MESSAGE: this venue does not take {name}; `fixpit dictionary` lists what it does"
            self._business_reject(message, rejects.UNSUPPORTED_MESSAGE_TYPE, text)
        else:
            self._reject(message, Flaw(INVALID_MESSAGE_TYPE, None, "BAD_MESSAGE_TYPE", f"FIX has no {name}"))

    def _answer_resend_request(self, message: Message) -> None:
        first, last = int(message.get(7)), int(message.get(16))
        if last and last < first:
            self._reject(message, Flaw(BAD_VALUE, 16, "BAD_RANGE", "EndSeqNo(16) must be 0, or BeginSeqNo(7) or more"))
        else:
            self._resend(max(first, 1), last)

    def _resend(self, first: int, last: int) -> None:
        session, application = self.session, self.application
        application.commit()
        last = min(last or session.next_out, session.next_out - 1)
        application.notify(
            "resend", session.name, f"{first} to {last}" if first <= last else f"nothing is numbered {first}"
        )
        if first <= last and not self.responder.overflowing():
            session.duties.resent(first, last)
            comp_ids = f"49={self.context.comp_id}\x0156={session.name}\x01{session.route}"
            self.responder.send_queue.push(
                Resend(application.stored(session, first, last), session.version, comp_ids, first, last), 0
            )
            if first <= session.faults.withheld <= last:
                session.faults.withheld = 0
                self.responder.resume_logout()

    def _move_on(self, message: Message) -> None:
        session, number = self.session, int(message.get(36))
        if number < session.next_in:
            advice = f"NewSeqNo(36) is {number}, but {session.next_in} is already expected"
            self._reject(message, Flaw(BAD_VALUE, None, "SEQUENCE_TOO_LOW", advice))
        else:
            self.gap.skip(session.next_in, number)
            session.expect(number)

    def _reset(self, logon: Message) -> None:
        try:
            checks.check_logon(self.context, logon, self._sending_times)
        except LogonRefusedError as refusal:
            self.responder.end(str(refusal))
        else:
            self.log_on(logon)

    def _too_low(self, number: int) -> str:
        return f"SEQUENCE_TOO_LOW: MsgSeqNum too low, expecting {self.session.next_in} but received {number}"

    def _reject(self, message: Message, flaw: Flaw) -> None:
        self.application.notify("reject", self.session.name, flaw.text)
        self.session.note_finding("MALFORMED_MESSAGE", f"it earned a Reject: {flaw.text}", message.without_secrets)
        rejects.reject(self.session, message, flaw)

    def _business_reject(self, message: Message, reason: int, text: str) -> None:
        self.application.notify("reject", self.session.name, text)
        rejects.business_reject(self.session, message, reason, text)

    def _reject_and_end(self, message: Message, flaw: Flaw) -> None:
        self._reject(message, flaw)
        self.responder.end(flaw.text)
