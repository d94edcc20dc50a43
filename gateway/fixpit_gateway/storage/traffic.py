"""The FIX messages in a journalled batch, for people to read."""

from typing import Literal, NamedTuple

from fixpit_gateway.fix.codec.wire import split_frames
from fixpit_gateway.storage.records import Batch, Seen


class Traffic(NamedTuple):
    wall_ns: int
    session: str
    direction: Literal["in", "out"]
    raw: bytes

    @property
    def is_heartbeat(self) -> bool:
        return is_heartbeat(self.raw)


def is_heartbeat(raw: bytes) -> bool:
    """Or the TestRequest that asks for one."""
    return raw.split(b"\x01", 3)[2] in (b"35=0", b"35=1")


def traffic_in(batch: Batch) -> list[Traffic]:
    """All that came in, and then all that went out."""
    received = [(item.session, item.raw) if isinstance(item, Seen) else item for item in batch.inputs]
    traffic = [Traffic(batch.wall_ns, item[0], "in", item[1]) for item in received if isinstance(item, tuple)]
    for entry in batch.sessions:
        traffic += [Traffic(batch.wall_ns, entry.name, "out", raw) for raw in split_frames(entry.sent)]
    return traffic
