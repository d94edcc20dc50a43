"""What passed between the driver, the client and the venue, in order."""

import time
from typing import Literal, NamedTuple

from fixpit_client.describe import Names, printable
from fixpit_client.message import Message

Kind = Literal["sent", "received", "request", "answer", "note"]  # sent and received are as the client sees them
_SECRETS = (96, 554, 925, 1402, 1404)


class Event(NamedTuple):
    at: float
    kind: Kind
    text: str
    message: Message
    lost: bool

    def line(self, names: Names) -> str:
        if self.kind not in ("sent", "received"):
            return printable({"request": "driver <- ", "answer": "driver -> ", "note": "# "}[self.kind] + self.text)
        return names.line("client", "in" if self.kind == "sent" else "out", self.text) + "  (lost)" * self.lost


class Tape:
    """The proxy's threads write to it too. It only grows, so its length marks a moment."""

    def __init__(self) -> None:
        self.events: list[Event] = []

    def mark(self) -> int:
        return len(self.events)

    def note(self, text: str, kind: Kind = "note") -> None:
        self.events.append(Event(time.monotonic(), kind, text, Message([]), False))

    def record(self, kind: Kind, raw: bytes, lost: bool = False) -> None:
        message = read(raw)
        text = "".join(f"{tag}={value}\x01" for tag, value in message.pairs)
        self.events.append(Event(time.monotonic(), kind, text, message, lost))

    def story(self, since: int) -> list[Event]:
        """Without the TestRequests that were answered, and their answers, which only pace a step."""
        events = self.events[since:]
        answered = {event.message.get(112) for event in events if event.kind == "sent"} - {""}
        return [event for event in events if event.message.get(112) not in answered]

    def messages(self, kind: Kind, since: int, *types: str) -> list[Message]:
        return [e.message for e in self.events[since:] if e.kind == kind and (not types or e.message.get(35) in types)]


def read(raw: bytes) -> Message:
    """Whatever can be made of a frame, however malformed, without its passwords."""
    fields = (field.partition("=") for field in raw.decode("latin-1").split("\x01"))
    pairs = [(int(tag), value) for tag, _, value in fields if tag.isdecimal() and len(tag) < 10]
    return Message([(tag, "***" if tag in _SECRETS else value) for tag, value in pairs])
