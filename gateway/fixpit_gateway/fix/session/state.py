"""The part of a FIX session that outlives its connections, and what the protocol asks of the application."""

from __future__ import annotations

from collections.abc import Iterator

from fixpit_gateway.common.tally import Tally
from fixpit_gateway.fix.codec.chosen import seal
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.fix.codec.parser import Layouts
from fixpit_gateway.fix.session.duties import Duties
from fixpit_gateway.fix.session.faults import Faults
from fixpit_gateway.fix.session.responder import Responder
from fixpit_gateway.fix.session.settings import SessionLimits, SessionSettings
from fixpit_gateway.fix.session.tap import Tap


class SessionContext:
    """What the sessions share: the time of the work in hand, and which of them it has changed."""

    def __init__(self, comp_id: str, limits: SessionLimits) -> None:
        self.comp_id = comp_id
        self.limits = limits
        self.wall_ns = 0
        self.latest_wall_ns = 0  # later than wall_ns, if the clock has been set back
        self.monotonic_ns = 0  # stands still while the venue sleeps
        self.stamp = ""
        self.changed: list[Session] = []
        self.muted = False  # while recovery repeats work whose messages were sent long ago
        self.sent = Tally()  # by MsgType
        self.findings: dict[str, int] = {}  # by code
        self.tap = Tap()
        self.lenient = Layouts(False)
        self.strict = Layouts(True)


class Session:
    def __init__(self, context: SessionContext, settings: SessionSettings) -> None:
        self.context = context
        self.settings = settings
        self.name: str = settings.comp_id
        self.version = ""  # as of its latest Logon
        self.route = ""  # that Logon's return route, for what concerns no order and no request
        self.next_in = 1
        self.next_out = 1
        self.responder: Responder | None = None
        self.faults = Faults()
        self.duties = Duties(self.note_finding)
        self.outbox: list[bytes] = []  # numbered, but yet to be journalled
        self.changed = False
        self.renumbered = False  # what was sent before can no longer be asked for
        self.tailored = False  # whether `tailor` has anything to do
        self._comp_ids = f"\x0149={context.comp_id}\x0156={self.name}\x0134="

    def speak(self, version: str) -> None:
        self.version = version

    def tailor(self, code: str, body: str) -> str:
        """A message's body as this session is to have it."""
        return body

    def send(self, code: str, body: str) -> None:
        """Number a message and queue it. It goes out once it has been journalled, and is kept if nobody is there."""
        context = self.context
        if context.muted:
            return
        if self.tailored:
            body = self.tailor(code, body)
        self.outbox.append(seal(self.version, code, self._comp_ids, context.stamp, body, self.next_out))
        self.next_out += 1
        context.sent.add(code)
        if not self.changed:
            self.mark_changed()

    def answer(self, request: Message, code: str, body: str) -> None:
        self.send(code, request.return_route() + body)

    def tell(self, code: str, body: str) -> None:
        self.send(code, self.route + body)

    def test(self, test_id: str) -> None:
        self.tell("1", f"112={test_id}\x01")
        self.duties.tested(test_id, self.outbox[-1], self.delivery_ns())

    def delivery_ns(self) -> int:
        """When what is sent now will go out."""
        return self.context.monotonic_ns + self.faults.delay_ms * 1_000_000

    def review_duties(self, given_up: bool) -> None:
        self.duties.review(self.next_in, self.context.monotonic_ns, given_up)

    def note_finding(self, code: str, text: str, raw: bytes) -> None:
        """The client has done something wrong, and `raw` is the message concerned."""
        self.context.findings[code] = self.context.findings.get(code, 0) + 1

    def expect(self, next_in: int) -> None:
        self.next_in = next_in
        if not self.changed:
            self.mark_changed()

    def renumber(self, next_in: int, next_out: int) -> None:
        """The outbox must be empty."""
        if next_out < self.next_out:
            self.duties.forget()
        self.renumbered = self.renumbered or next_out < self.next_out
        if next_out <= self.faults.withheld:
            self.faults.withheld = 0
        self.next_out = next_out
        self.expect(next_in)

    def mark_changed(self) -> None:
        self.changed = True
        self.context.changed.append(self)


class LogonRefusedError(Exception):
    """Its text starts with a code."""


class Application:
    """The application behind the sessions."""

    context: SessionContext

    def find_session(self, logon: Message) -> Session:
        """Raises LogonRefusedError."""
        raise NotImplementedError

    def logged_on(self, session: Session, afresh: bool) -> None:
        raise NotImplementedError

    def logged_off(self, session: Session) -> None:
        raise NotImplementedError

    def apply(self, session: Session, message: Message) -> None:
        """Act on a sound application message that came in sequence."""
        raise NotImplementedError

    def witness(self, session: Session, message: Message) -> None:
        """Record any other message."""
        raise NotImplementedError

    def commit(self) -> None:
        """Journal all that has been done, and then hand each outbox to its responder."""
        raise NotImplementedError

    def is_timer_due(self) -> bool:
        """Whether the work in hand is keeping one of the market's timers waiting."""
        return False

    def stored(self, session: Session, first: int, last: int) -> Iterator[list[bytes]]:
        """What was sent with these numbers, and perhaps their neighbours, in order and a little at a time."""
        raise NotImplementedError

    def notify(self, event: str, who: str, text: str) -> None:
        """Something happened that the log and the metrics should know of."""
        raise NotImplementedError
