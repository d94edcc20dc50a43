"""A whole day in each dialect, from a real QuickFIX initiator with validation on and no Reject in either direction."""

import pytest

from support import counter, nasdaq
from support.counter import CALL_105, SERIES, SIDES, SPREAD, column
from support.rig import CALL

NOW = nasdaq.NOW
STOCK = f"21=1|{NOW}"


class House:
    """The requests of `support.nasdaq`, as the other dialects have them."""

    @staticmethod
    def order(cl_ord_id, side=1, quantity=10, price="1.00", more=""):
        return counter.order(cl_ord_id, side, quantity, price, STOCK + more)

    @staticmethod
    def spread(cl_ord_id, quantity=10, price="0.50"):
        return counter.spread(cl_ord_id, 1, quantity, price, STOCK)

    @staticmethod
    def cross(mechanism, code="s"):
        more = f"549=1|550=0|{NOW}"
        if code == "s":
            return counter.cross(mechanism, more=more)
        return counter.cross(mechanism, "0.50", more, SIDES + SPREAD, series="")


@pytest.mark.parametrize(
    ("name", "amended", "next_day"),
    [
        ("phlx-FIX.4.4", "54", ["DAY C"]),
        ("standard-FIX.4.4", "54", ["DAY C"]),
        ("nasdaq-FIX.4.2", "E564", ["DAY 3", "GTC D"]),
        ("keyed-FIX.4.2", "E564", ["DAY C"]),
        ("keyed-FIX.4.4", "E564", ["DAY C"]),
        ("keyed-FIXT.1.1", "E564", ["DAY C"]),
    ],
)
def test_orders_replaces_spreads_crosses_and_a_days_end(bench, name, amended, next_day):
    session, api, write = bench.sessions[name], bench.api, nasdaq if name.startswith("nasdaq") else House

    def heard(*tags):
        session.sync()
        reports = column(session.received("35=8"), *tags)
        session.history.clear()
        return reports

    session.ask("D", write.order("A"), "11=A|150=0")
    api.enter_order("OTHER", "sell", 4, CALL, "1.00")
    api.correct_trade(api.list_trades()[0]["id"], price="0.99")
    assert heard(14, 6)[-1] == "4 0.99"
    session.send("G", "41=A|" + write.order("B", quantity=8))
    session.send("F", f"11=C|41=B|{SERIES}54=1|{NOW}")
    assert heard(150) == list(amended)

    api.set_quote("MM1", CALL, "1.00", 50, "1.10", 50)
    api.set_quote("MM1", CALL_105, "0.50", 50, "0.60", 50)
    session.send("AB", write.spread("S1", price="0.45"))
    session.ask("AC", "41=S1|" + write.spread("S2", price="0.60"), "11=S2|150=5")
    api.advance_clock(500)
    assert heard(39, 442, 31)[-3:] == ["2 3 0.60", "2 2 1.10", "2 2 0.50"]

    for number, (code, mechanism) in enumerate([("s", "Q"), ("s", "S"), ("As", "S")]):
        session.ask(code, write.cross(mechanism, code).replace("|11=", f"|11={number}"), f"11={number}CONTRA|39=0")
        api.advance_clock(500)
        assert {f"{number}AGENCY 2", f"{number}CONTRA 2"} <= set(heard(11, 39))

    session.send("D", write.order("DAY", price="0.90"))
    session.send("D", write.order("GTC", price="0.90", more="59=1|"))
    assert heard(150) == ["0", "0"]
    api.end_day()
    assert heard(11, 150) == next_day
