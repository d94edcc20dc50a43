"""A client on a second engine trades in the standard dialect, with its checks on and no Reject in either direction."""

import json
import subprocess
import threading
from pathlib import Path
from xml.etree import ElementTree

import pytest

from fixpit_client import Venue
from support.counter import CALL_105, column, configuration
from support.needs import need_file, need_program
from support.quickfix_engine import Session
from support.rig import CALL

HERE = Path(__file__).parent
COMMON = {"Instrument": {"Symbol": CALL}, "TransactTime": "2030-06-03T14:00:00Z"}
LEGS = [
    {
        "InstrumentLeg": {
            "LegSymbol": "XYZ",
            "LegCFICode": "OC",
            "LegMaturityDate": "2030-12-20T12:00:00",
            "LegStrikePrice": strike,
            "LegRatioQty": 1,
            "LegSide": side,
        }
    }
    for strike, side in ((100, "1"), (105, "2"))
]


class Client(Session):
    """Messages are given by their fields' names, and jspurefix writes them."""

    def __init__(self, process):
        super().__init__("USER", None, None)
        self.process = process
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        for line in self.process.stdout:
            self.events.put(json.loads(line))
        self.events.put(["died", ""])

    def send(self, code, fields):
        print(json.dumps([code, COMMON | fields]), file=self.process.stdin, flush=True)


def with_cross_fields(stock, path):
    """The engine's own dictionary, with the two fields that a cross needs and FIX.4.4 lacks."""
    tree = ElementTree.parse(stock)
    ElementTree.SubElement(tree.find("fields"), "field", number="9373", name="CrossMechanism", type="CHAR")
    ElementTree.SubElement(tree.find("fields"), "field", number="204", name="CustomerOrFirm", type="INT")
    for place, name in (
        ("messages/message[@msgtype='s']", "CrossMechanism"),
        ("components/component[@name='SideCrossOrdModGrp']/group", "CustomerOrFirm"),
    ):
        ElementTree.SubElement(tree.find(place), "field", name=name, required="N")
    tree.write(path)
    return path


@pytest.fixture
def trading(tmp_path):
    node = need_program("node")
    package = need_file(HERE / "node_modules" / "jspurefix", "jspurefix: npm ci --prefix tests/jspurefix")
    dictionary = with_cross_fields(package / "data" / "FIX44.xml", tmp_path / "FIX44.xml")
    with Venue.start(configuration("standard", session="strict = true")) as venue:
        command = [node, HERE / "initiator.js", str(venue.fix_port), "USER", dictionary]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
            try:
                yield venue.api, Client(process)
            finally:
                process.kill()


def side(cl_ord_id, code="1", quantity=10, **more):
    return {"ClOrdID": cl_ord_id, "Side": code, "OrderQtyData": {"OrderQty": quantity}, **more}


def order(cl_ord_id, price, quantity=10, **more):
    return side(cl_ord_id, quantity=quantity, OrdType="2", Price=price, **more)


def spread(cl_ord_id, price, **more):
    return order(cl_ord_id, price, Instrument={"Symbol": "XYZ"}, LegOrdGrp={"NoLegs": LEGS}, **more)


def test_a_trading_day(trading):
    api, client = trading
    client.expect("logon")

    client.ask("D", order("A", 1), "11=A|150=0")
    api.enter_order("OTHER", "sell", 4, CALL, "1.00")
    client.expect("in", "11=A|39=1|32=4|31=1.00")
    client.ask("G", order("B", 1, 8, OrigClOrdID="A"), "11=B|150=5|151=4")
    client.ask("F", side("C", quantity=8, OrigClOrdID="B"), "11=C|39=4")
    client.ask("F", side("D", quantity=8, OrigClOrdID="C"), "35=9|102=0")
    client.ask("D", order("E", 1.001), "11=E|39=8")

    sides = [side("AGENCY", "1", 1000), side("CONTRA", "2", 1000, CustomerOrFirm=1)]
    cross = {"CrossID": "X", "CrossType": 1, "CrossPrioritization": 0, "OrdType": "2", "Price": 1.05}
    client.ask("s", cross | {"CrossMechanism": "S", "SideCrossOrdModGrp": {"NoSides": sides}}, "11=CONTRA|39=0")
    api.advance_clock(500)
    client.expect("in", "11=CONTRA|39=2|31=1.05")

    api.set_quote("MM1", CALL, "1.00", 50, "1.10", 50)
    api.set_quote("MM1", CALL_105, "0.50", 50, "0.60", 50)
    client.ask("AB", spread("F", 0.45), "11=F|39=0")
    client.ask("AC", spread("G", 0.6, OrigClOrdID="F"), "11=G|150=5")
    api.advance_clock(500)
    client.ask("D", order("DAY", 0.9), "11=DAY|39=0")
    assert column(client.received("11=G|39=2"), 442, 54, 31) == ["3 1 0.60", "2 1 1.10", "2 2 0.50"]

    api.end_day()
    client.expect("in", "11=DAY|151=0")

    client.process.stdin.close()
    client.expect("in", "35=5")
    client.expect("logout")
