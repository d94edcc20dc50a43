"""Made the directory format-1 beside this file. That is kept as a release wrote it, so do not make it again.

The same scene is played twice: in XYZ before the snapshot, and in ABC after it. A new format gets a copy of this
script, run from tests/ as `python -m recovery.make_format_2`.
"""

import shutil
import tempfile
from pathlib import Path

from fixpit_core.model.settings import AwayMarket, ClassSettings
from fixpit_core.model.terms import Terms
from fixpit_gateway.storage import commands as c
from support.rig import Rig
from support.storage import order

CONFIGURATION = """\
away_market = [{id = "C"}, {id = "SLOW", delay_ms = 1000, fill_percent = 50}]
session = [
    {comp_id = "CLIENT1", password = "secret"},
    {comp_id = "CLIENT2", dialect = "standard"},
    {comp_id = "MM1"},
    {comp_id = "FLOOR", floor_broker = true},
    {comp_id = "NERVOUS", cancel_on_disconnect = true},
    {comp_id = "COPY", firm = "CLIENT2", drop_copy = true},
]
class = [
    {symbol = "XYZ", expiries = [2030-12-20, "+1m"], strikes = [100, 105, 110], market_makers = ["MM1", "MM2"]},
    {symbol = "ABC", expiries = [2030-12-20], strikes = [100, 105, 110], specialist = "MM2", market_makers = ["MM1"]},
]
timers = {coop_delay_ms = 0, coop_ms = 100, solicitation_ms = 5000, cola_ms = 5000, route_ms = 500}
venue = {clock = "manual", start_time = 2030-06-03T14:00:00Z, accept_unknown = true}
"""


