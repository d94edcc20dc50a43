"""Opening a venue: the snapshot, the journal's tail under the set-up that wrote it, and then today's set-up."""

import gc
import logging
import time
from pathlib import Path
from tempfile import TemporaryFile
from typing import Final

from msgspec import DecodeError
from msgspec.structs import replace

from fixpit_core.exchange.exchange import Exchange
from fixpit_core.model.refusal import Refusal
from fixpit_core.snapshot.restore import restore
from fixpit_gateway.config.setup import Config, Setup
from fixpit_gateway.engine.apply_command import apply_command
from fixpit_gateway.engine.apply_message import apply_message
from fixpit_gateway.engine.dispatcher import Dispatcher
from fixpit_gateway.engine.early_messages import as_journalled
from fixpit_gateway.engine.reconcile import Reconciler
from fixpit_gateway.engine.sequencer import Clock, Sequencer
from fixpit_gateway.fix.codec.parser import Parser
from fixpit_gateway.fix.session.settings import SessionKeys
from fixpit_gateway.fix.session.state import SessionContext
from fixpit_gateway.storage import commands, snapshot_file, snapshots
from fixpit_gateway.storage.framing import StorageError
from fixpit_gateway.storage.records import Batch, MemberRecord, Seen
from fixpit_gateway.storage.store import Store, decode_batch
from fixpit_gateway.telemetry.counters import Counters

_ORDERS_WORTH_A_SWEEP: Final = 5000

_log: Final = logging.getLogger("fixpit")


def open_venue(
    config: Config, folder: Path, wall_ns: Clock = time.time_ns, monotonic_ns: Clock = time.monotonic_ns
) -> Sequencer:
    """Raises StorageError."""
    try:
        store = Store(folder, config.storage, config.fsync)
        try:
            return _open(config, store, wall_ns, monotonic_ns)
        except BaseException as error:
            store.close()
            if isinstance(error, StorageError | OSError | MemoryError) or not isinstance(error, Exception):
                raise
            misfit = f"its snapshot and journal pass their checksums but do not fit together ({error!r:.200})"
            raise StorageError(f"{folder}: {misfit}; restore it from a copy, or use a new --data-dir") from error
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        where = f" ({error.filename})" if error.filename else ""
        raise StorageError(f"the data directory {folder} cannot be used: {cause}{where}") from None
    except MemoryError:
        pass  # leaving the handler lets go of what was restored
    gc.collect()
    raise StorageError(f"memory ran out while opening {folder}; nothing is lost: give the process more")


def close_venue(sequencer: Sequencer) -> None:
    """Leave a snapshot, so that the next start has nothing to do again."""
    try:
        if not sequencer.failure:
            sequencer.store.snapshot(sequencer.dispatcher, False)
    except OSError as error:
        _log.error("no snapshot could be written; the journal has everything: %s", error)
    except MemoryError:
        _log.error("no snapshot could be written; the journal has everything: memory ran out")
    sequencer.store.close()


def _open(config: Config, store: Store, wall_ns: Clock, monotonic_ns: Clock) -> Sequencer:
    setup, path = config.setup, snapshots.find(store.folder)
    if path is None:
        if any(segment.start or segment.path.stat().st_size for segment in store.files.segments):
            raise StorageError(f"{store.folder} has a journal but no snapshot; restore it, or use a new --data-dir")
        list(store.files.recover(0, []))
        dispatcher = _dispatcher(config, setup, Exchange(setup.settings, setup.first_ns(wall_ns())), [])
        store.snapshot(dispatcher, False)
        return _resume(Sequencer(dispatcher, store, wall_ns, monotonic_ns))

    with path.open("rb") as file:
        stored = snapshot_file.read(file, path)
        _check_recording(config, stored.setup, store.folder)
        changed, position, segments = stored.setup != setup.without_secrets(), stored.position, stored.segments
        try:
            exchange = restore(stored.exchange, stored.setup.settings if changed else setup.settings)
        except DecodeError as error:
            raise snapshot_file.unreadable(path, error) from None
    dispatcher = _dispatcher(config, stored.setup if changed else setup, exchange, stored.members)
    dispatcher.replayed = stored.replayed
    del stored, exchange  # a reset or a new set-up replaces the exchange, and there may be no room for both
    followed = _replay(dispatcher, store, position, segments)
    # Before any change of set-up, so that an order which expired while the venue was down does not stand in its way.
    sequencer = _resume(Sequencer(dispatcher, store, wall_ns, monotonic_ns))
    if changed:
        dispatcher = _reconfigured(config, dispatcher, store, setup.first_ns(wall_ns()))
        sequencer = _resume(Sequencer(dispatcher, store, wall_ns, monotonic_ns))
    if changed or followed:
        store.snapshot(dispatcher, False)
    return sequencer


