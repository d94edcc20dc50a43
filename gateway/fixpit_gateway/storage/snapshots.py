"""Reading and writing the snapshot. A forked process writes it where that is possible, so trading does not wait."""

import gc
import os
import signal
import sys
import warnings
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path

import msgspec

from core.snapshot.save import save
from gateway.desk import Desk
from gateway.members import Member
from gateway.storage.framing import StorageError, damaged, header, payload_of
from gateway.storage.journal import sync_folder
from gateway.storage.records import MemberRecord, Snapshot

CAN_FORK = sys.platform == "linux"
_NO_ERRNO = 255  # the writer exits with the errno that stopped it, or with this


def take(desk: Desk, position: int) -> Snapshot:
    return Snapshot(position, desk.setup.without_secrets(), member_records(desk), save(desk.exchange))


def state_hash(desk: Desk) -> str:
    """Equal for two exchanges in the same state, whatever their clocks read."""
    record = msgspec.structs.replace(save(desk.exchange), now_ns=0)
    return sha256(msgspec.msgpack.encode(record, order="deterministic")).hexdigest()


def member_records(desk: Desk) -> list[MemberRecord]:
    """The API can set a session up before its first Logon."""
    return [
        _member_record(member)
        for member in desk.members.by_name.values()
        if member.version or member.orders_to_reject or (member.next_in, member.next_out) != (1, 1)
    ]


def _member_record(member: Member) -> MemberRecord:
    index = member.sent_index
    latest = (index.latest_number, index.latest_position)
    numbers = (member.next_in, member.next_out, member.orders_to_reject)
    return MemberRecord(member.name, member.version, *numbers, index.marks, latest, index.unmarked)


def restore_member(member: Member, record: MemberRecord) -> None:
    member.speak(record.version)
    member.next_in, member.next_out, member.orders_to_reject = record.next_in, record.next_out, record.orders_to_reject
    index = member.sent_index
    index.marks, index.unmarked = record.marks, record.unmarked
    index.latest_number, index.latest_position = record.latest


def read(folder: Path) -> Snapshot | None:
    # A writer that outlived a killed venue cannot publish a file that is gone.
    for unfinished in folder.glob("snapshot-*.tmp"):
        unfinished.unlink(missing_ok=True)
    path = folder / "snapshot"
    if not path.exists():
        return None
    payload = payload_of(memoryview(path.read_bytes()))
    if payload is None:
        raise damaged(path, 0)
    try:
        return msgspec.msgpack.decode(payload, type=Snapshot)
    except msgspec.DecodeError as error:
        raise StorageError(f"{path} cannot be read by this fixpit: {error}") from None


class Writing:
    """One snapshot on its way to the disk."""

    def __init__(self, folder: Path, position: int, fsync: bool) -> None:
        self.position = position
        self._path = folder / f"snapshot-{os.getpid()}-{position}.tmp"
        self._fsync = fsync
        self._fd = os.open(self._path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | getattr(os, "O_BINARY", 0), 0o666)
        self._pid = 0

    def here(self, make: Callable[[], Snapshot]) -> None:
        try:
            with os.fdopen(self._fd, "wb") as file:
                payload = msgspec.msgpack.encode(make())
                file.write(header(payload))
                file.write(payload)
                file.flush()
                if self._fsync:
                    os.fsync(self._fd)
            self._path.replace(self._path.with_name("snapshot"))
        finally:
            self._path.unlink(missing_ok=True)
        if self._fsync:
            sync_folder(self._path.parent)

    def in_background(self, make: Callable[[], Snapshot]) -> None:
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # the child takes no lock
                self._pid = os.fork()
            if not self._pid:
                self._as_child(make)
        finally:
            os.close(self._fd)

    def _as_child(self, make: Callable[[], Snapshot]) -> None:
        status = _NO_ERRNO
        try:
            # Holding the venue's sockets would keep them open after it had closed them, or died.
            signal.set_wakeup_fd(-1)
            os.closerange(0, self._fd)
            os.closerange(self._fd + 1, max(self._fd + 1, min(os.sysconf("SC_OPEN_MAX"), 2**20)))
            gc.disable()
            os.nice(10)
            self.here(make)
            status = 0
        except OSError as error:
            status = error.errno or _NO_ERRNO
        finally:
            os._exit(status)

    def outcome(self) -> str | None:
        """Why the background writer failed: "" if it did not, and None while it runs."""
        pid, status = os.waitpid(self._pid, os.WNOHANG)
        if not pid:
            return None
        code = os.waitstatus_to_exitcode(status)
        if not code:
            return ""
        self._path.unlink(missing_ok=True)
        return os.strerror(code) if 0 < code < _NO_ERRNO else f"its writer ended with status {code}"

    def abandon(self) -> None:
        os.kill(self._pid, signal.SIGKILL)
        os.waitpid(self._pid, 0)
        self._path.unlink(missing_ok=True)
