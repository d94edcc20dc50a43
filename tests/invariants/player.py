"""Plays the generator's scenario lines straight into a watched pit, with no venue in between."""

import re

from invariants.watched_pit import WatchedPit
from msgspec.structs import replace

from fixpit_core.model.refusal import Refusal
from fixpit_core.model.risk import FirmSettings, OrderRisk, QuoteRisk
from fixpit_core.model.settings import AwayMarket, PriceProtections
from support.pit import cents_of

STRIKES = {"A": 100, "B": 105}
# Each strategy as a scenario writes it, and as the pit does.
SPREADS = {
    "AB": ("buy A, sell B", "A-B"),
    "BA": ("buy B, sell A", "B-A"),
    "AB2": ("buy 2 A, sell 2 B", "2A-2B"),
    "AB3": ("buy 3 A, sell 3 B", "3A-3B"),
    "R12": ("buy A, sell 2 B", "A-2B"),
    "R23": ("buy 2 A, sell 3 B", "2A-3B"),
    "R24": ("buy 2 A, sell 4 B", "2A-4B"),
    "AS": ("buy A, sell 100 shares", "A-100STOCK"),
    "AS2": ("buy 2 A, sell 200 shares", "2A-200STOCK"),
    "AS47": ("buy A, sell 47 shares", "A-47STOCK"),
    "A4S": ("buy 4 A, sell 100 shares", "4A-100STOCK"),
}
_WORDS = {"opening": "OPG", "sweep": "SWEEP", "short": "SHORT"}
_LINE = re.compile(r"(?P<text>.*?)(?: in (?P<book>\w+))?(?P<reenter> reenter)?(?: as (?P<name>\w+))?")


def declarations(lines):
    """The `series` and `spread` lines that these lines need."""
    used = {_LINE.fullmatch(line)["book"] for line in lines}
    series = [f"series {name} = XYZ {strike} call" for name, strike in STRIKES.items()]
    return series + [f"spread {name} = {legs}" for name, (legs, _) in SPREADS.items() if name in used]


def _claims(words):
    limit = next((word[1:] for word in words if word[0] == "@"), "any")
    share = 0 if "surrender" in words else int(words[-1]) if "share" in words else None
    return {"match": limit if "auto-match" in words else None, "share": share}


