"""The checks on a message's header, and those that decide whether a Logon is let in."""

from typing import Final

from fixpit_gateway.common.passwords import is_secret
from fixpit_gateway.fix.codec.layout import COMP_ID_PROBLEM, SENDING_TIME_PROBLEM, Flaw
from fixpit_gateway.fix.codec.message import Message
from fixpit_gateway.fix.codec.wire import epoch_seconds, quoted
from fixpit_gateway.fix.dialect.fields import FIELDS
from fixpit_gateway.fix.dialect.messages import FIX42, FIXT, VERSIONS
from fixpit_gateway.fix.session.heartbeats import NS_PER_S
from fixpit_gateway.fix.session.settings import SessionKeys
from fixpit_gateway.fix.session.state import LogonRefusedError, Session, SessionContext

_TOLERANCE_S: Final = 120
_FIX50SP2: Final = ("9", "FIX.5.0SP2")
_LONGEST_HEARTBEAT_S: Final = 2**31


def identity_flaw(context: SessionContext, session: Session, message: Message) -> Flaw | None:
    """An absent CompID is left to the check of the message's layout."""
    sender, target = message.values[message.layout.sender_at], message.values[message.layout.target_at]
    if (sender and sender != session.name) or (target and target != context.comp_id):
        return Flaw(COMP_ID_PROBLEM, None, "WRONG_COMP_ID", f"this session is from {session.name} to {context.comp_id}")
    return None


class SendingTimes:
    """Judges one connection's SendingTimes.

    When the venue's clock jumps, the peer's may not, and a message may be on its way. So the time that it would be
    without the jump is right too: counted from the Logon, or from the last message that agreed with the wall clock.
    """

    def __init__(self, context: SessionContext) -> None:
        self._context = context
        self._first_offset_ns = context.wall_ns - context.monotonic_ns
        self._last_offset_ns = self._first_offset_ns

    def flaw(self, stamp: str) -> Flaw | None:
        context = self._context
        flaw, now_ns = _sending_time_flaw(context, stamp), context.monotonic_ns
        if flaw is None:
            self._last_offset_ns = context.wall_ns - now_ns
        elif _is_near(stamp, now_ns + self._first_offset_ns) or _is_near(stamp, now_ns + self._last_offset_ns):
            return None
        return flaw


def _is_near(stamp: str, time_ns: int) -> bool:
    seconds = epoch_seconds(stamp)
    return seconds is not None and abs(seconds - time_ns // NS_PER_S) <= _TOLERANCE_S


def _sending_time_flaw(context: SessionContext, stamp: str) -> Flaw | None:
    """A stamp in the wrong form is left to the check of the message's layout, but 31 February has the right form."""
    if not _is_near(stamp, context.wall_ns) and (epoch_seconds(stamp) is not None or FIELDS[52].accepts(stamp)):
        advice = f"SendingTime(52) is {quoted(stamp)}, over {_TOLERANCE_S} s from {context.stamp}; send the time in UTC"
        return Flaw(SENDING_TIME_PROBLEM, None, "BAD_SENDING_TIME", advice)
    return None


def original_time_flaw(context: SessionContext, message: Message) -> Flaw | None:
    first, now = message.get(122), message.get(52)
    if first and now and first[: len(now)] > now[: len(first)] and not _before_set_back(context, first):
        return Flaw(SENDING_TIME_PROBLEM, None, "BAD_SENDING_TIME", "OrigSendingTime(122) is after SendingTime(52)")
    return None


def _before_set_back(context: SessionContext, stamp: str) -> bool:
    """Whether a peer that shares the venue's clock may have read this time from it, before it was set back."""
    seconds, latest_ns = epoch_seconds(stamp), context.latest_wall_ns
    return latest_ns > context.wall_ns and seconds is not None and seconds <= latest_ns // NS_PER_S + _TOLERANCE_S


def check_logon(context: SessionContext, logon: Message, times: SendingTimes) -> None:
    """All that can be judged without knowing the session."""
    version = logon.get(8)
    if logon.type != "A":
        raise LogonRefusedError(f"NOT_LOGGED_ON: the first message must be a Logon (35=A), not {quoted(logon.type)}")
    if version not in VERSIONS:
        raise LogonRefusedError(f"BAD_VERSION: BeginString(8) must be one of {', '.join(VERSIONS)}")
    flaw = logon.flaw or times.flaw(logon.get(52))
    if flaw is not None:
        raise LogonRefusedError(flaw.text)
    if logon.get(56) != context.comp_id:
        raise LogonRefusedError(
            f"WRONG_COMP_ID: TargetCompID(56) must be {context.comp_id}, not {quoted(logon.get(56))}"
        )
    if version == FIXT and logon.get(1137) not in _FIX50SP2:
        raise LogonRefusedError("BAD_VERSION: DefaultApplVerID(1137) must be 9, for FIX.5.0SP2")
    if not 0 <= int(logon.get(108)) < _LONGEST_HEARTBEAT_S:
        raise LogonRefusedError("BAD_VALUE: HeartBtInt(108) must be a number of seconds, or 0 for no heartbeats")


def check_entitled(settings: SessionKeys, logon: Message) -> None:
    """What depends on the session's settings."""
    if settings.dialect == "nasdaq" and logon.get(8) != FIX42:
        raise LogonRefusedError(f"BAD_VERSION: this session has the nasdaq dialect, so BeginString(8) must be {FIX42}")
    password = settings.password
    if password is None:
        return
    offered = logon.get(554) or (logon.get(96) if logon.get(8) == FIX42 else "")
    if not is_secret(offered.encode("latin-1"), password):
        raise LogonRefusedError("BAD_PASSWORD: send the session's password in Password(554), or RawData(96) on FIX.4.2")
