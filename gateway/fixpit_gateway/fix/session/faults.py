"""Faults that a tester has asked for. They spoil only the delivery, so a resend always puts things right."""

from fixpit_gateway.fix.codec.wire import TRAILER_BYTES, TRAILERS, checksum
from fixpit_gateway.fix.dialect.messages import ADMIN_TYPES
from fixpit_gateway.fix.session.resend import Sent


class Faults:
    def __init__(self) -> None:
        self.drop = 0
        self.garble = 0
        self.duplicate = 0
        self.delay_ms = 0
        self.silent = False  # sends no Heartbeat, not even to a TestRequest, until the connection ends
        self.withheld = 0  # the number of the last message that was dropped or garbled, until it is asked for again

    def spoil(self, frames: list[bytes], stamp: str) -> list[bytes]:
        """Drop, then garble, then duplicate the next application messages, as many of each as was asked."""
        delivered: list[bytes] = []
        for raw in frames:
            sent = Sent(raw)
            if sent.code in ADMIN_TYPES or not (self.drop or self.garble or self.duplicate):
                delivered.append(raw)
            elif self.drop:
                self.drop -= 1
                self.withheld = sent.number
            elif self.garble:
                self.garble -= 1
                self.withheld = sent.number
                delivered.append(raw[:-TRAILER_BYTES] + TRAILERS[(checksum(raw[:-TRAILER_BYTES]) + 1) % 256])
            else:
                self.duplicate -= 1
                delivered += [raw, sent.again(sent.version, stamp)]
        return delivered