class Scene:
    def __init__(self, rig, peers, root):
        self.rig, self.peers, self.root = rig, peers, root
        self.call, self.far, self.away = (f"{root}301220C00{strike}000" for strike in (100, 105, 110))
        self.put, self.halted, self.opening = (f"{root}301220P00{strike}000" for strike in (100, 105, 110))

    def send(self, name, code, fields):
        replies = self.peers[name].send(code, fields)
        assert not [reply for reply in replies if reply.type in "39j"], replies
        return replies

    def order(self, name, cl_ord_id, series, side, quantity, price, more=""):
        return self.send(name, "D", order(f"{self.root}-{cl_ord_id}", side, quantity, price, more, series))

    def advance(self, ms):
        self.rig.execute(c.Advance(self.rig.sequencer.dispatcher.exchange.ledger.now_ns + ms * 10**6))

    def book(self):
        root, call = self.root, self.call
        self.send("MM1", "S", f"117={root}-QUOTE|55={call}|132=1.00|134=20|133=1.10|135=20|")
        self.send("MM1", "i", f"117={root}-MASS|296=1|302=1|295=1|299=1|55={self.far}|132=0.40|134=9|133=0.60|135=9|")
        self.order("CLIENT1", "FIRST", call, "buy", 10, "1.02", "59=1|1=ACCOUNT|77=O|79=MM1|")
        self.send("CLIENT1", "G", order(f"{root}-GTC", "buy", 9, "1.02", f"41={root}-FIRST|59=1|", call))
        self.order("CLIENT2", "FILLED", call, "sell", 4, "1.02")
        self.rig.execute(c.CorrectTrade(self.rig.sequencer.dispatcher.exchange.ledger.last_trade_id, None, 101))
        self.order("CLIENT1", "AON", call, "buy", 500, "1.01", "18=G|59=6|432=20301220|")
        self.send("CLIENT1", "D", f"11={root}-STOP|55={call}|54=1|38=3|40=4|44=1.10|99=1.10|")
        self.order("CLIENT1", "REJECTED", call, "buy", 0, "1.00")
        self.order("FLOOR", "FOR-MM1", call, "sell", 2, "1.20", "115=MM1|204=5|")
        self.order("STRANGER", "MASS", call, "buy", 1, "0.10")
        self.send("STRANGER", "q", f"11={root}-ALL|530=7|")
        self.send("MM1", "Z", f"298=1|55={self.put}|")
        self.send("CLIENT1", "1", "112=PING|")

    def without_fix(self):
        house, ticket = c.Party("HOUSE"), c.Ticket(1, 5, 90, Terms(capacity="firm"), self.call)
        (entered,) = self.rig.execute(c.Enter(house, ticket))
        self.rig.execute(c.Replace(house, entered.id, c.Ticket(1, 6, 91, ticket.terms, self.call)))
        self.rig.execute(c.CancelOrder(entered.id))
        self.rig.execute(c.Quote(c.Party("MM2"), [c.TwoSides(self.call, 95, 5, 115, 5)]))
        sides = [c.Ticket(side, 1000, 105, ticket.terms, self.call) for side in (1, -1)]
        self.rig.execute(c.Cross(house, "qcc", sides))
        self.rig.execute(c.ListClass(ClassSettings(f"{self.root}7", ("2030-12-20",), (100_000,), mini=True)))
        self.rig.execute(c.ListSeries([f"{self.root}301220C00200000"]))
        self.rig.execute(c.CancelSession("STRANGER"))
        self.rig.log_on("NERVOUS", fields="108=0|141=Y|").send("D", order(self.root, "buy", 1, "0.10", "", self.call))
        self.rig.peers[-1].drop()

    def away_markets(self):
        rig, root = self.rig, self.root
        rig.execute(c.SetAwayBehaviour(AwayMarket("SLOW", delay_ms=10_000, fill_percent=50)))
        rig.execute(c.SetAway("SLOW", [c.TwoSides(self.away, 0, 0, 30, 14)]))
        self.order("CLIENT1", "ROUTED", self.away, "buy", 10, "0.30", "847=FIND|")
        self.order("CLIENT1", "CANCELLING", self.away, "buy", 10, "0.30", "847=FIND|")
        self.advance(500)
        self.send("CLIENT1", "F", f"11={root}-CANCEL|41={root}-CANCELLING|")
        rig.execute(c.Halt(self.halted))
        self.order("CLIENT1", "HELD", self.halted, "buy", 1, "2.00")

    def auctions(self):
        rig, root = self.rig, self.root
        vertical = f"555=2|600={self.call}|623=1|624=1|600={self.far}|623=1|624=2|"
        covered = f"555=2|600={self.call}|623=1|624=1|600={root}|608=ES|623=100|624=5|654=STOCK|"
        rig.execute(c.SetUnderlying(root, 9998, 10_002, True))
        self.send("CLIENT1", "AB", f"11={root}-RESTS|54=2|38=5|40=2|44=0.58|{vertical}")
        self.advance(100)
        self.send("CLIENT1", "AC", f"11={root}-CBOOK|41={root}-RESTS|54=2|38=4|40=2|44=0.58|{vertical}")
        self.send("CLIENT1", "AB", f"11={root}-COLA|54=1|38=3|40=2|44=0.58|{vertical}")
        sides = f"38=500|552=2|54=1|11={root}-AGENCY|54=2|11={root}-SOLICITED|204=1|"
        notice = self.send("CLIENT1", "s", f"548=X|9373=S|55={self.put}|40=2|44=2.00|{sides}")[-1]
        self.order("MM1", "RESPONSE", self.put, "sell", 500, "1.98", f"204=5|9370={notice[131]}|")
        sides = f"38=500|552=2|54=1|11={root}-WRITER|54=2|11={root}-CONTRA|204=1|"
        self.send("CLIENT1", "As", f"548=Y|9373=S|40=2|44=-98.95|{sides}{covered}")

    def timers(self):
        rig = self.rig
        rig.execute(c.SetAway("C", [c.TwoSides(self.opening, 0, 0, 300, 5), c.TwoSides(self.far, 45, 5, 0, 0)]))
        rig.execute(c.Halt(self.opening))
        self.order("CLIENT1", "OPENING", self.opening, "buy", 5, "3.00", "847=SRCH|")
        rig.execute(c.Open(self.opening))
        self.order("CLIENT1", "TIMED", self.far, "sell", 2, "0.45", "847=FIND|")
        rig.execute(c.RejectNext("FLOOR" if self.root == "ABC" else "COPY", 1))


def make(folder):
    rig = Rig(folder, CONFIGURATION)
    rig.log_on("STRANGER").send("D", order("LONG-AGO", "buy", 1, "0.10"))
    rig.peers[-1].drop()
    versions = {"CLIENT1": "FIX.4.4", "CLIENT2": "FIX.4.2", "MM1": "FIXT.1.1", "FLOOR": "FIX.4.2", "COPY": "FIX.4.4"}
    versions["STRANGER"] = "FIX.4.4"
    peers = {name: rig.log_on(name, version, "108=0|95=6|96=secret|554=secret|") for name, version in versions.items()}
    rig.execute(c.Reset())
    rig.execute(c.EndDay())
    first, second = Scene(rig, peers, "XYZ"), Scene(rig, peers, "ABC")
    for scene in (first, second):
        for part in (scene.book, scene.without_fix, scene.away_markets, scene.auctions, scene.timers):
            part()
        if scene is first:
            rig.sequencer.store.snapshot(rig.sequencer.dispatcher, False)
    rig.crash()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        make(scratch)
        target = Path(__file__).with_name("format-1")
        shutil.copytree(Path(scratch, "data"), target / "data", ignore=shutil.ignore_patterns("lock"))
        (target / "venue.toml").write_text(CONFIGURATION)
