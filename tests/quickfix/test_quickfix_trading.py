"""A real QuickFIX initiator trades, with validation on and no Reject in either direction."""

import shutil
import subprocess
import sys

import pytest

from support.counter import CALL_105, SERIES, SIDES, SPREAD, STYLES, column, cross, order, quote, spread
from support.quickfix_engine import EXAMPLE, PATIENCE_S
from support.rig import CALL

NOW = "60=20300603-14:00:00|"
STOCK = f"21=1|{NOW}"  # what the stock dictionaries require of an order
CROSS = f"549=1|550=0|{NOW}"


@pytest.fixture(params=[f"{dialect}-{version}" for version, dialect in STYLES])
def session(bench, request):
    yield bench.sessions[request.param]
    bench.sessions[request.param].sync()


def test_orders_and_refusals(bench, session):
    session.ask("D", order("A", more=STOCK), "11=A|150=0")
    bench.api.enter_order("OTHER", "sell", 4, CALL, "1.00")
    session.expect("in", "11=A|39=1|32=4|31=1.00")
    session.ask("G", "41=A|" + order("B", quantity=8, more=STOCK), "11=B|150=5|151=4")
    session.ask("H", f"11=B|{SERIES}54=1|", "11=B|17=0|39=1")
    session.ask("F", f"11=C|41=B|{SERIES}54=1|{NOW}", "11=C|39=4")
    session.ask("F", f"11=D|41=C|{SERIES}54=1|{NOW}", "35=9|102=0")
    session.ask("D", order("E", price="1.001", more=STOCK), "11=E|39=8")
    session.ask("D", order("F", more=STOCK), "11=F|39=0")
    session.ask("q", f"11=G|530=7|{NOW}", "11=F|39=4")


def test_quotes_and_market_data(bench, session):
    session.ask("V", f"262=M|263=1|264=0|265=1|267=3|269=0|269=1|269=2|146=1|{SERIES}", "35=W|268=0")
    session.ask("S", quote("Q", more="301=2|"), "35=X|268=2")
    entry = f"299=1|{SERIES}132=1.01|133=1.09|134=5|135=5|"
    session.ask("i", f"117=MASS|301=2|296=1|302=1|311=XYZ|304=1|295=1|{entry}", "35=b|117=MASS|297=0")
    bench.api.enter_order("OTHER", "buy", 2, CALL)
    session.expect("in", "35=8|11=MASS|32=2|31=1.09")
    session.expect("in", "35=X|269=2|271=2")
    session.ask("Z", f"117=Z|298=1|301=2|295=1|{SERIES}", "35=b|297=1")
    session.send("V", f"262=M|263=2|264=0|267=1|269=0|146=1|{SERIES}")
    session.ask("c", f"320=D|321=0|{SERIES}", "35=d|323=1")
    session.ask("e", f"324=S|263=0|{SERIES}", "35=f|326=17")
    session.ask("g", "335=T|263=0|", "35=h|340=2")


def test_crosses_and_notices(bench, session):
    session.ask("s", cross("Q", more=CROSS), "11=CONTRA|39=2")
    session.ask("s", cross("S", more=CROSS, sides=SIDES.replace("11=", "11=S")), "11=SCONTRA|39=0")
    bench.api.advance_clock(500)
    session.expect("in", "11=SCONTRA|39=2")
    bench.api.enter_cross("OTHER", "solicitation", CALL, "1.05", [("buy", 500, "customer"), ("sell", 500, "firm")])
    if session.name != "standard-FIX.4.2":
        notice = session.expect("in", "35=R|58=SOLICITATION|38=500")
        session.ask("D", order("R", 2, 500, "1.04", f"9370={notice[131]}|{STOCK}"), "11=R|39=0")
        bench.api.advance_clock(500)
        session.expect("in", "11=R|39=2|31=1.04")


def test_spreads(bench, session):
    bench.api.set_quote("MM1", CALL, "1.00", 50, "1.10", 50)
    bench.api.set_quote("MM1", CALL_105, "0.50", 50, "0.60", 50)
    session.ask("AB", spread("A", price="0.45", more=STOCK), "11=A|39=0")
    session.ask("AC", "41=A|" + spread("B", price="0.60", more=STOCK), "11=B|150=5")
    bench.api.advance_clock(500)
    session.ask("As", cross("S", "0.50", CROSS, SIDES + SPREAD, series=""), "11=CONTRA|39=0")
    bench.api.advance_clock(500)
    session.sync()
    assert column(session.received("11=B|39=2"), 442, 54, 31) == ["3 1 0.60", "2 1 1.10", "2 2 0.50"]
    assert column(session.received("11=AGENCY|39=2"), 442) == ["3", "2", "2"]
    assert len(session.received("35=R|555=2")) == (0 if session.name == "standard-FIX.4.2" else 2)


def test_the_example_client_buys_a_contract(bench, tmp_path):
    bench.api.set_quote("MM1", "XYZ301220C00095000", "5.00", 10, "5.10", 10)
    shutil.copy(EXAMPLE / "client.py", tmp_path)
    (tmp_path / "client.cfg").write_text(
        (EXAMPLE / "client.cfg").read_text().replace("9878", str(bench.venue.fix_port))
    )

    def run(*arguments):
        options = {"cwd": tmp_path, "capture_output": True, "text": True, "timeout": PATIENCE_S, "check": True}
        return subprocess.run([sys.executable, *arguments], **options).stdout

    (tmp_path / "fixpit-FIX44.xml").write_text(run("-m", "fixpit_gateway", "dictionary", "FIX.4.4"))
    assert run("client.py", "client.cfg") == "OrdStatus=0 CumQty=0 AvgPx=0\nOrdStatus=2 CumQty=1 AvgPx=5.10\n"
