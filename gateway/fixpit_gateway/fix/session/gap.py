"""Messages that came ahead of their turn."""

from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.fix.session.settings import SessionLimits


class Gap:
    def __init__(self, limits: SessionLimits) -> None:
        self.ahead: dict[int, Message | None] = {}  # None: already acted on, so only its number is left to count
        self.asked_through = 0  # a ResendRequest is open until this number has come
        self._limits = limits
        self._bytes = 0

    def hold(self, number: int, message: Message | None) -> bool:
        """Return whether there was room."""
        if number not in self.ahead:
            self.ahead[number] = message
            self._bytes += 0 if message is None else len(message.raw)
        return len(self.ahead) <= self._limits.max_gap_messages and self._bytes <= self._limits.max_gap_bytes

    def take(self, number: int) -> Message | None:
        message = self.ahead.pop(number)
        self._bytes -= 0 if message is None else len(message.raw)
        return message

    def skip(self, first: int, next_in: int) -> None:
        """Forget the numbers that a SequenceReset has passed over."""
        passed = range(first, next_in) if next_in - first < len(self.ahead) else list(self.ahead)
        for number in passed:
            if number < next_in and number in self.ahead:
                self.take(number)
