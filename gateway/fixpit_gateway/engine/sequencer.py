"""The one place that sequences commands, whatever their source. Nothing is sent before it is journalled."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from typing import Final, cast

from core.order import Order
from core.refusal import Refusal
from gateway import commands, operations
from gateway.desk import COMMANDS, Desk
from gateway.fix import rejects
from gateway.fix.dialect import MESSAGES
from gateway.fix.message import Message
from gateway.fix.session import Host, LogonRefusedError, Session
from gateway.fix.wire import Stamps
from gateway.logs import SessionLog
from gateway.members import Member
from gateway.storage.records import Batch, Input, Seen, SessionEntry
from gateway.storage.store import Store, check_storable

Clock = Callable[[], int]

_log: Final = logging.getLogger("fixpit")


class Venue(Host):
    """Whoever brings work calls `begin`, does it, and calls `commit`."""

    def __init__(self, desk: Desk, store: Store, wall_ns: Clock, monotonic_ns: Clock) -> None:
        self.desk = desk
        self.post = desk.post
        self.store = store
        self.manual = desk.setup.clock == "manual"
        self.failure = ""  # why it has stopped acknowledging
        self._wall_ns = wall_ns
        self._monotonic_ns = monotonic_ns
        self._stamps = Stamps()
        self._session_log = SessionLog()
        self._inputs: list[Input] = []
        self._timers_fired = False
        self._time_ns = 0
        self._began_ns = 0

    def begin(self) -> None:
        post = self.post
        post.wall_ns, post.monotonic_ns = self._wall_ns(), self._monotonic_ns()
        post.stamp = self._stamps.text(post.wall_ns)
        self._began_ns = post.monotonic_ns
        if not self.manual and not self.failure:
            self._time_ns = max(post.wall_ns, self.desk.exchange.ledger.now_ns)
            try:
                self._timers_fired = self.desk.advance(self._time_ns) or self._timers_fired
            except Exception:
                self._timers_fired = True
                _log.exception("a timer failed")

    def execute(self, command: commands.Command) -> list[Order]:
        """Carry out a command as work of its own. Raises Refusal."""
        self.begin()
        try:
            orders = self.perform(command)
        except Refusal as refusal:
            self.desk.count_refusal(refusal)
            raise
        finally:
            self.commit()
        self.check_working()
        return orders

    def perform(self, command: commands.Command) -> list[Order]:
        """Carry out a command as part of the work in hand. Raises Refusal."""
        self.check_working()
        check_storable(command)
        self._inputs.append(command)
        return operations.perform(self.desk, command)

    def check_working(self) -> None:
        if self.failure:
            raise Refusal("STORAGE_FAILED", self.failure)

    def next_timer_ns(self) -> int | None:
        """When `begin` should next be called for the market's sake, on the wall clock."""
        return None if self.manual or self.failure else self.desk.exchange.ledger.timers.next_due_ns()

    def commit(self) -> None:
        post = self.post
        if not (post.changed or self._inputs or self._timers_fired) or self.failure:
            return
        changed, inputs = cast(list[Member], post.changed), self._inputs
        post.changed, self._inputs, self._timers_fired = [], [], False
        entries = [_entry(member) for member in changed]
        ledger, tally = self.desk.exchange.ledger, self.desk.tally
        batch = Batch(self._time_ns, post.wall_ns, inputs, entries, ledger.last_order_id, ledger.last_exec_id)
        writing_ns = self._monotonic_ns()
        try:
            position = self.store.append(batch)
        except OSError as error:
            self._fail(error, changed)
            return
        written_ns = self._monotonic_ns()
        for index, member in enumerate(changed):
            self._hand_over(member, entries[index], position)
        tally.processing.observe(writing_ns - self._began_ns)
        tally.journalling.observe(written_ns - writing_ns)
        self._began_ns = written_ns
        self.store.maintain(self.desk, len(inputs))

    def _hand_over(self, member: Member, entry: SessionEntry, position: int) -> None:
        frames = member.outbox
        member.sent_index.add(entry, position)
        member.changed = member.renumbered = False
        if frames:
            member.outbox = []
            if member.link is not None:
                member.link.deliver(member, frames, entry.sent)

    def _fail(self, error: OSError, changed: list[Member]) -> None:
        """What is in memory is now ahead of the journal, so nothing more may be said of it."""
        self.failure = f"the journal cannot be written ({error.strerror or error}); free some space, and restart"
        _log.critical("stopped acknowledging: %s", self.failure)
        self.store.mark_failed()
        for member in changed:
            member.next_out -= len(member.outbox)
            member.outbox = []
        for member in self.desk.members.by_name.values():
            if member.link is not None:
                member.link.end_unjournalled(f"STORAGE_FAILED: {self.failure}")

    # What the sessions ask of their host

    def find_session(self, comp_id: str) -> Session:
        if self.failure:
            raise LogonRefusedError(f"STORAGE_FAILED: {self.failure}")
        return self.desk.members.admit(comp_id, self.desk.setup.accept_unknown)

    def logged_on(self, session: Session, afresh: bool) -> None:
        member = cast(Member, session)
        if afresh and member.owner.ids and not self.failure:
            self.perform(commands.FreeIds(member.name))
        address = "" if member.link is None else member.link.outflow.port.address
        numbers = f"next in {member.next_in}, next out {member.next_out}"
        self.notify("logon", member.name, f"{member.version}, {member.settings.dialect}, from {address}; {numbers}")

    def logged_off(self, session: Session) -> None:
        member = cast(Member, session)
        self.desk.prices.drop(member)
        self.desk.states.drop(member)
        if member.settings.cancel_on_disconnect and member.owner.live and not self.failure:
            self.perform(commands.CancelOnDisconnect(member.name))

    def apply(self, session: Session, message: Message) -> None:
        member, code = cast(Member, session), message.type
        if self.failure:
            return
        try:
            if code in COMMANDS:
                self._count(code)
                self._inputs.append((member.name, message.without_secrets()))
                self.desk.command(member, message)
            else:
                self.witness(member, message)
                self.desk.query(member, message)
        except Exception:
            # A fault of our own. The other sessions, and this one's next message, should not pay for it.
            _log.exception("a message from %s could not be handled", member.name)
            text = "INTERNAL_ERROR: the venue failed on this message; its log has the details"
            rejects.business_reject(member, message, rejects.OTHER, text)

    def witness(self, session: Session, message: Message) -> None:
        self._count(message.type if message.type in MESSAGES else "other")
        if not self.failure:
            self._inputs.append(Seen(session.name, message.without_secrets()))

    def stored(self, session: Session, first: int, last: int) -> Iterator[list[bytes]]:
        return self.store.sent(session.name, cast(Member, session).sent_index, first, last)

    def notify(self, event: str, who: str, text: str) -> None:
        tally = self.desk.tally
        tally.session_events[event] = tally.session_events.get(event, 0) + 1
        code = text.partition(":")[0]
        if event in ("reject", "unconnected") and code.isupper():
            tally.refusals[code] = tally.refusals.get(code, 0) + 1
        self._session_log.write(event, who, text, self.post.monotonic_ns)

    def _count(self, code: str) -> None:
        received = self.desk.tally.received
        received[code] = received.get(code, 0) + 1


def _entry(member: Member) -> SessionEntry:
    previous = -1 if member.renumbered else member.sent_index.latest_position
    outbox = member.outbox
    return SessionEntry(
        member.name,
        member.version,
        member.next_in,
        member.next_out,
        member.renumbered,
        previous,
        len(outbox),
        b"".join(outbox),
    )
