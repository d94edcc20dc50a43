"""The framer must find the frames that a naive reader does, wherever the stream is cut, in a bounded buffer.

The first byte is the size of a read. In the rest, what stands between braces is given a sound frame.
"""

import re

from fixpit_gateway.fix.codec.framing import Framer, GarbledError, TooLargeError

_MAX_BYTES = 256
_MOST_ENVELOPE_BYTES = 48
_HEAD = re.compile(rb"8=FIX[A-Z0-9.]{1,12}\x019=([0-9]{1,20})\x01")
_BODY = re.compile(rb"\{([^}]*)\}")
SEEDS = [
    b"\x10{35=0\x01}{35=1\x01112=a\x01}",
    b"\x078=FIX.4.2\x019=5\x0135=0\x0110=161\x01",
    b"\x20junk8=FI{35=A\x0195=7\x0196=10=000\x01\x01}8=FIXT.1.1\x019=9\x0135=0\x0110=1\x01{35=5\x01}",
    b"\x098=FIX.4.4|9=5|35=0|10=163|{35=0\x01}8=FIX.4.4\x019=257\x01",
]


def run(data):
    stream = _BODY.sub(_framed, data[1:])
    size = max(int.from_bytes(data[:1]), len(stream) // 6, 1)
    expected = _naive(stream)
    assert _frames([stream[at : at + size] for at in range(0, len(stream), size)]) == expected
    return {"too large" if each is None else "frame" for each in expected}


def _framed(body):
    head = b"8=FIX.4.4\x019=%d\x01%s" % (len(body[1]), body[1])
    return head + b"10=%03d\x01" % (sum(head) % 256)


def _frames(reads):
    """None stands for a message that is too large, which ends the connection."""
    framer, frames = Framer(_MAX_BYTES), []
    for read in reads:
        framer.feed(read)
        while True:
            try:
                frame = framer.next_frame()
            except GarbledError:
                continue
            except TooLargeError:
                return [*frames, None]
            if frame is None:
                break
            frames.append(frame)
        assert framer.unfinished_bytes() <= _MAX_BYTES + _MOST_ENVELOPE_BYTES
    return frames


def _naive(stream):
    frames, at = [], 0
    while head := _HEAD.search(stream, at):
        if int(head[1]) > _MAX_BYTES:
            return [*frames, None]
        end = head.end() + int(head[1])
        if end + 7 > len(stream):
            break
        if stream[end - 1 : end + 7] == b"\x0110=%03d\x01" % (sum(stream[head.start() : end]) % 256):
            frames.append(stream[head.start() : end + 7])
        at = end if stream.startswith(b"\x0110=", end - 1) else head.start() + 1
    return frames
