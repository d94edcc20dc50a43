"""The session layer alone, with its store in memory, which is far quicker than a whole venue.

The first byte picks the version and the settings. Each line after it is a MsgType, a letter for how far its MsgSeqNum
is from the one that is due (`m` for none), and its body. A line that is only a number lets that many seconds pass.
"""

import re

from fixpit_gateway.fix.codec.wire import Stamps
from fixpit_gateway.fix.session.connection import Connection
from fixpit_gateway.fix.session.settings import SessionLimits, SessionSettings
from fixpit_gateway.fix.session.state import Application, LogonRefusedError, Session, SessionContext
from support.rig import START_NS, frame

_PASSWORD = "sesame"
_LIMITS = SessionLimits(max_message_bytes=256, max_gap_messages=2, max_group_entries=2)
_VERSIONS = ("FIX.4.4", "FIX.4.2", "FIXT.1.1")
_SETTINGS = (
    SessionSettings("A"),
    SessionSettings("A", password=_PASSWORD),
    SessionSettings("A", strict=True, reset_on_logon=True),
    SessionSettings("A", fresh_start=True, max_messages_per_second=1),
)
_SHARED = SessionContext("B", _LIMITS)  # for its layouts, which are slow to work out
_SENT = re.compile(rb"8=[A-Z0-9.]+\x019=([0-9]+)\x01(35=(\w+)\x01(?:[0-9]+=[^\x01]+\x01)+?)10=([0-9]{3})\x01").match
_LOGON = "Am98=0|108=9|1137=9|"
_SCRIPTS = (
    f"{_LOGON}554={_PASSWORD}|\ngm335=a|263=0|\n2m7=1|16=0|",
    f"{_LOGON}\ngn335=a|263=0|\n4m123=Y|36=3|",
    f"{_LOGON}\n1l43=Y|122=20300603-14:00:00|112=a|\n4m36=9|",
    f"{_LOGON}\n5m58=a|\n{_LOGON}789=1|",
    f"{_LOGON}\n1m112=a|\n9\n11\n30",
    f"{_LOGON}\nAl98=0|108=1|141=Y|\nBm\n3m45=1|",
)
SEEDS = [bytes([choice]) + script.encode() for script in _SCRIPTS for choice in (0, 4, 8, 9)]


class _Wire:
    address, congested = "fuzz", False

    def __init__(self):
        self.data = b""

    def write(self, data):
        self.data += data

    def unsent_bytes(self):
        return 0

    def wake(self):
        """Every connection is given a turn after each line."""

    close = abort = wake


class _Application(Application):
    def __init__(self, settings):
        self.context = SessionContext("B", _LIMITS)
        self.context.lenient, self.context.strict = _SHARED.lenient, _SHARED.strict
        self.session = Session(self.context, settings)
        self.kept, self.applied, self.offered_password = [], 0, False
        self.pass_time(1)

    def pass_time(self, seconds):
        self.context.monotonic_ns += seconds * 10**9
        self.context.wall_ns = START_NS + self.context.monotonic_ns
        self.context.stamp = Stamps().text(self.context.wall_ns)

    def find_session(self, logon):
        if logon.get(49) != self.session.name:
            raise LogonRefusedError("UNKNOWN_COMP_ID: there is one session")
        return self.session

    def logged_on(self, session, afresh):
        assert self.offered_password or session.settings.password is None, "logged on without the password"

    def logged_off(self, session):
        assert session.responder is None

    def apply(self, session, message):
        number = int(message.get(34))
        assert message.flaw is None
        assert self.applied < number == session.next_in - 1, "applied twice, or out of turn"
        self.applied = number
        session.send("8", f"11={number}\x01")

    def witness(self, session, message):
        shown = message.without_secrets
        assert not message.get(554) or b"\x01554=***\x01" in shown

    def commit(self):
        session = self.session
        if session.renumbered:
            self.kept, self.applied, session.renumbered = [], 0, False
        frames, session.outbox = session.outbox, []
        self.kept += frames
        if frames and session.responder is not None:
            session.responder.deliver(session.faults, frames, b"".join(frames))

    def stored(self, session, first, last):
        return iter([self.kept[first - 1 : last]])

    def notify(self, event, who, text):
        assert text, f"{event} has no cause"


def run(data):
    settings, version = divmod(int.from_bytes(data[:1]) % 12, 3)
    application, wire = _Application(_SETTINGS[settings]), _Wire()
    connection = Connection(application, wire)
    for line in data[1:].decode("latin-1").split("\n")[:8]:
        if connection.closed:
            connection = Connection(application, wire)
        if len(line) < 3 and line.isdecimal():
            application.pass_time(int(line))
        elif len(line) > 1:
            application.offered_password |= _PASSWORD in line
            number = application.session.next_in + ord(line[1]) - ord("m")
            header = f"35={line[0]}|49=A|56=B|34={number}|52={application.context.stamp}|"
            connection.feed(frame(header + line[2:], _VERSIONS[version]))
        while connection.work():
            application.commit()
        application.commit()
        connection.tick()
        application.commit()
    assert len(application.kept) == application.session.next_out - 1
    return _types_sent(wire.data)


def _types_sent(data):
    types, at = set(), 0
    while at < len(data):
        sent = _SENT(data, at)
        assert sent, f"not a message: {data[at:]}"
        assert (int(sent[1]), int(sent[4])) == (len(sent[2]), sum(data[at : sent.end(2)]) % 256)
        types.add(sent[3].decode())
        at = sent.end()
    return types
