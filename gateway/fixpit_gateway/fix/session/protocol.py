"""The FIX session protocol between a Logon and a Logout: sequence numbers and the administrative messages."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gateway.fix import checks, rejects
from gateway.fix.dialect import ADMIN_TYPES, FIXT, INBOUND, is_message_type
from gateway.fix.gap import Gap
from gateway.fix.layout import BAD_VALUE, INVALID_MESSAGE_TYPE, Flaw, missing
from gateway.fix.message import Message
from gateway.fix.pulse import NS_PER_S, Allowance, Beat
from gateway.fix.resend import Resend
from gateway.fix.session import LogonRefusedError, Session
from gateway.fix.wire import quoted

if TYPE_CHECKING:
    from gateway.fix.link import Link


class Protocol:
    def __init__(self, link: Link, session: Session) -> None:
        self.link = link
        self.host = link.host
        self.post = link.post
        self.session = session
        self.gap = Gap(self.post.limits)
        rate = session.settings.max_messages_per_second
        self._allowance = Allowance(rate) if rate else None
        self._good_stamp = ""  # the last SendingTime that passed, and until when it need not be looked at again
        self._good_until_ns = 0

    def log_on(self, logon: Message) -> None:
        session, settings = self.session, self.session.settings
        number, asks_reset, wanted = int(logon.get(34)), logon.get(141) == "Y", logon.get(789)
        self.host.witness(session, logon)
        if asks_reset and number != 1:
            self.link.end(f"BAD_RESET: a Logon with ResetSeqNumFlag(141) must have MsgSeqNum 1, not {number}")
            return
        afresh = settings.fresh_start and number == 1
        if asks_reset or afresh or settings.reset_on_logon:
            session.renumber(1, 1)
            self.forget_gap()
        if number < session.next_in:
            self.link.end(f"{self._too_low(number)}; go on from there, or log on with ResetSeqNumFlag 141=Y")
            return
        if wanted and int(wanted) > session.next_out:
            self.link.end(f"SEQUENCE_TOO_HIGH: NextExpectedMsgSeqNum(789) is {wanted}; the next is {session.next_out}")
            return

        in_turn, missed = number == session.next_in, bool(wanted) and 0 < int(wanted) < session.next_out
        if in_turn:
            session.expect(number + 1)
        self._answer_logon(logon, asks_reset)
        self.host.logged_on(session, afresh)
        if missed:
            self._resend(int(wanted), 0)
        if not in_turn:
            if wanted:  # our own 789 has already asked for the gap
                self.gap.asked_through = number - 1
            self._hold(number, None)

    def _answer_logon(self, logon: Message, reset: bool) -> None:
        session, seconds = self.session, int(logon.get(108))
        self.link.pulse.interval_ns = seconds * NS_PER_S
        body = f"98=0\x01108={seconds}\x01" + ("141=Y\x01" if reset else "")
        body += f"789={session.next_in}\x01" if logon.get(789) else ""
        session.send("A", body + ("1137=9\x01" if session.version == FIXT else ""))

    def receive(self, message: Message) -> None:
        session, code = self.session, message.type
        number = checks.sequence_number(message.get(34))
        if code in ADMIN_TYPES:
            self.host.commit()  # so that an answer follows all that earlier input has caused
        if not self._header_holds(message, number):
            return
        if self.link.leaving and code != "5" and code != "2":  # a peer may recover before it answers our Logout
            self.host.witness(session, message)  # its number is not taken, so the next Logon asks for it again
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
        if number not in self.gap.ahead or self.link.leaving:
            return False
        message = self.gap.take(number)
        self.host.commit()
        self.session.expect(number + 1)
        if message is not None:
            self._act(message)
        return True

    def forget_gap(self) -> None:
        self.gap = Gap(self.post.limits)

    def keep_alive(self, beat: Beat) -> None:
        if beat == "dead":
            self.link.end("HEARTBEAT_TIMEOUT: nothing came in answer to a TestRequest")
        elif beat == "test" and not self.session.faults.silent:
            self.session.send("1", f"112=TEST{self.session.next_out}\x01")
        elif beat == "heartbeat" and not self.session.faults.silent:
            self.session.send("0", "")

    def _header_holds(self, message: Message, number: int) -> bool:
        post, session, stamp = self.post, self.session, message.get(52)
        flaw = checks.identity_flaw(post, session, message)
        if flaw is None and (stamp != self._good_stamp or post.monotonic_ns > self._good_until_ns):
            flaw = checks.sending_time_flaw(post, stamp)
            self._good_stamp, self._good_until_ns = stamp, post.monotonic_ns + NS_PER_S
        if flaw is None and number >= 0 and message.values[0] == session.version:
            return True
        self.host.witness(session, message)
        if message.values[0] != session.version:
            self.link.end(f"BAD_VERSION: this session logged on with BeginString(8) {session.version}")
        elif flaw is None or number < 0:
            self.link.end("BAD_SEQUENCE_NUMBER: every message needs a whole number in MsgSeqNum(34)")
        else:
            if number == session.next_in:
                session.expect(number + 1)
            self._reject_and_end(message, flaw)
        return False

    def _ahead_of_turn(self, message: Message, number: int) -> None:
        if message.type == "2":  # served at once, or each side could wait for the other
            self._act(message)
        if not self.link.closed:
            self._hold(number, None if message.type == "2" else message)

    def _hold(self, number: int, message: Message | None) -> None:
        session = self.session
        if not self.gap.hold(number, message):
            self.link.end(f"GAP_NOT_FILLED: too much is waiting behind MsgSeqNum {session.next_in}; resend from there")
        elif self.gap.asked_through < session.next_in:
            self.gap.asked_through = number - 1
            self.host.notify("gap", session.name, f"expected MsgSeqNum {session.next_in} but got {number}")
            session.send("2", f"7={session.next_in}\x0116=0\x01")

    def _behind(self, message: Message, number: int) -> None:
        self.host.witness(self.session, message)
        if message.get(43) != "Y":
            self.link.end(self._too_low(number))
        else:
            self._is_sound_repeat(message)

    def _is_sound_repeat(self, message: Message) -> bool:
        flaw = checks.original_time_flaw(message)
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
        session, code = self.session, message.type
        if message.flaw is None and code not in ADMIN_TYPES and code in INBOUND and code != "j":
            self._pass_on(message)
            return
        self.host.witness(session, message)
        if code == "5":
            self.link.end("")
        elif code == "3" or code == "j":  # never answered, so that two sides cannot reject each other for ever
            self.host.notify("rejected-by-peer", session.name, f"message {message.get(45)}: {message.get(58)[:200]}")
        elif code and code not in INBOUND:
            self._unsupported(message)
        elif message.flaw is not None:
            self._reject(message, message.flaw)
        elif code == "1" and not session.faults.silent:
            session.send("0", f"112={message.get(112)}\x01")
        elif code == "2":
            self._answer_resend_request(message)
        elif code == "4":
            self._move_on(message)
        elif code == "A":
            self.link.end("ALREADY_LOGGED_ON: a second Logon is allowed only to reset the numbers, with 141=Y")

    def _pass_on(self, message: Message) -> None:
        session, allowance = self.session, self._allowance
        if message.get(43) == "Y" and not self._is_sound_repeat(message):
            self.host.witness(session, message)
        elif allowance is not None and not allowance.take(self.post.monotonic_ns):
            self.host.witness(session, message)
            self._business_reject(message, rejects.OTHER, f"RATE_LIMIT: send at most {allowance.per_second} a second")
        else:
            self.host.apply(session, message)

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
        session, host = self.session, self.host
        host.commit()
        last = min(last or session.next_out, session.next_out - 1)
        host.notify("resend", session.name, f"{first} to {last}" if first <= last else f"nothing is numbered {first}")
        if first <= last and not self.link.overflowing():
            comp_ids = f"49={self.post.comp_id}\x0156={session.name}\x01"
            self.link.outflow.push(Resend(host.stored(session, first, last), session.version, comp_ids, first, last), 0)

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
            checks.check_logon(self.post, logon)
        except LogonRefusedError as refusal:
            self.link.end(str(refusal))
        else:
            self.log_on(logon)

    def _too_low(self, number: int) -> str:
        return f"SEQUENCE_TOO_LOW: MsgSeqNum too low, expecting {self.session.next_in} but received {number}"

    def _reject(self, message: Message, flaw: Flaw) -> None:
        self.host.notify("reject", self.session.name, flaw.text)
        rejects.reject(self.session, message, flaw)

    def _business_reject(self, message: Message, reason: int, text: str) -> None:
        self.host.notify("reject", self.session.name, text)
        rejects.business_reject(self.session, message, reason, text)

    def _reject_and_end(self, message: Message, flaw: Flaw) -> None:
        self._reject(message, flaw)
        self.link.end(flaw.text)
