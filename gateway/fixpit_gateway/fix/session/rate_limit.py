"""The rate at which a session may send."""

from fixpit_gateway.fix.session.heartbeats import NS_PER_S


class RateLimit:
    """A token bucket that holds one second's messages."""

    def __init__(self, per_second: int) -> None:
        self.per_second = per_second
        self._spent_until_ns = 0

    def take(self, now_ns: int) -> bool:
        until_ns = max(self._spent_until_ns, now_ns) + NS_PER_S // self.per_second
        if until_ns > now_ns + NS_PER_S:
            return False
        self._spent_until_ns = until_ns
        return True