def _check_recording(config: Config, before: Setup, folder: Path) -> None:
    played, wanted = before.replay, config.setup.replay
    if played is None or wanted is None or config.replay is None or wanted.has_rows_of(played):
        return
    change = (
        "has changed" if wanted.digest != played.digest else "is read differently, as a key of [replay] has changed"
    )
    raise StorageError(
        f"the replay's file {config.replay.name} {change} since {folder} began to play it, so the position in it "
        "is lost; put it back as it was, or use a new --data-dir"
    )


def _resume(sequencer: Sequencer) -> Sequencer:
    """Fire the timers that fell due meanwhile, and count every session as having disconnected."""
    store, members = sequencer.store, sequencer.dispatcher.members.by_name.values()
    if store.failure_mark.exists():
        for member in members:
            if member.version:
                member.renumber(member.next_in, member.next_out + 1)
    sequencer.begin()
    sequencer.dispatcher.settle()
    for member in members:
        sequencer.logged_off(member)
    sequencer.commit()
    if sequencer.failure:
        raise StorageError(f"{store.folder}: {sequencer.failure}")
    store.failure_mark.unlink(missing_ok=True)
    return sequencer


def _dispatcher(config: Config, setup: Setup, exchange: Exchange, members: list[MemberRecord]) -> Dispatcher:
    dispatcher = Dispatcher(setup, exchange, SessionContext(setup.comp_id, config.limits))
    for record in members:
        dispatcher.members.named(record.name).restore(record)
    return dispatcher


def _replay(dispatcher: Dispatcher, store: Store, start: int, segments: list[str]) -> bool:
    """Return whether any order had to be brought into line with its stored reports."""
    store.count_from(store.work(dispatcher))
    parser, reconciler, orders_left = Parser(dispatcher.context.lenient, 2**40), None, 0
    dispatcher.context.muted = True
    for position, payload in store.files.recover(start, segments):
        reconciler = reconciler or Reconciler(dispatcher, store)
        batch = decode_batch(payload, position)
        if batch.inputs and isinstance(batch.inputs[-1], commands.Reset):
            orders_left += 1 + len(dispatcher.exchange.order_index.orders)
        for entry in batch.sessions:
            member = dispatcher.members.named(entry.name)
            member.speak(entry.version)  # first: a Logon shares its batch with the messages behind it
            member.next_in, member.next_out = entry.next_in, entry.next_out
            member.sent_index.add(entry, position)
            member.findings += entry.findings
        _redo(dispatcher, parser, batch)
        reconciler.note(batch, position)
        store.remember(batch, position)
        store.commands += len(batch.inputs)
        if orders_left >= _ORDERS_WORTH_A_SWEEP:  # resets leave them in cycles, and the collector is not yet running
            orders_left = 0
            gc.collect()
    dispatcher.context.muted, dispatcher.counters = False, Counters()
    return reconciler is not None and reconciler.follow_reports(parser)


