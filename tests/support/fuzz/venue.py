"""Any bytes are read as a script of what clients do to a fresh venue, which must come to no harm.

Messages start from sound ones and are framed after they are spoiled, so most get past the checksum and the Logon.
"""

import logging
import random
import tempfile
from contextlib import contextmanager, suppress

from fixpit_core.model.refusal import Refusal
from fixpit_gateway.fix.dialect.fields import FIELDS
from fixpit_gateway.storage import commands
from support.fuzz.messages import MESSAGES
from support.rig import START_NS, Rig, frame

PASSWORD = "open-sesame"
CONFIG = f"""
venue = {{ clock = "manual", start_time = 2030-06-03T14:00:00Z, accept_unknown = true }}
timers = {{ coop_delay_ms = 0 }}
limits = {{ max_message_bytes = 4096, max_gap_messages = 8, max_group_entries = 8, max_output_bytes = 8192 }}
away_market = [{{ id = "C" }}]
class = [{{ symbol = "XYZ", expiries = [2030-12-20], strikes = [100, 105], specialist = "MM", market_makers = ["M"] }}]
session = [
    {{ comp_id = "MM", cancel_on_disconnect = true }},
    {{ comp_id = "FLOOR", floor_broker = true, password = "{PASSWORD}" }},
    {{ comp_id = "STRICT", strict = true, reset_on_logon = true, max_messages_per_second = 5 }},
    {{ comp_id = "COPY", firm = "MM", drop_copy = true }},
    {{ comp_id = "BYSTANDER" }},
]
"""
_NAMES = ("MM", "FLOOR", "MM", "FLOOR", "UNKNOWN", "STRICT", "COPY")
_VERSIONS = ("FIX.4.4", "FIX.4.2", "FIXT.1.1")
_VALUES = (
    *("", "0", "1", "2", "3", "4", "5", "7", "-1", "-0", "00", "01", "1.", ".5", "1.005", "0.01", "3.02", "1e3", "500"),
    *("9" * 18, "9" * 30, "-" + "9" * 18, "0." + "0" * 29 + "1", "x" * 129, "Y", "N", "\xb2", "\xff", "a=b", " ", "\n"),
    *("XYZ", "MM", "BYSTANDER", "B1", "NBBO", "OP", "ES", "XYZ   301220P00105000", "XYZ309999C00100000", "G f"),
    *("20300231", "00000101", "99991231", "203012", "20300603", "20300603-14:00:00.000", "00000101-00:00:60"),
)
_TAGS = tuple(FIELDS)
SEEDS = [random.Random(seed).randbytes(400) for seed in range(60)]


class Script:
    """The input, as a source of choices. Once it runs out every choice is 0, which is the harmless one."""

    def __init__(self, data):
        self.data, self.at = data, 0

    def below(self, count):
        return int.from_bytes(self.take(1)) % count

    def pick(self, options):
        return options[self.below(len(options))]

    def take(self, count):
        self.at += count
        return self.data[self.at - count : self.at]


def run(data):
    """Returns the MsgType and ExecType of what the venue sent."""
    with tempfile.TemporaryDirectory(prefix="fixpit-fuzz-") as folder, _log_records() as records:
        rig = Rig(folder, CONFIG)
        try:
            sent = _Run(rig, Script(data)).play()
        finally:
            rig.crash()
    for record in records:
        if record.exc_info:
            raise record.exc_info[1]
        assert record.levelno < logging.ERROR, record.getMessage()
    return {message.type + message.get(150) for message in sent}


@contextmanager
def _log_records():
    records, handler, log = [], logging.Handler(), logging.getLogger("fixpit")
    handler.emit = records.append
    log.addHandler(handler)
    try:
        yield records
    finally:
        log.removeHandler(handler)


