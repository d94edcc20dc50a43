"""One day's business that makes the venue send a session every kind of application message and report."""

from fixpit_core.model.risk import FirmSettings, QuoteRisk
from fixpit_core.model.settings import AwayMarket
from fixpit_gateway.storage import commands
from support.counter import BUY_WRITE, SERIES, SIDES, SPREAD, cross, kill, order, quote, spread
from support.rig import CALL

UNLISTED = "55=XYZ|541=20301220|201=1|202=1|"


def tour(counter):
    """Return all that the counter's user was sent."""
    user, heard = counter.user, []

    def send(code, fields):
        heard.extend(user.send(code, fields))

    for part in (_reference, _subscriptions, _orders, _refusals, _quotes, _routing, _crosses, _spreads, _risk, _day):
        part(counter, send)
    return heard + user.read()


def _reference(counter, send):
    for fields in ("559=4|", "559=0|55=NONE|"):
        send("x", f"320=LIST|{fields}")
    for fields in (SERIES, "55=NKL|", SPREAD, BUY_WRITE, UNLISTED):
        send("c", f"320=DEF|321=0|{fields}")


def _subscriptions(counter, send):
    kinds = "267=3|269=0|269=1|269=2|"
    send("V", f"262=BOOK|263=1|264=0|{kinds}146=2|{SERIES}{SERIES}207=NBBO|")
    send("V", f"262=FULL|263=1|264=1|265=0|{kinds}146=1|{SERIES}")
    send("V", f"262=CBOOK|263=1|264=0|{kinds}146=2|55=XYZ|{SPREAD}55=XYZ|{BUY_WRITE}")
    for fields in ("262=BOOK|263=1|", "262=A|263=2|", "262=A|263=0|264=-1|", "262=A|263=0|266=N|"):
        send("V", f"{fields}146=1|{SERIES}")
    send("V", f"262=A|263=0|267=1|269=B|146=1|{UNLISTED}")
    send("V", f"262=A|263=0|146=1|{UNLISTED}")
    for number, fields in enumerate((SERIES, "55=XYZ|", UNLISTED)):
        send("e", f"324=S{number}|263=1|{fields}")
    send("g", "335=DAY|263=1|")


def _orders(counter, send):
    send("D", order("O1", more="1=ACCOUNT|77=O|204=8|79=MM1|847=FIND|59=6|432=20300610|"))
    counter["CLIENT2"].send("D", order("C1", 2, 3))
    counter["CLIENT2"].send("D", order("C2", 2, 3))
    counter.execute(commands.CorrectTrade(1, 2, 99))
    counter.execute(commands.CorrectTrade(2, 0, None))
    send("G", "41=O1|" + order("O2", quantity=20))
    send("H", "11=O2|790=ASK|")
    send("F", "11=O3|41=O2|")
    for number, more in enumerate(("18=G|", "18=G f|", "59=1|", "59=2|", "59=3|", "59=4|", "204=5|")):
        send("D", order(f"T{number}", more=more))
    send("D", order("MARKET", price=None))
    send("D", f"11=STOP|{SERIES}54=1|38=1|40=3|99=9|")
    send("D", f"11=STOP-LIMIT|{SERIES}54=1|38=1|40=4|44=9|99=9|")
    send("AF", "584=ALL|585=7|")
    send("q", "11=SWEEP|530=7|")
    send("AF", "584=NONE|585=7|")


def _refusals(counter, send):
    for fields in (order("O1"), order("R1", series=UNLISTED), order("R2", side=5), order("R3", 1, "1.5", ".5")):
        send("D", fields)
    send("D", order("LIVE"))
    for fields in ("11=R4|41=O3|", "11=R5|41=NONE|", "11=O1|41=LIVE|"):
        send("F", fields)
    send("G", "41=LIVE|" + order("R6", side=2))
    send("F", "11=GONE|41=LIVE|")
    send("H", "11=R1|")
    send("H", "11=NONE|")
    for fields in (f"530=1|{UNLISTED}", "530=2|311=NONE|", f"530=1|{SERIES}201=0|"):
        send("q", f"11=R7|{fields}")
    send("AF", "584=R8|585=2|")
    send("AB", spread("R9", legs="555=0|"))
    send("AB", spread("R10", legs=SPREAD.replace("623=1", "623=9", 1)))
    send("s", cross("Q", sides="552=2|54=1|11=R11|38=1|54=2|11=R12|38=1|"))
    send("s", cross("Q", sides="552=0|"))
    for fields in ("11=R13|", order("R14", price="1e2"), order("R15", more="38=1|"), spread("R16", more="115=F|18=?|")):
        send("D", fields)
    send("E", "66=LIST|")


