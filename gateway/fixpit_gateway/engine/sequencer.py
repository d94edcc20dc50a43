"""The one place that sequences commands, whatever their source. Nothing is sent before it is journalled."""

from __future__ import annotations

import logging
import mmap
from collections.abc import Callable, Iterator
from typing import Final, cast

from fixpit_core.model.refusal import Refusal
from fixpit_core.state.order import Order
from fixpit_gateway.engine.apply_command import apply_command
from fixpit_gateway.engine.apply_message import REPLAYED, answer_query, apply_message
from fixpit_gateway.engine.clocks import AwakeClock, MarketClock, ReplayClock
from fixpit_gateway.engine.dispatcher import Dispatcher
from fixpit_gateway.engine.lister import Lister
from fixpit_gateway.engine.members import NEW_DAY, Member
from fixpit_gateway.engine.order_entry import is_repeat
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.fix.codec.wire import Stamps, split_frames
from fixpit_gateway.fix.dialect.messages import MESSAGES
from fixpit_gateway.fix.session import rejects
from fixpit_gateway.fix.session.responder import Responder
from fixpit_gateway.fix.session.state import Application, LogonRefusedError, Session
from fixpit_gateway.storage import commands
from fixpit_gateway.storage.records import Batch, Input, Seen, SessionEntry
from fixpit_gateway.storage.store import Store, check_storable
from fixpit_gateway.telemetry.logs import SessionLog

Clock = Callable[[], int]

_ROOM_TO_FORK_NS: Final = 50_000_000
_RESERVE_BYTES: Final = 2**23
_SHOWN_IN_TRAFFIC: Final = ("garbled", "cut", "disconnect", "unconnected")

_log: Final = logging.getLogger("fixpit")