class Player:
    def __init__(self, new_pit=WatchedPit):
        self.new_pit, self.pit = new_pit, new_pit()
        self.options = {}
        self.orders = {}  # by name: the ticket, the book, and the words

    def play(self, line):
        """Return whether the line was accepted, or changed something as it was refused."""
        text, book, reenter, name = _LINE.fullmatch(line).groups()
        seen = len(self.pit.events)
        try:
            self._play(f"{text}{reenter or ''}".split(), book, name)
        except Refusal:
            return len(self.pit.events) > seen
        return True

    def auction(self, book):
        return (self.pit.strategy(SPREADS[book][1]) if book in SPREADS else self.pit.book(book)).auction

    def _play(self, words, book, name):
        pit, day = self.pit, self.pit.exchange.day
        match words:
            case ["set", "timers.coop_delay_ms", "=", ms]:
                self._set(timers={"coop_delay_ms": int(ms)})
            case ["set", key, "=", value]:
                name, flag = key.removeprefix("protections."), value == "true"
                change = {name: True} if flag else {f"{name}_cents": cents_of(value.strip('"'))}
                self._set(protections=replace(pit.exchange.settings.protections or PriceProtections(), **change))
            case ["away", market, "fills", share, "after", ms, "ms"]:
                pit.run(pit.exchange.set_away_behaviour, AwayMarket(market, int(ms), int(share.rstrip("%,"))))
            case ["away", market, *top]:
                pit.away(" ".join(top), market, book)
            case ["stock", bid, ask, *marks]:
                pit.stock(bid, ask, "restricted" in marks, "limit-state" in marks)
            case ["advance", ms, "ms"]:
                pit.advance(int(ms))
            case ["halt"]:
                pit.run(day.halt_series, [pit.book(book)]) if book else pit.halt()
            case ["open"]:
                pit.run(day.open_series, pit.book(book)) if book else pit.open()
            case ["end", "of", "day"]:
                pit.end_day()
            case ["risk", firm, *limits, "within", ms, "ms"]:
                keys = {key: int(value) for key, value in (limit.split("=") for limit in limits)}
                ordering = {key: keys.pop(key) for key in ("orders", "contracts") if key in keys}
                tables = (
                    QuoteRisk(int(ms), **keys) if keys else None,
                    OrderRisk(int(ms), **ordering) if ordering else None,
                )
                pit.run(pit.exchange.set_risk, FirmSettings(firm, *tables))
            case ["kill" | "restore", firm] if firm not in pit.exchange.ledger.firms:
                raise Refusal("UNKNOWN_FIRM", "a venue might not know it")
            case ["kill", firm]:
                pit.run(pit.exchange.kill, firm, "operator", "the operator tripped it")
            case ["restore", firm]:
                pit.run(pit.exchange.restore_firm, firm)
            case [who, "quote", bid, ask, "reenter"]:
                pit.quote(who, f"{bid} {ask}", book, reentering=True)
            case [who, "quote", *top]:
                pit.quote(who, " ".join(top), book)
            case [_, "solicit" | "qcc" as kind, side, size, price, "against", other, _, capacity]:
                sides = f"CUST {side} {size}", f"{'CUST' if capacity == 'customer' else 'BD'} {other} {size}"
                if book in SPREADS:
                    pit.solicit(price[1:], *sides, SPREADS[book][1])
                else:
                    pit.cross("qcc" if kind == "qcc" else "solicitation", price[1:], *sides, series=book)
            case [_, "pixl", *claims, side, size, price, "against", other, _, capacity]:
                sides = f"CUST {side} {size}", f"{'CUST' if capacity == 'customer' else 'BD'} {other} {size}"
                start, where = (pit.complex_pixl, SPREADS[book][1]) if book in SPREADS else (pit.pixl, book)
                initiating = start(price[1:], *sides, where, **_claims(claims))[1]
                self.orders["initiating"] = initiating, book, [other, size], {}
            case [_, "cancel", name]:
                pit.cancel(self._order(name)[0])
            case [_, "fill", name, size]:
                pit.run(pit.exchange.house_fill, self._order(name)[0].order, int(size), None)
            case [_, "replace", name, "with", size, price]:
                self._replace(name, size, price)
            case [who, "respond", *rest]:
                auction = self.auction(book)
                if auction is None:
                    raise Refusal("UNKNOWN_AUCTION", "none is running")
                self._enter(who, rest, book, name, auction_id=auction.id)
            case [who, *rest]:
                self._enter(who, rest, book, name)

    def _set(self, **options):
        self.options |= options
        self.pit = self.new_pit(**self.options)

    def _enter(self, who, words, book, name, **terms):
        self.pit.next_name = name
        words = " ".join(_WORDS.get(word, word) for word in words).replace("stop ", "stop=").split()
        if book in SPREADS:
            ticket = self.pit.spread(who, " ".join(words), SPREADS[book][1], **terms)
        else:
            ticket = self.pit.order(who, " ".join(words), book, **terms)
        self.orders[name] = ticket, book, words, terms

    def _order(self, name):
        if name not in self.orders or not getattr(self.orders[name][0].order, "live", False):
            raise Refusal("TOO_LATE", "the order has gone")
        return self.orders[name]

    def _replace(self, name, size, price):
        ticket, book, (side, _, *words), terms = self._order(name)
        text = " ".join([side, size, price, *(word for word in words if word[0] != "@")])
        (self.pit.replace_spread if book in SPREADS else self.pit.replace)(ticket, text, **terms)