def _quotes(counter, send):
    send("S", quote("Q1", more="301=2|"))
    counter["CLIENT2"].send("D", order("C3", 2, 1))
    for fields in (quote("Q2", "2", "1"), quote("Q2", "0.001"), quote("Q2", size=-1), quote("Q2", series=UNLISTED)):
        send("S", fields)
    send("S", quote("Q2", series="55=NKL301220C00100000|"))
    send("i", f"117=Q3|296=1|302=1|295=2|299=1|{SERIES}132=1|134=1|299=2|{UNLISTED}")
    send("i", f"117=Q4|296=1|302=1|295=1|299=1|{UNLISTED}")
    for fields in (f"298=1|295=1|{SERIES}", "298=3|311=XYZ|", "298=2|", "298=4|", "298=1|"):
        send("Z", f"117=Q5|301=2|{fields}")


def _routing(counter, send):
    counter.execute(commands.SetAwayBehaviour(AwayMarket("C", delay_ms=100)))
    counter.away(100, 110)
    send("D", order("ROUTED", 1, 15, "1.10", "847=SRCH|"))
    counter.advance(200)
    send("F", "11=WAITS|41=ROUTED|")
    send("F", "11=PENDING|41=ROUTED|")
    counter.advance(100)
    counter.execute(commands.Halt(CALL))
    counter.away(100, 110)
    send("D", order("EARLY", 1, 5, None, "847=FIND|"))
    counter.execute(commands.Open(CALL))
    counter.advance(1000)
    counter.away(0, 0)


def _crosses(counter, send):
    send("s", cross("Q", sides=_sides("Q")))
    send("s", cross("S", sides=_sides("C").replace("204=1", "204=0")))
    send("s", cross("S", sides=_sides("S")))
    counter.advance(500)
    counter["CLIENT2"].send("s", cross("S"))
    send("D", order("RESPONSE", 2, 1000, "1.04", f"9370={counter.exchange.ledger.last_notice_id}|"))
    counter.advance(500)


def _spreads(counter, send):
    counter.quote_legs()
    send("AB", spread("S1", price="0.45"))
    send("AC", "41=S1|" + spread("S2", price="0.46"))
    counter.advance(500)
    send("AB", spread("S3", price=None))
    counter.advance(500)
    send("As", cross("S", "0.50", sides=_sides("M") + SPREAD, series=""))
    counter.advance(500)
    counter.execute(commands.SetUnderlying("XYZ", 9998, 10002, False))
    send("AB", spread("S4", 2, 1, "98.95", "20003=5|", BUY_WRITE))
    counter["CLIENT2"].send("AB", spread("C4", 1, 1, "98.95", legs=BUY_WRITE))
    counter.advance(500)


def _risk(counter, send):
    counter.execute(commands.SetRisk(FirmSettings("MM4", QuoteRisk(1000, volume=1, triggers=2))))
    for number in range(2):
        send("S", quote("RISKY", more="20010=Y|", series="55=XYZ301220P00095000|"))
        counter["CLIENT2"].send("D", order(f"HIT{number}", 2, 1, series="55=XYZ301220P00095000|"))
        send("S", quote("PURGED"))
    send("UDA", kill("MM1"))
    send("UDA", kill("MM4"))
    send("D", order("KILLED"))
    send("S", quote("KILLED"))
    counter.execute(commands.Restore("MM4"))


def _day(counter, send):
    counter.execute(commands.Halt("XYZ"))
    counter.execute(commands.Open("XYZ"))
    counter.execute(commands.EndDay())
    send("D", order("LAST"))
    counter.execute(commands.Reset())


def _sides(prefix):
    return SIDES.replace("|11=", f"|11={prefix}-")
