"""A spoiled data directory is refused with a message, or opens with all but a torn end of its last segment.

Each five bytes are one injury: the file, the kind, a place and a value. One kind renews the checksums, so as to reach
the decoder and the replay; the venue may then open in any state.
"""

from functools import cache
from itertools import dropwhile
from pathlib import Path
from struct import iter_unpack
from tempfile import TemporaryDirectory

from fixpit_gateway.storage.framing import HEADER_BYTES, StorageError, header, payload_of
from support.rig import Rig
from support.storage import hash_of, last_segment, order, restart

_CONFIG = """
venue = { clock = "manual", start_time = 2030-06-03T14:00:00Z, accept_unknown = true }
class = [{ symbol = "XYZ", expiries = [2030-12-20], strikes = [100] }]
"""
_FLIP, _CUT, _ZERO, _EXTEND, _DELETE, _FORGE = range(6)
SEEDS = [b""] + [bytes([file, kind, 1, 200, 7]) for file in range(4) for kind in range(6)]


@cache
def _sound():
    """Three segments and a snapshot, by name; the last segment's name; and the state after each of its orders."""
    with TemporaryDirectory(prefix="fixpit-fuzz-") as folder:
        rig, next_out = Rig(folder, _CONFIG), 1
        for segment in range(3):
            restart(rig, clean=True)
            peer, states = rig.log_on(next_out=next_out), [hash_of(rig)]
            for side, quantity in (("buy", 5), ("sell", 2)):
                peer.send("D", order(f"{side}{segment}", side, quantity, "1.00"))
                states.append(hash_of(rig))
            next_out = peer.next_out
        rig.crash()
        data = Path(folder, "data")
        return {path.name: path.read_bytes() for path in sorted(data.iterdir())}, last_segment(data).name, states


def run(data):
    sound, last, states = _sound()
    files, names, forged = dict(sound), [name for name in sound if name.startswith(("journal", "snapshot"))], False
    for file, kind, place, value in iter_unpack(">BBHB", data[: len(data) // 5 * 5]):
        name, kind = names[file % len(names)], kind % 6
        if kind == _DELETE:
            files.pop(name, None)
        elif files.get(name):
            files[name] = _injured(files[name], kind, place % len(files[name]), value)
            forged |= kind == _FORGE
    with TemporaryDirectory(prefix="fixpit-fuzz-") as folder:
        Path(folder, "data").mkdir()
        for name, content in files.items():
            Path(folder, "data", name).write_bytes(content)
        try:
            rig = Rig(folder, _CONFIG)
        except StorageError:
            assert files != sound
            return {"refused"}
        state = hash_of(rig)
        rig.crash()
    if forged or not any(files.get(name) for name in names):  # nothing tells the latter from a new directory
        return {"opened"}
    assert files["snapshot"].startswith(sound["snapshot"])
    closed = [name for name in names if name.startswith("journal") and name != last]
    closed = list(dropwhile(lambda name: name not in files, closed))  # the oldest may be deleted for their space
    assert [files.get(name) for name in closed] == [sound[name] for name in closed], "damage went unnoticed"
    assert state in (states[-1:] if files[last].startswith(sound[last]) else states)
    return {"whole" if state == states[-1] else "torn"}


def _injured(content, kind, at, value):
    if kind == _CUT:
        return content[:at]
    if kind == _ZERO:
        return content[:at].ljust(len(content), b"\0")
    if kind == _EXTEND:
        return content + bytes([value]) * (at % 32)
    spoiled = content[:at] + bytes([content[at] ^ value]) + content[at + 1 :]
    start = 0
    while kind == _FORGE and (payload := payload_of(memoryview(content)[start:])) is not None:
        body, end = start + HEADER_BYTES, start + HEADER_BYTES + len(payload)
        spoiled, start = spoiled[:start] + header(spoiled[body:end]) + spoiled[body:], end
    return spoiled
