"""What a client owes its session: to ask for what it missed, and to answer a TestRequest or a ResendRequest.

A message in flight proves nothing, so a duty has lapsed only on proof, or once the client has had time enough.
"""

from collections.abc import Callable
from typing import Final

from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.fix.session.heartbeats import NEVER_NS, NS_PER_S
from fixpit_gateway.fix.session.resend import Sent

PATIENCE_NS: Final = 3 * NS_PER_S
_MOST_KEPT: Final = 100


class Request:
    def __init__(self, raw: bytes, due_ns: int) -> None:
        self.raw = raw
        self.number = Sent(raw).number
        self.due_ns = due_ns
        self.reported = False


class Duties:
    def __init__(self, report: Callable[[str, str, bytes], None]) -> None:
        self.open = False  # whether there may be anything to look out for
        self.tests: dict[str, Request] = {}  # unanswered, by TestReqID
        self.answered: list[str] = []  # the latest TestReqIDs to come back
        self._report = report
        self._missed: list[tuple[int, int]] = []  # runs of numbers that never reached the client
        self._missed_report = b""  # the latest ExecutionReport among them
        self._gap_due_ns = 0  # set once the client has been sent a later message
        self._resend: Request | None = None
        self._resend_from = self._resend_through = 0

    # What the venue did

    def miss(self, first: int, last: int) -> None:
        missed = self._missed
        if missed and missed[-1][1] + 1 == first:
            missed[-1] = (missed[-1][0], last)
        elif len(missed) < _MOST_KEPT:
            missed.append((first, last))
        self.open = True

    def undelivered(self, frames: list[bytes]) -> None:
        """These have consecutive numbers."""
        self.miss(Sent(frames[0]).number, Sent(frames[-1]).number)
        for raw in reversed(frames):
            if b"\x0135=8\x01" in raw[:32]:
                self._missed_report = raw
                break

    def delivered(self, raw: bytes, at_ns: int) -> None:
        if self._missed and not self._gap_due_ns and Sent(raw).number > self._missed[0][0]:
            self._gap_due_ns = at_ns + PATIENCE_NS

    def tested(self, test_id: str, raw: bytes, at_ns: int) -> None:
        self.tests[test_id], self.open = Request(raw, at_ns + PATIENCE_NS), True
        if len(self.tests) > _MOST_KEPT:
            del self.tests[next(iter(self.tests))]

    def asked_to_resend(self, first: int, last: int, raw: bytes, at_ns: int) -> None:
        self._resend, self.open = Request(raw, at_ns + PATIENCE_NS), True
        self._resend_from, self._resend_through = first, last

    def resent(self, first: int, last: int) -> None:
        """A TestRequest among these is gap-filled, so needs no answer."""
        before = [(low, min(high, first - 1)) for low, high in self._missed if low < first]
        self._missed = before + [(max(low, last + 1), high) for low, high in self._missed if high > last]
        self._gap_due_ns = 0
        self.tests = {name: test for name, test in self.tests.items() if not first <= test.number <= last}

    def forget_resend(self) -> None:
        self._resend = None

    def disconnected(self) -> None:
        self.tests, self._resend, self._gap_due_ns = {}, None, 0

    def forget(self) -> None:
        self.disconnected()
        self._missed, self._missed_report = [], b""

    # What the client did

    def resending(self, next_in: int) -> bool:
        return self._resend is not None and next_in <= self._resend_through

    def reset_numbers(self) -> None:
        if self._missed_report:
            number = Sent(self._missed_report).number
            if any(low <= number <= high for low, high in self._missed):
                what = f"it reset its numbers without asking for what it missed from MsgSeqNum {self._missed[0][0]} on"
                self._report("REPORTS_MISSED", what, self._missed_report)
        self.forget()

    def heard(self, message: Message, next_in: int, now_ns: int) -> None:
        test = self.tests.pop(message.get(112), None) if message.type == "0" else None
        if test is not None:
            self.answered = [*self.answered[-_MOST_KEPT:], message.get(112)]
        if self._missed and 0 < self._gap_due_ns < NEVER_NS and message.type != "2":
            first = self._missed[0][0]
            if now_ns >= self._gap_due_ns or (test is not None and test.number > first):
                what = f"it never got MsgSeqNum {first}, was sent later ones, and went on with no ResendRequest"
                self._report("GAP_IGNORED", what, message.without_secrets)
                self._gap_due_ns = NEVER_NS  # once for each gap
        if message.get(43) != "Y" and message.type not in ("2", "4") and test is None:
            self.review(next_in, now_ns)
        self.open = bool(self._missed or self.tests) or self._resend is not None

    def review(self, next_in: int, now_ns: int, given_up: bool = False) -> None:
        """Report the requests that are overdue, or all of them if the wait has been given up."""
        resend = self._resend
        if resend is not None and next_in > self._resend_through:
            self._resend = None
        elif resend is not None and next_in > self._resend_from:  # it is under way
            self._resend_from, resend.due_ns = next_in, now_ns + PATIENCE_NS
        elif resend is not None:
            what = f"it was asked to resend from MsgSeqNum {next_in}, and did not"
            self._lapse(resend, "RESEND_UNANSWERED", what, now_ns, given_up)
        for name, test in self.tests.items():
            self._lapse(test, "TEST_REQUEST_UNANSWERED", f"no Heartbeat came with TestReqID {name}", now_ns, given_up)

    def _lapse(self, request: Request, code: str, what: str, now_ns: int, given_up: bool) -> None:
        has_gone = now_ns >= request.due_ns - PATIENCE_NS  # and is not waiting out a delay
        if not request.reported and (now_ns >= request.due_ns or (given_up and has_gone)):
            request.reported = True
            self._report(code, what, request.raw)