def _redo(dispatcher: Dispatcher, parser: Parser, batch: Batch) -> None:
    """What was refused or failed at the time is refused or fails again, and has been dealt with."""
    try:
        dispatcher.advance(batch.time_ns)
    except Exception as error:
        if isinstance(error, MemoryError):
            raise
    for item in batch.inputs:
        try:
            if isinstance(item, tuple):
                apply_message(dispatcher, dispatcher.members.named(item[0]), as_journalled(parser, batch, item[1]))
            elif not isinstance(item, Seen):
                apply_command(dispatcher, item)
        except MemoryError:
            raise
        except Exception:
            continue


def _reconfigured(config: Config, before: Dispatcher, store: Store, start_ns: int) -> Dispatcher:
    setup = config.setup
    # A directory from before the calendar changes with no edit by its user, and so keeps even the bots' orders.
    edited = replace(before.setup, settings=replace(before.setup.settings, holidays=True)) != setup.without_secrets()
    if edited:
        _cancel_bots_orders(before.exchange)
    events, members = before.exchange.take_events(), before.members.records()
    try:
        _check_owners(before, setup)
        if setup.timekeeping == before.setup.timekeeping:
            after = _carried_over(before, setup, store.folder)
        else:
            before.exchange.settings = setup.settings
            after = before.exchange.successor(start_ns)
    except Refusal as refusal:
        advice = "cancel it under the earlier configuration, or use a new --data-dir"
        raise StorageError(f"{store.folder} does not fit this configuration: {refusal}; {advice}") from None
    after.ledger.events[:0] = events
    if edited:
        _log.info("the configuration has changed since %s was last used", store.folder)
    if setup.comp_id != before.setup.comp_id:  # to FIX these are new sessions, and the stored messages are not theirs
        members = [
            MemberRecord(each.name, each.version, 1, 1, each.orders_to_reject, [], (0, -1), 0) for each in members
        ]
    dispatcher = _dispatcher(config, setup, after, members)
    dispatcher.days_ended = before.days_ended
    if setup.replay is not None and setup.timekeeping == before.setup.timekeeping:
        dispatcher.replayed = before.replayed
    return dispatcher


def _cancel_bots_orders(exchange: Exchange) -> None:
    for owner in exchange.order_index.owners.values():
        if owner.name.startswith(commands.Party("", "bot").owner_name):
            exchange.operator_cancel(owner.live_orders())


def _carried_over(before: Dispatcher, setup: Setup, folder: Path) -> Exchange:
    """By way of a file, so that the orders are not in memory twice. This leaves `before` with an empty exchange."""
    with TemporaryFile(dir=folder) as file:
        snapshot_file.write(file, before.state(), 0, [])
        before.exchange = Exchange(before.setup.settings, before.exchange.ledger.now_ns)
        before.members.rejoin(before.exchange.order_index)
        gc.collect()
        return restore(snapshot_file.read(file, folder / "snapshot").exchange, setup.settings)


def _check_owners(before: Dispatcher, setup: Setup) -> None:
    sessions: dict[str, SessionKeys] = {session.comp_id: session for session in setup.sessions}
    for name, owner in before.exchange.order_index.owners.items():
        session, cause = sessions.get(name, setup.unknown_sessions), ""
        if setup.timekeeping != before.setup.timekeeping:
            cause = f"the clock was {before.setup.timekeeping}"
        elif name not in before.members.by_name:
            continue
        elif name not in sessions and not setup.accept_unknown:
            cause = f"the session {name} is no longer configured"
        elif (session.firm or name) != owner.firm:
            cause = f"the session {name} no longer belongs to the firm {owner.firm}"
        elif session.drop_copy:
            cause = f"the session {name} is now a drop copy"
        elif session.floor_broker != owner.floor_broker:
            cause = f"the session {name} is {'no longer' if owner.floor_broker else 'now'} a floor broker"
        if cause and owner.live:
            order = owner.live_orders()[0]
            raise Refusal("ORPHANED_ORDER", f"{name}'s {order.role} {order.cl_ord_id} is still open, but {cause}")