class _Run:
    def __init__(self, rig, script):
        self.rig, self.script = rig, script
        self.peers, self.last_number, self.sent = {}, {}, []
        self.count, self.market_ns = 0, START_NS

    def play(self):
        rig, script = self.rig, self.script
        bystander = rig.log_on("BYSTANDER")
        bystander.send("D", "11=B1|55=XYZ301220P00100000|54=1|38=1|40=2|44=0.01|59=1|")
        while script.at < len(script.data):
            self.count += 1
            action = script.below(16)
            if action < 14:
                self._send(self._peer(), script.pick(MESSAGES))
            else:
                self._disturb()
            self._audit()
        replies = bystander.send("1", "112=alive|")
        assert replies[-1].has("35=0|112=alive"), "the bystander was not answered"
        assert not [m for m in replies if m.get(150) in ("4", "5")], "the bystander's order was changed"
        self._restart()
        return self.sent

    def _peer(self):
        name = self.script.pick(_NAMES)
        peer = self.peers.get(name)
        if peer is None or peer.connection.closed:
            self.rig.settle()
            peer = self.peers[name] = self.rig.connect(name, self.script.pick(_VERSIONS))
            member = self.rig.sequencer.dispatcher.members.by_name.get(name)
            peer.next_out = member.next_in if member and name != "STRICT" else 1
            extra = self.script.pick(("", "", "|789=1", "|141=Y"))
            self._send(peer, f"35=A|98=0|108=30|554={PASSWORD}|1137=9{extra}")
        return peer

    def _send(self, peer, template):
        script = self.script
        text = template.format(new=f"c{self.count}", old=f"c{self.count - script.below(8)}", next=peer.next_out + 2)
        number = 1 if "141=Y" in text else peer.next_out
        code, *body = text.split("|")
        fields = [code, f"49={peer.comp_id}", "56=PHLX", f"34={number}", f"52={self.rig.stamp()}", *body]
        for _ in range(script.pick((0, 0, 0, 1, 1, 1, 2, 4))):
            self._spoil(fields)
        raw, delivery = frame("|".join(fields) + "|", peer.version), script.below(32)
        peer.next_out = peer.next_out + 2 if code == "35=4" else number + 1
        cut = script.below(len(raw)) if delivery >= 28 else 0
        if delivery == 31:
            raw = raw[:cut] + script.take(script.below(8)) + raw[cut + script.below(8) :]
        for part in (raw[:cut], raw[cut:]):
            peer.connection.feed(part)
            peer.woken = True
            self.rig.settle()

    def _spoil(self, fields):
        script = self.script
        how, at = script.below(8), len(fields) - 1 - script.below(len(fields))
        if how < 4:
            tag = fields[at].partition("=")[0]
            fields[at] = f"{tag}={self._value(tag)}"
        elif how < 6:
            tag = str(script.pick(_TAGS))
            fields.insert(at + 1, f"{tag}={self._value(tag)}")
        elif how == 6:
            fields.insert(script.below(len(fields)) + 1, fields[at])
        elif len(fields) > 1:
            del fields[at]

    def _value(self, tag):
        script, field = self.script, FIELDS.get(int(tag))
        how = script.below(8)
        if how < 4 and field.values:
            return script.pick(tuple(field.values))
        if how == 7:
            return script.take(script.below(12)).decode("latin-1")
        return str(script.below(256)) if how == 6 else script.pick(_VALUES)

    def _disturb(self):
        rig, script = self.rig, self.script
        how = script.below(9)
        if how < 2:
            self.market_ns += script.pick((200, 500, 2000)) * 10**6
            rig.execute(commands.Advance(self.market_ns))
        elif how == 2:
            rig.pass_time(script.pick((1, 31, 37)))
        elif how == 3:
            self._peer().drop()
        elif how == 4:
            self._peer().next_out += script.pick((1, 3))
        elif how == 5:
            peer = self._peer()
            peer.congested, peer.woken = not peer.congested, True
        elif how == 6:
            with suppress(Refusal):
                rig.execute(script.pick((commands.Open("XYZ"), commands.Halt("XYZ"), commands.EndDay())))
        elif how == 7:  # enough of one layout for the parser to compile it
            peer, (code, _, body) = self._peer(), script.pick(MESSAGES).partition("|")
            bodies = [body.format(new=f"c{self.count}-{n}", old="c1", next=1) + "|" for n in range(33)]
            peer.connection.feed(b"".join(peer.encode(code[3:], each) for each in bodies))
            peer.woken = True
            rig.settle()
        else:
            rig.sequencer.begin()
            self._peer().connection.log_out("OPERATOR_LOGOUT: as the API would")
            rig.sequencer.commit()

    def _audit(self):
        for peer in self.peers.values():
            for message in peer.read():  # which checks each length and checksum
                self.sent.append(message)
                assert not message.get(58).startswith("INTERNAL_ERROR"), message
                assert all(value for _, value in message.pairs), f"an empty value in {message}"
                if message.get(43) != "Y":
                    expected = self.last_number.get(peer, 0) + 1
                    assert expected == 1 or message[34] in ("1", str(expected)), f"{expected} was due, not {message}"
                    self.last_number[peer] = int(message[34])

    def _restart(self):
        """Whatever was journalled must replay to the same numbers."""
        rig = self.rig
        for peer in rig.peers:
            peer.drop()
        before = self._numbers()
        rig.crash()
        rig.start()
        assert self._numbers() == before

    def _numbers(self):
        members = self.rig.sequencer.dispatcher.members.by_name.values()
        return {m.name: (m.next_in, m.next_out, len(m.owner.live)) for m in members if m.version}
