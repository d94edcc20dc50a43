"""The checks on a message's header, and those that decide whether a Logon is let in."""

from hashlib import sha256
from hmac import compare_digest
from typing import Final

from gateway.fix.dialect import FIX42, FIXT, VERSIONS
from gateway.fix.fields import FIELDS
from gateway.fix.layout import COMP_ID_PROBLEM, SENDING_TIME_PROBLEM, Flaw
from gateway.fix.message import Message
from gateway.fix.session import LogonRefusedError, Post, Session
from gateway.fix.wire import epoch_seconds, quoted

_TOLERANCE_S: Final = 120
_FIX50SP2: Final = ("9", "FIX.5.0SP2")
_LONGEST_HEARTBEAT_S: Final = 2**31


def sequence_number(text: str) -> int:
    """-1 if it is not one."""
    return int(text) if 0 < len(text) <= 18 and text.isascii() and text.isdigit() else -1


def identity_flaw(post: Post, session: Session, message: Message) -> Flaw | None:
    """An absent CompID is left to the check of the message's layout."""
    sender, target = message.get(49), message.get(56)
    if (sender and sender != session.name) or (target and target != post.comp_id):
        return Flaw(COMP_ID_PROBLEM, None, "WRONG_COMP_ID", f"this session is from {session.name} to {post.comp_id}")
    return None


def sending_time_flaw(post: Post, stamp: str) -> Flaw | None:
    """A stamp in the wrong form is left to the check of the message's layout, but 31 February has the right form."""
    seconds = epoch_seconds(stamp)
    if FIELDS[52].accepts(stamp) if seconds is None else abs(seconds - post.wall_ns // 1_000_000_000) > _TOLERANCE_S:
        advice = f"SendingTime(52) is {quoted(stamp)}, over {_TOLERANCE_S} s from {post.stamp}; send the time in UTC"
        return Flaw(SENDING_TIME_PROBLEM, None, "BAD_SENDING_TIME", advice)
    return None


def original_time_flaw(message: Message) -> Flaw | None:
    first, now = message.get(122), message.get(52)
    if first and now and first[: len(now)] > now[: len(first)]:
        return Flaw(SENDING_TIME_PROBLEM, None, "BAD_SENDING_TIME", "OrigSendingTime(122) is after SendingTime(52)")
    return None


def check_logon(post: Post, logon: Message) -> None:
    """All that can be judged without knowing the session."""
    version = logon.get(8)
    if logon.type != "A":
        raise LogonRefusedError(f"NOT_LOGGED_ON: the first message must be a Logon (35=A), not {quoted(logon.type)}")
    if version not in VERSIONS:
        raise LogonRefusedError(f"BAD_VERSION: BeginString(8) must be one of {', '.join(VERSIONS)}")
    flaw = logon.flaw or sending_time_flaw(post, logon.get(52))
    if flaw is not None:
        raise LogonRefusedError(flaw.text)
    if logon.get(56) != post.comp_id:
        raise LogonRefusedError(f"WRONG_COMP_ID: TargetCompID(56) must be {post.comp_id}, not {quoted(logon.get(56))}")
    if version == FIXT and logon.get(1137) not in _FIX50SP2:
        raise LogonRefusedError("BAD_VERSION: DefaultApplVerID(1137) must be 9, for FIX.5.0SP2")
    if not 0 <= int(logon.get(108)) < _LONGEST_HEARTBEAT_S:
        raise LogonRefusedError("BAD_VALUE: HeartBtInt(108) must be a number of seconds, or 0 for no heartbeats")


def check_password(session: Session, logon: Message) -> None:
    password = session.settings.password
    if password is None:
        return
    offered = logon.get(554) or (logon.get(96) if logon.get(8) == FIX42 else "")
    # Digests, so that the time taken does not tell the length either.
    if not compare_digest(sha256(offered.encode("latin-1")).digest(), sha256(password.encode()).digest()):
        raise LogonRefusedError("BAD_PASSWORD: send the session's password in Password(554), or RawData(96) on FIX.4.2")
