"""Which net prices have leg prices (Rule 1080.07(c)(iii)), found by adding up every combination."""

from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import ceil, floor, gcd

from invariants.picture import BUY, SELL, SIDES

_ROOM = 300  # cents that are tried where a leg has no offer


def can_price(book, tops, one, other):
    """Whether two complex orders have a price that suits both. `tops` is by leg, and then as `Replay.tops`."""
    bid, offer = (one, other) if one.side == BUY else (other, one)
    if bid.limit < offer.limit or bid.market or offer.market:
        return False
    totals = _totals(tuple((leg.side, leg.ratio, *tops[leg.symbol].values()) for leg in book.options))
    step = book.ticks // gcd(book.ticks, one.lot, other.lot)  # a whole penny to both, as each was written
    prices = range(offer.limit + -offer.limit % step, bid.limit + 1, step)
    if book.stock is None:
        return not totals.isdisjoint(prices)
    low, high = book.stock[BUY] or 1, book.stock[SELL] or 10**9
    if book.restricted and (one.short or other.short) and book.stock[BUY]:  # Rule 201 of Regulation SHO
        low += 1
    shares = Fraction(book.legs[-1].side * book.legs[-1].ratio, book.multiplier)
    least, most = sorted((shares * low, shares * high))
    for price in prices if low <= high and totals else ():
        net = Fraction(price, book.ticks)
        if not totals.isdisjoint(range(max(ceil(net - most), min(totals)), min(floor(net - least), max(totals)) + 1)):
            return True
    return False


def cpbbo(book, tops, side):
    """In ticks. An absent bid is 0.01, and with an absent offer there is none."""
    total = 0
    for leg in book.legs:
        cents = book.stock[side * leg.side] if leg.stock else tops[leg.symbol][side * leg.side][0]
        if cents is None and side * leg.side == SELL:
            return None
        total += leg.side * leg.ratio * (1 if leg.stock else book.multiplier) * (cents or 1)
    return Fraction(total * book.ticks, book.multiplier)


@lru_cache(maxsize=1024)
def _totals(legs):
    """Each leg is (side, ratio, (bid, is a customer's), (offer, is a customer's))."""
    choices = []
    for side in SIDES:  # with a customer on a side of the cPBBO, some one leg must better its market on that side
        customer = any((bid if side == own else offer)[1] for own, _, bid, offer in legs)
        choices.append(range(len(legs)) if customer else [None])
    found = set()
    for bettered in product(*choices):
        totals = {0}
        for index, (own, ratio, (bid, _), (offer, _)) in enumerate(legs):
            inside = {side * own for side, chosen in zip(SIDES, bettered, strict=True) if chosen == index}
            low = 1 if bid is None else bid + (BUY in inside)
            high = low + _ROOM if offer is None else offer - (SELL in inside)
            totals = _add(totals, range(own * ratio * low, own * ratio * (high + 1), own * ratio))
        found |= totals
    return found


def _add(totals, amounts):
    """Every sum of one from each. Bit n stands for the least total plus n."""
    if not totals or not amounts:
        return set()
    least, first = min(totals), min(amounts)
    bits, sums = sum(1 << total - least for total in totals), 0
    for amount in amounts:
        sums |= bits << amount - first
    return {least + first + n for n, bit in enumerate(reversed(f"{sums:b}")) if bit == "1"}
