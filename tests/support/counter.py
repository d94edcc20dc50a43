"""A rig, with short ways to write application messages to it."""

import re

from fixpit_gateway.storage import commands
from support.rig import CALL, TEST_VENUE, Rig

VERSIONS = ("FIX.4.2", "FIX.4.4", "FIXT.1.1")
STYLES = [(version, dialect) for version in VERSIONS for dialect in ("standard", "phlx")]
CALL_105 = "XYZ301220C00105000"
SERIES = f"55={CALL}|"
LEG_100, LEG_105 = (f"600=XYZ|608=OC|611=20301220|612={strike}|" for strike in (100, 105))
SPREAD = f"555=2|{LEG_100}623=1|624=1|654=A|{LEG_105}623=1|624=2|654=B|"
BUY_WRITE = f"555=2|600=XYZ|608=ES|623=100|624=1|654=S|{LEG_100}623=1|624=2|654=A|"
SIDES = "552=2|54=1|11=AGENCY|38=1000|204=0|54=2|11=CONTRA|38=1000|204=1|"


def configuration(dialect="phlx", venue="", session="", limits=""):
    """The test venue, and a session USER that is a market maker in XYZ. `venue` and `session` are more keys."""
    text = TEST_VENUE.replace("[venue]\n", f"[venue]\n{venue}\n")
    text += f'\n[[session]]\ncomp_id = "USER"\nfirm = "MM4"\ndialect = "{dialect}"\n{session}\n'
    return text + (f"[limits]\n{limits}\n" if limits else "")


def order(cl_ord_id, side=1, quantity=10, price="1.00", more="", series=SERIES):
    return f"11={cl_ord_id}|{series}54={side}|38={quantity}|" + (f"40=2|44={price}|" if price else "40=1|") + more


def spread(cl_ord_id, side=1, quantity=10, price="0.50", more="", legs=SPREAD):
    return order(cl_ord_id, side, quantity, price, more + legs, series="")


def cross(kind, price="1.05", more="", sides=SIDES, series=SERIES):
    return f"548=X1|9373={kind}|{series}40=2|44={price}|{more}{sides}"


def quote(quote_id, bid="1.00", ask="1.10", size=10, more="", series=SERIES):
    return f"117={quote_id}|{more}{series}132={bid}|133={ask}|134={size}|135={size}|"


def kill(firm):
    return f"1770=K1|1772=1|1324=D|1671=1|1691={firm}|1693=59|"


def body(message):
    """A message's text, less the fields that only carry it."""
    return "".join(f"{tag}={value}|" for tag, value in message.pairs if tag not in (8, 9, 10, 34, 49, 52, 56))


def column(messages, *tags):
    return [" ".join(message.get(tag, "-") for tag in tags) for message in messages]


def code(message):
    """The code that opens a Text, which must go on to say something."""
    return re.fullmatch(r"([A-Z][A-Z0-9_]+): \S.+", message[58])[1]


class Counter(Rig):
    def __init__(self, folder, version="FIX.4.4", dialect="phlx", **keys):
        super().__init__(folder, configuration(dialect, **keys))
        self._sessions = {}
        self.user = self.log_on("USER", version)

    def __getitem__(self, comp_id):
        """Another session, which logs on at first use."""
        if comp_id not in self._sessions:
            self._sessions[comp_id] = self.log_on(comp_id)
        return self._sessions[comp_id]

    def advance(self, ms):
        self.execute(commands.Advance(self.exchange.ledger.now_ns + ms * 10**6))

    def away(self, bid_cents, ask_cents, size=10, market="C", series=CALL):
        sizes = [size if cents else 0 for cents in (bid_cents, ask_cents)]
        self.execute(commands.SetAway(market, [commands.TwoSides(series, bid_cents, sizes[0], ask_cents, sizes[1])]))

    def quote_legs(self):
        """The spread's market becomes 0.40 to 0.60."""
        self["MM1"].send("S", quote("L1", "1.00", "1.10", 100))
        self["MM1"].send("S", quote("L2", "0.50", "0.60", 100, series=f"55={CALL_105}|"))

    def open_spread(self):
        self.quote_legs()
        self["CLIENT2"].send("AB", spread("OPENER", price="0.01", more="59=2|"))
        self.advance(500)
        for peer in self.peers:
            peer.read()

    def best(self, series=CALL):
        book = self.exchange.listings.peek(series)
        return book.bids.displayed(1), book.offers.displayed(1)

    def interest(self):
        """Every order's terms and progress, the auctions and the timers: all that a refusal must leave alone."""
        ledger = self.exchange.ledger
        orders = [
            (o.id, o.cl_ord_id, o.status, o.quantity, o.filled, o.limit_cents, o.priority, o.place, o.terms)
            for o in ledger.order_index.orders.values()
        ]
        return orders, list(ledger.auctions), sorted(ledger.timers.heap), ledger.last_trade_id
