"""Opening a venue: the snapshot, the journal's tail under the set-up that wrote it, and then today's set-up."""

import logging
import time
from contextlib import suppress
from pathlib import Path
from typing import Final

from core.exchange import Exchange
from core.refusal import Refusal
from core.snapshot.restore import restore
from core.snapshot.save import save
from gateway import commands, operations
from gateway.config.setup import Config, Setup
from gateway.desk import Desk
from gateway.fix.parser import Parser
from gateway.fix.session import Post
from gateway.storage import snapshots
from gateway.storage.framing import StorageError
from gateway.storage.reconcile import Reconciler
from gateway.storage.records import Batch, MemberRecord, Seen, Snapshot
from gateway.storage.store import Store, decode_batch
from gateway.tally import Tally
from gateway.venue import Clock, Venue

_log: Final = logging.getLogger("fixpit")


def open_venue(
    config: Config, folder: Path, wall_ns: Clock = time.time_ns, monotonic_ns: Clock = time.monotonic_ns
) -> Venue:
    """Raises StorageError."""
    try:
        store = Store(folder, config.storage, config.fsync)
        try:
            return _open(config, store, wall_ns, monotonic_ns)
        except BaseException:
            store.close()
            raise
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise StorageError(f"the data directory {folder} cannot be used: {cause} ({error.filename})") from None


def close_venue(venue: Venue) -> None:
    """Leave a snapshot, so that the next start has nothing to do again."""
    try:
        if not venue.failure:
            venue.store.snapshot(venue.desk, False)
    except OSError as error:
        _log.error("no snapshot could be written; the journal has everything: %s", error)
    venue.store.close()


def _open(config: Config, store: Store, wall_ns: Clock, monotonic_ns: Clock) -> Venue:
    setup, snapshot = config.setup, snapshots.read(store.folder)
    if snapshot is None:
        if any(segment.start or segment.path.stat().st_size for segment in store.files.segments):
            raise StorageError(f"{store.folder} has a journal but no snapshot; restore it, or use a new --data-dir")
        list(store.files.recover(0))
        desk = _desk(config, setup, Exchange(setup.settings, _start_ns(setup, wall_ns)), [])
        store.snapshot(desk, False)
        return _resume(Venue(desk, store, wall_ns, monotonic_ns))

    changed = snapshot.setup != setup.without_secrets()
    desk, followed = _replay(config, snapshot.setup if changed else setup, snapshot, store)
    # Before any change of set-up, so that an order which expired while the venue was down does not stand in its way.
    venue = _resume(Venue(desk, store, wall_ns, monotonic_ns))
    if changed:
        desk = _reconfigured(config, desk, store, _start_ns(setup, wall_ns))
        venue = _resume(Venue(desk, store, wall_ns, monotonic_ns))
    if changed or followed:
        store.snapshot(desk, False)
    return venue


def _start_ns(setup: Setup, wall_ns: Clock) -> int:
    return setup.start_ns if setup.clock == "manual" else wall_ns()


def _resume(venue: Venue) -> Venue:
    """Fire the timers that fell due meanwhile, and count every session as having disconnected."""
    store, members = venue.store, venue.desk.members.by_name.values()
    if store.failure_mark.exists():
        for member in members:
            if member.version:
                member.renumber(member.next_in, member.next_out + 1)
    venue.begin()
    venue.desk.settle()
    for member in members:
        venue.logged_off(member)
    venue.commit()
    if venue.failure:
        raise StorageError(f"{store.folder}: {venue.failure}")
    store.failure_mark.unlink(missing_ok=True)
    return venue


def _desk(config: Config, setup: Setup, exchange: Exchange, members: list[MemberRecord]) -> Desk:
    desk = Desk(setup, exchange, Post(setup.comp_id, config.limits))
    for record in members:
        snapshots.restore_member(desk.members.named(record.name), record)
    return desk


def _replay(config: Config, setup: Setup, snapshot: Snapshot, store: Store) -> tuple[Desk, bool]:
    """Also return whether any order had to be brought into line with its stored reports."""
    desk = _desk(config, setup, restore(snapshot.exchange, setup.settings), snapshot.members)
    store.count_from(store.work(desk))
    parser, reconciler = Parser(desk.post.lenient, 2**40), Reconciler(desk, store)
    desk.post.muted = True
    for position, payload in store.files.recover(snapshot.position):
        batch = decode_batch(payload, position)
        for entry in batch.sessions:
            member = desk.members.named(entry.name)
            member.speak(entry.version)  # first: a Logon shares its batch with the messages behind it
            member.next_in, member.next_out = entry.next_in, entry.next_out
            member.sent_index.add(entry, position)
        _redo(desk, parser, batch)
        reconciler.note(batch, position)
        store.remember(batch, position)
        store.commands += len(batch.inputs)
    desk.post.muted, desk.tally = False, Tally()
    return desk, reconciler.follow_reports(parser)


def _redo(desk: Desk, parser: Parser, batch: Batch) -> None:
    """What was refused or failed at the time is refused or fails again, and has been dealt with."""
    with suppress(Exception):
        desk.advance(batch.time_ns)
    for item in batch.inputs:
        try:
            if isinstance(item, tuple):
                desk.command(desk.members.named(item[0]), parser.parse(item[1]))
            elif not isinstance(item, Seen):
                operations.perform(desk, item)
        except Exception:
            continue


def _reconfigured(config: Config, before: Desk, store: Store, start_ns: int) -> Desk:
    setup, exchange = config.setup, before.exchange
    for owner in exchange.registry.owners.values():
        if owner.name.startswith(commands.Party("", "bot").owner_name):
            exchange.operator_cancel(list(owner.live))
    try:
        _check_owners(before, setup)
        if setup.clock == before.setup.clock:
            after = restore(save(exchange), setup.settings)
        else:
            exchange.settings = setup.settings
            after = exchange.successor(start_ns)
    except Refusal as refusal:
        advice = "cancel it under the earlier configuration, or use a new --data-dir"
        raise StorageError(f"{store.folder} does not fit this configuration: {refusal}; {advice}") from None
    after.ledger.events[:0] = exchange.take_events()
    _log.info("the configuration has changed since %s was last used", store.folder)
    members = snapshots.member_records(before)
    if setup.comp_id != before.setup.comp_id:  # to FIX these are new sessions, and the stored messages are not theirs
        members = [
            MemberRecord(each.name, each.version, 1, 1, each.orders_to_reject, [], (0, -1), 0) for each in members
        ]
    desk = _desk(config, setup, after, members)
    desk.days_ended = before.days_ended
    return desk


def _check_owners(before: Desk, setup: Setup) -> None:
    sessions = {session.comp_id: session for session in setup.sessions}
    for name, owner in before.exchange.registry.owners.items():
        session, cause = sessions.get(name), ""
        if setup.clock != before.setup.clock:
            cause = f"the clock was {before.setup.clock}"
        elif name not in before.members.by_name:
            continue
        elif session is None and not setup.accept_unknown:
            cause = f"the session {name} is no longer configured"
        elif ((session.firm if session else None) or name) != owner.firm:
            cause = f"the session {name} no longer belongs to the firm {owner.firm}"
        elif session is not None and session.drop_copy:
            cause = f"the session {name} is now a drop copy"
        elif (session is not None and session.floor_broker) != owner.floor_broker:
            cause = f"the session {name} is {'no longer' if owner.floor_broker else 'now'} a floor broker"
        if cause and owner.live:
            order = next(iter(owner.live))
            raise Refusal("ORPHANED_ORDER", f"{name}'s {order.role} {order.cl_ord_id} is still open, but {cause}")
