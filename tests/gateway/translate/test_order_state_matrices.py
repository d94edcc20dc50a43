"""The standard's order state matrices, in every version, with pending states and without.

A matrix is what happens, each step followed by the reports that it brings: ClOrdID[,OrigClOrdID], ExecType, OrdStatus,
OrderQty, CumQty, LeavesQty and LastQty, as FIX.4.4 has them. `a/b` is b in FIX.4.2. An OrderCancelReject is a 9, with
its OrdStatus and CxlRejReason. `?` marks a pending state, and `a?b` is b for a session that is sent those.
"""

import re

import pytest

from fixpit_core.model.settings import AwayMarket
from fixpit_gateway.storage import commands
from support.counter import VERSIONS, order
from support.project import ROOT

NEW = "new X 10 > X 0 0 10 0 10 0; "
PART = NEW + "fill 2 > X F/1 1 10 2 8 2; "
GTC = "new X 10 59=1 > X 0 0 10 0 10 0; fill 2 > X F/1 1 10 2 8 2; night; "
FILLED = PART + "fill 8 > X F/2 2 10 10 0 8; "
WITHDRAWN = "away 4; new X 10 847=FIND > X 0 0 10 0 10 0; wait 200; cancel Y X > ?Y,X 6 6 10 0 10 0; "
MATRICES = {
    "D1 A.1.a": PART + "fill 1 > X F/1 1 10 3 7 1; fill 7 > X F/2 2 10 10 0 7",
    "D1 A.1.a refused": "new X 10 44=1.001 > X 8 8 10 0 0 0",
    "D2 A.1.b": PART + "night > X C C 10 2 0 0",
    "D3 B.1.a B.1.d B.1.e": NEW + "cancel Y X > ?Y,X 6 6 10 0 10 0 > Y,X 4 4 10 0 0 0",
    "D4 B.1.b": PART + "fill 3 > X F/1 1 10 5 5 3; cancel Y X > ?Y,X 6 6 10 5 5 0 > Y,X 4 4 10 5 0 0",
    "D4 B.1.b routed": WITHDRAWN + "status X > X I/0?6 0?6 10 0 10 0; wait 100 > X F/1 1?6 10 4 6 4 > Y,X 4 4 10 4 0 0",
    "D5 B.1.c": FILLED + "cancel Y X > Y,X 9 2 0",
    "B.1.f": "cancel Y X > Y,X 9 8 1; " + NEW,
    "D6 C.1.a": NEW + "replace Y X 11 > ?Y,X E E 10 0 10 0 > Y,X 5 0/5 11 0 11 0; fill 1 > Y F/1 1 11 1 10 1",
    "D7 C.1.b": PART + "replace Y X 12 > ?Y,X E E 10 2 8 0 > Y,X 5 1 12 2 10 0; fill 10 > Y F/2 2 12 12 0 10",
    "D8 C.1.c": FILLED + "replace Y X 12 > Y,X 9 2 0",
    "D9 C.2.a": FILLED + "replace Y X 10 44=1.01 > Y,X 9 2 0",
    "D10 C.3.a": PART + "replace Y X 8 > ?Y,X E E 10 2 8 0 > Y,X 5 1 8 2 6 0; fill 6 > Y F/2 2 8 8 0 6",
    "D11 C.3.b": PART + "replace Y X 2 > ?Y,X E E 10 2 8 0 > Y,X 5 2 2 2 0 0",
    "D12 C.3.c": PART + "replace Y X 1 > ?Y,X E E 10 2 8 0 > Y,X 5 2 2 2 0 0",
    "D13 D16 D.1.a D.2.a": PART
    + "replace Y X 8 > ?Y,X E E 10 2 8 0 > Y,X 5 1 8 2 6 0; replace Z Y 6 > ?Z,Y E E 8 2 6 0 > Z,Y 5 1 6 2 4 0;"
    "fill 4 > Z F/2 2 6 6 0 4",
    "D14 D.1.b": PART + "replace Y X 8 44=1.001 > Y,X 9 1 2; replace Z X 6 > ?Z,X E E 10 2 8 0 > Z,X 5 1 6 2 4 0",
    "D.2.c": PART + "replace Y X 8 44=1.001 > Y,X 9 1 2; replace Z Y 7 > Z,X 9 1 2; cancel W Z > W,X 9 1 2",
    "D17 D.2.d": WITHDRAWN + "replace Z X 8 > Z,X 9 0?6 3",
    "D19 E.1.b": PART + "operator > X 4 4 10 2 0 0",
    "D21 E.1.d": PART + "correct 1 0 > X H/1 0 10 0 10 2 > X D 0 8 0 8 0; fill 9 > X F/2 2 8 8 0 8",
    "D22 F.1.a": PART + "new X 20 > X 8 1 10 2 8 0; fill 8 > X F/2 2 10 10 0 8; new X 20 > X 8 2 10 10 0 0",
    "D22 F.1.a with another fault": NEW + "new X 20 44=1.001 > X 8 0 10 0 10 0",
    "D22 F.1.a of a refused order": "new X 10 44=1.001 > X 8 8 10 0 0 0; new X 20 > X 8 8 20 0 0 0",
    "D31 F.1.b": NEW + "new X 10 97=Y; new X 20 > X 8 0 10 0 10 0; new Y 15 97=Y > Y 0 0 15 0 15 0",
    "D24 G.1.a": PART + "status Y > Y I/8 8 0 0 0 0",
    "D25 G.1.b": NEW + "status X > X I/0 0 10 0 10 0",
    "D26 G.1.c": PART + "status X > X I/1 1 10 2 8 0; fill 8 > X F/2 2 10 10 0 8; status X > X I/2 2 10 10 0 0",
    "D27 H.1.a": GTC + "fill 1 > X F/1 1 10 3 7 1",
    "D29 H.1.c": GTC + "cancel Y X > ?Y,X 6 6 10 2 8 0 > Y,X 4 4 10 2 0 0",
    "D30 H.1.d": GTC + "replace Y X 15 59=1 > ?Y,X E E 10 2 8 0 > Y,X 5 1 15 2 13 0",
    "D32 I.1.a": "fill 1; new X 10 59=4 > X 0 0 10 0 10 0 > X 4 4 10 0 0 0",
    "D33 I.1.b": "fill 1; new X 10 59=3 > X 0 0 10 0 10 0 > X F/1 1 10 1 9 1 > X 4 4 10 1 0 0",
    "D34 J.1.a": FILLED + "correct 2 8 > X G/2 2 10 10 0 8; correct 1 0 > X H/1 4 10 8 0 2",
    "D35 J.1.b": PART + "cancel Y X > ?Y,X 6 6 10 2 8 0 > Y,X 4 4 10 2 0 0; correct 1 0 > Y H/1 4 10 0 0 2",
    "D36 J.1.c": GTC + "fill 3 > X F/1 1 10 5 5 3; correct 1 1 > X G/1 1 10 4 6 1 > X D 1 9 4 5 0",
    "J.1.d": PART + "night > X C C 10 2 0 0; correct 1 1 > X G/1 C 10 1 0 1; correct 1 0 > X H/1 C 10 0 0 1",
    "K.1.a": NEW + "halt; fill 10; open > X F/2 2 10 10 0 10",
}


