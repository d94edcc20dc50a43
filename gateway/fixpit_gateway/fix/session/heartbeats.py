"""When a connection is due a Heartbeat or a TestRequest, and when its peer is given up."""

from typing import Final, Literal

NS_PER_S: Final = 1_000_000_000
NEVER_NS: Final = 2**62 - 1

Beat = Literal["", "heartbeat", "test", "dead"]


class HeartbeatTimers:
    """A silent peer is tested after 1.2 intervals, and given up after twice that."""

    def __init__(self) -> None:
        self.interval_ns = 0
        self.heard_ns = 0
        self.spoke_ns = 0
        self.tested_ns = -1

    def due_ns(self) -> int:
        if not self.interval_ns:
            return NEVER_NS
        patience_ns = self.interval_ns + self.interval_ns // 5
        if self.tested_ns > self.heard_ns:
            return self.tested_ns + patience_ns
        return min(self.heard_ns + patience_ns, self.spoke_ns + self.interval_ns)

    def beat(self, now_ns: int) -> Beat:
        if now_ns < self.due_ns():
            return ""
        if self.tested_ns > self.heard_ns:
            return "dead"
        self.spoke_ns = now_ns
        if now_ns >= self.heard_ns + self.interval_ns + self.interval_ns // 5:
            self.tested_ns = now_ns
            return "test"
        return "heartbeat"
