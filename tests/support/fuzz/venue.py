"""The fuzz target: any bytes are read as a script of what clients do to a fresh venue, which must come to no harm.

Messages start from sound ones and are framed after they are spoiled, so most get past the checksum and the Logon.
"""

import logging
import tempfile
from contextlib import contextmanager, suppress

from core.refusal import Refusal
from gateway import commands
from gateway.fix.fields import FIELDS
from support.rig import CALL, START_NS, Rig, frame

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
_SERIES = "55=XYZ|201=1|202=100|541=20301220"
_LEGS = "555=2|600=XYZ|608=OC|611=20301220|612=100|623=1|624=1|600=XYZ|608=OC|611=20301220|612=105|623=1|624=2"
_STOCK_LEGS = "555=2|600=XYZ|608=ES|623=100|624=1|600=XYZ|608=OC|611=20301220|612=100|623=1|624=2"
_SIDES = "552=2|54=1|11={new}|38=1000|204=0|54=2|11={new}x|38=1000|204=1"
_MESSAGES = (
    "35=D|11={new}|55=" + CALL + "|54=1|38=10|40=2|44=1.05|59=0|847=FIND",
    "35=D|11={new}|" + _SERIES + "|54=2|38=7|40=2|44=1.00|204=1|79=MM",
    "35=D|11={new}|55=XYZ|200=203012|205=20|201=1|202=100|54=1|38=5|40=4|99=1.00|44=1.20|59=6|432=20300610",
    "35=D|11={new}|" + _SERIES + "|54=2|38=1000|40=2|44=1.05|9370=1|18=G",
    "35=F|11={new}|41={old}",
    "35=G|11={new}|41={old}|" + _SERIES + "|54=1|38=20|40=2|44=1.10",
    "35=H|11={old}|54=1",
    "35=q|11={new}|530=7|311=XYZ|" + _SERIES,
    "35=AF|584={new}|585=7|55=XYZ",
    "35=s|548={new}|9373=S|" + _SERIES + "|40=2|44=1.05|" + _SIDES,
    "35=s|548={new}|9373=Q|115=M|" + _SERIES + "|40=2|44=1.05|" + _SIDES,
    "35=AB|11={new}|54=1|38=5|40=2|44=0.50|" + _LEGS,
    "35=AB|11={new}|54=2|38=5|40=2|44=0.50|9202=N|" + _LEGS,
    "35=AB|11={new}|38=5|40=2|44=99|" + _STOCK_LEGS,
    "35=AC|11={new}|41={old}|54=1|38=6|40=2|44=0.55|" + _LEGS,
    "35=As|548={new}|9373=S|40=2|44=0.50|" + _SIDES + "|" + _LEGS,
    "35=S|117={new}|301=2|" + _SERIES + "|132=1.00|134=10|133=1.10|135=10",
    "35=i|117={new}|296=1|302=1|295=2|299=1|" + _SERIES + "|132=0.95|134=5|299=2|55=XYZ301220C00105000|133=0.6|135=5",
    "35=Z|117={new}|298=1|295=1|" + _SERIES,
    "35=V|262={new}|263=1|264=0|265=1|267=2|269=0|269=2|146=1|" + _SERIES,
    "35=V|262={old}|263=1|264=1|146=1|55=XYZ|" + _LEGS,
    "35=x|320={new}|559=0|55=XYZ",
    "35=c|320={new}|321=1|55=XYZ|" + _LEGS,
    "35=e|324={new}|263=1|" + _SERIES,
    "35=g|335={new}|263=1",
    "35=1|112={new}",
    "35=2|7=1|16=0",
    "35=4|43=Y|123=Y|36={next}",
    "35=4|36={next}",
    "35=3|45=1|354=3|355=a=b",
    "35=A|98=0|108=1|141=Y|1137=9",
    "35=5|58=bye",
)
_VALUES = (
    *("", "0", "1", "2", "3", "4", "5", "7", "-1", "-0", "00", "01", "1.", ".5", "1.005", "0.01", "3.02", "1e3", "500"),
    *("9" * 18, "9" * 30, "-" + "9" * 18, "0." + "0" * 29 + "1", "x" * 129, "Y", "N", "\xb2", "\xff", "a=b", " ", "\n"),
    *("XYZ", "MM", "BYSTANDER", "B1", "NBBO", "OP", "ES", "XYZ   301220P00105000", "XYZ309999C00100000", "G f"),
    *("20300231", "00000101", "99991231", "203012", "20300603", "20300603-14:00:00.000", "00000101-00:00:60"),
)
_TAGS = tuple(FIELDS)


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
    """Raises on a find. Returns the messages that the venue sent."""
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
    return sent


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
                self._send(self._peer(), script.pick(_MESSAGES))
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
        if peer is None or peer.link.closed:
            self.rig.settle()
            peer = self.peers[name] = self.rig.connect(name, self.script.pick(_VERSIONS))
            member = self.rig.venue.desk.members.by_name.get(name)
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
            peer.link.feed(part)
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
            peer, (code, _, body) = self._peer(), script.pick(_MESSAGES).partition("|")
            bodies = [body.format(new=f"c{self.count}-{n}", old="c1", next=1) + "|" for n in range(33)]
            peer.link.feed(b"".join(peer.encode(code[3:], each) for each in bodies))
            peer.woken = True
            rig.settle()
        else:
            rig.venue.begin()
            self._peer().link.log_out("OPERATOR_LOGOUT: as the API would")
            rig.venue.commit()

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
        members = self.rig.venue.desk.members.by_name.values()
        return {m.name: (m.next_in, m.next_out, len(m.owner.live)) for m in members if m.version}