def _order(name, quantity, field=""):
    if field.startswith("44="):
        return order(name, 1, quantity, field[3:])
    return order(name, 1, quantity, more=field and f"{field}|")


def act(counter, step):
    send = counter.user.send
    match step.split():
        case "new", *words:
            return send("D", _order(*words))
        case "replace", name, former, *words:
            return send("G", _order(name, *words) + f"41={former}|")
        case "cancel", name, former:
            return send("F", f"11={name}|41={former}|")
        case "status", name:
            return send("H", f"11={name}|")
        case "fill", quantity:
            counter["CLIENT2"].send("D", order(counter["CLIENT2"].next_out, 2, quantity))
        case "correct", trade, quantity:
            counter.execute(commands.CorrectTrade(int(trade), int(quantity), 99))
        case "away", size:
            counter.execute(commands.SetAwayBehaviour(AwayMarket("C", delay_ms=100)))
            counter.away(0, 100, int(size))
        case "wait", ms:
            counter.advance(int(ms))
        case (word,):
            others = {"night": commands.EndDay(), "halt": commands.Halt("XYZ"), "open": commands.Open("XYZ")}
            counter.execute(commands.CancelOrder(1) if word == "operator" else others[word])
    return counter.user.read()


def row(message):
    ids = ",".join(filter(None, (message[11], message.get(41))))
    if message.type == "9":
        return f"{ids} 9 {message[39]} {message[102]}"
    return " ".join([ids, *(message[tag] for tag in (150, 39, 38, 14, 151)), message.get(32, "0")])


def expected(rows, fix42, pending):
    rows = [text.lstrip("?") for text in rows if pending or text[0] != "?"]
    rows = [re.sub(r"(\w)\?(\w)", r"\2" if pending else r"\1", text) for text in rows]
    return [re.sub(r"(\w)/(\w)", r"\2" if fix42 else r"\1", text) for text in rows]


@pytest.mark.parametrize("pending", [False, True])
@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("name", MATRICES)
def test_matrix(open_counter, name, version, pending):
    counter = open_counter(version, "standard", session=f"notices = false\npending_states = {str(pending).lower()}")
    fix42 = version == "FIX.4.2"
    for line in MATRICES[name].strip("; ").split(";"):
        step, *rows = line.strip().split(" > ")
        heard = act(counter, step)
        assert list(map(row, heard)) == expected(rows, fix42, pending), step
        for report in (message for message in heard if message.type == "8"):
            changed = 19 in report
            assert changed == (step.startswith("correct") and report[150] != "D")
            assert report.get(378) == ("5" if report[150] == "D" else "")
            if fix42:
                assert report[20] == ("3" if "status" in step else "0" if not changed else "21"[step.endswith(" 0")])
                assert (report[32] == "0") == (report[31] == "0")
            else:
                assert report.get(32) != "0"


def test_the_manual_accounts_for_every_matrix():
    def names(text):
        return set(re.findall(r"\b(?:D[0-9]+|[A-L]\.[1-3]\.[a-f])\b", text))

    played, _, others = (ROOT / "docs/reference/order-states.md").read_text("utf-8").partition("## What cannot arise")
    assert names(played) == names(" ".join(MATRICES))
    assert not names(played) & names(others)
    assert names(played) | names(others) >= {f"D{number}" for number in range(1, 38)}
