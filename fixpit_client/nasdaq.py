"""What the `nasdaq` dialect needs in a request, and the other dialects let a client leave out."""

from decimal import Decimal

from fixpit_client.message import Message, Pairs, to_pairs
from fixpit_client.vocabulary import OSI

_ORDERS = ("D", "G", "AB", "AC")
_MARKET_MAKERS = ("4", "5")
_AUCTIONS = {"PIXL": "P", "COOP": "E", "COLA": "E"}


def answering(received: list[Message], auction_id: str, pairs: Pairs) -> Pairs:
    """A response says what kind of auction it answers, which that auction's notice shows."""
    if not auction_id or 9373 in dict(pairs):
        return pairs
    kinds = (each.get(58) for each in reversed(received) if each.type == "R" and each.get(131) == auction_id)
    return [*pairs, (9373, _AUCTIONS.get(next(kinds, ""), "S"))]


def completed(code: str, pairs: Pairs, comp_id: str) -> Pairs:
    """An order opens a position for a customer, and a market maker's sub-account is the start of its CompID."""
    given = dict(pairs)
    defaults: dict[int, object] = {}
    if code in _ORDERS:
        defaults = {204: 0, 77: "O"}
    result: Pairs = []
    for tag, value in to_pairs({tag: value for tag, value in defaults.items() if tag not in given}) + pairs:
        series = OSI.fullmatch(value) if tag == 55 else None
        if series:
            root, day, right, strike = series.groups()
            result += to_pairs({55: root, 541: f"20{day}", 201: int(right == "C"), 202: Decimal(strike) / 1000})
        else:
            result.append((tag, value))
        if tag == 204 and code == "s":
            result.append((77, "O"))
        if tag == 204 and value in _MARKET_MAKERS and 440 not in given:
            result.append((440, comp_id[:4]))
    return result
