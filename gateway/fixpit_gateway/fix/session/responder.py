"""A live connection, as its session and the protocol see it. QuickFIX has the same seam, under the same name."""

from fixpit_gateway.fix.session.faults import Faults
from fixpit_gateway.fix.session.heartbeats import HeartbeatTimers
from fixpit_gateway.fix.session.send_queue import SendQueue, Transport
from fixpit_gateway.fix.session.tap import Tap


class Responder:
    def __init__(self, transport: Transport, tap: Tap) -> None:
        self.send_queue = SendQueue(transport, tap)
        self.heartbeats = HeartbeatTimers()
        self.closed = False
        self.leaving = False  # our Logout has gone, and its answer is awaited

    @property
    def address(self) -> str:
        return self.send_queue.transport.address

    def deliver(self, faults: Faults, frames: list[bytes], blob: bytes) -> None:
        """Send messages that have just been journalled. `blob` is the frames joined."""
        raise NotImplementedError

    def overflowing(self) -> bool:
        """Cut a peer that has left too much unread. The transport then reports the loss as it would any other."""
        raise NotImplementedError

    def tick(self) -> None:
        """Do what has fallen due."""
        raise NotImplementedError

    def forget_gap(self) -> None:
        raise NotImplementedError

    def log_out(self, text: str) -> None:
        """Send a Logout, and give the peer a moment to answer it."""
        raise NotImplementedError

    def answer_logout(self) -> None:
        raise NotImplementedError

    def resume_logout(self) -> None:
        """Go on with a Logout that was waiting for a resend, if there is one."""
        raise NotImplementedError

    def end(self, text: str) -> None:
        """Send a Logout, with this Text if any, and close."""
        raise NotImplementedError

    def end_unjournalled(self, text: str) -> None:
        """The one message that goes without being journalled: the Logout that says the journal has failed."""
        raise NotImplementedError

    def close(self, reason: str) -> None:
        """Close with no Logout."""
        raise NotImplementedError
