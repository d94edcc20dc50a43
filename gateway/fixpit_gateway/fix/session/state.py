"""The part of a FIX session that outlives its connections, and what the protocol asks of whoever hosts it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

from gateway.fix.faults import Faults
from gateway.fix.message import Message
from gateway.fix.parser import Layouts
from gateway.fix.settings import SessionLimits, SessionSettings
from gateway.fix.wire import sealed

if TYPE_CHECKING:
    from gateway.fix.link import Link

_PUNCTUATION: Final = 8  # the bytes of "35=", "|52=" and "|"


class Post:
    """What the sessions share: the time of the work in hand, and which of them it has changed."""

    def __init__(self, comp_id: str, limits: SessionLimits) -> None:
        self.comp_id = comp_id
        self.limits = limits
        self.wall_ns = 0
        self.monotonic_ns = 0
        self.stamp = ""
        self.changed: list[Session] = []
        self.muted = False  # while recovery repeats work whose messages were sent long ago
        self.sent: dict[str, int] = {}  # by MsgType
        self.lenient = Layouts(False)
        self.strict = Layouts(True)


class Session:
    def __init__(self, post: Post, settings: SessionSettings) -> None:
        self.post = post
        self.settings = settings
        self.name: str = settings.comp_id
        self.version = ""  # as of its latest Logon
        self.next_in = 1
        self.next_out = 1
        self.link: Link | None = None
        self.faults = Faults()
        self.outbox: list[bytes] = []  # numbered, but yet to be journalled
        self.changed = False
        self.renumbered = False  # what was sent before can no longer be asked for
        self._comp_ids = f"\x0149={post.comp_id}\x0156={self.name}\x0134="

    def speak(self, version: str) -> None:
        self.version = version

    def send(self, code: str, body: str) -> None:
        """Number a message and queue it. It goes out once it has been journalled, and is kept if nobody is there."""
        post = self.post
        if post.muted:
            return
        number, comp_ids, stamp = str(self.next_out), self._comp_ids, post.stamp
        length = _PUNCTUATION + len(code) + len(comp_ids) + len(number) + len(stamp) + len(body)
        self.outbox.append(
            sealed(f"8={self.version}\x019={length}\x0135={code}{comp_ids}{number}\x0152={stamp}\x01{body}")
        )
        self.next_out += 1
        post.sent[code] = post.sent.get(code, 0) + 1
        if not self.changed:
            self.mark_changed()

    def expect(self, next_in: int) -> None:
        self.next_in = next_in
        if not self.changed:
            self.mark_changed()

    def renumber(self, next_in: int, next_out: int) -> None:
        """The outbox must be empty."""
        self.renumbered = self.renumbered or next_out < self.next_out
        self.next_out = next_out
        self.expect(next_in)

    def mark_changed(self) -> None:
        self.changed = True
        self.post.changed.append(self)


class LogonRefusedError(Exception):
    """Its text starts with a code."""


class Host:
    """The application behind the sessions."""

    post: Post

    def find_session(self, comp_id: str) -> Session:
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
        """Journal all that has been done, and then hand each outbox to its link."""
        raise NotImplementedError

    def stored(self, session: Session, first: int, last: int) -> Iterator[list[bytes]]:
        """What was sent with these numbers, and perhaps their neighbours, in order and a little at a time."""
        raise NotImplementedError

    def notify(self, event: str, who: str, text: str) -> None:
        """Something happened that the log and the metrics should know of."""
        raise NotImplementedError