class Sequencer(Application):
    """Whoever brings work calls `begin`, does it, and calls `commit`."""

    def __init__(self, dispatcher: Dispatcher, store: Store, wall_ns: Clock, monotonic_ns: Clock) -> None:
        self.dispatcher = dispatcher
        self.context = dispatcher.context
        self.store = store
        self.manual = dispatcher.setup.clock == "manual"
        self.failure = ""  # why it has stopped acknowledging
        self.lister = Lister(dispatcher, self.perform) if dispatcher.setup.settings.list_on_demand else None
        self._wall_ns = wall_ns
        self._monotonic_ns = monotonic_ns
        self._awake_clock = AwakeClock()
        now_ns, is_real = dispatcher.exchange.ledger.now_ns, dispatcher.setup.timekeeping == "wall"
        self.replay_clock = None if self.manual or is_real else ReplayClock(now_ns, monotonic_ns())
        self._market_clock: MarketClock = self.replay_clock or MarketClock(now_ns, monotonic_ns())
        self.context.latest_wall_ns = now_ns if is_real else 0
        self._reserve = mmap.mmap(-1, _RESERVE_BYTES)  # given back when memory runs out, to have enough to say so
        self._stamps = Stamps()
        self._session_log = SessionLog()
        self._inputs: list[Input] = []
        self._timers_fired = False
        self._time_ns = 0
        self._began_ns = 0

    def begin(self) -> None:
        context = self.context
        wall_ns, self._began_ns = self._wall_ns(), self._monotonic_ns()
        context.wall_ns, context.monotonic_ns = wall_ns, self._awake_clock.read(self._began_ns)
        context.latest_wall_ns, context.stamp = max(context.latest_wall_ns, wall_ns), self._stamps.text(wall_ns)
        context.tap.set_time(wall_ns)
        if not self.manual and not self.failure:
            self._time_ns = self._market_clock.read(wall_ns, self._began_ns, self.next_timer_ns())
            try:
                self._timers_fired = self.dispatcher.advance(self._time_ns) or self._timers_fired
            except MemoryError:
                self.out_of_memory()
            except Exception:
                self._timers_fired = True
                _log.exception("a timer failed")
            if self._timers_fired:
                self.commit()  # so that their reports wait for nothing, and nothing is read under yesterday's numbers

    def execute(self, command: commands.Command) -> list[Order]:
        """Carry out a command as work of its own. Raises Refusal."""
        self.begin()
        try:
            orders = self.perform(command) if self.lister is None else self.lister.perform(command)
        except Refusal as refusal:
            self.dispatcher.counters.count_refusal(refusal.code)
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
        try:
            orders = apply_command(self.dispatcher, command)
            if self.replay_clock is not None and isinstance(command, commands.Reset):
                self.replay_clock.stop_at(self.dispatcher.exchange.ledger.now_ns)
            return orders
        except MemoryError:
            self.out_of_memory()
            raise Refusal("STORAGE_FAILED", self.failure) from None

    def check_working(self) -> None:
        if self.failure:
            raise Refusal("STORAGE_FAILED", self.failure)

    def next_timer_ns(self) -> int | None:
        """When `begin` should next be called for the market's sake, in market time."""
        return None if self.manual or self.failure else self.dispatcher.exchange.ledger.timers.next_due_ns()

    def wait_ns(self, due_ns: int) -> int:
        """The least that market time can take to get there, unless the clock is set."""
        clock = self._market_clock
        return clock.real_ns(due_ns - clock.peek(self._wall_ns(), self._monotonic_ns(), self.next_timer_ns()))

    def watch_for_sleep(self, longest_gap_ns: int) -> None:
        """The caller undertakes to `begin` more often than this, unless it is 0."""
        self._awake_clock.watch(self._monotonic_ns(), longest_gap_ns)

    def commit(self) -> None:
        context = self.context
        if not (context.changed or self._inputs or self._timers_fired) or self.failure:
            return
        changed, inputs, timers_fired = cast(list[Member], context.changed), self._inputs, self._timers_fired
        context.changed, self._inputs, self._timers_fired = [], [], False
        ledger, counters = self.dispatcher.exchange.ledger, self.dispatcher.counters
        ended = self.dispatcher.members.ended
        try:
            entries = [member.take_entry() for member in changed]
            batch = Batch(
                self._time_ns, context.wall_ns, inputs, ended + entries, ledger.last_order_id, ledger.last_exec_id, True
            )
            writing_ns = self._monotonic_ns()
            position = self.store.append(batch)
        except OSError as error:
            cause = error.strerror or error
            self._fail(f"the journal cannot be written ({cause}); free some space, and restart", changed)
            return
        except MemoryError:
            context.changed.extend(changed)
            self.out_of_memory()
            return
        written_ns = self._monotonic_ns()
        leavers = self._see_off(ended) if ended else None
        for index, member in enumerate(changed):
            self._hand_over(member, entries[index], position)
        counters.processing.observe(writing_ns - self._began_ns)
        counters.journalling.observe(written_ns - writing_ns)
        self._began_ns = written_ns
        self.store.maintain(self.dispatcher, len(inputs), timers_fired or not self._is_timer_near())
        if leavers:
            for responder in leavers:
                responder.close(NEW_DAY)
            self.commit()

    def _is_timer_near(self) -> bool:
        due_ns = self.next_timer_ns()
        return due_ns is not None and due_ns - self._time_ns < _ROOM_TO_FORK_NS

    def _see_off(self, ended: list[SessionEntry]) -> list[Responder]:
        """Deliver yesterday's last messages. Today's wait for the next Logon, so return the connections to close."""
        leavers: list[Responder] = []
        self.dispatcher.members.ended = []
        for entry in ended:
            member = self.dispatcher.members.by_name[entry.name]
            responder = member.responder
            if responder is not None and responder not in leavers:
                responder.deliver(member.faults, split_frames(entry.sent), entry.sent)
                responder.leaving = True
                leavers.append(responder)
        return leavers

    def _hand_over(self, member: Member, entry: SessionEntry, position: int) -> None:
        frames = member.outbox
        member.sent_index.add(entry, position)
        member.changed = member.renumbered = False
        if frames:
            member.outbox = []
            if member.responder is None or member.responder.leaving:
                member.duties.undelivered(frames)
            else:
                member.responder.deliver(member.faults, frames, entry.sent)

    def out_of_memory(self) -> None:
        """The work in hand may be half done, so it is never journalled."""
        self._reserve.close()
        if not self.failure:
            self._fail("memory ran out; give the process more, and restart", cast(list[Member], self.context.changed))

    def _fail(self, cause: str, changed: list[Member]) -> None:
        """What is in memory is now ahead of the journal, so nothing more may be said of it."""
        self.failure = cause
        _log.critical("stopped acknowledging: %s", self.failure)
        self.store.mark_failed()
        for member in changed:
            member.next_out -= len(member.outbox)
            member.outbox = []
        for member in self.dispatcher.members.by_name.values():
            if member.responder is not None:
                member.responder.end_unjournalled(f"STORAGE_FAILED: {self.failure}")

    # What the sessions ask of their application

    def find_session(self, logon: Message) -> Session:
        if self.failure:
            raise LogonRefusedError(f"STORAGE_FAILED: {self.failure}")
        return self.dispatcher.members.admit(logon)

    def logged_on(self, session: Session, afresh: bool) -> None:
        member = cast(Member, session)
        if afresh and member.owner.ids and not self.failure:
            self.perform(commands.FreeIds(member.name))
        address = "" if member.responder is None else member.responder.address
        numbers = f"next in {member.next_in}, next out {member.next_out}"
        self.notify("logon", member.name, f"{member.version}, {member.settings.dialect}, from {address}; {numbers}")

    def logged_off(self, session: Session) -> None:
        member = cast(Member, session)
        self.dispatcher.prices.drop(member)
        self.dispatcher.states.drop(member)
        if member.settings.cancel_on_disconnect and member.held and not self.failure:
            self.perform(commands.Release(member.name, True))  # they came before the disconnect, so must not outlive it
        if member.settings.cancel_on_disconnect and member.owner.live and not self.failure:
            self.perform(commands.CancelOnDisconnect(member.name))

    def apply(self, session: Session, message: Message) -> None:
        assert isinstance(session, Member)
        member, code = session, message.type
        if self.failure:
            return
        lister = self.lister
        try:
            listed = None if lister is None else lister.before_message(member, message)
            if code in REPLAYED or code in member.held_types:
                self.dispatcher.counters.received.add(code)
                self._inputs.append((member.name, message.without_secrets))
                if member.nasdaq and is_repeat(member, message):
                    self.notify("reject", member.name, "DUPLICATE_ID: a request that repeats a ClOrdID was ignored")
                taken = apply_message(self.dispatcher, member, message)
            else:
                self.witness(member, message)
                taken = answer_query(self.dispatcher, member, message)
            if lister is not None and listed is not None:
                lister.after_message(listed, member, message, taken)
        except MemoryError:
            self.out_of_memory()
        except Exception:
            # A fault of our own. The other sessions, and this one's next message, should not pay for it.
            _log.exception("a message from %s could not be handled", member.name)
            text = "INTERNAL_ERROR: the venue failed on this message; its log has the details"
            rejects.business_reject(member, message, rejects.OTHER, text)

    def witness(self, session: Session, message: Message) -> None:
        self.dispatcher.counters.received.add(message.type if message.type in MESSAGES else "other")
        if not self.failure:
            self._inputs.append(Seen(session.name, message.without_secrets))

    def is_timer_due(self) -> bool:
        due_ns = self.next_timer_ns()
        return due_ns is not None and self.wait_ns(due_ns) <= 0

    def stored(self, session: Session, first: int, last: int) -> Iterator[list[bytes]]:
        return self.store.sent(session.name, cast(Member, session).sent_index, first, last)

    def notify(self, event: str, who: str, text: str) -> None:
        counters = self.dispatcher.counters
        counters.session_events[event] = counters.session_events.get(event, 0) + 1
        code = text.partition(":")[0]
        if event in ("reject", "unconnected") and code.isupper():
            counters.count_refusal(code)
        if event in _SHOWN_IN_TRAFFIC:
            self.context.tap.add(who, "event", f"{event}: {text}".encode("latin-1", "replace"))
        self._session_log.write(event, who, text, self.context.monotonic_ns)
