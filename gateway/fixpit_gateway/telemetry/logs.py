"""What sessions may put in the log: a line for each event, with no secret in it, and only so many."""

import logging
import re
from typing import Final

from fixpit_gateway.common.cache import remember
from fixpit_gateway.fix.dialect.fields import SECRET_TAGS

_ROUTINE: Final = ("logon", "logout", "disconnect", "resend")
_NS_PER_S: Final = 10**9
_KINDS_REMEMBERED: Final = 10_000
_CAUSE: Final = re.compile("[A-Za-z_]*")
_SECRET: Final = re.compile(f"(?<![0-9])({'|'.join(map(str, sorted(SECRET_TAGS)))})=.*", re.DOTALL)

_log: Final = logging.getLogger("fixpit")


class _Budget:
    """A token bucket: `burst` lines at once, and then `per_second`."""

    def __init__(self, burst: int, per_second: int) -> None:
        self.left_out = 0
        self._cost_ns = _NS_PER_S // per_second
        self._credit_ns = burst * self._cost_ns
        self._spent_until_ns = 0

    def has_room(self, now_ns: int) -> bool:
        return self._spent_until_ns + self._cost_ns <= now_ns + self._credit_ns

    def spend(self, now_ns: int) -> None:
        self._spent_until_ns = max(self._spent_until_ns, now_ns) + self._cost_ns


class Throttle:
    """Each kind of line has a budget, so that a flood of one hides no other, and all of them share a larger one."""

    def __init__(self) -> None:
        self._all = _Budget(5000, 100)
        self._kinds: dict[tuple[str, ...], _Budget] = {}

    def admit(self, kind: tuple[str, ...], now_ns: int) -> str | None:
        """What to add to the line, or None if it is to be left out."""
        own = self._kinds.get(kind)
        if own is None:
            own = remember(self._kinds, kind, _Budget(100, 5), _KINDS_REMEMBERED)
        if not (own.has_room(now_ns) and self._all.has_room(now_ns)):
            own.left_out += 1
            return None
        own.spend(now_ns)
        self._all.spend(now_ns)
        left_out, own.left_out = own.left_out, 0
        if left_out:
            return f" ({left_out} like this were left out)"
        return "" if own.has_room(now_ns) and self._all.has_room(now_ns) else " (more like this may be left out)"


class SessionLog:
    def __init__(self) -> None:
        self._throttle = Throttle()

    def write(self, event: str, who: str, text: str, monotonic_ns: int) -> None:
        """`who` is a CompID or, before a Logon, an address. `text` starts with the venue's own words."""
        level = logging.INFO if event in _ROUTINE else logging.WARNING
        if not _log.isEnabledFor(level):
            return
        stranger = ":" in who  # they share a budget, since each new connection has a new address
        cause = _CAUSE.match(text)
        note = self._throttle.admit((event, "" if stranger else who, cause[0] if cause else ""), monotonic_ns)
        if note is not None:
            # Garbled bytes are quoted unparsed, so where a password ends in them is not known.
            shown = _SECRET.sub(r"\1=***", text)
            _log.log(level, "%s%s", shown, note, extra={"event": event, "peer" if stranger else "session": who})
